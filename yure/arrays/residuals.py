"""Each station's delay and correlation against the waves that the other stations record.

A wave is fitted by beamforming in each octave of each strong window, so waves may be dispersive
and change direction. What a station adds to them all is its own: its clock, its site, its wiring.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from yure.arrays.band import Band
from yure.arrays.beams import beamforming
from yure.arrays.layout import Layout, lengths
from yure.arrays.recording import Recording
from yure.arrays.search import Grid
from yure.arrays.windows import Windows, power_of, ratio
from yure.typing import Complexes, Floats

MOST_BINS = 1500
"""Over all the windows that are used."""
SEARCH_POINTS = 81**2

_SEARCH_RADIUS = 14.0
"""Over the array's spread: down to wavelengths of about a seventh of its aperture."""
_CYCLES = 16
"""Of the lowest frequency, in a window."""
_FEWEST_OCTAVES, _MOST_OCTAVES = 3, 6
_MOST_WINDOWS = 48
_SUB_BANDS = 8
_SAMPLES_A_CYCLE = 8

Mask = NDArray[np.bool_]


def octave_bands(events: Sequence[Recording], low: float, high: float) -> list[Band]:
    """Of the strongest windows, from `low` to `high` Hz, or wider if that is under 3 octaves."""
    shortest = min(events, key=lambda event: event.npts)
    widening = max(math.sqrt(2**_FEWEST_OCTAVES * low / high), 1)
    high = min(high * widening, *(event.highest for event in events))
    low = max(low / widening, high / 2**_MOST_OCTAVES)
    windows = Windows.over(shortest, None, 0.25, 0.25, _CYCLES / (low * shortest.dt))
    first = max(round(low * windows.duration), 3)
    stop = min(round(high * windows.duration), windows.last_bin) + 1
    if stop < 2 * first:
        return []

    def spectra(event: Recording, number: int, shape: Floats | None = None) -> Complexes:
        segment = event.values[:, number * windows.step :][:, : windows.length]
        return windows.spectra(segment, shape=shape)[..., :stop]

    def level(event: Recording, number: int) -> float:
        return float(np.median(power_of(spectra(event, number)[..., first:]).sum(axis=2)))

    every = [(event, k) for event in events for k in range(windows.count_in(event.npts))]
    count = min(max(MOST_BINS // (stop - first), 1), _MOST_WINDOWS)
    tried = every[:: max(len(every) // (8 * count), 1)]
    chosen = sorted(tried, key=lambda each: -level(*each))[:count]
    whole, sloped = (
        np.concatenate([spectra(*each, shape) for each in chosen])
        for shape in (None, windows.slope)
    )
    edges = np.geomspace(first, stop, round(math.log2(stop / first)) + 1).round().astype(int)
    bands = [
        Band(whole, sloped, windows, slice(a, b), math.sqrt(a * b) / windows.duration, True)
        for a, b in pairwise(edges.tolist())
    ]
    return [band.only(band.is_live) for band in bands if band.is_live.any()]


@dataclass(frozen=True, eq=False)
class Residuals:
    """`cross` is each station's spectrum times the conjugate of the others' beam at its place,
    shape (stations, bins from 0 Hz). Its real parts sum to their correlation coefficient."""

    cross: Complexes
    duration: float
    """Of a window, in s."""
    slowness: float
    """The waves' mean, in s/m."""

    @staticmethod
    def of(bands: Sequence[Band], layout: Layout, used: Mask) -> "Residuals":
        """Against the waves that fit the `used` stations."""
        among, count = Layout(layout.positions[used]), int(used.sum())
        grid = Grid.suited_to(among, _SEARCH_RADIUS / float(among.spreads[0]))
        cross: Complexes = np.zeros((layout.count, bands[-1].bins.stop), np.complex128)
        total, sizes, shares = 0.0, [], []
        for band in bands:
            part = band.at_stations(used)
            slowness = grid.peaks(beamforming(part), among, len(band.whole))
            slowness /= 2 * np.pi * band.centre
            coherence = np.maximum(count * part.semblance(among, slowness) - 1, 0) / (count - 1)
            weights = coherence**2 / (1.05 - coherence) + 1e-12
            own = band.steered(band.equalized, layout, slowness)
            others = own[..., used].sum(axis=2, keepdims=True) - own * used
            others *= ratio(np.ones(1), np.sqrt(power_of(others).sum(axis=1, keepdims=True)))
            cross[:, band.bins] = np.einsum("w,wfs->sf", weights, own * others.conj())
            total += weights.sum()
            sizes.append(lengths(slowness))
            shares.append(weights * band.centre**2)
        cross /= total
        typical = np.quantile(
            np.concatenate(sizes), 0.5, weights=np.concatenate(shares), method="inverted_cdf"
        )
        return Residuals(cross, bands[0].windows.duration, float(typical))

    def flipped(self) -> "Residuals":
        """As if every station's polarity were the opposite of the others'."""
        return Residuals(-self.cross, self.duration, self.slowness)

    @cached_property
    def delays(self) -> Floats:
        """Of best correlation, in s, up to a quarter of a window. Positive is late."""
        size = fft.next_fast_len(_SAMPLES_A_CYCLE * self._omega.size, real=True)
        lags = np.arange(-(size // 4), size // 4 + 1)
        step = self.duration / size
        delays = lags[fft.irfft(self.cross, size)[:, lags].argmax(axis=1)] * step
        for _ in range(2):  # Newton's method.
            aligned = self._aligned(delays)
            change = ratio(aligned.imag @ self._omega, aligned.real @ self._omega**2)
            delays = delays - np.clip(change, -step, step)
        return np.asarray(delays)

    @cached_property
    def correlations(self) -> Floats:
        """At the `delays`."""
        return np.asarray(self._aligned(self.delays).real.sum(axis=1))

    @cached_property
    def undelayed(self) -> Floats:
        """The correlations at no delay."""
        return np.asarray(self.cross.real.sum(axis=1))

    @cached_property
    def errors(self) -> Floats:
        """The standard errors of the `delays`, from how far sub-bands of equal weight disagree."""
        aligned = self._aligned(self.delays)
        weights = np.abs(self.cross).sum(axis=0) * self._omega**2
        shares = weights / weights.sum()
        parts = ((np.cumsum(shares) - shares / 2) * _SUB_BANDS).astype(np.int64)
        pulls = np.array([np.bincount(parts, row) for row in aligned.imag * self._omega])
        freedom = max(1 - (np.bincount(parts, shares) ** 2).sum(), 0.1)
        stiffness = np.maximum(aligned.real @ self._omega**2, 1e-9 * weights.mean())
        return np.asarray(np.sqrt((pulls**2).sum(axis=1) / freedom) / stiffness)

    @property
    def frequency(self) -> float:
        """The RMS frequency of what was correlated, in Hz."""
        weights = np.abs(self.cross).sum(axis=0)
        return math.sqrt(weights @ self._omega**2 / weights.sum()) / (2 * math.pi)

    @cached_property
    def _omega(self) -> Floats:
        return np.asarray(2 * np.pi * np.arange(self.cross.shape[1]) / self.duration)

    def _aligned(self, delays: Floats) -> Complexes:
        return np.asarray(self.cross * np.exp(1j * np.outer(delays, self._omega)))
