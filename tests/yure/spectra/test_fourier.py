import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from obspy.signal.konnoohmachismoothing import konno_ohmachi_smoothing
from scipy import signal

from tests.support.signals import shaking
from tests.support.verification import agree, agree_to_peak, verifies
from yure.record import Record
from yure.spectra.fourier import fourier_spectrum
from yure.spectra.smoothing import KonnoOhmachi, Parzen, Unsmoothed


@verifies("fourier-spectrum", "the closed form for a Gaussian")
def test_a_delayed_gaussian_has_its_closed_form_transform():
    t = np.arange(1001) * 0.01
    spectrum = fourier_spectrum(Record(np.exp(-np.pi * ((t - 3) / 0.2) ** 2), 0.01))
    f = spectrum.frequencies
    expected = 0.2 * np.exp(-np.pi * (0.2 * f) ** 2 - 6j * np.pi * f)
    agree_to_peak("transform", spectrum.transform, expected, 5e-12)


@given(st.integers(2, 200), st.integers(0, 50))
def test_power_adds_up_to_the_mean_square(npts, padding):
    values = np.random.default_rng(npts).standard_normal(npts)
    spectrum = fourier_spectrum(Record(values, 0.02), fft_length=npts + padding)
    assert spectrum.power.sum() * spectrum.frequencies[1] == pytest.approx(np.mean(values**2))


def test_tapered_power_is_scipys_periodogram_scaled_to_the_mean_square():
    values = shaking(1001) + 5
    expected = signal.periodogram(values, 100, signal.windows.tukey(1001, 0.2))[1]
    expected *= values.var() / (expected.sum() * 100 / 1001)
    assert_allclose(fourier_spectrum(Record(values, 0.01), 0.1).power, expected, atol=1e-12)


@verifies("fourier-spectrum", "ObsPy")
def test_konno_ohmachi_agrees_with_obspy():
    spectrum = fourier_spectrum(Record(shaking(600), 0.01))
    f, amplitude = spectrum.frequencies, spectrum.amplitude
    expected = konno_ohmachi_smoothing(amplitude, f, 40, enforce_no_matrix=True, normalize=True)
    agree("Konno-Ohmachi smoothing", KonnoOhmachi()(f, amplitude, f[1:]), expected[1:], 1e-8)


@verifies("fourier-spectrum", "the closed form of Ohsaki's window")
def test_parzen_spreads_the_power_of_a_line_as_ohsakis_window():
    f = np.arange(10_000) * 0.001
    line = np.where(np.arange(10_000) == 5000, 1.0, 0)
    power = Parzen(0.4)(f, line, np.array([5, 5.1, 5.44])) ** 2 / 0.001
    # The window is cut at its first zero, which leaves 99.7% of its area.
    agree("Parzen smoothing", power * 0.99706, [3.4768, 2.4258, 0], 1e-4)


@pytest.mark.parametrize("smoothing", [KonnoOhmachi(), Parzen(0.4), Parzen(1e-4), Unsmoothed()])
def test_a_flat_spectrum_stays_flat_whatever_lies_at_zero(smoothing):
    flat = np.concatenate([[1e6], np.full(500, 3.0)])
    assert_allclose(smoothing(np.arange(501) * 0.1, flat, np.geomspace(0.01, 50, 30)), 3)
