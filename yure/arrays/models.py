"""Models of the ground's power spectrum, and of how coherency falls with distance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yure.typing import Floats


@dataclass(frozen=True)
class HaradaSpectrum:
    """Harada and others' eq. 3: s0·ω²/ω_g³·exp(−(ω/ω_g)²), of velocity, two-sided and per rad/s.

    `s0` is in m²/s². The defaults are SMART-1's event 5.
    """

    s0: float = 0.142
    omega_g: float = 4.34

    def velocity(self, hertz: Floats) -> Floats:
        """One-sided and per Hz."""
        x = 2 * np.pi * hertz / self.omega_g
        return np.asarray(4 * np.pi * self.s0 / self.omega_g * x**2 * np.exp(-(x**2)))

    def displacement(self, hertz: Floats) -> Floats:
        """One-sided and per Hz, as for every spectrum here."""
        x = 2 * np.pi * hertz / self.omega_g
        return np.asarray(4 * np.pi * self.s0 / self.omega_g**3 * np.exp(-(x**2)))

    @property
    def band(self) -> tuple[float, float]:
        """In Hz: where the displacement's spectrum takes shape, and past which there is none."""
        return self.omega_g / (2 * math.pi), 6.5 * self.omega_g / (2 * math.pi)


@dataclass(frozen=True)
class CloughPenzien:
    """White acceleration of two-sided density `s0` per rad/s, through the ground's resonance
    (Kanai and Tajimi) and a filter that keeps displacement finite."""

    s0: float
    omega_g: float
    damping_g: float
    omega_f: float
    damping_f: float

    def displacement(self, hertz: Floats) -> Floats:
        omega = 2 * np.pi * hertz
        viscous = (2 * self.damping_g * self.omega_g * omega) ** 2
        ground = (self.omega_g**4 + viscous) / ((self.omega_g**2 - omega**2) ** 2 + viscous)
        low = (self.omega_f**2 - omega**2) ** 2 + (2 * self.damping_f * self.omega_f * omega) ** 2
        return np.asarray(4 * np.pi * self.s0 * ground / low)

    @property
    def band(self) -> tuple[float, float]:
        return min(self.omega_f, self.omega_g) / (2 * math.pi), math.inf


@dataclass(frozen=True)
class TabulatedSpectrum:
    """Acceleration's one-sided `power` per Hz, joined by straight lines, and zero outside."""

    frequencies: Sequence[float]
    power: Sequence[float]

    def displacement(self, hertz: Floats) -> Floats:
        power = np.interp(hertz, self.frequencies, self.power, left=0, right=0)
        return np.asarray(power / (2 * np.pi * np.maximum(hertz, self.frequencies[0])) ** 4)

    @property
    def band(self) -> tuple[float, float]:
        return self.frequencies[0], self.frequencies[-1]


Spectrum = HaradaSpectrum | CloughPenzien | TabulatedSpectrum


@dataclass(frozen=True)
class Harada:
    """Harada and others' eq. 4: exp(−ξ^a·ω^b/α), with ξ in m and ω in rad/s."""

    a: float = 0.55
    b: float = 0.18
    alpha: float = 130.0

    def __call__(self, distance: Floats, hertz: Floats) -> Floats:
        return _decay(distance**self.a * ((2 * np.pi * hertz) ** self.b / self.alpha))


@dataclass(frozen=True)
class HarichandranVanmarcke:
    """Two exponentials in distance, on a scale of k/√(1 + (f/f0)^b) metres."""

    a: float = 0.736
    alpha: float = 0.147
    k: float = 5210.0
    f0: float = 1.09
    b: float = 2.78

    def __call__(self, distance: Floats, hertz: Floats) -> Floats:
        scale = self.k / np.sqrt(1 + (hertz / self.f0) ** self.b)
        reach = distance * (2 * (1 - self.a + self.alpha * self.a) / scale)
        return self.a * _decay(reach / self.alpha) + (1 - self.a) * _decay(reach)


@dataclass(frozen=True)
class LucoWong:
    """exp(−(κωd)²), with κ in s/m."""

    kappa: float = 2.5e-4

    def __call__(self, distance: Floats, hertz: Floats) -> Floats:
        return _decay(distance**2 * (2 * np.pi * self.kappa * hertz) ** 2)


Coherency = Harada | HarichandranVanmarcke | LucoWong


def _decay(exponent: Floats) -> Floats:
    """Levels off at 1e-20, because numbers near underflow are slow to compute with."""
    return np.asarray(np.exp(-np.minimum(exponent, 46)))
