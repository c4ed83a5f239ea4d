"""Horizontal acceleration spectra of design codes, and of a table. Results are in m/s².

The shapes were checked against other programs and design notes, not against the standards.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from yure.diagnostics import Caution, InputError
from yure.typing import Floats
from yure.units import GRAVITY

# Past these, a value is likelier to be in the wrong one of g and m/s² than to be meant.
_LEAST_AG = 0.55
_LEAST_PLATEAU, _PLATEAU_ENDS = 2.0, 1.0
_MOST_SDS = 2.5


class DesignSpectrum(ABC):
    """`title` names the code and its edition. `band` is where matching it usually makes sense.

    `shortest_motion` is the least duration in s that the code asks of a motion.
    """

    title: ClassVar[str]
    shortest_motion: ClassVar[float] = 0.0

    @property
    def band(self) -> tuple[float, float]:
        return 0.05, 5.0

    @property
    def shortest_period(self) -> float:
        """At which it has a value."""
        return 0.0

    @abstractmethod
    def __call__(self, periods: Floats, damping: float = 0.05) -> Floats: ...

    def review(self, shortest: float, longest: float) -> list[Caution]:
        """Refuse what the code does not define, and say where it is being stretched."""
        return []

    def _require_five_percent(self, damping: float) -> None:
        if not math.isclose(damping, 0.05):
            raise InputError(f"{self.title} is defined at 5% damping only.", "damping")


@dataclass(frozen=True)
class Notification1461(DesignSpectrum):
    """On outcropping engineering bedrock. The very rare motion is five times the rare one."""

    title = "Japan Building Standard Law, notification 1461 (2000)"
    shortest_motion = 60.0  # Unconfirmed.

    level: Literal["rare", "very-rare"]
    zone_factor: float = 1.0

    def __call__(self, periods: Floats, damping: float = 0.05) -> Floats:
        self._require_five_percent(damping)
        rare = np.minimum(0.64 + 6 * periods, 1.024 / np.maximum(periods, 0.64))
        return rare * self.zone_factor * (5 if self.level == "very-rare" else 1)


BridgeMotion = Literal["level-1", "level-2-type-1", "level-2-type-2"]
BridgeGround = Literal["I", "II", "III"]

# In gal and s: the factor of the rising branch, its floor, its end, the plateau, its end, and the
# factor of the falling branch.
_BRIDGE = {
    ("level-1", "I"): (431, 160, 0.1, 200, 1.1, 220),
    ("level-1", "II"): (427, 200, 0.2, 250, 1.3, 325),
    ("level-1", "III"): (430, 240, 0.34, 300, 1.5, 450),
    ("level-2-type-1", "I"): (2579, 0, 0.16, 1400, 0.6, 840),
    ("level-2-type-1", "II"): (2153, 0, 0.22, 1300, 0.9, 1170),
    ("level-2-type-1", "III"): (1719, 0, 0.34, 1200, 1.4, 1680),
    ("level-2-type-2", "I"): (4463, 0, 0.3, 2000, 0.7, 1104),
    ("level-2-type-2", "II"): (3224, 0, 0.4, 1750, 1.2, 2371),
    ("level-2-type-2", "III"): (2381, 0, 0.5, 1500, 1.5, 2948),
}


@dataclass(frozen=True)
class HighwayBridge(DesignSpectrum):
    """At the ground surface: S = c_z·c_D·S₀."""

    title = "Japan Specifications for Highway Bridges, Part V (2017)"

    motion: BridgeMotion
    ground: BridgeGround
    zone_factor: float = 1.0

    @property
    def band(self) -> tuple[float, float]:
        return 0.1, 5.0

    def __call__(self, periods: Floats, damping: float = 0.05) -> Floats:
        a, floor, first, plateau, second, b = _BRIDGE[self.motion, self.ground]
        rise, fall = (2 / 3, 5 / 3) if self.motion == "level-2-type-2" else (1 / 3, 1)
        gal = np.select(
            [periods < first, periods <= second],
            [np.maximum(a * periods**rise, floor), plateau],
            b / np.maximum(periods, second) ** fall,
        )
        return np.asarray(gal / 100 * self.zone_factor * (1.5 / (40 * damping + 1) + 0.5))

    def review(self, shortest: float, longest: float) -> list[Caution]:
        if self.motion == "level-1" or shortest >= 0.1:
            return []
        message = (
            "Level 2 falls to zero at short periods, which no motion does. Trust it from 0.1 s."
        )
        return [Caution("beyond-the-code", message)]


# S, TB, TC and TD, for each spectrum type and ground type.
_EUROCODE = {
    (1, "A"): (1.0, 0.15, 0.4, 2.0),
    (1, "B"): (1.2, 0.15, 0.5, 2.0),
    (1, "C"): (1.15, 0.2, 0.6, 2.0),
    (1, "D"): (1.35, 0.2, 0.8, 2.0),
    (1, "E"): (1.4, 0.15, 0.5, 2.0),
    (2, "A"): (1.0, 0.05, 0.25, 1.2),
    (2, "B"): (1.35, 0.05, 0.25, 1.2),
    (2, "C"): (1.5, 0.1, 0.25, 1.2),
    (2, "D"): (1.8, 0.1, 0.3, 1.2),
    (2, "E"): (1.6, 0.05, 0.25, 1.2),
}


@dataclass(frozen=True)
class Eurocode8(DesignSpectrum):
    """`ag` is in m/s², importance factor included. A national annex may override the last four."""

    title = "Eurocode 8, EN 1998-1:2004, horizontal elastic"

    ag: float
    ground: Literal["A", "B", "C", "D", "E"]
    spectrum_type: Literal[1, 2] = 1
    soil_factor: float | None = None
    tb: float | None = None
    tc: float | None = None
    td: float | None = None

    @property
    def band(self) -> tuple[float, float]:
        return 0.05, 4.0

    def __call__(self, periods: Floats, damping: float = 0.05) -> Floats:
        own, usual = (
            (self.soil_factor, self.tb, self.tc, self.td),
            _EUROCODE[self.spectrum_type, self.ground],
        )
        s, tb, tc, td = (given or default for given, default in zip(own, usual, strict=True))
        if not tb <= tc <= td:
            raise InputError(f"The corners must increase, and are {tb:g}, {tc:g} and {td:g} s.")
        plateau = 2.5 * max(0.55, math.sqrt(10 / (5 + 100 * damping)))
        rising = 1 + (plateau - 1) * np.minimum(periods / tb, 1)
        return self.ag * s * rising * tc / np.maximum(periods, tc) * td / np.maximum(periods, td)

    def review(self, shortest: float, longest: float) -> list[Caution]:
        message = "Eurocode 8 ends at 4 s. Its last branch was carried on beyond that."
        cautions = [Caution("beyond-the-code", message)] if longest > 4 else []
        if self.ag < _LEAST_AG:
            cautions.append(_maybe_in_g("ag", self.ag))
        return cautions


@dataclass(frozen=True)
class Asce716(DesignSpectrum):
    """`sds` and `sd1` are in g, as the code gives them. The MCE_R level is 1.5 times design."""

    title = "ASCE 7-16, two-period spectrum"

    sds: float
    sd1: float
    tl: float
    level: Literal["design", "mce"] = "design"

    def __call__(self, periods: Floats, damping: float = 0.05) -> Floats:
        self._require_five_percent(damping)
        ts = self.sd1 / self.sds
        if ts > self.tl:
            raise InputError(f"tl is below Ts = sd1/sds = {ts:g} s.")
        rising = np.minimum(0.4 + 3 * periods / ts, 1)
        in_g = (
            self.sds
            * rising
            * ts
            / np.maximum(periods, ts)
            * self.tl
            / np.maximum(periods, self.tl)
        )
        return in_g * GRAVITY * (1.5 if self.level == "mce" else 1)

    def review(self, shortest: float, longest: float) -> list[Caution]:
        name, value = max(("sds", self.sds), ("sd1", self.sd1), key=lambda pair: pair[1])
        message = (
            f"{name} is {value:g} g, which is more than mapped sites have. If it is in m/s², "
            f"give {value / GRAVITY:.3g}."
        )
        return [Caution("doubtful-unit", message)] if value > _MOST_SDS else []


@dataclass(frozen=True)
class TabulatedSpectrum(DesignSpectrum):
    """Straight lines on log-log axes; from a point at period 0, on linear ones."""

    title = "Tabulated spectrum"

    periods: Sequence[float]
    sa: Sequence[float]

    @property
    def band(self) -> tuple[float, float]:
        return self.periods[0] or min(0.05, self.periods[1] / 2), self.periods[-1]

    @property
    def shortest_period(self) -> float:
        return self.periods[0]

    def __call__(self, periods: Floats, damping: float = 0.05) -> Floats:
        """Beyond its last point it falls as 1/T, and before its first it holds."""
        known, values = np.array(self.periods), np.array(self.sa)
        first = int(known[0] == 0)
        logs = np.interp(
            np.log(np.maximum(periods, known[first])), np.log(known[first:]), np.log(values[first:])
        )
        within = np.where(periods < known[first], np.interp(periods, known, values), np.exp(logs))
        return np.asarray(within * known[-1] / np.maximum(periods, known[-1]))

    def review(self, shortest: float, longest: float) -> list[Caution]:
        first, last = self.periods[0], self.periods[-1]
        if shortest < first * (1 - 1e-6) or longest > last * (1 + 1e-6):
            raise InputError(
                f"The table covers {first:g} to {last:g} s, not {shortest:g} to {longest:g} s."
            )
        # One that starts past the plateau may rightly be low.
        low = first <= _PLATEAU_ENDS and max(self.sa) < _LEAST_PLATEAU
        return [_maybe_in_g("The table's peak", max(self.sa))] if low else []


def _maybe_in_g(name: str, value: float) -> Caution:
    message = (
        f"{name} is {value:g} m/s², which is very weak shaking. If it is in g, multiply by "
        f"{GRAVITY:g}: {value:g} g is {value * GRAVITY:.3g} m/s²."
    )
    return Caution("doubtful-unit", message)
