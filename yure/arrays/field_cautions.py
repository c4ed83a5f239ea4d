"""What is doubtful about a field's spectrum, given its step, length, envelope or record."""

import math

import numpy as np
from scipy import fft

from yure.arrays.envelopes import rounding
from yure.arrays.models import Spectrum, TabulatedSpectrum
from yure.diagnostics import Caution, InputError
from yure.record import Shape
from yure.synthesis.envelopes import Jennings
from yure.typing import Floats

_MOST_POWER_LOST = 0.05
_FINE_ENOUGH = 2**20
"""A longer transform is not checked for missing a narrow peak, which would be slow."""


def spectrum_cautions(
    spectrum: Spectrum, envelope: Jennings | None, shape: Shape, size: int
) -> list[Caution]:
    """The field is drawn at the frequencies of a transform of `size` samples."""
    slowest, cautions = 1 / shape.duration, []
    held, whole = _moments(spectrum, 0, shape.nyquist), _moments(spectrum, 0, 1e6)
    if whole.min() < 1e-200:
        raise InputError("The spectrum holds no power.", "spectrum")
    if (lost := 1 - held[2] / whole[2]) > _MOST_POWER_LOST:
        message = f"{lost:.0%} of the acceleration's power lies above {shape.nyquist:g} Hz."
        if lost > 0.5:
            raise InputError(f"{message} Take a finer dt.", "spectrum")
        cautions.append(Caution("energy-above-nyquist", f"{message} Take a finer dt."))
    if (slow := _moments(spectrum, 0, slowest)[0] / whole[0]) > 0.3:
        cautions.append(
            Caution(
                "too-short",
                f"{slow:.0%} of the displacement's power is slower than the motion is long. "
                "Lengthen the duration, or cut the spectrum's low frequencies.",
            )
        )
    elif size < _FINE_ENOUGH:
        hertz = fft.rfftfreq(size, shape.dt)
        drawn = spectrum.displacement(hertz) @ (2 * np.pi * hertz) ** 4 * hertz[1] / held[2]
        if abs(drawn - 1) > 2 * _MOST_POWER_LOST:
            message = (
                f"The spectrum has detail finer than {hertz[1]:.2g} Hz, so the motion gets "
                f"{drawn:.0%} of its power. Lengthen the duration, or smooth the spectrum."
            )
            cautions.append(Caution("too-short", message))
    if envelope:
        # (e·d)″ = e·a + 2e′·v + e″·d, at the envelope's steepest corner.
        slope = max(2 / envelope.tb, math.log(10) / (envelope.td - envelope.tc))
        added = (2 * slope) ** 2 * held[1] + (slope / rounding(envelope)) ** 2 * held[0]
        if (gain := math.sqrt(1 + added / held[2]) - 1) > 0.1:
            cautions.append(
                Caution(
                    "envelope-too-quick",
                    "The envelope changes within a cycle of the displacement, which raises the "
                    f"acceleration at its corners by up to {gain:.0%}. Slow it, or cut the "
                    "spectrum's low frequencies.",
                )
            )
    return cautions


def likeness_cautions(spectrum: Spectrum, own: Spectrum, highest: float) -> list[Caution]:
    """The points far from the anchor have the model's strength, and those near it the record's."""
    given, recorded = (_moments(each, 0, highest) for each in (spectrum, own))
    ratios = np.sqrt(recorded / np.maximum(given, 1e-200))
    if ((ratios > 0.5) & (ratios < 2)).all():
        return []
    return [
        Caution(
            "record-unlike-spectrum",
            f"The record's RMS is {ratios[2]:.2g} times the spectrum's in acceleration, and "
            f"{ratios[0]:.2g} times in displacement. Leave the spectrum out to use the record's.",
        )
    ]


def _moments(spectrum: Spectrum, low: float, high: float) -> Floats:
    """The variances of displacement, velocity and acceleration between two frequencies."""
    high = min(high, spectrum.band[1])
    if high <= (low := max(low, 1e-3 * spectrum.band[0])):
        return np.zeros(3)
    hertz = np.geomspace(low, high, 4000)
    if isinstance(spectrum, TabulatedSpectrum):
        hertz = np.union1d(hertz, spectrum.frequencies)
        hertz = hertz[(hertz >= max(low, spectrum.band[0])) & (hertz <= high)]
    powers = spectrum.displacement(hertz) * (2 * np.pi * hertz) ** np.c_[0:5:2]
    return np.asarray(np.trapezoid(powers, hertz))
