import numpy as np
from sqlalchemy.exc import OperationalError

from storage import jobs, schema
from workers.kinds import KINDS
from workers.runtime import Runtime
from workers.settings import Settings
from workers.submission import submit
from workers.workspace import StoredWorkspace


def test_a_checkpoint_waits_out_a_database_that_is_away(tmp_path, monkeypatch):
    settings, kind = Settings(data_dir=tmp_path, checkpoint_seconds=1e-9), KINDS["source-model"]
    schema.migrate(database := Runtime.of(settings).database)
    with database.write() as session:
        submit(session, kind, kind.request(length=4e4, width=1.8e4), settings, "job")
        workspace = StoredWorkspace(database, jobs.claim(session, "job", "worker", 30), settings)

    def away_once():
        monkeypatch.undo()
        raise OperationalError(None, None, ConnectionError())

    monkeypatch.setattr(database, "write", away_once)
    workspace.offer({"field": np.arange(3.0)})
    workspace.restore({"field": (restored := np.zeros(3))})
    assert restored.tolist() == [0, 1, 2]
    database.close()
