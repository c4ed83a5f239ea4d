"""SH waves under any number of interfaces, by spectral elements that follow them.

The unknown is the departure from the flat layers beside the basin, which complex coordinates
absorb at the sides and the base. A layer that is absent is given a millimetre.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.interpolate import BarycentricInterpolator
from scipy.sparse.linalg import splu

from tests.support.guided_waves import element
from yure.surface_waves.basin import Basin, Interface, Material

ORDER, ABSORBERS = 5, 7
NODES, WEIGHTS, SLOPES = element(ORDER)


def random_basin(seed):
    """One to three layers, mostly in order of speed, with corners and slopes of up to 45°."""
    random = np.random.default_rng(seed)
    count, half_width = random.integers(1, 4), 200 * 20 ** random.random()
    speeds = 120 * 12 ** random.random(count)
    speeds = np.sort(speeds) if random.random() < 0.7 else speeds
    x = half_width * np.sort([-1, 1, *random.uniform(-1, 1, random.integers(1, 5))])
    heights = random.random((count, x.size))
    heights[:, 0] = heights[:, -1] = random.choice([0, 0.3], count) * random.random(count)
    depths = heights.cumsum(axis=0)
    depths *= np.tan(np.radians(random.uniform(3, 45))) / np.abs(np.diff(depths) / np.diff(x)).max()
    damping, rock = random.choice([0, 0.01, 0.04]), Material(random.uniform(1500, 3200), 2400)
    materials = *(Material(vs, 1900, damping) for vs in speeds), rock
    return Basin(materials, tuple(Interface(x, each) for each in depths), random.uniform(-85, 85))


def spectral_elements(basin, hertz, receivers):
    """The surface motion over the outcrop's."""
    omega, speeds, corners = 2 * np.pi * hertz, basin.speeds, basin.corners
    size = min(speeds.min() / hertz, np.ptp(corners) / 6) / 1.5
    absorber = np.geomspace(size * (1 - 0.5j), 1.5 * speeds[-1] / hertz * (1 - 1j), ABSORBERS)
    absorber, both = absorber.cumsum(), np.append(corners, receivers)
    stops = pairwise([both.min() - 2 * size, *corners, both.max() + 2 * size])
    edges = np.unique(np.hstack([np.linspace(a, b, int((b - a) / size) + 3) for a, b in stops]))
    edges = np.concatenate([edges[0] - absorber[::-1], edges, edges[-1] + absorber])
    x, base = _nodes(edges), basin.outline.max() + max(basin.relief, size)

    heights = np.diff(basin.depths(x.real), axis=0, prepend=0, append=base).clip(1e-3)
    counts = (2.5 * hertz * heights.max(axis=1) / speeds).astype(int) + 2
    counts[-1] = heights[-1].max() / size + 3
    steps = (heights / counts[:, None]).repeat(counts, axis=0)
    rows = np.vstack([0 * x, steps.cumsum(axis=0), heights.sum(axis=0) + absorber[:, None]])
    z, layers = _nodes(rows.T), np.repeat([*range(speeds.size), -1], [*counts, ABSORBERS])

    moduli = np.array([m.density * m.vs**2 * (1 + 2j * m.damping) for m in basin.materials])
    inertias = omega**2 * basin.densities
    along = omega * np.sin(np.radians(basin.angle)) / speeds[-1]
    vertical = np.sqrt(inertias / moduli - along**2)
    column = _column(vertical, moduli, heights[:-1, 0], basin.outline[-1], z[0].real)
    plane = np.outer(np.exp(-1j * along * x.real), column).ravel()
    uneven, flat = (
        _stiffness(edges, each, moduli[layers], inertias[layers]) for each in (z, z[:1] + 0 * z)
    )
    factors = splu(uneven, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    surface = (plane + factors.solve((flat - uneven) @ plane)).reshape(z.shape)[:, 0]
    cells = ORDER * (edges.real.searchsorted(receivers)[:, None] - 1) + np.arange(ORDER + 1)
    fits = [BarycentricInterpolator(x.real[own], surface[own]) for own in cells]
    return np.array([fit(place) for fit, place in zip(fits, receivers, strict=True)])


def _nodes(edges):
    inner = edges[..., :-1, None] + np.diff(edges)[..., None] * NODES[:-1]
    return np.concatenate([inner.reshape(*edges.shape[:-1], -1), edges[..., -1:]], axis=-1)


def _column(wavenumbers, moduli, heights, floor, z):
    """The motion of flat layers, for an outcrop motion of 1 where `floor` is shallowest."""
    found, motion, traction, tops = np.zeros(z.size, complex), 1, 0, np.append(0, heights.cumsum())
    for k, stiffness, top, height in zip(
        wavenumbers, moduli * wavenumbers, tops, [*heights, 0], strict=True
    ):
        turn = k * (z[z >= top] - top)
        found[z >= top] = motion * np.cos(turn) + traction / stiffness * np.sin(turn)
        cos, sin = np.cos(k * height), np.sin(k * height)
        motion, traction = (
            motion * cos + traction / stiffness * sin,
            traction * cos - motion * stiffness * sin,
        )
    return found / (motion - 1j * traction / stiffness) / np.exp(1j * k * (floor.min() - top))


def _stiffness(edges, z, moduli, inertias):
    """The dynamic stiffness of the mesh. `moduli` and `inertias` are of its rows of elements."""
    column, row = np.indices((edges.size - 1, moduli.size)).reshape(2, -1, 1)
    across, down = np.indices((ORDER + 1, ORDER + 1)).reshape(2, -1)
    own = np.ravel_multi_index((ORDER * column + across, ORDER * row + down), z.shape)
    sideways, downward = np.kron(SLOPES, np.eye(ORDER + 1)), np.kron(np.eye(ORDER + 1), SLOPES)
    width, tilt, height = np.diff(edges)[column], z.flat[own] @ sideways.T, z.flat[own] @ downward.T
    area = width * height * np.kron(WEIGHTS, WEIGHTS)
    by_z = downward / height[..., None]
    by_x = (sideways - tilt[..., None] * by_z) / width[..., None]
    blocks = sum(
        each.transpose(0, 2, 1) @ (each * (area * moduli[row])[..., None]) for each in (by_x, by_z)
    )
    blocks -= (area * inertias[row])[..., None] * np.eye(across.size)
    places = own.repeat(across.size, axis=1).ravel(), np.tile(own, across.size).ravel()
    return sparse.csc_array((blocks.ravel(), places))
