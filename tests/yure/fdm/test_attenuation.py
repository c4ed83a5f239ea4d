import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import direct, plane_waves
from tests.support.verification import agree, verifies, within
from yure.fdm.attenuation import ConstantQ

KJARTANSSON = "Haskell's solution, with Kjartansson's constant Q"


def fitted(law, q):
    hertz = law.highest_frequency * np.logspace(-law.decades, 0, 200)
    stages = law.stages(np.ones(1), np.ones(1), np.array([1 / q]))[:, 0]
    return hertz, stages, law.modulus(hertz, stages)


@pytest.mark.parametrize(("spacing", "tolerance"), [(1.05, 0.08), (0.6, 0.015)])
@settings(max_examples=30)
@given(q=st.floats(5, 1000), decades=st.floats(1, 6), highest=st.floats(0.1, 1000))
def test_q_and_speed_follow_kjartansson_over_any_band(spacing, tolerance, q, decades, highest):
    hertz, stages, modulus = fitted(ConstantQ(1, highest, decades=decades, spacing=spacing), q)
    np.testing.assert_allclose(modulus.real / modulus.imag, q, tolerance)
    speed = hertz ** (math.atan(1 / q) / math.pi)
    np.testing.assert_allclose(1 / (modulus**-0.5).real, speed, tolerance / q)
    assert (np.diff(stages) <= 0).all()


def test_two_decades_take_three_mechanisms_and_shape_is_that_of_the_lowest_q():
    law = ConstantQ(1, 10, 20)
    hertz, stages, modulus = fitted(law, 20)
    sudden, relaxed = law.moduli(np.ones(1), np.ones(1), np.array([0.05]))
    assert stages.size == 1 + 3
    np.testing.assert_allclose(relaxed + (sudden - relaxed) * law.shape(hertz), modulus)


def column(layers, spacing, depth, shape, duration, **more):
    return {
        "dimension": "1d",
        "grid": {"spacing": spacing, "depth": depth},
        "medium": {"profile": {"layers": layers}},
        "sources": [{"type": "plane-wave", "time_function": shape}],
        "receivers": [{"name": "top"}],
        "duration": duration,
    } | more


@verifies("fdm 1d", KJARTANSSON)
@pytest.mark.parametrize(
    "layers",
    [
        [{"vs": 300, "density": 1800, "qs": 8}],
        [
            {"thickness": 8, "vs": 150, "density": 1700, "qs": 5},
            {"thickness": 80, "vs": 400, "density": 1900, "qs": 150},
            {"vs": 2000, "density": 2400},
        ],
    ],
    ids=["the wave starts in lossy ground", "layers of very different Q"],
)
def test_amplification_holds_from_the_lowest_frequency_of_the_run(layers):
    request = column(layers, 2, 100, {"type": "gaussian", "sigma": 0.02}, 15)
    (found,) = direct.run("fdm", **request).records.values()
    expected = plane_waves.surface_velocity(request, found.dt, found.values.size)
    within("Fourier amplitude", plane_waves.spectral_error(found, expected, 15), 0.03)


@verifies("fdm 1d", KJARTANSSON)
def test_a_deep_layer_rings_rightly_far_below_a_short_pulse(shared):
    request = plane_waves.shared_request(shared, "05") | {"grid": {"spacing": 20, "depth": 1600}}
    (found,) = direct.run("fdm", **request).records.values()
    agree("resonance", plane_waves.amplification(request, found, 0.05, 0.12).max(), 6.70, 0.02)


@verifies("fdm 1d", KJARTANSSON)
def test_a_real_record_loses_its_high_frequencies(shared):
    result = direct.run("fdm", **plane_waves.shared_request(shared, "06"))
    (found,) = result.records.values()
    agree("PGA and PSA", plane_waves.spectrum(found.values, found.dt, [0.15]), [3.09, 6.27], 0.03)
    assert not result.codes


def test_a_time_step_near_its_limit_narrows_the_band_of_q_and_says_so():
    layers, shape = [{"vs": 300, "density": 1800, "qs": 10}], {"type": "ricker", "frequency": 1}
    near, far = (
        direct.run("fdm", **column(layers, 1, 30, shape, 4, time_step=step))
        for step in (0.00255, 0.002)
    )
    assert (near.codes, far.codes) == ({"q-band"}, set())
    assert near.records["top-east"].peak == pytest.approx(far.records["top-east"].peak, 0.01)


def test_a_record_whose_acceleration_is_past_the_grid_is_warned_of():
    t = np.arange(400) * 0.01
    velocity = (np.sin(2 * np.pi * t) + 0.05 * np.sin(2 * np.pi * 25 * t)) * np.hanning(t.size)
    layers = [{"thickness": 60, "vs": 200, "density": 1800}, {"vs": 800, "density": 2100}]
    shape = {"type": "sampled", "dt": 0.01, "values": velocity.tolist()}
    for spacing, codes in (10, {"under-resolved"}), (0.5, set()):
        request = column(layers, spacing, 90, shape, 5)
        result = direct.run("fdm", **request)
        (found,) = result.records.values()
        expected = plane_waves.surface_velocity(request, found.dt, found.values.size)
        ours, theirs = (plane_waves.spectrum(x, found.dt) for x in (found.values, expected))
        assert result.summary.source_frequency < result.summary.resolved_frequency
        assert result.codes == codes
        assert np.allclose(ours, theirs, rtol=0.05) == (not codes)
