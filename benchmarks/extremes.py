"""Each number of each method at its bounds: a refusal, or a result in the time estimated."""

import tempfile
from datetime import datetime
from pathlib import Path

from benchmarks.harness import Measure
from tests.support.edges import distinct_examples, extremes, fault
from tests.support.server import Server
from workers.kinds import KINDS

LONGEST = 4
"""Requests estimated at more seconds are refused, which keeps the run short."""
SLACK = 0.1
"""Seconds that a busy machine may add to any job."""


def run(kinds=KINDS):
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder), YURE_MAX_JOB_SECONDS=str(LONGEST)) as server,
    ):
        for kind, name, example in distinct_examples():
            if kind in kinds:
                yield sweep(server.client, kind, name, example)


def sweep(api, kind, name, example):
    model = KINDS[kind].request
    whole = model(**example).model_dump(mode="json", exclude_none=True)
    faults, ratios = [], []
    cases = [("as it is", whole), *extremes(whole, model.model_json_schema())]
    for case, request in cases:
        problem, job = fault(api, kind, request)
        if job:
            start, end = (datetime.fromisoformat(job[key]) for key in ("started_at", "finished_at"))
            took, estimate = (end - start).total_seconds(), job["estimate"]["seconds"]
            ratios.append(took / estimate)
            if took > 3 * estimate + SLACK or (took < estimate / 3 - SLACK and case == "as it is"):
                problem = f"it took {took:.2g} s, and the estimate was {estimate:g} s"
            api.delete(f"/v1/jobs/{job['id']}")
        if problem:
            faults.append(f"\n         {case}: {problem}")
    usual = f"the example took {ratios[0]:.1f}x its estimate" if ratios else "none ran"
    counts = f"{len(cases)} requests, {len(ratios)} ran"
    return Measure(f"{kind}/{name}: {counts}; {usual}{''.join(faults)}", not faults)
