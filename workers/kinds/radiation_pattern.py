"""`radiation-pattern`."""

import numpy as np

from api_schemas.figures import Figure, Panel
from api_schemas.kinds.radiation_pattern import RadiationPatternRequest, RadiationPatternSummary
from workers.kinds.kind import (
    BYTES_A_CELL,
    STORING_SECONDS_A_CELL,
    Array,
    Column,
    Inputs,
    Kind,
    Outcome,
    Plan,
)
from workers.kinds.parts.plots import EAST, NORTH, heat_map
from yure.progress import Progress
from yure.source.radiation import surface_radiation

_WAVES = {"p": "P", "sv": "SV", "sh": "SH", "s": "S, as a vector"}


def plan(request: RadiationPatternRequest, inputs: Inputs) -> Plan:
    cells = 15 * request.count**2
    return Plan(cells * STORING_SECONDS_A_CELL, cells * BYTES_A_CELL)


def run(request: RadiationPatternRequest, inputs: Inputs, progress: Progress) -> Outcome:
    side = np.linspace(-1, 1, request.count) * (request.extent or 2 * request.depth)
    x, y = np.meshgrid(side, side, indexing="ij")
    radiation = surface_radiation(request.strike, request.dip, request.rake, request.depth, x, y)
    coefficients = {wave: getattr(radiation, wave) for wave in _WAVES}
    maps = {wave: values / radiation.distance for wave, values in coefficients.items()}
    table = {
        "x": Column(x.ravel(), "m"),
        "y": Column(y.ravel(), "m"),
        "distance": Column(radiation.distance.ravel(), "m"),
        **{wave: Column(values.ravel(), "1/m") for wave, values in maps.items()},
        **{f"{wave}_coefficient": Column(values.ravel()) for wave, values in coefficients.items()},
    }
    km = side / 1000
    panels = [
        Panel(
            title=title,
            x=EAST,
            y=NORTH,
            curves=[],
            heat_map=heat_map(
                "Over distance",
                "1/km",
                km,
                km,
                1000 * maps[wave],
                "intensity" if wave == "s" else "signed",
            ),
            aspect=0.8,
            to_scale=True,
        )
        for wave, title in _WAVES.items()
    ]
    title = (
        f"Strike {request.strike:g}°, dip {request.dip:g}°, rake {request.rake:g}°, "
        f"{request.depth / 1000:g} km deep"
    )
    peak = maps["s"].argmax()
    return Outcome(
        RadiationPatternSummary(peak_s=maps["s"].max(), peak_x=x.flat[peak], peak_y=y.flat[peak]),
        tables={"pattern": table},
        figures={"map": Figure(title=title, panels=panels, columns=2)},
        arrays={wave: Array(values, ["x", "y"], "1/m") for wave, values in maps.items()},
    )


KIND = Kind(
    "radiation-pattern",
    "Radiation pattern",
    RadiationPatternRequest,
    RadiationPatternSummary,
    plan,
    run,
)
