"""The life of a job. Every change of state is one conditional UPDATE, so races have one winner.

    waiting → queued → running → succeeded, failed or cancelled
                 ↑________|  when its lease runs out, or its worker stops

Functions that make jobs ready to run return `Ticket`s. Publish those after the commit.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, and_, delete, select, update
from sqlalchemy.orm import Session, aliased

from storage import blobs, queries, records, work_in_progress
from storage.clock import Now
from storage.errors import ConflictError
from storage.tables import JobRow, NeedRow

ENDED = ("succeeded", "failed", "cancelled")
MOST_LOST_ATTEMPTS = 3

_FIRST_REPUBLISH_SECONDS = 5.0
_LAST_REPUBLISH_SECONDS = 300.0
_REPUBLISHED_A_SWEEP = 100


class Ticket(NamedTuple):
    job_id: str
    queue: str


@dataclass(frozen=True)
class Claim:
    """The right to run a job. It lapses when the job ends or a later attempt starts."""

    job_id: str
    attempt: int

    @property
    def holds(self) -> ColumnElement[bool]:
        this_attempt = (JobRow.id == self.job_id) & (JobRow.attempt == self.attempt)
        return this_attempt & (JobRow.state == "running")


def add(session: Session, job: JobRow, needs: Sequence[NeedRow]) -> list[Ticket]:
    has_parents = any(need.parent_id for need in needs)
    job.state = "waiting" if has_parents else "queued"
    job.due_at = None if has_parents else Now() + _FIRST_REPUBLISH_SECONDS
    session.add(job)
    session.flush()
    for need in needs:
        need.job_id = job.id
    session.add_all(needs)
    session.flush()
    return (
        settle_waiting(session, JobRow.id == job.id) if has_parents else [Ticket(job.id, job.queue)]
    )


def claim(session: Session, job_id: str, worker: str, lease: float) -> Claim | None:
    """None unless the job is queued, so a duplicate message claims nothing."""
    attempt = session.connection().scalar(
        update(JobRow)
        .where(JobRow.id == job_id, JobRow.state == "queued")
        .values(
            state="running",
            attempt=JobRow.attempt + 1,
            worker=worker,
            started_at=Now(),
            due_at=Now() + lease,
        )
        .returning(JobRow.attempt)
    )
    return None if attempt is None else Claim(job_id, attempt)


def renew(
    session: Session, claim: Claim, lease: float, progress: float, seconds_left: float | None = None
) -> bool:
    """False if the job was cancelled or given to another worker."""
    return bool(
        _change(
            session, claim.holds, due_at=Now() + lease, progress=progress, seconds_left=seconds_left
        )
    )


def hold(session: Session, claim: Claim) -> bool:
    """Whether the claim stands. If so, it cannot lapse before this transaction ends."""
    return bool(_change(session, claim.holds, attempt=claim.attempt))


def succeed(session: Session, claim: Claim, result: dict[str, Any]) -> list[Ticket] | None:
    """None if the claim has lapsed. Otherwise store the outputs in this same transaction."""
    return _end(session, claim.holds, state="succeeded", progress=1.0, result=result)


def fail(session: Session, claim: Claim, code: str, message: str) -> None:
    _end(session, claim.holds, state="failed", error={"code": code, "message": message})


def cancel(session: Session, job_id: str) -> None:
    _end(session, (JobRow.id == job_id) & JobRow.state.not_in(ENDED), state="cancelled")
    state = queries.find(session, JobRow, job_id).state
    if state != "cancelled":
        raise ConflictError(f"Job {job_id} has already {state}, so it cannot be cancelled.")


def remove(session: Session, job: JobRow) -> None:
    """The job with everything it made, output records included."""
    if job.state not in ENDED:
        raise ConflictError(f"Job {job.id} is still {job.state}. Cancel it first.")
    queries.require_unneeded(session, f"job {job.id}", NeedRow.parent_id == job.id)
    for record in records.made_by(session, job.id):
        records.remove(session, record)
    blobs.remove(session, job)
    session.delete(job)


def hand_back(session: Session, worker_prefix: str) -> list[Ticket]:
    """Queue again what stopped workers were running. It does not count against the job."""
    theirs = JobRow.worker.startswith(worker_prefix, autoescape=True)
    return _queue(session, (JobRow.state == "running") & theirs)


def sweep(session: Session) -> list[Ticket]:
    """Mend whatever a crash or a lost message left behind. Safe to run anywhere, at any time."""
    expired = (JobRow.state == "running") & (JobRow.due_at < Now())
    lost = JobRow.lost_attempts + 1
    error = {
        "code": "worker-lost",
        "message": f"The worker died or froze in each of {MOST_LOST_ATTEMPTS} attempts. "
        "The job may need more memory than the worker has.",
    }
    _end(session, expired & (lost >= MOST_LOST_ATTEMPTS), state="failed", error=error)
    return [
        *_queue(session, expired & (lost < MOST_LOST_ATTEMPTS), lost_attempts=lost),
        *settle_waiting(session),
        *_overdue(session),
    ]


def settle_waiting(session: Session, *which: ColumnElement[bool]) -> list[Ticket]:
    """Queue waiting jobs whose parents have all succeeded; fail those with one that never will."""
    parent, waiting = aliased(JobRow), JobRow.state == "waiting"
    with_parent = select(NeedRow.job_id).join(parent, parent.id == NeedRow.parent_id)
    doomed = (
        with_parent.join(JobRow, JobRow.id == NeedRow.job_id)
        .add_columns(parent.id, parent.error)
        .where(waiting, parent.state.in_(["failed", "cancelled"]))
    )
    # Each round fails one more link of a chain.
    while orphans := session.execute(doomed).all():
        for job_id, parent_id, cause in orphans:
            fate = f"failed: {cause['message'][-1000:]}" if cause else "was cancelled."
            error = {"code": "input-job-failed", "message": f"Its input, job {parent_id}, {fate}"}
            _close(session, waiting & (JobRow.id == job_id), state="failed", error=error)
    blocked = with_parent.where(NeedRow.job_id == JobRow.id, parent.state != "succeeded").exists()
    return _queue(session, and_(waiting, ~blocked, *which))


def statuses(session: Session, ids: Iterable[str]) -> Sequence[JobRow]:
    """Without request or result."""
    return session.scalars(select(JobRow).where(JobRow.id.in_(ids))).all()


def _change(session: Session, which: ColumnElement[bool], **values: Any) -> list[Ticket]:
    changed = update(JobRow).where(which).values(values).returning(JobRow.id, JobRow.queue)
    return [Ticket(*row) for row in session.connection().execute(changed)]


def _queue(session: Session, which: ColumnElement[bool], **values: Any) -> list[Ticket]:
    due = Now() + _FIRST_REPUBLISH_SECONDS
    return _change(
        session,
        which,
        state="queued",
        progress=0.0,
        seconds_left=None,
        worker=None,
        due_at=due,
        publications=0,
        **values,
    )


def _close(session: Session, which: ColumnElement[bool], **values: Any) -> list[str]:
    """End the jobs and free what they needed."""
    ended = [
        job.job_id
        for job in _change(
            session, which, finished_at=Now(), due_at=None, seconds_left=None, **values
        )
    ]
    if ended:
        session.connection().execute(delete(NeedRow).where(NeedRow.job_id.in_(ended)))
        work_in_progress.discard(session, ended, keep_arrays=values["state"] == "succeeded")
    return ended


def _end(session: Session, which: ColumnElement[bool], **values: Any) -> list[Ticket] | None:
    """Close the jobs, and settle those that waited for them. None if there were no such jobs."""
    ended = _close(session, which, **values)
    if not ended:
        return None
    children = select(NeedRow.job_id).where(NeedRow.parent_id.in_(ended))
    if session.scalar(children.limit(1)) is None:
        return []
    return settle_waiting(session, JobRow.id.in_(children))


def _overdue(session: Session) -> list[Ticket]:
    """Queued jobs whose message may be lost. Each waits twice as long every time."""
    overdue = (JobRow.state == "queued") & (JobRow.due_at < Now())
    oldest = select(JobRow.id, JobRow.publications).where(overdue).order_by(JobRow.serial)
    tickets = []
    for job_id, publications in session.execute(oldest.limit(_REPUBLISHED_A_SWEEP)).all():
        delay = min(
            _FIRST_REPUBLISH_SECONDS * 2 ** min(publications + 1, 20), _LAST_REPUBLISH_SECONDS
        )
        tickets += _change(
            session,
            overdue & (JobRow.id == job_id),
            due_at=Now() + delay,
            publications=publications + 1,
        )
    return tickets
