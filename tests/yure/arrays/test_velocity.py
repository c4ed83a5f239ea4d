from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg

from api_schemas.kinds import array_velocity, coherency
from tests.support.arrays import SIX, plane_wave, recording, turn, wellington
from tests.support.verification import agree, verifies, within
from yure.arrays import autoregression
from yure.arrays.band import Band
from yure.arrays.beams import beamforming, capon
from yure.arrays.coherency import Alignment
from yure.arrays.estimates import cautions, estimates
from yure.arrays.layout import Layout
from yure.arrays.recording import gather
from yure.arrays.search import Grid
from yure.arrays.velocity import METHODS, SPECTRAL_METHODS, Analysis, maps, survey

LAYOUT = Layout(SIX)


def measured(values, frequencies, layout=LAYOUT, **settings):
    analysis = Analysis(np.array(frequencies, float), **settings)
    return estimates(survey(recording(values), layout, analysis), layout, analysis)


@verifies("array-velocity", "a plane wave in 20% noise, by every method")
@pytest.mark.parametrize("direction", [0, 35, 120, 215, 305])
def test_every_method_finds_a_plane_wave_in_noise(direction):
    values = plane_wave(SIX, 1000, direction, noise=0.2, npts=8000, seed=direction)
    found = measured(values, [2.5, 3.5])
    assert {each.method for each in found} == set(METHODS)
    for each in found:
        agree("phase velocity", each.phase_velocity, 1000, 0.03)
        within("direction, in degrees", turn(each.direction, direction), 3)
        assert turn(each.back_azimuth, direction + 180) < 3
        assert each.velocity_q25 < each.phase_velocity < each.velocity_q75
        assert 0 < each.direction_q75 - each.direction_q25 < 5
        assert each.doubt is None


def test_the_contract_offers_these_choices():
    assert get_args(array_velocity.Method) == METHODS
    assert get_args(coherency.Alignment) == get_args(Alignment)


def test_a_pulse_that_reaches_the_north_last_travels_north():
    late = np.pi * 3 * (np.arange(1500) * 0.01 - 7 - SIX[:, :1] / 1000)
    for each in measured((1 - 2 * late**2) * np.exp(-(late**2)), [3]):
        assert each.phase_velocity == pytest.approx(1000, rel=2e-3)
        assert turn(each.direction, 0) < 0.1


@settings(max_examples=10)
@given(st.floats(0, 360), st.floats(700, 3000), st.floats(-3, 2))
def test_without_noise_the_slope_of_the_spectrum_biases_nothing(direction, velocity, slope):
    for each in measured(plane_wave(SIX, velocity, direction, slope=slope), [2], window=10):
        assert each.phase_velocity == pytest.approx(velocity, rel=0.01)
        assert turn(each.direction, direction) < 0.5


def test_dispersion_is_followed():
    def velocity(hertz):
        return 700 + 900 / (1 + (hertz / 2) ** 2)

    values = plane_wave(SIX, velocity, 250, noise=0.05, npts=8000)
    for each in measured(values, [1.5, 2, 3], methods=[*SPECTRAL_METHODS, "strain-ratio"]):
        assert each.phase_velocity == pytest.approx(velocity(each.frequency), rel=0.02)


def test_the_strain_ratio_of_a_tone_is_the_closed_form():
    layout, omega = Layout.of([(0, 0), (60, 80)]), 2 * np.pi * 2
    values = np.sin(omega * (np.arange(2000) * 0.01 - np.array([[0], [100 / 900]])))
    surveyed = survey(recording(values), layout, Analysis(np.array([2.0])))
    expected = 2 * np.sin(omega * 100 / 900 / 2) / (omega * 100)
    assert surveyed.strain_ratios[2.0] == pytest.approx([expected], rel=1e-3)


@pytest.fixture(scope="module")
def band():
    event = recording(plane_wave(SIX, 900, 60, noise=0.6, npts=1500))
    windows = Analysis(np.array([3.0]), window=10).windows(event)
    spectra, sloped = (windows.spectra(event.values, shape=s) for s in (None, windows.slope))
    return Band(spectra, sloped, windows, windows.bins_about(3, 0.1), 3.0, equalize=False)


GRID, CENTRES = Grid.square(0.004, 3), np.array([[0.01, 0.02], [-0.003, 0.0]])


def on_grid(function):
    return [
        [[function(w, centre + np.array([n, e])) for e in GRID.axis(1)] for n in GRID.axis(0)]
        for w, centre in enumerate(CENTRES)
    ]


def test_the_beams_are_their_definitions(band):
    def semblance(w, k):
        steered = band.spectra[w] * np.exp(1j * np.outer(band.frequencies / 3, SIX @ k))
        return (np.abs(steered.sum(axis=1)) ** 2).sum() / (6 * (np.abs(steered) ** 2).sum())

    def least_variance(w, k):
        x, wave = band.spectra[w] / np.linalg.norm(band.spectra[w], axis=0), np.exp(-1j * SIX @ k)
        return (
            1 / (wave.conj() @ linalg.solve(x.T @ x.conj() + 1.2 / len(x) * np.eye(6), wave)).real
        )

    assert_allclose(GRID.spectrum(beamforming(band), LAYOUT, CENTRES), on_grid(semblance))
    assert_allclose(GRID.spectrum(capon(band), LAYOUT, CENTRES), on_grid(least_variance))


def test_the_autoregression_is_the_papers_equations_with_the_order_of_least_aic(band, monkeypatch):
    monkeypatch.setattr(autoregression, "_STRIP_TERMS", 2000)
    series = np.fft.ifft(autoregression._prepared(band, LAYOUT, CENTRES, 120), 120)

    def model(w, k, order):
        summed = np.exp(1j * SIX @ k) @ series[w]
        r = np.array([np.roll(summed, -lag) @ summed.conj() for lag in range(order + 1)])
        r[0] *= 1.001
        a = linalg.solve_toeplitz(r[:-1], -r[1:])
        return np.append(1, a), (r[0] + a @ r[1:].conj()).real

    def spectrum(w, k):
        a, variance = model(w, k, orders[w])
        angles = 2 * np.pi * np.linspace(band.bins.start - 0.5, band.bins.stop - 0.5, 21) / 120
        return 120 * (variance / np.abs(np.polyval(a[::-1], np.exp(-1j * angles))) ** 2).sum()

    for order in None, 3:
        reports = []
        power, orders = autoregression.autoregressive(band, LAYOUT, CENTRES, order, reports.append)
        aic = [
            [240 * np.log(model(w, k, p)[1]) + 4 * p for p in range(1, 31)]
            for w, k in enumerate(CENTRES)
        ]
        assert list(orders) == ([3, 3] if order else list(np.argmin(aic, axis=1) + 1))
        assert_allclose(GRID.spectrum(power, LAYOUT, CENTRES), on_grid(spectrum), rtol=1e-5)
        assert len(reports) > 1, "A large grid must be worked in strips, so that it can be stopped."


def test_the_maps_peak_where_the_wave_is_going():
    grid, analysis = Grid.square(0.002, 15), Analysis(np.array([3.0]))
    event = recording(plane_wave(SIX, 2 * np.pi * 3 / 0.02, 143.13, noise=0.1))
    found = maps(event, LAYOUT, analysis, 3.0, grid)
    assert set(found) == set(SPECTRAL_METHODS)
    assert all(decibels[15 - 8, 15 + 6] == decibels.max() == 0 for decibels in found.values())


def test_estimates_outside_the_limits_carry_their_doubt():
    values = plane_wave(SIX, 500, 40, noise=0.1)
    found = measured(values, [0.7, 1.5, 3.5, 8.6], methods=["beamforming"], window=20)
    assert [each.doubt for each in found] == ["below-resolution", None, "aliasing", "aliasing"]
    # Alone, the last has no sound neighbour, and its best side lobe lies well within the limit.
    (alone,) = measured(values, [8.6], methods=["beamforming"])
    assert alone.wavenumber < 2 * LAYOUT.limits.aliasing
    assert alone.doubt == "slower-than-searched"
    (reached,) = measured(values, [8.6], methods=["beamforming"], min_velocity=400)
    assert (reached.phase_velocity, reached.doubt) == (pytest.approx(500, rel=0.01), "aliasing")


def test_one_window_has_no_quartiles_so_its_error_is_judged_from_the_noise():
    thin, methods = Layout(SIX * [3, 0.1]), ["plane-wave"]
    values = plane_wave(thin.positions, 2000, 20, noise=0.6, npts=1000)
    assert [each.doubt for each in measured(values, [2, 3], thin, methods=methods)] == ["uncertain"]
    for npts, doubt in (1000, "uncertain"), (16_000, None):
        values = plane_wave(SIX, 1000, 20, noise=2, npts=npts)
        (found,) = measured(values, [2.2], methods=["beamforming"], window=10, bandwidth=0.3)
        assert found.doubt == doubt


def test_noise_leakage_and_silence_are_not_taken_for_waves():
    noise = np.random.default_rng(0).standard_normal((6, 4000))
    assert {each.doubt for each in measured(noise, [2, 4])} == {"no-coherent-wave"}
    tone = np.sin(2 * np.pi * 3.03 * (np.arange(4000) * 0.01 - SIX[:, :1] / 1000))
    assert {each.doubt for each in measured(tone, [4.5], methods=SPECTRAL_METHODS)} == {"leakage"}
    late = plane_wave(SIX, 1000, 0) * (np.arange(4000) >= 2000)
    assert {each.windows for each in measured(late, [3], window=10, overlap=0)} == {2}
    weak = measured(plane_wave(SIX, 1000, 0, noise=1), [2], methods=["strain-ratio"])
    assert [each.code for each in cautions(weak, Analysis(np.array([2.0]), ["strain-ratio"]))] == [
        "strain-unexplained"
    ]


def test_a_line_gives_the_apparent_velocity_along_it_and_none_of_its_aliases():
    line = Layout.of([(0, 40 * n) for n in range(4)])
    for each in measured(plane_wave(line.positions, 500, 210, noise=0.02), [4], line):
        assert (each.phase_velocity, each.direction) == pytest.approx((1000, 270), rel=0.01)


@verifies("array-velocity", "Geopsy, on the Wellington array")
def test_wellington_lies_within_the_published_quartiles(shared):
    sensors, published = wellington(shared)
    published = {hertz: row for hertz, row in published.items() if 4 < hertz < 8}
    layout = Layout.of([(each["x"], each["y"]) for each in sensors])
    analysis = Analysis(np.array(list(published)), SPECTRAL_METHODS, overlap=0, min_velocity=110)
    surveyed = survey(gather([each["motion"] for each in sensors]), layout, analysis)
    found = estimates(surveyed, layout, analysis)
    assert len(found) == 18
    for each in found:
        row = published[each.frequency]
        assert row["q25"] < each.phase_velocity < row["q75"]
        agree("median phase velocity, 4 to 8 Hz", each.phase_velocity, row["median_m_s"], 0.06)
        assert each.doubt is None
