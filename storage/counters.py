"""Running totals. They are written last and in order, so they are locked briefly and never
deadlock."""

import math
from collections import defaultdict
from typing import cast

from sqlalchemy import event, select, text
from sqlalchemy.orm import Session

from storage.database import project_of
from storage.tables import CounterRow

STORED_BYTES = "stored_bytes"
"""By project."""
ENDED_JOBS = "ended_jobs"
"""By kind, state and error code."""
DURATIONS = "durations"
"""Jobs that succeeded, by kind and by the first of `DURATION_BOUNDS` that they were within."""
SECONDS = "seconds"
"""That those took, by kind."""
LOST_ATTEMPTS = "lost_attempts"
"""By kind."""

DURATION_BOUNDS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10_000, math.inf)

_Amounts = defaultdict[tuple[str, str], float]
_ADD = text(
    "INSERT INTO counters (name, labels, value) VALUES (:name, :labels, :amount) "
    "ON CONFLICT (name, labels) DO UPDATE SET value = counters.value + excluded.value"
)


def add(session: Session, name: str, *labels: str, amount: float = 1) -> None:
    _pending(session)[name, "/".join(labels)] += amount


def add_duration(session: Session, kind: str, seconds: float) -> None:
    bound = next(bound for bound in DURATION_BOUNDS if seconds <= bound)
    add(session, DURATIONS, kind, str(bound))
    add(session, SECONDS, kind, amount=seconds)


def charge(session: Session, size: int, project: str | None = None) -> None:
    """Count bytes against a project's storage: by default, the session's."""
    add(session, STORED_BYTES, project or project_of(session), amount=size)


def stored_bytes(session: Session) -> int:
    """Of the session's project, with what this transaction has stored so far."""
    key = STORED_BYTES, project_of(session)
    committed = select(CounterRow.value).where(
        CounterRow.name == key[0], CounterRow.labels == key[1]
    )
    return round((session.scalar(committed) or 0) + _pending(session).get(key, 0))


def totals(session: Session, name: str) -> dict[tuple[str, ...], float]:
    rows = session.scalars(select(CounterRow).where(CounterRow.name == name))
    return {tuple(row.labels.split("/")): row.value for row in rows}


def _pending(session: Session) -> _Amounts:
    return cast(_Amounts, session.info.setdefault("counters", defaultdict(float)))


@event.listens_for(Session, "before_commit")
def _write(session: Session) -> None:
    if pending := session.info.pop("counters", None):
        session.flush()
        rows = [
            {"name": name, "labels": labels, "amount": amount}
            for (name, labels), amount in sorted(pending.items())
        ]
        session.connection().execute(_ADD, rows)
