"""The stations of the HTTP contract as an array of the science."""

from collections.abc import Sequence

from api_schemas.arrays import NamedPosition, names
from api_schemas.faults import Position
from api_schemas.motions import AnyMotion, InlineMotion
from workers.kinds.kind import Column, Inputs, Table
from yure.arrays.delays import PlaneWave
from yure.arrays.layout import Layout, projected
from yure.diagnostics import InputError, within
from yure.record import Record, Shape

_UNPLACED = (
    "This record has no latitude and longitude. Give the station x and y, or latitude and "
    "longitude."
)


def as_layout(places: Sequence[Position], records: Sequence[Record] = ()) -> Layout:
    """A place that is blank is at its record's latitude and longitude."""
    if places[0].x is not None:
        return Layout.of([(place.x or 0.0, place.y or 0.0) for place in places])
    degrees = []
    for index, place in enumerate(places):
        source = records[index] if place.is_blank else place
        # Some agencies write zeros for a position that they do not give.
        if (
            source.latitude is None
            or source.longitude is None
            or (place.is_blank and source.latitude == source.longitude == 0)
        ):
            raise InputError(_UNPLACED, str(index))
        degrees.append((source.latitude, source.longitude))
    return Layout(projected(degrees))


def foreseen_layout(stations: Sequence[Position], motions: Sequence[AnyMotion]) -> Layout | None:
    """None if it depends on the records' headers, which are not read while planning."""
    for index, (station, motion) in enumerate(zip(stations, motions, strict=True)):
        if station.is_blank and isinstance(motion, InlineMotion):
            raise InputError(_UNPLACED, f"stations/{index}")
    return None if any(station.is_blank for station in stations) else _checked(stations, ())


def found_layout(
    stations: Sequence[Position], motions: Sequence[AnyMotion], inputs: Inputs
) -> Layout:
    return _checked(stations, [inputs.record(motion) for motion in motions])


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


def _checked(stations: Sequence[Position], records: Sequence[Record]) -> Layout:
    with within("stations"):
        layout = as_layout(stations, records)
        layout.require_extent()
    return layout
