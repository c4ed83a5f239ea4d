"""The OpenAPI document."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from api_schemas.problems import Problem
from api_schemas.records import TimeSeries
from service import problems

BY_HAND = (Problem, TimeSeries)
"""Models that routes refer to without FastAPI knowing."""


def document(app: FastAPI) -> dict[str, Any]:
    spec = get_openapi(
        title=app.title,
        version=app.version,
        description=app.description,
        routes=app.routes,
        tags=app.openapi_tags,
        separate_input_output_schemas=False,
    )
    schemas = spec["components"]["schemas"]
    _, extra = models_json_schema(
        [(model, "validation") for model in BY_HAND], ref_template="#/components/schemas/{model}"
    )
    schemas |= extra["$defs"] | schemas
    # FastAPI documents its own validation error, which `service.problems` replaces.
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    for path in spec["paths"].values():
        for operation in path.values():
            if "422" in operation["responses"]:
                operation["responses"]["422"] = problems.documented(422)[422]
    return spec
