"""Band-limited interpolation between samples."""

import numpy as np
from scipy import fft

from yure.typing import Floats

_GUARD = 2048
"""Zeros between the end and the wrapped-around start; the sinc has fallen to 2e-4 by then."""


def upsample(values: Floats, factor: int) -> Floats:
    """`factor` samples for each one given. The signal is zero before and after those given."""
    size = fft.next_fast_len(values.size + _GUARD, real=True)
    spectrum = fft.rfft(values, size) * factor
    if size % 2 == 0 and factor > 1:
        spectrum[-1] /= 2  # The Nyquist term is shared between the positive and negative side.
    return np.asarray(fft.irfft(spectrum, size * factor)[: values.size * factor], dtype=np.float64)
