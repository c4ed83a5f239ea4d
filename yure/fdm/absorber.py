"""The cells around the box that waves do not come back from."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from yure.compiled.strips import STRIP, zeros
from yure.fdm.grid import Grid
from yure.fdm.medium import Medium
from yure.fdm.stencil import ABSORBER_STRIPS, REACH
from yure.typing import Floats, Integers, Singles

_REFLECTION = 1e-4
"""Of the PML at normal incidence, in theory."""
_CALMING, _CALM_CONTRAST, _FULL_CONTRAST = 0.15, 1.6, 7.6
"""A PML feeds the backward waves that a soft layer guides. A sponge in that layer, of up to this
share of the PML's damping, stops it. The share needed was measured against the contrast in Vs."""
_CERJAN = 0.3
"""His 0.015 a cell over 20 cells."""


@dataclass(frozen=True)
class Absorber:
    """A convolutional PML or Cerjan's sponge, for waves up to `speed` and `frequency`.

    Only `in_plane` motion, which has P waves, needs the PML calmed.
    """

    medium: Medium
    kind: Literal["pml", "sponge"]
    speed: float
    frequency: float
    in_plane: bool = True
    plane_wave: bool = False

    @property
    def grid(self) -> Grid:
        return self.medium.grid

    @cached_property
    def calming(self) -> Floats:
        """At each index in z, the share of the PML's damping that the sides add as a sponge."""
        (x, y, z), layers = self.grid.axes, self.medium.profile.layers
        shares = np.zeros(z.count)
        if self.kind == "sponge" or not self.in_plane or self.grid.dimensions == 1:
            return shares
        most = 2000 if self.medium.interfaces else 1
        north, east = (np.linspace(a.start, a.inside[-1], min(len(a.box), most)) for a in (x, y))
        sides = [(north[[0, -1]], east), *([(north, east[[0, -1]])] if y.count > 1 else [])]
        bottoms = np.concatenate(
            [self.medium.bottoms(*side).reshape(-1, len(layers)) for side in sides]
        )
        tops = np.pad(bottoms[:, :-1], ((0, 0), (1, 0)))
        for layer, top, bottom in zip(layers, tops.T, bottoms.T, strict=True):
            if (there := bottom > top).any():
                within = (z.nodes >= top[there].min() - z.spacing) & (
                    z.nodes <= bottom[there].max() + z.spacing
                )
                shares[within] = np.maximum(shares[within], self._share(layer.vs))
        return shares

    def _share(self, vs: float) -> float:
        stiffest = max(self.medium.profile.layers[index].vs for index in self.medium.present)
        return float(np.interp(stiffest / vs, [_CALM_CONTRAST, _FULL_CONTRAST], [0, _CALMING]))

    @property
    def _calming_below(self) -> float:
        """A basin that leaves through the bottom goes on down as a channel, which guides waves."""
        if not self.in_plane or math.isfinite(self.medium.varied_depth):
            return 0.0
        return max(
            self._share(self.medium.profile.layers[index].vs) for index in self.medium.present
        )

    def side_losses(self, dt: float) -> Singles:
        """The share that the sponge along x takes in a step, on axes x and z."""
        return np.outer(self._sponge(0, dt), self._reached).astype(np.float32)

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

    def _depth(self, axis: int, stagger: float) -> Floats:
        """How far into the absorber each index lies, from 0 to 1."""
        count, width = self.grid.shape[axis], self.grid.absorber_cells
        index = np.arange(count) + stagger
        if count == 1:
            return np.zeros(1)
        to_edge = count - 1 - index if axis == 2 else np.minimum(index, count - 1 - index)
        return np.asarray(np.clip(1 - (to_edge - REACH) / width, 0, 1))

    def _in_pml(self, axis: int) -> NDArray[np.bool_]:
        return np.asarray(
            (self._depth(axis, 0) + self._depth(axis, 0.5) > 0) & (self.kind == "pml")
        )

    @property
    def _strongest(self) -> float:
        """The PML's damping at its outer face, in 1/s."""
        return (
            -1.5
            * self.speed
            * math.log(_REFLECTION)
            / (self.grid.absorber_cells * self.grid.spacing)
        )

    @property
    def _reached(self) -> Floats:
        return self.calming / _CALMING if self.kind == "pml" else np.ones(self.grid.shape[2])

    def _sponge(self, axis: int, dt: float) -> Floats:
        if self.kind == "pml":
            rate = self._strongest * (_CALMING if axis < 2 else self._calming_below)
        else:  # His factor is for each step at a Courant number near 0.45.
            rate = _CERJAN**2 * self.speed / self.grid.spacing / 0.45
        return np.asarray(-np.expm1(-rate * self._depth(axis, 0.25) ** 2 * dt))

    def _coefficients(self, axis: int, dt: float) -> Floats:
        columns = []
        for stagger in 0, 0.5:
            depth = self._depth(axis, stagger)
            damping, shift = (
                self._strongest * depth**2,
                np.pi * self.frequency / 4 * (1 - 0.9 * depth),
            )
            decay = np.exp(-(damping + shift) * dt)
            columns += [damping / (damping + shift) * (decay - 1), decay]
        # A plane wave runs along the sides, so there the wavefield damps only what differs from it.
        sponge = self._sponge(axis, dt) * (axis == 2 or not self.plane_wave)
        return np.stack([*columns, sponge, self._reached if axis == 2 else 0 * sponge], axis=1)
