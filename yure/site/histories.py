"""Motions in a column over the whole padded length: is the padding enough, and where to cut?"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from yure.diagnostics import Caution
from yure.progress import Progress
from yure.record import Record
from yure.site.excitation import Excitation
from yure.site.waves import Column, Location
from yure.typing import Floats

_MOST_PADDING_GROWTH = 8
_PADDING_ALWAYS_ALLOWED = 2**17

# Each of these is a share of a motion's peak.
_QUIET = 1e-4
_TAIL_KEPT_ABOVE = 1e-5
_WRAP_AROUND_WARNED_ABOVE = 2e-3
_PRECURSOR_WARNED_ABOVE = 0.05


@dataclass(frozen=True)
class Histories:
    """`values` has a row for each location. `level` is the largest share of its peak in any row."""

    excitation: Excitation
    column: Column
    locations: tuple[Location, ...]
    values: list[Floats]
    level: Floats

    @staticmethod
    def of(excitation: Excitation, column: Column, locations: tuple[Location, ...]) -> "Histories":
        waves = excitation.waves(column)
        values = [excitation.history(waves.motion(location)) for location in locations]
        level = np.zeros(excitation.length)
        for history in values:
            size = np.abs(history)
            np.maximum(level, size / (size.max() or 1.0), out=level)
        return Histories(excitation, column, locations, values, level)

    @property
    def ringing(self) -> float:
        """What is left late in the padding, and so about what wraps around to the start."""
        zone = self.level[self.excitation.quiet_zone]
        return float(zone.max() if zone.size else self.level[-16:].max())

    def padded_until_quiet(self, progress: Progress) -> "Histories":
        """Double the padding until the column has stopped ringing, within reason."""
        npts = self.excitation.motion.npts
        padding = self.excitation.length - npts
        enough = max(padding * _MOST_PADDING_GROWTH, _PADDING_ALWAYS_ALLOWED)
        histories = self
        while histories.ringing > _QUIET and padding < enough:
            progress(1.0)
            padding *= 2
            longer = replace(self.excitation, length=fft.next_fast_len(npts + padding, real=True))
            histories = Histories.of(longer, self.column, self.locations)
        return histories

    def records(self, method: str) -> list[Record]:
        """At least as long as the input, and on until the ringing is gone."""
        motion, source = self.excitation.motion, self.excitation.source
        audible = np.flatnonzero(self.level[: self.excitation.quiet_zone.stop] > _TAIL_KEPT_ABOVE)
        length = max(motion.npts, audible.max(initial=0) + 1)
        return [
            motion.derive(
                values[:length],
                f"{method}: from the {source.wave_field} motion at {source.depth:g} m "
                f"to the {location.wave_field} motion at {location.depth:g} m",
                station=None,
                latitude=None,
                longitude=None,
                elevation=None,
            )
            for values, location in zip(self.values, self.locations, strict=True)
        ]

    def cautions(self) -> list[Caution]:
        if self.ringing > _WRAP_AROUND_WARNED_ABOVE:
            message = (
                f"At the end of the padding the column still rings at {self.ringing:.1%} of the "
                "peak, and that wraps around to the start. Add damping, or set a longer fft_length."
            )
            return [Caution("wrap-around", message)]
        early = self.level[self.excitation.quiet_zone.stop :].max(initial=0)
        deepest = max(location.depth for location in self.locations)
        if early > _PRECURSOR_WARNED_ABOVE and deepest > self.excitation.source.depth:
            message = (
                f"Below the input, motion of {early:.0%} of the peak comes before the record's "
                "first sample and is cut off. Put zeros before the record."
            )
            return [Caution("starts-before-record", message)]
        return []
