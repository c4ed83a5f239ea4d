"""Whether records are the components of one recording: one sensor, in one earthquake."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import combinations

from yure.diagnostics import Caution
from yure.record import Record

_METRES_A_DEGREE = 111_195.0
_FARTHEST_APART = 150.0
"""Metres. Headers round a position to as few as three decimals of a degree."""
_FARTHEST_ABOVE = 1.0
_MOST_UNEQUAL_LENGTHS = 0.1

_MARKS_IN_NAMES = {
    "PEER's record numbers": re.compile(r"(?<![A-Z])RSN_?([0-9]+)", re.IGNORECASE),
    "NIED's stations and times": re.compile(r"\b([A-Z]{3}[A-Z0-9][0-9]{12})\.(?:NS|EW|UD)"),
    "KiK-net's borehole (1) and surface (2)": re.compile(r"\.(?:NS|EW|UD)([12])\b"),
    "SEED's stations and locations": re.compile(
        r"(?<![A-Z0-9])[A-Z0-9]{2}\.([A-Z0-9]{3,7}\.[A-Z0-9]{0,2})\.[BEHS][GHLN][ENZ123]\b"
    ),
}
_SENSOR_IN_COMPONENT = re.compile(r"(?:NS|EW|UD)([12])|([BEHS][GHLN])[ENZ123]")


def sensor_cautions(records: Sequence[Record]) -> list[Caution]:
    """For records about to be combined as components. What is unknown is not held against them."""
    for first, second in combinations(records, 2):
        if reason := next(_differences(first, second), None):
            which = f" ({first.name}; {second.name})" if first.name != second.name else ""
            message = (
                f"Two records{which} were combined as components of one recording, but {reason}. "
                "Give the channels of one sensor in one earthquake."
            )
            return [Caution("different-sensors", message)]
    return []


def ratio_sensor_cautions(above: Sequence[Record], below: Sequence[Record]) -> list[Caution]:
    """H/V is of one sensor. Any other ratio is between two, and only each side need be of one."""
    is_h_over_v = len(below) == 1 and below[0].vertical and not any(a.vertical for a in above)
    if is_h_over_v and len(above) <= 2:
        return sensor_cautions([*above, *below])
    sides = filter(look_like_components, (above, below))
    return [caution for side in sides for caution in sensor_cautions(side)]


def look_like_components(records: Sequence[Record]) -> bool:
    """Whether each points its own way, as an ensemble's or an array's records do not."""
    ways = {
        "up" if each.vertical else None if each.azimuth is None else round(each.azimuth) % 180
        for each in records
    }
    return 2 <= len(ways) == len(records) <= 3 and None not in ways


def _differences(a: Record, b: Record) -> Iterator[str]:
    if a.station and b.station and not _is_one_station(a.station, b.station):
        yield f"their stations are {a.station} and {b.station}"
    if (apart := _distance(a, b)) > _FARTHEST_APART:
        yield f"their sensors are {apart:,.0f} m apart"
    if (
        a.elevation is not None
        and b.elevation is not None
        and abs(a.elevation - b.elevation) > _FARTHEST_ABOVE
    ):
        yield f"their sensors are at elevations of {a.elevation:g} and {b.elevation:g} m"
    ours, theirs = (_SENSOR_IN_COMPONENT.fullmatch(each.component or "") for each in (a, b))
    if ours and theirs and ours.groups() != theirs.groups():
        yield f"the channels {a.component} and {b.component} belong to two sensors"
    for what, mark in _MARKS_IN_NAMES.items():
        ours, theirs = mark.search(a.name), mark.search(b.name)
        if ours and theirs and ours[1] != theirs[1]:
            yield f"their names differ in {what}"
    if a.start_time and b.start_time:
        early = a if a.start_time < b.start_time else b
        if (delay := abs(a.start_time - b.start_time).total_seconds()) > early.shape.duration:
            yield f"one starts {delay:,.0f} s after the other, which has ended by then"
    elif _is_as_read(a) and _is_as_read(b) and not (a.station and b.station):
        yield from _differences_of_sampling(a, b)


def _differences_of_sampling(a: Record, b: Record) -> Iterator[str]:
    """All that is left to go by, where no header says where or when."""
    short, long = sorted([a.shape.duration, b.shape.duration])
    if not math.isclose(a.dt, b.dt, rel_tol=1e-6):
        yield f"their time steps are {a.dt:g} and {b.dt:g} s"
    if short < (1 - _MOST_UNEQUAL_LENGTHS) * long and not (a.vertical or b.vertical):
        yield f"they last {short:g} and {long:g} s, and no header ties them together"


def _is_as_read(record: Record) -> bool:
    """Processing may change the step or the length of one component and not another's."""
    return all(line.startswith(("Scaled", "Removed the mean")) for line in record.history)


def _is_one_station(a: str, b: str) -> bool:
    """Formats differ in case and punctuation, and some put the network first: CE-23837."""
    short, long = sorted((re.findall(r"\w+", each.casefold()) for each in (a, b)), key=len)
    return "".join(short) == "".join(long) or (len(long) == 2 and short == long[1:])


def _distance(a: Record, b: Record) -> float:
    if a.latitude is None or a.longitude is None or b.latitude is None or b.longitude is None:
        return 0.0
    east = ((a.longitude - b.longitude + 180) % 360 - 180) * math.cos(math.radians(a.latitude))
    return _METRES_A_DEGREE * math.hypot(a.latitude - b.latitude, east)
