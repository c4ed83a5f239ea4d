from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from obspy.signal import filter as obspy_filter
from obspy.signal.rotate import rotate_ne_rt
from scipy import signal

from tests.support.signals import shaking
from tests.support.verification import agree_to_peak, verifies
from yure.diagnostics import InputError
from yure.record import Record
from yure.signal.baseline import Baseline, Detrend
from yure.signal.calculus import Differentiate, Integrate
from yure.signal.combining import Rotate, Scale, Sum
from yure.signal.filters import Filter
from yure.signal.resampling import Resample
from yure.signal.seismograph import ApplySeismograph, RemoveSeismograph
from yure.signal.step import process, shapes_through
from yure.signal.windows import Pad, Taper, Trim

NOON = datetime(2020, 1, 1, 12, tzinfo=UTC)
MOTION = Record(shaking(), 0.01, start_time=NOON)
T = MOTION.times


def run(record, *steps):
    return process([record], steps).records[0]


def burst(hertz, t=T):
    return np.exp(-(((t - 10) / 2) ** 2)) * np.sin(2 * np.pi * hertz * t)


def test_trimming_and_padding_keep_every_sample_at_its_time():
    cut = run(MOTION, Trim(0.07, 0.29), Pad(0.02, 0.01))
    assert cut.values.tolist() == [0, 0, *MOTION.values[7:30], 0]
    assert cut.start_time == NOON + timedelta(seconds=0.05)
    assert len(cut.history) == 2


def test_the_taper_is_tukeys_window():
    ones = Record(np.ones(1001), 0.01)
    assert_allclose(run(ones, Taper(0.1)).values, signal.windows.tukey(1001, 0.2), atol=1e-12)
    assert run(ones, Taper(duration=2, ends="end")).values[[0, 900, 1000]] == pytest.approx(
        [1, 0.5, 0]
    )


@pytest.mark.parametrize("order", [0, 1, 5])
def test_detrending_is_a_least_squares_fit(order):
    values = MOTION.values + 3 + T**2
    expected = values - np.polyval(np.polyfit(T, values, order), T)
    assert_allclose(run(Record(values, 0.01), Detrend(order)).values, expected, atol=1e-8)


def test_an_offset_can_be_taken_from_before_the_event():
    assert run(Record(np.repeat([2.0, 7.0], 100), 0.01), Detrend(0, until=0.5)).values[
        -1
    ] == pytest.approx(5)


def test_the_baseline_step_takes_out_a_drift_and_leaves_the_motion():
    corrected = run(Record(burst(2) + 0.01 + 0.002 * T, 0.01), Baseline(3))
    assert_allclose(corrected.values, burst(2), atol=1e-6)


@verifies("record-processing", "ObsPy")
@pytest.mark.parametrize("phase", ["causal", "zero-phase"])
def test_filters_agree_with_obspy(phase):
    padded, options = (
        np.pad(MOTION.values, 20_000),
        {"df": 100, "corners": 3, "zerophase": phase != "causal"},
    )
    expected = obspy_filter.lowpass(obspy_filter.highpass(padded, 0.4, **options), 6, **options)
    found = run(MOTION, Filter(0.4, 6, 3, phase)).values
    agree_to_peak("filtered record", found, expected[20_000:-20_000], 1e-9)


@pytest.mark.parametrize(("phase", "gain"), [("causal", 0.5**0.5), ("zero-phase", 0.5)])
def test_the_gain_at_a_corner(phase, gain):
    filtered = run(Record(np.sin(4 * np.pi * T), 0.01), Filter(high_cut=2, phase=phase)).values
    assert np.sqrt(2 * np.mean(filtered[500:1500] ** 2)) == pytest.approx(gain, 1e-6)


@pytest.mark.parametrize(("domain", "allowed"), [("time", 2e-3), ("frequency", 1e-9)])
def test_calculus_on_a_gaussian(domain, allowed):
    bell = np.exp(-((T - 10) ** 2) * 9)
    slope = Record(-18 * (T - 10) * bell, 0.01)
    assert_allclose(run(slope, Integrate(domain)).values, bell, atol=allowed)
    assert_allclose(
        run(Record(bell, 0.01, "velocity"), Differentiate(domain)).values,
        slope.values,
        atol=allowed * 3,
    )


@pytest.mark.parametrize("domain", ["time", "frequency"])
def test_a_permanent_offset_survives_integration_and_is_pointed_out(domain):
    processed = process([Record(np.exp(-((T - 10) ** 2)), 0.01, "velocity")], [Integrate(domain)])
    assert processed.records[0].values[[0, -1]] == pytest.approx([0, np.pi**0.5])
    assert [caution.code for caution in processed.cautions] == ["drift"]
    assert_allclose(
        run(processed.records[0], Differentiate(domain)).values, np.exp(-((T - 10) ** 2)), atol=1e-4
    )


def test_a_drift_that_detrending_has_bent_into_a_bow_is_still_pointed_out():
    steps = [Detrend(), Integrate(), Integrate()]
    assert not process([Record(burst(1), 0.01)], steps).cautions
    assert {
        c.code for c in process([Record(burst(1) + 0.01 * (T > 12), 0.01)], steps).cautions
    } == {"drift"}


def test_a_low_cut_takes_out_what_would_drift():
    clean = run(Record(burst(3), 0.01), Integrate("frequency")).values
    found = run(
        Record(burst(3) + np.exp(-(((T - 10) / 2.5) ** 2)), 0.01), Integrate("frequency", 1.0)
    )
    assert_allclose(found.values, clean, atol=1e-6)


@verifies("record-processing", "the continuous signal")
@pytest.mark.parametrize("dt", [0.004, 0.005, 0.02, 1 / 64, 0.01])
def test_resampling_reproduces_the_continuous_signal(dt):
    found = run(Record(burst(19), 0.01), Resample(dt))
    assert found.dt == dt
    agree_to_peak("resampled record", found.values, burst(19, found.times), 3e-5)


def test_resampling_lets_nothing_alias():
    processed = process([Record(burst(27), 0.01)], [Resample(0.02)])
    assert processed.records[0].peak < 2e-5
    assert processed.cautions[0].code == "resampling-loss"


@verifies("record-processing", "ObsPy")
@pytest.mark.parametrize("swapped", [False, True])
def test_rotation_agrees_with_obspy_whatever_the_order(swapped):
    pair = [Record(shaking(seed=1), 0.01, azimuth=0.0), Record(shaking(seed=2), 0.01, azimuth=90.0)]
    found = process(pair[::-1] if swapped else pair, [Rotate(azimuth=30)]).records
    expected = rotate_ne_rt(pair[0].values, pair[1].values, 210)
    agree_to_peak("rotated pair", [each.values for each in found], expected, 1e-12)
    assert [each.azimuth for each in found] == [30, 120]


@given(st.floats(-360, 360), st.sampled_from([(None, None), (10.0, 100.0), (350.0, 260.0)]))
def test_an_angle_turns_the_first_toward_the_second(angle, azimuths):
    pair = [
        Record(np.array(values), 0.01, azimuth=a)
        for values, a in zip([[1.0, 0], [0, 1.0]], azimuths, strict=True)
    ]
    first, second = process(pair, [Rotate(angle=angle)]).records
    c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    assert_allclose([first.values, second.values], [[c, s], [-s, c]], atol=1e-12)


def test_a_sum_lines_its_terms_up_in_time():
    late = run(MOTION, Trim(5))
    (rest,) = process([MOTION, late], [Sum([1, -1])]).records
    assert_allclose(rest.values, np.where(T < 4.999, MOTION.values, 0))


def test_counts_can_be_given_a_unit():
    found = run(Record(np.array([0.0, 200]), 0.01, "counts"), Scale(0.5, unit="gal"))
    assert (found.quantity, found.peak) == ("acceleration", 1.0)


@verifies("record-processing", "SciPy's `lsim`")
@pytest.mark.parametrize("damping", [0.05, 0.7, 3.0])
def test_a_seismograph_follows_its_equation_and_can_be_removed(damping):
    omega, fine = 2 * np.pi / 0.8, np.arange(0, 20, 0.0005)
    ground = Record(burst(1.5), 0.01)
    trace = run(ground, ApplySeismograph(0.8, damping, 100))
    expected = signal.lsim(([100], [1, 2 * damping * omega, omega**2]), burst(1.5, fine), fine)[1][
        ::20
    ]
    agree_to_peak("seismograph trace", trace.values, expected, 1e-5)
    error = np.abs(run(trace, RemoveSeismograph(0.8, damping, 100)).values - ground.values)
    assert error[:-1].max() < 1e-5
    assert error[-1] < 1e-4  # The trace ends in mid-swing, and there its curvature is one-sided.


STEPS = [
    Trim(0.013, 0.5), Pad(0.1, 0.204), Taper(0.5), Detrend(2), Baseline(), Filter(0.5, 8),
    Integrate(), Integrate("frequency", 1), Differentiate("frequency"), Resample(0.015),
    Resample(0.004), Scale(-2), Rotate(angle=20), Sum(), ApplySeismograph(1, 0.7),
    RemoveSeismograph(1, 0.7),
]  # fmt: skip


@given(st.lists(st.sampled_from(STEPS), min_size=1, max_size=5), st.integers(2, 300))
def test_steps_that_pass_their_check_run_and_give_the_shapes_foreseen(steps, npts):
    pair = [
        Record(np.cos(np.arange(npts) * k), 0.01, azimuth=90.0 * k, start_time=NOON) for k in (1, 2)
    ]
    try:
        foreseen = shapes_through([each.shape for each in pair], steps)[-1]
    except InputError as error:
        assert error.field.startswith("steps/")  # noqa: PT017
        return
    found = process(pair, steps).records
    assert [(r.quantity, r.dt, r.npts, r.start_time) for r in found] == [
        (s.quantity, s.dt, s.npts, s.start_time) for s in foreseen
    ]
    assert len(found[0].history) == len(steps)
