"""Flat layers by their stiffness matrices and a sum over wavenumbers, and Okada's static solution.

x is north, y east and z down, and waves go as exp(i(ωt + kx)). Layers are as in a request.
"""

import numpy as np
from scipy.special import erfc, jv

_AZIMUTHS = 8
"""Enough for the orders −3 to 3 that a moment's motion has in north and east."""


def velocities(layers, source, receivers, history, dt, dimensions, highest, reference=1.0):
    """North, east and up, on axes receiver, component and time, up to `highest` Hz.

    `source` is its point and its force vector or moment tensor, which `history` multiplies. In 2-D
    it is a line along y. Q follows Kjartansson, with the speeds given at `reference` Hz.
    """
    point, size = (np.asarray(each, float) for each in source)
    receivers = np.asarray(receivers, float)
    t = np.arange(history.size) * dt
    count, decay = 5 * t.size // 4, 4 / t[-1]
    spectrum = np.fft.rfft(np.gradient(history, dt) * np.exp(-decay * t), count)
    hertz = np.fft.rfftfreq(count, dt)
    spectrum /= np.sinc(2 * hertz * dt) + 1e-9  # Undoes the central difference.

    apart = receivers - point
    ranges = np.hypot(apart[:, 0], apart[:, 1])
    step = 2 * np.pi / (ranges.max() + 1.2 * t[-1] * max(each["vp"] for each in layers))
    nearest, slowest = np.linalg.norm(apart, axis=1).min(), min(each["vs"] for each in layers)
    # The near field has no last wavenumber. A smooth taper past the waves' blurs only the source.
    fall = 6.5 / nearest
    middles = 1.25 * 2 * np.pi * hertz[hertz <= highest] / slowest + 2.7 * fall
    k = step * np.arange((middles[-1] + 3 * fall) // step + 1)
    turns = 2 if dimensions == 2 else _AZIMUTHS
    azimuths = 2 * np.pi * np.arange(turns) / turns
    weights = _weights(k, azimuths, ranges, np.arctan2(apart[:, 1], apart[:, 0]))

    found = np.zeros((len(receivers), 3, hertz.size), complex)
    for index, middle in enumerate(middles):
        some = k[k < middle + 3 * fall]
        taper = erfc((some - middle) / fall) / 2
        omega = 2 * np.pi * hertz[index] - 1j * decay
        ground = [_moduli(each, omega, reference) for each in layers]
        motion = _plane_waves(
            layers, ground, omega, some, azimuths, point[2], size, receivers[:, 2]
        )
        found[..., index] = np.einsum(
            "akrc,akr->rc", motion, weights[:, : some.size] * taper[:, None]
        )
    found[:, 2] *= -1
    return np.fft.irfft(found * spectrum, count)[..., : t.size] * np.exp(decay * t)


def _weights(k, azimuths, ranges, bearings):
    """Of the inverse transform, on axes azimuth, k and receiver."""
    kr, turned = np.outer(k, ranges), bearings - azimuths[:, None, None]
    if azimuths.size == 2:
        widths = np.where(k > 0, k[1], k[1] / 2)[:, None]
        return widths * np.exp(1j * kr * np.cos(turned)) / (2 * np.pi)
    rings = np.where(k > 0, k * k[1], k[1] ** 2 / 12)[:, None]
    orders = sum(1j**n * jv(n, kr) * np.cos(n * turned) * (2 - (n == 0)) for n in range(4))
    return rings * orders / (2 * np.pi * azimuths.size)


def _moduli(layer, omega, reference):
    """Density, λ + 2μ and μ."""
    found = [layer["density"]]
    for speed, q in ("vp", "qp"), ("vs", "qs"):
        gamma = np.arctan(1 / layer.get(q, np.inf)) / np.pi
        law = np.cos(np.pi * gamma / 2) * (1j * omega / (2 * np.pi * reference)) ** gamma
        found.append(layer["density"] * (layer[speed] * law) ** 2)
    return found


def _plane_waves(layers, ground, omega, k, azimuths, depth, size, heard):
    """The displacement on axes azimuth, k, receiver and component."""
    tops = np.cumsum([0, *(each["thickness"] for each in layers[:-1])])
    levels = np.unique(np.round([*tops, depth, *heard], 6))
    slabs = [ground[i] for i in np.searchsorted(tops, levels + 1e-6) - 1]
    at, *read = np.searchsorted(levels, np.round([depth, *heard], 6))
    in_plane, across = (
        _responses(waves, slabs, np.diff(levels), omega, k, at)[:, read] for waves in (_psv, _sh)
    )
    _, p, s = slabs[at]
    motion = []
    for cos, sin in zip(np.cos(azimuths), np.sin(azimuths), strict=True):
        turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
        force, jump = np.zeros((2, k.size, 3), complex)
        if size.ndim == 1:
            force[:] = turn @ size
        else:  # A moment is a jump in displacement and in traction.
            m = turn @ size @ turn.T
            force[:] = -1j * np.outer(k, [m[0, 0] - (1 - 2 * s / p) * m[2, 2], m[0, 1], 0])
            jump[:] = m[2] / [s, s, p]
        local = np.zeros((k.size, len(read), 3), complex)
        for response, own in (in_plane, [0, 2]), (across, [1]):
            load = np.hstack([force[:, own], jump[:, own]])
            local[..., own] = np.einsum("krcl,kl->krc", response, load)
        motion.append(local @ turn)
    return np.array(motion)


def _responses(waves, slabs, thicknesses, omega, k, at):
    """To unit forces and then unit jumps at level `at`: axes k, level, component and load."""
    n = 2 if waves is _psv else 1
    stiffness = np.zeros((k.size, n * len(slabs), n * len(slabs)), complex)
    loads = np.zeros((k.size, n * len(slabs), 2 * n), complex)
    loads[:, n * at : n * at + n, :n] = np.eye(n)
    for index, slab in enumerate(slabs):
        moved, traction, rate = waves(*slab, omega, k, 1)
        forces = -traction
        if index < len(thicknesses):
            rising, its_traction, _ = waves(*slab, omega, k, -1)
            fade = np.exp(-rate * thicknesses[index])[:, None]
            moved = np.block([[moved, rising * fade], [moved * fade, rising]])
            forces = np.block([[forces, -its_traction * fade], [traction * fade, its_traction]])
        own = forces @ np.linalg.inv(moved)
        span = slice(n * index, n * index + own.shape[1])
        stiffness[:, span, span] += own
        if index == at:
            loads[:, span, n:] -= own[..., :n]
    return np.linalg.solve(stiffness, loads).reshape(k.size, len(slabs), n, 2 * n)


def _psv(density, p, s, omega, k, sign):
    """Displacement and traction of P and S going as exp(−sign·rate·z), and the two rates."""
    rate = np.sqrt(k[:, None] ** 2 - density * omega**2 / np.array([p, s]))
    ik, slope = 1j * k[:, None], -sign * rate
    x, z = np.hstack([ik, -slope[:, 1:]]), np.hstack([slope[:, :1], ik])
    traction = s * (slope * x + ik * z), (p - 2 * s) * ik * x + p * slope * z
    return np.stack([x, z], axis=1), np.stack(traction, axis=1), rate


def _sh(density, p, s, omega, k, sign):
    rate = np.sqrt(k[:, None] ** 2 - density * omega**2 / s)
    return np.ones((k.size, 1, 1)), -sign * s * rate[:, None], rate


def okada(layer, points, strike, dip, rake, moment, receivers):
    """The permanent displacement at the surface, north, east and up, from double couples.

    Okada (1985), equations 8, 9 and 11, from memory. The tests compare it with `velocities`.
    """
    strike, dip, rake = np.radians([strike, dip, rake])
    rigidity = layer["density"] * layer["vs"] ** 2
    ratio = layer["vs"] ** 2 / (layer["vp"] ** 2 - layer["vs"] ** 2)
    # His x is along the strike, and his y to its left.
    axes = np.array([[np.cos(strike), np.sin(strike)], [np.sin(strike), -np.cos(strike)]])
    points = np.atleast_2d(points)
    x, y = np.moveaxis((np.asarray(receivers)[:, None, :2] - points[:, :2]) @ axes.T, -1, 0)
    d, sin, cos = points[:, 2], np.sin(dip), np.cos(dip)
    p, q, r = y * cos + d * sin, y * sin - d * cos, np.sqrt(x**2 + y**2 + d**2)
    near, cubed = 1 / (r * (r + d) ** 2), (3 * r + d) / (r * (r + d)) ** 3
    i1, i2 = ratio * y * (near - x**2 * cubed), ratio * x * (near - y**2 * cubed)
    i3, squared = ratio * x / r**3 - i2, (2 * r + d) / (r**3 * (r + d) ** 2)
    i4, i5 = -ratio * x * y * squared, ratio * (1 / (r * (r + d)) - x**2 * squared)
    ray = 3 * q * np.array([x, y, d + 0 * x]) / r**5
    along = ray * x + np.array([i1, i2, i4]) * sin
    up_dip = ray * p - np.array([i3, i1, i5]) * sin * cos
    moved = -(np.cos(rake) * along + np.sin(rake) * up_dip).mean(axis=-1).T
    return np.hstack([moved[:, :2] @ axes, moved[:, 2:]]) * moment / (2 * np.pi * rigidity)


def mogi(layer, point, moment, receivers):
    """The same from an explosion: (1 − ν)·ΔV/π · r/|r|³, with ΔV = moment/(λ + 2μ)."""
    ray = (np.asarray(receivers) - point) * [1, 1, -1]
    size = moment / (2 * np.pi * layer["density"] * (layer["vp"] ** 2 - layer["vs"] ** 2))
    return size * ray / np.linalg.norm(ray, axis=1, keepdims=True) ** 3
