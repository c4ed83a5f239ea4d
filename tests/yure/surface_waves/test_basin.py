import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.sections import spectral_elements
from tests.support.valleys import ROCK, SEDIMENT, boundary_elements, cosine, cosine_valley
from tests.support.verification import agree, verifies, within
from tests.support.waves import convolved, haskell, misfit
from yure.fdm.grid import Grid
from yure.fdm.medium import DepthGrid, Medium
from yure.fdm.run import simulate
from yure.fdm.simulation import Simulation
from yure.fdm.sources import plane_wave
from yure.fdm.stencil import VY
from yure.fdm.time_functions import Ricker
from yure.record import Record
from yure.site.profile import Layer, Profile
from yure.surface_waves.basin import Basin, Interface, Material
from yure.surface_waves.basin_response import Section

X = np.linspace(-3000, 3000, 13)


def ratios(basin, hertz, x=X):
    return Section(basin, x).amplification(np.array(hertz))


def level(depth):
    return Interface(np.zeros(1), np.array([depth]))


def worst(found, expected):
    return (np.abs(found - expected).max(axis=-1) / np.abs(expected).max(axis=-1)).max()


@verifies("basin-response", "boundary elements, for a cosine valley")
@pytest.mark.parametrize("angle", [0, 30])
@pytest.mark.parametrize("name", ["cosine", "cosine_q20", "cosine_complex_frequency"])
def test_the_cosine_valley_is_within_a_thousandth_of_boundary_elements(
    shared, reference, name, angle
):
    case = reference(f"basin/{name}.json")
    table = np.loadtxt(shared / "reference/basin" / case["table"], delimiter=",", skiprows=1)
    table = table[table[:, 1] == angle].reshape(4, -1, 6)
    sediment = Material(700, 2000, 0.5 / case["sediment"].get("qs", math.inf))
    hertz = table[:, 0, 0] + 1j * case["incident"].get("imaginary_frequency", 0)
    found = ratios(cosine_valley(angle, sediment), hertz, table[0, :, 2])
    within("ratio, of its peak", worst(found.ratio, (table[..., 4] + 1j * table[..., 5]) / 2), 1e-3)
    assert max(each.residual for each in found.solutions) < 0.01
    assert found.cautions == []


def test_a_semicircle_is_out_of_reach_and_says_so():
    turn = np.linspace(np.pi, 0, 101)
    basin = Basin((SEDIMENT, ROCK), (Interface(1000 * np.cos(turn), 1000 * np.sin(turn)),))
    assert [each.code for each in basin.cautions] == ["steep-slope"]
    assert [each.code for each in ratios(basin, [0.5]).cautions] == ["not-converged"]


def test_a_lopsided_valley_with_corners_and_a_grazing_wave():
    floor = Interface(np.array([5000, 5900, 6800, 8500.0]), np.array([0, 350, 300, 0.0]))
    basin, x = Basin((Material(500, 1800, 0.02), ROCK), (floor,), -75), np.linspace(4100, 9100, 21)
    assert worst(ratios(basin, [0.6], x).ratio[0], boundary_elements(basin, 0.6, x, 120)) < 0.01


@verifies("basin-response", "spectral elements, for oblique waves under several interfaces")
@pytest.mark.parametrize(
    ("speeds", "rims", "depths", "angle"),
    [
        pytest.param((300, 600, 1000), (0, 0, 0), (50, 150, 300), 40, id="three sediments"),
        pytest.param((900, 350), (60, 60), (60, 250), -30, id="under a stiff crust"),
        pytest.param((400, 2800), (20, 200), (120, 300), 60, id="over a slab beyond critical"),
        pytest.param((500,), (300,), (60,), 25, id="a buried ridge"),
    ],
)
def test_an_oblique_wave_under_several_interfaces_matches_spectral_elements(
    speeds, rims, depths, angle
):
    corners, x = np.array([-1500, -700, 500, 1500.0]), X / 2
    interfaces = tuple(
        Interface(corners, np.array([rim, depth, depth, rim], float))
        for rim, depth in zip(rims, depths, strict=True)
    )
    basin = Basin((*(Material(vs, 1900, 0.01) for vs in speeds), ROCK), interfaces, angle)
    found, expected = ratios(basin, [0.7], x), spectral_elements(basin, 0.7, x)
    within("ratio, of its peak", worst(found.ratio[0], expected), 0.01)
    assert worst(found.ratio_1d[0], expected) > 0.2


LAYERS = (Material(300, 1800, 0.03), Material(2500, 2200, 0.01), Material(1500, 2300, 0.005))


@verifies("basin-response", "Haskell's solution")
@pytest.mark.parametrize("angle", [0, 20, -60])
def test_flat_interfaces_are_haskells_solution(angle):
    hertz, slowness = np.array([0.1, 1.3, 8, 40]), np.sin(np.radians(angle)) / 1500
    column = []
    for height, each in zip([50, 70, None], LAYERS, strict=True):
        # An oblique wave is a vertical one of the same rigidity and another speed.
        modulus = each.density * each.vs**2 * (1 + 2j * each.damping)
        speed = (each.density / modulus - slowness**2) ** -0.5
        column.append((height, modulus / speed**2, speed))
    expected = haskell(2 * np.pi * hertz, column)[:, None] / 2
    expected = expected * np.exp(-2j * np.pi * slowness * np.outer(hertz, X))
    found = ratios(Basin(LAYERS, (level(50), level(120)), angle), hertz)
    agree("ratio", found.ratio, expected, 1e-9)
    assert found.ratio_1d == pytest.approx(expected, 1e-9)
    # A dimple of a millimetre takes the whole method to the same answer.
    dimpled = Basin(LAYERS, (level(50), cosine(400, 120.001, 120)), angle)
    assert ratios(dimpled, hertz[:2], X[6:7]).ratio == pytest.approx(expected[:2, 6:7], 1e-4)


@settings(max_examples=6)
@given(st.floats(-70, 70), st.floats(0.05, 0.7), st.floats(0.2, 0.8))
def test_interfaces_between_like_materials_change_nothing(angle, hertz, share):
    floor = cosine(2000, 500)
    interfaces = cosine(1200, 400 * share), floor, cosine(2500, 800, 600)
    split = ratios(Basin((SEDIMENT, SEDIMENT, ROCK, ROCK), interfaces, angle), [hertz])
    plain = ratios(cosine_valley(angle), [hertz])
    assert worst(np.abs(split.ratio), np.abs(plain.ratio)) < 2e-3


def test_the_ground_moves_as_one_at_no_frequency():
    assert ratios(cosine_valley(40), [0.0, 1e-5]).ratio == pytest.approx(1, abs=1e-3)


@verifies("fdm 2d-sh", "Yure's own `basin-response`, for a basin of two layers")
def test_seismograms_of_a_layered_basin_agree_with_finite_differences():
    materials = Material(500, 1800), Material(900, 2000), Material(1800, 2300)
    interfaces, x = (cosine(900, 150), cosine(1400, 420, 100)), np.linspace(-1800, 1800, 10)
    layers = [Layer(h, m.vs, m.density) for h, m in zip([1, 1, math.inf], materials, strict=True)]
    grids = tuple(DepthGrid(each.x, np.zeros(1), each.depth[:, None]) for each in interfaces)
    medium = Medium(Grid(20, 700, (-2400, 2400)), Profile(tuple(layers)), grids)
    source = plane_wave(medium, VY, 0.5, 600, Ricker(0.7, 2))
    simulation = Simulation(medium, (source,), np.column_stack([x, 0 * x, 0 * x]), 12)
    expected = simulate(simulation).traces[:, 0, ::8]

    dt, npts = 8 * simulation.dt, expected.shape[1]
    outcrop = Record(Ricker(0.7, 2 + 500 / 1800).moment(np.arange(npts) * dt), dt, "velocity")
    found = Section(Basin(materials, interfaces), x).seismograms(outcrop, npts, 2.1)
    within("RMS misfit", max(map(misfit, found.motion, expected)), 0.02)
    assert max(map(misfit, found.motion_1d, expected)) > 0.4


def test_an_oblique_wave_sweeps_past_and_its_spectrum_is_the_amplification():
    basin, x = cosine_valley(-35, Material(700, 2000, 0.03)), np.array([-2500, 300, 2500.0])
    t = np.arange(300) * 0.1
    outcrop = Record(Ricker(0.3, 5).moment(t), 0.1)
    found = Section(basin, x).seismograms(outcrop, t.size, 1.05)
    lag = 5000 * np.sin(np.radians(35)) / 2100
    assert found.motion_1d[0] == pytest.approx(Ricker(0.3, 5 + lag).moment(t), abs=1e-6)
    assert np.abs(found.motion[0, t < 1.5]).max() < 1e-3
    lines = [6, 12, 15]
    spectra = (np.fft.rfft(found.motion) / np.fft.rfft(outcrop.values))[:, lines].T
    hertz = np.array(lines) / 30
    expected = (
        ratios(basin, hertz, x).ratio * np.exp(2j * np.pi * hertz * basin.slowness * 2500)[:, None]
    )
    assert worst(spectra, expected) < 0.01


def test_flat_layers_carry_every_frequency_of_a_motion():
    basin = Basin((SEDIMENT, ROCK), (level(80),))
    values = np.pad(Ricker(6, 0.3).moment(np.arange(100) * 0.01), (0, 500))
    found = Section(basin, X[:1]).seismograms(Record(values, 0.01), 600, 1.0)
    column = [(80, 2000, 700), (None, 2400, 2100)]
    expected = convolved(values, 0.01, lambda omega: haskell(omega, column) / 2)
    assert misfit(found.motion[0], expected) < 1e-4
    assert found.cautions == []
    short = Section(basin, X[:1]).seismograms(Record(values[:66], 0.01), 66, 1.0)
    assert [each.code for each in short.cautions] == ["cut-short"]


def test_seismograms_do_not_depend_on_where_x_starts():
    outcrop, floor = Record(Ricker(0.15, 8).moment(np.arange(100) * 0.3), 0.3), cosine(2000, 500)
    near, far = (
        Section(Basin((SEDIMENT, ROCK), (Interface(floor.x + x, floor.depth),), 50), X[4:8] + x)
        .seismograms(outcrop, 100, 0.3)
        .motion
        for x in (0, 1.9e7)
    )
    assert far == pytest.approx(near, abs=1e-6)
