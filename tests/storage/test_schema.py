"""Migrations, and copies between databases."""

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, insert, select

from storage import answers, backup, blobs, counters, queries, records, schema
from storage.errors import ConflictError, NotFoundError
from storage.tables import Base, JobRow, RecordRow
from yure.record import Record

SAMPLES = np.arange(200_000) / 7


def fill_as_before_projects(database):
    """A job, the record that it made and an idempotency key, in the first tables."""
    content = blobs.pack(SAMPLES)
    job = {
        "id": "job", "created_at": 1, "kind": "k", "state": "succeeded", "queue": "fast",
        "progress": 1, "attempt": 1, "lost_attempts": 0, "publications": 0, "planned_records": {},
        "estimate": {}, "request": {"a": "神戸"}, "result": {"warnings": [{}, {}]},
    }  # fmt: skip
    record = {
        "id": "record", "created_at": 1, "name": "old", "quantity": "velocity", "dt": 0.01,
        "npts": SAMPLES.size, "peak": 1, "vertical": True, "history": ["made"], "job_id": "job",
    }  # fmt: skip
    rows = {
        "jobs": [job],
        "records": [record],
        "chunks": [chunk._asdict() for chunk in blobs.cut("records/record", "samples", content)],
        "answers": [{"key": "a/b", "fingerprint": "f", "body": {"x": 1}, "created_at": 1}],
    }
    with database.writer.begin() as connection:
        schema.upgrade(connection, "0001")
        (found := MetaData()).reflect(connection)
        for table, each in rows.items():
            connection.execute(insert(found.tables[table]), each)


def assert_whole(database):
    with database.read() as session:
        record = records.load(session, queries.find(session, RecordRow, "record"))
        assert (record.values == SAMPLES).all()
        assert (record.history, record.vertical) == (("made",), True)
        job = queries.find(session, JobRow, "job")
        assert (job.project, job.request, job.warning_count) == ("default", {"a": "神戸"}, 2)
        assert session.scalar(select(JobRow.id).where(JobRow.error.is_(None))) == "job"
        assert answers.first_answer(session, answers.Key("a/b", "f")) == {"x": 1}
        assert counters.stored_bytes(session) == len(blobs.pack(SAMPLES))
    with database.of("other").write() as session:
        with pytest.raises(NotFoundError):
            queries.find(session, RecordRow, "record")
        assert records.add(session, Record(np.zeros(2), 0.01)).serial == 2


def test_the_migrations_build_exactly_the_tables(database):
    schema.migrate(database)
    with database.reader.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_what_was_stored_before_keys_belongs_to_the_default_project(blank, engine):
    fill_as_before_projects(database := blank(engine))
    schema.migrate(database)
    assert_whole(database)


@pytest.mark.parametrize("target_engine", ["sqlite", "postgresql"])
def test_a_copy_of_an_older_database_opens_whole_on_either_engine(blank, engine, target_engine):
    fill_as_before_projects(source := blank(engine))
    schema.migrate(target := blank(target_engine, "target"))
    backup.copy(source, target)
    with pytest.raises(ConflictError, match="already holds"):
        backup.copy(source, target)
    assert_whole(target)
