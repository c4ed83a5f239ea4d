"""Reasons to doubt a response spectrum."""

from dataclasses import replace

import numpy as np

from yure.diagnostics import Caution
from yure.record import Record
from yure.spectra.response import Interpolation, response_spectrum
from yure.typing import Floats

_WARNED_BELOW = 0.95
_REACH = 1024
"""Samples either side of the peak acceleration, which is where short periods peak too."""


def sampling_cautions(
    motion: Record, periods: Floats, damping: float, interpolation: Interpolation | None = None
) -> list[Caution]:
    """Straight lines between samples lose response at short periods. This measures how much."""
    affected = np.unique(periods[(periods > 0) & (periods < 12 * motion.dt)])
    if interpolation == "sinc" or not affected.size or not motion.peak:
        return []
    tried = affected[np.linspace(0, affected.size - 1, 8).astype(np.int64)].clip(motion.dt)
    middle = int(np.abs(motion.values).argmax())
    strongest = replace(motion, values=motion.values[max(middle - _REACH, 0) : middle + _REACH])
    methods: tuple[Interpolation, ...] = (interpolation or "linear", "sinc")
    found, true = (response_spectrum(strongest, tried, damping, each).psa[0] for each in methods)
    ratio = np.divide(found, true, out=np.ones(tried.size), where=true > 0)
    if ratio.min() >= _WARNED_BELOW:
        return []
    remedy = 'Use interpolation "sinc"' if interpolation else "Resample it to a finer step first"
    message = (
        f"At a step of {motion.dt:g} s, short periods read low: by {1 - ratio.min():.0%} at "
        f"{tried[ratio.argmin()]:.3g} s. {remedy} if they matter."
    )
    return [Caution("coarse-sampling", message)]
