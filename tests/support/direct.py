"""A job run in this process as a worker runs it, for tests that need hundreds of them.

It uses only what the release had too, so that a sweep can be run against either.
"""

import json
import os
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from storage import queries, records, schema
from storage.database import Database
from workers.inputs import StoredInputs
from workers.kinds import KINDS
from workers.settings import Settings
from workers.submission import plan_within_limits
from yure.progress import silent
from yure.record import Record


class Result:
    """An `Outcome`, with its warnings' codes and its tables as arrays."""

    def __init__(self, outcome, cautions, frames):
        self.summary, self.records, self.figures = outcome.summary, outcome.records, outcome.figures
        self.warnings = [*cautions, *outcome.cautions]
        self.codes = {each.code for each in self.warnings}
        self.arrays = {
            name: np.array(frames[name]) if name in frames else array.values
            for name, array in outcome.arrays.items()
        }
        self.tables = {
            name: {key: np.asarray(column.values) for key, column in table.items()}
            for name, table in outcome.tables.items()
        }


def run(kind, **request):
    """A `Record` in the request is stored, with all that it says of itself, and named by its id."""
    kind = KINDS[kind]
    with _database(os.getpid())[0].write() as session:
        request = kind.request.model_validate_json(json.dumps(_stored(session, request)))
        inputs = StoredInputs(queries.finder(session), request)
        plan_within_limits(kind, request, inputs, Settings())
        inputs.load(session)
        session.rollback()
    inputs.workspace = _Workspace()
    return Result(kind.run(request, inputs, silent), inputs.cautions, inputs.workspace.frames)


class _Workspace:
    threads = 1

    def __init__(self):
        self.frames = {}

    def restore(self, state):
        pass

    def offer(self, state):
        pass

    def add_frame(self, name, index, count, frame):
        self.frames.setdefault(name, []).append(frame.copy())


@cache
def _database(process):
    folder = tempfile.TemporaryDirectory(prefix="yure-direct-")
    schema.migrate(database := Database(Path(folder.name) / "yure.db"))
    return database, folder


def _stored(session, part):
    if isinstance(part, Record):
        return {"record_id": records.add(session, part).id}
    if isinstance(part, dict):
        return {key: _stored(session, value) for key, value in part.items()}
    if isinstance(part, list | tuple):
        return [_stored(session, each) for each in part]
    return part.tolist() if isinstance(part, np.ndarray | np.generic) else part
