"""Check a request, cost it, and store it as a job."""

from typing import Any

from sqlalchemy.orm import Session

from api_schemas.base import Notice
from api_schemas.jobs import Estimate, JobRequest
from storage import blobs, job_contents, jobs
from storage.jobs import Ticket
from storage.tables import JobRow, new_id
from workers.inputs import StoredInputs
from workers.kinds.kind import Inputs, Kind, Plan
from workers.settings import Settings
from yure.diagnostics import InputError

_OVERHEAD_SECONDS = 0.01
_OVERHEAD_BYTES = 8 * 2**20


def plan_within_limits(
    kind: Kind[Any], request: JobRequest, inputs: Inputs, settings: Settings
) -> Plan:
    plan = kind.plan(request, inputs)
    if plan.seconds > settings.max_job_seconds:
        raise InputError(
            f"This job would take about {plan.seconds:,.0f} s, and the limit is "
            f"{settings.max_job_seconds:,g} s (YURE_MAX_JOB_SECONDS). Ask for less in one job."
        )
    if plan.memory > settings.max_job_bytes:
        raise InputError(
            f"This job would need about {plan.memory / 2**20:,.0f} MiB, and the limit is "
            f"{settings.max_job_bytes / 2**20:,.0f} MiB (YURE_MAX_JOB_BYTES). "
            "Ask for less in one job."
        )
    return plan


def estimate(
    session: Session, kind: Kind[Any], request: JobRequest, settings: Settings
) -> Estimate:
    plan = plan_within_limits(kind, request, StoredInputs(session, request), settings)
    return _estimate(plan, settings)


def submit(
    session: Session,
    kind: Kind[Any],
    request: JobRequest,
    settings: Settings,
    id: str | None = None,
) -> tuple[str, list[Ticket]]:
    """The new job's id, and what to publish once the session has committed."""
    inputs = StoredInputs(session, request)
    plan = plan_within_limits(kind, request, inputs, settings)
    estimated = _estimate(plan, settings)
    stored_request, samples = job_contents.detach_samples(request.model_dump(mode="json"))
    job = JobRow(
        id=id or new_id(),
        kind=kind.name,
        label=request.label,
        queue=estimated.queue,
        estimate=estimated.model_dump(mode="json"),
        request=stored_request,
        planned_records={
            name: vars(shape) | {"start_time": None} for name, shape in plan.records.items()
        },
    )
    tickets = jobs.add(session, job, inputs.needs)
    blobs.put(session, job, samples)
    return job.id, tickets


def _estimate(plan: Plan, settings: Settings) -> Estimate:
    seconds = plan.seconds + _OVERHEAD_SECONDS
    return Estimate(
        queue="fast" if seconds <= settings.fast_seconds else "long",
        seconds=float(f"{seconds:.2g}"),
        memory=round(plan.memory) + _OVERHEAD_BYTES,
        details=dict(plan.details),
        warnings=[Notice(**vars(caution)) for caution in plan.cautions],
    )
