"""Exact solutions of the wave equation, and the finite-difference reference cases."""

import json
import math

import numpy as np
from scipy.interpolate import CubicSpline

from yure.fdm.grid import Grid
from yure.fdm.medium import Medium
from yure.fdm.run import simulate
from yure.fdm.simulation import Simulation
from yure.fdm.sources import Source, moments
from yure.fdm.time_functions import Gaussian
from yure.site.profile import Layer, Profile
from yure.source.radiation import moment_tensor


def misfit(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def convolved(shape, dt, response):
    """`shape` through a response to exp(iωt), taken at complex frequencies against wrap-around."""
    size, t = 4 * shape.size, np.arange(shape.size) * dt
    decay = 2 / t[-1]
    spectrum = np.fft.rfft(shape * np.exp(-decay * t), size)
    count = np.flatnonzero(np.abs(spectrum) > 1e-5 * np.abs(spectrum).max())[-1] + 1
    omega = 2 * np.pi * np.fft.rfftfreq(size, dt)[:count] - 1j * decay
    return np.fft.irfft(spectrum[:count] * response(omega), size)[..., : t.size] * np.exp(decay * t)


def haskell(omega, layers):
    """Surface motion over the rising wave at the top of the half-space. Each layer is its
    thickness, its density, and its speed, which may be complex and vary with frequency."""
    motion, stress = 1, 0
    for thickness, density, speed in layers[:-1]:
        phase, stiffness = omega * thickness / speed, density * speed * omega
        motion, stress = (
            motion * np.cos(phase) + stress * np.sin(phase) / stiffness,
            stress * np.cos(phase) - motion * np.sin(phase) * stiffness,
        )
    _, density, speed = layers[-1]
    return 2 / (motion + stress / (1j * density * speed * omega))


def garvin(omega, layer, depth, x):
    """Surface displacement, north and up, from a line explosion of unit moment in a half-space."""
    period = 40 * abs(x)
    k = 2 * np.pi / period * np.arange(-3000, 3001)[:, None]
    shear = (omega / layer.vs) ** 2
    p, s = np.sqrt(k**2 - (omega / layer.vp) ** 2), np.sqrt(k**2 - shear)
    incident = -np.exp(-p * depth + 1j * k * x) / (2 * p * period * layer.density * layer.vp**2)
    common = incident * shear * p / ((2 * k**2 - shear) ** 2 - 4 * k**2 * p * s)
    return np.array([(-4j * k * s * common).sum(0), (2 * (2 * k**2 - shear) * common).sum(0)])


def reference_misfits(folder, name, grid=None, threads=2):
    """Each receiver's misfit to pyprop8, for one of the cases in `folder`."""
    case = json.loads((folder / f"{name}.json").read_text())
    box, point = grid or case["suggested_grid"], case["point_source"]
    layers = [
        Layer(
            each.get("thickness", math.inf),
            each["vs"],
            each["density"],
            damping=0.5 / each.get("qs", math.inf),
            vp=each["vp"],
            qp=each.get("qp"),
        )
        for each in case["layers"]
    ]
    tensor = point["moment"] * moment_tensor(point["strike"], point["dip"], point["rake"])
    source = Source.at(
        [point[axis] for axis in "xyz"], moments(tensor), Gaussian(point["sigma"], point["t0"])
    )
    table = np.loadtxt(folder / case["traces"]["pyprop8"], delimiter=",", skiprows=1)
    simulation = Simulation(
        Medium(Grid(box["spacing"], box["depth"], box["x"], box["y"]), Profile(tuple(layers))),
        (source,),
        np.array([[each["x"], each["y"], 0] for each in case["receivers"]]),
        table[-1, 0],
        reference_frequency=case.get("attenuation", {}).get("reference_frequency", 1),
    )
    traces = simulate(simulation, threads=threads).traces
    found = CubicSpline(np.arange(traces.shape[2]) * simulation.dt, traces, axis=2)(table[:, 0])
    expected = table[:, 1:].T.reshape(found.shape)
    return {
        each["name"]: misfit(*pair)
        for each, *pair in zip(case["receivers"], found, expected, strict=True)
    }
