from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, special

from yure.arrays.layout import Layout, projected
from yure.arrays.recording import gather
from yure.diagnostics import InputError
from yure.record import Record
from yure.signal.windows import Trim

NOON = datetime(2020, 1, 1, 12, tzinfo=UTC)


def ground(times):
    return np.sin(2 * np.pi * 3 * times) + np.cos(2 * np.pi * 11.3 * times)


def sensor(start, dt=0.01, seconds=10, **details):
    times = start + np.arange(round(seconds / dt)) * dt
    return Record(ground(times) + 50, dt, start_time=NOON + timedelta(seconds=start), **details)


def codes(found):
    return {caution.code for caution in found.cautions}


@given(
    st.lists(
        st.tuples(st.integers(0, 3_000_000), st.sampled_from([0.004, 0.01, 0.02])),
        min_size=2,
        max_size=3,
    )
)
def test_records_of_any_start_and_step_come_out_at_the_same_instants(sensors):
    found = gather([sensor(start / 1e6, dt) for start, dt in sensors], start=1, end=5)
    starts, steps = zip(*sensors, strict=True)
    expected = ground(max(starts) / 1e6 + 1 + np.arange(found.npts) * max(steps))
    for row in found.values * found.scale:
        assert_allclose(row - row.mean(), expected - expected.mean(), atol=2e-3)
    assert codes(found) == ({"resampled"} if len(set(steps)) > 1 else set())


def test_only_the_shared_stretch_is_kept():
    assert gather([sensor(0), sensor(4), sensor(1, seconds=8)]).npts == 500
    with pytest.raises(InputError, match="do not overlap: they start 10 s apart"):
        gather([sensor(0), sensor(10)])


def test_records_that_may_not_belong_together_are_warned_of():
    untimed = Record(sensor(0).values, 0.01)
    assert codes(gather([untimed, untimed])) == set()
    assert codes(gather([sensor(0), untimed])) == {"start-times-missing"}
    assert codes(gather([sensor(0), sensor(0).scaled(100)])) == {"levels-differ"}
    assert codes(gather([sensor(0, azimuth=0), sensor(0, azimuth=90)])) == {"components-differ"}
    assert codes(gather([sensor(0, azimuth=359), sensor(0, azimuth=1)])) == set()


def test_the_limits_are_those_of_a_ring_and_of_a_lattice():
    turns = np.arange(24) * np.pi / 12
    ring = Layout(100 * np.column_stack([np.cos(turns), np.sin(turns)]))
    half_power = optimize.brentq(lambda x: special.j0(x) ** 2 - 0.5, 0, 2)
    assert ring.limits.resolution == pytest.approx(half_power / 100, rel=2e-3)

    line = Layout.of([(30 * n, 40 * n) for n in range(5)])
    half_power = optimize.brentq(lambda x: special.diric(x, 5) ** 2 - 0.5, 0, 1) / 50
    assert line.is_a_line
    assert vars(line.limits) == pytest.approx(
        {"resolution": half_power, "aliasing": (2 * np.pi / 50 - half_power) / 2}, rel=2e-3
    )


def test_degrees_become_metres_north_and_east_across_the_date_line():
    # A degree at the equator of WGS 84 is 110,574 m of latitude and 111,319 m of longitude.
    found = projected([(0, 179.995), (0.01, 179.995), (0, -179.995)])
    assert_allclose(found, [[0, 0], [1105.74, 0], [0, 1113.19]], atol=0.01)
    with pytest.raises(InputError, match="Number 2 is over 1,000 km"):
        projected([(35, 139), (-35, -41)])


def test_records_without_clocks_that_were_trimmed_apart_stay_in_step():
    record = Record(np.random.default_rng(0).standard_normal(500), 0.01)
    shared = gather([record, Trim(0.7).apply(record)])
    assert shared.values[0] == pytest.approx(shared.values[1])
    assert (shared.npts, shared.cautions) == (430, ())
