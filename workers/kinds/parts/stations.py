"""The stations of the HTTP contract as an array of the science."""

from collections.abc import Sequence

import numpy as np

from api_schemas.arrays import NamedPosition, names
from api_schemas.faults import Position
from api_schemas.motions import AnyMotion, JobOutput
from workers.kinds.kind import Column, Inputs, Table
from yure.arrays.delays import PlaneWave
from yure.arrays.layout import Layout, projected, rounding_cautions
from yure.arrays.residuals import MOST_BINS, SEARCH_POINTS
from yure.diagnostics import Caution, InputError, within
from yure.record import Shape

_ONE_PLACE_WITHIN = 1e-5
"""In degrees, which is about a metre."""

Events = Sequence[Sequence[AnyMotion]]
"""Each has a motion for every station."""


def as_layout(places: Sequence[Position]) -> Layout:
    if places[0].x is not None:
        return Layout.of([(place.x or 0.0, place.y or 0.0) for place in places])
    return Layout(projected([(place.latitude or 0.0, place.longitude or 0.0) for place in places]))


def foreseen_layout(stations: Sequence[Position], events: Events, inputs: Inputs) -> Layout | None:
    """None while it waits on jobs, whose outputs may yet turn out to have positions."""
    unplaced = [
        motion
        for event in events
        for station, motion in zip(stations, event, strict=True)
        if station.is_blank and not _degrees(inputs.shape(motion))
    ]
    if unplaced and all(isinstance(motion, JobOutput) for motion in unplaced):
        return None
    return found_layout(stations, events, inputs)


def found_layout(stations: Sequence[Position], events: Events, inputs: Inputs) -> Layout:
    """A station that is blank is where its records say."""
    with within("stations"):
        places = [
            _place_of([inputs.shape(event[index]) for event in events], str(index))
            if station.is_blank
            else station
            for index, station in enumerate(stations)
        ]
        layout = as_layout(places)
        layout.require_extent()
    return layout


def position_cautions(
    stations: Sequence[Position], events: Events, inputs: Inputs, layout: Layout
) -> list[Caution]:
    """Of the array's shape, and of the positions that its records give."""
    own = [
        _degrees(inputs.shape(motion))
        for station, motion in zip(stations, events[0], strict=True)
        if station.is_blank
    ]
    places = [each for each in own if each]
    return [*layout.cautions(), *(rounding_cautions(places, layout) if len(places) > 1 else [])]


def screening_seconds(stations: int, samples: int, step: float, high: float) -> float:
    """For records of so many `samples` in all at each station, screened up to `high` Hz."""
    bins = min(MOST_BINS, 1.3 * samples * step * high)
    fits = 2.5  # One if the stations agree, and up to nine if some do not.
    return fits * (bins * SEARCH_POINTS * (stations * 2e-10 + 1e-9) + 0.02)


def gathering_cost(shapes: Sequence[Shape]) -> tuple[float, float]:
    """The seconds and the bytes that it takes to load records and put them on one time axis."""
    samples, longest = sum(shape.npts for shape in shapes), max(shape.npts for shape in shapes)
    return samples * 5e-8 + len(shapes) * 5e-4, 8 * (2 * samples + 4 * longest)


def stations_table(stations: Sequence[NamedPosition], layout: Layout) -> Table:
    return {
        "station": Column(names(stations)),
        "x": Column(layout.positions[:, 0], "m"),
        "y": Column(layout.positions[:, 1], "m"),
    }


def arrival_columns(wave: PlaneWave, layout: Layout) -> Table:
    return {
        "arrival": Column(wave.arrivals, "s"),
        "plane_wave_arrival": Column(layout.centred @ wave.slowness, "s"),
    }


def pair_columns(stations: Sequence[NamedPosition], layout: Layout, rows: int) -> Table:
    """With `rows` rows for each pair."""
    called = names(stations)
    first, second = ([called[k] for k in each.repeat(rows).tolist()] for each in layout.pairs)
    return {
        "first": Column(first),
        "second": Column(second),
        "distance": Column(layout.distances.repeat(rows), "m"),
    }


def _place_of(shapes: Sequence[Shape], field: str) -> Position:
    advice = "Give the station x and y, or latitude and longitude."
    degrees = [each for each in map(_degrees, shapes) if each]
    if len(degrees) < len(shapes):
        raise InputError(f"This record has no latitude and longitude. {advice}", field)
    if np.ptp(degrees, axis=0).max() > _ONE_PLACE_WITHIN:
        raise InputError(f"These records are from different places. {advice}", field)
    return Position.model_construct(latitude=degrees[0][0], longitude=degrees[0][1])


def _degrees(shape: Shape) -> tuple[float, float] | None:
    # Some agencies write zeros for a position that they do not give.
    if shape.latitude is None or shape.longitude is None or shape.latitude == shape.longitude == 0:
        return None
    return shape.latitude, shape.longitude
