"""From a time for each sample to one time step."""

import math
from typing import Any

import numpy as np

from yure.diagnostics import InputError
from yure.formats.intake import Intake
from yure.formats.numbers import require_count
from yure.record import SHORTEST_STEP, Record
from yure.typing import Floats

_ROUND_STEPS = (1, 2, 2.5, 4, 5, 10)
_GAP_IN_EVEN_STEPS = 1.75
_GAP_IN_UNEVEN_STEPS = 100


def tidy_step(dt: float, slack: float = 1e-7) -> float:
    """The step that was meant, if `dt` is within the fraction `slack` of a round one."""
    if not (math.isfinite(dt) and dt >= SHORTEST_STEP):
        return dt
    meant = [1 / max(round(1 / dt), 1), *(float(f"{dt:.{digits}g}") for digits in range(1, 13))]
    return next((step for step in meant if abs(step - dt) <= slack * dt), dt)


def even_step(times: Floats) -> float | None:
    """The step, if the times are even but for rounding; None if they are uneven. Refuses gaps."""
    if times.size < 2:
        raise InputError("A record needs at least two samples.")
    if np.abs(times).max() > 1e15:
        raise InputError(f"A time of {np.abs(times).max():g} s cannot be right.")
    steps = np.diff(times)
    usual = float(np.median(steps))
    # A digitiser may give one time twice; an even clock never does.
    stalls = (
        steps <= 0 if usual == 0 or np.mean(np.isclose(steps, usual, 0.05, 0)) > 0.9 else steps < 0
    )
    if stalls.any():
        index = int(stalls.argmax())
        raise InputError(
            f"Time does not advance at sample {index + 2}: "
            f"{times[index + 1]:g} follows {times[index]:g}."
        )
    dt = float(times[-1] - times[0]) / steps.size
    # Times that are printed with few digits, or held in single precision, wander by that much.
    allowed = max(0.01 * dt, min(max(_last_digit(times), 2e-7 * np.abs(times).max()), 0.4 * dt))
    if np.abs(times - times[0] - dt * np.arange(times.size)).max() <= allowed * 1.001:
        exact = np.ptp(steps) <= 1e-6 * dt
        return tidy_step(dt, 1e-9 if exact else allowed / (dt * steps.size))

    mostly_even = np.mean(np.abs(steps - usual) <= max(0.05 * usual, allowed * 1.001)) > 0.9
    if steps.max() > usual * (_GAP_IN_EVEN_STEPS if mostly_even else _GAP_IN_UNEVEN_STEPS):
        index = int(steps.argmax())
        raise InputError(
            f"There is a gap from {times[index]:.10g} to {times[index + 1]:.10g}, after sample "
            f"{index + 1}, where the usual step is {usual:g}. Fill it, or split the file there."
        )
    return None


def require_steps(times: Floats, dt: float, count: int | None = None) -> None:
    """Refuse a column of times that has not the step, or the length, which a header gives."""
    if count is not None:
        require_count(times, count)
    # Times may be printed with too few digits to show each step.
    allowed = max(0.51 * _last_digit(times), 0.25 * dt)
    astray = np.abs(times - times[0] - dt * np.arange(times.size)) > allowed
    if astray.any():
        index = int(astray.argmax())
        raise InputError(
            f"Sample {index + 1} is timed {times[index]:g} s, where the header's step of {dt:g} s "
            f"puts it at {times[0] + index * dt:g}. Is a row missing or repeated?"
        )


def record_from_pairs(
    times: Floats, values: Floats, unit: str, intake: Intake, **details: Any
) -> Record:
    """Unevenly spaced samples are joined by straight lines and read off at a round step."""
    dt, history = intake.hints.dt, []
    # Times may be printed with too few digits to show the step that the user knows.
    slack = 0.51 * _last_digit(times)
    if not (
        dt
        and times.size > 20
        and np.abs(times - times[0] - dt * np.arange(times.size)).max() <= slack < 5 * dt
    ):
        dt = even_step(times)
    if times[0] != 0:
        history.append(f"Time is counted from the first sample, at {times[0]:.12g} s in the file")
    if dt is None:
        steps = np.diff(times)
        usual = max(float(np.median(steps)) * 1.001, SHORTEST_STEP)
        decade = 10.0 ** math.floor(math.log10(usual))
        dt = tidy_step(max(decade * size for size in _ROUND_STEPS if decade * size <= usual))
        intake.expect(npts := int((times[-1] - times[0]) / dt + 1e-6) + 1)
        values = np.interp(times[0] + dt * np.arange(npts), times, values)
        history.append(
            f"Resampled by straight lines to {dt:g} s from {times.size} uneven samples, "
            f"{steps.min():.3g} to {steps.max():.3g} s apart"
        )
        intake.warn("resampled", f"{history[-1]}.")
    return Record.from_unit(values, intake.dt(dt), unit, history=tuple(history), **details)


def _last_digit(times: Floats) -> float:
    """The largest power of ten that the last times are all multiples of."""
    for decimals in range(10):
        scaled = times[-200:] * 10.0**decimals
        if np.abs(scaled - np.round(scaled)).max() < 1e-3:
            return 10.0**-decimals
    return 0.0
