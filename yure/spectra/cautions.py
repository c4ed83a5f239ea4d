"""Reasons to doubt a response spectrum. Each is measured on a few periods, to keep it cheap."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from yure.diagnostics import Caution
from yure.record import Record
from yure.signal.alignment import align
from yure.signal.rest import Unrest
from yure.spectra.bank import banks, free_vibration_peak
from yure.spectra.response import Interpolation, response_spectrum, rotated_spectrum, substep_counts
from yure.typing import Floats

_MOST_LOST = 0.048
"""Just under 5%, since `sinc` itself reads up to 0.3% low."""
_REACH = 1024
_FINE_ENOUGH = 32
"""Time steps in a period."""
_MOST_SHORT, _MOST_LONG = 80, 32
_MOST_FROM_OFFSET, _MOST_FROM_CUT = 0.035, 0.07
"""Of displacement; an offset can move the acceleration by a quarter more than that.
More is allowed for a cut, since how the ground would have come to rest is only a guess."""
_MAY_STILL_GROW = 0.6
"""Of its peak: an oscillator that swings more than this at a cut may have been about to pass it."""
_GOVERNS = 1.1
_LONG = 1.0
"""Seconds: the periods that follow the ground's velocity rather than its acceleration."""


def sampling_cautions(
    motion: Record, periods: Floats, damping: float, interpolation: Interpolation | None = None
) -> list[Caution]:
    """Straight lines between samples lose response at short periods. This measures how much."""
    tried = _short(periods, motion.dt, interpolation)
    losses = _losses([motion], tried, damping, interpolation)
    return _loss_cautions(motion, tried, losses, interpolation)


def pair_sampling_cautions(
    first: Record, second: Record, periods: Floats, damping: float, interpolation: Interpolation
) -> list[Caution]:
    """For each of two motions, and for RotD, which may lose a little more than either does."""
    tried, pair = _short(periods, first.dt, interpolation), (first, second)
    losses = [_losses([each], tried, damping, interpolation) for each in pair]
    cautions = [
        caution
        for each, its_losses in zip(pair, losses, strict=True)
        for caution in _loss_cautions(each, tried, its_losses, interpolation)
    ]
    if cautions:
        return cautions
    near = tried[np.maximum(*losses) > _MOST_LOST / 2]
    rotated = _losses(align(pair).records, near, damping, interpolation)
    return _loss_cautions(replace(first, name="RotD"), near, rotated, interpolation)


def _short(periods: Floats, dt: float, interpolation: Interpolation | None) -> Floats:
    """Below one step all periods are alike: the oscillator is the ground."""
    affected = (periods > 0) & (periods < _FINE_ENOUGH * dt) & (interpolation != "sinc")
    return _a_few(periods[affected].clip(dt), _MOST_SHORT)


def _losses(
    motions: Sequence[Record], periods: Floats, damping: float, interpolation: Interpolation | None
) -> Floats:
    """By period, against `sinc`: of PSA or SA for one motion, of RotD50 or RotD100 for two."""
    if not periods.size:
        return np.zeros(0)

    def peaks(part: slice, method: Interpolation) -> Floats:
        x, *y = (replace(each, values=each.values[part]) for each in motions)
        if y:
            rotated = rotated_spectrum(x, y[0], periods, damping, method)
            return np.concatenate([rotated.rotd50, rotated.rotd100])
        spectrum = response_spectrum(x, periods, damping, method)
        return np.concatenate([spectrum.psa, spectrum.sa])

    parts = _strongest(max(motions, key=lambda each: each.peak).values)
    found, true = (
        np.max([peaks(part, method) for part in parts], axis=0)
        for method in (interpolation or "linear", "sinc")
    )
    return np.asarray(
        1 - np.divide(found, true, out=np.ones_like(true), where=true > 0).min(axis=0)
    )


def _loss_cautions(
    motion: Record, periods: Floats, losses: Floats, interpolation: Interpolation | None
) -> list[Caution]:
    if losses.max(initial=0) <= _MOST_LOST:
        return []
    remedy = 'Use interpolation "sinc"' if interpolation else "Resample it to a finer step first"
    of = f" of {motion.name}" if motion.name else ""
    message = (
        f"At a step of {motion.dt:g} s, short periods{of} read low: by {losses.max():.0%} at "
        f"{periods[losses.argmax()]:.3g} s. {remedy} if they matter."
    )
    return [Caution("coarse-sampling", message)]


def _strongest(values: Floats) -> list[slice]:
    """Around the peak acceleration and its quickest change, which is where short periods peak."""
    first, last = sorted([int(np.abs(values).argmax()), int(np.abs(np.diff(values)).argmax())])
    spans = [(first, last)] if last - first < 2 * _REACH else [(first, first), (last, last)]
    return [slice(max(start - _REACH, 0), end + _REACH) for start, end in spans]


def rest_cautions(
    motion: Record, periods: Floats, dampings: Sequence[float], measured_only: bool = False
) -> list[Caution]:
    """Whether an offset, or a cut through the shaking, governs the spectrum at any of `periods`.

    `measured_only` leaves out the doubt that later shaking might have raised the peak.
    """
    unrest = Unrest.of(motion)
    if unrest.is_cut_in_strong_shaking:
        end = "starts" if unrest.first_level > unrest.last_level else "ends"
        level = max(unrest.first_level, unrest.last_level)
        finding = f"{end} in shaking of {level:.0%} of its peak, so any period may be wrong"
        return [unrest.cut_caution(finding)]

    # Short periods follow the ground, so only an offset as large as the shaking can move them.
    tried = _a_few(periods.clip(10 * motion.dt), _MOST_LONG)
    extremes = np.unique([min(dampings), max(dampings)])
    period, damping = np.tile(tried, extremes.size), extremes.repeat(tried.size)
    during, after, swing = _displacements(motion, period, damping)
    if not during.all():
        return []
    peak = np.maximum(during, after)
    # A step drives an oscillator to twice its static displacement, and an offset is two steps.
    is_felt = 4 * abs(unrest.offset) * (period / (2 * np.pi)) ** 2 > _MOST_FROM_OFFSET * peak
    if unrest.is_cut or is_felt.any():
        mended = _displacements(unrest.at_rest(), period, damping)[:2].max(axis=0)
        changes = np.abs(peak / np.maximum(mended, 1e-6 * peak) - 1)
        most = _MOST_FROM_CUT if unrest.is_mostly_cut else _MOST_FROM_OFFSET
        if changes.max() > most:
            effect = (
                f"the spectrum from {period[changes > most].min():.3g} s, and by "
                f"{changes.max():.0%} at {period[changes.argmax()]:.3g} s"
            )
            return [unrest.caution(effect)]
    may_go_on = unrest.final_velocity and not unrest.is_settled
    unfinished = swing > (_MAY_STILL_GROW if may_go_on else _GOVERNS) * during
    unfinished |= bool(may_go_on) & unrest.ends_fast & (period >= _LONG)
    if unrest.last_level and unfinished.any() and not measured_only:
        finding = (
            f"ends while waves of {period[unfinished].min():.3g} s are still strong, so the "
            "spectrum from there on depends on where it was cut"
        )
        return [unrest.cut_caution(finding)]
    return []


def _a_few(periods: Floats, most: int) -> Floats:
    ordered = np.unique(periods)
    chosen = np.linspace(0, ordered.size - 1, min(ordered.size, most)).astype(np.int64)
    return np.asarray(ordered[chosen])


def _displacements(motion: Record, period: Floats, damping: Floats) -> Floats:
    """Three rows: the peak during the motion, the peak after it, and the amplitude at its end."""
    omega, found = 2 * np.pi / period, np.empty((3, period.size))
    for bank, _ in banks(omega, damping, motion.dt, substep_counts(omega, motion.dt)):
        peaks, (u, v) = bank.peaks(motion.values)
        after = free_vibration_peak(u, v, bank.pole)
        found[:, bank.members] = peaks[0], after, np.hypot(u, v / bank.omega)
    return found
