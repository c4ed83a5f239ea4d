"""What the service says of itself."""

from typing import Any

from api_schemas.base import Output
from api_schemas.jobs import Queue


class KindInfo(Output):
    name: str
    title: str
    description: str
    url: str
    examples: dict[str, dict[str, Any]]
    """Requests that run as they are, by name."""


class Health(Output):
    status: str
    version: str


class Readiness(Health):
    workers: dict[Queue, int]
    """How many warmed-up worker processes serve each queue."""
