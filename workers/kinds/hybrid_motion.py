"""`hybrid-motion`."""

import numpy as np

from api_schemas.figures import Axis, Figure, Panel
from api_schemas.kinds.hybrid_motion import HybridMotionRequest, HybridMotionSummary
from workers.kinds.kind import STORING_SECONDS_A_SAMPLE, Column, Inputs, Kind, Outcome, Plan
from workers.kinds.parts.plots import FREQUENCY, log_curve, waveforms
from workers.kinds.parts.tables import numbered
from yure.progress import Progress
from yure.spectra.fourier import AMPLITUDE_UNIT, band_amplitudes, fourier_spectrum
from yure.synthesis.hybrid import Crossover


def plan(request: HybridMotionRequest, inputs: Inputs) -> Plan:
    crossover = _crossover(request)
    shape = crossover.shape_after(
        inputs.shape(request.long_period), inputs.shape(request.short_period)
    )
    length = crossover.working_length(shape)
    return Plan(length * (7e-7 + 2 * STORING_SECONDS_A_SAMPLE), 8 * 20 * length, numbered([shape]))


def run(request: HybridMotionRequest, inputs: Inputs, progress: Progress) -> Outcome:
    crossover = _crossover(request)
    long, short = inputs.record(request.long_period), inputs.record(request.short_period)
    hybrid = crossover.join(long, short)
    progress(0.5)
    motion, unit = hybrid.motion, AMPLITUDE_UNIT[short.quantity]
    edges = np.geomspace(0.5 / (motion.npts * motion.dt), motion.shape.nyquist, 121)
    hertz = np.sqrt(edges[1:] * edges[:-1])
    parts = {
        "long_period": hybrid.long_period,
        "short_period": hybrid.short_period,
        "hybrid": motion,
    }
    spectra = {
        name: band_amplitudes(fourier_spectrum(record), edges) for name, record in parts.items()
    }
    table = {
        "frequency": Column(hertz, "Hz"),
        "long_period_share": Column(crossover.long_period_share(hertz)),
        **{name: Column(values, unit) for name, values in spectra.items()},
    }
    curves = [
        log_curve(
            hertz,
            values,
            name.replace("_", " "),
            log_y=True,
            style="solid" if name == "hybrid" else "dashed",
            group=group,
        )
        for group, (name, values) in enumerate(spectra.items())
    ]
    amplitude = Axis(
        label="Fourier amplitude", unit=unit, scale="log", min=spectra["hybrid"].max() / 1e4 or None
    )
    return Outcome(
        HybridMotionSummary(
            peak=motion.peak,
            unit=motion.unit,
            level_ratio=hybrid.level_ratio,
            advance=hybrid.advance,
        ),
        tables={"spectra": table},
        figures={
            "motions": waveforms(
                "The filtered parts and their sum",
                {name.replace("_", " "): each for name, each in parts.items()},
            ),
            "spectra": Figure(
                title="The filtered parts and their sum",
                panels=[Panel(x=FREQUENCY, y=amplitude, curves=curves, aspect=0.55)],
            ),
        },
        records=numbered([motion]),
        cautions=hybrid.cautions,
    )


def _crossover(request: HybridMotionRequest) -> Crossover:
    low, high = request.transition
    return Crossover(low, high, request.delay, request.line_up)


KIND = Kind("hybrid-motion", "Hybrid motion", HybridMotionRequest, HybridMotionSummary, plan, run)
