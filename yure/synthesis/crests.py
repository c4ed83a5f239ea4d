"""Where a motion drives the control oscillators hardest, and what to ask of each such moment."""

import math
from dataclasses import dataclass

import numpy as np

from yure.compiled.lanes import LANES
from yure.spectra.bank import banks, poles
from yure.spectra.response import substep_counts
from yure.synthesis.sensitivity import Demands
from yure.synthesis.target import Target
from yure.typing import Floats, Integers

_LOWEST_CREST = 0.4
_MOST_LIMITS = 800
_PERIODS_APART = 2


@dataclass(frozen=True)
class Crests:
    """The high turning points of the control oscillators, in order of oscillator and then of size.

    `size` is over the target, and `rank` is 0 for each oscillator's highest.
    """

    oscillator: Integers
    time: Floats
    sign: Floats
    size: Floats
    rank: Integers

    @staticmethod
    def of(values: Floats, dt: float, target: Target) -> "Crests":
        omega, damping, mix = target.oscillators
        # The zeros let a peak in the free vibration be found like any other.
        ground = np.pad(values, (0, math.ceil(0.6 * target.control_periods[-1] / dt) + 2))
        found = []
        for bank, _ in banks(omega, damping, dt, substep_counts(omega, dt)):
            own = mix[:, bank.members]
            lanes, steps, size = bank.crests(ground, own, np.full(LANES, _LOWEST_CREST))
            if np.unique(lanes).size < np.unique(bank.members).size:  # One is far below the target.
                peak = bank.peaks(ground)[0][0] * own[0]
                lanes, steps, size = bank.crests(ground, own, _LOWEST_CREST * np.minimum(peak, 1))
            found.append((bank.members[lanes], steps * dt, size))
        oscillator, time, size = map(np.concatenate, zip(*found, strict=True))
        order = np.lexsort((-np.abs(size), oscillator))
        oscillator, time, size = oscillator[order], time[order], size[order]
        rank = np.arange(order.size) - np.searchsorted(oscillator, oscillator)
        return Crests(oscillator, time, np.sign(size), np.abs(size), rank)

    def demands(self, target: Target, notches: Integers) -> Demands:
        """Each oscillator's highest crest is to reach the target, and no other is to pass it."""
        raised = self.rank == 0
        highest = np.flatnonzero(raised)
        for notch in notches:
            # Its highest crest cannot rise without its neighbours' doing so. Try one of its own.
            own = np.flatnonzero(self.oscillator == notch)
            shared = self.time[highest[max(notch - 3, 0) : notch + 4]]
            apart = (
                np.abs(self.time[own, None] - shared).min(axis=1)
                > _PERIODS_APART * target.control_periods[notch]
            )
            if apart.any():
                beside = highest[max(notch - 1, 0) : notch + 2]
                raised[beside] &= self.size[beside] > 1
                raised[own[apart.argmax()]] = True
        over = np.flatnonzero(self.size > 1)
        kept = raised.copy()
        kept[over[np.argsort(self.rank[over], kind="stable")[:_MOST_LIMITS]]] = True
        omega, damping, mix = target.oscillators
        which, sign = self.oscillator[kept], self.sign[kept]
        pole = poles(omega, damping)[which]
        gain = sign * (mix[0, which] + mix[1, which] * pole) / pole.imag
        return Demands(pole, gain, self.time[kept], 1 - self.size[kept], ~raised[kept])
