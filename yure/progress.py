"""How a long computation reports its progress, and saves it."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from numpy.typing import NDArray

Progress = Callable[[float], None]
"""Called often with the fraction done. Raise from it to stop the computation."""


State = Mapping[str, NDArray[Any]]
"""Contiguous arrays that hold all that a computation needs to carry on."""


class Keeper(Protocol):
    """Where a run leaves what must outlast it."""

    def restore(self, state: State) -> None:
        """Fill the arrays from the latest checkpoint, if there is one."""

    def offer(self, state: State) -> None:
        """Called after every step. Save a checkpoint if one is due."""

    def add_frame(self, name: str, index: int, count: int, frame: NDArray[Any]) -> None:
        """One of the `count` that make up the array `name`. A resumed run may send it again."""


def silent(fraction: float) -> None:
    """Report to no one."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a stage that covers `start` to `end` of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)


def part(progress: Progress, index: int, count: int) -> Progress:
    """The callback for stage `index` of `count` equal ones."""
    return stage(progress, index / count, (index + 1) / count)
