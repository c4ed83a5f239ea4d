"""What a processing step is, and running a list of them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

from yure.diagnostics import Caution, within
from yure.progress import Progress, silent
from yure.record import Record, Shape


class Step(ABC):
    """Records in, records out. `shapes_after` checks the step without needing any samples."""

    @abstractmethod
    def shapes_after(self, shapes: Sequence[Shape]) -> list[Shape]: ...

    @abstractmethod
    def __call__(self, records: Sequence[Record], cautions: list[Caution]) -> list[Record]: ...

    def working_length(self, shape: Shape) -> int:
        """The samples that it works on for one record, padding included."""
        return shape.npts


class SingleStep(Step):
    """A step that treats each record on its own."""

    def shape_after(self, shape: Shape) -> Shape:
        return shape

    @abstractmethod
    def apply(self, record: Record) -> Record: ...

    def doubts(self, before: Record, after: Record) -> list[Caution]:
        return []

    def shapes_after(self, shapes: Sequence[Shape]) -> list[Shape]:
        return [self.shape_after(shape) for shape in shapes]

    def __call__(self, records: Sequence[Record], cautions: list[Caution]) -> list[Record]:
        results = [self.apply(record) for record in records]
        for before, after in zip(records, results, strict=True):
            cautions += self.doubts(before, after)
        return results


@dataclass(frozen=True)
class Processed:
    records: tuple[Record, ...]
    cautions: tuple[Caution, ...]


def shapes_through(shapes: Sequence[Shape], steps: Sequence[Step]) -> list[list[Shape]]:
    """The shapes before the first step and after each. An error names its step."""
    stages = [list(shapes)]
    for index, step in enumerate(steps):
        with within(f"steps/{index}"):
            stages.append(step.shapes_after(stages[-1]))
    return stages


def process(
    records: Sequence[Record], steps: Sequence[Step], progress: Progress = silent
) -> Processed:
    """Apply the steps in order. Each adds a line to the history of the records it makes."""
    shapes_through([record.shape for record in records], steps)
    cautions = []
    for index, step in enumerate(steps):
        progress(index / len(steps))
        found: list[Caution] = []
        records = step(records, found)
        cautions += [replace(each, message=f"Step {index + 1}: {each.message}") for each in found]
    return Processed(tuple(records), tuple(dict.fromkeys(cautions)))
