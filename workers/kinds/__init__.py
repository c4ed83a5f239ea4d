"""The registry of job kinds. Routes, documentation and plots all follow from it."""

from typing import Any

from workers.kinds import response_spectrum, site_response
from workers.kinds.kind import Kind

KINDS: dict[str, Kind[Any]] = {
    kind.name: kind
    for kind in (
        response_spectrum.KIND,
        site_response.KIND,
    )
}
