"""The strain of a surface wave as it passes (Goto and others, eqs. 5 and 6)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from yure.diagnostics import Caution
from yure.progress import Progress, silent
from yure.surface_waves.band import BandSpectrum
from yure.surface_waves.dispersion import Modes
from yure.typing import Floats

_UNKNOWN_WARNED_ABOVE = 0.02
_BAND_COST_WARNED_ABOVE = 0.09
_MOST_COMPARED = 16


@dataclass(frozen=True)
class PhaseVelocity:
    """`speeds` (m/s) at increasing `frequencies` (Hz), joined by straight lines on log-log axes.

    The end values hold beyond them. They can be trusted in the band `known`, where they are below
    `cut_off`.
    """

    frequencies: Floats
    speeds: Floats
    known: tuple[float, float] = (0.0, np.inf)
    cut_off: float = np.inf

    @staticmethod
    def constant(speed: float) -> "PhaseVelocity":
        return PhaseVelocity(np.ones(1), np.array([speed]))

    @staticmethod
    def of_mode(modes: Modes, progress: Progress = silent) -> "PhaseVelocity":
        """Where the mode is cut off, at the half-space's speed, which it has at its cut-off."""
        (speeds,), fastest = modes.phase_velocities(progress), modes.guide.fastest
        return PhaseVelocity(modes.frequencies, np.fmin(speeds, fastest), cut_off=fastest)

    def __call__(self, hertz: Floats) -> Floats:
        return np.exp(np.interp(np.log(hertz), np.log(self.frequencies), np.log(self.speeds)))

    def cautions(self, spectrum: BandSpectrum) -> list[Caution]:
        hertz, speeds = spectrum.hertz, self(spectrum.hertz)
        power = np.abs(spectrum.of_quantity("velocity") / speeds) ** 2
        is_cut_off = np.isclose(speeds, self.cut_off, rtol=1e-12)
        unknown = power[(hertz < self.known[0]) | (hertz > self.known[1]) | is_cut_off].sum()
        if unknown <= _UNKNOWN_WARNED_ABOVE * power.sum():
            return []
        message = (
            f"{unknown / power.sum():.0%} of the strain's power lies where the table ends or the "
            "mode is cut off. The last phase velocity was carried on there."
        )
        return [Caution("phase-velocity-extended", message)]


@dataclass(frozen=True)
class Strain:
    """`history` spans the record. `peak` and its `time` may lie outside that span: the record is
    the motion midway, and the wave passes one point before it and the other after."""

    history: Floats
    peak: float
    time: float


def strains(spectrum: BandSpectrum, speed: PhaseVelocity, distances: Floats) -> Iterator[Strain]:
    """For each distance D, the relative displacement of two points that far apart along the wave's
    path, over D. At D = 0 it is the local strain.

    The sign is the paper's: at a constant speed c, local strain is +velocity/c.
    """
    record, omega = spectrum.record, 2 * np.pi * spectrum.hertz
    wavenumber = omega / speed(spectrum.hertz)
    group_slowness = np.abs(np.diff(wavenumber) / np.diff(omega)).max(initial=0)
    local = 1j * wavenumber * spectrum.of_quantity("displacement")
    for distance in distances:
        crossing = math.ceil(distance * group_slowness / record.dt)
        margin = min(crossing, spectrum.size - record.npts) // 2
        mean = spectrum.history(local * np.sinc(wavenumber * distance / (2 * np.pi)), margin)
        at = int(np.abs(mean).argmax())
        yield Strain(mean[margin : margin + record.npts], abs(mean[at]), (at - margin) * record.dt)


def band_cautions(
    spectrum: BandSpectrum, speed: PhaseVelocity, distances: Floats, peaks: Floats
) -> list[Caution]:
    """Where the `peaks` at those `distances` would differ without the band's limits.

    Shares of power do not tell: strain follows velocity at a point, and displacement far apart.
    """
    if spectrum.whole is None or not peaks.all():
        return []
    ranks = np.linspace(0, distances.size - 1, _MOST_COMPARED).round().astype(np.int64)
    rows = distances.argsort()[np.unique(ranks)]
    wholes = np.array([each.peak for each in strains(spectrum.whole, speed, distances[rows])])
    changes = np.abs(peaks[rows] - wholes) / np.maximum(wholes, 1e-300)
    if changes.max() <= _BAND_COST_WARNED_ABOVE:
        return []
    worst, doubted = int(changes.argmax()), distances[rows][changes > _BAND_COST_WARNED_ABOVE]
    whole, low, high = spectrum.whole, spectrum.hertz[0], spectrum.hertz[-1]
    power = np.abs(whole.of_quantity("velocity") / speed(whole.hertz)) ** 2
    power *= np.sinc(whole.hertz * distances[rows[worst]] / speed(whole.hertz)) ** 2
    is_below = power[whole.hertz < low].sum() > power[whole.hertz > high].sum()
    message = (
        f"Motion {f'below {low:.2g}' if is_below else f'above {high:.2g}'} Hz is left out. With "
        f"it, the peak strain over {distances[rows[worst]]:g} m would be {wholes[worst]:.2g}, not "
        f"{peaks[rows[worst]]:.2g}; it matters at distances of {doubted[0]:g} to {doubted[-1]:g} "
        "m. Widen the band if the record can be trusted there."
    )
    return [Caution("outside-band", message)]
