"""NIED's CSV for K-NET and KiK-net: `#` lines of keys over values, then times and gal."""

import re
from collections.abc import Iterator
from itertools import pairwise

from yure.diagnostics import InputError
from yure.formats.agencies.knet import KIKNET_CHANNELS
from yure.formats.headers import (
    JST,
    coordinate,
    header_unit,
    orientation,
    stated_time,
    without_offset,
)
from yure.formats.intake import Intake
from yure.formats.lines import Lines
from yure.formats.numbers import header_number, quoted
from yure.formats.text.dialect import DELIMITERS, Dialect
from yure.formats.text.table import read_table
from yure.formats.timing import require_steps
from yure.record import Record

SIGNATURE = re.compile(r"^[ \t\"]*#K-NET CSV", re.MULTILINE)

_HEADINGS = re.compile(r"#Time\W+RelativeTime")
_CHANNEL = re.compile(r"(.+?) *\((.+)\)")


def read(lines: Lines, intake: Intake) -> Iterator[Record]:
    above = lines.until(_HEADINGS)
    if not lines:
        raise InputError("The headings #Time,RelativeTime(s),… are missing, or in another order.")
    heading_line = lines.line()
    lines.skip_blank()
    first_row = next(iter(lines), (0, ""))[1]
    table = read_table(lines, intake, titles=False)
    table.require_whole()
    rows = [row for _, line in above if (row := _cells(line))]
    # The event has a latitude and a longitude too, but the station's come later.
    header = {k: v for keys, values in pairwise(rows) for k, v in zip(keys, values, strict=False)}

    if "Code" not in header:
        raise InputError("The header has no station: its line #Code,Latitude,… is missing.")
    rate = header_number(header.get("SamplingFrequency(Hz)"), "sampling rate")
    duration = header_number(header.get("DurationTime(s)"), "duration")
    if not (0 < rate < 1e7 and 0 < duration < 1e9):
        raise InputError(f"The header gives {rate:g} Hz for {duration:g} s.")
    headings = _cells(heading_line)[2:]
    if table.columns[-len(headings) - 1 :] != tuple(range(1, len(headings) + 2)):
        raise InputError(f"The rows do not have the {len(headings)} channels that are headed.")
    times, *channels = table.values.T[-len(headings) - 1 :]
    require_steps(times, 1 / rate, round(duration * rate))
    # Unlike the ASCII files' `Record Time`, this is the first sample's.
    start = stated_time(table.dialect.cells(first_row)[0], intake, hours_ahead=JST)

    for heading, values in zip(headings, channels, strict=True):
        if not (channel := _CHANNEL.fullmatch(heading)):
            raise InputError(f"The heading {quoted(heading)} gives no unit.")
        component = KIKNET_CHANNELS.get(channel[1], channel[1].replace("-", ""))
        sensor = component[2:]  # In KiK-net, 1 is the borehole and 2 the surface.
        record = Record.from_unit(
            values,
            intake.dt(1 / rate),
            intake.unit(header_unit(channel[2])),
            station=header.get("Code"),
            latitude=coordinate(header.get("Latitude", "").replace(",", "."), 90),
            longitude=coordinate(header.get("Longitude", "").replace(",", "."), 360),
            elevation=coordinate(header.get(f"Height{sensor}(m)", "").replace(",", "."), 9000),
            start_time=start,
            **orientation(component),
        )
        # The header's offset is rounded to 0.1 gal, which is more than many records reach.
        yield without_offset(record)


def _cells(line: str) -> list[str]:
    """A program that changes the rows' delimiter may leave that of the header as it was."""
    delimiter = next((mark for mark in DELIMITERS if mark in line), ",")
    return [cell.lstrip("#") for cell in Dialect(delimiter).cells(line)]
