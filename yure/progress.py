"""The one callback that long computations take."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called often with the fraction done. Raise from it to stop the computation."""


def silent(fraction: float) -> None:
    """Report to no one."""


def stage(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a stage that covers `start` to `end` of the whole."""
    return lambda fraction: progress(start + (end - start) * fraction)


def part(progress: Progress, index: int, count: int) -> Progress:
    """The callback for stage `index` of `count` equal ones."""
    return stage(progress, index / count, (index + 1) / count)
