"""Site response over many profiles and motions, and its scatter."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from yure.diagnostics import Caution, InputError
from yure.progress import Progress, part, silent, stage
from yure.record import Record
from yure.site.analysis import Analysis
from yure.site.profile import Profile
from yure.site.resonance import Resonance, first_resonance
from yure.site.response import site_response
from yure.site.result import SiteResponse
from yure.typing import Floats

Spectrum = Callable[[Record, Progress], Floats]
"""Gives the ordinates whose scatter is wanted."""


class Scatter(NamedTuple):
    """Of a lognormal variable: `median` is the geometric mean, and `log_std` that of ln."""

    median: Floats
    log_std: Floats

    @staticmethod
    def of(values: Sequence[Floats] | Floats) -> "Scatter":
        """Over the rows."""
        logs = np.log(np.maximum(values, 1e-300))
        return Scatter(np.exp(logs.mean(axis=0)), logs.std(axis=0, ddof=min(len(logs) - 1, 1)))


@dataclass(frozen=True)
class Run:
    """One motion through one profile, both counted from 0. `*_by_depth` are at common depths."""

    realisation: int
    motion: int
    converged: bool
    iterations: int
    surface_peak_acceleration: float
    peak_strain: float
    spectrum: Floats
    amplification: Floats
    vs_by_depth: Floats
    strain_by_depth: Floats
    acceleration_by_depth: Floats
    displacement_by_depth: Floats
    resonance: Resonance | None = None


@dataclass(frozen=True)
class Variability:
    """`depths` are the middles of the sublayers of the analysis's own profile."""

    depths: Floats
    input_spectra: list[Floats]
    runs: list[Run]
    cautions: list[Caution]

    def scatter(self, name: str) -> Scatter:
        """Of one of the arrays of `Run`, over every run, converged or not."""
        return Scatter.of([getattr(run, name) for run in self.runs])


def require_soil(analysis: Analysis) -> None:
    if not analysis.modelled.soil:
        raise InputError("A half-space alone has nothing to vary. Add a layer.", "profile")


def site_variability(
    motions: Sequence[Record],
    analysis: Analysis,
    profiles: Sequence[Profile],
    spectrum: Spectrum,
    progress: Progress = silent,
) -> Variability:
    """Run every motion through each of `profiles`, in place of the analysis's own."""
    require_soil(analysis)
    inputs = []
    for index, motion in enumerate(motions):
        if not motion.peak:
            raise InputError("A record of zeros has no amplification.", f"motions/{index}")
        inputs.append(spectrum(motion, stage(progress, 0, 0)))
    depths, total = analysis.mesh.middles, len(profiles) * len(motions)
    runs: list[Run] = []
    doubts: dict[str, list[tuple[str, str]]] = {}
    for realisation, profile in enumerate(profiles):
        varied = replace(analysis, profile=profile)
        for index, motion in enumerate(motions):
            share = part(progress, len(runs), total)
            name = f"realisation {realisation + 1} with motion {index + 1}"
            try:
                carried = varied.for_motion(motion.vertical)
                response = site_response(motion, carried, stage(share, 0, 0.9))
            except InputError as error:
                raise InputError(f"In {name}: {error}", error.field) from None
            surface = spectrum(response.surface, stage(share, 0.9, 1))
            run = _run(realisation, index, response, surface, inputs[index], depths)
            runs.append(replace(run, resonance=first_resonance(motion, carried, response)))
            for caution in response.cautions:
                doubts.setdefault(caution.code, []).append((name, caution.message))
    doubts.pop("starts-early", None)  # No record is kept, so none can be misaligned.
    cautions = [
        Caution(code, f"In {len(each)} of {total} runs. The first is {each[0][0]}: {each[0][1]}")
        for code, each in doubts.items()
    ]
    cautions += component_cautions([motion.vertical for motion in motions])
    return Variability(depths, inputs, runs, cautions)


def component_cautions(are_vertical: Sequence[bool]) -> list[Caution]:
    if len(set(are_vertical)) < 2:
        return []
    message = (
        f"{sum(are_vertical)} of the {len(are_vertical)} motions are vertical, and the statistics "
        "pool them with the others. Run the vertical ones in a job of their own."
    )
    return [Caution("mixed-components", message)]


def _run(
    realisation: int,
    motion: int,
    response: SiteResponse,
    spectrum: Floats,
    input_spectrum: Floats,
    depths: Floats,
) -> Run:
    mesh = response.mesh
    layers = (mesh.tops.searchsorted(depths, side="right") - 1).clip(max=len(mesh.soil) - 1)
    return Run(
        realisation,
        motion,
        converged=response.converged,
        iterations=len(response.iterations),
        surface_peak_acceleration=response.surface.peak,
        peak_strain=float(response.peak_strain.max()),
        spectrum=spectrum,
        amplification=spectrum / np.maximum(input_spectrum, 1e-300),
        vs_by_depth=np.array([layer.vs for layer in mesh.soil])[layers],
        strain_by_depth=response.peak_strain[layers],
        acceleration_by_depth=np.interp(depths, mesh.tops, response.peak_acceleration),
        displacement_by_depth=np.interp(depths, mesh.tops, response.peak_displacement),
    )
