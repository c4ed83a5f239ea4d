"""Finding, paging and guarding: the same for records, profiles and jobs."""

from collections.abc import Sequence
from typing import TypeVar

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session, undefer_group

from storage.errors import ConflictError, NotFoundError
from storage.tables import Listed, NeedRow

RowT = TypeVar("RowT", bound=Listed)


def find(session: Session, table: type[RowT], id: str) -> RowT:
    row = session.scalar(select(table).where(table.id == id).options(undefer_group("body")))
    if row is None:
        raise NotFoundError(f"There is no {table.__tablename__.removesuffix('s')} {id}.")
    return row


def exists(session: Session, table: type[Listed], id: str | None = None) -> bool:
    """Whether the table has that row; with no id, whether it has any."""
    which = [] if id is None else [table.id == id]
    return session.scalar(select(table.serial).where(*which).limit(1)) is not None


def page(
    session: Session,
    table: type[RowT],
    limit: int,
    cursor: str | None,
    *filters: ColumnElement[bool],
) -> tuple[Sequence[RowT], str | None]:
    """The newest rows before `cursor`, and the cursor that leads on from them."""
    query = select(table).where(*filters).order_by(table.serial.desc()).limit(limit + 1)
    if cursor is not None:
        query = query.where(table.serial < int(cursor))
    rows = session.scalars(query).all()
    return rows[:limit], str(rows[limit - 1].serial) if len(rows) > limit else None


def require_unneeded(session: Session, what: str, need: ColumnElement[bool]) -> None:
    job_id = session.scalar(select(NeedRow.job_id).where(need).limit(1))
    if job_id is not None:
        raise ConflictError(
            f"Job {job_id} still needs {what}. Wait for that job to end, or cancel it."
        )
