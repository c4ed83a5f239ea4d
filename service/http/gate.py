"""Who may ask for what. It is decided before a body is read, and for every route alike."""

import ipaddress
import re
from collections.abc import Collection

from fastapi import HTTPException
from fastapi.concurrency import run_in_threadpool
from sqlalchemy.exc import SQLAlchemyError
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from service.http import problems
from storage import keys
from storage.database import Database
from storage.tables import DEFAULT_PROJECT

_GUARDED = ("/v1/", "/metrics")
_READING = ("GET", "HEAD", "OPTIONS")
_ESTIMATE = re.compile(r"/v1/(jobs/[\w-]+|batches)/estimate")
_CHALLENGE = {"WWW-Authenticate": "Bearer"}


def is_guarded(path: str) -> bool:
    """The rest holds no one's data: health, the documentation and the dashboard's files."""
    return path.startswith(_GUARDED)


def is_writing(method: str, path: str) -> bool:
    return method not in _READING and not (method == "POST" and _ESTIMATE.fullmatch(path))


class Gate:
    """Puts the caller's project into the request's state, or answers with a refusal."""

    def __init__(
        self, app: ASGIApp, database: Database, origins: Collection[str], keys_required: bool
    ) -> None:
        self._app, self._database, self._origins = app, database, origins
        self._keys_required = keys_required

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            headers, path = Headers(scope=scope), scope["path"]
            try:
                if is_guarded(path):
                    writing = is_writing(scope["method"], path)
                    project = await run_in_threadpool(self._admit, headers, writing)
                    scope.setdefault("state", {})["project"] = project
                elif not (self._keys_required or _is_loopback(headers.get("host", ""))):
                    await run_in_threadpool(self._is_open, headers, False)
            except (HTTPException, SQLAlchemyError) as error:
                return await problems.answer(error)(scope, receive, send)
        return await self._app(scope, receive, send)

    def _admit(self, headers: Headers, writing: bool) -> str:
        if self._is_open(headers, writing):
            return DEFAULT_PROJECT
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            remedy = "Send a key as `Authorization: Bearer <key>`. `yure keys create` makes one."
            raise HTTPException(401, remedy, _CHALLENGE)
        with self._database.read() as session:
            key = keys.find(session, secret.strip())
        if key is None or key.revoked_at is not None:
            raise HTTPException(401, "This key is unknown, or has been revoked.", _CHALLENGE)
        if writing and key.read_only:
            raise HTTPException(403, "This key is read-only.")
        return key.project

    def _is_open(self, headers: Headers, writing: bool) -> bool:
        """Whether there are no keys. If so, this refuses what another site's page may have sent."""
        if not self._keys_required:
            with self._database.read() as session:
                if keys.in_use(session):
                    self._keys_required = True
        if self._keys_required:
            return False
        host, origin = headers.get("host", "").lower(), headers.get("origin", "").lower()
        if not _is_loopback(host):
            raise HTTPException(
                403,
                "Without keys, Yure answers only to localhost and loopback addresses in the Host "
                "header. To reach it by another name, make a key with `yure keys create`.",
            )
        trusted = (f"http://{host}", f"https://{host}", *self._origins)
        foreign = origin not in trusted if origin else headers.get("sec-fetch-site") == "cross-site"
        if writing and foreign:
            raise HTTPException(
                403, "A page of another origin may write only if YURE_CORS_ORIGINS names it."
            )
        return True


def _is_loopback(host: str) -> bool:
    name = re.sub(r":[0-9]*$", "", host.lower()).strip("[]")
    try:
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False
