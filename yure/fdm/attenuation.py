"""How the ground loses energy: not at all, by Graves's factor, or with a Q that is constant."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from yure.fdm.stencil import MECHANISMS
from yure.typing import Complexes, Floats

_DECADES = 2
_INSET = 1.22
"""Of the outer mechanisms from the ends of the band, for the least ripple in Q."""


@dataclass(frozen=True)
class Graves:
    """Every field is multiplied by exp(−π f₀ dt/Qs) each step, so Q grows with frequency."""

    reference_frequency: float

    def factor(self, inverse_q: Floats, dt: float) -> Floats:
        return np.exp(-np.pi * self.reference_frequency * dt * inverse_q)


@dataclass(frozen=True)
class ConstantQ:
    """Relaxation mechanisms that hold Q level for two decades below `highest_frequency`.

    A layer's speeds are phase velocities at `reference_frequency`, as in Kjartansson's law. All
    layers share the mechanisms, which are fitted to `lowest_q`, where a misfit matters most.
    """

    reference_frequency: float
    highest_frequency: float
    lowest_q: float = math.inf

    def moduli(self, density: Floats, speed: Floats, inverse_q: Floats) -> tuple[Floats, Floats]:
        """At infinite frequency and at zero."""
        shape, inverse_q = self.shape(self._band), inverse_q[:, None]
        # The floor is for a layer below the grid, whose Q nothing has checked.
        level = np.maximum(np.mean(shape.imag - inverse_q * shape.real, axis=1), 0.01)
        strength = inverse_q[:, 0] / level
        wanted = (self._band / self.reference_frequency) ** (np.arctan(inverse_q) / np.pi)
        slowness = ((1 + strength[:, None] * shape) ** -0.5).real
        # An error in speed shifts the phase more, the higher the frequency.
        relaxed = density * (speed * np.average(wanted * slowness, 1, self._band)) ** 2
        return relaxed * (1 + strength), relaxed

    def shape(self, hertz: Floats) -> Complexes:
        """How a modulus goes from relaxed, at 0, to sudden, at 1."""
        return np.asarray(self._responses(hertz) @ self._weights)

    def coefficients(self, dt: float) -> Floats:
        """For each mechanism: what a step leaves of its memory, and what it adds."""
        half = np.pi * self._frequencies * dt
        return np.stack([(1 - half) / (1 + half), 2 * half * self._weights / (1 + half)], axis=1)

    @property
    def _band(self) -> Floats:
        return self.highest_frequency * np.logspace(-_DECADES, 0, 41)

    @property
    def _frequencies(self) -> Floats:
        return np.geomspace(self._band[0] * _INSET, self._band[-1] / _INSET, MECHANISMS)

    @cached_property
    def _weights(self) -> Floats:
        responses = self._responses(self._band)
        losses = responses.imag - responses.real / self.lowest_q
        weights = np.linalg.lstsq(losses, np.ones(self._band.size))[0]
        return np.asarray(weights / weights.sum())

    def _responses(self, hertz: Floats) -> Complexes:
        return np.asarray(1j * hertz[:, None] / (self._frequencies + 1j * hertz[:, None]))


Attenuation = Graves | ConstantQ | None
