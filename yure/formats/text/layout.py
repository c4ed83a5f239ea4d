"""Whether the values on a row are one moment of several motions, or several moments of one."""

import numpy as np

from yure.diagnostics import InputError
from yure.formats.intake import Intake
from yure.formats.text.table import NumericTable
from yure.typing import Floats

_DECISIVE = 0.8
_FEWEST_ROWS_TO_JUDGE = 20


def pairs_across(table: NumericTable) -> Floats | None:
    """All the values, if they run time, value, time, value along the rows."""
    if table.width < 4 or table.width % 2 or table.leftover.size % 2 or len(table.values) < 3:
        return None
    opening = table.values[:1000].ravel()[::2]
    if np.mean(np.diff(opening) > 0) < 0.95:
        return None
    return np.concatenate([table.values.ravel(), table.leftover])


def reads_across(table: NumericTable, headed: bool, intake: Intake) -> bool:
    """For a table with no time column. `headed` says that each column is named as a motion."""
    if intake.hints.format in ("text-rows", "text-columns"):
        return intake.hints.format == "text-rows"
    if headed:
        return False
    evidence = _looks_across(table.values)
    # These are how one record is written, unless the samples say that it is several, cut short.
    if evidence is not False and (
        table.leftover.size or table.dialect.fixed or len(table.values) == 1
    ):
        return True
    if evidence is None:
        raise InputError(
            f"Its rows have {table.width} values and no time. Send format=text-columns if each "
            "column is a component, or format=text-rows if one record runs across the rows.",
            "format",
        )
    reading = "one record across the rows" if evidence else f"{table.width} components"
    other = "text-columns" if evidence else "text-rows"
    intake.warn(
        "layout-inferred", f"It was read as {reading}. If that is wrong, send format={other}."
    )
    return evidence


def _looks_across(values: Floats) -> bool | None:
    """Consecutive samples are more alike than others, so see which neighbours differ least."""
    if len(values) < _FEWEST_ROWS_TO_JUDGE:
        return None
    rows = np.clip(values[:100_000], -1e100, 1e100)
    down, along, around = (
        np.sqrt(np.mean(differences**2))
        for differences in (np.diff(rows, axis=0), np.diff(rows), rows[1:, 0] - rows[:-1, -1])
    )
    across = max(along, around)
    return None if min(down, across) >= _DECISIVE * max(down, across) else bool(across < down)
