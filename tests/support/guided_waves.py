"""Surface-wave modes as the eigenvalues of spectral elements, which cannot skip one."""

import math
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from yure.site.profile import Layer, Profile

NEAR_CUT_OFF = 0.99
"""Of the half-space's speed. A faster mode reaches the rigid base of the elements."""


def profile_of(*rows):
    """Each row is a thickness, vs, vp and density; the half-space's has no thickness."""
    *soil, rock = rows
    layers = [*soil, (math.inf, *rock)]
    return Profile(tuple(Layer(h, vs, density, vp=vp) for h, vs, vp, density in layers))


def random_profile(seed):
    """Two to five layers in any order of speed, a few of them faster than the half-space; and a
    frequency at which they are up to three wavelengths deep."""
    random = np.random.default_rng(seed)
    count = random.integers(2, 6)
    vs = np.exp(random.uniform(np.log(80), np.log(900), count))
    vs = np.append(vs, max(vs.max() * random.uniform(0.9, 4), 1.2 * vs.min()))
    vp, density = vs * random.uniform(1.5, 6, count + 1), random.uniform(1400, 2600, count + 1)
    rows = np.column_stack([np.exp(random.uniform(0, 4, count + 1)), vs, vp, density]).tolist()
    profile = profile_of(*rows[:-1], rows[-1][1:])
    return profile, random.uniform(0.1, 3) / profile.travel_time


@cache
def element(order):
    """Lobatto's nodes and weights on a length of 1, and each shape function's slope at each."""
    polynomial = legendre.Legendre.basis(order)
    nodes = np.concatenate([[-1], polynomial.deriv().roots(), [1]])
    slopes = legendre.legval(nodes, legendre.legder(np.eye(order + 1))).T
    to_series = np.linalg.inv(legendre.legvander(nodes, order))
    weights = 1 / (order * (order + 1) * polynomial(nodes) ** 2)
    return (nodes + 1) / 2, weights, 2 * slopes @ to_series


def _cells(profile, hertz):
    """Short beside each interface, where waves that fade fast live, and longer away from it."""
    shortest = min(layer.vs for layer in profile.layers) / hertz
    for layer in profile.soil:
        longest, left, size = 0.8 * layer.vs / hertz, layer.thickness, 0.8 * shortest
        while left > 2.5 * size:
            yield size, layer
            left, size = left - size, min(1.5 * size, longest)
        count = math.ceil(left / min(size, 1.5 * shortest))
        yield from [(left / count, layer)] * count
    rock, size = profile.layers[-1], 0.6 * shortest
    while size < 40 * rock.vs / hertz:
        yield size, rock
        size *= 4


def element_modes(profile, wave, hertz, order=7):
    """The phase velocity of every mode, slowest first."""
    (_, weights, slopes), cells = element(order), list(_cells(profile, hertz))
    count = order * len(cells) + 1
    mass, shear, axial = np.zeros((3, count))
    bending, squeezing, coupling = np.zeros((3, count, count))
    for index, (size, layer) in enumerate(cells):
        own = slice(order * index, order * (index + 1) + 1)
        mu, m = layer.density * layer.vs**2, layer.density * layer.vp**2
        for total, constant in (mass, layer.density), (shear, mu), (axial, m):
            total[own] += constant * size * weights
        mixed = weights[:, None] * slopes
        bending[own, own] += mu * slopes.T @ mixed / size
        squeezing[own, own] += m * slopes.T @ mixed / size
        coupling[own, own] += (m - 2 * mu) * mixed - mu * mixed.T

    omega, free = 2 * np.pi * hertz, np.s_[:-1, :-1]
    across = (np.diag(omega**2 * mass) - bending)[free]
    if wave == "love":
        scale = shear[:-1] ** -0.5
        squares = np.linalg.eigvalsh(across * np.outer(scale, scale))
    else:
        # With k·w for the vertical motion, the problem is linear in k² (Waas; Kausel).
        upper = np.hstack([across, -coupling[free]]) / axial[:-1, None]
        lower = np.hstack([0 * across, (np.diag(omega**2 * mass) - squeezing)[free]])
        lower = (lower - coupling[free].T @ upper) / shear[:-1, None]
        squares = np.linalg.eigvals(np.vstack([upper, lower]))
    squares = squares[(squares.imag == 0) & (squares.real > 0)].real
    speeds = np.sort(omega / np.sqrt(squares))
    return speeds[speeds < profile.layers[-1].vs]


def mismatch(found, expected, profile):
    """The largest relative difference of phase velocities, infinite if a mode is missing."""
    limit = NEAR_CUT_OFF * profile.layers[-1].vs
    count = max(np.sum(found < limit), np.sum(expected < limit))
    if min(found.size, expected.size) < count:
        return math.inf
    return np.abs(found[:count] / expected[:count] - 1).max(initial=0)
