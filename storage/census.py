"""Unfinished jobs, counted across all projects."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from storage.clock import Now
from storage.jobs import UNFINISHED
from storage.tables import JobRow


class Depth(NamedTuple):
    queue: str
    state: str
    jobs: int
    oldest: float
    """Seconds since the first of them was submitted."""


def depths(session: Session) -> Sequence[Depth]:
    counts = select(JobRow.queue, JobRow.state, func.count(), Now() - func.min(JobRow.created_at))
    grouped = counts.where(JobRow.state.in_(UNFINISHED)).group_by(JobRow.queue, JobRow.state)
    return [Depth(*row) for row in session.execute(grouped)]
