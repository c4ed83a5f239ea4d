"""Phase and group velocity of Love and Rayleigh waves in flat elastic layers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from yure.diagnostics import Caution, InputError
from yure.progress import Progress, part, silent, stage
from yure.site.profile import Profile
from yure.surface_waves.branches import Branch, Wave, Waveguide
from yure.surface_waves.counting import STEP
from yure.typing import Floats, Integers

MOST_WAVELENGTHS = 100_000
"""Of the slowest S wave, from the surface down to the half-space."""


@dataclass(frozen=True)
class AiryPhase:
    """A minimum of group velocity: energy from a band of frequencies arrives together."""

    mode: int
    frequency: float
    phase_velocity: float
    group_velocity: float


@dataclass(frozen=True)
class Dispersion:
    """An entry for each mode at each frequency (Hz) where it exists, by mode and then frequency.

    `ellipticity` is a Rayleigh wave's horizontal over vertical motion at the surface, and is
    positive where that is retrograde.
    """

    mode: Integers
    frequency: Floats
    phase_velocity: Floats
    group_velocity: Floats
    ellipticity: Floats | None
    airy_phases: list[AiryPhase]
    cautions: list[Caution]


@dataclass(frozen=True)
class Modes:
    """Modes `numbers` at `frequencies` (Hz). At each frequency, mode 0 is the slowest."""

    guide: Waveguide
    frequencies: Floats
    numbers: Sequence[int] = (0,)

    def __post_init__(self) -> None:
        if not self.frequencies.min() > 0:
            raise InputError("A surface wave has a frequency above 0.", "frequencies")
        if min(self.numbers) < 0:
            raise InputError("The fundamental mode is number 0.", "modes")
        slowest = min(layer.vs for layer in self.guide.profile.layers)
        wavelengths = self.frequencies.max() * self.guide.profile.depth / slowest
        if wavelengths > MOST_WAVELENGTHS:
            raise InputError(
                f"At {self.frequencies.max():g} Hz the profile is {wavelengths:,.0f} wavelengths "
                f"deep, and the limit is {MOST_WAVELENGTHS:,}. Leave out its deepest layers.",
                "profile",
            )

    @property
    def seconds(self) -> float:
        """About what `dispersion` takes."""
        guide, seconds = self.guide, 0.0
        typical = self._omegas[:: self._omegas.size // 8 + 1] / guide.layers[:, 1].min()
        steps = np.mean([guide.steps(wavenumber) for wavenumber in typical])
        for branch in self._branches(silent):
            counts = 14 * branch.size + 7 * self._omegas.size
            if branch.number in self.numbers:
                counts += 12 * self._omegas.size + 1000 * (1 + branch.number)
            a_count = 4e-8 * len(guide.layers) + 1.2e-8 * (steps + branch.number)
            seconds += counts * a_count + 2e-3
        if guide.wave == "rayleigh":
            unskipped = typical.mean() * guide.profile.depth / STEP
            seconds += len(self.numbers) * self._omegas.size * unskipped * 6e-9
        return float(seconds)

    def phase_velocities(self, progress: Progress = silent) -> Floats:
        """A row for each mode and a column for each frequency. NaN is a mode that is cut off."""
        index, rank, _, speed = self._roots(self._branches(progress))
        speeds = np.full((max(self.numbers) + 1, self.frequencies.size), np.nan)
        speeds[rank, index] = speed
        return speeds[list(self.numbers)]

    def airy_phases(self, progress: Progress = silent) -> list[AiryPhase]:
        """Those from the lowest frequency to the highest, by mode and then frequency."""
        return self._airy_phases(self._branches(progress))

    def dispersion(self, progress: Progress = silent) -> Dispersion:
        branches = self._branches(stage(progress, 0, 0.9))
        index, rank, number, speed = self._roots(branches)
        frequency, wavenumber = self.frequencies[index], self._omegas[index] / speed
        group = np.empty(speed.size)
        for branch in branches:
            own = number == branch.number
            group[own] = branch.group_velocities(wavenumber[own], speed[own])
        airy_phases, ellipticity = self._airy_phases(branches), None
        if self.guide.wave == "rayleigh":
            ellipticity = self.guide.ellipticity(wavenumber, speed, stage(progress, 0.9, 1))
        cautions = self._absence_cautions(rank) + self._fold_cautions(branches)
        return Dispersion(rank, frequency, speed, group, ellipticity, airy_phases, cautions)

    @cached_property
    def _omegas(self) -> Floats:
        return 2 * np.pi * self.frequencies

    def _branches(self, progress: Progress) -> list[Branch]:
        """Those asked for and all below, since one that folds changes the numbers above it."""
        count, (lowest, highest) = max(self.numbers) + 1, (self._omegas.min(), self._omegas.max())
        reached = 0.0

        def onward(fraction: float) -> None:
            nonlocal reached
            progress(reached := max(reached, fraction))

        return [
            Branch(self.guide, number, lowest, highest, part(onward, number, count))
            for number in range(count)
        ]

    def _roots(self, branches: list[Branch]) -> tuple[Integers, Integers, Integers, Floats]:
        """The frequency's index, the mode, the branch and the phase velocity of each entry."""
        indices, speeds = zip(*(branch.crossings(self._omegas) for branch in branches), strict=True)
        number = np.repeat(np.arange(len(branches)), [each.size for each in indices])
        index, speed = np.concatenate(indices), np.concatenate(speeds)
        order = np.lexsort((speed, index))
        rank = np.empty_like(index)
        rank[order] = np.arange(order.size) - index[order].searchsorted(index[order])
        order = np.lexsort((self.frequencies[index], rank))
        order = order[np.isin(rank[order], self.numbers)]
        return index[order], rank[order], number[order], speed[order]

    def _airy_phases(self, branches: list[Branch]) -> list[AiryPhase]:
        found = [
            AiryPhase(number, wavenumber * speed / (2 * np.pi), speed, group)
            for number in set(self.numbers)
            for wavenumber, speed, group in np.transpose(branches[number].airy_phases).tolist()
            if self._omegas.min() <= wavenumber * speed <= self._omegas.max()
        ]
        return sorted(found, key=lambda each: (each.mode, each.frequency))

    def _absence_cautions(self, mode: Integers) -> list[Caution]:
        cautions = []
        if absent := sorted(set(self.numbers) - set(mode.tolist())):
            message = f"These modes exist at none of the frequencies: {str(absent)[1:-1]}."
            cautions.append(Caution("mode-absent", message))
        if self.guide.layers[:, 1].max() > self.guide.fastest:
            message = (
                "A layer is faster than the half-space. Waves that outrun the half-space's "
                f"{self.guide.fastest:g} m/s leak into it, and are not listed."
            )
            cautions.append(Caution("leaky-modes", message))
        return cautions

    def _fold_cautions(self, branches: list[Branch]) -> list[Caution]:
        return [
            Caution(
                "backward-wave",
                f"From {low / (2 * np.pi):.5g} to {high / (2 * np.pi):.5g} Hz the curve of mode "
                f"{branch.number} folds back. It has three phase velocities there, one with a "
                "negative group velocity, and each takes a mode number in order of speed.",
            )
            for branch in branches
            for low, high in branch.folds
            if low <= self._omegas.max() and high >= self._omegas.min()
        ]


def dispersion(
    profile: Profile,
    wave: Wave,
    frequencies: ArrayLike,
    modes: Sequence[int] = (0,),
    progress: Progress = silent,
) -> Dispersion:
    """The dispersion curves of `modes` at `frequencies` (Hz). Damping and curves are ignored."""
    hertz = np.unique(np.asarray(frequencies, dtype=np.float64))
    return Modes(Waveguide(profile, wave), hertz, modes).dispersion(progress)
