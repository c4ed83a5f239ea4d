"""Spectrum-compatible motions: where matching starts from, and how well it ended."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from yure.diagnostics import Caution
from yure.progress import Progress
from yure.record import Record, Shape, require_acceleration
from yure.signal.baseline import Detrend
from yure.signal.calculus import drifts
from yure.signal.filters import Filter
from yure.signal.resampling import Resample
from yure.signal.windows import Taper
from yure.synthesis.envelopes import Jennings
from yure.synthesis.matching import match
from yure.synthesis.model import Model, cut_short_cautions
from yure.synthesis.target import Target


@dataclass(frozen=True)
class RandomPhase(Model):
    """Noise under `envelope`, matched to `target`."""

    target: Target
    envelope: Jennings

    @property
    def usual_duration(self) -> float:
        return self.envelope.td

    def review(self, shape: Shape) -> list[Caution]:
        at_end = float(self.envelope(np.array([max(shape.duration, self.envelope.tc)]))[0])
        return self.target.review(shape) + cut_short_cautions(at_end, shape)

    def sample(self, shape: Shape, random: np.random.Generator, progress: Progress) -> Record:
        size = fft.next_fast_len(2 * shape.npts, real=True)
        periods = size * shape.dt / np.arange(1, size // 2 + 1)
        shortest, longest = self.target.band
        # Random vibration has a density near Sa²/ω. Beyond the band it is let fall away.
        amplitude = self.target.wanted(periods) * np.sqrt(periods)
        amplitude /= np.sqrt(
            (1 + (periods / (1.5 * longest)) ** 6) * (1 + (shortest / periods) ** 6)
        )
        spectrum = amplitude * np.exp(2j * np.pi * random.random(periods.size))
        envelope = self.envelope(shape.times)
        values = fft.irfft(np.pad(spectrum, (1, 0)), size)[: shape.npts] * envelope
        noise = Record(
            values, shape.dt, history=("Drawn with random phase under a Jennings envelope",)
        )
        return match(noise, self.target, np.sqrt(envelope), progress)


def prepared_seed(record: Record, shape: Shape, target: Target) -> tuple[Record, list[Caution]]:
    """A real record at the step and length of `shape`. If it drifts, it is cleaned first."""
    require_acceleration(record.quantity)
    cautions = []
    if drifts(record):
        corner = min(0.4 / target.band[1], 0.1)
        record = Filter(low_cut=corner).apply(Taper(0.02).apply(Detrend(0).apply(record)))
        message = (
            f"The starting record drifts, so its mean and all below {corner:.2g} Hz were removed."
        )
        cautions.append(Caution("seed-filtered", message))
    if not math.isclose(record.dt, shape.dt):
        resampled = Resample(shape.dt).apply(record)
        cautions += Resample(shape.dt).doubts(record, resampled)
        record = resampled
    if record.npts != shape.npts:
        values = np.pad(record.values, (0, max(shape.npts - record.npts, 0)))
        if (lost := np.sum(values[shape.npts :] ** 2) / (np.sum(values**2) or 1)) > 0.02:
            cautions.append(
                Caution(
                    "cut-short",
                    f"The duration cuts off {lost:.0%} of the starting record's energy.",
                )
            )
        record = record.derive(values[: shape.npts], f"Cut or padded to {shape.npts} samples")
    return record, cautions
