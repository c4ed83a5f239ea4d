"""Finite differences for 100,000 steps: lossless sediment in the absorbers must not grow."""

import math
from dataclasses import replace

import numpy as np

from benchmarks.harness import Measure
from yure.fdm.grid import Grid
from yure.fdm.medium import CosineBowl, Medium
from yure.fdm.run import simulate
from yure.fdm.simulation import Simulation
from yure.fdm.sources import Source
from yure.fdm.stencil import XX, XZ
from yure.fdm.time_functions import Gaussian
from yure.site.profile import Layer, Profile

STEPS = 100_000
ROCK = Layer(math.inf, 3200, 2700, vp=5500)
MEDIA = {
    "2-D, a soft layer through the sides": Medium(
        Grid(50, 1000, (-1500, 1500)), Profile((Layer(200, 500, 1900, vp=1700), ROCK))
    ),
    "3-D, a bowl": Medium(
        Grid(100, 600, (-300, 300), (-300, 300)),
        Profile((Layer(150, 900, 1900, vp=1800), ROCK)),
        (CosineBowl(0, 0, 280, 200),),
    ),
}


def run():
    source = Source.at((10, 0, 400), {XX: 1e12, XZ: 1e12}, Gaussian(0.3, 1.8))
    for name, medium in MEDIA.items():
        simulation = Simulation(medium, (source,), np.array([[250.0, 0, 0]]), 400)
        traces = simulate(replace(simulation, duration=STEPS * simulation.dt)).traces
        first, *_, last = (np.abs(part).max() for part in np.array_split(traces, 10, axis=2))
        yield Measure(
            f"{name}: the last tenth of {STEPS:,} steps has {last / first:.0e} of the peak "
            "(target 1e-3)",
            last < 1e-3 * first,
        )
