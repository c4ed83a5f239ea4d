"""Smoothed amplitude spectra. Each window is divided by the sum of its weights; 0 Hz has none."""

import math
from dataclasses import dataclass

import numpy as np

from yure.compiled.kernel import Matrix, MutableMatrix, Vector, kernel
from yure.progress import Progress, silent
from yure.typing import Floats

_PAIRS_A_CALL = 50_000_000


@dataclass(frozen=True)
class KonnoOhmachi:
    """Amplitude under (sin z / z)⁴ with z = b·log₁₀(f/fc), over all frequencies."""

    b: float = 40.0

    def __call__(
        self, hertz: Floats, amplitude: Floats, centres: Floats, progress: Progress = silent
    ) -> Floats:
        z_centres = self.b * np.log10(centres)
        at_centres = np.array([z_centres, np.sin(z_centres), np.cos(z_centres)])
        sums = np.zeros((2, centres.size))
        stretch = max(_PAIRS_A_CALL // centres.size, 1)
        for start in range(1, hertz.size, stretch):
            progress(start / hertz.size)
            bins = slice(start, start + stretch)
            _konno_ohmachi_sums(self.b * np.log10(hertz[bins]), amplitude[bins], at_centres, sums)
        return np.asarray(sums[0] / sums[1])


@dataclass(frozen=True)
class Parzen:
    """Ohsaki's way: power under (sin z / z)⁴ with z = πuΔf/2 up to its first zero, then the root.

    u = 280/(151·bandwidth), with the bandwidth in Hz.
    """

    bandwidth: float

    def __call__(
        self, hertz: Floats, amplitude: Floats, centres: Floats, progress: Progress = silent
    ) -> Floats:
        smoothed, power = Unsmoothed()(hertz, amplitude, centres), amplitude**2
        width = 2 * 151 * self.bandwidth / 280
        for index, centre in enumerate(centres):
            progress(index / centres.size)
            first, last = np.searchsorted(hertz, [centre - width, centre + width])
            bins = slice(max(first, 1), last)
            weights = np.square(np.square(np.sinc((hertz[bins] - centre) / width)))
            if weights.sum() > 1e-12:
                smoothed[index] = math.sqrt(weights @ power[bins] / weights.sum())
        return smoothed


@dataclass(frozen=True)
class Unsmoothed:
    """Straight lines between the transform's own frequencies."""

    def __call__(
        self, hertz: Floats, amplitude: Floats, centres: Floats, progress: Progress = silent
    ) -> Floats:
        return np.interp(centres, hertz[1:], amplitude[1:])


Smoothing = KonnoOhmachi | Parzen | Unsmoothed


@kernel
def _konno_ohmachi_sums(
    z_bins: Vector, amplitude: Vector, centres: Matrix, sums: MutableMatrix
) -> None:
    for i in range(z_bins.size):
        z_bin, value = z_bins[i], amplitude[i]
        sine, cosine = math.sin(z_bin), math.cos(z_bin)
        for j in range(centres.shape[1]):
            z = z_bin - centres[0, j]
            # The sine of a difference, from sines that are each taken only once.
            ratio = (sine * centres[2, j] - cosine * centres[1, j]) / z
            weight = (ratio * ratio) * (ratio * ratio) if abs(z) > 1e-5 else 1.0
            sums[0, j] += weight * value
            sums[1, j] += weight
