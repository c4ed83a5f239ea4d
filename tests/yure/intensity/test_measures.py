"""The expected values are closed forms, or come from PySGM, eqsig and pyshindo."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.support.signals import shaking
from tests.support.verification import agree, verifies
from yure.intensity import jma
from yure.intensity.component import horizontal_si_value, measure
from yure.record import Record

T = np.arange(4000) * 0.01
TEN_CYCLES = Record(np.where(T < 9.999, np.sin(2 * np.pi * T), 0), 0.01)


@verifies("intensity-measures", "ten cycles of a sine: closed forms, PySGM and eqsig")
def test_ten_cycles_of_100_gal():
    found = measure(TEN_CYCLES)
    agree("Arias intensity and CAV", (found.arias, found.cav), (0.8009, 6.364), 1e-4)
    assert (found.duration_5_95, found.duration_5_75) == pytest.approx((9, 7), abs=1e-3)
    agree("spectrum intensities", (found.si_value, found.housner), (0.2558, 0.9234), 3e-4)
    assert (found.pga, found.pgv, found.pgd) == pytest.approx((1, 1 / np.pi, 5 / np.pi), 4e-4)
    assert [caution.code for caution in found.cautions] == ["drift"]

    intensity = jma.instrumental_intensity([TEN_CYCLES])
    assert (intensity.level, intensity.value) == pytest.approx((0.99890, 4.9390), 2e-5)
    assert (intensity.reported, intensity.jma_class) == (4.9, "5-")


def test_standardized_cav_counts_only_the_strong_seconds():
    weakened = Record(TEN_CYCLES.values * np.where(T < 4, 1, 0.24), 0.01)
    assert measure(weakened).standardized_cav == pytest.approx(4 * 2 / np.pi, 4e-4)


def test_a_low_cut_keeps_the_peaks_of_what_lies_above_it():
    found = measure(
        Record(np.exp(-(((T - 20) / 4) ** 2)) * np.cos(4 * np.pi * T), 0.01), low_cut=0.5
    )
    assert (found.pgv, found.pgd) == pytest.approx((1 / (4 * np.pi), 1 / (4 * np.pi) ** 2), 4e-3)


def test_the_intensity_filter():
    expected = [0.28227, 1.12341, 0.99637, 0.41005, 0.22350]
    assert_allclose(jma.intensity_filter(np.array([0.1, 0.5, 1, 5, 10])), expected, atol=5e-6)


@pytest.mark.parametrize(
    ("value", "reported", "name"),
    [
        (4.494, 4.4, "4"),
        (4.4951, 4.5, "5-"),
        (5.154, 5.1, "5+"),
        (6.496, 6.5, "7"),
        (-1.23, -1.3, "0"),
    ],
)
def test_intensity_is_rounded_before_it_is_classed(value, reported, name):
    intensity = jma.InstrumentalIntensity(10 ** ((value - 0.94) / 2) / 100)
    assert (intensity.reported, intensity.jma_class) == (reported, name)
    assert jma.reported_intensity(4.495) == 4.5


@verifies("intensity-measures", "a steady wave of 3 s")
@pytest.mark.parametrize("dt", [0.01, 0.005, 0.02])
def test_the_long_period_class_of_a_steady_three_second_wave(dt):
    found = jma.long_period_motion(
        [Record(0.1 * np.sin(2 * np.pi * np.arange(0, 120, dt) / 3), dt)]
    )
    agree("long-period Sva", found.sva.max(), 0.4797, 2e-4)
    assert (jma.LONG_PERIODS[found.sva.argmax()], found.jma_class) == (3.0, 2)


@given(st.integers(0, 35))
def test_vector_measures_do_not_depend_on_how_the_sensors_point(step):
    motion, angle = Record(shaking(300), 0.01), np.radians(5 * step)
    pair = [motion.scaled(np.cos(angle)), motion.scaled(np.sin(angle))]
    assert jma.instrumental_intensity(pair).value == pytest.approx(
        jma.instrumental_intensity([motion]).value
    )
    assert_allclose(jma.long_period_motion(pair).sva, jma.long_period_motion([motion]).sva)
    assert horizontal_si_value(*pair) == pytest.approx(measure(motion).si_value)
