"""A record as a file that other programs read."""

import io
import re
import unicodedata
from collections.abc import Iterator
from typing import Literal

import numpy as np

from yure.formats.headers import INVERTED, orientation, points_down
from yure.record import Record
from yure.typing import Floats
from yure.units import factor_to_si

Format = Literal["csv", "at2", "mseed", "sac", "npy", "txt"]

SAC_MARK = "yure"
"""In KUSER0, it says that KUSER1 is the unit and that the samples need no correction."""

_PEER_UNITS = {"acceleration": "g", "velocity": "cm/s", "displacement": "cm", "counts": "counts"}
_ROWS_AT_A_TIME = 50_000


def usual_unit(record: Record, format: str) -> str:
    """SI, except in PEER's format, which programs read without looking at its header."""
    return _PEER_UNITS[record.quantity] if format == "at2" else record.unit


def values_in(record: Record, unit: str) -> Floats:
    return record.values / factor_to_si(unit, record.quantity)


def write(record: Record, format: Format, unit: str | None = None) -> Iterator[bytes]:
    """The file, piece by piece. A unit that does not fit is refused before the first piece."""
    unit = unit or usual_unit(record, format)
    values = values_in(record, unit)
    match format:
        case "csv":
            return _csv(record, values, unit)
        case "at2":
            return _at2(record, values, unit)
        case "txt":
            return ("".join(f"{v!r}\n" for v in part).encode() for _, part in _parts(values))
        case "npy":
            buffer = io.BytesIO()
            np.save(buffer, values)
            return iter([buffer.getvalue()])
        case "mseed" | "sac":
            return iter([_seismogram(record, values, unit, format)])


def _parts(values: Floats) -> Iterator[tuple[int, list[float]]]:
    for start in range(0, values.size, _ROWS_AT_A_TIME):
        yield start, values[start : start + _ROWS_AT_A_TIME].tolist()


def _csv(record: Record, values: Floats, unit: str) -> Iterator[bytes]:
    yield f"time (s),{record.quantity} ({unit})\r\n".encode()
    for start, part in _parts(values):
        rows = (f"{i * record.dt:.13g},{value!r}\r\n" for i, value in enumerate(part, start))
        yield "".join(rows).encode()


def _at2(record: Record, values: Floats, unit: str) -> Iterator[bytes]:
    date = f"{record.start_time:%m/%d/%Y}" if record.start_time else ""
    # OpenSees reads each line as a Tcl list, and takes the word after any DT= for the step.
    fields = (record.name, date, record.station, _component(record))
    title = ", ".join(re.sub(r'[,={}"\\]', " ", _ascii(field)) for field in fields)
    dt = np.format_float_positional(record.dt, min_digits=4)
    yield (
        "WRITTEN BY YURE IN THE PEER NGA FORMAT\n"
        f"{title}\n"
        f"{record.quantity.upper()} TIME SERIES IN UNITS OF {unit.upper()}\n"
        f"NPTS= {record.npts:6d}, DT= {dt:>7} SEC\n"
    ).encode()
    for _, part in _parts(values):
        # Three-digit exponents would not fit the field, and nothing that small is a motion.
        cells = [f"{value if abs(value) > 1e-98 else 0:15.7E}" for value in part]
        yield "".join("".join(cells[i : i + 5]) + "\n" for i in range(0, len(cells), 5)).encode()


def _seismogram(record: Record, values: Floats, unit: str, format: str) -> bytes:
    import obspy  # Slow to import, and most requests never need it.

    trace = obspy.Trace(values if format == "mseed" else values.astype(np.float32))
    trace.stats.delta = record.dt
    station, channel = _code(record.station), _code(_component(record))
    if format == "sac":
        trace.stats.station, trace.stats.channel = station[:8], channel[:8]
    else:
        trace.stats.station, trace.stats.location = _station_and_location(station)
        trace.stats.channel = channel if len(channel) <= 3 else _direction(record) or channel[:3]
    if record.start_time:
        trace.stats.starttime = obspy.UTCDateTime(record.start_time)
    if format == "sac":
        header = {
            "kuser0": SAC_MARK,
            "kuser1": unit,
            "stla": record.latitude,
            "stlo": record.longitude,
            "stel": record.elevation,
            "cmpaz": record.azimuth,
            "cmpinc": 0.0 if record.vertical else None if record.azimuth is None else 90.0,
        }
        trace.stats.sac = {key: value for key, value in header.items() if value is not None}
    buffer = io.BytesIO()
    trace.write(buffer, format=format.upper())
    return buffer.getvalue()


def _ascii(text: str | None) -> str:
    plain = unicodedata.normalize("NFKD", text or "").encode("ascii", "ignore").decode()
    return "".join(character for character in plain if character.isprintable())


def _code(text: str | None) -> str:
    return "".join(filter(str.isalnum, _ascii(text))).upper()


def _component(record: Record) -> str | None:
    """A channel that was turned over on reading must not be turned again."""
    says_up = orientation(record.component)["vertical"] and not points_down(record.component)
    return "UP" if INVERTED in record.history and not says_up else record.component


def _station_and_location(code: str) -> tuple[str, str]:
    """miniSEED holds five characters of a station's code, and NIED's have six.

    The last two go to the location, as ObsPy's reader of K-NET files puts them.
    """
    return (code, "") if len(code) <= 5 else (code[:-2][:5], code[-2:])


def _direction(record: Record) -> str | None:
    return (
        "UP" if record.vertical else None if record.azimuth is None else f"{record.azimuth:03.0f}"
    )
