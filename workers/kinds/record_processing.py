"""`record-processing`."""

from collections.abc import Callable

from api_schemas.kinds.record_processing import RecordProcessingRequest, RecordProcessingSummary
from workers.kinds.kind import STORING_SECONDS_A_SAMPLE, Column, Inputs, Kind, Outcome, Plan
from workers.kinds.parts.plots import MOST_PANELS, waveforms
from workers.kinds.parts.tables import from_attributes, numbered
from yure.progress import Progress
from yure.signal.baseline import Baseline, Detrend
from yure.signal.calculus import Differentiate, Integrate
from yure.signal.combining import Rotate, Scale, Sum
from yure.signal.filters import Filter
from yure.signal.resampling import Resample
from yure.signal.seismograph import ApplySeismograph, RemoveSeismograph
from yure.signal.step import Step, process, shapes_through, working_lengths
from yure.signal.windows import Pad, Taper, Trim

_STEPS: dict[str, Callable[..., Step]] = {
    "trim": Trim,
    "pad": Pad,
    "taper": Taper,
    "detrend": Detrend,
    "baseline": Baseline,
    "filter": Filter,
    "integrate": Integrate,
    "differentiate": Differentiate,
    "resample": Resample,
    "scale": Scale,
    "rotate": Rotate,
    "sum": Sum,
    "apply-seismograph": ApplySeismograph,
    "remove-seismograph": RemoveSeismograph,
}
_SECONDS_A_SAMPLE = 5e-8


def plan(request: RecordProcessingRequest, inputs: Inputs) -> Plan:
    steps = _steps(request)
    stages = shapes_through([inputs.shape(motion) for motion in request.given.values()], steps)
    work = working_lengths(stages[0], steps)
    held = max(sum(shape.npts for shape in shapes) for shapes in stages)
    return Plan(
        seconds=sum(map(sum, work)) * _SECONDS_A_SAMPLE + 2 * held * STORING_SECONDS_A_SAMPLE,
        memory=8 * (2 * held + 2 * max(map(sum, work)) + 5 * max(map(max, work))),
        records=numbered(stages[-1]),
    )


def run(request: RecordProcessingRequest, inputs: Inputs, progress: Progress) -> Outcome:
    given = [inputs.record(motion) for motion in request.given.values()]
    processed = process(given, _steps(request), progress)
    records, first = numbered(processed.records), processed.records[0]
    columns = {
        "quantity": None,
        "unit": None,
        "peak": None,
        "dt": "s",
        "npts": None,
        "component": None,
    }
    shown = numbered(given, "input") if len(given) <= MOST_PANELS // 2 else {}
    return Outcome(
        summary=RecordProcessingSummary(
            quantity=first.quantity, peak=first.peak, unit=first.unit, history=list(first.history)
        ),
        tables={
            "records": {
                "record": Column(list(records)),
                **from_attributes(processed.records, columns),
            }
        },
        figures={"motions": waveforms("Before and after processing", shown | records)},
        records=records,
        cautions=processed.cautions,
    )


def _steps(request: RecordProcessingRequest) -> list[Step]:
    return [
        _STEPS[step.type](**step.model_dump(exclude={"type", "overdamped"}, exclude_none=True))
        for step in request.steps
    ]


KIND = Kind(
    "record-processing",
    "Record processing",
    RecordProcessingRequest,
    RecordProcessingSummary,
    plan,
    run,
)
