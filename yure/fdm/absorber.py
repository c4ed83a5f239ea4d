"""The cells around the box that waves do not come back from.

The PML stretches the coordinate across it by s = 1 + d/(α + iω). The damping d grows as the square
of the depth into it. Where the shift α is above ω the stretch is real: it makes room for a static
field, but absorbs nothing. So α falls geometrically with depth, to well under the lowest ω of the
run, and every period meets first a long stretch of ground and then a part that absorbs it.

Beside a `Waveguide` α starts above its resonance and falls later, which keeps the PML stable.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from yure.compiled.strips import STRIP, zeros
from yure.fdm.grid import Grid
from yure.fdm.medium import Medium
from yure.fdm.stencil import ABSORBER_STRIPS, FIELDS, REACH, SHEAR_CALMING, VZ, XZ
from yure.fdm.waveguide import Waveguide
from yure.typing import Floats, Integers, Singles

_REFLECTION = 1e-4
"""Of the PML at normal incidence, in theory."""
_LAST_SHIFT, _WIDEST_SHIFTS = 0.1, 1e7
"""α at the outer face times the run's duration, and the most that α falls by."""
_CALMING = 0.5
"""In the softest layers, over the PML's damping."""
_BACKING_POWER, _BACKING_REACH = 10, 1.5
"""Waves that cannot travel grow at the back of a wide PML, in any layers and most under a stiff
lid. A sponge there stops them. It goes as this power of the depth into the PML, and fades out at
this many times the depth of the layers."""
_CHANNEL, _CHANNEL_POWER = 0.15, 3
"""As `_CALMING`, for a sponge at the bottom; there α falls with this power of the depth."""
_LEAST_SOFTNESS = 0.03
"""Closer nodes guide waves too short for the rest of the grid, which a PML feeds in any ground."""
_CERJAN = 0.3
"""His 0.015 a cell over 20 cells."""


@dataclass(frozen=True)
class Absorber:
    """A convolutional PML or Cerjan's sponge, for waves up to `speed` and `frequency`.

    Only `in_plane` motion, which has P waves, needs the PML calmed. `duration` is the run's.
    """

    medium: Medium
    kind: Literal["pml", "sponge"]
    speed: float
    frequency: float
    in_plane: bool = True
    plane_wave: bool = False
    duration: float = math.inf

    @property
    def grid(self) -> Grid:
        return self.medium.grid

    @cached_property
    def guide(self) -> Waveguide:
        amplifies = self.kind == "pml" and self.in_plane and self.grid.dimensions > 1
        return Waveguide(self.medium, amplifies)

    @property
    def calming(self) -> Floats:
        """At each index in z, the calming of the sides over the PML's damping."""
        return _CALMING * self.guide.softness

    @property
    def _calming_below(self) -> float:
        """A basin that leaves through the bottom goes on down as a channel, which guides waves."""
        if not self.in_plane or math.isfinite(self.medium.varied_depth):
            return 0.0
        slowest = min(self.medium.profile.layers[index].vs for index in self.medium.present)
        return _CHANNEL * self.guide.softness_of(slowest)

    def side_losses(self, dt: float) -> Singles:
        """The share that the sponge along x takes in a step, on axes x and z."""
        return np.outer(self._sponge(0, dt), self._reached).astype(np.float32)

    def field_losses(self, dt: float) -> Singles:
        """As `side_losses`, with the calming, on axes x, field and z."""
        weights = np.zeros((FIELDS, 1))
        weights[VZ], weights[XZ] = 1, SHEAR_CALMING
        calming = self._calming(0, dt)[:, None, None] * weights * self._calming(2, dt)
        return (1 - (1 - self.side_losses(dt)[:, None]) * (1 - calming)).astype(np.float32)

    @property
    def bottom(self) -> int:
        """The first strip down with a PML in it."""
        nz = self.grid.shape[2]
        return (nz - REACH - self.grid.absorber_cells - 1 if self.kind == "pml" else nz) // STRIP

    @property
    def size(self) -> int:
        """Of the convolutions."""
        nx, ny, nz = self.grid.shape
        x, y = (int(self._in_pml(axis).sum()) for axis in (0, 1))
        return 6 * ((x * ny + nx * y) * nz + nx * ny * (nz - self.bottom * STRIP))

    def starts(self) -> Integers:
        """Where each column's convolutions along x, y and z start, or -1."""
        sizes = np.zeros((*self.grid.shape[:2], 3), dtype=np.int64)
        nz = self.grid.shape[2]
        sizes[self._in_pml(0), :, 0] = sizes[:, self._in_pml(1), 1] = 6 * nz
        sizes[:, :, 2] = 6 * (nz - self.bottom * STRIP)
        return np.where(sizes.ravel() > 0, np.cumsum(sizes) - sizes.ravel(), -1)

    def table(self, dt: float) -> Singles:
        """Strips for each index in x, then in y, and then for each strip in z."""
        x, y, z = (self._coefficients(axis, dt) for axis in range(3))
        sideways = np.repeat(np.concatenate([x, y])[:, :, None], STRIP, axis=2)
        strips = np.concatenate([sideways, z.reshape(-1, STRIP, ABSORBER_STRIPS).swapaxes(1, 2)])
        table = zeros(strips.size)
        table[:] = strips.ravel()
        return table

    def _cells(self, axis: int) -> int:
        return (axis < 2 and self.grid.side_cells) or self.grid.absorber_cells

    @property
    def _breadth(self) -> float:
        """2 for the usual side. A wider one has room for more of the waves that grow."""
        return math.sqrt(self._cells(0) / 3)

    def _depth(self, axis: int, stagger: float) -> Floats:
        """How far into the absorber each index lies, from 0 to 1."""
        count = self.grid.shape[axis]
        index = np.arange(count) + stagger
        if count == 1:
            return np.zeros(1)
        to_edge = count - 1 - index if axis == 2 else np.minimum(index, count - 1 - index)
        return np.asarray(np.clip(1 - (to_edge - REACH) / self._cells(axis), 0, 1))

    def _in_pml(self, axis: int) -> NDArray[np.bool_]:
        return np.asarray(
            (self._depth(axis, 0) + self._depth(axis, 0.5) > 0) & (self.kind == "pml")
        )

    def _strongest(self, axis: int) -> float:
        """The PML's damping at its outer face, in 1/s."""
        return -1.5 * self.speed * math.log(_REFLECTION) / (self._cells(axis) * self.grid.spacing)

    def _shift(self, axis: int, depth: Floats) -> Floats:
        first, power = np.pi * self.frequency / 4, 1.0
        if axis < 2 and self.guide.resonance:
            first, power = max(first, 4 * np.pi * self.guide.resonance), self._breadth
        elif axis == 2 and self._calming_below:
            power = _CHANNEL_POWER
        fall = np.clip(first * self.duration / _LAST_SHIFT, 10, _WIDEST_SHIFTS)
        return np.asarray(first / fall ** (depth**power))

    @property
    def _reached(self) -> Floats:
        """At each index in z, how much of the sides' sponge acts."""
        z = self.grid.axes[2]
        if self.kind == "sponge":
            return np.ones(z.count)
        ends = (self.guide.depth + z.spacing) * np.array([1, _BACKING_REACH])
        return np.interp(z.nodes, ends, [1, 0]) * (self.guide.depth > 0)

    def _sponge(self, axis: int, dt: float) -> Floats:
        depth = self._depth(axis, 0.25)
        if self.kind == "sponge":  # His factor is for each step at a Courant number near 0.45.
            rate = _CERJAN**2 * self.speed / self.grid.spacing / 0.45 * depth**2
        elif axis == 2:
            rate = self._strongest(axis) * self._calming_below * depth**2
        else:
            backing = np.clip(self._breadth - 2, 0, 1) * self.guide.inversion**2
            rate = self._strongest(axis) * backing * depth**_BACKING_POWER
        return np.asarray(-np.expm1(-rate * dt))

    def _calming(self, axis: int, dt: float) -> Floats:
        """Along a side the most that a step takes, and in z the part of that at each depth."""
        if axis == 2:
            fitted = REACH + sum(each.cells for each in self.grid.segments)
            least = _LEAST_SOFTNESS * self.guide.active * (np.arange(self.grid.shape[2]) <= fitted)
            return np.asarray(np.maximum(self.guide.softness, least))
        rate = self._strongest(axis) * _CALMING * self._depth(axis, 0.25) ** 2
        return np.asarray(-np.expm1(-rate * dt))

    def _coefficients(self, axis: int, dt: float) -> Floats:
        columns = []
        for stagger in 0, 0.5:
            depth = self._depth(axis, stagger)
            damping, shift = self._strongest(axis) * depth**2, self._shift(axis, depth)
            decay = np.exp(-(damping + shift) * dt)
            columns += [damping / (damping + shift) * (decay - 1), decay]
        # A plane wave runs along the sides, so there the wavefield damps only what differs from it.
        acts = axis == 2 or not self.plane_wave
        sponge, calming = acts * self._sponge(axis, dt), acts * self._calming(axis, dt)
        reached = self._reached if axis == 2 else 0 * sponge
        return np.stack([*columns, sponge, reached, calming], axis=1)
