"""Amplitudes that no ground motion has. They nearly always come of a wrong unit or scale."""

from collections.abc import Iterable, Sequence

from yure.diagnostics import Caution
from yure.record import Record
from yure.units import GRAVITY, SI_UNIT, Quantity

LARGEST_PLAUSIBLE: dict[Quantity, float] = {
    "acceleration": 5 * GRAVITY,
    "velocity": 6.0,
    "displacement": 15.0,
}
"""In SI. Records have reached about 4 g, 4 m/s and 10 m (from memory, and unconfirmed)."""

_RESPONSES = (
    "Recorded by a seismograph",
    "Relative displacement of",
    "Relative velocity of",
    "Absolute acceleration of",
)
"""The lines of history that make a record an oscillator's motion, which has no such bound."""
_MOST_NAMED = 3


def peak_cautions(
    quantity: Quantity, peak: float, name: str, history: Sequence[str] = ()
) -> list[Caution]:
    """For a record of which only the peak, in SI, is at hand."""
    limit, unit = LARGEST_PLAUSIBLE.get(quantity), SI_UNIT[quantity]
    if limit is None or peak <= limit or any(line.startswith(_RESPONSES) for line in history):
        return []
    in_g = f" ({peak / GRAVITY:,.1f} g)" if quantity == "acceleration" else ""
    message = (
        f"The peak {quantity} of {name} is {peak:,.1f} {unit}{in_g}, and no recorded ground motion "
        f"has reached {limit:.0f} {unit}. Check its unit and any scaling: centimetres, gal or "
        "counts may have been taken for metres or g."
    )
    return [Caution("impossible-amplitude", message)]


def amplitude_cautions(records: Iterable[Record]) -> list[Caution]:
    """One for each of the first few records whose peak is past any ground motion's."""
    return [
        caution
        for each in records
        for caution in peak_cautions(
            each.quantity, each.peak, each.name or "the motion", each.history
        )
    ][:_MOST_NAMED]
