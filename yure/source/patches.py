"""The patches of a fault, divided into subfaults the size of a small event."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from yure.diagnostics import InputError
from yure.source.fault import Rectangle
from yure.typing import Floats


@dataclass(frozen=True)
class Patch:
    """Each subfault sums `nd` small events over `rise_time`, times `stress_ratio` and its weight.

    `weights` has a row for each subfault down dip and a column for each along strike. `n_prime`
    divides each small event's slip further; None chooses it from the record's step. `holes` are
    already cut out of the weights.
    """

    rectangle: Rectangle
    weights: Floats
    nd: float
    stress_ratio: float
    rise_time: float
    n_prime: int | None = None
    holes: tuple[Rectangle, ...] = ()

    @property
    def moment_ratio(self) -> float:
        """Over the small event's moment."""
        return self.stress_ratio * self.nd * float(self.weights.sum())

    @property
    def n(self) -> float:
        """√(NL·NW)."""
        return math.sqrt(self.weights.size)

    @property
    def subfault_size(self) -> float:
        return math.sqrt(self.rectangle.area / self.weights.size)

    def subdivisions(self, dt: float) -> int:
        """n′: by default the least that makes the slip's steps no longer than `dt`."""
        return self.n_prime or max(
            math.ceil(self.rise_time / ((self.nd - 1 if self.nd > 1.001 else 1) * dt) - 1e-9), 1
        )

    def in_two_stages(self) -> tuple["Patch", "Patch"]:
        """An intermediate event at the patch's centre, and the patch as a sum of those.

        Each has about the root of the counts. What rounding loses, the second's C and its ND, which
        need not be whole, make up: both plateaus of the spectrum stay where they were.
        """
        counts = np.array([*self.weights.shape, self.nd])
        first = np.rint(np.sqrt(counts)).astype(int)
        rows, columns, nd = np.rint(counts / first).astype(int).tolist()
        whole, (along, down) = self.rectangle, self.rectangle.centre
        length, width = whole.length / columns, whole.width / rows
        event = Rectangle(along - length / 2, down - width / 2, length, width)
        inner = Patch(event, np.ones(first[:2]), int(first[2]), 1.0, self.rise_time / nd)
        weights = whole.resample((rows, columns), whole, self.weights)
        events = self.moment_ratio / inner.moment_ratio / float(weights.sum())
        incoherent = float(np.linalg.norm(self.weights) / np.linalg.norm(weights)) / inner.n
        stress_ratio = min(self.stress_ratio * incoherent, events)
        return inner, replace(
            self, weights=weights, nd=events / stress_ratio, stress_ratio=stress_ratio
        )


@dataclass(frozen=True)
class SmallEvent:
    """Its moment in N·m and its stress drop in Pa."""

    moment: float
    stress_drop: float

    @property
    def size(self) -> float:
        """The side of a square as large as its circular crack."""
        return math.sqrt(math.pi) * math.cbrt(7 / 16 * self.moment / self.stress_drop)

    def grid(self, rectangle: Rectangle) -> tuple[int, int]:
        """NW and NL."""
        return max(round(rectangle.width / self.size), 1), max(
            round(rectangle.length / self.size), 1
        )

    def patch(
        self,
        rectangle: Rectangle,
        weights: Floats,
        moment: float,
        stress_drop: float,
        rise_time: float,
    ) -> Patch:
        """ND is rounded from the ratio of stress drops, and C then mended to keep the moment."""
        events = moment / self.moment / float(weights.sum())
        nd = max(round(events * self.stress_drop / stress_drop), 1)
        return Patch(rectangle, weights, nd, events / nd, rise_time)


def slipping(rectangle: Rectangle, weights: Floats, holes: Sequence[Rectangle]) -> Floats:
    """`weights` with the area of `holes` cut out, in part where a subfault is partly covered."""
    left = weights * rectangle.uncovered(weights.shape, holes)
    if not left.any():
        raise InputError("No part of this patch slips: its weights are zero, or others cover it.")
    return left
