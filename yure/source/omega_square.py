"""The spectral ratio of two ω⁻² sources."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from yure.typing import Floats

Corners = Literal["brune", "boatwright"]


@dataclass(frozen=True)
class OmegaSquare:
    """(M₀/m₀)·[(1 + (f/`small_corner`)^2γ)/(1 + (f/`large_corner`)^2γ)]^(1/γ).

    γ is 1 for Brune's corners and 2 for Boatwright's sharper ones. The plateaus are the same.
    """

    moment_ratio: float
    large_corner: float
    small_corner: float
    corners: Corners = "brune"

    def __call__(self, hertz: Floats) -> Floats:
        gamma = 1 if self.corners == "brune" else 2
        small, large = (
            1 + (hertz / f) ** (2 * gamma) for f in (self.small_corner, self.large_corner)
        )
        return np.asarray(self.moment_ratio * (small / large) ** (1 / gamma))

    @property
    def n(self) -> int:
        return max(round(self.small_corner / self.large_corner), 1)

    @property
    def stress_ratio(self) -> float:
        """C, for the rounded N, so that the moment is kept."""
        return self.moment_ratio / self.n**3
