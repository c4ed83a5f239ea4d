"""What excites the waves, and how it is spread over the nodes around it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from yure.diagnostics import Caution, InputError
from yure.fdm.medium import Medium
from yure.fdm.spreading import spread as spread
from yure.fdm.stencil import (
    REACH,
    VZ,
    XX,
    XY,
    XZ,
    YY,
    YZ,
    ZZ,
)
from yure.fdm.time_functions import Ricker, Sampled, TimeFunction
from yure.source.fault import Rectangle, Rupture
from yure.source.radiation import moment_tensor
from yure.typing import Floats

_TENSOR = {XX: (0, 0), YY: (1, 1), ZZ: (2, 2), XY: (0, 1), XZ: (0, 2), YZ: (1, 2)}
_MOST_EXCESS_SLIP = 1.5


@dataclass(frozen=True)
class Source:
    """Points that follow one time function, each with its own delay and share.

    `sizes` is keyed by field: forces in N by velocity, or moments in N·m by stress. Along an axis
    that the grid lacks they are per metre. A `sheet` is a force on all of a level plane, per m².
    """

    points: Floats
    delays: Floats
    shares: Floats
    sizes: Mapping[int, float]
    time_function: TimeFunction
    sheet: bool = False

    @staticmethod
    def at(
        point: tuple[float, float, float],
        sizes: Mapping[int, float],
        time_function: TimeFunction,
        sheet: bool = False,
    ) -> "Source":
        return Source(
            np.array([point], float), np.zeros(1), np.ones(1), sizes, time_function, sheet
        )

    @property
    def is_force(self) -> bool:
        return max(self.sizes) <= VZ

    @property
    def end(self) -> float:
        return self.time_function.end + float(self.delays.max())

    @property
    def highest_frequency(self) -> float:
        """Below it lies 99% of the energy of the velocity that one point radiates."""
        hertz, amplitude = self.time_function.spectrum
        of_moment_itself = isinstance(self.time_function, Ricker) and not self.is_force
        energy = np.cumsum((amplitude * hertz ** (0 if self.sheet else 1 + of_moment_itself)) ** 2)
        return float(hertz[max(int(np.searchsorted(energy, 0.99 * energy[-1])), 1)])

    @property
    def lag(self) -> float:
        """How late a filter makes it, in seconds."""
        return self.time_function.lag if isinstance(self.time_function, Sampled) else 0.0

    def history(self, t: Floats) -> Floats:
        """The impulse or the moment so far, for a size of 1."""
        return self.time_function.integral(t) if self.is_force else self.time_function.moment(t)


def moments(tensor: Floats) -> dict[int, float]:
    """The `sizes` of a moment tensor, without what is only rounding."""
    least = 1e-12 * np.abs(tensor).max()
    return {field: float(tensor[at]) for field, at in _TENSOR.items() if abs(tensor[at]) > least}


def plane_wave(
    medium: Medium, field: int, amplitude: float, depth: float, time_function: TimeFunction
) -> Source:
    """A wave that rises from `depth` with that velocity. What comes back down passes through."""
    clearance, here = REACH * medium.grid.spacing, np.zeros(1)
    near = medium.layer_at(here, here, np.array([depth - clearance, depth + clearance]))
    if near[0] != near[1] or depth - clearance < medium.varied_depth:
        raise InputError(
            f"A plane wave must start below any basin, and {clearance:g} m or more from the "
            "surface and from every interface. Give another z, or a deeper grid."
        )
    layer = medium.profile.layers[near[0]]
    impedance = layer.density * ((layer.vp or 0) if field == VZ else layer.vs)
    return Source.at(
        (medium.grid.axes[0].start, 0, depth),
        {field: 2 * impedance * amplitude},
        time_function,
        sheet=True,
    )


def subfault_grid(rectangle: Rectangle, spacing: float) -> tuple[int, int]:
    """Rows and columns of subfaults no larger than a cell."""
    return math.ceil(rectangle.width / spacing), math.ceil(rectangle.length / spacing)


def fault_patch(
    rupture: Rupture,
    rake: float,
    rectangle: Rectangle,
    weights: Floats,
    moment: float,
    slip_rate: Sampled,
) -> Source:
    """A double couple in each subfault that slips, with a share of `moment` by its weight."""
    slips = weights > 0
    along, down = (each[slips] for each in rectangle.cell_centres(weights.shape))
    return Source(
        rupture.fault.point(along, down),
        rupture.time(along, down),
        weights[slips] / weights.sum(),
        moments(moment * moment_tensor(rupture.fault.strike, rupture.fault.dip, rake)),
        slip_rate,
    )


def with_shares_as_slip(patch: Source, medium: Medium) -> Source:
    """The same moment, shared as rigidity times slip: M = μ·A·D in each subfault."""
    shares = patch.shares * _rigidities(patch, medium)
    return replace(patch, shares=shares / shares.sum())


def slip_cautions(patches: Sequence[Source], medium: Medium, name: str) -> list[Caution]:
    """For a fault whose moment is shared with no regard to rigidity."""
    excess = max(
        float((each.shares / with_shares_as_slip(each, medium).shares).max()) for each in patches
    )
    if excess <= _MOST_EXCESS_SLIP:
        return []
    message = (
        f"Moment is shared by area, so the part of {name} in soft ground slips {excess:.2g} times "
        "as far as even slip would, and the motion near it is as much too strong. Set distribute "
        'to "slip", or to "moment" if that is meant.'
    )
    return [Caution("uneven-slip", message)]


def _rigidities(source: Source, medium: Medium) -> Floats:
    by_layer = np.array([layer.density * layer.vs**2 for layer in medium.profile.layers], float)
    return by_layer[medium.layer_at(*source.points.T)]
