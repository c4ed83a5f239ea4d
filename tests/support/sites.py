"""Soil columns that tests and benchmarks share."""

import math

import numpy as np

from benchmarks.harness import earthquake
from yure.site.analysis import Analysis
from yure.site.curves import Darendeli, HardinDrnevich, RambergOsgood
from yure.site.profile import Layer, Profile


def soft_site(seed):
    """One to five layers of Vs 80 to 250 m/s on rock, and a motion of 2 to 8 m/s²."""
    random = np.random.default_rng(seed)
    uniform, soil = random.uniform, []
    for _ in range(random.integers(1, 6)):
        curves = [
            HardinDrnevich(10 ** uniform(-3.5, -2.6), uniform(0.12, 0.25), 0.02),
            RambergOsgood(10 ** uniform(-3.5, -2.6), uniform(0.15, 0.25), 0.02),
            Darendeli(float(random.choice([0, 15, 30, 50]))),
        ][random.integers(3)]
        soil.append(Layer(uniform(2, 10), uniform(80, 250), uniform(1500, 1900), curves=curves))
    rock = Layer(math.inf, uniform(400, 1200), 2200, 0.01)
    return earthquake(1000, 0.02, seed, uniform(2, 8)), Analysis(Profile((*soil, rock), 2.0))
