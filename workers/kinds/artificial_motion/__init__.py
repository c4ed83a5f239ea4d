"""`artificial-motion`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from api_schemas.axes import points
from api_schemas.figures import Axis, Figure, Panel
from api_schemas.kinds.artificial_motion import ArtificialMotionRequest, ArtificialMotionSummary
from api_schemas.motion_models import SpectrumCompatibleModel
from api_schemas.motions import AnyMotion
from api_schemas.spatial_field import SpatialFieldModel
from api_schemas.surface_waves import SurfaceWaveModel
from workers.kinds.artificial_motion import ensembles, spatial_field, surface_wave
from workers.kinds.artificial_motion.models import as_model, as_target, cost
from workers.kinds.kind import (
    BYTES_A_CELL,
    STORING_SECONDS_A_SAMPLE,
    Column,
    Inputs,
    Kind,
    Outcome,
    Plan,
)
from workers.kinds.parts.plots import MOST_CURVES, PERIOD, curve, log_curve
from workers.kinds.parts.spectra import SECONDS_A_BANK_STEP, damping_label
from workers.kinds.parts.tables import from_attributes, numbered, stacked
from yure.diagnostics import Caution, InputError, within
from yure.progress import Progress, part, stage
from yure.record import Record, Shape, require_acceleration
from yure.signal.resampling import Resample
from yure.spectra.response import bank_steps
from yure.synthesis.compatible import prepared_seed
from yure.synthesis.fit import Criteria, Fit
from yure.synthesis.matching import match
from yure.synthesis.model import Model, draw
from yure.synthesis.target import Target
from yure.typing import Floats

_USUAL_STEP = 0.01
_MEASURES = ("max_misfit", "min_ratio", "variation", "mean_error", "si_ratio")


def plan(request: ArtificialMotionRequest, inputs: Inputs) -> Plan:
    if isinstance(request.model, SurfaceWaveModel):
        return surface_wave.plan(request, request.model, inputs)
    if isinstance(request.model, SpatialFieldModel):
        return spatial_field.plan(request, request.model, inputs)
    model, shape, cautions = _setting(request, inputs)
    seconds, memory = cost(model, shape)
    periods, rows = points(request.periods), 0
    if isinstance(request.model, SpectrumCompatibleModel):
        judged = _judged_periods(request.model)
        periods, rows = np.concatenate([periods, judged]), judged.size * request.count
    spectra = bank_steps(shape.npts, shape.dt, periods, 0.05, "linear") * SECONDS_A_BANK_STEP
    return Plan(
        seconds=request.count
        * (seconds + spectra + 3 * shape.npts * STORING_SECONDS_A_SAMPLE + 3e-3),
        memory=memory + 8 * shape.npts * (2 * request.count + 8) + 5 * rows * BYTES_A_CELL,
        records=numbered([shape] * request.count),
        cautions=cautions,
    )


def run(request: ArtificialMotionRequest, inputs: Inputs, progress: Progress) -> Outcome:
    if isinstance(request.model, SurfaceWaveModel):
        return surface_wave.run(request, request.model, inputs, progress)
    if isinstance(request.model, SpatialFieldModel):
        return spatial_field.run(request, request.model, inputs, progress)
    (model, shape, cautions), making = _setting(request, inputs), stage(progress, 0, 0.85)
    matching = request.model if isinstance(request.model, SpectrumCompatibleModel) else None
    start = None
    if matching and matching.start_from:
        start, doubts = prepared_seed(
            inputs.record(matching.start_from), shape, as_target(matching)
        )
        cautions += doubts
        motions = [match(start, as_target(matching), progress=making)]
    else:
        drawn = (
            draw(model, shape, request.seed, k, part(making, k, request.count))
            for k in range(request.count)
        )
        motions = [
            each.derive(each.values, f"Motion {k} of seed {request.seed}")
            for k, each in enumerate(drawn, start=1)
        ]

    records, damping = numbered(motions), matching.damping if matching else 0.05
    tables, figures = ensembles.describe(
        records, points(request.periods), damping, stage(progress, 0.85, 0.95)
    )
    summary = ArtificialMotionSummary(
        dt=shape.dt,
        duration=round(shape.npts * shape.dt, 9),
        mean_pga=float(np.mean([motion.peak for motion in motions])),
    )
    outcome = Outcome(summary, tables, figures, records, cautions=cautions)
    return _with_fit(outcome, matching, start, stage(progress, 0.95, 1)) if matching else outcome


def _setting(
    request: ArtificialMotionRequest, inputs: Inputs
) -> tuple[Model, Shape, list[Caution]]:
    """The model, the shape of its motions, and what is doubtful about the two together."""
    assert not isinstance(request.model, SpatialFieldModel)
    with within("model"):
        model = as_model(request.model, request.duration)
    dt, duration, like = request.dt or _USUAL_STEP, request.duration or model.usual_duration, None
    if start_from := _start_from(request):
        like = inputs.shape(start_from)
        require_acceleration(like.quantity, "model/start_from")
        if request.count > 1:
            raise InputError(
                "Matching one record gives one motion. Send a job for each record.", "count"
            )
        dt, duration = request.dt or like.dt, request.duration or like.npts * like.dt
        Resample(dt).shape_after(like)
    if (npts := round(duration / dt)) < 2:
        raise InputError(f"{duration:g} s does not hold two steps of {dt:g} s.", "duration")
    shape = replace(like, dt=dt, npts=npts) if like else Shape("acceleration", dt, npts)
    with within("model"):
        if isinstance(request.model, SpectrumCompatibleModel) and like:
            return model, shape, as_target(request.model).review(shape)
        return model, shape, model.review(shape)


def _start_from(request: ArtificialMotionRequest) -> AnyMotion | None:
    return request.model.start_from if isinstance(request.model, SpectrumCompatibleModel) else None


def _judged_periods(model: SpectrumCompatibleModel) -> Floats:
    shortest, longest = as_target(model).band
    if model.criteria.periods is None:
        return np.geomspace(shortest, longest, 300)
    periods = points(model.criteria.periods)
    if periods.min() < shortest * (1 - 1e-9) or periods.max() > longest * (1 + 1e-9):
        raise InputError(
            f"These must lie in the band, {shortest:g} to {longest:g} s.", "model/criteria/periods"
        )
    return periods


def _with_fit(
    outcome: Outcome, model: SpectrumCompatibleModel, start: Record | None, progress: Progress
) -> Outcome:
    """Measured afresh, on the very records that are returned."""
    target, periods = as_target(model), _judged_periods(model)
    limits, wanted = (
        Criteria(**model.criteria.model_dump(exclude={"periods"})),
        target.wanted(periods),
    )
    fits: dict[str, Fit] = {}
    for name, record in outcome.records.items():
        progress(len(fits) / len(outcome.records))
        fits[name] = Fit.of(record, target, periods)
    misses = {name: missed for name, fit in fits.items() if (missed := fit.misses(limits))}
    cautions = [
        Caution("fit-missed", f"{name}: {'; '.join(missed)}.") for name, missed in misses.items()
    ]

    rows = {
        name: {
            "period": Column(periods, "s"),
            "target": Column(wanted, "m/s2"),
            "achieved": Column(fit.ratio * wanted, "m/s2"),
            "ratio": Column(fit.ratio),
        }
        for name, fit in fits.items()
    }
    criteria = {
        "record": Column(list(fits)),
        **from_attributes(list(fits.values()), dict.fromkeys(_MEASURES)),
        "met": Column([name not in misses for name in fits]),
    }
    verdict = {
        "target": target.spectrum.title,
        "max_misfit": max(fit.max_misfit for fit in fits.values()),
        "rms_misfit": max(fit.variation for fit in fits.values()),
        "criteria_met": not misses,
    }
    return replace(
        outcome,
        summary=outcome.summary.model_copy(update=verdict),
        tables={"fit": stacked("record", rows), "criteria": criteria, **outcome.tables},
        figures={"fit": _fit_figure(target, periods, fits, start, limits), **outcome.figures},
        cautions=[*outcome.cautions, *cautions],
    )


def _fit_figure(
    target: Target, periods: Floats, fits: Mapping[str, Fit], start: Record | None, limits: Criteria
) -> Figure:
    wanted, shown = target.wanted(periods), list(fits.values())[:MOST_CURVES]
    style: dict[str, Any] = {"style": "solid" if len(shown) == 1 else "faint", "group": 0}
    spectra = [log_curve(periods, fit.ratio * wanted, "matched", **style) for fit in shown]
    spectra.append(log_curve(periods, wanted, "target", style="dashed", group=1))
    if start:
        own = target.achieved(start, periods)
        factor = np.exp(np.log(wanted / own).mean())
        spectra.append(log_curve(periods, own * factor, f"starting record × {factor:.3g}", group=2))
    ratios = [log_curve(periods, fit.ratio, **style) for fit in shown]
    ratios += [
        curve(target.band, [1 + sign * limits.max_misfit] * 2, style="guide") for sign in (1, -1)
    ]
    panels = [
        Panel(
            title=damping_label(target.damping),
            x=PERIOD,
            y=Axis(label=target.measure.upper(), unit="m/s2", min=0),
            curves=spectra,
            aspect=0.45,
        ),
        Panel(x=PERIOD, y=Axis(label="Matched over target"), curves=ratios, aspect=0.25),
    ]
    return Figure(title=target.spectrum.title, panels=panels)


KIND = Kind(
    "artificial-motion",
    "Artificial motion",
    ArtificialMotionRequest,
    ArtificialMotionSummary,
    plan,
    run,
)
