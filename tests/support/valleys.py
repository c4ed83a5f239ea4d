"""SH waves in one valley by boundary elements, which share nothing with Aki-Larner."""

import numpy as np
from scipy.special import hankel2

from yure.surface_waves.basin import Basin, Interface, Material

SEDIMENT, ROCK = Material(700, 2000), Material(2100, 2400)


def cosine(half_width, depth, rim=0.0, count=201):
    x = np.linspace(-half_width, half_width, count)
    return Interface(x, rim + (depth - rim) * (1 + np.cos(np.pi * x / half_width)) / 2)


def cosine_valley(angle=0.0, sediment=SEDIMENT):
    """That of the reference answers."""
    return Basin((sediment, ROCK), (cosine(2000, 500),), angle)


def boundary_elements(basin, hertz, receivers, count=200):
    """The surface motion over the outcrop's, by the direct method with constant elements."""
    (interface,), omega = basin.interfaces, 2 * np.pi * hertz
    corners = interface.x + 1j * interface.depth
    along = np.append(0, np.abs(np.diff(corners)).cumsum())
    nodes = np.interp(np.linspace(0, along[-1], count + 1), along, corners)
    middles, chords = (nodes[1:] + nodes[:-1]) / 2, np.diff(nodes)
    lengths, down = np.abs(chords), 1j * chords / np.abs(chords)
    moduli = [m.density * m.vs**2 * (1 + 2j * m.damping) for m in basin.materials]
    ks = [omega * np.sqrt(m.density / mu) for m, mu in zip(basin.materials, moduli, strict=True)]

    def potentials(points, k):
        """The integrals of the half-plane's Green's function and of its normal derivative. The
        static part of each is exact, and the smooth rest is taken at two Gauss points."""
        single, double = np.zeros((2, points.size, count), complex)
        for point in points[:, None], points.conj()[:, None]:
            a, b = ((end - point) * lengths / chords for end in (nodes[:-1], nodes[1:]))
            angle = np.where(np.abs(a.imag) < 1e-9 * lengths, 0, np.angle(b / a))
            logs = b.real * np.log(np.abs(b)) - a.real * np.log(np.abs(a)) - a.imag * angle
            single -= (logs - lengths) / (2 * np.pi)
            double += angle / (2 * np.pi)
            for share in -0.2886751, 0.2886751:
                offset = middles + share * chords - point
                r = np.abs(offset)
                single += (hankel2(0, k * r) / 4j + np.log(r) / (2 * np.pi)) * lengths / 2
                slope = -k * hankel2(1, k * r) / 4j + 1 / (2 * np.pi * r)
                double += slope * (offset / down).real / r * lengths / 2
        return single, double

    def free(points):
        sine, cosine = np.sin(np.radians(basin.angle)), np.cos(np.radians(basin.angle))
        return np.exp(-1j * ks[1] * sine * points.real) * np.cos(ks[1] * cosine * points.imag)

    (s1, d1), (s2, d2), half = *(potentials(middles, k) for k in ks), np.eye(count) / 2
    contrast = moduli[0] / moduli[1]
    system = np.block([[half + d1, -s1], [half - d2, contrast * s2]])
    u, q = np.split(np.linalg.solve(system, np.append(np.zeros(count), free(middles))), 2)
    points = receivers + 0j
    (s1, d1), (s2, d2) = (potentials(points, k) for k in ks)
    inside = (interface.x[0] < receivers) & (receivers < interface.x[-1])
    return np.where(inside, s1 @ q - d1 @ u, free(points) + d2 @ u - contrast * s2 @ q)
