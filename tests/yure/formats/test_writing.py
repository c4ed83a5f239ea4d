import io
import re
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import obspy
import pytest
from numpy.testing import assert_allclose

from tests.support.files import read
from tests.support.signals import shaking
from yure.diagnostics import InputError
from yure.formats.writing import write
from yure.record import Record
from yure.units import UNITS

START = datetime(2011, 3, 11, 5, 46, 23, 120000, tzinfo=UTC)
PRECISION = {"csv": 1e-15, "txt": 1e-15, "mseed": 1e-15, "at2": 1e-7, "sac": 1e-7}


def sample(quantity="acceleration", dt=0.005):
    return Record(
        shaking(333) + 0.3, dt, quantity, "神戸, 1995", "MYG004", "NS", 0.0, start_time=START
    )


@pytest.mark.parametrize("format", PRECISION)
@pytest.mark.parametrize(
    ("unit", "dt"), [("g", 0.005), ("gal", 1 / 128), ("kine", 0.03), ("mm", 1 / 60)]
)
def test_our_readers_read_back_what_is_written(format, unit, dt):
    record = sample(UNITS[unit].quantity, dt)
    hints = {"txt": {"unit": unit, "dt": dt}, "mseed": {"unit": unit}}.get(format, {})
    reading = read(b"".join(write(record, format, unit)), **hints)
    (found,) = reading.records
    assert (found.quantity, found.dt, reading.cautions) == (record.quantity, dt, ())
    assert_allclose(found.values, record.values, PRECISION[format])
    if format in ("mseed", "sac"):
        assert (found.start_time, found.azimuth) == (START, 0)


@pytest.mark.parametrize("format", ["mseed", "sac"])
def test_obspy_reads_them_too(format):
    (trace,) = obspy.read(io.BytesIO(b"".join(write(sample(), format, "gal"))))
    assert_allclose(trace.data, 100 * sample().values, PRECISION[format])
    assert (trace.stats.sampling_rate, trace.stats.starttime) == (200, obspy.UTCDateTime(START))


def test_bare_formats_hold_nothing_but_the_samples():
    assert_allclose(np.load(io.BytesIO(b"".join(write(sample(), "npy")))), sample().values, 0)
    assert_allclose(np.loadtxt(io.BytesIO(b"".join(write(sample(), "txt")))), sample().values, 0)


def test_at2_is_in_g_unless_told_otherwise():
    assert b"IN UNITS OF G\nNPTS=    333, DT=  0.0050 SEC" in next(write(sample(), "at2"))


@pytest.mark.parametrize(("npts", "dt"), [(333, 1 / 128), (333, 1 / 60), (1_000_000, 0.01)])
def test_at2_has_the_header_that_strata_and_opensees_look_for(npts, dt):
    record = Record(np.ones(npts), dt, name='made with DT= 5 {"soft"')
    header = next(write(record, "at2")).decode()
    strata = re.search(r"NPTS=\s+(\d+), DT=\s+([0-9.]+) SEC,?", header.splitlines()[3])
    assert (int(strata[1]), float(strata[2])) == (npts, dt)
    # OpenSees's ReadSMDFile takes the word after the first DT=, in lines read as Tcl lists.
    words = header.split()
    assert float(words[words.index("DT=") + 1]) == dt
    assert not set(header) & set('{}"')


@pytest.mark.parametrize(
    ("station", "id"),
    [("NGNH31", ".NGNH.31.NS"), ("NGNH35", ".NGNH.35.NS"), ("14403", ".14403..NS")],
)
def test_miniseed_keeps_a_station_code_of_six_characters(station, id):
    content = b"".join(write(replace(sample(), station=station), "mseed"))
    assert obspy.read(io.BytesIO(content))[0].id == id
    assert read(content, unit="m/s2").records[0].station == station


@pytest.mark.parametrize(("component", "azimuth"), [("90 Deg", 90), ("N28W", 332)])
def test_miniseed_keeps_a_direction_whose_name_is_too_long(component, azimuth):
    content = b"".join(write(replace(sample(), component=component, azimuth=azimuth), "mseed"))
    assert read(content, unit="m/s2").records[0].azimuth == azimuth


def test_a_gap_or_a_cut_in_miniseed_is_named():
    def miniseed(*starts):
        traces = [
            obspy.Trace(
                np.arange(3000, dtype=np.int32) ** 2,
                {"delta": 0.01, "starttime": obspy.UTCDateTime(1e9 + start)},
            )
            for start in starts
        ]
        obspy.Stream(traces).write(buffer := io.BytesIO(), format="MSEED", reclen=512)
        return buffer.getvalue()

    assert read(miniseed(30, 0)).records[0].npts == 6000
    with pytest.raises(InputError, match="gap"):
        read(miniseed(0, 31))
    with pytest.raises(InputError, match="truncated"):
        read(miniseed(0)[:-100])
