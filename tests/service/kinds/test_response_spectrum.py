import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.server import codes, inline
from tests.support.signals import shaking
from tests.support.verification import agree, verifies

KIND = "response-spectrum"


@verifies("response-spectrum", "PEER's spectra of RSN 8883 and 8884")
@pytest.mark.parametrize("rsn", [8883, 8884])
def test_psa_and_rotd50_are_peers(api, reference, rsn):
    case = reference(f"response_spectra/rsn{rsn}_peer.json")
    first, second = (inline(v, 0.005) for v in reference(f"response_spectra/rsn{rsn}_motion.txt").T)
    job = api.run(
        KIND,
        motion=first,
        second_motion=second,
        periods=case["input"]["period"],
        dampings=[0.02, 0.05],
    )
    tolerance = case["tolerance"]["with_the_method_above"]
    for expected in case["expected"]:
        rotd = api.table(job, "rotd", damping=expected["damping"])
        agree("RotD50", rotd["rotd50"], expected["rotd50"], tolerance["rotd50"])
    for table, key in ("spectrum", "psa_h1"), ("second_spectrum", "psa_h2"):
        agree(
            "PSA",
            api.table(job, table, damping=0.05)["psa"],
            case["expected"][1][key],
            tolerance["psa"],
        )
    assert not codes(job)


def test_resonance_reaches_one_over_twice_the_damping(api):
    sine = 100 * np.sin(2 * np.pi * np.arange(6000) * 0.01)
    job = api.run(KIND, motion=inline(sine, 0.01, "gal"), periods=[0, 1], dampings=[0.05])
    table, omega = api.table(job, "spectrum"), 2 * np.pi
    assert list(table) == ["damping", "period", "sa", "sv", "sd", "psa", "psv"]
    expected = {
        "sa": [1, 101**0.5],
        "psa": [1, 10],
        "sv": [0, 10 / omega],
        "sd": [0, 10 / omega**2],
    }
    for name, values in expected.items():
        assert_allclose(table[name], values, 1e-3)
    assert job["result"]["summary"]["peak_period"] == 1


def test_a_motion_is_scaled_as_asked(api):
    motion = api.store(shaking(peak=2.0), 0.01)
    for scaling, peak in ({"scale": -3}, 6), ({"scale_to_peak": 0.5}, 0.5):
        job = api.run(KIND, motion=motion | scaling, periods=[0])
        assert api.table(job, "spectrum")["sa"] == pytest.approx(peak)


@pytest.mark.parametrize("values", [[0, 0], [1, -1], [1e-320] * 4])
@pytest.mark.parametrize("interpolation", ["linear", "sinc", "none"])
def test_the_least_of_records_has_a_spectrum_and_plots(api, values, interpolation):
    motion = inline(values, 0.01)
    job = api.run(
        KIND, motion=motion, second_motion=motion, dampings=[0], interpolation=interpolation
    )
    assert api.table(job, "spectrum")["sd"].any() == any(values)
    if interpolation == "linear":
        for plot in job["result"]["plots"].values():
            assert api.get(plot["url"]).status_code == 200


def test_doubtful_input_is_warned_of(api):
    north = api.store(shaking(dt=0.02, highest=20) + 0.1, 0.02, component="NS")
    up = api.store(shaking(1000, dt=0.02), 0.02, component="UD")
    job = api.run(KIND, motion=north, second_motion=up)
    assert codes(job) == {
        "baseline-offset",
        "coarse-sampling",
        "not-a-horizontal-pair",
        "records-padded",
    }


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"dampings": [0.05, 5]}, "/dampings/1", "percent"),
        ({"periods": [-1]}, "/periods", "neither 0 nor"),
        ({"periods": {"min": 0, "max": 1, "count": 9}}, "/periods", "cannot start at 0"),
        ({"periods": {"min": 1, "max": 2, "count": 10**9}}, "/periods/count", "5000"),
        ({"motion": inline([0, 1], 0.01, "kine")}, "/motion", "differentiate"),
        ({"motion": inline([0, 1], 100)}, "/motion/dt", "sampling rate"),
        ({"motion": inline([0, 1e300], 0.01)}, "/motion", "Sample 2"),
        ({"motion": inline([0, 0], 0.01, scale_to_peak=1)}, "/motion", "zeros"),
        ({"motion": {"dt": 0.01, "values": [0, 1]}}, "/motion/unit", "required"),
        ({"motion": {"record": "x"}}, "/motion", "record_id"),
        ({"motion": {"record_id": "nothing"}}, "/motion", "no record nothing"),
        ({"second_motion": inline([0, 1], 0.02)}, "/second_motion", "time steps differ"),
        ({"damping": 0.05}, "/damping", "no such field"),
    ],
)
def test_bad_input_is_refused_by_name(api, change, pointer, words):
    error = api.refusal(KIND, **{"motion": inline([0, 1], 0.01)} | change)
    assert error["pointer"] == pointer
    assert words in error["detail"]
