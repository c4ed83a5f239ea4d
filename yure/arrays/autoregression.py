"""Kinoshita and Mikoshiba's frequency-wavenumber spectrum, by complex autoregression.

For each wavenumber the stations are summed as C(t) = mean of v(t)·exp(ik·r) (their eq. 1, with k
pointing the way the wave goes). C is modelled as an autoregression (eq. 2), whose spectrum is
P(ω, k) (eq. 3). C's autocovariance is a sum over the pairs' covariances, so C is never formed.

On raw records the model's few poles follow whatever else changes with k, and the peak errs by 10%
or more without any noise. So the records are first prepared in ways that leave their spectrum at ω
as it is (see `_prepared`), and P is averaged over the band.
"""

import math

import numpy as np
from scipy import fft

from yure.arrays.band import Band
from yure.arrays.beams import Power
from yure.arrays.layout import Layout
from yure.arrays.windows import power_of
from yure.compiled.kernel import (
    Indices,
    Matrix,
    MutableComplexMatrix,
    MutableVolume,
    Vector,
    kernel,
)
from yure.progress import Progress, silent
from yure.typing import Complexes, Floats, Integers

_SAMPLES_A_CYCLE = 4
_USUAL_MOST_ORDER = 30
_PASS_BAND = 0.15
"""The standard deviation of the filter's Gaussian in power, as a share of the frequency."""
_WHITE_SHARE = 1e-3
"""Added to the variance, so that no poles are spent on the filter's skirts."""
_AVERAGED = 21
_BLOCK = 32
_STRIP_TERMS = 2**28
"""About a fifth of a second's work."""


def decimated_length(centre: float, duration: float) -> int:
    return 2 * math.ceil(_SAMPLES_A_CYCLE / 2 * centre * duration)


def autoregressive(
    band: Band,
    layout: Layout,
    beam_peaks: Floats,
    order: int | None = None,
    progress: Progress = silent,
) -> tuple[Power, Integers]:
    """The spectrum, and each window's order. `beam_peaks` are the beamformer's wavenumbers.

    Without an `order`, AIC chooses one for the sum at the beam's peak. It then holds for every
    wavenumber, because a change of order would put steps in the spectrum and move its peak.
    `progress` is called as the spectrum is evaluated, only so that it can stop that.
    """
    size = decimated_length(band.centre, band.windows.duration)
    spectra = _prepared(band, layout, beam_peaks, size)
    if order is None:
        summed = (spectra * layout.steering(beam_peaks)[..., None]).sum(axis=1)
        orders = _least_aic(fft.ifft(power_of(summed), size), size)
    else:
        orders = np.full(len(spectra), order)

    first, second = layout.pairs
    lags = np.arange(orders.max() + 1)
    turns = np.exp(2j * np.pi * np.outer(np.arange(spectra.shape[2]), lags) / size)
    # C's covariance at each lag is own + Σ even·cos(k·Δr) + Σ odd·sin(k·Δr), over the pairs.
    own = power_of(spectra).sum(axis=1) @ turns
    even, odd = np.empty((2, len(spectra), first.size, lags.size), np.complex128)
    for index, window in enumerate(spectra):
        cross = 2 * window[first].conj() * window[second]
        even[index], odd[index] = cross.real @ turns, -cross.imag @ turns
    even, odd = even.reshape(-1, lags.size), odd.reshape(-1, lags.size)
    bins = np.linspace(band.bins.start - 0.5, band.bins.stop - 0.5, _AVERAGED)
    waves = np.exp(-2j * np.pi * np.outer(bins, lags) / size)

    def power(places: Floats, corners: Floats, steps: Floats, counts: tuple[int, int]) -> Floats:
        offsets, (rows, columns), strips = places[second] - places[first], counts, []
        height = max(_STRIP_TERMS // (even.size * columns), 1)
        for row in range(0, rows, height):
            progress(0)
            strips.append(np.empty((len(orders), min(height, rows - row), columns)))
            starts = corners + np.array([row * steps[0], 0])
            _yule_walker(own, even, odd, orders, waves, offsets, starts, steps, strips[-1])
        return np.concatenate(strips, axis=1)

    return power, orders


def _prepared(band: Band, layout: Layout, beam_peaks: Floats, size: int) -> Complexes:
    """The spectra of `size` samples a window, so that an order means the same at any frequency.

    Only positive frequencies near the band are kept. Their phases are turned as if each had the
    beam's wavenumber at the band itself, or the sum would favour another frequency at each k.
    """
    hertz = band.windows.frequencies[: size // 2]
    width = max(_PASS_BAND * band.centre, float(np.ptp(band.frequencies)))
    passed = np.exp(-(((hertz - band.centre) / (2 * width)) ** 2))
    # Nothing outside the band is left stronger than the strongest within it.
    spectra = band.whole[..., : hertz.size] * band.gains[..., None]
    power = power_of(spectra).sum(axis=1, keepdims=True)
    strongest = power[..., band.bins].max(axis=2, keepdims=True)
    spectra *= passed * np.sqrt(strongest / np.maximum(power, strongest))
    stretches = band.reassigned(slice(hertz.size)) / band.true_frequency[:, None] - 1
    focus = np.exp(1j * (beam_peaks @ layout.centred.T)[..., None] * stretches[:, None])
    return np.asarray(spectra * focus)


def _least_aic(covariances: Complexes, samples: int) -> Integers:
    """For a complex series AIC is 2N·ln σ² + 4p. Levinson's recursion gives σ² for every p."""
    most = min(samples // 4, _USUAL_MOST_ORDER)
    variance = covariances[:, 0].real * (1 + _WHITE_SHARE) + 1e-300
    coefficients = np.zeros((len(covariances), most + 1), np.complex128)
    coefficients[:, 0], scores = 1, []
    for p in range(1, most + 1):
        reflection = -(coefficients[:, :p] * covariances[:, p:0:-1]).sum(axis=1) / variance
        coefficients[:, : p + 1] += reflection[:, None] * coefficients[:, p::-1].conj()
        variance = variance * (1 - np.abs(reflection) ** 2)
        scores.append(samples * np.log(variance) + 2 * p)
    return np.asarray(np.argmin(scores, axis=0) + 1)


@kernel
def _yule_walker(
    own: MutableComplexMatrix,
    even: MutableComplexMatrix,
    odd: MutableComplexMatrix,
    orders: Indices,
    waves: MutableComplexMatrix,
    offsets: Matrix,
    corners: Matrix,
    steps: Vector,
    spectrum: MutableVolume,
) -> None:
    """The sum over `waves` of σ²/|1 + Σ a·exp(−imλ)|², on each window's grid.

    The innermost loops run over a block of wavenumbers, with real and imaginary parts apart, so
    that they vectorise.
    """
    windows, rows, columns = spectrum.shape
    pairs, lags, n = offsets.shape[0], own.shape[1], _BLOCK
    by_row = np.empty((pairs, rows), np.complex128)
    by_column = np.empty((pairs, columns), np.complex128)
    for q in range(pairs):
        for i in range(rows):
            by_row[q, i] = np.exp(1j * i * steps[0] * offsets[q, 0])
        for j in range(columns):
            by_column[q, j] = np.exp(1j * j * steps[1] * offsets[q, 1])
    at_corner = np.empty(pairs, np.complex128)
    row_of, column_of = np.zeros(n, np.uint64), np.zeros(n, np.uint64)
    cosines, sines = np.empty(n), np.empty(n)
    r_re, r_im = np.empty((lags, n)), np.empty((lags, n))
    a_re, a_im = np.empty((lags, n)), np.empty((lags, n))
    b_re, b_im = np.empty((lags, n)), np.empty((lags, n))
    re, im, variance, total = np.empty(n), np.empty(n), np.empty(n), np.empty(n)
    for w in range(windows):
        terms = orders[w] + 1
        for q in range(pairs):
            turn = corners[w, 0] * offsets[q, 0] + corners[w, 1] * offsets[q, 1]
            at_corner[q] = complex(math.cos(turn), math.sin(turn))
        for start in range(0, rows * columns, n):
            for k in range(n):  # The last block is filled up with its last point.
                point = min(start + k, rows * columns - 1)
                row_of[k], column_of[k] = point // columns, point % columns

            for m in range(terms):
                for k in range(n):
                    r_re[m, k], r_im[m, k] = own[w, m].real, own[w, m].imag
            for q in range(pairs):
                for k in range(n):
                    phase = at_corner[q] * by_row[q, row_of[k]] * by_column[q, column_of[k]]
                    cosines[k], sines[k] = phase.real, phase.imag
                for m in range(terms):
                    x, y = even[w * pairs + q, m], odd[w * pairs + q, m]
                    for k in range(n):
                        r_re[m, k] += x.real * cosines[k] + y.real * sines[k]
                        r_im[m, k] += x.imag * cosines[k] + y.imag * sines[k]

            # Levinson's recursion. The second term keeps it finite where the stations cancel.
            for k in range(n):
                a_re[0, k], a_im[0, k] = 1.0, 0.0
                variance[k] = r_re[0, k] * (1 + _WHITE_SHARE) + 1e-10 * own[w, 0].real
            for p in range(1, terms):
                for k in range(n):
                    re[k] = im[k] = a_re[p, k] = a_im[p, k] = 0.0
                for m in range(p):
                    for k in range(n):
                        re[k] -= a_re[m, k] * r_re[p - m, k] - a_im[m, k] * r_im[p - m, k]
                        im[k] -= a_re[m, k] * r_im[p - m, k] + a_im[m, k] * r_re[p - m, k]
                for k in range(n):
                    re[k] /= variance[k]
                    im[k] /= variance[k]
                    variance[k] *= 1 - re[k] * re[k] - im[k] * im[k]
                for m in range(p + 1):
                    for k in range(n):
                        b_re[m, k] = a_re[m, k] + re[k] * a_re[p - m, k] + im[k] * a_im[p - m, k]
                        b_im[m, k] = a_im[m, k] + im[k] * a_re[p - m, k] - re[k] * a_im[p - m, k]
                a_re, a_im, b_re, b_im = b_re, b_im, a_re, a_im

            for k in range(n):
                total[k] = 0.0
            for f in range(waves.shape[0]):
                for k in range(n):
                    re[k] = im[k] = 0.0
                for m in range(terms):
                    x = waves[f, m]
                    for k in range(n):
                        re[k] += a_re[m, k] * x.real - a_im[m, k] * x.imag
                        im[k] += a_im[m, k] * x.real + a_re[m, k] * x.imag
                for k in range(n):
                    total[k] += variance[k] / (re[k] * re[k] + im[k] * im[k])
            for k in range(n):
                spectrum[w, row_of[k], column_of[k]] = total[k]
