"""The vertical operator: its order, and its stability in any ground."""

import math
from dataclasses import replace

import numpy as np
import pytest

from yure.fdm.column import Column, Segment
from yure.fdm.grid import Grid
from yure.fdm.medium import DepthGrid, Medium
from yure.fdm.simulation import Simulation
from yure.fdm.sources import Source
from yure.fdm.stencil import BX, BZ, C11, C13, C33, C55, FIELDS, REACH, VZ
from yure.fdm.time_functions import Ricker
from yure.fdm.wavefield import Wavefield
from yure.progress import silent
from yure.site.profile import Layer, Profile

SEGMENTS = Segment(0.4, 1), Segment(1.1, 2, True), Segment(2.7, 3), Segment(9.0, 9, True)
COLUMN = Column(SEGMENTS, 1.0, 48)
MOVING = slice(REACH, 40)


@pytest.mark.parametrize("power", [0, 1, 2])
def test_the_derivative_at_half_nodes_is_exact_for_quadratics(power):
    nodes, halves = COLUMN.depths
    found = COLUMN.derivatives[0] @ nodes**power
    np.testing.assert_allclose(found[MOVING], power * halves[MOVING] ** (power - 1), atol=1e-9)


@pytest.mark.parametrize("power", [1, 2])
def test_the_derivative_at_nodes_is_exact_for_quadratics_that_vanish_at_the_surface(power):
    column = replace(COLUMN, segments=SEGMENTS[1:])
    nodes, halves = column.depths
    found = column.derivatives[1] @ halves**power
    np.testing.assert_allclose(found[MOVING], power * nodes[MOVING] ** (power - 1), atol=1e-9)


def test_interpolation_keeps_to_one_side_of_an_interface():
    def kinked(z):
        return np.abs(z - 1.5) + 3 * np.abs(z - 13.2)

    z = np.linspace(0, 20, 301)
    for stagger, depths in enumerate(COLUMN.depths):
        indices, weights = COLUMN.lagrange(z, stagger, 4)
        np.testing.assert_allclose(np.vecdot(kinked(depths)[indices], weights), kinked(z))


def highest_frequency_a_step(simulation):
    """ω·dt of the shortest P-SV wave that the grid holds. Above 2 it grows."""
    grid, table = simulation.grid, simulation.material.table(simulation.dt, silent)
    k, zero = np.arange(REACH, grid.shape[2] - REACH), np.zeros(1, int)
    bx, bz, c11, c13, c33, c55 = (
        table.at(each, zero, zero, k).astype(float) for each in (BX, BZ, C11, C13, C33, C55)
    )
    ahead, behind = (
        grid.spacing * each.toarray()[np.ix_(k, k)] for each in grid.column.derivatives
    )
    whole, half = (each[k] for each in grid.column.weights)
    level = 7 / 3 * math.sqrt(grid.dimensions - 1) * np.eye(k.size)
    xx, zz, xz = (np.hstack(x) for x in ([level, 0 * level], [0 * level, behind], [ahead, -level]))
    stiffness = xx.T * whole @ (c11 * xx.T + c13 * zz.T).T + xz.T * (half * c55) @ xz
    stiffness += zz.T * whole @ (c13 * xx.T + c33 * zz.T).T
    scale = np.sqrt(np.concatenate([bx / whole, bz / half]))
    return math.sqrt(np.linalg.eigvalsh(scale[:, None] * stiffness * scale)[-1])


def drawn(seed):
    random, layers = np.random.default_rng(seed), []
    for thickness in *np.exp(random.uniform(-2.5, 3, random.integers(7))), math.inf:
        vs = math.exp(random.uniform(5, 8))
        density = 1500 + 400 * math.log(vs / 140)
        layers.append(Layer(thickness, vs, density, vp=max(1.7 * vs, random.choice([0, 1500]))))
    grid = Grid(1, 40, *[(0, 4)] * (seed % 3))
    force = Source.at((0, 0, 0), {VZ: 1}, Ricker(random.uniform(5, 300), 1))
    return Simulation(Medium(grid, Profile(tuple(layers))), (force,), np.zeros((0, 3)), 1)


@pytest.mark.parametrize("share", [None, 0.5, 0.97, 1 - 1e-9])
def test_any_layers_are_stable_at_any_step_up_to_the_limit(share):
    for seed in range(30):
        simulation = drawn(seed)
        limit = 6 / 7 / simulation.material.fastest / math.sqrt(simulation.grid.dimensions)
        simulation = replace(simulation, time_step=share and share * limit)
        assert highest_frequency_a_step(simulation) <= 2 + 1e-6, seed


@pytest.mark.parametrize("seed", range(12))
def test_noise_does_not_grow_in_a_rough_basin(seed):
    random = np.random.default_rng(seed)
    vs, x = random.uniform(300, 2500), np.linspace(0, 1500, 20)
    fill = Layer(1, vs, random.uniform(1300, 2300), vp=max(1.7 * vs, random.choice([0, 4500])))
    floor = DepthGrid(x, np.zeros(1), np.maximum(random.uniform(-200, 700, (x.size, 1)), 0))
    profile = Profile((fill, Layer(math.inf, 3000, 2700, vp=5200)))
    medium = Medium(Grid(100, 1500, (0, 1500), None, 4), profile, (floor,))
    force = Source.at((0, 0, 900), {VZ: 1}, Ricker(vs / 2000, 2))
    simulation = Simulation(medium, (force,), np.zeros((0, 3)), 5, "sponge")
    field = Wavefield(simulation.material, simulation.absorber, simulation.dt)
    moving = field.fields.reshape(-1, FIELDS, simulation.grid.shape[2])[:, : VZ + 1, REACH:-REACH]
    moving[:] = random.normal(size=moving.shape)
    before = field.agitation()
    for _ in range(400):
        field.step(None)
    assert field.agitation() < before
