"""Where motion below the resolved frequency may still be wrong, and the spacing that would do."""

import math
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from yure.diagnostics import Caution
from yure.fdm.fitting import Fitting
from yure.fdm.sources import Source
from yure.fdm.stencil import XX, YY, ZZ
from yure.fdm.time_functions import Ricker
from yure.typing import Floats

if TYPE_CHECKING:
    from yure.fdm.simulation import Simulation

_NEAR_A_SHEAR, _NEAR_A_FORCE, _NEAR_A_FAULT = (3.0, 3.0, 3.75), (2.5,) * 3, (2.25,) * 3
"""In cells along x, y and z. An explosion is no worse than a force."""
_MOST_THIN_LAYER_ERROR = 0.1
_MOST_DISPERSION = 0.15
"""As a misfit of the waveform."""
_RAYLEIGH = 0.93
"""Its speed over Vs."""


def accuracy_cautions(simulation: "Simulation") -> list[Caution]:
    return [*_near_source(simulation), *_thin_layer(simulation), *_long_path(simulation)]


def _near_source(simulation: "Simulation") -> list[Caution]:
    """The grid spreads a point over a few cells. With no receivers, the surface is the result."""
    h, found = simulation.grid.spacing, []
    for source in simulation.sources:
        if source.sheet:
            continue
        points, reach = _in_the_grid(simulation, source.points), np.array(_reach(source))
        heard = _in_the_grid(simulation, simulation.receivers)
        if not len(heard):
            heard = points[[points[:, 2].argmin()]] * [1, 1, 0]
        spacings, nearest = map(np.asarray, KDTree(points / reach).query(heard / reach))
        at = int(np.argmin(spacings))
        found.append((spacings[at], math.dist(heard[at], points[nearest[at]]), at))
    spacing, distance, receiver = min(found, default=(h, 0, 0))
    if spacing >= h * (1 - 1e-9):
        return []
    what = f"Receiver {receiver + 1}" if len(simulation.receivers) else "The surface"
    remedy = f", or use a spacing of {spacing:.3g} m" if spacing > h / 100 else ""
    message = (
        f"{what} is {distance / h:.2g} cells from a source, where the motion may be wrong by over "
        f"10%, and within two cells severalfold. Read it farther away{remedy}."
    )
    return [Caution("near-source", message)]


def _reach(source: Source) -> tuple[float, ...]:
    if len(source.points) > 1:
        return _NEAR_A_FAULT
    is_explosion = {XX, ZZ} <= set(source.sizes) <= {XX, YY, ZZ} and len(
        {*source.sizes.values()}
    ) == 1
    return _NEAR_A_FORCE if source.is_force or is_explosion else _NEAR_A_SHEAR


def _thin_layer(simulation: "Simulation") -> list[Caution]:
    fitting, band = simulation.fitting, simulation.band
    error, layer, thickness = fitting.shortfall(band)
    if error <= _MOST_THIN_LAYER_ERROR:
        return []
    shorter = (Fitting(fitting.plain, fitting.dt / 2**n) for n in range(1, 6))
    step = next((x.dt for x in shorter if x.shortfall(band).error <= _MOST_THIN_LAYER_ERROR), None)
    spacing = min(1.5 * thickness, simulation.grid.spacing / 2)
    remedy = f"a time_step of {step:.2g} s, or " if step else ""
    message = (
        f"Layer {layer + 1}, {thickness:.3g} m thick, is too thin for the grid's nodes to follow, "
        f"and amplitudes near {band:.3g} Hz may be wrong by 10 to 50%. Use {remedy}a spacing of "
        f"{spacing:.3g} m."
    )
    return [Caution("thin-layer", message)]


def _long_path(simulation: "Simulation") -> list[Caution]:
    if simulation.grid.dimensions == 1 or not len(simulation.receivers):
        return []
    sources = [each for each in simulation.sources if not each.sheet]
    misfit = max((_dispersion(simulation, each) for each in sources), default=0)
    if misfit <= _MOST_DISPERSION:
        return []
    spacing = simulation.grid.spacing * (_MOST_DISPERSION / misfit / 2) ** (1 / 3)
    message = (
        "On the way to the farthest receiver the grid shifts the phase of short waves, and may "
        f"change the waveform by {min(misfit, 1):.0%}, and its peak by a third as much. "
        f"Use a spacing of {spacing:.3g} m, or a slower source."
    )
    return [Caution("long-path", message)]


def _dispersion(simulation: "Simulation", source: Source) -> float:
    """The root mean square error in phase at the farthest receiver, weighted by energy.

    Along an axis, the scheme's wave of wavenumber k is too slow by a share of

        (3/640)·(kh)⁴ − (ω·dt)²/24

    and along a diagonal the first term is a quarter as large.
    """
    hertz, amplitude = source.time_function.spectrum
    some = np.linspace(0, simulation.band, 41)[1:]
    of_moment_itself = isinstance(source.time_function, Ricker) and not source.is_force
    energy = (np.interp(some, hertz, amplitude) * some ** (1 + of_moment_itself)) ** 2
    speeds, dampings = _guided(simulation, source, some)
    offsets = _in_the_grid(simulation, simulation.receivers - source.points.mean(axis=0))[:, :2]
    distances = np.hypot(*offsets.T)[:, None]
    axial = ((offsets / np.maximum(distances, 1e-9)) ** 6).sum(axis=1, keepdims=True)
    omega = 2 * np.pi * some
    k = omega / speeds
    slow = 3 / 640 * axial * (k * simulation.grid.spacing) ** 4 - (omega * simulation.dt) ** 2 / 24
    phases = k * np.minimum(distances, speeds * simulation.duration)
    energy = energy * np.exp(-2 * dampings * phases)
    total = np.maximum(energy.sum(axis=1), 1e-300)
    return math.sqrt((np.vecdot(energy, (slow * phases) ** 2) / total).max())


def _guided(simulation: "Simulation", source: Source, hertz: Floats) -> tuple[Floats, Floats]:
    """Roughly, the speed and the damping of the slowest wave that the source sends sideways.

    They are the means over half a wavelength around its depth. A basin, at its deepest, turns the
    waves of any source into its own.
    """
    medium = simulation.medium
    layers = [medium.profile.layers[index] for index in medium.present]
    bottoms = medium.extents[1][medium.present]
    depth = 0 if medium.interfaces else source.points[:, 2].min()
    # A stiff crust does little to speed the waves under it.
    slowness = np.maximum.accumulate([1 / each.vs for each in layers[::-1]])[::-1]
    speeds = np.full(hertz.size, 1 / slowness.max())
    for _ in range(8):
        top = np.maximum(depth - speeds / hertz / 4, 0)[:, None]
        above = np.clip((bottoms - top) / (speeds / hertz / 2)[:, None], 0, 1)
        times = np.diff(above, prepend=0) * slowness
        speeds = 1 / times.sum(axis=1)
    dampings = times @ [each.small_strain_damping for each in layers] * speeds
    speeds *= 1 if simulation.material.shear_only else _RAYLEIGH
    return speeds, dampings * (simulation.loss != "none")


def _in_the_grid(simulation: "Simulation", points: Floats) -> Floats:
    """With 0 along an axis that the grid lacks."""
    return np.asarray(points * (np.array(simulation.grid.shape) > 1))
