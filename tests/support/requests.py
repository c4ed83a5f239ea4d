"""The request files of ../shared, which name their motions by file."""

import json
from pathlib import Path

from tests.support.recordings import SHARED, read


def load(name):
    """For `direct.run`, which is told the kind apart."""
    path = SHARED / name
    request = _with_records(json.loads(path.read_text(encoding="utf-8")), Path(name).parent)
    request.pop("kind", None)
    return request


def _with_records(part, folder):
    if isinstance(part, dict) and "file" in part:
        (record,) = _channels(part, folder)
        return record
    if isinstance(part, dict):
        return {key: _with_records(value, folder) for key, value in part.items()}
    if isinstance(part, list) and part and all(isinstance(p, dict) and "file" in p for p in part):
        return [record for each in part for record in _channels(each, folder)]
    return [_with_records(each, folder) for each in part] if isinstance(part, list) else part


def _channels(motion, folder):
    records = read(str(folder / motion["file"]), unit=motion["unit"])
    return [each for each in records if motion.get("component") in (None, each.component)]
