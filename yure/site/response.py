"""Linear and equivalent-linear site response: the method of SHAKE."""

from dataclasses import dataclass

import numpy as np

from yure.diagnostics import Caution
from yure.progress import Progress, silent, stage
from yure.record import Record, require_acceleration
from yure.site.analysis import SURFACE, Analysis
from yure.site.curves import Tabulated
from yure.site.excitation import Excitation
from yure.site.histories import Histories
from yure.site.profile import Profile
from yure.site.waves import Column
from yure.typing import Floats

LARGEST_TRUSTED_STRAIN = 0.01

_STARTING_DAMPING = 0.02


@dataclass(frozen=True)
class Iteration:
    """The largest relative change of a modulus and of a damping, and the largest strain."""

    modulus_change: float
    damping_change: float
    peak_strain: float

    @property
    def change(self) -> float:
        return max(self.modulus_change, self.damping_change)


@dataclass(frozen=True)
class SiteResponse:
    """Motions, and the state of each layer of `mesh` above the half-space, in SI.

    Strain and stress are at mid-layer. `peak_acceleration` is at the top of each layer and has one
    more value, for the half-space. Modulus and damping are the curves' at the reported strain.
    The motions start with the input and go on until the column has stopped ringing.
    """

    surface: Record
    outputs: tuple[Record, ...]
    mesh: Profile
    column: Column
    peak_acceleration: Floats
    peak_strain: Floats
    peak_stress: Floats
    modulus_ratio: Floats
    damping: Floats
    iterations: tuple[Iteration, ...]
    converged: bool
    fft_length: int
    cautions: tuple[Caution, ...]


@dataclass(frozen=True)
class _Pass:
    """One linear solution, and the properties that its strains call for."""

    column: Column
    strain: Floats
    compatible: Floats
    iteration: Iteration


def site_response(motion: Record, analysis: Analysis, progress: Progress = silent) -> SiteResponse:
    """Run the acceleration `motion` through the analysis."""
    require_acceleration(motion.quantity)
    cautions = analysis.review(motion.dt)
    mesh = analysis.mesh
    length = analysis.first_fft_length(motion.npts, motion.dt)
    excitation = Excitation(motion, analysis.input_location, length, analysis.max_frequency)
    locations = (SURFACE, *analysis.outputs)

    properties = _starting_properties(analysis)
    iterations: list[Iteration] = []
    while True:
        # The number of passes is unknown, so each takes a tenth of what is left.
        share = stage(progress, 1 - 0.9 ** len(iterations), 1 - 0.9 ** (len(iterations) + 1))
        solved = _solve(analysis, excitation, properties, share)
        converged = solved.iteration.change <= analysis.tolerance
        if not converged and len(iterations) + 1 < analysis.max_iterations:
            iterations.append(solved.iteration)
            properties = solved.compatible
            continue
        histories = Histories.of(excitation, solved.column, locations)
        if analysis.fft_length is None and excitation.length == length:
            histories = histories.padded_until_quiet(share)
        if histories.excitation is excitation:
            iterations.append(solved.iteration)
            break
        excitation = histories.excitation

    acceleration = excitation.peaks(
        excitation.waves(solved.column).motions(mesh.tops, "within"),
        mesh.tops.size,
        stage(progress, 1 - 0.9 ** len(iterations), 1),
    )
    cautions += analysis.deconvolution_cautions(solved.column, motion.dt)
    cautions += (
        _strain_cautions(solved.strain, analysis) + excitation.cautions() + histories.cautions()
    )
    if not converged:
        cautions.append(_not_converged(iterations))
    surface, *outputs = histories.records(f"Site response, {analysis.method}")
    modulus_ratio, damping = solved.compatible[:, :-1]
    return SiteResponse(
        surface=surface,
        outputs=tuple(outputs),
        mesh=mesh,
        column=solved.column,
        peak_acceleration=acceleration,
        peak_strain=solved.strain,
        peak_stress=mesh.moduli[:-1] * modulus_ratio * solved.strain,
        modulus_ratio=modulus_ratio,
        damping=damping,
        iterations=tuple(iterations),
        converged=converged,
        fft_length=excitation.length,
        cautions=tuple({caution.code: caution for caution in cautions}.values()),
    )


def _starting_properties(analysis: Analysis) -> Floats:
    """Two rows: the modulus ratio and the damping of every layer."""
    mesh = analysis.mesh
    damping = np.array([layer.small_strain_damping for layer in mesh.layers])
    if analysis.iterates:
        # Curves may start from no damping at all, and a first pass without any can be unbounded.
        nonlinear = [index for index, layer in enumerate(mesh.soil) if layer.curves]
        damping[nonlinear] = np.where(damping[nonlinear], damping[nonlinear], _STARTING_DAMPING)
    return np.array([np.ones_like(damping), damping])


def _solve(
    analysis: Analysis, excitation: Excitation, properties: Floats, progress: Progress
) -> _Pass:
    mesh = analysis.mesh
    column = analysis.column(*properties)
    # This raises if a deconvolution runs away as strain and damping drive each other up.
    analysis.deconvolution_cautions(column, excitation.motion.dt)
    strains = excitation.waves(column).strains(mesh.middles)
    strain = excitation.peaks(strains, len(mesh.soil), progress)
    compatible = properties.copy()
    if analysis.iterates:
        for index, (layer, peak) in enumerate(zip(mesh.soil, strain.tolist(), strict=True)):
            if layer.curves:
                compatible[:, index] = layer.curves.at(analysis.strain_ratio * peak)
    change = np.abs(compatible - properties) / np.maximum(np.maximum(compatible, properties), 1e-9)
    modulus_change, damping_change = change.max(axis=1).tolist()
    iteration = Iteration(modulus_change, damping_change, float(strain.max(initial=0)))
    return _Pass(column, strain, compatible, iteration)


def _strain_cautions(strain: Floats, analysis: Analysis) -> list[Caution]:
    mesh, cautions = analysis.mesh, []
    if strain.max(initial=0) > LARGEST_TRUSTED_STRAIN:
        cautions.append(
            Caution(
                "large-strain",
                f"Strain reaches {strain.max():.2%} at {mesh.middles[strain.argmax()]:.3g} m. "
                f"The {analysis.method} method is not reliable above "
                f"{LARGEST_TRUSTED_STRAIN:.0%}.",
            )
        )
    beyond = [
        depth
        for layer, depth, peak in zip(mesh.soil, mesh.middles, strain, strict=True)
        if isinstance(layer.curves, Tabulated)
        and analysis.strain_ratio * peak > layer.curves.last_strain
    ]
    if beyond and analysis.iterates:
        cautions.append(
            Caution(
                "strain-beyond-curves",
                f"Between {beyond[0]:.3g} and {beyond[-1]:.3g} m the effective strain passes the "
                "end of the tabulated curves, whose last values were held. Extend the tables.",
            )
        )
    return cautions


def _not_converged(iterations: list[Iteration]) -> Caution:
    return Caution(
        "not-converged",
        f"After {len(iterations)} iterations a modulus or damping still changes by "
        f"{iterations[-1].change:.2%}, so the motions do not quite belong to the reported "
        "properties. Raise max_iterations, and look at the iterations table.",
    )
