"""How a source runs in time.

A force or a plane wave follows the shape itself. A moment's rate follows it, scaled to end at the
whole moment; but a Ricker wavelet has no area, so there the moment itself follows it.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, signal, special

from yure.diagnostics import InputError
from yure.typing import Floats

_MOST_SAMPLES = 50_000
_HIGH_CUT_POLES, _HIGH_CUT_SAMPLES, _HIGH_CUT_RINGS = 6, 50, 6
"""The filter's order, its samples in a period, and the periods that it rings for."""


@dataclass(frozen=True)
class Gaussian:
    sigma: float
    delay: float

    @property
    def end(self) -> float:
        return self.delay + 6 * self.sigma

    @property
    def spectrum(self) -> tuple[Floats, Floats]:
        """Evenly spaced frequencies, and the shape's amplitude at them to any scale."""
        cycles = np.linspace(0, 1, 500)
        return cycles / self.sigma, np.exp(-2 * (np.pi * cycles) ** 2)

    def integral(self, t: Floats) -> Floats:
        return self.sigma * math.sqrt(2 * math.pi) * self.moment(t)

    def moment(self, t: Floats) -> Floats:
        return np.asarray(special.ndtr((t - self.delay) / self.sigma))


@dataclass(frozen=True)
class Ricker:
    frequency: float
    delay: float

    @property
    def end(self) -> float:
        return self.delay + 1.6 / self.frequency

    @property
    def spectrum(self) -> tuple[Floats, Floats]:
        ratio = np.linspace(0, 5, 500)
        return ratio * self.frequency, ratio**2 * np.exp(-(ratio**2))

    def integral(self, t: Floats) -> Floats:
        return (t - self.delay) * np.exp(-self._square(t))

    def moment(self, t: Floats) -> Floats:
        return (1 - 2 * self._square(t)) * np.exp(-self._square(t))

    def _square(self, t: Floats) -> Floats:
        return np.square(np.pi * self.frequency * (t - self.delay))


@dataclass(frozen=True)
class Sampled:
    """Straight lines between `values`, the first of which is at `delay`, and zero outside."""

    values: Floats
    dt: float
    delay: float = 0.0

    @staticmethod
    def triangle(duration: float, delay: float = 0.0) -> "Sampled":
        return Sampled(np.array([0.0, 1.0, 0.0]), duration / 2, delay)

    @property
    def end(self) -> float:
        return self.delay + (self.values.size - 1) * self.dt

    @property
    def spectrum(self) -> tuple[Floats, Floats]:
        size = fft.next_fast_len(max(2 * self.values.size, 512))
        repeats = max(8192 // size, 1)
        cycles = np.arange(size * repeats) / size
        lines = np.tile(np.abs(fft.fft(self.values / np.abs(self.values).max(), size)), repeats)
        return cycles / self.dt, lines * np.sinc(cycles) ** 2

    def high_cut(self, frequency: float | None) -> "Sampled":
        """Through a causal Butterworth filter, which delays it by about 0.6 of that period."""
        if frequency is None:
            return self
        dt = 1 / (_HIGH_CUT_SAMPLES * frequency)
        count = math.ceil((self.end - self.delay) / dt) + _HIGH_CUT_RINGS * _HIGH_CUT_SAMPLES
        if count > _MOST_SAMPLES:
            raise InputError("The time function may last 994 periods of it at most.", "high_cut")
        means = np.diff(self.integral(self.delay + dt * (np.arange(count + 1) - 0.5))) / dt
        sections = signal.butter(_HIGH_CUT_POLES, frequency, fs=1 / dt, output="sos")
        return Sampled(np.asarray(signal.sosfilt(sections, means)), dt, self.delay)

    def integral(self, t: Floats) -> Floats:
        place = np.minimum(np.maximum((t - self.delay) / self.dt, 0), self.values.size - 1)
        index = np.minimum(place.astype(np.int64), self.values.size - 2)
        share, before = place - index, self.values[index]
        partial = share * (before + share / 2 * (self.values[index + 1] - before))
        return np.asarray(self._sums[index] + partial * self.dt)

    def moment(self, t: Floats) -> Floats:
        return self.integral(t) / self._area

    @cached_property
    def _sums(self) -> Floats:
        return np.append(0, np.cumsum(self.values[1:] + self.values[:-1]) * self.dt / 2)

    @cached_property
    def _area(self) -> float:
        if self._sums[-1] <= 1e-3 * np.abs(self._sums).max():
            raise InputError("A moment rate needs a positive area.", "time_function")
        return float(self._sums[-1])


TimeFunction = Gaussian | Ricker | Sampled
