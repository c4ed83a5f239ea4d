"""Spectral matching: a motion made to fit a target response spectrum.

The Fourier amplitudes are first scaled toward the target, which keeps the phase. Then the peaks of
closely spaced oscillators are moved onto it together, again and again, by the least change.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import fft, ndimage

from yure.diagnostics import InputError
from yure.progress import Progress, silent
from yure.record import Record
from yure.signal.windows import Taper
from yure.synthesis.crests import Crests
from yure.synthesis.sensitivity import Adjuster
from yure.synthesis.target import Target
from yure.typing import Floats

_SCALINGS = 5
_MOST_ADJUSTMENTS = 60
_GOOD_ENOUGH = 0.02
_RESTRAINT = 0.005
_FULL_STEPS, _LATER_STEP = 6, 0.7
"""Full steps converge quickly at first, and later overshoot: each lifts crests that it ignored."""
_PATIENCE = 4
"""Adjustments after which a dip that remains is taken for a notch."""


def match(
    motion: Record, target: Target, envelope: Floats | None = None, progress: Progress = silent
) -> Record:
    """`motion` changed to fit, ending at rest. Changes follow `envelope`, by default its own."""
    target.review(motion.shape)
    if not motion.peak:
        raise InputError("A record of zeros cannot be matched.")
    fade = Taper(duration=min(0.5, motion.shape.duration / 20)).window(motion.shape)
    is_noise = envelope is not None
    envelope = (_own_envelope(motion) if envelope is None else envelope) * fade
    adjuster = Adjuster(envelope / envelope.max(), motion.dt, 0.5 / target.band[1])

    settle = adjuster.without_drift if is_noise else adjuster.without_bow
    values = _scaled_to_target(settle(motion.values * fade), adjuster, target, progress)
    best, least = values, math.inf
    low_for = np.zeros(target.control_periods.size, dtype=np.int64)
    for index in range(_MOST_ADJUSTMENTS):
        progress((_SCALINGS + index) / (_SCALINGS + _MOST_ADJUSTMENTS))
        crests = Crests.of(values, motion.dt, target)
        misfit = crests.size[crests.rank == 0] - 1
        worst = float(np.abs(misfit).max())
        if worst < least:
            best, least = values, worst
        # The last percent can take longer than all the rest, so the bar is lowered a little.
        if least < _GOOD_ENOUGH * min(1 + index / 30, 1.5):
            break
        low_for = np.where(misfit < -_GOOD_ENOUGH, low_for + 1, 0)
        notches = (low_for >= _PATIENCE) & (misfit == ndimage.minimum_filter1d(misfit, 7))
        low_for[ndimage.maximum_filter1d(notches, 5)] = 0
        values = values + (1 if index < _FULL_STEPS else _LATER_STEP) * adjuster.change(
            crests.demands(target, np.flatnonzero(notches)), _RESTRAINT
        )
    low, high = target.band
    step = (
        f"Matched over {low:g}–{high:g} s at {100 * target.damping:g}% damping to: "
        f"{target.spectrum.title}"
    )
    matched = motion.derive(adjuster.at_rest(best), step)
    # Practice asks for an SI ratio of at least 1, which an even fit misses half of the time.
    lift = np.clip(1.0001 / (target.si_ratio(matched) or math.inf), 1, 1 + _GOOD_ENOUGH / 2)
    return replace(matched, values=matched.values * lift)


def _own_envelope(motion: Record) -> Floats:
    """The root of the running RMS, over long enough not to follow single cycles."""
    width = max(round(1.5 / motion.dt), 3)
    power = (motion.values / motion.peak) ** 2
    for _ in range(2):
        power = ndimage.uniform_filter1d(power, width)
    return np.asarray(np.maximum(power, 1e-8) ** 0.25, dtype=np.float64)


def _scaled_to_target(
    values: Floats, adjuster: Adjuster, target: Target, progress: Progress
) -> Floats:
    """Outside the band the motion is scaled as a whole, and is otherwise left alone."""
    dt, periods = adjuster.dt, target.control_periods[::2]
    wanted = target.wanted(periods)
    size = fft.next_fast_len(2 * values.size, real=True)
    log_periods = -np.log(np.maximum(fft.rfftfreq(size, dt), 1e-9))
    knots = np.log([periods[0] / 2, *periods, periods[-1] * 2])
    # The scaling rings in time; this keeps the ringing out of the quiet before the shaking.
    window = np.tanh(4 * adjuster.envelope) ** 2

    def shortfall() -> Floats:
        return np.asarray(np.log(wanted / target.achieved(Record(values, dt), periods)))

    values = values * np.exp(shortfall().mean())
    for index in range(_SCALINGS):
        progress(index / (_SCALINGS + _MOST_ADJUSTMENTS))
        smooth = ndimage.gaussian_filter1d(
            np.clip(shortfall(), -2, 2), 3 if index < 2 else 1, mode="nearest"
        )
        # Short periods follow the peak acceleration, so what lies above the band must fall too.
        gain = np.expm1(np.interp(log_periods, knots, [min(2 * smooth[0], 0), *smooth, 0]))
        change = fft.irfft(fft.rfft(values, size) * gain, size)[: values.size]
        values = values + adjuster.without_drift(change * window)
    return np.asarray(values)
