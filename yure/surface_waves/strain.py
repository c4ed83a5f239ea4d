"""The strain of a surface wave as it passes (Goto and others, eqs. 5 and 6)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from yure.diagnostics import Caution
from yure.progress import Progress, silent
from yure.surface_waves.band import BandSpectrum
from yure.surface_waves.dispersion import Modes
from yure.typing import Floats

_UNKNOWN_WARNED_ABOVE = 0.02


@dataclass(frozen=True)
class PhaseVelocity:
    """`speeds` (m/s) at increasing `frequencies` (Hz), joined by straight lines on log-log axes.

    The end values hold beyond them. `known` is the band that they can be trusted in.
    """

    frequencies: Floats
    speeds: Floats
    known: tuple[float, float] = (0.0, np.inf)

    @staticmethod
    def constant(speed: float) -> "PhaseVelocity":
        return PhaseVelocity(np.ones(1), np.array([speed]))

    @staticmethod
    def of_mode(modes: Modes, progress: Progress = silent) -> "PhaseVelocity":
        """Where the mode is cut off, at the half-space's speed, which it has at its cut-off."""
        (speeds,) = modes.phase_velocities(progress)
        exists = modes.frequencies[np.isfinite(speeds)]
        known = (exists.min(initial=np.inf), exists.max(initial=0))
        return PhaseVelocity(modes.frequencies, np.fmin(speeds, modes.guide.fastest), known)

    def __call__(self, hertz: Floats) -> Floats:
        return np.exp(np.interp(np.log(hertz), np.log(self.frequencies), np.log(self.speeds)))

    def cautions(self, spectrum: BandSpectrum) -> list[Caution]:
        power = np.abs(spectrum.of_quantity("velocity") / self(spectrum.hertz)) ** 2
        unknown = power[(spectrum.hertz < self.known[0]) | (spectrum.hertz > self.known[1])].sum()
        if unknown <= _UNKNOWN_WARNED_ABOVE * power.sum():
            return []
        message = (
            f"{unknown / power.sum():.0%} of the strain's power lies where the table ends or the "
            "mode is cut off. The last phase velocity was carried on there."
        )
        return [Caution("phase-velocity-extended", message)]


def strains(spectrum: BandSpectrum, speed: PhaseVelocity, distances: Floats) -> Iterator[Floats]:
    """For each distance D, the history of the relative displacement of two points that far apart
    along the wave's path, over D. At D = 0 it is the local strain.

    The sign is the paper's: at a constant speed c, local strain is +velocity/c.
    """
    wavenumber = 2 * np.pi * spectrum.hertz / speed(spectrum.hertz)
    local = 1j * wavenumber * spectrum.of_quantity("displacement")
    for distance in distances:
        yield spectrum.history(local * np.sinc(wavenumber * distance / (2 * np.pi)))
