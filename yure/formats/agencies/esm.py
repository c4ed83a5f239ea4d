"""The Engineering Strong-Motion database's ASCII: `KEY: value` lines, then one value a line."""

import re
from collections.abc import Iterator

from yure.formats.headers import coordinate, header_unit, keys_and_values, orientation, stated_time
from yure.formats.intake import Intake, NotARecordError
from yure.formats.lines import Lines
from yure.formats.numbers import header_number, samples, to_number
from yure.record import Record

SIGNATURE = re.compile(r"^EVENT_NAME:", re.MULTILINE)

_FIRST_SAMPLE = re.compile(r"^[ \t]*[-+]?\.?[0-9][^:\n]*$", re.MULTILINE)


def read(lines: Lines, intake: Intake) -> Iterator[Record]:
    header = keys_and_values(lines.until(_FIRST_SAMPLE))
    if "SPECTRUM" in header.get("DATA_TYPE", "").upper():
        raise NotARecordError("This ESM file holds a response spectrum, not a time series.")
    intake.expect(npts := int(header_number(header.get("NDATA"), "NDATA")))
    unit = intake.unit(header_unit(header.get("UNITS", "")))
    start = header.get("DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS", "")
    elevation = coordinate(header.get("STATION_ELEVATION_M"), 9000)
    buried = coordinate(header.get("SENSOR_DEPTH_M"), 9000) or 0.0
    record = Record.from_unit(
        samples(lines, npts, intake),
        intake.dt(header_number(header.get("SAMPLING_INTERVAL_S"), "SAMPLING_INTERVAL_S")),
        unit,
        station=header.get("STATION_CODE") or None,
        latitude=coordinate(header.get("STATION_LATITUDE_DEGREE"), 90),
        longitude=coordinate(header.get("STATION_LONGITUDE_DEGREE"), 360),
        elevation=None if elevation is None else elevation - buried,
        start_time=stated_time(start, intake),
        **orientation(header.get("STREAM")),
    )
    peak_key = {"cm/s2": "PGA_CM/S^2", "cm/s": "PGV_CM/S", "cm": "PGD_CM"}.get(unit, "")
    yield intake.compare_peak(record, to_number(header.get(peak_key, "")), unit)
