"""A rupturing plane. Lengths are in m, with x north, y east and z down; angles are in degrees."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from yure.typing import Floats


@dataclass(frozen=True)
class Fault:
    """(`x`, `y`, `top_depth`) is the top corner where the strike starts. It dips to the right."""

    x: float
    y: float
    top_depth: float
    strike: float
    dip: float

    def point(self, along_strike: ArrayLike, down_dip: ArrayLike) -> Floats:
        """x, y and z on the last axis."""
        along, down = plane_axes(self.strike, self.dip)
        corner = np.array([self.x, self.y, self.top_depth])
        return np.asarray(
            corner + np.multiply.outer(along_strike, along) + np.multiply.outer(down_dip, down)
        )


@dataclass(frozen=True)
class Rectangle:
    """Part of a fault, from its top corner at (`along_strike`, `down_dip`)."""

    along_strike: float
    down_dip: float
    length: float
    width: float

    @property
    def area(self) -> float:
        return self.length * self.width

    @property
    def centre(self) -> tuple[float, float]:
        return self.along_strike + self.length / 2, self.down_dip + self.width / 2

    @property
    def outline(self) -> tuple[Floats, Floats]:
        """Its corners in turn, back to the first: along strike, and down dip."""
        return (
            self.along_strike + self.length * np.array([0.0, 1, 1, 0, 0]),
            self.down_dip + self.width * np.array([0.0, 0, 1, 1, 0]),
        )

    def cell_centres(self, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        """Along strike and down dip, for a grid whose rows go down dip."""
        rows, columns = self._edges(shape)
        along, down = np.meshgrid((columns[1:] + columns[:-1]) / 2, (rows[1:] + rows[:-1]) / 2)
        return along, down

    def resample(self, shape: tuple[int, ...], source: "Rectangle", values: Floats) -> Floats:
        """The mean in each of our cells of `values`, which tile `source` and are 0 beyond it."""
        down, along = (
            np.clip(
                np.minimum(ours[1:, None], theirs[1:]) - np.maximum(ours[:-1, None], theirs[:-1]),
                0,
                None,
            )
            / (ours[1] - ours[0])
            for ours, theirs in zip(self._edges(shape), source._edges(values.shape), strict=True)
        )
        return np.asarray(down @ values @ along.T)

    def uncovered(self, shape: tuple[int, ...], others: Sequence["Rectangle"]) -> Floats:
        """The share of each cell that lies under none of `others`."""
        covered = sum(
            (self.resample(shape, other, np.ones((1, 1))) for other in others), np.zeros(shape)
        )
        return np.asarray(np.clip(1 - covered, 0, 1).round(12))

    def _edges(self, shape: tuple[int, ...]) -> tuple[Floats, Floats]:
        return (
            np.linspace(self.down_dip, self.down_dip + self.width, shape[0] + 1),
            np.linspace(self.along_strike, self.along_strike + self.length, shape[1] + 1),
        )


@dataclass(frozen=True)
class Rupture:
    """A circular front that spreads over `fault` from (`along_strike`, `down_dip`)."""

    fault: Fault
    along_strike: float
    down_dip: float
    velocity: float

    @property
    def hypocenter(self) -> Floats:
        return self.fault.point(self.along_strike, self.down_dip)

    def time(self, along_strike: Floats, down_dip: Floats) -> Floats:
        return np.asarray(
            np.hypot(along_strike - self.along_strike, down_dip - self.down_dip) / self.velocity
        )


def plane_axes(strike: float, dip: float) -> tuple[Floats, Floats]:
    """Unit vectors along strike and down dip."""
    north, east = math.cos(math.radians(strike)), math.sin(math.radians(strike))
    level, down = math.cos(math.radians(dip)), math.sin(math.radians(dip))
    return np.array([north, east, 0]), np.array([-east * level, north * level, down])


def north_and_east(origin: tuple[float, float], place: tuple[float, float]) -> tuple[float, float]:
    """Of `place` from `origin`, each a latitude and longitude: true in distance and in bearing."""
    from obspy.geodetics import gps2dist_azimuth  # Slow to import, and seldom needed.

    distance, bearing, _ = gps2dist_azimuth(*origin, *place)
    return distance * math.cos(math.radians(bearing)), distance * math.sin(math.radians(bearing))
