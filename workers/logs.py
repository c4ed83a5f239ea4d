"""Logging: warnings as plain text, or every event as a line of JSON."""

import logging
from typing import Any, Literal

from pythonjsonlogger.json import JsonFormatter


def configure(format: Literal["text", "json"]) -> None:
    handler = logging.StreamHandler()
    if format == "json":
        names = {"levelname": "level", "name": "logger", "timestamp": "time"}
        fields = ["levelname", "name", "process", "message"]
        handler.setFormatter(JsonFormatter(fields, rename_fields=names, timestamp=True))
    else:
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    for name in ("service", "workers", "uvicorn.access"):
        logging.getLogger(name).setLevel(logging.INFO if format == "json" else logging.WARNING)


def about(job_id: str, attempt: int) -> logging.LoggerAdapter[logging.Logger]:
    return _JobLog(logging.getLogger("workers.job"), {"job_id": job_id, "attempt": attempt})


class _JobLog(logging.LoggerAdapter[logging.Logger]):
    def process(self, msg: object, kwargs: Any) -> tuple[str, Any]:
        assert self.extra
        extra = {**self.extra, **kwargs.get("extra", {})}
        return f"Job {extra['job_id']} {msg}", {**kwargs, "extra": extra}
