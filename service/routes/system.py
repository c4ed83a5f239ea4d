"""What the service offers, and whether it is well."""

import inspect
from typing import get_args

from fastapi import APIRouter, HTTPException
from fastapi.responses import RedirectResponse

import yure
from api_schemas.base import Page
from api_schemas.jobs import Queue
from api_schemas.system import Health, KindInfo, Readiness
from service import examples, problems
from service.dependencies import Context
from storage import roster
from workers.kinds import KINDS

router = APIRouter(tags=["service"])


@router.get("/", include_in_schema=False)
async def home() -> RedirectResponse:
    return RedirectResponse("/docs")


@router.get("/v1/kinds")
def list_kinds() -> Page[KindInfo]:
    items = [
        KindInfo(
            name=kind.name,
            title=kind.title,
            description=inspect.getdoc(kind.request) or "",
            url=f"/v1/jobs/{kind.name}",
            examples=examples.requests(kind.name),
        )
        for kind in KINDS.values()
    ]
    return Page(items=items, next_cursor=None)


@router.get("/healthz")
async def health() -> Health:
    """The API process answers."""
    return Health(status="ok", version=yure.__version__)


@router.get("/readyz", responses=problems.documented(503))
def readiness(runtime: Context) -> Readiness:
    """The database answers, and each queue has a worker whose kernels are compiled."""
    with runtime.database.read() as session:
        alive = roster.head_count(session)
    workers = {queue: alive.get(queue, 0) for queue in get_args(Queue)}
    if idle := [queue for queue, count in workers.items() if not count]:
        raise HTTPException(503, f"No worker is ready for these queues: {', '.join(idle)}.")
    return Readiness(status="ok", version=yure.__version__, workers=workers)
