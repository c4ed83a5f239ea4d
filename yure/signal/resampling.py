"""A new time step, without aliasing."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from scipy import signal

from yure.diagnostics import Caution, InputError
from yure.record import Record, Shape
from yure.signal.base import SingleStep

_LARGEST_TERM = 10_000
_STOP_BAND_DECIBELS = 100
_MOST_LOST = 0.05
_TRANSITION = 0.2
"""As a share of the lower Nyquist frequency."""


@dataclass(frozen=True)
class Resample(SingleStep):
    """By a polyphase Kaiser-window filter, which shifts nothing in time.

    Going coarser keeps up to 80% of the new Nyquist frequency, and nothing from 100%. Going finer
    keeps up to 90% of the old one, and passes through the old samples.
    """

    dt: float

    def shape_after(self, shape: Shape) -> Shape:
        up, down = self._ratio(shape.dt)
        if (npts := (shape.npts - 1) * up // down + 1) < 2:
            raise InputError(f"The record is only {shape.duration:g} s long.", "dt")
        return replace(shape, dt=self.dt, npts=npts)

    def working_length(self, shape: Shape) -> int:
        return max(shape.npts, self.shape_after(shape).npts)

    def apply(self, record: Record) -> Record:
        up, down = self._ratio(record.dt)
        values, rate = record.values, max(up, down)
        if rate > 1:
            taps, beta = signal.kaiserord(_STOP_BAND_DECIBELS, _TRANSITION / rate)
            corner = (1 - _TRANSITION / 2 if down > up else 1) / rate
            window = signal.firwin(taps | 1, corner, window=("kaiser", beta))
            # The end values go on outside the record, so that an offset makes no ripples.
            values = signal.resample_poly(values, up, down, window=window, padtype="edge")  # type: ignore[call-overload]
        step = f"Resampled from {record.dt:g} to {self.dt:g} s"
        return record.derive(values[: self.shape_after(record.shape).npts], step, dt=self.dt)

    def doubts(self, before: Record, after: Record) -> list[Caution]:
        if after.dt <= before.dt or not before.values.var():
            return []
        power, peak = 1 - after.values.var() / before.values.var(), 1 - after.peak / before.peak
        if max(power, abs(peak)) <= _MOST_LOST:
            return []
        message = (
            f"A step of {self.dt:g} s loses {max(power, 0):.0%} of the power, and changes the peak "
            f"by {-peak:+.0%}. Keep a finer step if high frequencies matter."
        )
        return [Caution("resampling-loss", message)]

    def _ratio(self, dt: float) -> tuple[int, int]:
        ratio = Fraction(dt / self.dt).limit_denominator(_LARGEST_TERM)
        if ratio.numerator > _LARGEST_TERM or not math.isclose(ratio, dt / self.dt, rel_tol=1e-7):
            raise InputError(
                f"The steps {dt:.10g} and {self.dt:.10g} s are not in a ratio of whole numbers up "
                f"to {_LARGEST_TERM:,}. Choose a step that is.",
                "dt",
            )
        return ratio.numerator, ratio.denominator
