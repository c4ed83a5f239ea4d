"""Motions in a column over the whole padded length: is the padding enough, and where to cut?"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import fft

from yure.diagnostics import Caution
from yure.progress import Progress
from yure.record import Record
from yure.site.analysis import Analysis
from yure.site.excitation import Excitation
from yure.site.waves import Column, Location, Solution
from yure.typing import Floats

_MOST_PADDING_GROWTH = 8
_PADDING_ALWAYS_ALLOWED = 2**17
_LEAST_SOFTENED_DAMPING = 0.02
_CYCLES_A_CUT_OFF_RINGS = 100

# Each of these is a share of a motion's peak.
_QUIET = 1e-4
_TAIL_KEPT_ABOVE = 1e-5
_WRAP_AROUND_WARNED_ABOVE = 2e-3
_PRECURSOR_WARNED_ABOVE = 0.05
_SPREAD_MATTERS_ABOVE = 0.01
_SPREAD_KEPT_ABOVE = 1e-3


def as_record(
    motion: Record, values: Floats, method: str, source: Location, location: Location
) -> Record:
    """What `motion` at `source` became at `location`."""
    return motion.derive(
        values,
        f"{method}: from the {source.wave_field} motion at {source.depth:g} m "
        f"to the {location.wave_field} motion at {location.depth:g} m",
        station=None,
        latitude=None,
        longitude=None,
        elevation=None,
    )


@dataclass(frozen=True)
class Histories:
    """`values` has a row for each location. `level` is the largest share of its peak in any row."""

    excitation: Excitation
    column: Column
    waves: Solution
    locations: tuple[Location, ...]
    values: list[Floats]
    level: Floats

    @classmethod
    def of(cls, excitation: Excitation, column: Column, locations: tuple[Location, ...]) -> Self:
        waves = excitation.waves(column)
        values = [excitation.history(waves.motion(location)) for location in locations]
        level = np.zeros(excitation.length)
        for history in values:
            size = np.abs(history)
            np.maximum(level, size / (size.max() or 1.0), out=level)
        return cls(excitation, column, waves, locations, values, level)

    @property
    def ringing(self) -> float:
        """What is left late in the padding, and so about what wraps around to the start."""
        zone = self.level[self.excitation.quiet_zone]
        return float(zone.max() if zone.size else self.level[-16:].max())

    def padded_until_quiet(self, progress: Progress) -> "Histories":
        """Double the padding until the column has stopped ringing, within reason."""
        npts = self.excitation.motion.npts
        padding = self.excitation.length - npts
        enough = _enough(padding)
        histories = self
        while histories.ringing > _QUIET and padding < enough:
            progress(1.0)
            padding *= 2
            longer = replace(self.excitation, length=fft.next_fast_len(npts + padding, real=True))
            histories = Histories.of(longer, self.column, self.locations)
        return histories

    @property
    def kept(self) -> range:
        """The samples of the input, and on until the ringing is gone."""
        audible = np.flatnonzero(self.level[: self.excitation.quiet_zone.stop] > _TAIL_KEPT_ABOVE)
        return range(max(self.excitation.motion.npts, audible.max(initial=0) + 1))

    def records(self, method: str) -> list[Record]:
        motion, source, kept = self.excitation.motion, self.excitation.source, self.kept
        motion = motion.later(kept.start * motion.dt)
        return [
            as_record(motion, np.roll(values, -kept.start)[: len(kept)], method, source, location)
            for values, location in zip(self.values, self.locations, strict=True)
        ]

    def cautions(self) -> list[Caution]:
        if self.ringing > _WRAP_AROUND_WARNED_ABOVE:
            return [_wrap_around(self.ringing)]
        early = self.level[self.excitation.quiet_zone.stop :].max(initial=0)
        deepest = max(location.depth for location in self.locations)
        if early > _PRECURSOR_WARNED_ABOVE and deepest > self.excitation.source.depth:
            message = (
                f"Below the input, motion of {early:.0%} of the peak comes before the record's "
                "first sample and is cut off. Put zeros before the record."
            )
            return [Caution("starts-before-record", message)]
        return []


class SpreadHistories(Histories):
    """Properties that jump between frequencies spread a motion both ways in time.

    To cut off what comes before the input would leave a false velocity, and so spoil long periods.
    """

    @property
    def kept(self) -> range:
        npts, length = self.excitation.motion.npts, self.excitation.length
        middle = (npts + length) // 2
        audible = np.flatnonzero(self.level > _SPREAD_KEPT_ABOVE)
        stop = max(npts, audible[audible < middle].max(initial=0) + 1)
        if self.level[middle:].max(initial=0) <= _SPREAD_MATTERS_ABOVE:
            return range(stop)
        return range(audible[audible >= middle].min() - length, stop)

    def cautions(self) -> list[Caution]:
        motion, length, cautions = self.excitation.motion, self.excitation.length, []
        middle, reach = (motion.npts + length) // 2, (length - motion.npts) // 16 + 1
        if (ringing := self.level[middle - reach : middle + reach].max()) > _SPREAD_MATTERS_ABOVE:
            cautions.append(_wrap_around(ringing))
        if lead := -self.kept.start:
            message = (
                f"This method is not causal: {self.level[-lead:].max():.0%} of the peak comes "
                f"before the input. To keep it, the output records start {lead * motion.dt:g} s "
                "before the input does."
            )
            cautions.append(Caution("starts-early", message))
        return cautions


def likely_fft_length(analysis: Analysis, npts: int, dt: float) -> int:
    """About where `Histories.padded_until_quiet` will end, for an estimate of its cost."""
    padding = analysis.first_fft_length(npts, dt) - npts
    if analysis.fft_length is not None or analysis.steps_in_time or analysis.by_frequency:
        return npts + padding
    cut_off = _CYCLES_A_CUT_OFF_RINGS / (analysis.max_frequency or math.inf)
    wanted = min(2 * max(_ringing_time(analysis), cut_off) / dt, _enough(padding))
    return npts + max(padding, int(wanted))


def _enough(padding: int) -> int:
    return max(padding * _MOST_PADDING_GROWTH, _PADDING_ALWAYS_ALLOWED)


def _ringing_time(analysis: Analysis) -> float:
    """Of the first mode above the input, taken as one layer: to damping and to the base it loses
    the same share on each way up and down."""
    source, mesh = analysis.input_location, analysis.mesh
    least = _LEAST_SOFTENED_DAMPING if analysis.iterates else 0
    column = analysis.column(np.ones(mesh.tops.size), analysis.small_strain_damping.clip(least))
    depth = np.array([source.depth])
    time, base = complex(column.travel_time(depth)[0]), mesh.layers[column.layers_at(depth)[0]]
    if not time.real:
        return 0.0
    contrast = mesh.densities.mean() * source.depth / time.real / (base.density * base.vs)
    reflection = 1 if source.wave_field == "within" else abs(1 - contrast) / (1 + contrast)
    loss = -math.pi * time.imag / time.real - math.log(max(reflection, _QUIET))
    return 2 * time.real * math.log(1 / _QUIET) / loss if loss else math.inf


def _wrap_around(ringing: float) -> Caution:
    return Caution(
        "wrap-around",
        f"At the end of the padding the column still rings at {ringing:.1%} of the peak, and that "
        "wraps around to the start. Add damping, or set a longer fft_length.",
    )
