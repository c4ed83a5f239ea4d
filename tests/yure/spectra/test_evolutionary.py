import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal

from tests.support.verification import agree, agree_to_peak, verifies
from yure.record import Record
from yure.spectra.evolutionary import LocalWindows, Multifilter


@verifies("evolutionary-spectrum local", "SciPy's periodogram")
@given(st.floats(0.1, 5), st.floats(0.01, 2))
def test_the_local_spectrum_is_scipys_spectrogram_and_its_area_is_the_mean_square(window, step):
    values, windows = np.random.default_rng(0).standard_normal(700), LocalWindows(window, step)
    motion = Record(values, 0.01)
    length, hop, _, size = windows.layout(motion.shape)
    found = windows.spectrum([motion])
    segments = np.lib.stride_tricks.sliding_window_view(values, length)[::hop]
    expected = signal.periodogram(segments, 100, nfft=size, detrend=False)[1].T
    agree_to_peak("power", found.power[1:-1], expected[1:-1], 1e-11)
    assert_allclose(found.area, np.mean(segments**2, axis=1))
    assert_allclose(np.trapezoid(found.normalized, found.frequencies, axis=0), 1)


def test_a_chirp_is_followed_in_time_and_in_frequency():
    t = np.arange(6000) * 0.01
    found = LocalWindows().spectrum([Record(signal.chirp(t, 1, 60, 4), 0.01)])
    assert found.times[:2].tolist() == [2.5, 3.5]
    assert_allclose(found.dominant_frequency(), 1 + found.times / 20, atol=0.02)
    assert np.interp(2.5, found.frequencies, found.peak_time) == pytest.approx(30, abs=0.6)


@verifies("evolutionary-spectrum multifilter", "the closed form for a sine")
def test_the_multifilter_of_a_steady_sine():
    sine = Record(np.sin(2 * np.pi * np.arange(8000) * 0.01), 0.01)
    found = Multifilter(np.array([1.0, 2.0]), step=1).spectrum([sine])
    agree("power", found.power[0, 50:70].mean(), 0.5066, 1e-3)


def test_the_multifilter_of_white_noise():
    noise = [
        Record(np.random.default_rng(seed).standard_normal(40_000), 0.01) for seed in range(30)
    ]
    # Far enough below the Nyquist frequency that the noise is white to each oscillator.
    found = Multifilter(np.array([2.0, 5, 10]), step=1).spectrum(noise)
    assert_allclose(found.power[:, 20:400].mean(axis=1), 0.01 / np.pi, 0.04)
