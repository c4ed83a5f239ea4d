"""What arrives at `POST /v1/records`, read into records and then stored."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy.orm import Session

from api_schemas.records import TimeSeries, UploadHints
from service.bodies import Upload, printable, validated
from storage import records
from storage.tables import RecordRow
from workers.settings import Settings
from yure.diagnostics import Caution, InputError
from yure.formats.headers import orientation
from yure.formats.intake import Hints, Intake, Limits
from yure.formats.reading import ReadFile, read_files
from yure.record import Record


@dataclass(frozen=True)
class Received:
    files: Sequence[ReadFile] = ()
    series: Sequence[Record] = ()
    cautions: Sequence[Caution] = ()

    def store(self, session: Session) -> list[RecordRow]:
        rows = [records.add(session, record) for record in self.series]
        for read in self.files:
            name = printable(read.file.base_name)[-200:]
            original = records.add_original(session, name, read.format, read.file.content)
            rows += [records.add(session, _tidy(each), original=original) for each in read.records]
        return rows


def receive(body: Upload | bytes, settings: Settings) -> Received:
    limits = Limits(
        record_samples=settings.max_record_samples,
        total_samples=settings.max_upload_samples,
        expanded_bytes=settings.max_expanded_bytes,
    )
    if isinstance(body, bytes):
        # A comma follows each sample, so too many show before any is parsed.
        Intake(limits=limits).expect(body.count(b",") - 1000)
        record = as_record(validated(TimeSeries, body))
        Intake(limits=limits).take(record)
        return Received(series=[record])
    reading = read_files(body.files, Hints(**dict(validated(UploadHints, body.fields))), limits)
    cautions = [replace(each, message=printable(each.message)) for each in reading.cautions]
    return Received(files=reading.files, cautions=cautions)


def as_record(series: TimeSeries) -> Record:
    details: dict[str, Any] = dict(orientation(series.component))
    details |= series.model_dump(exclude={"values"}, exclude_none=True)
    try:
        return Record.from_unit(series.values, **details)
    except InputError as error:
        raise InputError(str(error), "values") from None


def _tidy(record: Record) -> Record:
    return replace(
        record,
        name=printable(record.name)[-200:],
        station=record.station and printable(record.station)[:200],
        component=record.component and printable(record.component)[:200],
        history=tuple(map(printable, record.history)),
    )
