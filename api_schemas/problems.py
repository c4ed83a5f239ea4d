"""Errors, as RFC 9457 describes them."""

from api_schemas.base import Output


class FieldProblem(Output):
    pointer: str
    """A JSON pointer into the body, or `/name` for a form field, query parameter or header."""
    detail: str


class Problem(Output):
    type: str
    title: str
    status: int
    detail: str
    """The cause and the remedy."""
    errors: list[FieldProblem]
