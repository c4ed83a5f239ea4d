"""The smallest change of a record that moves chosen oscillator responses by chosen amounts.

A response at one moment is a weighted sum of the samples, and its weights are the oscillator's
impulse response run backward. So the change of least energy is a sum of those same weights: the
wavelets of Lilhanand and Tseng. Here energy is counted under an envelope, which keeps the change
where the motion is, and the change is kept clear of drift.
"""

import cmath
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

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
_MOST_SLOW_WAVES = 24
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


@dataclass(frozen=True)
class Adjuster:
    """For records with step `dt` and this `envelope`, which is zero at both ends.

    Changes hold nothing slower than `lowest_frequency`, and leave the ground at rest.
    """

    envelope: Floats
    dt: float
    lowest_frequency: float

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
        return np.asarray((total - (self._slow @ total) @ self._slow) * self.envelope)

    def without_drift(self, change: Floats) -> Floats:
        """`change` less the least that frees it of slow waves."""
        return self._cleared(change, self._slow_waves)

    def without_bow(self, values: Floats) -> Floats:
        """At rest, and with no bow in its displacement. Its other long periods stay."""
        return self._cleared(values, self._slow_waves[:5])

    def at_rest(self, values: Floats) -> Floats:
        """With the least change that ends it at zero velocity and displacement."""
        return self._cleared(values, self._slow_waves[:2])

    def _cleared(self, values: Floats, waves: Floats) -> Floats:
        shaped = waves * self.envelope**2
        amounts = np.linalg.lstsq(shaped @ waves.T, waves @ values, rcond=1e-10)[0]
        return np.asarray(values - amounts @ shaped)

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
        return np.ascontiguousarray(linalg.orth((self._slow_waves * self.envelope).T, rcond=1e-5).T)

    def _wavelets(self, demands: Demands) -> tuple[Integers, Integers, Floats]:
        """Each one's first sample, where each ends in one long array, and that array."""
        memory = _DECAY_TIMES / np.maximum(-demands.pole.real, 1e-9)
        last = np.minimum(np.ceil(demands.time / self.dt), self.envelope.size - 1).astype(np.int64)
        first = np.clip((demands.time - memory) / self.dt - 2, 0, last).astype(np.int64)
        ends = np.concatenate([[0], np.cumsum(last - first + 1)])
        wavelets = np.empty(ends[-1])
        _fill(
            demands.pole, demands.gain, demands.time, self.dt, self.envelope, first, ends, wavelets
        )
        return first, ends, wavelets


@kernel
def _fill(
    pole: ComplexVector,
    gain: ComplexVector,
    time: Vector,
    dt: float,
    envelope: Vector,
    first: Indices,
    ends: Indices,
    wavelets: MutableVector,
) -> None:
    """A sample acts as a triangle, which is the second difference of three ramps."""
    for i in range(first.size):
        p, row = pole[i], wavelets[ends[i] : ends[i + 1]]
        scale, decay = -gain[i] / (p * p * dt), cmath.exp(p * dt)
        weight = 0j
        for back in range(row.size):
            k = row.size - 1 - back
            if back > 2:  # Once the whole triangle has passed, only free vibration is left.
                weight *= decay
            else:
                weight = 0j
                for shift, factor in ((-1, 1), (0, -2), (1, 1)):
                    z = p * max(time[i] - (first[i] + k + shift) * dt, 0.0)
                    weight += factor * scale * (cmath.exp(z) - 1 - z)
            row[k] = weight.imag * envelope[first[i] + k]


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
