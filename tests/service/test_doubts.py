"""The warnings that any upload or job may give."""

import pytest

from tests.support.server import codes, inline
from tests.support.signals import shaking

CODE = "impossible-amplitude"
PROCESSING = "record-processing"
AS_IT_IS = [{"type": "pad"}]


def warned(answer):
    return {each["code"] for each in answer.json()["warnings"]}


@pytest.mark.parametrize(("unit", "expected"), [("g", {CODE}), ("m/s2", {CODE}), ("gal", set())])
def test_gal_read_as_another_unit_is_warned_of_at_every_stage(api, shared, unit, expected):
    file = {"file": ("ELCNNS.OUT", (shared / "records/text/ELCNNS.OUT").read_bytes())}
    uploaded = api.post("/v1/records", files=file, data={"unit": unit})
    request = {"motion": {"record_id": uploaded.json()["items"][0]["id"]}, "periods": [1]}
    assert warned(uploaded) & {CODE} == expected
    assert warned(api.post("/v1/jobs/response-spectrum/estimate", json=request)) == expected
    assert codes(api.run("response-spectrum", **request)) == expected


@pytest.mark.parametrize(
    ("peak", "unit", "expected"),
    [
        (40, "m/s2", set()),
        (90, "m/s", {CODE}),
        (90, "kine", set()),
        (21, "m", {CODE}),
        (1e7, "counts", set()),
    ],
)
def test_each_quantity_has_its_own_bound(api, peak, unit, expected):
    motion = inline(shaking(200, peak=peak), 0.01, unit)
    assert warned(api.post("/v1/records", json=motion)) == expected
    assert codes(api.run(PROCESSING, motion=motion, steps=AS_IT_IS)) == expected


def test_the_amplitude_is_judged_after_scaling(api):
    motion = api.store(shaking(200, peak=300), 0.01)
    for scaling, expected in ({"scale": -0.01}, set()), ({"scale_to_peak": 400}, {CODE}):
        assert codes(api.run(PROCESSING, motion=motion | scaling, steps=AS_IT_IS)) == expected
    sound = motion | {"scale": 0.1}
    assert codes(api.run(PROCESSING, motion=sound, steps=[{"type": "scale", "peak": 400}])) == {
        CODE
    }
    assert codes(api.run(PROCESSING, motions=[sound] * 2, steps=[{"type": "sum"}])) == {CODE}


def test_a_response_may_be_larger_than_any_ground_motion(api):
    job = api.run("oscillator-response", motion=inline(shaking(peak=40), 0.01), period=0.2)
    assert job["result"]["summary"]["peak_acceleration"] > 60
    response = {"job_id": job["id"], "output": "acceleration"}
    assert CODE not in codes(job) | codes(api.run(PROCESSING, motion=response, steps=AS_IT_IS))


def test_a_note_does_not_follow_a_motion_into_the_next_job(api):
    motions = [inline(shaking(npts), 0.01) for npts in (2000, 1990)]
    first = api.run(PROCESSING, motions=motions, steps=[{"type": "sum"}])
    assert codes(first) == {"records-padded"}
    total = {"job_id": first["id"], "output": "motion-1"}
    assert not codes(api.run(PROCESSING, motion=total, steps=AS_IT_IS))
