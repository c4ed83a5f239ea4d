"""A long-period and a short-period motion, joined by filters that add up to one."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from yure.diagnostics import Caution, InputError
from yure.record import Record, Shape
from yure.signal.alignment import align, common_length
from yure.signal.resampling import Resample
from yure.spectra.fourier import band_amplitudes, fourier_spectrum
from yure.typing import Floats

_MISMATCH_WARNED_ABOVE = 3.0


@dataclass(frozen=True)
class Hybrid:
    """The joined motion, and the two filtered parts that it is the sum of."""

    motion: Record
    long_period: Record
    short_period: Record
    level_ratio: float | None
    cautions: tuple[Caution, ...]


@dataclass(frozen=True)
class Crossover:
    """Below `low` only the long-period motion counts, and above `high` only the other, in Hz.

    `delay` moves the short-period motion later, in seconds, to line the two up.
    """

    low: float
    high: float
    delay: float = 0.0

    def long_period_share(self, hertz: Floats) -> Floats:
        """Half a cosine in log frequency. It shifts no phase."""
        across = np.log(np.clip(hertz, self.low, self.high) / self.low) / math.log(
            self.high / self.low
        )
        return np.asarray((1 + np.cos(np.pi * across)) / 2)

    def shape_after(self, long: Shape, short: Shape) -> Shape:
        if long.quantity != short.quantity:
            raise InputError(
                f"The motions are {long.quantity} and {short.quantity}. Bring them to one quantity "
                "with a record-processing job.",
                "long_period",
            )
        if self.high > 0.8 * (nyquist := min(long.nyquist, short.nyquist)):
            raise InputError(
                f"The transition must end below 80% of {nyquist:g} Hz, the lower "
                "Nyquist frequency.",
                "transition",
            )
        try:
            long = Resample(short.dt).shape_after(long)
        except InputError as error:
            raise InputError(str(error), "long_period") from None
        shift = abs(round(self.delay / short.dt))
        together = [long, replace(short, time_offset=long.time_offset)]
        return replace(short, npts=common_length(together, "long_period") + shift)

    def working_length(self, shape: Shape) -> int:
        """The narrower the transition, the longer its filters ring."""
        return shape.npts + math.ceil(30 / (self.high - self.low) / shape.dt)

    def join(self, long: Record, short: Record) -> Hybrid:
        shape = self.shape_after(long.shape, short.shape)
        # The two come from different origins, so without clocks their first samples are paired.
        given = [Resample(short.dt).apply(long), replace(short, time_offset=long.time_offset)]
        aligned, unaligned = align(given), self._origin_cautions(long, short)
        long, short = aligned.records
        shift = round(self.delay / short.dt)
        size = fft.next_fast_len(self.working_length(shape), real=True)
        margin = (size - shape.npts) // 2
        inside = slice(margin, margin + shape.npts)
        # Displaced ground stays where it is. Zeros after it would be a step that the filters blur.
        stays = short.quantity == "displacement"
        slow, fast = (
            _extended(before, after, margin + max(lead, 0), size, stays)
            for before, after, lead in zip(given, aligned.records, (-shift, shift), strict=True)
        )
        share = self.long_period_share(np.arange(size // 2 + 1) / (size * short.dt))
        kept, dropped = (fft.irfft(fft.rfft(each) * share, size)[inside] for each in (slow, fast))
        fast = fast[inside]

        edges = np.array([self.low, self.high])
        levels = [
            float(band_amplitudes(fourier_spectrum(each), edges)[0]) for each in (long, short)
        ]
        ratio = levels[0] / levels[1] if min(levels) > 1e-100 else None
        cautions = [
            Caution(each.code, each.message.replace("zeros", "their end values")) if stays else each
            for each in aligned.cautions
        ]
        if ratio and not 1 / _MISMATCH_WARNED_ABOVE < ratio < _MISMATCH_WARNED_ABOVE:
            message = (
                f"In the transition the long-period motion is {ratio:.2g} times the other: do "
                "they belong together?"
            )
            cautions.append(Caution("levels-differ", message))
        # The long-period motion keeps its clock; a negative delay adds samples before it.
        long = long.later(min(shift, 0) * short.dt)
        short = replace(short, start_time=long.start_time, time_offset=long.time_offset)
        across = f"across {self.low:g}–{self.high:g} Hz"
        return Hybrid(
            short.derive(
                kept + fast - dropped,
                f"Joined to {long.name or 'a long-period motion'} {across}",
            ),
            long.derive(kept, f"Faded out {across}"),
            short.derive(fast - dropped, f"Faded in {across}"),
            ratio,
            (*cautions, *unaligned),
        )

    def _origin_cautions(self, long: Record, short: Record) -> list[Caution]:
        apart = short.time_offset - long.time_offset
        if self.delay or abs(apart) < short.dt or (long.start_time and short.start_time):
            return []
        message = (
            f"Earlier jobs moved the start of the long-period motion by {long.time_offset:g} s and "
            f"of the other by {short.time_offset:g} s, and their first samples were paired. If "
            f"their sources started together, set delay to {apart:g}."
        )
        return [Caution("starts-moved", message)]


def _extended(given: Record, aligned: Record, lead: int, size: int, stays: bool) -> Floats:
    """`size` samples with `aligned` from `lead` on. Around `given` lie zeros, or its end values."""
    if not stays:
        return np.pad(aligned.values, (lead, size - lead - aligned.npts))
    if given.start_time and aligned.start_time:
        lead += round((given.start_time - aligned.start_time).total_seconds() / given.dt)
    return np.pad(given.values, (lead, size - lead - given.npts), mode="edge")
