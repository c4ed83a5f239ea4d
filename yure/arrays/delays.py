"""The delays between stations, by cross-correlation, and the plane wave that fits them."""

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy import fft

from yure.arrays.layout import Layout, azimuth, lengths
from yure.arrays.windows import Windows, power_of, ratio
from yure.diagnostics import Caution
from yure.typing import Complexes, Floats, Integers

UNCERTAIN_ABOVE = 0.1
"""The standard error of a slowness, as a share of it."""

_SAMPLES_A_CYCLE = 6
_SUB_BANDS = 5
_MOST_TRIALS = 400
_LONGEST_LAG = 0.25
"""As a share of the window."""
_POOR_FIT_ABOVE = 0.1
"""In cycles."""
_WEAK = 0.3
"""Of a correlation."""
_INSTANT = 1e-7
"""In s/m."""


@dataclass(frozen=True, eq=False)
class PlaneWave:
    slowness: Floats
    """North and east, in s/m, pointing the way that the wave travels."""
    error: float
    """The standard error of that vector, in s/m."""
    arrivals: Floats
    """As measured: each station's, in seconds from their mean."""
    correlation: float
    """The mean of the pairs', each at its own delay."""
    residual: float
    """The weighted RMS of the delays about the plane, in seconds."""
    frequency: float
    """The mean of the waves that were correlated, in Hz."""
    shortfall: float
    """How much better the worst station correlates with the others at some other delay."""
    delay_frequency: float | None = None
    """Whose delays these are, if the waves disperse: the mean under the weight power·f², in Hz."""

    @property
    def fits(self) -> bool:
        close = self.residual * self.frequency <= _POOR_FIT_ABOVE
        return bool(close and self.correlation >= _WEAK and self.shortfall < _WEAK)

    def scaled(self, factor: float) -> "PlaneWave":
        return replace(
            self,
            slowness=self.slowness * factor,
            error=self.error * factor,
            arrivals=self.arrivals * factor,
            residual=self.residual * factor,
        )

    def delayed(self, delays: Floats) -> "PlaneWave":
        """With the stations' own `delays` put back into the arrivals, and the plane as it was."""
        return replace(self, arrivals=self.arrivals + delays)

    def cautions(self) -> list[Caution]:
        if self.fits:
            if speed(float(lengths(self.slowness))) is None:
                message = (
                    "The waves reach every station at once, so they have no direction along the "
                    "ground. They come from straight below, or one record was given for all."
                )
                return [Caution("no-direction", message)]
            if (share := relative(self.error, float(lengths(self.slowness)))) <= UNCERTAIN_ABOVE:
                return []
            message = (
                f"The slowness has a standard error of {share:.0%}, so doubt the apparent velocity "
                "and the direction. The array is too small or too narrow for so short a record."
            )
            return [Caution("uncertain", message)]
        message = (
            f"No plane wave fits: the delays lie {self.residual:.2g} s RMS off the best, where the "
            f"pairs correlate by {self.correlation:.2f}. Doubt its velocity and direction."
        )
        if self.shortfall >= _WEAK:
            message += (
                " A station correlates far better at another delay: if its clock is wrong, set "
                "alignment to stations."
            )
        return [Caution("not-a-plane-wave", message)]


class Correlations:
    """Of every pair, within a band, from spectra summed over any number of windows."""

    def __init__(self, layout: Layout, windows: Windows, bins: slice) -> None:
        self._layout, self._windows, self._bins = layout, windows, bins
        self._cross = np.zeros((layout.distances.size, bins.stop - bins.start), np.complex128)
        self._power = np.zeros((layout.count, bins.stop - bins.start))
        self._size = fft.next_fast_len(_SAMPLES_A_CYCLE * bins.stop, real=True)
        self._step = windows.duration / self._size

    def add(self, spectra: Complexes) -> "Correlations":
        first, second = self._layout.pairs
        for window in spectra[..., self._bins]:
            self._cross += window[first].conj() * window[second]
            self._power += power_of(window)
        return self

    def plane_wave(self, guesses: Floats | None = None, slowest: float = math.inf) -> PlaneWave:
        """With no slowness above `slowest`, if it can.

        A pair's highest peak may be a cycle out. So planes through two such peaks, and the
        `guesses`, are tried on all the pairs, and each pair takes its peak nearest the best.
        """
        layout, curves = self._layout, self._curves()
        offsets, rows = layout.offsets @ layout.span.T, np.arange(len(curves))
        highest = self._highest(curves, slowest * np.maximum(layout.distances, 1e-9))
        delays, tops = self._peaks(curves, highest)

        chosen = _combinations(*offsets.shape)
        trials = (np.linalg.pinv(offsets[chosen], 1e-6) @ delays[chosen, None])[..., 0]
        if guesses is not None:
            trials = np.concatenate([trials, guesses @ layout.span.T])
        trials = np.concatenate([trials, np.zeros((1, offsets.shape[1]))])
        allowed = np.linalg.norm(trials, axis=1) <= slowest
        allowed &= (
            np.abs(trials @ offsets.T).max(axis=1) <= 2 * _LONGEST_LAG * self._windows.duration
        )
        trials = trials[allowed]
        stacks = curves[rows, self._lags(trials @ offsets.T)].sum(axis=1)
        slowness = trials[stacks.argmax()]
        for _ in range(3):
            nearest = self._climb(curves, self._lags(offsets @ slowness))
            delays, heights = self._peaks(curves, nearest)
            weights = np.maximum(heights, 1e-3)
            inverse = np.linalg.pinv(offsets * weights[:, None]) * weights
            slowness = inverse @ delays
        residual = np.linalg.norm((delays - offsets @ slowness) * weights) / np.linalg.norm(weights)
        power = ratio(self._power, self._power.sum(axis=1, keepdims=True)).mean(axis=0)
        hertz = self._windows.frequencies[self._bins]
        frequency = float(power @ hertz)
        # Noise has power but no say in the delays, so each bin counts by what is in phase.
        aligned = self._cross * np.exp(2j * np.pi * np.outer(delays, hertz))
        stiffness = np.maximum(aligned.real.sum(axis=0), 0) * hertz**2
        arrivals = _station_times(layout, delays, heights)
        lost = np.bincount(np.concatenate(layout.pairs), np.tile(tops - heights, 2))
        return PlaneWave(
            slowness @ layout.span,
            self._standard_error(inverse, delays),
            arrivals,
            float(heights.mean()),
            float(residual),
            frequency,
            float(lost.max() / (layout.count - 1)),
            float(stiffness @ hertz / stiffness.sum()) if stiffness.any() else None,
        )

    def arrivals(self) -> Floats:
        """Each station's time from the highest peaks, on no plane: it follows a clock's error."""
        curves = self._curves()
        delays, heights = self._peaks(curves, self._highest(curves, np.full(len(curves), np.inf)))
        return _station_times(self._layout, delays, heights)

    def _standard_error(self, inverse: Floats, delays: Floats) -> float:
        """Of `inverse` @ `delays`, from how far parts of the band pull it apart.

        The fit's residual would not do: three stations leave none, and a loss of coherency that
        varies smoothly over the array passes for a plane.
        """
        omega = 2 * np.pi * self._windows.frequencies[self._bins]
        aligned = self._cross * np.exp(1j * np.outer(delays, omega))
        stiffness = aligned.real * omega**2
        pulls = inverse @ ratio(aligned.imag * omega, stiffness.sum(axis=1, keepdims=True))
        # Neighbouring frequencies err together, so they are taken in sub-bands of equal weight.
        weights = np.abs(stiffness).sum(axis=0)
        shares = ratio(weights, weights.sum())
        parts = ((np.cumsum(shares) - shares / 2) * _SUB_BANDS).astype(np.int64)
        variance = sum((np.bincount(parts, each) ** 2).sum() for each in pulls)
        return math.sqrt(variance / max(1 - (np.bincount(parts, shares) ** 2).sum(), 0.1))

    def _curves(self) -> Floats:
        first, second = self._layout.pairs
        levels = np.sqrt(self._power.sum(axis=1))
        spectra = np.zeros((first.size, self._size // 2 + 1), np.complex128)
        spectra[:, self._bins] = self._cross
        spectra *= ratio(np.array(self._size / 2), levels[first] * levels[second])[:, None]
        return np.asarray(fft.irfft(spectra, self._size, overwrite_x=True), dtype=np.float64)

    def _lags(self, delays: Floats) -> Integers:
        return np.rint(delays / self._step).astype(np.int64) % self._size

    def _highest(self, curves: Floats, longest: Floats) -> Integers:
        reaches = np.ceil(np.minimum(longest / self._step, _LONGEST_LAG * self._size))
        lags = np.arange(-int(reaches.max()), int(reaches.max()) + 1)
        within = np.where(np.abs(lags) <= reaches[:, None], curves[:, lags], -np.inf)
        return np.asarray(lags[within.argmax(axis=1)] % self._size)

    def _climb(self, curves: Floats, lags: Integers) -> Integers:
        rows = np.arange(len(curves))[:, None]
        for _ in range(self._size):
            around = (lags[:, None] + np.array([0, -1, 1])) % self._size
            moves = curves[rows, around].argmax(axis=1)
            if not moves.any():
                break
            lags = around[rows[:, 0], moves]
        return lags

    def _peaks(self, curves: Floats, lags: Integers) -> tuple[Floats, Floats]:
        """Delays and heights, from a cosine through three samples: a parabola reads 9% short."""
        rows = np.arange(len(curves))
        before, at, after = (curves[rows, (lags + k) % self._size] for k in (-1, 0, 1))
        turn = np.arccos(np.clip(ratio(before + after, 2 * at), -0.5, 1 - 1e-15))
        phase = np.arctan(ratio(after - before, 2 * at * np.sin(turn)))
        shift = np.clip(phase / turn, -0.5, 0.5)
        signed = (lags + self._size // 2) % self._size - self._size // 2
        return (signed + shift) * self._step, np.minimum(at / np.cos(shift * turn), 1)


def _station_times(layout: Layout, delays: Floats, correlations: Floats) -> Floats:
    """The arrivals, about their mean, whose differences best match the pairs' `delays`."""
    each, weights = np.eye(layout.count), np.maximum(correlations, 1e-3) ** 2
    differences = each[layout.pairs[1]] - each[layout.pairs[0]]
    return np.asarray(np.linalg.lstsq(differences * weights[:, None], delays * weights)[0])


def speed(slowness: float) -> float | None:
    """None for a wave that arrives everywhere at once."""
    return 1 / slowness if slowness > _INSTANT else None


def bearings(slowness: Floats) -> list[float | None]:
    """The azimuth that each row's wave travels toward. None if it arrives everywhere at once."""
    waves = zip(azimuth(slowness).tolist(), lengths(slowness).tolist(), strict=True)
    return [angle if speed(size) else None for angle, size in waves]


def relative(error: float, slowness: float) -> float:
    """Zero for a wave that is known to arrive everywhere at once."""
    return error / max(slowness, _INSTANT)


def _combinations(pairs: int, together: int) -> Integers:
    """Every way to take so many of the pairs, or a fixed sample of the ways."""
    if math.comb(pairs, together) > _MOST_TRIALS:
        return np.random.default_rng(0).integers(pairs, size=(_MOST_TRIALS, together))
    return np.array(list(combinations(range(pairs), together)))
