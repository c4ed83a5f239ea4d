"""The Fourier transform of a record within a band, which Goto and others work in throughout."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from yure.diagnostics import Caution, InputError
from yure.record import Record, Shape
from yure.typing import Complexes, Floats
from yure.units import Quantity

USUAL_BAND = (0.15, 10.0)
"""In Hz: what their corrected records hold."""

_DERIVATIVES: dict[Quantity, int] = {"displacement": 0, "velocity": 1, "acceleration": 2}
_RINGING_CYCLES = 30
"""A sharp edge rings. Zeros follow the record for this many cycles of the lowest frequency."""
_LEFT_OUT_WARNED_ABOVE = 0.1


def transform_length(shape: Shape, band: tuple[float, float], room: float = 0.0) -> int:
    """The samples in the transform, with `room` seconds of zeros or more. Refuses what cannot be
    transformed."""
    if shape.quantity not in _DERIVATIVES:
        raise InputError(
            "Counts have no unit. Give them one with the scale step of a record-processing job.",
            "motion",
        )
    if not 0 < band[0] < min(band[1], shape.nyquist):
        raise InputError(
            f"The band must start above 0, and below its end and {shape.nyquist:g} Hz, the "
            "Nyquist frequency.",
            "band",
        )
    zeros = max(shape.npts, math.ceil(max(_RINGING_CYCLES / band[0], room) / shape.dt))
    size = fft.next_fast_len(shape.npts + zeros, real=True)
    if (min(band[1], shape.nyquist) - band[0]) * size * shape.dt < 2:
        raise InputError("The band is too narrow for a record of this length.", "band")
    return size


@dataclass(frozen=True)
class BandSpectrum:
    """The spectrum of `record` at `hertz`, which start at line `first` of a transform of `size`."""

    record: Record
    hertz: Floats
    values: Complexes
    first: int
    size: int
    cautions: tuple[Caution, ...]

    @staticmethod
    def of(record: Record, band: tuple[float, float], room: float = 0.0) -> "BandSpectrum":
        size = transform_length(record.shape, band, room)
        hertz, values = np.arange(size // 2 + 1) / (size * record.dt), fft.rfft(record.values, size)
        kept = slice(int(hertz.searchsorted(band[0])), int(hertz.searchsorted(band[1], "right")))
        cautions = _left_out_cautions(record, hertz, values, kept) + _jump_cautions(record)
        return BandSpectrum(record, hertz[kept], values[kept], kept.start, size, cautions)

    def of_quantity(self, quantity: Quantity) -> Complexes:
        order = _DERIVATIVES[quantity] - _DERIVATIVES[self.record.quantity]
        return np.asarray(self.values * (2j * np.pi * self.hertz) ** order)

    def history(self, values: Complexes, margin: int = 0) -> Floats:
        """Of a spectrum at these frequencies: the record's samples, and `margin` on either side."""
        whole = fft.irfft(np.pad(values, (self.first, 0)), self.size)
        before, after = whole[self.size - margin :], whole[: self.record.npts + margin]
        return np.concatenate([before, after], dtype=np.float64)


def _left_out_cautions(
    record: Record, hertz: Floats, values: Complexes, kept: slice
) -> tuple[Caution, ...]:
    """Acceleration shows what lies above the band. Velocity shows what lies below it, down to a
    third of its edge: further down it is mostly baseline error."""
    near = slice(max(kept.start // 3, 1), kept.stop)
    power, order = np.abs(values / (record.peak or 1)) ** 2, _DERIVATIVES[record.quantity]
    below = power[near] * hertz[near] ** (2 * (1 - order))
    above = power[kept.start :] * hertz[kept.start :] ** (2 * (2 - order))
    shares = {
        "velocity's power lies below": (below[: kept.start - near.start].sum(), below.sum()),
        "acceleration's power lies above": (above[kept.stop - kept.start :].sum(), above.sum()),
    }
    return tuple(
        Caution("outside-band", f"{lost / whole:.0%} of the {what} the band, and is left out.")
        for what, (lost, whole) in shares.items()
        if lost > _LEFT_OUT_WARNED_ABOVE * whole
    )


def _jump_cautions(record: Record) -> tuple[Caution, ...]:
    """Beyond its ends a record is zero, so one that is cut off in full swing jumps there too."""
    steps = np.abs(np.diff(record.values, prepend=0, append=0))
    if record.quantity == "acceleration" or steps.max() <= 2 * np.sort(steps)[-4:][0]:
        return ()
    message = (
        f"The {record.quantity} jumps at {steps.argmax() * record.dt:g} s, which passes for a "
        "burst of high frequencies. Give the acceleration instead, or taper the record."
    )
    return (Caution("jump", message),)
