"""`oscillator-response`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from api_schemas.figures import Axis, Figure, Panel
from api_schemas.kinds.oscillator_response import (
    OscillatorResponseRequest,
    OscillatorResponseSummary,
)
from workers.kinds.kind import STORING_SECONDS_A_SAMPLE, Column, Inputs, Kind, Outcome, Plan, Table
from workers.kinds.parts.plots import curve, waveform_panel
from yure.diagnostics import Caution
from yure.progress import Progress, part
from yure.record import Record, require_acceleration
from yure.signal.seismograph import seismograph_response
from yure.signal.windows import Pad
from yure.spectra.cautions import rest_cautions, sampling_cautions
from yure.spectra.oscillator import Method, OscillatorResponse, oscillator_response, output_substeps
from yure.typing import Complexes, Floats
from yure.units import Quantity

_QUANTITIES: tuple[Quantity, ...] = ("displacement", "velocity", "acceleration")
_RATIOS = np.geomspace(0.01, 100, 400)
"""An even count leaves out 1, where an undamped pendulum has no bound."""
_SECONDS_A_SAMPLE = {"exact": 2e-8, "linear-acceleration": 2e-8, "frequency-domain": 1.2e-6}


def plan(request: OscillatorResponseRequest, inputs: Inputs) -> Plan:
    shape = Pad(after=request.free_vibration).shape_after(inputs.shape(request.motion))
    require_acceleration(shape.quantity)
    parts, methods = output_substeps(shape.dt, request.period), _methods(request)
    npts = (shape.npts - 1) * parts + 1
    return Plan(
        seconds=npts
        * (sum(_SECONDS_A_SAMPLE[each] for each in methods) + 4 * STORING_SECONDS_A_SAMPLE),
        memory=8 * npts * (8 + 3 * len(methods) + (26 if "frequency-domain" in methods else 0)),
        records={
            name: replace(shape, quantity=name, dt=shape.dt / parts, npts=npts)
            for name in _QUANTITIES
        },
    )


def run(request: OscillatorResponseRequest, inputs: Inputs, progress: Progress) -> Outcome:
    given, methods = inputs.record(request.motion), _methods(request)
    motion = Pad(after=request.free_vibration).apply(given) if request.free_vibration else given
    responses = {
        method: oscillator_response(
            motion, request.period, request.damping, method, part(progress, index, len(methods))
        )
        for index, method in enumerate(methods)
    }
    response = responses[request.method]
    dampings = dict.fromkeys([request.damping, *request.seismograph_dampings])
    curves = {damping: seismograph_response(_RATIOS, damping) for damping in dampings}
    periods = np.array([request.period])
    cautions = rest_cautions(given, periods, [request.damping])
    cautions += sampling_cautions(given, periods, request.damping)
    if response.later_peak > 1.06 * response.displacement.peak:
        message = (
            "After the last sample the displacement goes on to "
            f"{response.later_peak:.4g} m, beyond "
            "the peak reported. Set free_vibration to see it."
        )
        cautions.append(Caution("peak-after-record", message))
    return Outcome(
        summary=OscillatorResponseSummary(
            peak_displacement=response.displacement.peak,
            peak_velocity=response.velocity.peak,
            peak_acceleration=response.acceleration.peak,
        ),
        tables={
            "peaks": _peaks_table(responses, response),
            "seismograph": _seismograph_table(curves, request.period),
        },
        figures={
            "response": _response_figure(request, motion, response),
            "seismograph": _seismograph_figure(curves),
        },
        records={name: getattr(response, name) for name in _QUANTITIES},
        cautions=cautions,
    )


def _methods(request: OscillatorResponseRequest) -> list[Method]:
    return list(dict.fromkeys([request.method, *request.compare_with]))


def _peaks_table(responses: dict[Method, OscillatorResponse], first: OscillatorResponse) -> Table:
    def difference(other: OscillatorResponse) -> float:
        pairs = [(getattr(other, name), getattr(first, name)) for name in _QUANTITIES]
        return max(float(np.abs(a.values - b.values).max()) / (b.peak or 1.0) for a, b in pairs)

    return {
        "method": Column(list(responses)),
        **{
            name: Column(
                [getattr(each, name).peak for each in responses.values()], getattr(first, name).unit
            )
            for name in _QUANTITIES
        },
        "difference": Column([difference(each) for each in responses.values()]),
    }


def _lead(response: Complexes) -> Floats:
    """From 0° to 180°. Without damping, rounding may put a reversal at −180°."""
    return np.abs(np.angle(response, deg=True))


def _seismograph_table(curves: dict[float, Complexes], period: float) -> Table:
    ratios, response = np.tile(_RATIOS, len(curves)), np.concatenate(list(curves.values()))
    return {
        "damping": Column(np.repeat(list(curves), _RATIOS.size)),
        "frequency": Column(ratios / period, "Hz"),
        "frequency_ratio": Column(ratios),
        "amplitude": Column(np.abs(response)),
        "phase": Column(_lead(response), "degrees"),
    }


def _response_figure(
    request: OscillatorResponseRequest, ground: Record, response: OscillatorResponse
) -> Figure:
    panels = [
        waveform_panel(ground, "ground", group=0),
        waveform_panel(response.acceleration, "absolute", group=1),
        waveform_panel(response.velocity, "relative", group=1),
        waveform_panel(response.displacement, "relative", group=1),
    ]
    return Figure(
        title=f"Oscillator of {request.period:g} s, {100 * request.damping:g}% damping",
        panels=panels,
    )


def _seismograph_figure(curves: dict[float, Complexes]) -> Figure:
    ratio = Axis(label="Frequency over the natural frequency", scale="log")
    parts: list[tuple[Axis, Callable[[Complexes], Floats]]] = [
        (Axis(label="Trace over ground displacement", scale="log"), np.abs),
        (
            Axis(label="Phase lead", unit="degrees", min=0, max=180),
            _lead,
        ),
    ]
    panels = [
        Panel(
            x=ratio,
            y=axis,
            curves=[curve(_RATIOS, of(z), f"h = {h:g}") for h, z in curves.items()],
            aspect=0.8,
        )
        for axis, of in parts
    ]
    return Figure(title="As a seismograph", panels=panels, columns=2)


KIND = Kind(
    "oscillator-response",
    "Oscillator response",
    OscillatorResponseRequest,
    OscillatorResponseSummary,
    plan,
    run,
)
