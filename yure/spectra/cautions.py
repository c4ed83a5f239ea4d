"""Reasons to doubt a response spectrum."""

from yure.diagnostics import Caution
from yure.record import Record
from yure.spectra.response import Interpolation
from yure.typing import Floats

_OFFSET_WARNED_ABOVE = 0.05


def sampling_cautions(dt: float, periods: Floats, interpolation: Interpolation) -> list[Caution]:
    """With few samples to a period, straight lines between them lose response."""
    # Shorter than two steps, an oscillator follows the ground; longer than 0.05 s, designs use it.
    affected = periods[(periods >= max(2 * dt, 0.05)) & (periods < 5 * dt * (1 - 1e-9))]
    if interpolation == "sinc" or not affected.size:
        return []
    return [
        Caution(
            "coarse-sampling",
            f"At a step of {dt:g} s, periods below {5 * dt:g} s can read 10% or more too low. "
            'Use interpolation "sinc" if they matter.',
        )
    ]


def offset_cautions(motion: Record) -> list[Caution]:
    """Real ground ends at rest, so its acceleration averages to nothing."""
    mean = float(motion.values.mean())
    if abs(mean) <= _OFFSET_WARNED_ABOVE * motion.peak:
        return []
    return [
        Caution(
            "baseline-offset",
            f"The mean of {motion.name or 'the motion'} is {abs(mean) / motion.peak:.0%} of its "
            "peak. Unless that is meant, remove the offset first: it distorts the result.",
        )
    ]
