import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.server import codes, inline
from tests.support.signals import shaking

KIND = "artificial-motion"
POINTS = [{"name": "A", "x": 0, "y": 0}, {"x": 30, "y": 40}, {"name": "C", "x": 30, "y": 40}]
FIELD = {"type": "spatial-field", "points": POINTS}
GIVEN = {"motion": inline(shaking(500), 0.01)}


def test_relative_motion_is_that_of_the_records_returned(api):
    job = api.run(KIND, model=FIELD, duration=10, count=2, periods=[1])
    assert len(job["result"]["records"]) == 18
    assert codes(job) == {"short-separation"}
    motions, pairs = api.table(job, "motions", field=2), api.table(job, "relative_motion", field=2)
    assert list(motions["record"]) == ["motion-4", "motion-5", "motion-6"]
    assert list(motions["point"]) == ["A", "2", "C"]
    assert_allclose(motions["delay"], [0, 0.01, 0.01])
    assert motions["pgv"][0] == np.abs(api.output(job, "velocity-4")).max()

    peak = np.abs(api.output(job, "displacement-5") - api.output(job, "displacement-4")).max()
    assert list(pairs["peak_displacement"]) == [peak, 0]
    assert list(pairs["peak_strain"]) == [peak / 50, None]
    assert job["result"]["summary"]["max_strain"] >= peak / 50
    one = api.run(KIND, **job["request"] | {"count": 1})
    assert np.array_equal(api.output(one, "motion-2"), api.output(job, "motion-2"))


def test_the_point_conditioned_on_moves_as_its_record(api):
    values = np.pad(shaking(500, 0.02), (150, 0))
    given = {"motion": api.store(values, 0.02, component="EW"), "point": "C"}
    model = FIELD | {"conditioned_on": given, "coherency": {"type": "luco-wong"}}
    job = api.run(KIND, model=model | {"pairs": [["C", "A"]]}, duration=14, periods=[1])
    assert np.array_equal(api.output(job, "motion-3"), np.pad(values, (0, 50)))
    assert np.array_equal(api.output(job, "motion-2"), api.output(job, "motion-3"))
    record = api.get(f"/v1/records/{job['result']['records']['displacement-1']}").json()
    assert (record["station"], record["azimuth"], record["unit"]) == ("A", 90, "m")
    finer = api.run(KIND, model=model, dt=0.01, periods=[1])
    assert_allclose(api.output(finer, "motion-3")[::2], values, atol=1e-4)


def test_the_motions_to_come_are_at_their_points_and_not_at_the_records(api):
    given = {"motion": api.store(shaking(500), 0.01, latitude=35, longitude=139)}
    points = [{"latitude": 10, "longitude": 20}, {"latitude": 10.001, "longitude": 20}]
    made = api.submit(KIND, model=FIELD | {"points": points, "conditioned_on": given}, periods=[1])
    array = [{"motion": {"job_id": made["id"], "output": f"motion-{k}"}} for k in (1, 2)]
    job = api.run("coherency", stations=array, distance_bins=[110, 111])
    assert "stations-in-line" in codes(job)


@pytest.mark.parametrize(
    ("model", "request_", "pointer", "words"),
    [
        ({"points": [{"x": 0}]}, {}, "/model/points", "x and y"),
        ({"pairs": [["A", "B"]]}, {}, "/model", "named B"),
        ({"apparent_velocity": 3}, {}, "/model/apparent_velocity", "km/s"),
        ({"apparent_velocity": 10}, {"duration": 2}, "/model/apparent_velocity", "take 3 s"),
        ({"spectrum": {"type": "harada", "s0": 1420}}, {}, "/model/spectrum/s0", "0.142"),
        ({"coherency": {"type": "harada", "a": 3}}, {}, "/model/coherency/a", "2"),
        ({}, {"dt": 1}, "/model/spectrum", "finer dt"),
        ({}, {"duration": 0.02}, "/duration", "16 to"),
        ({"points": POINTS[1:2] * 6}, {"count": 1000}, "/count", "5,000"),
        ({"conditioned_on": GIVEN}, {"duration": 2}, "/duration", "lasts 5 s"),
        (
            {"conditioned_on": {"motion": inline([0, 1], 0.01, "m")}},
            {},
            "/model/conditioned_on/motion",
            "differentiate",
        ),
    ],
)
def test_bad_input_is_refused_by_name(api, model, request_, pointer, words):
    error = api.refusal(KIND, model=FIELD | model, **request_)
    assert error["pointer"] == pointer
    assert words in error["detail"]
