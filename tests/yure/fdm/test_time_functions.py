import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import direct, plane_waves
from tests.support.verification import agree, verifies
from yure.fdm.time_functions import Sampled


@given(st.floats(0.02, 0.45), st.floats(0, 6))
def test_a_tone_is_followed_between_its_samples(cycles, phase):
    def tone(t):
        return np.sin(2 * np.pi * cycles * t + phase) * np.exp(-(((t - 150) / 35) ** 2))

    fine = Sampled(tone(np.arange(301)), 1).band_limited()
    np.testing.assert_allclose(fine.values, tone(np.arange(fine.values.size) * fine.dt), atol=1e-6)


def test_a_signal_that_ends_with_a_jump_does_not_ring():
    ramp = Sampled(np.tanh(np.arange(80) / 5), 0.1, delay=2)
    fine = ramp.band_limited()
    assert fine.end == pytest.approx(ramp.end)
    np.testing.assert_allclose(
        fine.values, np.tanh(np.linspace(0, 79, fine.values.size) / 5), atol=1e-5
    )


@pytest.mark.parametrize(
    ("values", "is_outline"),
    [
        ([0, 1, 1], True),
        ([0] * 50 + [1] * 50 + [0] * 50, True),
        (np.interp(np.arange(500), [0, 70, 300, 499], [0, 1, 0.3, 0]), True),
        (np.hanning(30), False),
        (np.pad(np.sin(np.arange(20)), 1000), False),
    ],
)
def test_an_outline_is_told_from_a_signal(values, is_outline):
    assert Sampled(np.array(values, float), 1).is_outline == is_outline


@verifies("fdm 1d", "the outcrop's motion, in uniform ground")
@pytest.mark.parametrize(("given_", "share"), [({}, 1), ({"interpolation": "linear"}, 0.875)])
def test_ten_hertz_at_fifty_samples_a_second_keeps_its_amplitude(shared, given_, share):
    request = plane_waves.shared_request(shared, "03")
    request["sources"][0]["time_function"] |= given_
    (found,) = direct.run("fdm", **request).records.values()
    agree("amplitude at 10 Hz", plane_waves.amplification(request, found, 9.9, 10.1), share, 0.005)


def test_the_stated_delay_of_high_cut_is_how_late_the_pulse_arrives():
    def arrival(**more):
        result = direct.run(
            "fdm",
            dimension="1d",
            grid={"spacing": 2, "depth": 20},
            medium={"profile": {"layers": [{"vs": 800, "density": 2000}]}},
            sources=[
                {"type": "plane-wave", "time_function": {"type": "triangle", "duration": 1} | more}
            ],
            receivers=[{"name": "top"}],
            duration=5,
            time_step=0.002,
        )
        (found,) = result.records.values()
        centre = np.average(np.arange(found.values.size), weights=found.values) * found.dt
        return centre, result.summary.filter_delay, found.history

    (plain, none, _), (late, delay, history) = arrival(), arrival(high_cut=2)
    assert none is None
    assert delay == pytest.approx(late - plain, 0.02)
    assert f"Delayed {delay:.3g} s" in history[-1]


def test_a_long_record_may_have_a_high_cut():
    noise = Sampled(np.random.default_rng(0).standard_normal(10_000), 0.01).band_limited()
    hertz, amplitude = noise.high_cut(20).spectrum
    below, above = (amplitude[np.abs(hertz - at) < 1].mean() for at in (10, 40))
    assert above / below == pytest.approx(2**-6, 0.25)
