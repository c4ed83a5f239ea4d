"""The spectrum that a motion is to fit."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from yure.design.spectra import DesignSpectrum
from yure.diagnostics import Caution, InputError
from yure.intensity.component import SI_PERIODS
from yure.record import Record, Shape
from yure.spectra.response import response_spectrum
from yure.typing import Floats

_MARGIN = 1.03
"""Control periods reach this far past the band, so that its ends are not special."""


@dataclass(frozen=True)
class Target:
    """`spectrum` at `damping`, over `band` in seconds, as pseudo- or absolute acceleration."""

    spectrum: DesignSpectrum
    band: tuple[float, float]
    damping: float = 0.05
    measure: Literal["psa", "sa"] = "psa"

    @cached_property
    def control_periods(self) -> Floats:
        """Close enough that the spectrum cannot stray between them: less damping needs more."""
        low, high = self.band[0] / _MARGIN, self.band[1] * _MARGIN
        spacing = 0.3 * min(max(self.damping, 0.02), 0.06)
        return np.geomspace(low, high, math.ceil(math.log(high / low) / spacing) + 1)

    @cached_property
    def oscillators(self) -> tuple[Floats, Floats, Floats]:
        """At the control periods: ω, damping, and what u and u̇ add to response over target."""
        omega = 2 * np.pi / self.control_periods
        dashpot = 2 * self.damping * omega * (self.measure == "sa")
        mix = np.array([omega**2, dashpot]) / self.wanted(self.control_periods)
        return omega, np.full(omega.size, self.damping), mix

    def wanted(self, periods: Floats) -> Floats:
        return self.spectrum(periods, self.damping)

    def achieved(self, motion: Record, periods: Floats) -> Floats:
        spectrum = response_spectrum(motion, periods, self.damping)
        return np.asarray((spectrum.psa if self.measure == "psa" else spectrum.sa)[0])

    def si_ratio(self, motion: Record) -> float | None:
        """Of the areas under pseudo-velocity from 0.1 to 2.5 s, if the band covers them."""
        if self.band[0] > SI_PERIODS[0] or self.band[1] < SI_PERIODS[-1]:
            return None
        own, wanted = self.achieved(motion, SI_PERIODS), self.wanted(SI_PERIODS)
        return float(np.trapezoid(own * SI_PERIODS) / np.trapezoid(wanted * SI_PERIODS))

    def review(self, shape: Shape) -> list[Caution]:
        """Refuse a band that a record of this shape cannot hold."""
        shortest, longest = self.band
        if shortest < 2 * shape.dt * (1 - 1e-9):
            raise InputError(
                f"A step of {shape.dt:g} s holds no period below {2 * shape.dt:g} s, and the band "
                f"starts at {shortest:g} s. Use a finer dt, or narrow the band.",
                "band",
            )
        if shape.npts * shape.dt < max(2 * longest, 50 * shape.dt):
            raise InputError(
                f"A motion of {shape.duration:g} s is too short to match up to {longest:g} s. It "
                "needs twice that, and 50 samples: lengthen it, or narrow the band.",
                "band",
            )
        self.wanted(np.array(self.band))
        return self.spectrum.review(shortest, longest)
