"""How a computation says that its input is wrong, or that its result is doubtful."""

from dataclasses import dataclass


class InputError(ValueError):
    """The input cannot give a right answer. The message names the cause and the remedy.

    `field` is the argument at fault, as a path such as ``steps/2/low``, when there is one.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


@dataclass(frozen=True)
class Caution:
    """A reason to doubt a result. Programs match on `code`; people read `message`."""

    code: str
    message: str
