"""The dashboard's files. It is a client of the public API like any other."""

from importlib.metadata import distribution
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.responses import Response
from starlette.types import Scope

_FOLDER = Path(__file__).parents[1] / "dashboard"
# Plotly writes styles into the page, and draws heat maps as images.
_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_CHECK_FIRST = {"Cache-Control": "no-cache"}


class _Files(StaticFiles):
    """A browser must not mix its cached modules with those of a later release."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_CHECK_FIRST)
        return response


def install(app: FastAPI) -> None:
    @app.get("/", include_in_schema=False)
    async def dashboard() -> FileResponse:
        headers = {"Content-Security-Policy": _POLICY, **_CHECK_FIRST}
        return FileResponse(_FOLDER / "index.html", headers=headers)

    plotly = str(distribution("plotly").locate_file("plotly/package_data"))
    app.mount("/dashboard/plotly", _Files(directory=plotly))
    app.mount("/dashboard", _Files(directory=_FOLDER))
