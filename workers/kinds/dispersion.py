"""`dispersion`."""

import numpy as np

from api_schemas.axes import points
from api_schemas.figures import Axis, Curve, Figure, Panel
from api_schemas.kinds.dispersion import DispersionRequest, DispersionSummary
from workers.kinds.kind import (
    BYTES_A_CELL,
    STORING_SECONDS_A_CELL,
    Column,
    Inputs,
    Kind,
    Outcome,
    Plan,
)
from workers.kinds.parts.plots import FREQUENCY, curve, log_curve
from workers.kinds.parts.tables import from_attributes
from yure.progress import Progress
from yure.surface_waves.branches import Waveguide
from yure.surface_waves.dispersion import Dispersion, Modes
from yure.typing import Floats

_AIRY_UNITS = {"mode": None, "frequency": "Hz", "phase_velocity": "m/s", "group_velocity": "m/s"}
_NAMED_MODES = 8


def plan(request: DispersionRequest, inputs: Inputs) -> Plan:
    modes = _modes(request, inputs)
    cells = 10 * len(modes.numbers) * modes.frequencies.size
    return Plan(
        seconds=modes.seconds + cells * STORING_SECONDS_A_CELL,
        memory=cells * BYTES_A_CELL + 80 * (max(modes.numbers) + 1) * modes.frequencies.size,
    )


def run(request: DispersionRequest, inputs: Inputs, progress: Progress) -> Outcome:
    modes = _modes(request, inputs)
    found, hertz = modes.dispersion(progress), modes.frequencies
    table = {
        "mode": Column(found.mode),
        "frequency": Column(found.frequency, "Hz"),
        "phase_velocity": Column(found.phase_velocity, "m/s"),
        "group_velocity": Column(found.group_velocity, "m/s"),
    }
    figures = {"dispersion": _velocity_figure(found, hertz, f"{request.wave.capitalize()} waves")}
    if found.ellipticity is not None:
        table["ellipticity"] = Column(found.ellipticity)
        panel = Panel(
            x=FREQUENCY,
            y=Axis(label="Horizontal over vertical", scale="log"),
            curves=_curves(found, hertz, np.abs(found.ellipticity)),
            aspect=0.5,
        )
        figures["ellipticity"] = Figure(title="Ellipticity at the surface", panels=[panel])
    first = next((each for each in found.airy_phases if each.mode == min(request.modes)), None)
    return Outcome(
        DispersionSummary(
            modes=np.unique(found.mode).tolist(),
            airy_frequency=first.frequency if first else None,
            airy_group_velocity=first.group_velocity if first else None,
        ),
        tables={
            "dispersion": table,
            "airy_phases": from_attributes(found.airy_phases, _AIRY_UNITS),
        },
        figures=figures,
        cautions=found.cautions,
    )


def _modes(request: DispersionRequest, inputs: Inputs) -> Modes:
    guide = Waveguide(inputs.profile(request.profile), request.wave)
    return Modes(guide, np.unique(points(request.frequencies)), sorted(set(request.modes)))


def _curves(found: Dispersion, hertz: Floats, values: Floats) -> list[Curve]:
    """A mode's line is broken at those of `hertz` where it does not exist."""
    curves = []
    for group, mode in enumerate(np.unique(found.mode)):
        (rows,) = np.nonzero(found.mode == mode)
        gaps = np.flatnonzero(np.diff(hertz.searchsorted(found.frequency[rows])) > 1)
        for number, run in enumerate(np.split(rows, gaps + 1)):
            label = f"mode {mode}" if number == 0 and group < _NAMED_MODES else None
            style = "solid" if run.size > 1 else "points"
            curves.append(
                log_curve(found.frequency[run], values[run], label, style=style, group=group)
            )
    return curves


def _velocity_figure(found: Dispersion, hertz: Floats, title: str) -> Figure:
    group = _curves(found, hertz, found.group_velocity)
    if airy := [(each.frequency, each.group_velocity) for each in found.airy_phases]:
        at, speeds = np.transpose(airy)
        group.append(curve(at, speeds, "Airy phase", style="points", group=6))
    panels = [
        Panel(x=FREQUENCY, y=Axis(label=label, unit="m/s"), curves=curves, aspect=0.4)
        for label, curves in (
            ("Phase velocity", _curves(found, hertz, found.phase_velocity)),
            ("Group velocity", group),
        )
    ]
    return Figure(title=title, panels=panels)


KIND = Kind(
    "dispersion", "Surface-wave dispersion", DispersionRequest, DispersionSummary, plan, run
)
