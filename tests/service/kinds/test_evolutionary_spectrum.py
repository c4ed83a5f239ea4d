import io

import numpy as np
import pytest

from tests.support.server import codes, inline

KIND = "evolutionary-spectrum"


def test_el_centro_as_in_the_paper_and_motions_like_it(api, shared):
    (motion,) = api.upload(shared / "records/text/ELCNNS.OUT", unit="gal")
    job = api.run(KIND, motion=motion)
    assert api.table(job, "dominant_frequency", time=2.5)["frequency"] == pytest.approx(
        1.83, abs=0.02
    )
    summary = job["result"]["summary"]
    assert summary["pattern"] == "wandering"

    like = api.run(
        "artificial-motion", model=summary["goto_kitaura"], dt=0.02, duration=40, seed=0, count=20
    )
    energy = np.mean([np.sum(api.output(like, name) ** 2) for name in like["result"]["records"]])
    assert energy == pytest.approx(np.sum(api.values(motion["record_id"]) ** 2), 0.1)


def test_an_ensemble_is_analysed_straight_from_the_job_that_makes_it(api):
    model = {
        "type": "goto-kitaura",
        "amplitude": 2,
        "omega_s": 8,
        "omega_q": 10,
        "r": -0.03,
        "peak_time": 6,
    }
    made = api.submit("artificial-motion", model=model, dt=0.02, seed=3, count=40)
    job = api.run(
        KIND, motions=[{"job_id": made["id"], "output": f"motion-{k}"} for k in range(1, 41)]
    )
    summary = job["result"]["summary"]
    assert summary["pattern"] == "falling"
    for name in "amplitude", "omega_s", "omega_q", "peak_time":
        assert summary["goto_kitaura"][name] == pytest.approx(model[name], 0.15)


@pytest.mark.parametrize("method", ["local", "multifilter"])
def test_two_bursts_are_found_where_and_when_they_are(api, method):
    t = np.arange(4000) * 0.01
    bursts = sum(
        np.exp(-(((t - at) / 2) ** 2)) * np.sin(2 * np.pi * f * t) for at, f in ((10, 6), (28, 3))
    )
    job = api.run(KIND, motion=inline(bursts, 0.01), method=method)
    by_time, by_frequency = api.table(job, "dominant_frequency"), api.table(job, "peak_time")
    assert np.interp(
        [10.5, 28.5], by_time["time"], by_time["frequency"].astype(float)
    ) == pytest.approx([6, 3], 0.03)
    late = np.interp([6, 3], by_frequency["frequency"], by_frequency["time"]) - [10, 28]
    # Windows are a second apart, and an oscillator's amplitude lags by up to 1/(hω).
    allowed = 0.5 if method == "local" else 1 / (0.05 * 2 * np.pi * np.array([6, 3]))
    assert np.all(np.abs(late) <= allowed)
    spectrum = np.load(io.BytesIO(api.get(job["result"]["arrays"]["spectrum"]["url"]).content))
    assert spectrum.shape == (by_frequency["time"].size, by_time["time"].size)


@pytest.mark.parametrize(
    "request_",
    [
        {"motion": inline([0] * 500, 0.01)},
        {"motion": inline([1, -1], 0.01), "method": "multifilter"},
    ],
)
def test_too_little_shaking_has_a_spectrum_and_no_fit(api, request_):
    job = api.run(KIND, **request_)
    assert job["result"]["summary"]["goto_kitaura"] is None
    assert "no-fit" in codes(job)
    assert all(api.get(plot["url"]).status_code == 200 for plot in job["result"]["plots"].values())


def test_a_window_longer_than_the_record_is_refused(api):
    assert api.refusal(KIND, motion=inline([0, 1], 0.01))["pointer"] == "/window"
