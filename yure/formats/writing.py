"""A record as a file that other programs read."""

import io
import unicodedata
from collections.abc import Iterator
from typing import Literal

import numpy as np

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
    fields = (record.name, date, record.station, record.component)
    yield (
        "WRITTEN BY YURE IN THE PEER NGA FORMAT\n"
        f"{', '.join(_ascii(field).replace(',', ' ') for field in fields)}\n"
        f"{record.quantity.upper()} TIME SERIES IN UNITS OF {unit.upper()}\n"
        f"NPTS={record.npts:7d}, DT={np.format_float_positional(record.dt, min_digits=4):>8} SEC\n"
    ).encode()
    for _, part in _parts(values):
        # Three-digit exponents would not fit the field, and nothing that small is a motion.
        cells = [f"{value if abs(value) > 1e-98 else 0:15.7E}" for value in part]
        yield "".join("".join(cells[i : i + 5]) + "\n" for i in range(0, len(cells), 5)).encode()


def _seismogram(record: Record, values: Floats, unit: str, format: str) -> bytes:
    import obspy  # Slow to import, and most requests never need it.

    trace = obspy.Trace(values if format == "mseed" else values.astype(np.float32))
    trace.stats.delta = record.dt
    trace.stats.station = _code(record.station, 5 if format == "mseed" else 8)
    trace.stats.channel = _code(record.component, 3 if format == "mseed" else 8)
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


def _code(text: str | None, length: int) -> str:
    return "".join(filter(str.isalnum, _ascii(text)))[:length].upper()
