"""How a computation says that its input is wrong, or that its result is doubtful."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


class InputError(ValueError):
    """The input cannot give a right answer. The message names the cause and the remedy.

    `field` is the argument at fault, as a path such as ``steps/2/low``, when there is one.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


@contextmanager
def within(field: str) -> Iterator[None]:
    """Put `field` before the path of any `InputError` that is raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(str(error), "/".join(filter(None, [field, error.field]))) from None


@dataclass(frozen=True)
class Caution:
    """A reason to doubt a result. Programs match on `code`; people read `message`."""

    code: str
    message: str
