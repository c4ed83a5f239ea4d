"""Put the components of one recording on one time axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yure.diagnostics import Caution, InputError
from yure.record import Record


@dataclass(frozen=True)
class Aligned:
    records: tuple[Record, ...]
    cautions: tuple[Caution, ...]


def require_same_step(steps: Sequence[float], field: str | None = None) -> None:
    if not math.isclose(min(steps), max(steps), rel_tol=1e-9):
        raise InputError(
            f"The time steps differ ({min(steps):g} and {max(steps):g} s). Bring them to one with "
            "the resample step of a record-processing job.",
            field,
        )


def align(records: Sequence[Record]) -> Aligned:
    """Pad with zeros to a common start and end. Without start times, all start together."""
    require_same_step([record.dt for record in records])
    dt = records[0].dt
    starts = [record.start_time for record in records if record.start_time]
    delays = [0.0] * len(records)
    if len(starts) == len(records):
        delays = [(start - min(starts)).total_seconds() / dt for start in starts]
    leads = [round(delay) for delay in delays]
    ends = [lead + record.npts for lead, record in zip(leads, records, strict=True)]
    if max(leads) >= min(ends):
        raise InputError(
            f"The records do not overlap: their start times are {max(delays) * dt:g} s apart."
        )

    cautions = []
    slip = max(abs(delay - lead) for delay, lead in zip(delays, leads, strict=True))
    if slip > 0.05:
        cautions.append(
            Caution(
                "samples-staggered",
                f"The records' samples are {slip * dt:.2g} s out of step; the nearest were paired.",
            )
        )
    if max(leads) == 0 and min(ends) == max(ends):
        return Aligned(tuple(records), tuple(cautions))

    cautions.append(
        Caution(
            "records-padded",
            f"The records start up to {max(leads) * dt:g} s and end up to "
            f"{(max(ends) - min(ends)) * dt:g} s apart; zeros fill the difference.",
        )
    )
    padded = (
        record.derive(
            np.pad(record.values, (lead, max(ends) - end)),
            "Padded with zeros to match the other records",
            start_time=min(starts) if lead else record.start_time,
        )
        for record, lead, end in zip(records, leads, ends, strict=True)
    )
    return Aligned(tuple(padded), tuple(cautions))


def horizontal_pair_cautions(first: Record, second: Record) -> list[Caution]:
    """Whatever the headers say against these being two horizontals at right angles."""
    if first.vertical or second.vertical:
        reason = "one of them is vertical"
    elif (
        first.azimuth is not None
        and second.azimuth is not None
        and abs((first.azimuth - second.azimuth) % 180 - 90) > 2
    ):
        reason = f"their azimuths are {first.azimuth:g}° and {second.azimuth:g}°"
    else:
        return []
    return [
        Caution(
            "not-a-horizontal-pair",
            f"The two records were taken as horizontals at right angles, but {reason}.",
        )
    ]
