"""NIED's K-NET and KiK-net ASCII: 17 header lines, then counts."""

import re
from collections.abc import Iterator
from datetime import timedelta

from yure.diagnostics import InputError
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
from yure.formats.numbers import NUMBER, header_number, quoted, samples, to_number
from yure.record import Record

SIGNATURE = re.compile(r"^Origin Time\s.*\n\s*Lat\.", re.MULTILINE)
KIKNET_CHANNELS = dict(zip("123456", ["NS1", "EW1", "UD1", "NS2", "EW2", "UD2"], strict=True))
"""KiK-net numbers its channels: the borehole's first, then the surface's."""

_LABEL_WIDTH = 18
_LAST_HEADER_LINE = re.compile(r"^Memo\.", re.MULTILINE)
_PRE_TRIGGER = timedelta(seconds=15)


def read(lines: Lines, intake: Intake) -> Iterator[Record]:
    header = {
        line[:_LABEL_WIDTH].strip(): line[_LABEL_WIDTH:].strip()
        for _, line in lines.until(_LAST_HEADER_LINE)
    }
    lines.line()
    rate = header_number(header.get("Sampling Freq(Hz)", "").removesuffix("Hz"), "sampling rate")
    duration = header_number(header.get("Duration Time(s)"), "duration")
    scale = re.fullmatch(rf"({NUMBER}) *\((.+)\) */ *({NUMBER})", header.get("Scale Factor", ""))
    if not scale or not to_number(scale[1]) or not to_number(scale[3]):
        raise InputError(
            f"The scale factor {quoted(header.get('Scale Factor', ''))} is unreadable."
        )
    if not (0 < rate < 1e7 and 0 < duration < 1e9):
        raise InputError(f"The header gives {rate:g} Hz for {duration:g} s.")
    intake.expect(npts := round(duration * rate))

    unit = intake.unit(header_unit(scale[2]))
    triggered = stated_time(header.get("Record Time", ""), intake, hours_ahead=JST)
    direction = header.get("Dir.", "")
    record = Record.from_unit(
        samples(lines, npts, intake)
        * (header_number(scale[1], "scale") / header_number(scale[3], "scale")),
        intake.dt(1 / rate),
        unit,
        station=header.get("Station Code") or None,
        latitude=coordinate(header.get("Station Lat."), 90),
        longitude=coordinate(header.get("Station Long."), 360),
        elevation=coordinate(header.get("Station Height(m)"), 9000),
        start_time=triggered and triggered - _PRE_TRIGGER,
        **orientation(KIKNET_CHANNELS.get(direction, direction.replace("-", ""))),
    )
    stated_peak = to_number(header.get("Max. Acc. (gal)", ""))
    yield intake.compare_peak(without_offset(record), stated_peak, "gal")
