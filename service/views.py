"""Rows as the contract shows them."""

from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

from sqlalchemy.orm import Session

from api_schemas.base import Notice
from api_schemas.jobs import MOST_INLINE_ROWS, JobStatus
from api_schemas.profiles import SavedProfile
from api_schemas.records import Original, Record
from service.bodies import printable
from storage import job_contents, records
from storage.clock import as_datetime
from storage.tables import JobRow, ProfileRow, RecordRow
from yure.diagnostics import Caution
from yure.units import SI_UNIT


def notices(cautions: Iterable[Caution]) -> list[Notice]:
    """Those of an upload, whose messages may quote anything that a file holds."""
    return [Notice(code=each.code, message=printable(each.message)) for each in cautions]


def record(row: RecordRow) -> Record:
    file = row.original
    derived = {
        "unit": SI_UNIT[records.quantity(row)],
        "created_at": as_datetime(row.created_at),
        "original": file
        and Original(
            name=file.name,
            format=file.format,
            size=file.size,
            sha256=file.sha256,
            url=f"/v1/records/{row.id}/original",
        ),
    }
    plain = {name: getattr(row, name) for name in Record.model_fields if name not in derived}
    return Record.model_validate(plain | derived)


def profile(row: ProfileRow) -> SavedProfile:
    return SavedProfile(id=row.id, created_at=as_datetime(row.created_at), **row.content)


def job_status(row: JobRow) -> JobStatus:
    fields = {name: getattr(row, name) for name in JobStatus.model_fields}
    times = {name: as_datetime(at) for name, at in fields.items() if name.endswith("_at") and at}
    return JobStatus.model_validate(fields | times)


def job(session: Session, row: JobRow) -> dict[str, Any]:
    """In the shape of `Job`. It was validated when it was stored, and can be large."""
    return {
        **job_status(row).model_dump(mode="json"),
        "request": job_contents.request(session, row),
        "estimate": row.estimate,
        "result": row.result and _result(session, row, row.result),
    }


def _result(session: Session, row: JobRow, stored: dict[str, Any]) -> dict[str, Any]:
    result = dict(stored)
    for section, ending in (("tables", ""), ("arrays", ""), ("plots", ".svg")):
        result[section] = {
            name: {**entry, "url": f"/v1/jobs/{row.id}/{section}/{quote(name)}{ending}"}
            for name, entry in stored[section].items()
        }
    for name, table in result["tables"].items():
        small = table["row_count"] <= MOST_INLINE_ROWS
        table["rows"] = job_contents.rows(session, row, name) if small else None
    return result
