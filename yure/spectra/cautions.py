"""Reasons to doubt a response spectrum."""

from yure.diagnostics import Caution
from yure.spectra.response import Interpolation
from yure.typing import Floats


def sampling_cautions(
    dt: float, periods: Floats, interpolation: Interpolation | None
) -> list[Caution]:
    """With few samples to a period, straight lines between them lose response."""
    # Shorter than two steps, an oscillator follows the ground; longer than 0.05 s, designs use it.
    affected = periods[(periods >= max(2 * dt, 0.05)) & (periods < 5 * dt * (1 - 1e-9))]
    if interpolation == "sinc" or not affected.size:
        return []
    remedy = 'Use interpolation "sinc"' if interpolation else "Resample it to a finer step first"
    return [
        Caution(
            "coarse-sampling",
            f"At a step of {dt:g} s, periods below {5 * dt:g} s can read 10% or more too low. "
            f"{remedy} if they matter.",
        )
    ]
