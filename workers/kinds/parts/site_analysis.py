"""A request's site as an analysis, and what one motion through it costs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from api_schemas.axes import points
from api_schemas.kinds.site_response import InputLocation, OutputLocation, SiteRequest
from workers.kinds.kind import Inputs
from workers.kinds.parts.spectra import SECONDS_A_BANK_STEP
from yure.diagnostics import Caution, InputError
from yure.record import Record, Shape
from yure.site.analysis import Analysis, Nonlinear
from yure.site.histories import likely_fft_length
from yure.site.nonlinear.damping import Damping
from yure.site.nonlinear.lattice import substeps
from yure.site.nonlinear.shaking import MOST_PADDINGS
from yure.site.waves import Location
from yure.spectra.cautions import sampling_cautions
from yure.spectra.response import SINC_FACTOR, bank_steps

MOST_SUBLAYERS = 5000

_PASSES_A_DIGIT = 4
_SECONDS_A_PASS = 4e-4
_SECONDS_A_LAYER_AND_PASS = 1e-5
_SECONDS_A_LAYER_AND_SAMPLE = 6e-9
_SECONDS_A_SPECTRAL_CELL = 1.3e-7
_BYTES_A_SPECTRAL_CELL = 240
_SECONDS_A_SOIL = 4e-4
_SECONDS_A_LAYER_AND_STEP = 5e-8
_SECONDS_A_PAIR_AND_STEP = 2e-10


@dataclass(frozen=True)
class Cost:
    """`length` is about that of the output records. `details` are for the estimate."""

    seconds: float
    memory: float
    length: int
    details: dict[str, float]


def analysis_of(
    request: SiteRequest, inputs: Inputs, outputs: Sequence[OutputLocation] = ()
) -> Analysis:
    profile = inputs.profile(request.profile)
    places: list[InputLocation | OutputLocation] = [request.input, *outputs]
    source, *locations = (
        Location(profile.depth if place.depth is None else place.depth, place.wave_field)
        for place in places
    )
    return Analysis(
        profile,
        source,
        tuple(locations),
        method=request.method,
        strain_ratio=request.strain_ratio,
        tolerance=request.tolerance,
        max_iterations=request.max_iterations,
        complex_modulus=request.complex_modulus,
        sublayers=request.sublayers == "auto",
        max_frequency=request.max_frequency,
        fft_length=request.fft_length,
        accelerate=request.iteration == "accelerated",
        nonlinear=Nonlinear(**request.nonlinear.model_dump()),
        wave=request.wave,
    )


def require_few_sublayers(analysis: Analysis) -> int:
    """How many there are, the half-space included. Ask before anything builds the mesh."""
    layers = sum(analysis.sublayer_counts) + 1
    if layers > MOST_SUBLAYERS:
        remedy = (
            "Lower mesh_frequency" if analysis.steps_in_time else "Leave the curves off deep layers"
        )
        raise InputError(
            f"The profile splits into {layers:,} sublayers, and the limit is {MOST_SUBLAYERS:,}. "
            f'{remedy}, or set sublayers to "none".',
            "profile",
        )
    return layers


def costs_of(request: SiteRequest, analysis: Analysis, shapes: Sequence[Shape]) -> list[Cost]:
    """For each motion: of the analysis, and of the response spectra of the records it gives."""
    costs = {}
    for vertical in {shape.vertical for shape in shapes}:
        carried = analysis.for_motion(vertical)
        layers = require_few_sublayers(carried)
        damping = Damping.of(carried) if carried.steps_in_time else None
        for shape in shapes:
            if shape.vertical == vertical:
                costs[shape] = _cost(request, carried, layers, damping, shape)
    return [costs[shape] for shape in shapes]


def _cost(
    request: SiteRequest, analysis: Analysis, layers: int, damping: Damping | None, shape: Shape
) -> Cost:
    records = len(analysis.outputs) + 1
    length = likely_fft_length(analysis, shape.npts, shape.dt)
    details: dict[str, float] = {"sublayers": layers - 1}
    if damping:
        parts = substeps(analysis, damping, shape.dt)
        details["time_step"] = shape.dt / parts
        pairs = layers**2 if analysis.nonlinear.viscous_damping == "modal" else 0
        a_step = (layers + 2) * _SECONDS_A_LAYER_AND_STEP + pairs * _SECONDS_A_PAIR_AND_STEP
        seconds = length * parts * a_step + layers * _SECONDS_A_SOIL
        longest = shape.npts + MOST_PADDINGS * (length - shape.npts)
        memory = 32 * (length * layers + longest * parts + pairs + 2 * parts * layers)
    else:
        # Most passes come before the padding grows.
        passes, first = _likely_passes(analysis), analysis.first_fft_length(shape.npts, shape.dt)
        seconds = passes * _pass_seconds(layers, first)
        seconds += (2 + 3 * (length > first) + records / 4) * _pass_seconds(layers, length)
        memory = 0
        if analysis.by_frequency:
            # It settles half as fast.
            passes = min(2 * passes, analysis.max_iterations)
            seconds += (passes + 3) * layers * length * _SECONDS_A_SPECTRAL_CELL
            memory = layers * length * _BYTES_A_SPECTRAL_CELL

    sinc_copies = 4 * SINC_FACTOR if request.interpolation == "sinc" else 0
    return Cost(
        seconds + records * spectrum_seconds(request, length, shape.dt),
        memory + 8 * length * (16 + 2 * records + sinc_copies),
        length,
        details,
    )


def _likely_passes(analysis: Analysis) -> float:
    if not analysis.iterates:
        return 1
    digits = -math.log10(analysis.tolerance) if analysis.tolerance > 1e-15 else math.inf
    return min(analysis.max_iterations, _PASSES_A_DIGIT * digits)


def _pass_seconds(layers: int, length: int) -> float:
    a_layer = length * _SECONDS_A_LAYER_AND_SAMPLE + _SECONDS_A_LAYER_AND_PASS
    return (layers + 2) * a_layer + _SECONDS_A_PASS


def spectrum_seconds(request: SiteRequest, npts: int, dt: float) -> float:
    steps = bank_steps(npts, dt, points(request.periods), request.damping, request.interpolation)
    return steps * SECONDS_A_BANK_STEP


def sampling_doubts(request: SiteRequest, records: Iterable[Record]) -> list[Caution]:
    """Of the first of `records` whose spectrum reads low for its time step."""
    settings = points(request.periods), request.damping, request.interpolation
    return next(filter(None, (sampling_cautions(each, *settings) for each in records)), [])
