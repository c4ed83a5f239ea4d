"""Schemathesis, against a server of our own."""

import subprocess
import sys
from pathlib import Path

from tests.support.server import Server

_CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
    "negative_data_rejection",
)
# Ids that exist, so that requests get past finding them.
_CONFIGURATION = """
[dictionaries]
ids.values = ["example"]
names.values = ["jobs", "spectra", "spectra_percentiles", "transfer_function"]
[parameters]
"path.id" = {dictionary = "ids", probability = 0.7}
"path.name" = {dictionary = "names", probability = 0.7}
"body.motion.record_id" = {dictionary = "ids", probability = 0.9}
"body.profile.profile_id" = {dictionary = "ids", probability = 0.9}
"""


def fuzz(folder, *options):
    """Whether it found nothing, and its report."""
    (folder / "schemathesis.toml").write_text(_CONFIGURATION)
    with Server(folder, YURE_MAX_JOB_SECONDS="5") as server:
        command = [Path(sys.executable).with_name("schemathesis"), "run", "--no-color", *options]
        command += ["--checks", ",".join(_CHECKS), "--suppress-health-check", "all"]
        command += ["--generation-database", "none", f"{server.url}/openapi.json"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    crashed = "Traceback" in (log := server.log.read_text())
    return done.returncode == 0 and not crashed, done.stdout + done.stderr + log * crashed
