"""Taiwan's Central Weather Administration: `#Key: value` lines, then time and three components."""

import re
from collections.abc import Iterator

from yure.diagnostics import InputError
from yure.formats.headers import coordinate, header_unit, keys_and_values, orientation, stated_time
from yure.formats.intake import Intake
from yure.formats.lines import Lines
from yure.formats.numbers import NUMBER, header_number, quoted, to_number
from yure.formats.text.table import read_table
from yure.formats.timing import require_steps
from yure.record import Record

SIGNATURE = re.compile(r"^# ?StationCode *:(?s:.*)^# ?DataSequence *:", re.MULTILINE)

_FIRST_ROW = re.compile(r'^[ \t"]*[0-9]+[.,]?[0-9]*[ \t,;"]+[-+.0-9]', re.MULTILINE)
_START = re.compile(r"StartTime *\((?:GMT|UTC)([-+][0-9]{1,2})?\)")


def read(lines: Lines, intake: Intake) -> Iterator[Record]:
    header = {k.lstrip("# "): v for k, v in keys_and_values(lines.until(_FIRST_ROW)).items()}
    rate = header_number(header.get("SampleRate(Hz)"), "sampling rate")
    if not 0 < rate < 1e7:
        raise InputError(f"The header's sampling rate is {rate:g} Hz.")
    unit = intake.unit(header_unit(re.split(r"\.? |\.$", header.get("AmplitudeUnit", ""))[0]))
    # Each component comes with the sign of its direction. The vertical is usually first.
    sequence = re.findall(r"(\w+) *\(([-+])\)", header.get("DataSequence", ""))
    table = read_table(lines, intake, titles=False)
    table.require_whole()
    if table.width != 1 + len(sequence):
        raise InputError(
            f"The rows have {table.width} values, which is not the DataSequence "
            f"{quoted(header.get('DataSequence', ''))}."
        )
    times, *channels = table.values.T
    require_steps(times, 1 / rate)
    length = to_number(header.get("RecordLength(sec)", ""))
    # The length may be rounded to whole seconds.
    if length and times.size / rate <= length - 1:
        raise InputError(
            f"The header promises {length:g} s but the file holds {times.size / rate:g}: "
            "it is truncated."
        )
    start = None
    for key, written in header.items():
        if zone := _START.fullmatch(key):
            start = stated_time(written, intake, hours_ahead=int(zone[1] or 0))

    for (component, sign), values in zip(sequence, channels, strict=True):
        direction = orientation(component)
        direction["vertical"] |= component == "U"
        record = Record.from_unit(
            values,
            intake.dt(1 / rate),
            unit,
            station=header.get("StationCode") or None,
            latitude=coordinate(header.get("StationLatitude(N)"), 90),
            longitude=coordinate(header.get("StationLongitude(E)"), 360),
            start_time=start,
            **direction,
        )
        if sign == "-":
            record = record.derive(
                -record.values, f"Inverted, because the file gives {component}(-)"
            )
        extremes = re.findall(NUMBER, header.get(f"AmplitudeMAX. {component}", ""))
        peak = max((abs(to_number(each) or 0) for each in extremes), default=None)
        yield intake.compare_peak(record, peak, unit)
