"""The Japan Meteorological Agency's instrumental intensity and long-period class."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, ROUND_HALF_UP, Decimal
from typing import Literal, get_args

import numpy as np
from scipy import fft, signal

from yure.progress import Progress, silent
from yure.record import Record
from yure.signal.alignment import align
from yure.signal.calculus import trapezoid_integral
from yure.signal.resampling import Resample
from yure.signal.rest import less_offset
from yure.spectra.oscillator import exact_response
from yure.typing import Floats

LONG_PERIODS = np.arange(16, 80, 2) / 10
TO_100_HZ = Resample(0.01)

JmaClass = Literal["0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"]

_CLASSES: tuple[JmaClass, ...] = get_args(JmaClass)
_CLASS_LIMITS = (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)
LONG_PERIOD_LIMITS = (0.05, 0.15, 0.5, 1.0)
_HIGH_CUT = (0.000155, 0.00134, 0.009664, 0.0557, 0.241, 0.694, 1)
_TWENTY_SECOND_HIGH_PASS = (
    0.997721867867 * np.array([1, -2, 1]),
    [1, -1.995438545842, 0.995448925627],
)


@dataclass(frozen=True)
class InstrumentalIntensity:
    """`level` is the filtered acceleration that is reached for 0.3 s in all, in m/s²."""

    level: float

    @property
    def value(self) -> float:
        return 2 * math.log10(100 * self.level) + 0.94

    @property
    def reported(self) -> float:
        return reported_intensity(self.value)

    @property
    def jma_class(self) -> JmaClass:
        return _CLASSES[bisect_right(_CLASS_LIMITS, self.reported)]


@dataclass(frozen=True)
class LongPeriodMotion:
    """`sva` is the peak absolute velocity at 5% damping for each of `LONG_PERIODS`, in m/s."""

    sva: Floats

    @property
    def jma_class(self) -> int:
        return bisect_right(LONG_PERIOD_LIMITS, self.sva.max())


def intensity_filter(hertz: Floats) -> Floats:
    """Period effect × high cut × low cut, for frequencies above zero."""
    low_cut = -np.expm1(-((hertz / 0.5) ** 3))
    return np.asarray(np.sqrt(low_cut / (hertz * np.polyval(_HIGH_CUT, (hertz / 10) ** 2))))


def reported_intensity(value: float) -> float:
    """Rounded to two decimals, and then the second is dropped."""
    hundredths = Decimal(repr(value)).quantize(Decimal("0.01"), ROUND_HALF_UP)
    return float(hundredths.quantize(Decimal("0.1"), ROUND_FLOOR))


def instrumental_intensity(components: Sequence[Record]) -> InstrumentalIntensity | None:
    """From up to three accelerations. None if they are all zero, or last under 0.3 s."""
    records = align([less_offset(each) for each in components]).records
    npts, dt = records[0].npts, records[0].dt
    rank = math.ceil(0.3 / dt - 1e-6)
    if rank > npts:
        return None
    gain = np.pad(intensity_filter(np.arange(1, npts // 2 + 1) / (npts * dt)), (1, 0))
    squares = sum(
        (fft.irfft(fft.rfft(each.values) * gain, npts) ** 2 for each in records), np.zeros(npts)
    )
    level = math.sqrt(np.partition(squares, -rank)[-rank])
    return InstrumentalIntensity(level) if level else None


def long_period_motion(
    horizontals: Sequence[Record], progress: Progress = silent
) -> LongPeriodMotion:
    """From one or two horizontal accelerations. An offset would ring the 20 s filter, and goes."""
    grounds = [
        np.asarray(
            signal.lfilter(*_TWENTY_SECOND_HIGH_PASS, TO_100_HZ.apply(each).values),
            dtype=np.float64,
        )
        for each in align([less_offset(each) for each in horizontals]).records
    ]
    velocities = [trapezoid_integral(ground, TO_100_HZ.dt) for ground in grounds]
    sva = np.empty(LONG_PERIODS.size)
    for index, period in enumerate(LONG_PERIODS):
        progress(index / LONG_PERIODS.size)
        squares = np.zeros(grounds[0].size)
        for ground, velocity in zip(grounds, velocities, strict=True):
            squares += (
                exact_response(ground, TO_100_HZ.dt, 2 * np.pi / period, 0.05)[1] + velocity
            ) ** 2
        sva[index] = math.sqrt(squares.max())
    return LongPeriodMotion(sva)
