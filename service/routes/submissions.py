"""`POST /v1/jobs/{kind}` and its `/estimate`: a typed pair of routes for each kind."""

import inspect
from typing import Annotated, Any

from fastapi import APIRouter, Body, Response
from fastapi.concurrency import run_in_threadpool
from sqlalchemy.orm import Session

from api_schemas.jobs import Estimate, JobRequest, typed_job
from service import examples, problems
from service.dependencies import Context, Idempotency, Wait, Watching
from service.downloads import json_response
from service.routes.jobs import job_after_waiting
from storage import answers, jobs, queries
from storage.answers import Key
from storage.errors import ConflictError, NotFoundError
from storage.jobs import Ticket
from storage.tables import JobRow
from workers import submission
from workers.broker import publish
from workers.kinds import KINDS
from workers.kinds.kind import Kind
from workers.runtime import Runtime

router = APIRouter(
    prefix="/v1/jobs", tags=["submit"], responses=problems.documented(400, 409, 413, 415)
)


def _accept(runtime: Runtime, kind: Kind[Any], request: JobRequest, key: Key | None) -> str:
    tickets: list[Ticket] = []

    def store(session: Session) -> dict[str, Any]:
        job_id, ready = submission.submit(session, kind, request, runtime.settings)
        tickets.extend(ready)
        return {"job_id": job_id}

    job_id: str = answers.once(runtime.database, key, store)["job_id"]
    publish(runtime.broker, tickets)
    if key and not tickets:
        with runtime.database.read() as session:
            if not queries.exists(session, JobRow, job_id):
                raise ConflictError(
                    f"This Idempotency-Key made job {job_id}, since deleted. Use a new key."
                )
    return job_id


def _add_routes(kind: Kind[Any]) -> None:
    async def submit(
        request: JobRequest,
        runtime: Context,
        watcher: Watching,
        wait: Wait,
        idempotency: Idempotency,
    ) -> Response:
        # Only what was sent counts: a seed that was drawn differs each time.
        sent = request.model_dump_json(exclude_unset=True) if idempotency.text else ""
        job_id = await run_in_threadpool(
            _accept, runtime, kind, request, idempotency.key(sent.encode())
        )
        job = await job_after_waiting(runtime, watcher, job_id, wait)
        status = 201 if wait and job["state"] in jobs.ENDED else 202
        return json_response(job, status, {"Location": f"/v1/jobs/{job_id}"})

    def estimate(request: JobRequest, runtime: Context) -> Estimate:
        """Check the request and cost it. Nothing is stored."""
        with runtime.database.read() as session:
            return submission.estimate(session, kind, request, runtime.settings)

    samples: dict[str, Any] = {
        name: {"summary": request["label"], "value": request}
        for name, request in examples.requests(kind.name).items()
    }
    for route in (submit, estimate):
        route.__annotations__["request"] = Annotated[kind.request, Body(openapi_examples=samples)]
    job = typed_job(kind.request, kind.summary)
    name = kind.name.replace("-", "_")
    router.post(
        f"/{kind.name}",
        name=f"submit_{name}",
        summary=kind.title,
        description=inspect.getdoc(kind.request),
        status_code=202,
        response_model=job,
        response_description="Accepted. `Location` says where to follow it.",
        responses={201: {"model": job, "description": "It ended within the wait: see `state`."}},
    )(submit)
    router.post(
        f"/{kind.name}/estimate", name=f"estimate_{name}", summary=f"{kind.title}: estimate"
    )(estimate)


for _kind in KINDS.values():
    _add_routes(_kind)


@router.post("/{kind}", include_in_schema=False)
@router.post("/{kind}/estimate", include_in_schema=False)
async def unknown_kind(kind: str) -> None:
    raise NotFoundError(f"There is no job kind {kind[:50]!r}. The kinds: {', '.join(KINDS)}.")
