import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal, special

from tests.support.arrays import SIX, plane_wave, recording, turn
from tests.support.verification import agree, verifies, within
from yure.arrays.bins import distance_bins
from yure.arrays.coherency import Estimator, NoiseFloor, array_spectra
from yure.arrays.field import Field, draw_fields
from yure.arrays.fitting import fit_harada
from yure.arrays.layout import Layout, azimuth, heading, lengths
from yure.arrays.models import Harada, HaradaSpectrum
from yure.record import Shape

LAYOUT = Layout(SIX)


def codes(*found):
    return {caution.code for each in found for caution in each.cautions}


@verifies("coherency", "SciPy")
def test_unsmoothed_spectra_are_scipys():
    values, hertz = plane_wave(SIX, 800, 20, noise=0.5), np.arange(5, 50) * 0.2
    estimator = Estimator(window=5, taper=0.5, smoothing=1, alignment="none")
    found = array_spectra([recording(values)], LAYOUT, estimator, hertz).asked
    welch = {"fs": 100, "nperseg": 500}
    what = "unsmoothed power, cross spectra and coherency"
    agree(what, found.power, signal.welch(values, **welch)[1][:, 5:50], 1e-9)
    first, second = (values[each] for each in LAYOUT.pairs)
    agree(what, found.cross, signal.csd(first, second, **welch)[1][:, 5:50], 1e-9)
    expected = signal.coherence(first, second, **welch)[1][:, 5:50]
    agree(what, np.abs(found.coherency) ** 2, expected, 1e-9)


def test_a_slow_wave_keeps_its_coherency_and_its_phase():
    event = recording(plane_wave(SIX, 150, 200, npts=2000))
    spectra = array_spectra([event], LAYOUT, band=(1, 10))
    delays = LAYOUT.offsets @ [np.cos(np.radians(200)), np.sin(np.radians(200))] / 150
    expected = np.exp(-2j * np.pi * np.outer(delays, spectra.asked.frequencies))
    assert_allclose(spectra.asked.coherency, expected, atol=0.02)
    assert all(each.plane_wave.min() > 0.999 for each in distance_bins(spectra))
    unaligned = array_spectra([event], LAYOUT, Estimator(alignment="none"), band=(1, 10))
    assert np.abs(unaligned.asked.coherency).mean() < 0.9


def test_a_wrong_clock_is_warned_of_and_can_be_followed():
    event = recording(plane_wave(SIX, 800, 20, npts=2000, starts=[0, 0, 2, 0, -1.3, 0]))
    spectra = array_spectra([event], LAYOUT, Estimator(alignment="stations"), band=(1, 10))
    assert np.abs(spectra.asked.coherency).mean() > 0.98
    assert "not-a-plane-wave" in codes(spectra)


@pytest.mark.parametrize(
    ("estimator", "width"),
    [
        (Estimator(), np.inf),
        (Estimator(taper=0.5), np.inf),
        (Estimator(window=10, overlap=0.9, smoothing=3), np.inf),
        (Estimator(window=10), 500),
    ],
    ids=["usual", "hann", "overlapping", "a burst"],
)
def test_the_noise_floor_is_what_unrelated_records_read(estimator, width):
    noise = np.random.default_rng(0).standard_normal((6, 4096))
    event = recording(noise * np.exp(-(((np.arange(4096) - 2000) / width) ** 2)))
    spectra = array_spectra([event], LAYOUT, estimator)
    lagged = np.abs(spectra.asked.coherency)
    assert lagged.mean() == pytest.approx(spectra.floor.mean, rel=0.06)
    assert 0.02 < (lagged > spectra.floor.level_95).mean() < 0.06
    assert "at-noise-floor" in codes(fit_harada(spectra, "velocity"))
    assert ("not-stationary" in codes(spectra)) == np.isfinite(width)


@verifies("coherency", "the exact distribution of the estimate")
def test_the_bias_is_that_of_the_exact_distribution():
    square, n = np.linspace(0, 0.95, 20), 8
    exact = 1 / n + (n - 1) / (n + 1) * square * special.hyp2f1(1, 1, n + 2, square)
    found = NoiseFloor(n).expected_square(np.sqrt(square))
    within("mean squared coherency of 8 averages", np.abs(found - exact).max(), 5e-4)


@pytest.mark.parametrize(
    ("quantity", "spectrum", "coherency", "velocity", "direction"),
    [
        ("acceleration", HaradaSpectrum(), Harada(), 3000, 130),
        ("velocity", HaradaSpectrum(0.01, 9), Harada(1.1, 0.8, 16_000), 1200, 290),
        ("displacement", HaradaSpectrum(2, 12), Harada(0.8, 0.5, 900), 5000, 35),
    ],
)
def test_an_ensemble_gives_its_model_back(quantity, spectrum, coherency, velocity, direction):
    layout = Layout(SIX * [[1], [1], [3], [6], [12], [18]])
    field = Field(layout.positions, coherency, spectrum, velocity, direction)
    draws = draw_fields(field, Shape("acceleration", 0.05, 2000), seed=0, count=60)
    spectra = array_spectra([recording(getattr(each, quantity), 0.05) for each in draws], layout)
    fit = fit_harada(spectra, quantity)
    assert vars(fit.spectrum) == pytest.approx(vars(spectrum), rel=0.03)
    assert (fit.coherency.a, fit.coherency.b) == pytest.approx((coherency.a, coherency.b), abs=0.03)
    assert fit.coherency.alpha == pytest.approx(coherency.alpha, rel=0.15)
    assert 1 / lengths(spectra.wave.slowness) == pytest.approx(velocity, rel=0.02)
    assert turn(azimuth(spectra.wave.slowness), direction) < 1
    assert not codes(spectra, fit)


@pytest.mark.parametrize(
    ("places", "expected"),
    [(SIX * 12, set()), (SIX[:3], {"uncertain"}), (SIX * [6, 0.2], {"uncertain"})],
    ids=["wide", "three close stations", "nearly a line"],
)
def test_the_passage_knows_its_own_error(places, expected):
    draws = draw_fields(Field(places, direction=20), Shape("acceleration", 0.1, 400), 0, 20)
    waves = [
        array_spectra([recording(each.acceleration, 0.1)], Layout(places)).wave for each in draws
    ]
    errors = [(lengths(wave.slowness - heading(20) / 3000), wave.error) for wave in waves]
    true, estimated = np.linalg.norm(errors, axis=0)
    assert estimated == pytest.approx(true, rel=0.35)
    assert {caution.code for wave in waves for caution in wave.cautions()} == expected


def test_what_the_records_cannot_tell_is_warned_of():
    events = [recording(plane_wave(SIX, 800, way, npts=1000, seed=way)) for way in (0, 90)]
    assert "events-differ" in codes(array_spectra(events, LAYOUT))
    assert "leakage" in codes(array_spectra(events[:1], LAYOUT, frequencies=np.array([30.0])))
    assert "few-averages" in codes(array_spectra(events[:1], LAYOUT, Estimator(smoothing=3)))
    two = array_spectra([recording(plane_wave(SIX[:2], 800, 0, noise=0.5))], Layout(SIX[:2]))
    assert codes(fit_harada(two, "counts")) >= {"exponent-held", "no-unit"}
    assert "poor-fit" in codes(fit_harada(two, "displacement"))


@settings(max_examples=10)
@given(st.permutations(range(6)), st.floats(1e-9, 1e9))
def test_neither_order_nor_scale_changes_the_bins(order, scale):
    values = plane_wave(SIX, 800, 20, noise=0.7, npts=600)
    before, after = (
        distance_bins(array_spectra([recording(v)], Layout(places)))
        for v, places in ((values, SIX), (values[order] * scale, SIX[order]))
    )
    assert sum(each.distances.size for each in after) == 15
    for one, other in zip(before, after, strict=True):
        assert_allclose(one.coherency, other.coherency, atol=1e-9)
