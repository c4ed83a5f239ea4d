"""Every error as `application/problem+json`."""

import json
import logging
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy import exc
from starlette.exceptions import HTTPException

from api_schemas.problems import Problem
from storage.answers import KeyReusedError
from storage.errors import ConflictError, NotFoundError
from yure.diagnostics import InputError
from yure.formats.intake import TooLargeError

MEDIA_TYPE = "application/problem+json"

_MOST_ERRORS = 20
_log = logging.getLogger(__name__)


def problem(
    status: int,
    detail: str,
    errors: Sequence[tuple[str, str]] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    body = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail,
        "errors": [{"pointer": pointer, "detail": text} for pointer, text in errors],
    }
    # The text may quote a request, and a request may hold what UTF-8 cannot.
    content = json.dumps(body, ensure_ascii=False).encode(errors="replace")
    return Response(content, status, headers, MEDIA_TYPE)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`."""
    content = {MEDIA_TYPE: {"schema": {"$ref": f"#/components/schemas/{Problem.__name__}"}}}
    return {
        status: {"description": HTTPStatus(status).phrase, "content": content}
        for status in statuses
    }


def install(app: FastAPI) -> None:
    for kind in (
        HTTPException, RequestValidationError, InputError, KeyReusedError, NotFoundError,
        ConflictError, exc.IntegrityError, exc.OperationalError, exc.TimeoutError, Exception,
    ):  # fmt: skip
        app.add_exception_handler(kind, _answer)


async def _answer(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return problem(error.status_code, str(error.detail), headers=error.headers)
        case RequestValidationError():
            return _invalid(error)
        case InputError():
            status = 413 if isinstance(error, TooLargeError) else 422
            pointer = f"/{error.field}" if error.field else ""
            return problem(status, str(error), [(pointer, str(error))])
        case KeyReusedError():
            return problem(422, str(error), [("/Idempotency-Key", str(error))])
        case NotFoundError():
            return problem(404, str(error))
        case ConflictError():
            return problem(409, str(error))
        case exc.IntegrityError():
            return problem(409, "Another request changed what this one uses. Send it again.")
        case exc.OperationalError() | exc.TimeoutError():
            _log.error("The database is unavailable: %s", error)
            return problem(
                503, "The database is unavailable. Try again.", headers={"Retry-After": "5"}
            )
    return problem(500, "Yure met an unexpected error. The server's log has the details.")


def _invalid(error: RequestValidationError) -> Response:
    if isinstance(error.body, bytes):
        return problem(415, "Send the body with the header Content-Type: application/json.")
    found = error.errors()
    errors = [(_pointer(each, error.body), message(each)) for each in found[:_MOST_ERRORS]]
    detail = " ".join(f"{pointer}: {text}".removeprefix(": ") for pointer, text in errors[:3])
    if len(found) > 3:
        detail += f" There are {len(found) - 3} more errors."
    return problem(422, detail, errors)


def _pointer(error: Mapping[str, Any], body: Any) -> str:
    """Pydantic's location without the tags of unions, which name nothing in the body."""
    if error["type"] == "json_invalid":
        return ""
    source, *location = error["loc"]
    steps = []
    for index, step in enumerate(location):
        within = isinstance(body, dict) and step in body
        if within or (isinstance(body, list) and isinstance(step, int)):
            body = body[step]
        elif source == "body" and not (error["type"] == "missing" and index == len(location) - 1):
            continue
        steps.append(str(step)[:100].replace("~", "~0").replace("/", "~1"))
    return "".join(f"/{step}" for step in steps)


def message(error: Mapping[str, Any]) -> str:
    match error["type"]:
        case "json_invalid":
            return f"The body is not valid JSON: {error['ctx']['error']}."
        case "extra_forbidden":
            return "There is no such field. Check the spelling against /docs."
    message = str(error["msg"]).removeprefix("Value error, ")[:500]
    return message if message.endswith((".", "?")) else f"{message}."
