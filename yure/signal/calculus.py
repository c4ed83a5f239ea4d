"""Integration and differentiation, in time or in frequency."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import fft, special

from yure.diagnostics import Caution, InputError
from yure.record import Record, Shape
from yure.signal.step import SingleStep
from yure.typing import Floats
from yure.units import Quantity

Domain = Literal["time", "frequency"]

_LADDER: tuple[Quantity, ...] = ("displacement", "velocity", "acceleration")
_DRIFT_WARNED_ABOVE = 0.5
_SLOW_HALF_CYCLES = 4
_RUN_OUT = 128


def trapezoid_integral(values: Floats, dt: float) -> Floats:
    """From zero at the first sample."""
    return np.asarray((np.cumsum(values) - (values + values[0]) / 2) * dt)


def spectral_derivative(values: Floats, dt: float) -> Floats:
    """The spectrum times iω. The record is first carried smoothly past its ends, so that one
    which is cut off in full swing does not ring."""
    extended = np.pad(values - values.mean(), _RUN_OUT, mode="reflect", reflect_type="odd")
    k = np.arange(1, _RUN_OUT + 1)
    for inside, outside in (
        (values, extended[_RUN_OUT - 1 :: -1]),
        (values[::-1], extended[-_RUN_OUT:]),
    ):
        # Mirroring keeps the slope but reverses the curvature, so put that back.
        outside += (inside[:4] @ [2, -5, 4, -1] if values.size > 3 else 0) * k**2
        outside *= special.erfc((k - _RUN_OUT / 2) / (_RUN_OUT / 10)) / 2
    size = fft.next_fast_len(extended.size, real=True)
    spectrum = fft.rfft(extended, size) * (2j * np.pi * fft.rfftfreq(size, dt))
    return np.asarray(fft.irfft(spectrum, size)[_RUN_OUT:][: values.size], dtype=np.float64)


@dataclass(frozen=True)
class Integrate(SingleStep):
    """From zero at the first sample, unless `low_cut` is given.

    With `low_cut` (Hz, frequency domain only) the spectrum fades in by a cosine from half of it.
    """

    domain: Domain = "time"
    low_cut: float | None = None

    def shape_after(self, shape: Shape) -> Shape:
        if self.low_cut and self.low_cut >= shape.nyquist:
            raise InputError(f"The Nyquist frequency is {shape.nyquist:g} Hz.", "low_cut")
        return replace(shape, quantity=_neighbour(shape.quantity, -1, "integrated"))

    def working_length(self, shape: Shape) -> int:
        if self.domain == "time":
            return shape.npts
        return shape.npts + max(round(20 / self.low_cut / shape.dt) if self.low_cut else 0, 2048)

    def apply(self, record: Record) -> Record:
        if self.domain == "time":
            values, step = trapezoid_integral(record.values, record.dt), "by the trapezoid rule"
        else:
            values, step = self._by_fft(record), "in the frequency domain"
            step += f" above {self.low_cut:g} Hz" if self.low_cut else ""
        return record.derive(
            values, f"Integrated {step}", quantity=self.shape_after(record.shape).quantity
        )

    def twice(self, record: Record) -> Record:
        """Acceleration to displacement, with `low_cut` applied only once."""
        if not self.low_cut:
            return self.apply(self.apply(record))
        step = f"Integrated twice in the frequency domain above {self.low_cut:g} Hz"
        return record.derive(self._by_fft(record, 2), step, quantity="displacement")

    def doubts(self, before: Record, after: Record) -> list[Caution]:
        if self.low_cut or not _is_mostly_drift(after):
            return []
        return [
            Caution(
                "drift",
                f"Much of the peak {after.quantity} of {after.name or 'the motion'}, "
                f"{after.peak:.3g} {after.unit}, is a slow wander. Unless the ground really moved "
                "so, cut the low frequencies or correct the baseline first.",
            )
        ]

    def _by_fft(self, record: Record, times: int = 1) -> Floats:
        size = fft.next_fast_len(self.working_length(record.shape), real=True)
        hertz = fft.rfftfreq(size, record.dt)
        spectrum = fft.rfft(record.values, size)
        mean, spectrum[0] = spectrum[0].real / size, 0
        spectrum[1:] /= (2j * np.pi * hertz[1:]) ** times
        if self.low_cut:
            spectrum *= np.sin(np.pi * np.clip(hertz / self.low_cut - 0.5, 0, 0.5)) ** 2
        values = np.asarray(fft.irfft(spectrum, size)[: record.npts], dtype=np.float64)
        # Division by iω cannot integrate the mean, nor say where the integral starts.
        return values if self.low_cut else values - values[0] + mean * record.times


@dataclass(frozen=True)
class Differentiate(SingleStep):
    """By central differences, or by multiplying the spectrum by iω."""

    domain: Domain = "time"

    def shape_after(self, shape: Shape) -> Shape:
        return replace(shape, quantity=_neighbour(shape.quantity, 1, "differentiated"))

    def apply(self, record: Record) -> Record:
        if self.domain == "time":
            values, step = np.gradient(record.values, record.dt), "by central differences"
        else:
            values, step = spectral_derivative(record.values, record.dt), "in the frequency domain"
        return record.derive(
            values, f"Differentiated {step}", quantity=self.shape_after(record.shape).quantity
        )


def drifts(acceleration: Record) -> bool:
    """Whether its displacement is more baseline error than motion."""
    return _is_mostly_drift(Integrate().twice(acceleration))


def _is_mostly_drift(integral: Record) -> bool:
    """Whether what is slower than the record is long makes up over half of the peak.

    The end alone would not show it: detrending pins the end to zero and leaves a bow.
    """
    slow = fft.dct(integral.values[:: max(integral.npts // 10_000, 1)])
    slow[_SLOW_HALF_CYCLES:] = 0
    return bool(np.abs(fft.idct(slow)).max() > _DRIFT_WARNED_ABOVE * integral.peak)


def _neighbour(quantity: Quantity, rung: int, verb: str) -> Quantity:
    if quantity == "counts":
        raise InputError(
            f"Counts cannot be {verb}. Give them a unit with a scale step first.", "type"
        )
    if not 0 <= (index := _LADDER.index(quantity) + rung) < len(_LADDER):
        raise InputError(f"The record is {quantity} by this step, and cannot be {verb}.", "type")
    return _LADDER[index]
