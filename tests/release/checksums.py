"""The `input_sha256` that a worker would give a request, found without running the job."""

import json
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

from storage import queries, records
from storage.database import Database
from tests.release.answers import with_ids
from workers.inputs import StoredInputs
from workers.kinds import KINDS
from yure.formats.intake import File
from yure.formats.reading import read_files


def checksum(session, kind, request):
    inputs = StoredInputs(queries.finder(session), KINDS[kind].request.model_validate(request))
    inputs.load(session)
    return inputs.sha256(kind)


def examples(source):
    """The requests for jobs among a checkout's examples, by `kind/name`."""
    return {
        f"{file.parent.name}/{file.stem}": json.loads(file.read_text(encoding="utf-8"))
        for file in sorted(Path(source).glob("examples/*/*.json"))
        if file.parent.name != "batches"
    }


def of_examples(database, source, ids):
    """They take other jobs' outputs from the database, and their K-NET record from ObsPy."""
    knet = Path(find_spec("obspy").origin).parent / "io/nied/tests/data/test.knet"
    (record,) = read_files([File(knet.name, knet.read_bytes())]).records
    found = {}
    with database.write() as session:
        ids = ids | {"record_id": {"example": records.add(session, record).id}}
        for name, request in examples(source).items():
            kind = name.partition("/")[0]
            # A seed that is left out is drawn afresh.
            seed = {"seed": 1} if "seed" in KINDS[kind].request.model_fields else {}
            found[name] = checksum(session, kind, seed | with_ids(request, ids))
        session.rollback()
    return found


def main(file, source, ids):
    with closing(Database(Path(file))) as database:
        return of_examples(database, source, json.loads(ids))
