import io

import numpy as np
import pytest
from obspy.io.sac import SACTrace

from tests.support.files import read


def sac(**header):
    trace = SACTrace(data=np.array([0, 2, -1], np.float32), delta=0.01, **header)
    trace.write(file := io.BytesIO(), byteorder="little")
    return file.getvalue()


@pytest.mark.parametrize(("from_up", "sign"), [(0, 1), (180, -1)])
def test_a_vertical_record_is_positive_upward_however_its_sensor_points(from_up, sign):
    (record,) = read(sac(cmpaz=0, cmpinc=from_up), unit="m/s").records
    assert (record.vertical, record.values.tolist()) == (True, [0, 2 * sign, -sign])


def test_version_7_is_read_without_its_footer():
    content = sac()
    content = content[:304] + b"\7" + content[305:] + np.ones(22).tobytes()
    assert read(content, unit="m/s").records[0].values.tolist() == [0, 2, -1]


def test_a_position_keeps_all_that_single_precision_holds():
    """Seven digits would put a longitude past 100 degrees on a grid of 9 m."""
    for longitude in np.random.default_rng(0).uniform(100, 180, 20):
        (record,) = read(sac(stla=35.681, stlo=longitude), unit="m/s").records
        assert np.float32(record.longitude) == np.float32(longitude)
        assert record.latitude == 35.681


def test_version_7_gives_the_position_in_double_precision():
    content, footer = sac(stla=35.68123456, stlo=139.76712345), np.zeros(22)
    footer[18:20] = 139.76712345, 35.68123456
    (record,) = read(content[:304] + b"\7" + content[305:] + footer.tobytes(), unit="m/s").records
    assert (record.latitude, record.longitude) == (35.68123456, 139.76712345)


def test_the_elevation_is_the_sensors_own():
    assert read(sac(stel=720, stdp=217.5), unit="m/s").records[0].elevation == 502.5
