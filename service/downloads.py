"""Responses that are files. Users' text stays text in their names and in their cells."""

import csv
import io
import re
from typing import Any
from urllib.parse import quote

from fastapi import Response
from pydantic_core import to_json

_FORMULA_STARTS = ("=", "+", "-", "@")


def json_response(body: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    return Response(to_json(body), status, headers, "application/json")


def attachment(file_name: str) -> dict[str, str]:
    """The headers that have a browser save a response under that name (RFC 6266)."""
    name = re.sub(r'[\\/:*?"<>|]', "_", file_name).lstrip(". ")
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    encoded = quote(name, safe="")
    return {
        "Content-Disposition": f"attachment; filename=\"{plain}\"; filename*=UTF-8''{encoded}",
        "X-Content-Type-Options": "nosniff",
    }


def csv_bytes(columns: dict[str, list[Any]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, columns))
    writer.writerows(zip(*(map(_inert, cells) for cells in columns.values()), strict=True))
    content = text.getvalue()
    # Excel reads UTF-8 only after a byte-order mark; other programs are better off without one.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _inert(cell: Any) -> Any:
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if is_formula else cell
