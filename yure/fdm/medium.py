"""Layers, whose upper interfaces may rise and fall to make a basin."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from yure.fdm.grid import Grid
from yure.site.profile import Profile
from yure.typing import Floats, Integers


@dataclass(frozen=True)
class CosineBowl:
    """`depth` below (`x`, `y`), rising as a cosine to `rim_depth` at `radius` and beyond."""

    x: float
    y: float
    radius: float
    depth: float
    rim_depth: float = 0.0

    def __call__(self, x: Floats, y: Floats) -> Floats:
        out = np.minimum(np.hypot(x - self.x, y - self.y) / self.radius, 1)
        return np.asarray(
            self.rim_depth + (self.depth - self.rim_depth) * (1 + np.cos(np.pi * out)) / 2
        )


@dataclass(frozen=True)
class DepthGrid:
    """`depths` has a row for each `x`. It is bilinear between them, and level beyond."""

    x: Floats
    y: Floats
    depths: Floats

    def __call__(self, x: Floats, y: Floats) -> Floats:
        rows = np.interp(x, self.x, np.arange(self.x.size))
        columns = np.interp(y, self.y, np.arange(self.y.size))
        places = np.broadcast_arrays(rows, columns)
        return np.asarray(ndimage.map_coordinates(self.depths, places, order=1, mode="nearest"))


Interface = CosineBowl | DepthGrid


@dataclass(frozen=True)
class Medium:
    """The ground as `grid` holds it: what lies at a face of its box goes on for ever beyond.

    Each of `interfaces` replaces the bottom of a layer, from the top one down. A layer vanishes
    where its bottom is above its top.
    """

    grid: Grid
    profile: Profile
    interfaces: tuple[Interface, ...] = ()

    def bottoms(self, x: Floats, y: Floats) -> Floats:
        """Each layer's bottom, on axes x, y and layer. One below the box is infinitely deep."""
        return self.bottoms_at(x[:, None], y)

    def bottoms_at(self, x: Floats, y: Floats) -> Floats:
        """As `bottoms`, under each point; the two broadcast."""
        shape = np.broadcast_shapes(x.shape, y.shape)
        depths = np.tile(np.append(self.profile.tops[1:], np.inf), (*shape, 1))
        for index, interface in enumerate(self.interfaces):
            depths[..., index] = interface(*self._in_box(x, y))
        depths = np.maximum.accumulate(depths, axis=-1)
        return np.where(depths > self.grid.depth * (1 + 1e-9), np.inf, depths)

    def slopes(self, x: Floats, y: Floats) -> Floats:
        """The steepness of each of `interfaces` over half a cell, on axes x, y and interface."""
        step, count = self.grid.spacing / 4, len(self.interfaces)

        def depths(dx: float, dy: float) -> Floats:
            return np.minimum(self.bottoms(x + dx, y + dy)[..., :count], self.grid.depth)

        rises = depths(step, 0) - depths(-step, 0), depths(0, step) - depths(0, -step)
        return np.asarray(np.hypot(*rises) / (2 * step))

    def layer_at(self, x: Floats, y: Floats, z: Floats) -> Integers:
        """The layer's index at each point; the three broadcast. On an interface it is the lower."""
        z = np.minimum(z, self.grid.depth) * (1 + 1e-9)
        shape = np.broadcast_shapes(x.shape, y.shape, z.shape)
        passed, count = np.ones(shape, dtype=bool), np.zeros(shape, dtype=np.int64)
        for interface in self.interfaces:
            passed &= interface(*self._in_box(x, y)) <= z
            count += passed
        level = self.profile.tops[len(self.interfaces) + 1 :]
        return np.asarray(count + passed * np.searchsorted(level, z, side="right"))

    def _in_box(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return np.clip(x, *self.grid.x or (0, 0)), np.clip(y, *self.grid.y or (0, 0))

    @property
    def ringing_time(self) -> float:
        """At most what an S wave takes from the surface to the bottom of the box and back."""
        slowest = min(self.profile.layers[index].vs for index in self.present)
        level = self.profile.down_to(self.grid.depth).travel_time
        return 2 * (level + min(self.varied_depth, self.grid.depth) / slowest)

    @cached_property
    def present(self) -> list[int]:
        """The layers that the box may hold."""
        return np.flatnonzero(np.isfinite(self.extents[0])).tolist()

    @cached_property
    def extents(self) -> tuple[Floats, Floats]:
        """Each layer's shallowest top and deepest bottom. Below the box they are infinite."""
        level = [(top, top) for top in self.profile.tops[len(self.interfaces) + 1 :]]
        ranges = np.maximum.accumulate([(0.0, 0.0), *map(_range, self.interfaces), *level])
        ranges[ranges > self.grid.depth * (1 + 1e-9)] = np.inf
        return ranges[:, 0], np.append(ranges[1:, 1], np.inf)

    @property
    def varied_depth(self) -> float:
        """Below this every column is alike. It is infinite if a basin passes the box's bottom."""
        deepest = max((_range(each)[1] for each in self.interfaces), default=0.0)
        return deepest if deepest <= self.grid.depth else np.inf


def _range(interface: Interface) -> tuple[float, float]:
    if isinstance(interface, CosineBowl):
        return min(interface.depth, interface.rim_depth), max(interface.depth, interface.rim_depth)
    return float(interface.depths.min()), float(interface.depths.max())
