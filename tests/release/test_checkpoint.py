import json
import os
import subprocess
import sys

import numpy as np

import yure
from storage import schema
from storage.jobs import Claim
from tests.support import direct
from workers.runtime import Runtime
from workers.settings import Settings
from workers.workspace import StoredWorkspace

REQUEST = {
    "dimension": "1d",
    "grid": {"spacing": 1, "depth": 20},
    "medium": {"profile": {"layers": [{"vs": 800, "density": 2000}]}},
    "sources": [{"type": "plane-wave", "time_function": {"type": "ricker", "frequency": 10}}],
    "receivers": [{"name": "top"}],
    "duration": 0.5,
    "time_step": 0.0005,
}

SAVING = """
import json, sys
from types import SimpleNamespace
from storage import jobs, schema
from workers.kinds import KINDS
from workers.kinds.parts.ground import as_profile
from workers.runtime import Runtime
from workers.settings import Settings
from workers.submission import submit
from workers.workspace import StoredWorkspace

class Dying(StoredWorkspace):
    def restore(self, state):  # Before the first step, so that no kernel is compiled.
        state["done"][...] = state["traces"][...] = 7
        self.offer(state)
        sys.exit()

settings, kind = Settings(data_dir=sys.argv[1], checkpoint_seconds=1e-9), KINDS["fdm"]
request = kind.request.model_validate_json(sys.argv[2])
schema.migrate(database := Runtime.of(settings).database)
with database.write() as session:
    submit(session, kind, request, settings, "job")
    workspace = Dying(database, jobs.claim(session, "job", "worker", 30), settings)
kind.run(request, SimpleNamespace(profile=as_profile, workspace=workspace), lambda _: None)
"""


def test_a_run_that_the_release_left_half_done_starts_again(source, tmp_path, monkeypatch):
    command = [sys.executable, "-c", SAVING, tmp_path, json.dumps(REQUEST)]
    subprocess.run(command, cwd=source, env=os.environ | {"PYTHONPATH": str(source)}, check=True)
    settings = Settings(data_dir=tmp_path)
    schema.migrate(database := Runtime.of(settings).database)

    def velocity():
        return direct.run("fdm", **REQUEST).records["top-east"].values

    whole, stored = velocity(), StoredWorkspace(database, Claim("job", 2, "default"), settings)
    monkeypatch.setattr(direct._Workspace, "restore", stored.restore)
    assert np.array_equal(velocity(), whole)
    # Its arrays have today's shapes and another meaning, so only the version tells it apart.
    monkeypatch.setattr(yure, "__version__", "0.1.0")
    assert velocity()[0] == 7
    database.close()
