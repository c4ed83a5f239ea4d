"""Refuse a body that is too large as it arrives, not after it has been kept."""

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from workers.settings import Settings


class BodyLimit:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        limit, setting = self._settings.max_request_bytes, "YURE_MAX_REQUEST_BYTES"
        if (
            headers.get("content-type", "").startswith("multipart/")
            and scope["path"] == "/v1/records"
        ):
            limit, setting = self._settings.max_upload_bytes, "YURE_MAX_UPLOAD_BYTES"
        too_large = HTTPException(413, f"The body passes the limit of {limit:,} bytes ({setting}).")
        received = 0

        async def counting() -> Message:
            nonlocal received
            if int(headers.get("content-length", 0)) > limit:
                raise too_large
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise too_large
            return message

        return await self._app(scope, counting, send)
