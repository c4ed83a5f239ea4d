import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.support.signals import shaking
from tests.support.verification import verifies, within
from yure.record import Record
from yure.spectra.oscillator import oscillator_response
from yure.spectra.response import response_spectrum

METHODS = {"exact": 1e-10, "linear-acceleration": 3e-4, "frequency-domain": 3e-4}


@verifies("oscillator-response", "the closed form for a step")
@pytest.mark.parametrize(("method", "allowed"), METHODS.items())
@pytest.mark.parametrize(("period", "h"), [(0.5, 0), (2, 0.05), (0.011, 0.3)])
def test_a_sudden_steady_push_follows_the_closed_form(method, allowed, period, h):
    found = oscillator_response(Record(np.ones(500), 0.01), period, h, method)
    t, omega = found.displacement.times, 2 * np.pi / period
    damped, decay = omega * np.sqrt(1 - h**2), np.exp(-h * omega * t)
    u = decay * (np.cos(damped * t) + h * omega / damped * np.sin(damped * t)) - 1
    within(
        f"{method}: displacement over the static one",
        np.abs(found.displacement.values * omega**2 - u).max(),
        allowed,
    )
    assert_allclose(found.velocity.values * damped, -decay * np.sin(damped * t), atol=allowed)


@given(st.floats(0.005, 20), st.floats(0.01, 0.9), st.integers(0, 100))
def test_the_three_methods_agree_with_each_other_and_with_the_spectrum(period, damping, seed):
    motion = Record(shaking(400, seed=seed), 0.01)
    exact, *others = (oscillator_response(motion, period, damping, method) for method in METHODS)
    for other in others:
        for name in "displacement", "velocity", "acceleration":
            expected = getattr(exact, name)
            assert_allclose(getattr(other, name).values, expected.values, atol=1e-3 * expected.peak)
    sd = response_spectrum(motion, period, damping).sd
    assert sd == pytest.approx(max(exact.displacement.peak, exact.later_peak), 1e-3)
