"""A longer run of Schemathesis than the tests have time for."""

import re
import tempfile
from pathlib import Path

from benchmarks.harness import Measure
from tests.support.fuzzing import fuzz


def run():
    with tempfile.TemporaryDirectory() as folder:
        clean, report = fuzz(Path(folder), "--max-examples", "30")
    cases = re.search(r"\d+ generated", report)
    yield Measure(f"Schemathesis: {cases[0]}, no fault" if clean else report, clean)
