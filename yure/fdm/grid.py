"""The nodes of a simulation, and values between them. x is north, y east and z down, in metres."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from yure.compiled.strips import STRIP
from yure.fdm.stencil import FIELDS, REACH, STAGGER, XZ, YZ
from yure.typing import Floats, Integers

_MARGIN = 1
"""Cells between the box and its absorber."""


@dataclass(frozen=True)
class Axis:
    """`count` nodes, of which those in `box` cover what was asked for, from `start` on."""

    start: float
    spacing: float
    count: int
    box: range

    @property
    def nodes(self) -> Floats:
        return self.start + self.spacing * (np.arange(self.count) - self.box.start)

    @property
    def inside(self) -> Floats:
        """The nodes of the box."""
        return self.start + self.spacing * np.arange(len(self.box))

    def cubic(self, places: Floats, stagger: int, lowest: int = 0) -> tuple[Integers, Floats]:
        """For each place, four indices from `lowest` up and their Lagrange weights."""
        if self.count == 1:
            return np.zeros((places.size, 1), dtype=np.int64), np.ones((places.size, 1))
        index = (places - self.start) / self.spacing + self.box.start - stagger / 2
        first = np.maximum(np.floor(index).astype(np.int64) - 1, lowest)
        a, b, c, d = index - first - np.arange(4)[:, None]
        weights = np.stack([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6], axis=1)
        return first[:, None] + np.arange(4), weights


@dataclass(frozen=True)
class Grid:
    """A box, with `absorber_cells` around and below it. Nothing varies along an axis left None."""

    spacing: float
    depth: float
    x: tuple[float, float] | None = None
    y: tuple[float, float] | None = None
    absorber_cells: int = 12
    side_cells: int | None = None
    """Of the absorber at the sides, if it is wider there."""

    @cached_property
    def axes(self) -> tuple[Axis, Axis, Axis]:
        down = self._nodes_over(self.depth)
        count = STRIP * math.ceil((2 * REACH + down + _MARGIN + self.absorber_cells) / STRIP)
        z = Axis(0.0, self.spacing, count, range(REACH, REACH + down))
        return self._sideways(self.x), self._sideways(self.y), z

    @property
    def shape(self) -> tuple[int, int, int]:
        x, y, z = self.axes
        return x.count, y.count, z.count

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    @property
    def dimensions(self) -> int:
        return sum(count > 1 for count in self.shape)

    def holds(self, points: Floats) -> bool:
        """Whether all of `points`, a row of x, y and z for each, lie in the box."""
        slack = 1e-6 * self.spacing
        return all(
            ends is None or (ends[0] - slack <= places.min() and places.max() <= ends[1] + slack)
            for ends, places in zip((self.x, self.y, (0, self.depth)), points.T, strict=True)
        )

    def weights(self, field: int, axis: int, places: Floats) -> tuple[Integers, Floats]:
        """Near the free surface they lean downward, but for the shear that vanishes there."""
        along, stagger = self.axes[axis], STAGGER[field][axis]
        if axis < 2:
            return along.cubic(places, stagger)
        if field not in (XZ, YZ):
            return along.cubic(places, stagger, REACH)
        indices, weights = along.cubic(places, stagger)
        above = indices < REACH
        return np.where(above, 2 * REACH - 1 - indices, indices), np.where(above, -weights, weights)

    def around(self, field: int, points: Floats) -> tuple[Integers, Floats]:
        """For each point, a row of places in the array of fields, and a row of their weights."""
        (i, wx), (j, wy), (k, wz) = (
            self.weights(field, axis, points[:, axis]) for axis in range(3)
        )
        places = self.place(field, i[:, :, None, None], j[:, None, :, None], k[:, None, None, :])
        weights = np.einsum("pi,pj,pk->pijk", wx, wy, wz)
        rows = len(points), math.prod(places.shape[1:])
        return places.reshape(rows), weights.reshape(rows)

    def place(self, field: int, i: Integers, j: Integers, k: Integers) -> Integers:
        _, ny, nz = self.shape
        return np.asarray(((i * ny + j) * FIELDS + field) * nz + k)

    def _nodes_over(self, length: float) -> int:
        return math.ceil(length / self.spacing - 1e-9) + 1

    def _sideways(self, ends: tuple[float, float] | None) -> Axis:
        if ends is None:
            return Axis(0.0, self.spacing, 1, range(1))
        count = self._nodes_over(ends[1] - ends[0])
        outside = _MARGIN + (self.side_cells or self.absorber_cells) + REACH
        return Axis(ends[0], self.spacing, count + 2 * outside, range(outside, outside + count))
