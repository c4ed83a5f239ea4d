"""The FastAPI application."""

import functools

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

import yure
from service import openapi, problems
from service.body_limit import BodyLimit
from service.routes import jobs, profiles, records, submissions, system
from service.watcher import Watcher
from workers.runtime import Runtime

_DESCRIPTION = """
Strong ground motion behind one API. Upload a record, submit a job, read its tables and plots.

Everything is in SI unless a `unit` says otherwise. Strain and damping are fractions, and angles
are degrees. Always read a result's `warnings`.

Each route's example runs as it is against the example study, which `yure serve` puts into an
empty database. The ids `spare` are there for trying DELETE.
"""
_TAGS = {
    "records": "One channel of ground motion each.",
    "profiles": "Layered ground.",
    "submit": "A route for each kind of job.",
    "jobs": "Follow jobs, and fetch what they made.",
    "service": "What is offered, and whether it is well.",
}


def create_app(runtime: Runtime) -> FastAPI:
    app = FastAPIOffline(
        title="Yure",
        version=yure.__version__,
        description=_DESCRIPTION,
        openapi_tags=[{"name": name, "description": text} for name, text in _TAGS.items()],
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        # By default Swagger UI sends the document to an outside validator.
        swagger_ui_parameters={"validatorUrl": None, "tryItOutEnabled": True},
    )
    app.state.runtime = runtime
    app.state.watcher = Watcher(runtime.database)
    app.add_middleware(BodyLimit, settings=runtime.settings)
    problems.install(app)
    for module in (records, profiles, submissions, jobs, system):
        app.include_router(module.router)
    spec = functools.cache(lambda: openapi.document(app))
    app.openapi = spec  # type: ignore[method-assign]
    return app
