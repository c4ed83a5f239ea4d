"""The far-field radiation of a double couple, with the signs of Aki and Richards."""

import math
from dataclasses import dataclass

import numpy as np

from yure.source.fault import plane_axes
from yure.typing import Floats


@dataclass(frozen=True)
class Radiation:
    """Coefficients, from −1 to 1, and the distance in m.

    P is positive away from the source, SH clockwise seen from above, and SV toward a larger
    take-off angle from the downward vertical: for a rising ray, up and back toward the source.
    """

    p: Floats
    sv: Floats
    sh: Floats
    distance: Floats

    @property
    def s(self) -> Floats:
        return np.asarray(np.hypot(self.sv, self.sh))


def moment_tensor(strike: float, dip: float, rake: float) -> Floats:
    """For a moment of 1, with x north, y east and z down."""
    along, down = plane_axes(strike, dip)
    slip = math.cos(math.radians(rake)) * along - math.sin(math.radians(rake)) * down
    toward_hanging_wall = np.cross(down, along)
    return np.asarray(np.outer(slip, toward_hanging_wall) + np.outer(toward_hanging_wall, slip))


def surface_radiation(
    strike: float, dip: float, rake: float, depth: float, x: Floats, y: Floats
) -> Radiation:
    """Along straight rays to the points (x, y) from the epicentre, with no free-surface effect."""
    azimuth, take_off = np.arctan2(y, x), np.arctan2(np.hypot(x, y), -depth)
    north, east = np.cos(azimuth), np.sin(azimuth)
    ray = np.array([np.sin(take_off) * north, np.sin(take_off) * east, np.cos(take_off)])
    sv = np.array([np.cos(take_off) * north, np.cos(take_off) * east, -np.sin(take_off)])
    sh = np.array([-east, north, np.zeros_like(north)])
    traction = np.tensordot(moment_tensor(strike, dip, rake), ray, 1)
    on_p, on_sv, on_sh = (np.sum(direction * traction, axis=0) for direction in (ray, sv, sh))
    return Radiation(on_p, on_sv, on_sh, np.sqrt(x**2 + y**2 + depth**2))
