"""The files in `examples/`, which /docs, the example study and the tests all read."""

import json
from pathlib import Path
from typing import Any

_IN_A_WHEEL = Path(__file__).with_name("example_requests")
FOLDER = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else Path(__file__).parents[1] / "examples"


def load(name: str) -> dict[str, Any]:
    body: dict[str, Any] = json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
    return body


def requests(kind: str) -> dict[str, dict[str, Any]]:
    """Those that need no other job come first."""
    found = {path.stem: load(f"{kind}/{path.stem}") for path in (FOLDER / kind).glob("*.json")}
    return dict(sorted(found.items(), key=lambda each: ("job_id" in json.dumps(each), each[0])))


def documented(folder: str) -> dict[str, Any]:
    """For a body's `openapi_examples`."""
    return {
        name: {"summary": request["label"], "value": request}
        for name, request in requests(folder).items()
    }
