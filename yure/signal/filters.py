"""Butterworth filters."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import signal

from yure.diagnostics import Caution, InputError
from yure.record import Record, Shape
from yure.signal.base import SingleStep
from yure.signal.calculus import Integrate
from yure.signal.rest import MOST_CHANGE, offset, offset_caution
from yure.typing import Floats

_DECAY_TIMES = 16
"""The ringing falls to e⁻¹⁶, about 1e-7, within the zeros that follow the record."""


@dataclass(frozen=True)
class Filter(SingleStep):
    """Remove what lies below `low_cut` and above `high_cut`, in Hz. Outside the record is zero.

    Each corner has `order` poles. A causal filter passes 1/√2 there. A zero-phase one runs forward
    and back, and so passes one half.
    """

    low_cut: float | None = None
    high_cut: float | None = None
    order: int = 4
    phase: Literal["zero-phase", "causal"] = "zero-phase"

    def shape_after(self, shape: Shape) -> Shape:
        for field, corner in ("low_cut", self.low_cut), ("high_cut", self.high_cut):
            if corner and not 1e-5 <= corner / shape.nyquist <= 0.999:
                raise InputError(
                    f"{corner:g} Hz is out of reach: a corner lies below the Nyquist frequency, "
                    f"{shape.nyquist:g} Hz, and above 1/100,000 of it.",
                    field,
                )
        return shape

    def working_length(self, shape: Shape) -> int:
        if self.phase == "causal":
            return shape.npts
        # The slowest pole, mirrored about a quarter of the sampling rate.
        margin = min(min(c, shape.nyquist - c) for c in (self.low_cut, self.high_cut) if c)
        decay = 2 * math.pi * margin * math.sin(math.pi / (2 * self.order))
        return shape.npts + math.ceil(_DECAY_TIMES / decay / shape.dt) + 8 * self.order

    def apply(self, record: Record) -> Record:
        sections = self._sections(record.dt)
        padded = np.pad(record.values, (0, self.working_length(record.shape) - record.npts))
        values = signal.sosfilt(sections, padded)
        if self.phase == "zero-phase":
            values = signal.sosfilt(sections, values[::-1])[::-1]
        band = [
            f"{word} {corner:g} Hz"
            for word, corner in (("above", self.low_cut), ("below", self.high_cut))
            if corner
        ]
        step = (
            f"Filtered to {' and '.join(band)}, by an order {self.order} {self.phase} Butterworth"
        )
        return record.derive(np.asarray(values[: record.npts], dtype=np.float64), step)

    def doubts(self, before: Record, after: Record) -> list[Caution]:
        # An offset ends in a step at each end, which either corner turns into a transient.
        size, what, peak = offset(before), "the filtered record", after.peak
        transient = abs(size) * (0.5 if self.phase == "zero-phase" else 1.0)
        is_causal_low_cut = self.low_cut and self.phase == "causal"
        if (
            is_causal_low_cut
            and after.quantity == "acceleration"
            and transient < MOST_CHANGE * peak
        ):
            # Its integrals come back to zero, so no later check for drift would find this.
            alone = self.apply(replace(before, values=np.full(before.npts, size)))
            what, peak = "its displacement", Integrate().twice(after).peak
            transient = Integrate().twice(alone).peak
        if transient <= MOST_CHANGE * peak or not peak:
            return []
        return [offset_caution(before, size, f"{what} by {transient / peak:.0%} of the peak")]

    def _sections(self, dt: float) -> Floats:
        corners: list[tuple[Literal["highpass", "lowpass"], float | None]]
        corners = [("highpass", self.low_cut), ("lowpass", self.high_cut)]
        return np.concatenate(
            [
                signal.butter(self.order, corner, kind, fs=1 / dt, output="sos")
                for kind, corner in corners
                if corner
            ]
        )
