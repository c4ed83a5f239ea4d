"""What each column of a record's table is: time, a row number, or a motion."""

import re
from dataclasses import dataclass

import numpy as np

from yure.diagnostics import InputError
from yure.formats.headers import find_unit
from yure.formats.intake import NotARecordError
from yure.formats.numbers import quoted
from yure.formats.text.headings import Heading, is_row_of_units, merge_rows, split_headings
from yure.formats.text.table import NumericTable
from yure.typing import Floats

_SECONDS_IN = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "秒"], 1.0),
    **dict.fromkeys(["ms", "msec", "millisecond", "milliseconds", "ミリ秒"], 1e-3),
}
_TIME = re.compile(r"(elapsed[ _]?)?(t|time|times|時間|時刻|経過時間)", re.IGNORECASE)
_ROW_NUMBER = re.compile(r"#|no\.?|index|id|row|step|sample|i|番号", re.IGNORECASE)
_SPECTRUM = re.compile(r"freq(uency)?|period|周期|周波数|振動数", re.IGNORECASE)
# A line above one column may be any remark, and "peak given in [g]" is not the column's unit.
_REMARK = re.compile(r"peak|max|pg[avd]|最大|[=;]|\d\s*$|(\S+\s+){5}", re.IGNORECASE)


@dataclass(frozen=True)
class Clock:
    """A column that counts the rows. `seconds` is its unit's worth, if that is known."""

    column: int
    seconds: float | None


def headings(table: NumericTable) -> list[Heading] | None:
    """One for each column of numbers, from the last lines above them that can be headings."""
    titles = [line for line in table.titles if re.search(r"\w", line)][-2:]
    rows = [split_headings(line, table.dialect, table.cell_count) for line in titles]
    if not rows or rows[-1] is None:
        return None
    if len(rows) == 2 and rows[0] and is_row_of_units(rows[1] or [], _is_unit):
        found = merge_rows(rows[0], rows[-1], _is_unit)
    else:
        found = [Heading.of(cell, _is_unit) for cell in rows[-1]]
    if table.cell_count == 1 and _REMARK.search(found[0].name):
        return None
    for index, heading in enumerate(found):
        if index not in table.columns and find_unit(heading.unit):
            raise InputError(
                f"The column {quoted(heading.name)} holds something other than numbers."
            )
    if table.width == 1 and _TIME.fullmatch(found[table.columns[0]].name):
        raise InputError("Its only column of numbers is the time.")
    found = [found[index] for index in table.columns]
    if table.width > 1 and _SPECTRUM.fullmatch(found[0].name):
        raise NotARecordError(f"Its first column is {found[0].name}, so it is not a time series.")
    return found


def clocks(table: NumericTable, names: list[Heading]) -> list[Clock]:
    """The columns of time and of row numbers; the one to take the step from comes first."""
    found: list[tuple[bool, Clock]] = []
    for column, (heading, values) in enumerate(zip(names, table.values.T, strict=True)):
        seconds = _SECONDS_IN.get(heading.unit.lower())
        if find_unit(heading.unit) or table.width == 1:
            continue
        named = bool(seconds or _TIME.fullmatch(heading.name))
        if named and heading.unit and not seconds:
            raise InputError(f"The time column's unit {quoted(heading.unit)} is neither s nor ms.")
        if named or _counts_up(values, evenly=column > len(found)):
            # Steps of a second or more are row numbers or milliseconds; which is not ours to guess.
            plausible = abs(values[-1] - values[0]) < 0.99 * (values.size - 1)
            numbered = _ROW_NUMBER.fullmatch(heading.name)
            found.append(
                (not named, Clock(column, seconds or (1.0 if plausible and not numbered else None)))
            )
    return [
        clock for _, clock in sorted(found, key=lambda pair: (pair[1].seconds is None, pair[0]))
    ]


def _counts_up(values: Floats, evenly: bool) -> bool:
    """A stumble does not disqualify a clock: it is for the clock's own check to refuse that."""
    steps = np.diff(values[:100_000])
    if steps.size < 1 or np.abs(values).max() > 1e15:
        return False
    usual = np.median(steps)
    if usual != 0 and np.mean(np.abs(steps - usual) < 0.01 * abs(usual)) > 0.9:
        return not evenly or steps.size > 5
    rising = np.mean(steps > 0) > 0.9 or (steps.min() >= 0 and np.mean(steps > 0) > 0.09)
    return bool(rising) and not evenly


def _is_unit(text: str) -> bool:
    return bool(find_unit(text)) or text.lower() in _SECONDS_IN
