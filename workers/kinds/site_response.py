"""`site-response`."""

import math
from dataclasses import replace

import numpy as np

from api_schemas.axes import points
from api_schemas.figures import Axis, Figure, Panel
from api_schemas.kinds.site_response import (
    InputLocation,
    OutputLocation,
    SiteResponseRequest,
    SiteResponseSummary,
)
from workers.kinds.kind import (
    BYTES_A_CELL,
    STORING_SECONDS_A_CELL,
    STORING_SECONDS_A_SAMPLE,
    Array,
    Column,
    Inputs,
    Kind,
    Outcome,
    Plan,
    Table,
)
from workers.kinds.plots import DEPTH, FREQUENCY, MOST_PANELS, curve, log_curve, waveforms
from workers.kinds.spectra import SECONDS_A_BANK_STEP, damping_label, spectra_figure, spectrum_table
from workers.kinds.tables import from_attributes, stacked
from yure.diagnostics import InputError
from yure.progress import Progress, part, stage
from yure.record import require_acceleration
from yure.signal.baseline import offset_cautions
from yure.site.analysis import SURFACE, Analysis
from yure.site.response import SiteResponse, site_response
from yure.site.waves import Location
from yure.spectra.cautions import sampling_cautions
from yure.spectra.response import SINC_FACTOR, bank_steps, response_spectrum
from yure.typing import Complexes, Floats

MOST_SUBLAYERS = 5000

_USUAL_ITERATIONS = 12
_SECONDS_A_LAYER_AND_SAMPLE = 9e-9
_SECONDS_A_LAYER_AND_FREQUENCY = 8e-8


def plan(request: SiteResponseRequest, inputs: Inputs) -> Plan:
    shape, analysis = inputs.shape(request.motion), _analysis(request, inputs)
    require_acceleration(shape.quantity)
    layers = sum(analysis.sublayer_counts) + 1
    if layers > MOST_SUBLAYERS:
        raise InputError(
            f"The profile splits into {layers:,} sublayers, and the limit is {MOST_SUBLAYERS:,}. "
            'Leave the curves off deep layers, or set sublayers to "none".',
            "profile",
        )
    length = analysis.first_fft_length(shape.npts, shape.dt)
    passes = 2 + (min(request.max_iterations, _USUAL_ITERATIONS) if analysis.iterates else 0)
    names = ["surface", *(output.name for output in request.outputs)]
    periods, frequencies = points(request.periods), _frequencies(request, shape.dt)
    steps = bank_steps(length, shape.dt, periods, request.damping, request.interpolation)
    cells = (len(names) + 1) * (8 * periods.size + 4 * frequencies.size)
    sinc_copies = 4 * SINC_FACTOR if request.interpolation == "sinc" else 0
    return Plan(
        seconds=(passes + len(names) / 4) * (layers + 2) * length * _SECONDS_A_LAYER_AND_SAMPLE
        + len(names) * layers * frequencies.size * _SECONDS_A_LAYER_AND_FREQUENCY
        + (len(names) + 1) * (steps * SECONDS_A_BANK_STEP + 2 * length * STORING_SECONDS_A_SAMPLE)
        + cells * STORING_SECONDS_A_CELL,
        memory=8 * length * (16 + 2 * len(names) + sinc_copies) + cells * BYTES_A_CELL,
        records={name: replace(shape, npts=length) for name in names},
        cautions=analysis.review(shape.dt),
    )


def run(request: SiteResponseRequest, inputs: Inputs, progress: Progress) -> Outcome:
    motion, analysis = inputs.record(request.motion), _analysis(request, inputs)
    response = site_response(motion, analysis, stage(progress, 0, 0.8))
    names = ["surface", *(output.name for output in request.outputs)]
    records = dict(zip(names, (response.surface, *response.outputs), strict=True))
    motions = {"input": motion, **records}

    frequencies, transfer = _frequencies(request, motion.dt), {}
    for name, location in zip(names, (SURFACE, *analysis.outputs), strict=True):
        progress(0.8)
        transfer[name] = response.column.transfer_function(
            analysis.input_location, location, frequencies
        )
    periods, spectra = points(request.periods), {}
    for index, (name, record) in enumerate(motions.items()):
        share = part(stage(progress, 0.8, 1), index, len(motions))
        spectra[name] = response_spectrum(
            record, periods, request.damping, request.interpolation, share
        )

    resonance = response.column.resonance(analysis.input_location, SURFACE, np.sort(frequencies))
    lines = [(name, spectrum, 0) for name, spectrum in spectra.items()][:MOST_PANELS]
    return Outcome(
        summary=SiteResponseSummary(
            converged=response.converged,
            iterations=len(response.iterations),
            input_peak_acceleration=motion.peak,
            surface_peak_acceleration=response.surface.peak,
            peak_strain=response.peak_strain.max(initial=0),
            peak_amplification=resonance[1],
            peak_frequency=resonance[0],
            fft_length=response.fft_length,
        ),
        tables={
            "layers": _layers_table(response, analysis),
            "transfer_function": _transfer_table(frequencies, transfer),
            "spectra": stacked("record", {name: spectrum_table(s) for name, s in spectra.items()}),
            "iterations": _iterations_table(response),
        },
        figures={
            "motions": waveforms("Motions", motions),
            "transfer_function": _transfer_figure(frequencies, transfer),
            "spectra": spectra_figure(f"Response spectra, {damping_label(request.damping)}", lines),
            "profiles": _profiles_figure(response),
        },
        records=records,
        arrays={
            "transfer_function": Array(np.array([*transfer.values()]), ["record", "frequency"])
        },
        cautions=[
            *response.cautions,
            *offset_cautions(motion),
            *sampling_cautions(response.surface, periods, request.damping, request.interpolation),
        ],
    )


def _analysis(request: SiteResponseRequest, inputs: Inputs) -> Analysis:
    profile = inputs.profile(request.profile)
    places: list[InputLocation | OutputLocation] = [request.input, *request.outputs]
    source, *outputs = (
        Location(profile.depth if place.depth is None else place.depth, place.wave_field)
        for place in places
    )
    return Analysis(
        profile,
        source,
        tuple(outputs),
        method=request.method,
        strain_ratio=request.strain_ratio,
        tolerance=request.tolerance,
        max_iterations=request.max_iterations,
        complex_modulus=request.complex_modulus,
        sublayers=request.sublayers == "auto",
        max_frequency=request.max_frequency,
        fft_length=request.fft_length,
    )


def _frequencies(request: SiteResponseRequest, dt: float) -> Floats:
    if request.frequencies is not None:
        return points(request.frequencies)
    highest = min(50.0, 0.5 / dt, request.max_frequency or math.inf)
    return np.geomspace(min(0.05, highest / 100), highest, 500)


def _layers_table(response: SiteResponse, analysis: Analysis) -> Table:
    soil, counts = response.mesh.soil, analysis.sublayer_counts
    return {
        "top": Column(response.mesh.tops[:-1], "m"),
        "thickness": Column([layer.thickness for layer in soil], "m"),
        "peak_acceleration": Column(response.peak_acceleration[:-1], "m/s2"),
        "peak_strain": Column(response.peak_strain),
        "peak_stress": Column(response.peak_stress, "Pa"),
        "modulus_ratio": Column(response.modulus_ratio),
        "damping": Column(response.damping),
        "vs": Column([layer.vs for layer in soil], "m/s"),
        "layer": Column([number for number, n in enumerate(counts, start=1) for _ in range(n)]),
        "name": Column([layer.name for layer in soil]),
    }


def _transfer_table(frequencies: Floats, transfer: dict[str, Complexes]) -> Table:
    tables = {
        name: {
            "frequency": Column(frequencies, "Hz"),
            "amplitude": Column(np.abs(ratio)),
            "phase": Column(np.angle(ratio, deg=True), "degrees"),
        }
        for name, ratio in transfer.items()
    }
    return stacked("record", tables)


def _iterations_table(response: SiteResponse) -> Table:
    passes = response.iterations
    return {
        "iteration": Column(range(1, len(passes) + 1)),
        **from_attributes(
            passes, dict.fromkeys(["modulus_change", "damping_change", "peak_strain"])
        ),
    }


def _transfer_figure(frequencies: Floats, transfer: dict[str, Complexes]) -> Figure:
    curves = [
        log_curve(frequencies, np.abs(ratio), name, group=group)
        for group, (name, ratio) in enumerate(transfer.items(), start=1)
    ]
    amplitude = Axis(label="Amplitude over that of the input", min=0)
    panel = Panel(x=FREQUENCY, y=amplitude, curves=curves[: MOST_PANELS - 1], aspect=0.55)
    return Figure(title="Transfer function", panels=[panel])


def _profiles_figure(response: SiteResponse) -> Figure:
    mesh = response.mesh
    bounds = mesh.tops.repeat(2)[1:-1]
    vs = np.array([layer.vs for layer in mesh.soil])
    velocities = [
        curve(vs.repeat(2), bounds, "small strain", style="dashed", group=0),
        curve((vs * np.sqrt(response.modulus_ratio)).repeat(2), bounds, "final", group=1),
    ]
    others = [
        ("Peak acceleration", "m/s2", response.peak_acceleration, mesh.tops),
        ("Peak strain", "%", 100 * response.peak_strain, mesh.middles),
        ("Peak stress", "kPa", response.peak_stress / 1000, mesh.middles),
        ("G/G0", None, response.modulus_ratio.repeat(2), bounds),
        ("Damping", "%", 100 * response.damping.repeat(2), bounds),
    ]
    drawn = [(Axis(label="Vs", unit="m/s", min=0), velocities)]
    drawn += [
        (Axis(label=label, unit=unit, min=0), [curve(x, y, group=1)])
        for label, unit, x, y in others
    ]
    panels = [Panel(x=axis, y=DEPTH, curves=curves, aspect=1.15) for axis, curves in drawn]
    return Figure(title="Profiles with depth", panels=panels, columns=3)


KIND = Kind("site-response", "Site response", SiteResponseRequest, SiteResponseSummary, plan, run)
