"""Tell the forms of a value apart by their keys, so that an error speaks of one form only."""

from typing import Any

from pydantic import BaseModel, Discriminator


def by_key(message: str, *keys: str) -> Discriminator:
    """Picks the form tagged ``with <key>`` for the first of `keys` that the value has."""

    def form(value: Any) -> str | None:
        present = type(value).model_fields if isinstance(value, BaseModel) else value
        if not isinstance(present, dict):
            return None
        return next((f"with {key}" for key in keys if key in present), None)

    return Discriminator(form, custom_error_type="unknown_form", custom_error_message=message)
