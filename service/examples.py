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
    """The simplest first: short ones that need no other job and no stored profile."""

    def difficulty(name: str) -> tuple[bool, int, str]:
        text = json.dumps(found[name])
        return "job_id" in text or "profile_id" in text, text.count(":"), name

    found = {path.stem: load(f"{kind}/{path.stem}") for path in (FOLDER / kind).glob("*.json")}
    return {name: found[name] for name in sorted(found, key=difficulty)}


def documented(folder: str) -> dict[str, Any]:
    """For a body's `openapi_examples`."""
    return {
        name: {"summary": request["label"], "value": request}
        for name, request in requests(folder).items()
    }
