"""The OpenAPI document."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic.json_schema import models_json_schema

from api_schemas.problems import Problem
from api_schemas.records import TimeSeries
from service.http import gate, problems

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
    # FastAPI documents its own validation error, which `service.http.problems` replaces.
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    # Client generators drop a whole request whose union has an object as its default.
    for schema in schemas.values():
        for field in schema.get("properties", {}).values():
            if "discriminator" in field and "default" in field:
                field["x-default"] = field.pop("default")
    spec["components"]["securitySchemes"] = {
        "key": {"type": "http", "scheme": "bearer", "description": "From `yure keys create`."}
    }
    for path, operations in spec["paths"].items():
        for operation in operations.values():
            responses = operation["responses"]
            statuses = [422] if "422" in responses else []
            if gate.is_guarded(path):
                statuses += [401, 403, 503]
                # No key is needed until one has been made.
                operation["security"] = [{"key": []}, {}]
            responses |= {
                str(status): each for status, each in problems.documented(*statuses).items()
            }
    return spec
