"""Run one job: claim it, compute it, store the outcome."""

import logging

from sqlalchemy.exc import OperationalError

from storage import job_contents, jobs, queries
from storage.jobs import Claim, Ticket
from storage.tables import JobRow
from workers.broker import publish
from workers.inputs import StoredInputs
from workers.kinds import KINDS
from workers.lease import ClaimLapsedError, Lease
from workers.results import PackedResult
from workers.runtime import Runtime
from workers.submission import plan_within_limits
from workers.workspace import StoredWorkspace
from yure.diagnostics import InputError
from yure.progress import Progress

_log = logging.getLogger(__name__)


def execute(runtime: Runtime, job_id: str, worker: str) -> None:
    database, lease_seconds = runtime.database, runtime.settings.lease_seconds
    with database.write() as session:
        claim = jobs.claim(session, job_id, worker, lease_seconds)
    if claim is None:
        return
    try:
        with Lease(database, claim, lease_seconds) as lease:
            tickets = _run(runtime, claim, lease.report)
    except ClaimLapsedError:
        _log.info("Job %s was cancelled or taken over.", job_id)
    except OperationalError:
        _log.exception("Job %s lost the database. It runs again when its lease ends.", job_id)
    except Exception as error:
        # The same input would fail the same way, so there is no retry.
        with database.write() as session:
            jobs.fail(session, claim, *_reason(error, job_id))
    else:
        publish(runtime.broker, tickets)


def _run(runtime: Runtime, claim: Claim, progress: Progress) -> list[Ticket]:
    with runtime.database.read() as session:
        job = queries.find(session, JobRow, claim.job_id)
        kind = KINDS[job.kind]
        request = kind.request.model_validate(job_contents.request(session, job))
        inputs = StoredInputs(session, request)
        # Inputs from other jobs were only foreseen at submission; now they are known.
        plan_within_limits(kind, request, inputs, runtime.settings)
        inputs.load(session)
    inputs.workspace = StoredWorkspace(runtime.database, claim, runtime.settings)
    result = PackedResult.of(kind.run(request, inputs, progress), inputs.sha256(kind.name))
    with runtime.database.write() as session:
        return result.store(session, claim)


def _reason(error: Exception, job_id: str) -> tuple[str, str]:
    if isinstance(error, InputError):
        return "invalid-input", f"{error.field}: {error}" if error.field else str(error)
    _log.error("Job %s failed.", job_id, exc_info=error)
    if isinstance(error, MemoryError):
        return "out-of-memory", "The worker ran out of memory. Ask for less in one job."
    if isinstance(error, FloatingPointError):
        return "not-finite", str(error)
    return "internal-error", f"Yure met an unexpected {type(error).__name__}; see the worker's log."
