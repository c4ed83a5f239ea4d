"""The Irikura recipe for crustal faults: from a fault's size to its moment and asperities.

From memory and unconfirmed: 0.72 as the official ratio of rupture velocity, how slip is shared
among several asperities, and the 9.1 in the magnitude.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from yure.diagnostics import InputError
from yure.source.fault import Rectangle

LONG_FAULT = 70_000.0

_AREA_SHARES = {1: (1.0,), 2: (16 / 22, 6 / 22), 3: (0.5, 0.25, 0.25)}
_LONG_FAULT_ASPERITY_SHARE, _LONG_FAULT_STRESS_DROP = 0.22, 3.1e6


@dataclass(frozen=True)
class Region:
    """An asperity, or the background: all of its rectangle that is no asperity. In SI."""

    rectangle: Rectangle
    area: float
    slip: float
    moment: float
    stress_drop: float
    rise_time: float


@dataclass(frozen=True)
class SourceModel:
    """In SI. `short_period_level` is the flat level of the acceleration source spectrum."""

    moment: float
    mean_slip: float
    mean_stress_drop: float
    short_period_level: float
    rupture_velocity: float
    asperities: tuple[Region, ...]
    background: Region

    @property
    def magnitude(self) -> float:
        return (math.log10(self.moment) - 9.1) / 1.5


def moment_from_area(area: float) -> float:
    """In N·m, from m². The scaling jumps by 17% at 400 km², as it does in the recipe itself."""
    km2 = area / 1e6
    if km2 <= 400:
        return math.pow(km2 / 2.23e-15, 1.5) * 1e-7
    return (km2 / 4.24e-11) ** 2 * 1e-7 if km2 <= 1800 else km2 * 1e17


def recipe(
    length: float,
    width: float,
    vs: float = 3460.0,
    density: float = 2700.0,
    asperities: int | Sequence[tuple[float, float]] = 1,
    moment: float | None = None,
    rupture_velocity: float | None = None,
    long_fault: bool | None = None,
) -> SourceModel:
    """`asperities` is how many, or their centres, largest first. `long_fault` fixes their area at
    22% and the mean stress drop at 3.1 MPa; by default it does so from 70 km."""
    area, rigidity = length * width, density * vs**2
    moment, velocity = moment or moment_from_area(area), rupture_velocity or 0.72 * vs
    if long_fault or (long_fault is None and length >= LONG_FAULT):
        mean_stress_drop, asperity_area = _LONG_FAULT_STRESS_DROP, _LONG_FAULT_ASPERITY_SHARE * area
    else:
        radius, level = math.sqrt(area / math.pi), 2.46e10 * math.cbrt(moment * 1e7)
        mean_stress_drop = 7 / 16 * moment / radius**3
        asperity_area = math.pi * (7 * math.pi / 4 * moment * vs**2 / (level * radius)) ** 2
    if asperity_area >= area / 2:
        raise InputError(
            f"The asperities would cover {asperity_area / area:.0%} of the fault, and from 50% the "
            "background has no slip left. Set long_fault to true.",
            "long_fault",
        )
    stress_drop, mean_slip = mean_stress_drop * area / asperity_area, moment / (rigidity * area)

    shares = np.array(_AREA_SHARES[asperities if isinstance(asperities, int) else len(asperities)])
    cubes = float(np.sum(shares**1.5))
    slips = 2 * mean_slip * np.sqrt(shares) / cubes
    places = _placed(
        (shares * asperity_area).tolist(),
        length,
        width,
        None if isinstance(asperities, int) else asperities,
    )
    regions = tuple(
        Region(
            place,
            place.area,
            slip,
            rigidity * slip * place.area,
            stress_drop,
            place.width / 2 / velocity,
        )
        for place, slip in zip(places, slips.tolist(), strict=True)
    )
    rest, rest_area = moment - sum(region.moment for region in regions), area - asperity_area
    rest_slip = rest / (rigidity * rest_area)
    rest_stress = (
        rest_slip / width * math.sqrt(asperity_area) * cubes / (2 * mean_slip) * stress_drop
    )
    return SourceModel(
        moment=moment,
        mean_slip=mean_slip,
        mean_stress_drop=mean_stress_drop,
        short_period_level=4 * math.sqrt(math.pi * asperity_area) * stress_drop * vs**2,
        rupture_velocity=velocity,
        asperities=regions,
        background=Region(
            Rectangle(0, 0, length, width),
            rest_area,
            rest_slip,
            rest,
            rest_stress,
            width / 2 / velocity,
        ),
    )


def _placed(
    areas: list[float], length: float, width: float, centres: Sequence[tuple[float, float]] | None
) -> list[Rectangle]:
    """Squares where they fit. By default they lie at mid-depth, with even gaps along strike."""
    # On a short fault they are drawn out down dip, so that they still fit side by side.
    squeeze = max(sum(map(math.sqrt, areas)) / length, 1) if centres is None else 1
    widths = [min(max(math.sqrt(area) * squeeze, area / length), width) for area in areas]
    lengths = [area / its_width for area, its_width in zip(areas, widths, strict=True)]
    if centres is None:
        gap = (length - sum(lengths)) / (len(areas) + 1)
        centres = [
            (gap * (i + 1) + sum(lengths[:i]) + lengths[i] / 2, width / 2)
            for i in range(len(areas))
        ]
    places = []
    for (along, down), long, wide in zip(centres, lengths, widths, strict=True):
        if (
            max(
                abs(along - length / 2) - (length - long) / 2,
                abs(down - width / 2) - (width - wide) / 2,
            )
            > 1e-3
        ):
            raise InputError(
                f"An asperity of {long:.0f} × {wide:.0f} m at ({along:.0f}, {down:.0f}) does not "
                "fit on the fault.",
                "asperities",
            )
        places.append(Rectangle(max(along - long / 2, 0), max(down - wide / 2, 0), long, wide))
    if any(
        first.uncovered((1, 1), [second]) < 1 - 1e-9 for first, second in combinations(places, 2)
    ):
        sizes = ", ".join(f"{place.length:.0f} × {place.width:.0f} m" for place in places)
        raise InputError(f"The asperities overlap. They measure {sizes}.", "asperities")
    return places
