"""Put the components of one recording on one time axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yure.diagnostics import Caution, InputError
from yure.record import Record, Shape


@dataclass(frozen=True)
class Aligned:
    records: tuple[Record, ...]
    cautions: tuple[Caution, ...]


def common_length(records: Sequence[Shape], field: str | None = None) -> int:
    """The samples from the first start to the last end. Refuses records that cannot be aligned."""
    steps = [record.dt for record in records]
    if not math.isclose(min(steps), max(steps), rel_tol=1e-9):
        raise InputError(
            f"The time steps differ ({min(steps):g} and {max(steps):g} s). Bring them to one with "
            "the resample step of a record-processing job.",
            field,
        )
    leads = [round(delay) for delay in _delays(records)]
    ends = [lead + record.npts for lead, record in zip(leads, records, strict=True)]
    if max(leads) >= min(ends):
        raise InputError(
            f"The records do not overlap: they start {max(leads) * steps[0]:g} s apart.", field
        )
    return max(ends)


def align(records: Sequence[Record]) -> Aligned:
    """Pad with zeros to a common start and end. They are placed as by `start_delays`."""
    shapes = [record.shape for record in records]
    length, dt, delays = common_length(shapes), records[0].dt, _delays(shapes)
    leads = [round(delay) for delay in delays]
    ends = [lead + record.npts for lead, record in zip(leads, records, strict=True)]

    cautions = []
    slip = max(abs(delay - lead) for delay, lead in zip(delays, leads, strict=True))
    if slip > 0.05:
        cautions.append(
            Caution(
                "samples-staggered",
                f"The records' samples are {slip * dt:.2g} s out of step; the nearest were paired.",
            )
        )
    if max(leads) == 0 and min(ends) == length:
        return Aligned(tuple(records), tuple(cautions))

    cautions.append(
        Caution(
            "records-padded",
            f"The records start up to {max(leads) * dt:g} s and end up to "
            f"{(length - min(ends)) * dt:g} s apart; zeros fill the difference.",
        )
    )
    padded = (
        record.derive(
            np.pad(record.values, (lead, length - end)),
            "Padded with zeros to match the other records",
        ).later(-lead * dt)
        for record, lead, end in zip(records, leads, ends, strict=True)
    )
    return Aligned(tuple(padded), tuple(cautions))


def start_delays(records: Sequence[Shape]) -> list[float]:
    """How many seconds after the earliest each record starts.

    Unless all have a start time, the records that they were made from are taken to have started
    together. Stretches that then share no time were cut to be laid on each other.
    """
    starts = [record.start_time for record in records if record.start_time]
    if len(starts) == len(records):
        return [(start - min(starts)).total_seconds() for start in starts]
    offsets = [record.time_offset for record in records]
    if max(offsets) > min(record.time_offset + record.duration for record in records):
        return [0.0] * len(records)
    return [offset - min(offsets) for offset in offsets]


def horizontal_pair_cautions(first: Record | Shape, second: Record | Shape) -> list[Caution]:
    """Whatever speaks against these being two horizontals at right angles."""
    if first.vertical or second.vertical:
        reason = "one of them is vertical"
    elif (
        first.azimuth is not None
        and second.azimuth is not None
        and abs((first.azimuth - second.azimuth) % 180 - 90) > 2
    ):
        reason = f"their azimuths are {first.azimuth:g}° and {second.azimuth:g}°"
    elif (
        isinstance(first, Record)
        and isinstance(second, Record)
        and first.peak
        and np.array_equal(first.values, second.values)
    ):
        reason = "they hold the same samples"
    else:
        return []
    return [
        Caution(
            "not-a-horizontal-pair",
            f"The two records were taken as horizontals at right angles, but {reason}.",
        )
    ]


def _delays(records: Sequence[Shape]) -> list[float]:
    """How many steps after the earliest each record starts."""
    return [delay / records[0].dt for delay in start_delays(records)]
