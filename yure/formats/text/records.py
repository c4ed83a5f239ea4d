"""Free text as records: one column, time and values, several components, or values across rows."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from yure.diagnostics import InputError
from yure.formats.headers import find_unit, orientation
from yure.formats.intake import Intake
from yure.formats.lines import Lines
from yure.formats.numbers import quoted, require_count
from yure.formats.text import columns, layout
from yure.formats.text.headings import Heading
from yure.formats.text.table import NumericTable, read_table
from yure.formats.timing import even_step, record_from_pairs
from yure.record import Record
from yure.typing import Floats
from yure.units import UNITS, Quantity

_QUANTITIES: dict[Quantity, re.Pattern[str]] = {
    "acceleration": re.compile(r"(?<![a-z])acc(el(eration)?)?(?![a-z])|加速度", re.IGNORECASE),
    "velocity": re.compile(r"(?<![a-z])vel(ocity)?(?![a-z])|(?<!加)速度", re.IGNORECASE),
    "displacement": re.compile(r"(?<![a-z])dis(pl?(acement)?)?(?![a-z])|変位", re.IGNORECASE),
}
_EMPTY_ROW = re.compile(r'\n[ \t",;]*\n[ \t"]*[-+.0-9]')
_STATED_COUNT = re.compile(r"\b(?:NPTS|NDATA|データ数) *[=:,] *([0-9]{1,12})\b", re.IGNORECASE)


def read(lines: Lines, intake: Intake) -> Iterator[Record]:
    lines.take(intake.hints.skip_lines or 0)
    table = read_table(lines, intake)
    if table.dialect.fixed:
        table = _with_implied_decimals(table, lines.text.count(".", lines.start, lines.end), intake)
    if table.cell_count == 1 and _EMPTY_ROW.search(lines.text, lines.start, lines.end):
        intake.warn(
            "empty-rows", "Empty rows were passed over. If one is a missing sample, fill it in."
        )
    stated = _STATED_COUNT.search("\n".join(table.titles))
    for record in _records(table, intake):
        if stated and not record.history:
            require_count(record.values, int(stated[1]))
        yield record


def _records(table: NumericTable, intake: Intake) -> Iterator[Record]:
    named = columns.headings(table)
    names = named or [Heading()] * table.width
    if table.width < table.cell_count:
        intake.warn("columns-ignored", "Columns that hold no numbers were ignored.")
    if table.width == 1:
        values = _without_header_numbers(table.values[:, 0], intake)
        yield _untimed(values, names[0], intake)
        return
    if named is None and (pairs := layout.pairs_across(table)) is not None:
        yield record_from_pairs(pairs[::2], pairs[1::2], intake.unit(None), intake)
        return

    clocks = [] if intake.hints.format == "text-rows" else columns.clocks(table, names)
    if not clocks and layout.reads_across(table, _named_as_motions(table, names), intake):
        values = np.concatenate([table.values.ravel(), table.leftover])
        yield _untimed(values, Heading(), intake)
        return
    table.require_whole()
    rows = _without_header_row(table.values, clocks, intake)
    motions = [i for i in range(table.width) if all(i != clock.column for clock in clocks)]
    if not motions:
        raise InputError("Every column counts steadily, like time: none of them is a motion.")
    for number, index in enumerate(motions, start=1):
        fallback = str(number) if len(motions) > 1 else None
        if clocks and (seconds := clocks[0].seconds):
            unit, details = _unit(names[index], intake), _details(names[index], fallback)
            yield record_from_pairs(
                rows[:, clocks[0].column] * seconds, rows[:, index], unit, intake, **details
            )
        elif clocks and even_step(rows[:, clocks[0].column]) is None:
            raise InputError(
                "The time column is uneven and has no unit. Head it `time (s)` or `time (ms)`."
            )
        else:
            yield _untimed(rows[:, index], names[index], intake, fallback)


def _named_as_motions(table: NumericTable, names: list[Heading]) -> bool:
    """Words between blanks may be a title that happens to have one for each column."""
    if table.dialect.delimiter and all(name.name or name.unit for name in names):
        return True
    directions = (_details(name, None) for name in names)
    return all(
        find_unit(name.unit) or each["vertical"] or each["azimuth"] is not None
        for name, each in zip(names, directions, strict=True)
    )


def _untimed(
    values: Floats, heading: Heading, intake: Intake, fallback: str | None = None
) -> Record:
    intake.expect(values.size)
    if intake.hints.dt is None and intake.hints.unit is None and not find_unit(heading.unit):
        raise InputError(
            "The file states neither its unit nor its time step. Send the form fields `unit`, such "
            "as gal, g or m/s2, and `dt`, in seconds.",
            "unit",
        )
    return Record.from_unit(
        values, intake.dt(None), _unit(heading, intake), **_details(heading, fallback)
    )


def _unit(heading: Heading, intake: Intake) -> str:
    stated = find_unit(heading.unit)
    unit = intake.unit(stated)
    if not stated and re.search(r"[0-9/%]|^[mμu]g$|gal", heading.unit, re.IGNORECASE):
        intake.warn(
            "heading-unit-unknown",
            f"The heading's {quoted(heading.unit)} was not understood; {unit} was used.",
        )
    quantities = [name for name, words in _QUANTITIES.items() if words.search(heading.name)]
    if len(quantities) == 1 and UNITS[unit].quantity not in (*quantities, "counts"):
        raise InputError(
            f"The column {quoted(heading.name)} is {quantities[0]}, and {unit} is not a unit of "
            "that. Put each column's unit in its heading.",
            "unit",
        )
    return unit


def _details(heading: Heading, fallback: str | None) -> dict[str, Any]:
    """The component is the heading, and a word in it such as NS gives the direction."""
    label = heading.name
    for quantity in _QUANTITIES.values():
        label = quantity.sub("", label)
    label = label.strip(" _.:-")
    # A column called 1 or 2 is numbered, not pointed at 1° or 2°.
    words = [
        word for word in re.split(r"[ _]", label) if not re.fullmatch(r"[1-9]|[1-3][0-9]", word)
    ]
    directions = (orientation(word) for word in words)
    found = next(
        (each for each in directions if each["vertical"] or each["azimuth"] is not None),
        orientation(None),
    )
    return {**found, "component": label or (fallback and (heading.name or fallback))}


def _with_implied_decimals(table: NumericTable, points: int, intake: Intake) -> NumericTable:
    """Fortran reads 1234 under F7.2 as 12.34. But where other fields have points, it was 1234."""
    decimals = table.dialect.layout.decimals if table.dialect.layout else 0
    if not decimals or points >= table.values.size + table.leftover.size:
        return table
    if points:
        intake.warn(
            "implied-decimals", "Some fields have no decimal point; they were taken as written."
        )
        return table
    intake.warn(
        "implied-decimals", f"No field has a decimal point, so {decimals} decimals are implied."
    )
    return replace(
        table, values=table.values / 10**decimals, leftover=table.leftover / 10**decimals
    )


def _without_header_numbers(values: Floats, intake: Intake) -> Floats:
    """In one column, a header that gives the count, and perhaps the step, looks like samples."""
    if intake.hints.skip_lines is not None or values.size < 10:
        return values
    for size in (1, 2):
        head, rest = values[:size].tolist(), values[size:]
        counts = [value for value in head if value == rest.size]
        if counts and (np.abs(rest).max() < rest.size / 2 or not np.all(rest == np.round(rest))):
            shown = " and ".join(f"{value:g}" for value in head)
            intake.warn(
                "lines-ignored", f"The opening {shown} was taken as a header with the count."
            )
            return rest
    for index in (0, 1):
        first = values[index]
        if first >= 100 and first == round(first) and first > 20 * np.abs(values[2:]).max() > 0:
            raise InputError(
                f"The opening value {first:g} looks like a header's count, but "
                f"{values.size - index - 1} values follow it: is the file truncated? "
                "Send `skip_lines` to say where the samples start.",
                "skip_lines",
            )
    return values


def _without_header_row(rows: Floats, clocks: list[columns.Clock], intake: Intake) -> Floats:
    if clocks and len(rows) > 10 and len(rows) - 1 in rows[0] and intake.hints.skip_lines is None:
        first, second, third = rows[:3, clocks[0].column]
        if not np.isclose(second - first, third - second, rtol=0.1):
            intake.warn("lines-ignored", "The first row was taken as a header with the count.")
            return rows[1:]
    return rows
