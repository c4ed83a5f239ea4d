"""The spectra of some windows about one frequency."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from yure.arrays.layout import Layout
from yure.arrays.windows import Windows, power_of, ratio
from yure.typing import Complexes, Floats

_SILENT_BELOW = 1e-9
"""A station's level in a band, where the recording's peak is 1."""


@dataclass(frozen=True, eq=False)
class Band:
    """`whole` has every frequency, by window and station; `bins` are those about `centre`.

    `sloped` is the same under the taper's derivative. With `equalize`, the beams
    give each station the same power in the band.
    """

    whole: Complexes
    sloped: Complexes
    windows: Windows
    bins: slice
    centre: float
    equalize: bool

    @property
    def stations(self) -> int:
        return int(self.whole.shape[1])

    @property
    def frequencies(self) -> Floats:
        return self.windows.frequencies[self.bins]

    @cached_property
    def spectra(self) -> Complexes:
        """By window, frequency and station."""
        return np.ascontiguousarray(self.whole[..., self.bins].transpose(0, 2, 1))

    @cached_property
    def levels(self) -> Floats:
        """The root of each station's power, by window."""
        return np.asarray(np.sqrt(power_of(self.spectra).sum(axis=1)))

    @cached_property
    def gains(self) -> Floats:
        """By window and station."""
        levels = self.levels if self.equalize else self.levels.max(axis=1, keepdims=True)
        return ratio(np.ones_like(self.levels), levels)

    @cached_property
    def equalized(self) -> Complexes:
        return np.asarray(self.spectra * ratio(np.ones(1), self.levels)[:, None])

    @cached_property
    def balanced(self) -> Complexes:
        return np.asarray(self.spectra * self.gains[:, None])

    @cached_property
    def balanced_power(self) -> Floats:
        return np.asarray(power_of(self.balanced).sum(axis=(1, 2)))

    @cached_property
    def mean_frequency(self) -> Floats:
        """Of the bins, by their power in each window."""
        return np.asarray(self._shares @ self.frequencies)

    def reassigned(self, bins: slice) -> Floats:
        """By window and bin: the frequency of the waves that put the power there.

        On a steep spectrum a bin holds mostly its stronger neighbours' waves, and so their phases.
        """
        weighted = self.whole[..., bins].conj() * self.gains[..., None] ** 2
        turning, power = (
            (each[..., bins] * weighted).sum(axis=1) for each in (self.sloped, self.whole)
        )
        return self.windows.frequencies[bins] - ratio(turning.imag, 2 * np.pi * power.real)

    @cached_property
    def true_frequency(self) -> Floats:
        """The mean of the reassigned ones."""
        return np.asarray((self._shares * self.reassigned(self.bins)).sum(axis=1))

    @cached_property
    def delay_gain(self) -> Floats:
        """A delay found by correlation over the true one, for the same reason."""
        found = (self._shares * self.reassigned(self.bins)) @ self.frequencies
        return ratio(found, self._shares @ self.frequencies**2)

    @cached_property
    def is_live(self) -> NDArray[np.bool_]:
        """Whether a window has motion at every station."""
        moves = self.levels.min(axis=1) > _SILENT_BELOW
        return np.asarray(moves & (self.true_frequency > self.centre / 100))

    def about(self, frequency: float, bandwidth: float) -> "Band":
        return replace(self, bins=self.windows.bins_about(frequency, bandwidth), centre=frequency)

    def only(self, chosen: NDArray[np.bool_]) -> "Band":
        if chosen.all():
            return self
        return replace(self, whole=self.whole[chosen], sloped=self.sloped[chosen])

    def at_stations(self, chosen: NDArray[np.bool_]) -> "Band":
        if chosen.all():
            return self
        return replace(self, whole=self.whole[:, chosen], sloped=self.sloped[:, chosen])

    def focusing(self, layout: Layout, wavenumbers: Floats) -> Complexes:
        """exp(i·(f/f̄ − 1)·k·r), shape (windows, bins, stations), for each window's k at f̄.

        It gives every bin of that wave the phases that the wave has at the mean frequency f̄.
        """
        stretches = self.frequencies / self.mean_frequency[:, None] - 1
        return layout.steering(wavenumbers[:, None] * stretches[..., None])

    def steered(self, spectra: Complexes, layout: Layout, slowness: Floats) -> Complexes:
        """With the passage of each window's wave undone."""
        omega = 2 * np.pi * self.frequencies
        return np.asarray(spectra * layout.steering(slowness[:, None] * omega[:, None]))

    def semblance(self, layout: Layout, slowness: Floats) -> Floats:
        """1 if each window is a plane wave of that slowness, and about 1/stations for noise."""
        beams = self.steered(self.balanced, layout, slowness).sum(axis=2)
        return ratio(power_of(beams).sum(axis=1), self.stations * self.balanced_power)

    @cached_property
    def _shares(self) -> Floats:
        """Of each window's power, by bin."""
        return ratio(power_of(self.balanced).sum(axis=2), self.balanced_power[:, None])
