"""Layers, whose upper interfaces may rise and fall to make a basin."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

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
        out = np.minimum(np.hypot(x[:, None] - self.x, y - self.y) / self.radius, 1)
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
        values = self.depths
        for known, wanted in (self.x, x), (self.y, y):
            place = np.interp(wanted, known, np.arange(known.size))
            before = place.astype(np.int64)
            after, share = np.minimum(before + 1, known.size - 1), (place - before)[:, None]
            values = (values[before] + share * (values[after] - values[before])).T
        return values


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
        x, y = (
            np.clip(places, *ends) if ends else np.zeros_like(places)
            for places, ends in ((x, self.grid.x), (y, self.grid.y))
        )
        depths = np.tile(np.append(self.profile.tops[1:], np.inf), (x.size, y.size, 1))
        for index, interface in enumerate(self.interfaces):
            depths[..., index] = interface(x, y)
        depths = np.maximum.accumulate(depths, axis=-1)
        return np.where(depths > self.grid.depth * (1 + 1e-9), np.inf, depths)

    def layer_at(self, x: Floats, y: Floats, z: Floats) -> Integers:
        """The index of the layer, on axes x, y and z."""
        return np.asarray(np.sum(self.bottoms(x, y)[..., None] <= z, axis=-2))

    @cached_property
    def present(self) -> list[int]:
        """The layers that the box may hold."""
        shallowest = [_range(each)[0] for each in self.interfaces]
        tops = np.maximum.accumulate([0, *shallowest, *self.profile.tops[len(shallowest) + 1 :]])
        return [index for index, top in enumerate(tops) if top <= self.grid.depth * (1 + 1e-9)]

    @property
    def varied_depth(self) -> float:
        """Below this every column is alike. It is infinite if a basin passes the box's bottom."""
        deepest = max((_range(each)[1] for each in self.interfaces), default=0.0)
        return deepest if deepest <= self.grid.depth else np.inf


def _range(interface: Interface) -> tuple[float, float]:
    if isinstance(interface, CosineBowl):
        return min(interface.depth, interface.rim_depth), max(interface.depth, interface.rim_depth)
    return float(interface.depths.min()), float(interface.depths.max())
