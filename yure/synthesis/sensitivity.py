"""The smallest change of a record that moves chosen oscillator responses by chosen amounts.

A response at one moment is a weighted sum of the samples, rᵢ = wᵢ·a, and wᵢ is the oscillator's
impulse response run backward: the wavelet of Lilhanand and Tseng. The change is δa = E·L·y, where
E is an envelope and L a low-pass filter, which keep it to the times and the frequencies that the
motion has. y solves the quadratic programme

    least ‖y‖² + ‖s‖²/μ,   with  vᵢ·y/‖vᵢ‖ + sᵢ = or ≤ δrᵢ/‖vᵢ‖   and   vᵢ = Lᵀ·E·wᵢ

by an active set on its dual. s is the slack and μ a Tikhonov weight. y is kept orthogonal to the
slow waves that would make the motion drift.
"""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, signal

from yure.compiled.kernel import (
    ComplexVector,
    Indices,
    Matrix,
    MutableMatrix,
    MutableVector,
    Vector,
    kernel,
)
from yure.typing import Complexes, Floats, Integers

_DECAY_TIMES = 6
"""An oscillator forgets what is this long ago: e⁻⁶ is a quarter of a percent."""
_MOST_SLOW_WAVES = 64
_MOST_SOLVES = 4


@dataclass(frozen=True)
class Demands:
    """Response i is Im(gain·q) at `time`, where q̇ = pole·q − a. It is to move by `change`.

    Where `at_most`, that is only a limit on how far it may rise.
    """

    pole: Complexes
    gain: Complexes
    time: Floats
    change: Floats
    at_most: NDArray[np.bool_]

    def __add__(self, other: "Demands") -> "Demands":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Demands(*map(np.concatenate, pairs))


@dataclass(frozen=True)
class Adjuster:
    """For records with step `dt` and this `envelope`, which is zero at both ends.

    Changes hold nothing slower than `lowest_frequency`, and leave the ground at rest. Their
    amplitude falls as 1/f past each of `high_cuts`, in Hz.
    """

    envelope: Floats
    dt: float
    lowest_frequency: float
    high_cuts: tuple[float, float] = (math.inf, math.inf)

    def change(self, demands: Demands, restraint: float) -> Floats:
        """`restraint`, a small fraction, holds back where demands pull against each other."""
        first, ends, wavelets = self._wavelets(demands)
        size = first.size
        gram, with_slow = np.zeros((size, size)), np.zeros((size, len(self._slow)))
        _overlaps(wavelets, first, ends, self._slow, gram, with_slow)
        norm = np.sqrt(np.maximum(gram.diagonal(), 1e-300))
        gram = (gram - with_slow @ with_slow.T) / np.outer(norm, norm) + restraint * np.eye(size)

        wanted, limit = demands.change / norm, demands.at_most
        active, amounts = ~limit | (wanted < 0), np.zeros(size)
        for _ in range(_MOST_SOLVES):
            factors = linalg.cho_factor(gram[np.ix_(active, active)], check_finite=False)
            amounts[:] = 0
            amounts[active] = linalg.cho_solve(factors, wanted[active], check_finite=False)
            # A limit takes part for as long as it holds its response down, or would be passed.
            needed = ~limit | np.where(active, amounts < 0, gram @ amounts > wanted)
            if np.array_equal(needed, active):
                break
            active = needed
        total = np.zeros(self.envelope.size)
        _add_up(wavelets, first, ends, amounts / norm, total)
        return self._low_passed(total - (self._slow @ total) @ self._slow) * self.envelope

    def without_drift(self, change: Floats) -> Floats:
        """`change` less the least that frees it of slow waves."""
        return self._cleared(change, len(self._slow_waves))

    def without_bow(self, values: Floats) -> Floats:
        """At rest, and with no bow in its displacement. Its other long periods stay."""
        return self._cleared(values, 5)

    def at_rest(self, values: Floats) -> Floats:
        """With the least change that ends it at zero velocity and displacement."""
        return self._cleared(values, 2)

    def _cleared(self, values: Floats, count: int) -> Floats:
        """Of the first `count` slow waves."""
        waves, overlaps = self._slow_waves[:count], self._slow_overlaps[:count, :count]
        amounts = np.linalg.lstsq(overlaps, waves @ values, rcond=1e-10)[0]
        return np.asarray(values - amounts @ waves * self.envelope**2)

    @cached_property
    def _slow_overlaps(self) -> Floats:
        return np.asarray(self._slow_waves * self.envelope**2 @ self._slow_waves.T)

    @cached_property
    def _slow_waves(self) -> Floats:
        """Weights for the last velocity, the last and the mean displacement, and slow cosines."""
        s = np.linspace(0, 1, self.envelope.size)
        count = min(int(2 * self.lowest_frequency * s.size * self.dt), _MOST_SLOW_WAVES)
        return np.vstack(
            [
                np.ones_like(s),
                s - 0.5,
                (s - 0.5) ** 2,
                np.cos(np.pi * np.outer(np.arange(1, count + 1), s)),
            ]
        )

    @cached_property
    def _slow(self) -> Floats:
        """The same under the envelope, made orthonormal."""
        shaped = self._low_passed((self._slow_waves * self.envelope)[:, ::-1])[:, ::-1]
        squares, axes = linalg.eigh(shaped @ shaped.T)
        kept = squares > 1e-10 * squares[-1]
        return np.ascontiguousarray((axes[:, kept] / np.sqrt(squares[kept])).T @ shaped)

    @cached_property
    def _smoothing(self) -> Floats:
        """α of each low-pass yₖ = yₖ₋₁ + α(xₖ − yₖ₋₁)."""
        return np.asarray(-np.expm1(-2 * np.pi * self.dt * np.array(self.high_cuts)))

    def _low_passed(self, values: Floats) -> Floats:
        for alpha in self._smoothing:
            values = np.asarray(signal.lfilter([alpha], [1, alpha - 1], values), dtype=np.float64)
        return values

    def _wavelets(self, demands: Demands) -> tuple[Integers, Integers, Floats]:
        """Each one's first sample, where each ends in one long array, and that array."""
        memory = _DECAY_TIMES / np.clip(-demands.pole.real, 1e-9, 2 * np.pi * min(self.high_cuts))
        last = np.minimum(np.ceil(demands.time / self.dt), self.envelope.size - 1).astype(np.int64)
        first = np.clip((demands.time - memory) / self.dt - 2, 0, last).astype(np.int64)
        ends = np.concatenate([[0], np.cumsum(last - first + 1)])
        wavelets = np.empty(ends[-1])
        _fill(
            demands.pole,
            demands.gain,
            demands.time,
            self.dt,
            self._smoothing,
            self.envelope,
            first,
            ends,
            wavelets,
        )
        return first, ends, wavelets


@kernel
def _fill(
    pole: ComplexVector,
    gain: ComplexVector,
    time: Vector,
    dt: float,
    smoothing: Vector,
    envelope: Vector,
    first: Indices,
    ends: Indices,
    wavelets: MutableVector,
) -> None:
    """A sample acts as a triangle, which is the second difference of three ramps.

    The two low-passes run backward in time here, as the transpose of a causal filter does.
    """
    for i in range(first.size):
        p, row = pole[i], wavelets[ends[i] : ends[i + 1]]
        scale, decay = -gain[i] / (p * p * dt), cmath.exp(p * dt)
        ringing = 3 + 30 / max(-p.real * dt, 1e-12)  # Past this it would turn denormal, and slow.
        weight, once, twice = 0j, 0.0, 0.0
        for back in range(row.size):
            k = row.size - 1 - back
            if back > 2:  # Once the whole triangle has passed, only free vibration is left.
                weight = weight * decay if back < ringing else 0j
            else:
                weight = 0j
                for shift, factor in ((-1, 1), (0, -2), (1, 1)):
                    z = p * max(time[i] - (first[i] + k + shift) * dt, 0.0)
                    weight += factor * scale * (cmath.exp(z) - 1 - z)
            once += smoothing[0] * (weight.imag * envelope[first[i] + k] - once)
            twice += smoothing[1] * (once - twice)
            row[k] = twice


@kernel
def _overlaps(
    wavelets: Vector,
    first: Indices,
    ends: Indices,
    slow: Matrix,
    gram: MutableMatrix,
    with_slow: MutableMatrix,
) -> None:
    for i in range(first.size):
        own, start = wavelets[ends[i] : ends[i + 1]], first[i]
        for j in range(i + 1):
            other = wavelets[ends[j] : ends[j + 1]]
            low, high = max(start, first[j]), min(start + own.size, first[j] + other.size)
            if low < high:
                product = np.dot(
                    own[low - start : high - start], other[low - first[j] : high - first[j]]
                )
                gram[i, j] = gram[j, i] = product
        for j in range(slow.shape[0]):
            with_slow[i, j] = np.dot(own, slow[j, start : start + own.size])


@kernel
def _add_up(
    wavelets: Vector, first: Indices, ends: Indices, amounts: Vector, total: MutableVector
) -> None:
    for i in range(first.size):
        own, there = wavelets[ends[i] : ends[i + 1]], total[first[i] :]
        for k in range(own.size):
            there[k] += amounts[i] * own[k]
