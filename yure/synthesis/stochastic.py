"""Boore's stochastic point source: windowed noise, shaped to an ω⁻² spectrum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from yure.diagnostics import Caution, InputError
from yure.progress import Progress
from yure.record import Record, Shape
from yure.synthesis.model import Model, cut_short_cautions
from yure.typing import Floats

# The window peaks at ε of its length and has fallen to η at its end. These two values, and that
# length being twice the duration, are from memory and unconfirmed.
_EPSILON, _ETA = 0.2, 0.05


def moment_of(magnitude: float) -> float:
    """In N·m, by Boore's constant. The 9.1 that others use gives 12% more."""
    return float(10 ** (1.5 * magnitude + 9.05))


@dataclass(frozen=True)
class PointSource(Model):
    """One horizontal component, all in SI. The defaults are for the western United States.

    `radiation` is the radiation coefficient times the share of one component. Spreading is 1/R out
    to `crossover_distance` and 1/√R beyond. Q is `q0`·f^`q_exponent`. `amplification` is
    frequencies and factors, joined on log-log axes.
    """

    moment: float
    distance: float
    stress_drop: float = 1e7
    vs: float = 3500.0
    density: float = 2800.0
    radiation: float = 0.55 / math.sqrt(2)
    q0: float = 180.0
    q_exponent: float = 0.45
    kappa: float = 0.04
    fmax: float | None = None
    crossover_distance: float = 40_000.0
    path_duration: float = 5e-5
    amplification: tuple[Sequence[float], Sequence[float]] | None = None

    @property
    def corner_frequency(self) -> float:
        return 0.49 * self.vs * math.cbrt(self.stress_drop / self.moment)

    @property
    def shaking_duration(self) -> float:
        return 1 / self.corner_frequency + self.path_duration * self.distance

    @property
    def onset(self) -> float:
        """Shaping the spectrum spreads the noise both ways in time, so it starts this late."""
        return 1.5 / self.corner_frequency + 10 * self.kappa

    @property
    def usual_duration(self) -> float:
        return 2 * self.onset + 4 * self.shaking_duration

    def fourier_amplitude(self, hertz: Floats) -> Floats:
        """Of acceleration, in m/s, at frequencies above zero."""
        at_source = 2 * self.radiation * self.moment / (4 * np.pi * self.density * self.vs**3)
        source = at_source * (2 * np.pi * hertz) ** 2 / (1 + (hertz / self.corner_frequency) ** 2)
        spreading = 1 / math.sqrt(self.distance * min(self.distance, self.crossover_distance))
        delay = self.distance / (self.vs * self.q0 * hertz**self.q_exponent) + self.kappa
        amplitude = source * spreading * np.exp(-np.pi * hertz * delay)
        if self.fmax:
            amplitude /= np.sqrt(1 + (hertz / self.fmax) ** 8)
        if self.amplification:
            amplitude *= np.exp(np.interp(np.log(hertz), *np.log(self.amplification)))
        return np.asarray(amplitude)

    def window(self, times: Floats) -> Floats:
        """From the onset, with a peak of 1."""
        b = -_EPSILON * math.log(_ETA) / (1 + _EPSILON * (math.log(_EPSILON) - 1))
        s = np.maximum(times, 0) / (2 * self.shaking_duration * _EPSILON)
        return np.asarray((s * np.exp(1 - s)) ** b)

    def review(self, shape: Shape) -> list[Caution]:
        if self.shaking_duration < 5 * shape.dt:
            raise InputError(
                f"The shaking lasts {self.shaking_duration:.2g} s, under five steps. "
                "Use a finer dt."
            )
        peak = 2 * self.shaking_duration * _EPSILON
        cautions = cut_short_cautions(
            float(self.window(np.array([max(shape.duration - self.onset, peak)]))[0]), shape
        )
        hertz = np.geomspace(1e-3, 10 * shape.nyquist, 500)
        energy = self.fourier_amplitude(hertz) ** 2 * hertz
        if energy[hertz > shape.nyquist].sum() > 0.05 * energy.sum():
            message = (
                f"Over 5% of the energy lies above {shape.nyquist:g} Hz and is left out. "
                "Use a finer dt."
            )
            cautions.append(Caution("energy-above-nyquist", message))
        if self.distance < 2 * (radius := 0.37 * self.vs / self.corner_frequency):
            message = (
                f"The source is about {2 * radius / 1000:.3g} km across, too large to be a point "
                "at this distance."
            )
            cautions.append(Caution("near-field", message))
        return cautions

    def sample(self, shape: Shape, random: np.random.Generator, progress: Progress) -> Record:
        # Always over the whole motion, so that the duration asked for changes only where it is cut.
        size = fft.next_fast_len(math.ceil(self.usual_duration / shape.dt), real=True)
        noise = random.standard_normal(size) * self.window(np.arange(size) * shape.dt - self.onset)
        spectrum = fft.rfft(noise)
        spectrum /= np.sqrt(np.mean(np.abs(spectrum) ** 2))
        spectrum *= np.pad(
            self.fourier_amplitude(np.arange(1, spectrum.size) / (size * shape.dt)), (1, 0)
        )
        values = np.pad(fft.irfft(spectrum, size) / shape.dt, (0, max(shape.npts - size, 0)))
        step = f"Drawn from Boore's point source of {self.moment:.4g} N·m at {self.distance:g} m"
        return Record(np.asarray(values[: shape.npts], dtype=np.float64), shape.dt, history=(step,))
