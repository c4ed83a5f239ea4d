import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from yure.record import Record
from yure.surface_waves.band import USUAL_BAND, BandSpectrum
from yure.surface_waves.separation import Window, separate
from yure.surface_waves.strain import PhaseVelocity, strains
from yure.surface_waves.trains import multifilter, propose

DT = 0.04
T = np.arange(2500) * DT


def packet(hertz, centre, width):
    return np.sin(2 * np.pi * hertz * (T - centre)) * np.exp(-(((T - centre) / width) ** 2))


def body_waves(seed):
    return np.random.default_rng(seed).normal(size=T.size) * (T / 5) ** 2 * np.exp(-T / 2.5)


def spectrum_of(values, quantity="acceleration"):
    return BandSpectrum.of(Record(values, DT, quantity), USUAL_BAND)


def proposal(values):
    spectrum = spectrum_of(values)
    whole = separate(spectrum, None).whole
    return propose(spectrum, multifilter(whole.shape, USUAL_BAND).spectrum([whole]))


def test_only_what_is_both_late_and_in_the_band_is_surface_wave():
    wave, others = packet(0.5, 65, 7), packet(0.5, 20, 4) + packet(2, 65, 7)
    parts = separate(spectrum_of(wave + others + packet(0.06, 50, 15)), Window(40, 0.3, 0.8))
    assert parts.surface.values == pytest.approx(wave, abs=1e-4)
    assert parts.body.values == pytest.approx(others, abs=1e-4)


def test_each_quantity_is_the_derivative_of_the_one_before():
    spectrum, window = spectrum_of(packet(0.4, 60, 8), "displacement"), Window(20, 0.2, 0.8)
    d, v, a = (
        separate(spectrum, window, q).surface for q in ("displacement", "velocity", "acceleration")
    )
    assert np.gradient(d.values, DT) == pytest.approx(v.values, abs=3e-3 * v.peak)
    assert np.gradient(v.values, DT) == pytest.approx(a.values, abs=3e-3 * a.peak)


@pytest.mark.parametrize("with_body_waves", [1, 0])
def test_a_dispersed_train_is_found_and_recovered(with_body_waves):
    late = np.clip(T - 45, 0, 40)
    train = (
        0.3 * np.sin(2 * np.pi * late * (0.25 + late * 0.35 / 80)) * np.sin(np.pi * late / 40) ** 2
    )
    values = train + with_body_waves * body_waves(0)
    window = proposal(values)
    assert 15 * with_body_waves <= window.t_d <= 47
    assert 0.15 < window.f_d1 < 0.3
    assert 0.55 < window.f_d2 < 0.8
    surface = separate(spectrum_of(values), window).surface.values
    assert np.linalg.norm(surface - train) < 0.05 * np.linalg.norm(train)


@settings(max_examples=8)
@given(st.integers(0, 1000), st.floats(2, 10), st.sampled_from([0, 0.3, 3]))
def test_body_waves_and_a_late_packet_that_does_not_disperse_are_no_train(seed, width, size):
    assert proposal(body_waves(seed) + size * packet(0.4, 60, width)) is None


def test_what_the_band_leaves_out_is_warned_of():
    for hertz, side in (0.08, "below"), (11.5, "above"):
        (caution,) = spectrum_of(packet(hertz, 50, 15) + packet(1, 50, 15)).cautions
        assert side in caution.message
    assert spectrum_of(packet(1, 50, 15)).cautions == ()


@settings(max_examples=10)
@given(st.floats(100, 3000), st.floats(1, 2000))
def test_mean_strain_is_the_difference_of_two_displacements(speed, distance):
    spectrum = spectrum_of(packet(0.7, 50, 4), "displacement")
    (mean,) = strains(spectrum, PhaseVelocity.constant(speed), np.array([distance]))
    ahead, behind = (packet(0.7, 50 + sign * distance / speed / 2, 4) for sign in (-1, 1))
    assert mean.history * distance == pytest.approx(ahead - behind, abs=1e-9)


def test_each_frequency_strains_the_ground_by_its_own_phase_velocity():
    slow, fast = packet(0.5, 30, 6), packet(3, 70, 3)
    speed = PhaseVelocity(np.array([1.0, 2.0]), np.array([900.0, 200.0]), (1, 2))
    spectrum = spectrum_of(slow + fast, "velocity")
    (local,) = strains(spectrum, speed, np.zeros(1))
    assert local.history == pytest.approx(slow / 900 + fast / 200, abs=1e-10)
    assert [each.code for each in speed.cautions(spectrum)] == ["phase-velocity-extended"]


def test_a_displacement_that_was_cut_in_full_swing_is_warned_of():
    cut = packet(0.4, 50, 8) * (T > 48)
    assert "jump" in [each.code for each in spectrum_of(cut, "displacement").cautions]
    assert spectrum_of(packet(0.4, 50, 8), "displacement").cautions == ()
