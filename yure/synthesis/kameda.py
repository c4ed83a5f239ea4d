"""Kameda and Sugito's synthesis from an evolutionary spectrum.

The model function, the synthesis formula and the unit of α_m are from memory and unconfirmed.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yure.compiled.kernel import Matrix, MutableVector, kernel
from yure.diagnostics import Caution, InputError
from yure.progress import Progress
from yure.record import Record, Shape
from yure.synthesis.envelopes import rise_and_fall
from yure.synthesis.model import Model, cut_short_cautions

_FEWEST_CARRIERS = 100
_CARRIERS_A_CALL = 64


@dataclass(frozen=True)
class KamedaSugito(Model):
    """√G(t, 2πf) = α_m·s·exp(1 − s), with s = (t − t_s)/t_p and G one-sided, per rad/s.

    Each of `alpha_m` (m/s²·s^½), `t_p` and `t_s` (s) is given at `frequencies` (Hz) and joined by
    straight lines. There is nothing outside those frequencies.
    """

    frequencies: Sequence[float]
    alpha_m: Sequence[float]
    t_p: Sequence[float]
    t_s: Sequence[float]

    @property
    def usual_duration(self) -> float:
        return max(start + 6 * rise for start, rise in zip(self.t_s, self.t_p, strict=True))

    def carriers(self, shape: Shape) -> int:
        """Close enough that their sum does not repeat within twice the record."""
        width = self.frequencies[-1] - self.frequencies[0]
        return max(math.ceil(2 * shape.duration * width), _FEWEST_CARRIERS)

    def review(self, shape: Shape) -> list[Caution]:
        if self.frequencies[-1] > shape.nyquist:
            raise InputError(
                f"The Nyquist frequency is {shape.nyquist:g} Hz. Use a finer dt.", "frequencies"
            )
        left = rise_and_fall(
            np.maximum((shape.duration - np.array(self.t_s)) / np.array(self.t_p), 1)
        )
        return cut_short_cautions(
            float(np.max(left * self.alpha_m)) / (max(self.alpha_m) or 1), shape
        )

    def sample(self, shape: Shape, random: np.random.Generator, progress: Progress) -> Record:
        count = self.carriers(shape)
        edges, spacing = np.linspace(
            self.frequencies[0], self.frequencies[-1], count + 1, retstep=True
        )
        hertz = edges[:-1] + spacing / 2
        alpha, t_p, t_s = (
            np.interp(hertz, self.frequencies, each) for each in (self.alpha_m, self.t_p, self.t_s)
        )
        phase = random.uniform(0, 2 * np.pi, count)
        carriers = np.column_stack(
            [alpha * np.sqrt(4 * np.pi * spacing), 2 * np.pi * hertz, phase, t_p, t_s]
        )
        values = np.zeros(shape.npts)
        for first in range(0, count, _CARRIERS_A_CALL):
            progress(first / count)
            _add_carriers(carriers[first : first + _CARRIERS_A_CALL], shape.dt, values)
        return Record(
            values, shape.dt, history=("Drawn from Kameda and Sugito's evolutionary spectrum",)
        )


@kernel
def _add_carriers(carriers: Matrix, dt: float, values: MutableVector) -> None:
    for k in range(carriers.shape[0]):
        amplitude, omega, phase, t_p, t_s = carriers[k]
        first = math.ceil(t_s / dt)
        # The cosine and exp(1 − s) together are a geometric sequence.
        wave = amplitude * cmath.exp(
            complex(1 - (first * dt - t_s) / t_p, omega * first * dt + phase)
        )
        turn, rate = cmath.exp(complex(-dt / t_p, omega * dt)), 1 / t_p
        for i in range(first, min(values.size, first + int(60 * t_p / dt))):
            values[i] += (i * dt - t_s) * rate * wave.real
            wave *= turn
