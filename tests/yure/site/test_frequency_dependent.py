from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.signals import shaking
from tests.support.sites import circular_psa, codes, on_rock, strata_example
from tests.support.verification import agree, verifies
from yure.record import Record
from yure.site.curves import Darendeli, HardinDrnevich, Tabulated, sampled
from yure.site.profile import Layer
from yure.site.response import site_response
from yure.site.waves import Location

METHOD = "frequency-dependent"
MOTION = Record(shaking(600, peak=4), 0.01, start_time=datetime(2020, 1, 1, tzinfo=UTC))


@verifies("site-response frequency-dependent", "Strata's example of 24 layers")
def test_the_strata_example(reference):
    case, motion, analysis = strata_example(reference, method=METHOD, tolerance=1e-4)
    response, expected = site_response(motion, analysis), case["expected"]["frequency_dependent"]
    psa = circular_psa(response.surface.values, 0.01, case["input"]["period"], 4096, 8)
    loose, tight = case["tolerance"]["strata"], case["tolerance"]["pystrata_converged"]
    converged = expected["pystrata_converged"]
    for by, theirs, allowed in (
        ("by Strata, stopped at a 2% change", expected["strata"], loose["frequency_dependent"]),
        ("by pyStrata, converged", converged, tight),
    ):
        peak = response.surface.peak, theirs["surface_peak_accel"], allowed["surface_peak_accel"]
        agree(f"peak acceleration {by}", *peak)
        agree(f"PSA {by}", psa, theirs["surface_psa"], allowed["psa"])
    agree(f"strain {by}", response.peak_strain, converged["peak_strain"], tight["peak_strain"])


@pytest.mark.parametrize(
    "source", [None, Location(7, "within"), Location(0), Location(30, "incident")]
)
def test_with_level_curves_it_is_the_equivalent_linear_method(source):
    level = Tabulated((1e-6, 0.1), (0.8, 0.8), (1e-6, 0.1), (0.03, 0.03))
    soil = Layer(9, 200, 1800, curves=level), Layer(6, 350, 2000, 0.02)
    outputs = Location(3.3), Location(15, "outcrop")
    analysis = on_rock(*soil, source=source, outputs=outputs, fft_length=2048, tolerance=1e-9)
    offset = replace(MOTION, values=MOTION.values + 0.1 * np.hanning(600))
    found, expected = (
        site_response(offset, each) for each in (replace(analysis, method=METHOD), analysis)
    )
    for name in "peak_acceleration", "peak_displacement", "peak_strain", "peak_stress", "damping":
        assert_allclose(getattr(found, name), getattr(expected, name), 1e-7, 1e-12)
    assert_allclose(*([each.peak for each in r.outputs] for r in (found, expected)), 1e-9)
    between_bins = analysis.input_location, outputs[0], np.array([0.123, 7.77])
    assert_allclose(*(r.column.transfer_function(*between_bins) for r in (found, expected)))


def test_a_formula_gives_what_a_fine_table_of_it_gives():
    formula, strains = Darendeli(15, mean_effective_stress=5e4), np.geomspace(1e-9, 0.1, 2000)
    ratio, damping = map(tuple, sampled(formula, strains))
    table = Tabulated(tuple(strains), ratio, tuple(strains), damping)
    found, expected = (
        site_response(MOTION, on_rock(Layer(8, 200, 1800, curves=each), method=METHOD))
        for each in (formula, table)
    )
    assert_allclose(found.peak_strain, expected.peak_strain, 1e-3)


def test_it_keeps_high_frequencies_and_what_comes_before_the_input():
    analysis = on_rock(Layer(20, 150, 1800, curves=HardinDrnevich(5e-4, 0.2, 0.02)), method=METHOD)
    strong = replace(MOTION, values=np.tile(MOTION.values[200:400], 3) * np.linspace(1, 0, 600))
    found = site_response(strong, analysis)
    uniform = site_response(strong, replace(analysis, method="equivalent-linear"))
    route = analysis.input_location, Location(0), np.linspace(20, 30, 50)
    ours, theirs = (np.abs(r.column.transfer_function(*route)).mean() for r in (found, uniform))
    assert ours > 2 * theirs

    assert "starts-early" in codes(found)
    assert found.surface.start_time == MOTION.start_time - timedelta(seconds=found.lead_in)
    hertz, first = np.fft.rfftfreq(found.fft_length, 0.01), round(found.lead_in / 0.01)
    ratio = found.column.transfer_function(*route[:2], hertz)
    whole = np.fft.irfft(np.fft.rfft(strong.values, found.fft_length) * ratio)
    assert first > 0
    apart = np.abs(found.surface.values[: first + 600] - whole[np.arange(-first, 600)])
    assert apart[:400].max() < 1e-3 * found.surface.peak  # Here the lost velocity is made up.
    assert apart[400:].max() < 1e-9
