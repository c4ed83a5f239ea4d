"""Lay a column's nodes on the strong level interfaces, as closely as the time step allows.

A layer slower than the fastest can have closer nodes at the same step. A thin fast one cannot.
"""

import math
from bisect import bisect
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from yure.fdm.column import HIGHEST_DEGREE, SHORTEST_RUN, Segment, highest_wavenumber
from yure.fdm.material import Material

_NYQUIST = 7 / 3
"""The highest wavenumber of the fourth-order stencil, times the spacing."""
_CLOSED_RUN = 2.36
"""The same for a run with its closures."""
_MARGIN = 0.99
_STRONG = 1.5
"""A ratio of moduli. Across a weaker interface, averaging does as well."""
_MOST_FITTED = 24
_WIDEST = {1: 0.5, 2: 2.0, 3: 3.75}
"""By degree: the thickest element that resolves the slowest S wave, in cells."""


class _Contrast(NamedTuple):
    """At the top of `layer`."""

    ratio: float
    depth: float
    layer: int


class Shortfall(NamedTuple):
    """An estimate of the relative `error` that a layer too thin for the nodes causes."""

    error: float
    layer: int
    thickness: float


@dataclass(frozen=True)
class Fitting:
    """Of the columns to the layers of `plain`, stable at a time step of `dt`."""

    plain: Material
    dt: float

    @cached_property
    def material(self) -> Material:
        spans = pairwise([*self._cuts, math.inf])
        segments = tuple(each for span in spans for each in self._segments(*span))
        medium = self.plain.medium
        grid = replace(medium.grid, segments=segments, stretch=self._stretch)
        return replace(self.plain, medium=replace(medium, grid=grid))

    def shortfall(self, frequency: float) -> Shortfall:
        """The worst, for S waves of `frequency`.

        With k their wavenumber on the soft side, a layer of thickness t that the nodes miss acts
        from the wrong depth, an error of order (kt)². Over softer ground that is multiplied by the
        contrast. A stiff layer with no node inside it is also too stiff in bending, by order (kt)³.
        """
        medium, rigidity = self.plain.medium, self.plain.moduli[0][1]
        tops, bottoms = medium.extents
        thicknesses, h = bottoms - np.minimum(tops, medium.grid.depth), medium.grid.spacing
        in_plane = not self.plain.shear_only and medium.grid.dimensions > 1
        worst = Shortfall(0.0, 0, math.inf)
        for _, depth, below in self._contrasts:
            pair = below - 1, below
            soft, stiff = sorted(pair, key=lambda index: rigidity[index])
            bends = in_plane and stiff < soft
            thin = stiff if bends else min(pair, key=lambda index: thicknesses[index])
            kt = 2 * np.pi * frequency / medium.profile.layers[soft].vs * min(thicknesses[thin], h)
            contrast = rigidity[stiff] / rigidity[soft]
            if depth not in self._cuts:
                error = kt**2 * (contrast - 1 if bends else (1 - 1 / contrast) / 5)
            elif bends and self._cells_above(depth) == 1:
                error = kt**3 * (contrast - 1) / 3
            else:
                continue
            worst = max(worst, Shortfall(float(error), thin, float(thicknesses[thin])))
        return worst

    @cached_property
    def _contrasts(self) -> list[_Contrast]:
        """The strong ones, strongest first. A sloping interface counts at its shallowest."""
        medium, (p, s) = self.plain.medium, self.plain.moduli[0]
        jumps = np.abs(np.diff(np.log([s] if self.plain.shear_only else [p, s]))).max(axis=0)
        tops = medium.extents[0]
        found = [
            _Contrast(math.exp(jumps[index - 1]), float(tops[index]), index)
            for index in medium.present
            if tops[index] > 0
        ]
        return sorted((each for each in found if each.ratio >= _STRONG), reverse=True)

    @cached_property
    def _cuts(self) -> list[float]:
        """The surface, and the interfaces that have a node on them."""
        cuts = [0.0, math.inf]
        for _, depth, _ in self._contrasts:
            at = bisect(cuts, depth)
            fits = self._segments(cuts[at - 1], depth) and self._segments(depth, cuts[at])
            if fits and len(cuts) - 2 < _MOST_FITTED:
                cuts.insert(at, depth)
        return cuts[:-1]

    def _cells_above(self, cut: float) -> int:
        top = self._cuts[self._cuts.index(cut) - 1]
        return sum(each.cells for each in self._segments(top, cut))

    def _segments(self, top: float, bottom: float) -> list[Segment]:
        """Those that fill the span, or none if it cannot be both stable and resolved."""
        if bottom <= top:
            return []
        h, thickness = self.plain.medium.grid.spacing, bottom - top
        # Waves change fastest beside a boundary, so there a run gives way to an element.
        end = max(HIGHEST_DEGREE * h, self._thinnest(HIGHEST_DEGREE, top, bottom))
        if math.isinf(bottom):
            return [Segment(end, HIGHEST_DEGREE)]
        step = self._stretch * h
        if (cells := math.floor((thickness - 2 * end) / step + 1e-9)) >= SHORTEST_RUN:
            element = Segment((thickness - cells * step) / 2, HIGHEST_DEGREE)
            return [element, Segment(cells * step, cells), element._replace(on_interface=True)]
        slack = min(self._slowest(top, bottom) / self._slowest(0, math.inf), 2)
        for degree in range(min(1 + math.ceil(2 * thickness / h), HIGHEST_DEGREE), 0, -1):
            wanted = math.ceil(thickness / (degree * h) - 1e-9)
            count = min(wanted, math.floor(thickness / self._thinnest(degree, top, bottom)))
            if count and thickness / count <= _WIDEST[degree] * slack * h:
                element = Segment(thickness / count, degree)
                return [element] * (count - 1) + [element._replace(on_interface=True)]
        return []

    @cached_property
    def _stretch(self) -> float:
        """Of the runs. It is 1 but for a step within 2% of the plain stencil's limit."""
        return max(_CLOSED_RUN / self.plain.medium.grid.spacing / self._stable(math.inf), 1.0)

    def _thinnest(self, degree: int, top: float, bottom: float) -> float:
        within = self._layers_within(top, bottom)
        modulus = self.plain.moduli[0][self.plain.shear_only][within].max()
        # Averaging can put one layer's stiffness beside another's density.
        speed = math.sqrt(modulus / self.plain.medium.profile.densities[within].min())
        return highest_wavenumber(degree) / self._stable(speed)

    def _stable(self, speed: float) -> float:
        """The highest kz for which V·dt·√(kx² + ky² + kz²) ≤ 2."""
        grid = self.plain.medium.grid
        highest = 2 * _MARGIN / (min(speed, self.plain.fastest) * self.dt)
        level = _NYQUIST / grid.spacing
        return math.sqrt(max(highest**2 - (grid.dimensions - 1) * level**2, level**2))

    def _slowest(self, top: float, bottom: float) -> float:
        layers = self.plain.medium.profile.layers
        return min(layers[index].vs for index in self._layers_within(top, bottom))

    def _layers_within(self, top: float, bottom: float) -> list[int]:
        tops, bottoms = self.plain.medium.extents
        present = np.array(self.plain.medium.present)
        return list(present[(tops[present] < bottom) & (bottoms[present] > top)])
