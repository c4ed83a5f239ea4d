"""`/v1/profiles`."""

from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Response
from sqlalchemy.orm import Session

from api_schemas.base import Page, PageQuery
from api_schemas.profiles import CreatedProfile, InlineProfile, SavedProfile
from service import examples, problems, views
from service.dependencies import Context, ExampleId, Idempotency, SpareId
from service.downloads import json_response
from storage import answers, profiles, queries
from storage.tables import ProfileRow

router = APIRouter(prefix="/v1/profiles", tags=["profiles"])


@router.post(
    "", status_code=201, response_model=CreatedProfile, responses=problems.documented(400, 413, 415)
)
def create_profile(
    profile: Annotated[
        InlineProfile,
        Body(openapi_examples={"example": {"value": examples.load("hachinohe-profile")}}),
    ],
    runtime: Context,
    idempotency: Idempotency,
) -> Response:
    """Store a layer table, for jobs to name by its id."""

    def store(session: Session) -> dict[str, Any]:
        return {
            **views.profile(profiles.add(session, profile)).model_dump(mode="json"),
            "warnings": [],
        }

    answer = answers.once(
        runtime.database, idempotency.key(profile.model_dump_json().encode()), store
    )
    return json_response(answer, 201, {"Location": f"/v1/profiles/{answer['id']}"})


@router.get("")
def list_profiles(query: Annotated[PageQuery, Query()], runtime: Context) -> Page[SavedProfile]:
    with runtime.database.read() as session:
        rows, cursor = queries.page(session, ProfileRow, query.limit, query.cursor)
        return Page(items=[views.profile(row) for row in rows], next_cursor=cursor)


@router.get("/{id}", responses=problems.documented(404))
def get_profile(id: ExampleId, runtime: Context) -> SavedProfile:
    with runtime.database.read() as session:
        return views.profile(queries.find(session, ProfileRow, id))


@router.delete("/{id}", status_code=204, responses=problems.documented(404, 409))
def delete_profile(id: SpareId, runtime: Context) -> None:
    """Refused while an unfinished job needs the profile."""
    with runtime.database.write() as session:
        profiles.remove(session, queries.find(session, ProfileRow, id))
