"""The cells around the box that waves do not come back from.

The PML stretches the coordinate across it by s = 1 + d/(α + iω). The damping d grows as the square
of the depth into it. Where the shift α is above ω the stretch is real: it makes room for a static
field, but absorbs nothing. So α falls geometrically with depth, to well under the lowest ω of the
run, and every period meets first a long stretch of ground and then a part that absorbs it.

A PML amplifies the P-SV waves whose phase runs against their energy, and layers guide such waves
near their vertical resonances. So beside layers α starts above the resonance and falls later, and
in soft ones the sides are calmed: vertical motion is damped. That is not matched, and sends some of
the surface waves back, the less the wider it is. Its constants come from trials on random layers.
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
from yure.typing import Floats, Integers, Singles

_REFLECTION = 1e-4
"""Of the PML at normal incidence, in theory."""
_LAST_SHIFT, _WIDEST_SHIFTS = 0.1, 1e7
"""α at the outer face times the run's duration, and the most that α falls by."""
_CALMING, _CONTRASTS, _SHARES = 0.5, (1.3, 1.8, 3.0, 7.6), (0.0, 0.08, 0.44, 1.0)
"""The most calming, over the PML's damping, and the share of it for each contrast in Vs."""
_BACKING, _BACKING_POWER = 0.15, 6
"""Waves that cannot travel grow at the back of a wide PML, in any layers. A sponge there stops
them: this share of the damping times the PML's `_breadth`, and this power of the depth."""
_SOFTEST, _THINNEST = 2.0, 4.0
"""Layers within this factor of the lowest Vs resonate as one, of at least this many cells."""
_AMPLE = 6.0
"""The width of an ample side, in wavelengths in the stiffest layer, over the calming."""
_CHANNEL = 0.3
"""Of the calming, for a sponge at the bottom."""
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
    def calming(self) -> Floats:
        """At each index in z, the calming of the sides over the PML's damping."""
        z = self.grid.axes[2]
        shares = np.zeros(z.count)
        for vs, top, bottom in self._side_layers:
            within = (z.nodes >= top - z.spacing) & (z.nodes <= bottom + z.spacing)
            shares[within] = np.maximum(shares[within], self._share(vs))
        return np.maximum.accumulate(shares[::-1])[::-1]  # A stiff lid moves with what is under it.

    @cached_property
    def _side_layers(self) -> list[tuple[float, float, float]]:
        """The Vs, highest top and lowest bottom of each layer that may guide waves into a PML."""
        if self.kind == "sponge" or not self.in_plane or self.grid.dimensions == 1:
            return []
        (x, y, _), layers = self.grid.axes, self.medium.profile.layers
        most = 2000 if self.medium.interfaces else 1
        north, east = (np.linspace(a.start, a.inside[-1], min(len(a.box), most)) for a in (x, y))
        sides = [(north[[0, -1]], east), *([(north, east[[0, -1]])] if y.count > 1 else [])]
        bottoms = np.concatenate(
            [self.medium.bottoms(*side).reshape(-1, len(layers)) for side in sides]
        )
        tops = np.pad(bottoms[:, :-1], ((0, 0), (1, 0)))
        return [
            (layer.vs, top[there].min(), bottom[there].max())
            for layer, top, bottom in zip(layers, tops.T, bottoms.T, strict=True)
            if (there := bottom > top).any()
        ]

    @cached_property
    def _stiffest(self) -> float:
        return max(self.medium.profile.layers[index].vs for index in self.medium.present)

    def _share(self, vs: float) -> float:
        return _CALMING * float(np.interp(self._stiffest / vs, _CONTRASTS, _SHARES))

    @cached_property
    def _resonance(self) -> float:
        """Of the softest layers at the sides and all above them, in Hz. Zero in uniform ground."""
        layers = [each for each in self._side_layers if math.isfinite(each[2])]
        if not layers:
            return 0.0
        speeds, _, bottoms = np.transpose(layers)
        last = np.flatnonzero(speeds <= _SOFTEST * speeds.min())[-1]
        time = np.sum((np.diff(bottoms, prepend=0) / speeds)[: last + 1])
        return float(1 / (4 * max(time, _THINNEST * self.grid.spacing / speeds.min())))

    @property
    def ample_cells(self) -> int:
        """At the sides, for the calming to send back a few percent of the surface waves at most."""
        lowest = min(self.frequency, 2 * self._resonance or math.inf)
        width = _AMPLE * float(self.calming.max()) * self._stiffest / lowest
        return math.ceil(width / self.grid.spacing)

    @property
    def _calming_below(self) -> float:
        """A basin that leaves through the bottom goes on down as a channel, which guides waves."""
        if not self.in_plane or math.isfinite(self.medium.varied_depth):
            return 0.0
        return _CHANNEL * max(
            self._share(self.medium.profile.layers[index].vs) for index in self.medium.present
        )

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
        if axis < 2 and self._resonance:
            first, power = max(first, 4 * np.pi * self._resonance), self._breadth
        fall = np.clip(first * self.duration / _LAST_SHIFT, 10, _WIDEST_SHIFTS)
        return np.asarray(first / fall ** (depth**power))

    @property
    def _reached(self) -> Floats:
        """At each index in z, how much of the sides' sponge acts."""
        z = self.grid.axes[2]
        if self.kind == "sponge":
            return np.ones(z.count)
        layered = max((top for _, top, _ in self._side_layers), default=0)
        return 1.0 * (z.nodes <= layered + z.spacing) * (layered > 0)

    def _sponge(self, axis: int, dt: float) -> Floats:
        depth = self._depth(axis, 0.25)
        if self.kind == "sponge":  # His factor is for each step at a Courant number near 0.45.
            rate = _CERJAN**2 * self.speed / self.grid.spacing / 0.45 * depth**2
        elif axis == 2:
            rate = self._strongest(axis) * self._calming_below * depth**2
        else:
            rate = self._strongest(axis) * _BACKING * self._breadth * depth**_BACKING_POWER
        return np.asarray(-np.expm1(-rate * dt))

    def _calming(self, axis: int, dt: float) -> Floats:
        """Along a side the most that a step takes, and in z the part of that at each depth."""
        if axis == 2:
            return self.calming / _CALMING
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
