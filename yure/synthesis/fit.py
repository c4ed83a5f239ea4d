"""How well a motion fits its target, and the criteria of Japanese practice.

The criteria and their limits are from memory and unconfirmed.
"""

from dataclasses import dataclass

import numpy as np

from yure.record import Record
from yure.synthesis.target import Target
from yure.typing import Floats


@dataclass(frozen=True)
class Criteria:
    """Limits on ε, the spectrum over the target."""

    max_misfit: float = 0.05
    min_ratio: float = 0.85
    max_variation: float = 0.05
    max_mean_error: float = 0.02
    min_si_ratio: float = 1.0


@dataclass(frozen=True)
class Fit:
    """`ratio` is ε at each period. `si_ratio` is None unless the band covers 0.1 to 2.5 s."""

    ratio: Floats
    si_ratio: float | None = None

    @staticmethod
    def of(motion: Record, target: Target, periods: Floats) -> "Fit":
        return Fit(
            target.achieved(motion, periods) / target.wanted(periods), target.si_ratio(motion)
        )

    @property
    def max_misfit(self) -> float:
        return float(np.abs(self.ratio - 1).max())

    @property
    def min_ratio(self) -> float:
        return float(self.ratio.min())

    @property
    def variation(self) -> float:
        """The coefficient of variation, taken about 1: the RMS misfit."""
        return float(np.sqrt(np.mean((self.ratio - 1) ** 2)))

    @property
    def mean_error(self) -> float:
        return abs(1 - float(self.ratio.mean()))

    def misses(self, limits: Criteria) -> list[str]:
        ceilings = {
            "largest misfit": (self.max_misfit, limits.max_misfit),
            "variation": (self.variation, limits.max_variation),
            "mean error": (self.mean_error, limits.max_mean_error),
        }
        floors = {
            "least ratio": (self.min_ratio, limits.min_ratio),
            "SI ratio": (self.si_ratio, limits.min_si_ratio),
        }
        return [
            *(
                f"{name} {value:.3f} is above {limit:g}"
                for name, (value, limit) in ceilings.items()
                if value > limit
            ),
            *(
                f"{name} {value:.3f} is below {limit:g}"
                for name, (value, limit) in floors.items()
                if value is not None and value < limit
            ),
        ]
