"""`ground-strain`."""

import numpy as np

from api_schemas.axes import points
from api_schemas.figures import Axis, Figure, Panel
from api_schemas.kinds.ground_strain import (
    GroundStrainRequest,
    GroundStrainSummary,
    ProfileVelocity,
    VelocityTable,
)
from workers.kinds.kind import STORING_SECONDS_A_SAMPLE, Array, Column, Inputs, Kind, Outcome, Plan
from workers.kinds.parts.plots import FREQUENCY, TIME, curve, log_curve, waveform
from yure.diagnostics import Caution, InputError, within
from yure.progress import Progress, stage
from yure.record import Record
from yure.signal.baseline import offset_cautions
from yure.surface_waves.band import BandSpectrum, transform_length
from yure.surface_waves.branches import Waveguide
from yure.surface_waves.dispersion import Modes
from yure.surface_waves.strain import PhaseVelocity, band_cautions, strains
from yure.typing import Floats

_VELOCITY_POINTS = 1000
_MOST_SAMPLES = 50_000_000
_SHOWN_DISTANCES = 4
_MISSED_WARNED_ABOVE = 0.02


def plan(request: GroundStrainRequest, inputs: Inputs) -> Plan:
    shape, count = inputs.shape(request.motion), points(request.distances).size
    source = _source(request, inputs)
    size = transform_length(shape, (request.band[0], request.band[1]), _room(request, source))
    if count * shape.npts > _MOST_SAMPLES:
        raise InputError(
            f"Their histories hold {count * shape.npts:,} samples, and the limit is "
            f"{_MOST_SAMPLES:,}.",
            "distances",
        )
    return Plan(
        seconds=(source.seconds / 2 if isinstance(source, Modes) else 0)
        + (count + 2 * min(count, 16) + 10) * size * 1.2e-8
        + count * shape.npts * STORING_SECONDS_A_SAMPLE / 4,
        memory=110 * size + 24 * count * shape.npts,
    )


def run(request: GroundStrainRequest, inputs: Inputs, progress: Progress) -> Outcome:
    record, distances = inputs.record(request.motion), points(request.distances)
    speed = _source(request, inputs)
    spectrum = BandSpectrum.of(record, (request.band[0], request.band[1]), _room(request, speed))
    if isinstance(speed, Modes):
        speed = PhaseVelocity.of_mode(speed, stage(progress, 0, 0.3))
    histories = np.empty((distances.size, record.npts))
    peaks, times = np.empty((2, distances.size))
    each_distance = strains(spectrum, speed, np.append(0, distances))
    local = next(each_distance)
    for row, mean in enumerate(each_distance):
        progress(0.3 + 0.7 * row / distances.size)
        histories[row], peaks[row], times[row] = mean.history, mean.peak, mean.time
    hertz = _frequencies(request, inputs)
    return Outcome(
        GroundStrainSummary(
            peak_local_strain=local.peak,
            peak_time=local.time,
            peak_displacement=np.abs(spectrum.history(spectrum.of_quantity("displacement"))).max(),
        ),
        tables={
            "peak_strain": {
                "distance": Column(distances, "m"),
                "peak_strain": Column(peaks),
                "time": Column(times, "s"),
                "relative_displacement": Column(peaks * distances, "m"),
            },
            "phase_velocity": {
                "frequency": Column(hertz, "Hz"),
                "phase_velocity": Column(speed(hertz), "m/s"),
            },
        },
        arrays={"strain": Array(histories, ["distance", "time"])},
        figures={
            "peak_strain": _peak_figure(distances, peaks),
            "strain": _history_figure(distances, histories, record.dt),
            "phase_velocity": _velocity_figure(hertz, speed(hertz)),
        },
        cautions=[
            *band_cautions(spectrum, speed, np.append(0, distances), np.append(local.peak, peaks)),
            *(each for each in spectrum.cautions if each.code != "outside-band"),
            *speed.cautions(spectrum),
            *offset_cautions(record),
            *_missed_cautions(distances, histories, peaks),
        ],
    )


def _frequencies(request: GroundStrainRequest, inputs: Inputs) -> Floats:
    highest = min(request.band[1], inputs.shape(request.motion).nyquist)
    return np.geomspace(request.band[0], highest, _VELOCITY_POINTS)


def _source(request: GroundStrainRequest, inputs: Inputs) -> PhaseVelocity | Modes:
    """The phase velocity, or the mode whose phase velocity it will be."""
    match request.phase_velocity:
        case ProfileVelocity(profile=profile, wave=wave, mode=mode):
            with within("phase_velocity"):
                guide = Waveguide(inputs.profile(profile), wave)
                return Modes(guide, _frequencies(request, inputs), [mode])
        case VelocityTable(frequencies=hertz, velocities=speeds):
            return PhaseVelocity(np.array(hertz), np.array(speeds), (hertz[0], hertz[-1]))
        case speed:
            return PhaseVelocity.constant(speed)


def _room(request: GroundStrainRequest, source: PhaseVelocity | Modes) -> float:
    """Seconds for a wave to cross the longest distance, at half the least phase velocity."""
    slowest = source.guide.slowest if isinstance(source, Modes) else source.speeds.min()
    return float(2 * points(request.distances).max() / slowest)


def _missed_cautions(distances: Floats, histories: Floats, peaks: Floats) -> list[Caution]:
    missed = distances[np.abs(histories).max(axis=1) < (1 - _MISSED_WARNED_ABOVE) * peaks]
    if not missed.size:
        return []
    message = (
        f"At {missed.size} of the distances, from {missed.min():g} m up, the strain peaks before "
        "the record starts or after it ends. The table `peak_strain` has those peaks, but the "
        "histories do not. Pad the record with zeros to see them."
    )
    return [Caution("peak-outside-record", message)]


def _peak_figure(distances: Floats, peaks: Floats) -> Figure:
    order = distances.argsort()
    panel = Panel(
        x=Axis(label="Distance D", unit="m", min=0),
        y=Axis(label="Peak mean strain", min=0),
        curves=[
            curve(distances[order], peaks[order], style=style, group=0)
            for style in ("solid", "points")
        ],
        aspect=0.5,
    )
    return Figure(title="Peak strain against distance", panels=[panel])


def _history_figure(distances: Floats, histories: Floats, dt: float) -> Figure:
    picks = np.linspace(0, distances.size - 1, _SHOWN_DISTANCES).round().astype(np.int64)
    rows = distances.argsort()[np.unique(picks)]
    reach = 1.08 * np.abs(histories[rows]).max() or 1.0
    panels = [
        Panel(
            title=f"D = {distances[row]:g} m, peak {np.abs(histories[row]).max():.4g}",
            x=TIME,
            y=Axis(label="Strain", min=-reach, max=reach),
            curves=[waveform(Record(histories[row], dt))],
            aspect=0.2,
        )
        for row in rows
    ]
    return Figure(title="Mean strain", panels=panels)


def _velocity_figure(hertz: Floats, speeds: Floats) -> Figure:
    velocity = Axis(label="Phase velocity", unit="m/s", min=0)
    panel = Panel(x=FREQUENCY, y=velocity, curves=[log_curve(hertz, speeds)], aspect=0.5)
    return Figure(title="Phase velocity", panels=[panel])


KIND = Kind("ground-strain", "Ground strain", GroundStrainRequest, GroundStrainSummary, plan, run)
