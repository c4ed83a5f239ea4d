"""Numbers out of text: one at a time, between blanks, or in Fortran's fixed fields."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from yure.diagnostics import InputError
from yure.formats.lines import Lines
from yure.typing import Floats

NUMBER = r"[-+]?(?:[0-9]{1,40}(?:\.[0-9]{0,400})?|\.[0-9]{1,400})(?:[EeDd][-+]?[0-9]{1,3})?"

_NUMBER = re.compile(NUMBER)
_FORTRAN_EXPONENT = str.maketrans("Dd", "Ee")
_TOUCHING = re.compile(r"(?<=[0-9.])(?=[-+][0-9]*\.)")
_FORMAT = re.compile(
    r"\(?(?:[0-9]P,?)?([0-9]{0,3})(?:[FEDGI]|ES)([0-9]{1,2})(?:\.([0-9]{1,2}))?\)?"
)


def to_number(text: str) -> float | None:
    """The finite number that `text` spells, if it spells one."""
    if not _NUMBER.fullmatch(text := text.strip()):
        return None
    value = float(text.translate(_FORTRAN_EXPONENT))
    return value if math.isfinite(value) else None


def header_number(text: str | None, what: str) -> float:
    value = to_number(text or "")
    if value is None:
        raise InputError(f"The header's {what} is {quoted(text or '')}, which is not a number.")
    return value


def not_a_number(text: str, line: int) -> InputError:
    if not text.strip():
        return InputError(f"Line {line} has a gap: a value is missing.")
    return InputError(f"Line {line} has {quoted(text)} where a number belongs.")


def quoted(text: str) -> str:
    text = text.strip()
    return repr(text if len(text) <= 40 else text[:40] + "…")


def require_count(values: Floats, stated: int) -> Floats:
    if values.size != stated:
        verdict = ": it is truncated, or has lost lines" if values.size < stated else ""
        raise InputError(
            f"The header promises {stated} values but the file holds {values.size}{verdict}."
        )
    return values


@dataclass(frozen=True)
class FortranFormat:
    """`count` fields a line, each `width` wide."""

    count: int
    width: int
    decimals: int = 0

    @staticmethod
    def parse(text: str, field: str | None = None) -> "FortranFormat":
        match = _FORMAT.fullmatch(text.upper().replace(" ", ""))
        if not match or not int(match[1] or 1) or not int(match[2]):
            raise InputError(
                f"{quoted(text)} is not a Fortran format of equal fields, like 8F10.3 or 5E14.7.",
                field,
            )
        return FortranFormat(int(match[1] or 1), int(match[2]), int(match[3] or 0))

    def lines_for(self, values: int) -> int:
        return -(-values // self.count)

    def fields(self, line: str) -> list[str]:
        line = line[: self.count * self.width].rstrip()
        return [line[start : start + self.width] for start in range(0, len(line), self.width)]


def free_numbers(lines: Lines, admit: Callable[[int], None]) -> Floats:
    """Values between blanks, read across. `admit` sees the running count, and may refuse it."""

    def split(text: str) -> list[str]:
        return _TOUCHING.sub(" ", text).split()

    return _gather(lines, split, admit, quick_split=str.split)


def fixed_numbers(lines: Lines, layout: FortranFormat, admit: Callable[[int], None]) -> Floats:
    """Values in fixed fields, read across, each at face value: no decimal point is implied."""

    def split(text: str) -> list[str]:
        return [field for line in text.split("\n") for field in layout.fields(line)]

    return _gather(lines, split, admit, quick_split=split)


def counted_numbers(lines: Lines, count: int, layout: FortranFormat | None = None) -> Floats:
    """All of `lines`, which must hold exactly the `count` values that a header promised."""

    def admit(found: int) -> None:
        if found > 2 * count + 1_000_000:
            raise InputError(f"The header promises {count} values but the file holds far more.")

    values = fixed_numbers(lines, layout, admit) if layout else free_numbers(lines, admit)
    require_count(values, count)
    if ends_mid_number(lines):
        raise InputError("The file is truncated: its last number is cut short.")
    return values


def header_block(lines: Lines, count: int, layout: FortranFormat) -> Floats:
    """The next `count` values, numbered from 1 as format descriptions number them."""
    values = counted_numbers(lines.take(layout.lines_for(count)), count, layout)
    return np.concatenate([[np.nan], values])


def ends_mid_number(lines: Lines) -> bool:
    """Whether the text stops dead in a number that is shorter than all those before it."""
    tail = lines.tail(2000)
    *earlier, last = tail.split("\n")
    if not last or last[-1].isspace() or len(earlier) < 4:
        return False

    def edges(line: str) -> tuple[int, ...]:
        return tuple(match.end() for match in re.finditer(r"\S+", line))

    columns = {edges(line) for line in earlier[1:]}
    if len(columns) == 1 and len(last) < max(*columns, (0,))[-1]:
        return len(last) not in columns.pop()
    *endings, last_ending = map(len, re.findall(r"\.[0-9]*(?:[EeDd][-+]?[0-9]*)?", tail) or [""])
    usual = set(endings[1:]) if len(endings) > 20 else set()
    whole = re.search(r"\.[0-9EeDd+-]*$", last) and last_ending >= min(usual, default=0)
    return len(usual) == 1 and not whole


def _gather(
    lines: Lines,
    split: Callable[[str], list[str]],
    admit: Callable[[int], None],
    quick_split: Callable[[str], list[str]],
) -> Floats:
    parts, count = [np.empty(0)], 0
    for first_line, text in lines.slices():
        parts.append(_at_once(text, quick_split))
        if not parts[-1].size:
            parts[-1] = np.fromiter(_one_by_one(text, first_line, split), dtype=np.float64)
        count += parts[-1].size
        admit(count)
    return np.concatenate(parts)


def _at_once(text: str, split: Callable[[str], list[str]]) -> Floats:
    """Empty, unless every field is plainly a number."""
    try:
        values = np.array(split(text.translate(_FORTRAN_EXPONENT)), dtype=np.float64)
    except ValueError:
        return np.empty(0)
    return values if "_" not in text and np.isfinite(values).all() else np.empty(0)


def _one_by_one(text: str, first_line: int, split: Callable[[str], list[str]]) -> Iterator[float]:
    for number, line in enumerate(text.split("\n"), first_line):
        for field in split(line):
            value = to_number(field)
            if value is None:
                raise not_a_number(field, number)
            yield value
