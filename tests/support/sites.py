"""Soil columns that tests and benchmarks share."""

import math

import numpy as np

from benchmarks.harness import earthquake
from yure.record import Record
from yure.site.analysis import Analysis
from yure.site.curves import Darendeli, HardinDrnevich, RambergOsgood, Tabulated
from yure.site.profile import Layer, Profile

ROCK = Layer(math.inf, 800, 2200, 0.01)


def on_rock(*soil, **options):
    return Analysis(Profile((*soil, ROCK), options.pop("water_table", None)), **options)


def codes(response):
    return {caution.code for caution in response.cautions}


def circular_psa(values, dt, periods, length, oversampling=1):
    """As Strata and DEEPSOIL compute it: 5% oscillators in the frequency domain."""
    ratio = np.outer(periods, np.fft.rfftfreq(length, dt))
    spectra = np.fft.rfft(values, length) / (1 - ratio**2 + 0.1j * ratio)
    return np.abs(np.fft.irfft(spectra, length * oversampling)).max(axis=1) * oversampling


def strata_example(reference, **options):
    """The reference case, its motion, and its analysis."""
    case = reference("site_response/strata_examples.json")
    given, keys = case["input"], ("modulus_strain", "g_over_gmax", "damping_strain", "damping")
    curves = {name: Tabulated(*(tuple(c[k]) for k in keys)) for name, c in given["curves"].items()}
    soil = [Layer(**layer | {"curves": curves[layer["curves"]]}) for layer in given["layers"]]
    profile = Profile((*soil, Layer(math.inf, **given["half_space"])))
    settings = {"complex_modulus": "kramer", "sublayers": False, "fft_length": 4096} | options
    motion = Record(reference("site_response/" + given["motion"]["file"]), 0.01)
    return case, motion, Analysis(profile, **settings)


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
