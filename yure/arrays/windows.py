"""Sliding windows over a recording, and their spectra."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft, signal

from yure.arrays.recording import FEWEST_SAMPLES, Span
from yure.diagnostics import InputError
from yure.typing import Complexes, Floats

LONGEST_WINDOW = 2**17
"""In samples."""


@dataclass(frozen=True)
class Windows:
    """`count` of them, each of `length` samples, `step` samples apart."""

    length: int
    step: int
    count: int
    dt: float
    taper: float
    """The fraction that fades by a cosine at each end."""
    highest: float
    """The highest frequency that the records hold, in Hz."""
    padding: int = 0
    """How many of the last samples are taken as zero."""

    @staticmethod
    def over(
        span: Span, seconds: float | None, overlap: float, taper: float, usual: float
    ) -> "Windows":
        """Without `seconds`, the fewest of at most `usual` samples that cover the recording."""
        npts, dt = span.npts, span.dt
        if seconds is None:
            usual = min(max(usual, 2 * FEWEST_SAMPLES), LONGEST_WINDOW)
            count = 1 + max(math.ceil((npts / usual - 1) / (1 - overlap)), 0)
            length = int(npts / (1 + (count - 1) * (1 - overlap)))
        elif (length := round(seconds / dt)) > npts:
            raise InputError(f"The records share only {npts * dt:g} s.", "window")
        if not FEWEST_SAMPLES <= length <= LONGEST_WINDOW:
            raise InputError(
                f"A window holds {FEWEST_SAMPLES} to {LONGEST_WINDOW:,} samples, not {length:,}.",
                "window",
            )
        step = max(int(length * (1 - overlap) + 1e-9), 1)
        return Windows(length, step, (npts - length) // step + 1, dt, taper, span.highest)

    @property
    def duration(self) -> float:
        return self.length * self.dt

    @cached_property
    def frequencies(self) -> Floats:
        return np.asarray(fft.rfftfreq(self.length, self.dt), dtype=np.float64)

    @property
    def last_bin(self) -> int:
        """The last of the `frequencies` that holds both a wave's strength and its phase."""
        return min(int(self.highest * self.duration + 1e-9), (self.length - 1) // 2)

    def bins_about(self, frequency: float, bandwidth: float) -> slice:
        """From the nearest to f·(1 − bandwidth/2) to the nearest to f·(1 + bandwidth/2)."""
        low, high = (
            min(
                max(round(frequency * (1 + side * bandwidth / 2) * self.duration), 1), self.last_bin
            )
            for side in (-1, 1)
        )
        return slice(low, high + 1)

    def count_in(self, npts: int) -> int:
        return (npts - self.length) // self.step + 1

    @property
    def centres(self) -> Floats:
        """In seconds from the recording's first sample."""
        return (np.arange(self.count) * self.step + (self.length - 1) / 2) * self.dt

    @cached_property
    def shape(self) -> Floats:
        shape = signal.windows.tukey(self.length - self.padding, 2 * self.taper, sym=False)
        return np.asarray(np.pad(shape, (0, self.padding)))

    @cached_property
    def slope(self) -> Floats:
        """The derivative of `shape`, per second."""
        return (np.roll(self.shape, -1) - np.roll(self.shape, 1)) / (2 * self.dt)

    def spectra(
        self, values: Floats, chosen: slice = slice(None), shape: Floats | None = None
    ) -> Complexes:
        """By window, station and frequency. Each window loses its mean before it is tapered."""
        views = np.lib.stride_tricks.sliding_window_view(values, self.length, axis=1)
        segments = views[:, :: self.step][:, : self.count][:, chosen].transpose(1, 0, 2)
        tapered = segments - segments.mean(axis=2, keepdims=True)
        tapered *= self.shape if shape is None else shape
        return np.asarray(fft.rfft(tapered), dtype=np.complex128)

    def batches(self, size: float) -> list[slice]:
        """Of at most `size` windows each, and at least one."""
        step = max(int(size), 1)
        return [slice(first, min(first + step, self.count)) for first in range(0, self.count, step)]


def power_of(spectra: Complexes) -> Floats:
    return np.asarray(spectra.real**2 + spectra.imag**2)


def ratio(above: Floats, below: Floats) -> Floats:
    """Zero where `below` is."""
    return np.asarray(above / np.where(below > 0, below, np.inf))
