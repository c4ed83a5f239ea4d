"""The units that motions come in, and their worth in SI."""

from dataclasses import dataclass
from typing import Literal

from yure.diagnostics import InputError

GRAVITY = 9.80665
"""Standard gravity, m/s²."""

Quantity = Literal["acceleration", "velocity", "displacement", "counts"]

SI_UNIT: dict[Quantity, str] = {
    "acceleration": "m/s2",
    "velocity": "m/s",
    "displacement": "m",
    "counts": "counts",
}


@dataclass(frozen=True)
class Unit:
    quantity: Quantity
    in_si: float


UNITS = {
    "m/s2": Unit("acceleration", 1.0),
    "cm/s2": Unit("acceleration", 1e-2),
    "gal": Unit("acceleration", 1e-2),
    "mm/s2": Unit("acceleration", 1e-3),
    "in/s2": Unit("acceleration", 0.0254),
    "ft/s2": Unit("acceleration", 0.3048),
    "g": Unit("acceleration", GRAVITY),
    "m/s": Unit("velocity", 1.0),
    "cm/s": Unit("velocity", 1e-2),
    "kine": Unit("velocity", 1e-2),
    "mm/s": Unit("velocity", 1e-3),
    "in/s": Unit("velocity", 0.0254),
    "m": Unit("displacement", 1.0),
    "cm": Unit("displacement", 1e-2),
    "mm": Unit("displacement", 1e-3),
    "in": Unit("displacement", 0.0254),
    "counts": Unit("counts", 1.0),
}


def factor_to_si(unit: str, quantity: Quantity) -> float:
    """What one `unit` is in SI, provided that it measures `quantity`."""
    fitting = [name for name, known in UNITS.items() if known.quantity == quantity]
    if unit not in fitting:
        raise InputError(f"{unit} is not a unit of {quantity}: use {', '.join(fitting)}.", "unit")
    return UNITS[unit].in_si
