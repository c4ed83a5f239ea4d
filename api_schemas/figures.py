"""A figure as data. One renderer draws it, and a dashboard can draw it too."""

from typing import Literal

from api_schemas.base import Output

Shading = Literal["intensity", "decibels", "signed", "material"]


class Axis(Output):
    label: str
    unit: str | None = None
    scale: Literal["linear", "log"] = "linear"
    min: float | None = None
    max: float | None = None
    reversed: bool = False
    """True for depth, which grows downward."""


class Curve(Output):
    label: str | None = None
    x: list[float]
    y: list[float]
    style: Literal["solid", "dashed", "faint", "points", "guide"] = "solid"
    """A `guide` is a grey reference line, labelled on the line itself and not in the legend."""
    group: int | None = None
    """Curves of one group share a colour throughout the figure."""


class HeatMap(Output):
    label: str
    unit: str | None = None
    x: list[float]
    y: list[float]
    values: list[list[float]]
    """A row for each `y` and a column for each `x`."""
    shading: Shading = "intensity"
    """An `intensity` is coloured by its root, so that weak parts show too; `decibels` evenly;
    `signed` values about zero; and a `material` in pale colours, behind the curves."""


class Panel(Output):
    title: str | None = None
    x: Axis
    y: Axis
    curves: list[Curve]
    heat_map: HeatMap | None = None
    aspect: float = 0.7
    """Height over width."""
    to_scale: bool = False
    """True for a map, whose two axes have one scale."""


class Figure(Output):
    title: str
    panels: list[Panel]
    """Laid out row by row."""
    columns: int = 1
