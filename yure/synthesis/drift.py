"""How a record's spectrum drifts, and the Goto-Kitaura model that is most like it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import optimize, special

from yure.progress import Progress, silent
from yure.record import Record
from yure.spectra.evolutionary import LocalWindows
from yure.synthesis.goto_kitaura import GAMMA_SHAPE, GotoKitaura
from yure.typing import Floats

Pattern = Literal["rising", "falling", "wandering", "steady"]

FEWEST_WINDOWS = 3

_SHARES = (0.1, 0.3, 0.5, 0.7, 0.9)
_QUIET = 0.01
_TREND, _SCATTER = math.log(1.3), 0.18
"""A steady process of ordinary bandwidth scatters by about 0.12 from window to window."""
_PREFERENCE_FOR_NO_DRIFT = 0.03


@dataclass(frozen=True)
class Drift:
    """`model` is like the record from `onset` seconds on.

    `misfit` is the RMS error of its frequency quantiles, over the record's median frequency.
    """

    pattern: Pattern
    model: GotoKitaura
    onset: float
    misfit: float


def drift(
    motions: Sequence[Record], windows: LocalWindows, progress: Progress = silent
) -> Drift | None:
    """For accelerations of one step and length. None if too few windows have any shaking."""
    centred = [each.derive(each.values - each.values.mean(), "") for each in motions]
    spectrum = windows.spectrum(centred, hann=True, progress=progress)
    weights = spectrum.area / (spectrum.area.max() or 1)
    if np.count_nonzero(loud := weights > _QUIET) < FEWEST_WINDOWS:
        return None
    times, weights = spectrum.times[loud], weights[loud]
    quantiles = 2 * np.pi * spectrum.quantiles(_SHARES)[:, loud]
    power = np.mean([each.values**2 for each in centred], axis=0)
    amplitude, peak_time, onset = _fit_envelope(power, motions[0].dt)
    (omega_s, omega_q, r, delta), misfit = _fit_frequencies(
        times - onset, quantiles, weights, windows.window
    )
    model = GotoKitaura(amplitude, omega_s, omega_q, r, delta, peak_time)
    return Drift(_pattern(times, quantiles[len(_SHARES) // 2], weights), model, onset, misfit)


def _pattern(times: Floats, median: Floats, weights: Floats) -> Pattern:
    """Goto and Kitaura judged by eye. This fits a line to the logarithm of the median frequency."""
    logs, root = np.log(median), np.sqrt(weights)
    slope, intercept = np.polyfit(times, logs, 1, w=np.sqrt(root))
    scatter = math.sqrt(np.average((logs - slope * times - intercept) ** 2, weights=root))
    # Over the span of the shaking, taken as that of an even spread with the same variance.
    change = slope * math.sqrt(
        12 * np.average((times - np.average(times, weights=root)) ** 2, weights=root)
    )
    if abs(change) > max(_TREND, 2.5 * scatter):
        return "rising" if change > 0 else "falling"
    return "wandering" if scatter > _SCATTER else "steady"


def _fit_envelope(power: Floats, dt: float) -> tuple[float, float | None, float]:
    """a, the peak time and the onset, from the growth of ∫a²dt. No peak time if it grows evenly."""
    duration = power.size * dt
    s = np.linspace(0, 1, 400)
    energy = np.interp(s * power.size, np.arange(power.size + 1), np.pad(power.cumsum(), (1, 0)))
    share = energy / energy[-1]

    def grown(onset: float, peak: float) -> Floats:
        # ψ² is a gamma density of shape 3 and scale t_p/2.
        return np.asarray(special.gammainc(3, 2 * np.maximum(s - onset, 0) / peak))

    def error(x: Floats) -> Floats:
        return np.asarray((curve := grown(*x)) / curve[-1] - share)

    early, late = np.interp([0.05, 0.75], share, s)
    start = [min(early / 2, 0.98), np.clip((late - early) / 1.5, 1e-4, 1)]
    best = optimize.least_squares(error, start, bounds=([0, 1e-5], [0.99, 10]))
    if np.sum((s - share) ** 2) <= 2 * best.cost:
        return math.sqrt(2 * power.mean()), None, 0.0
    onset, peak = best.x.round(7).tolist()
    psi_squared = math.e**2 / 4 * peak * grown(onset, peak)[-1]
    return math.sqrt(2 * power.mean() / psi_squared), peak * duration, onset * duration


def _fit_frequencies(
    times: Floats, quantiles: Floats, weights: Floats, window: float
) -> tuple[list[float], float]:
    """ω_s, ω_q, r and δ, by least squares on the quantiles of each window's spectrum."""
    times = np.maximum(times, 0)
    usual, span = np.average(quantiles[len(_SHARES) // 2], weights=weights), max(times[-1], window)
    about_mean = (special.gammaincinv(GAMMA_SHAPE, _SHARES)[:, None] - GAMMA_SHAPE) / math.sqrt(
        GAMMA_SHAPE
    )
    blur = 2 * math.pi / (math.sqrt(3) * window * usual)  # That of the Hann window.
    root = np.sqrt(weights / weights.sum() / len(_SHARES))

    def error(x: Floats) -> Floats:
        shift, scale, r, delta = x
        stretch = np.exp(r * times / span)
        mean = stretch * (shift + GAMMA_SHAPE * scale / 2) + delta * times / span
        spread = np.hypot(stretch * math.sqrt(GAMMA_SHAPE) * scale / 2, blur)
        model = mean + about_mean * spread
        # One record cannot tell r from δ well; unchecked, they grow to cancel each other.
        restraint = (
            _PREFERENCE_FOR_NO_DRIFT * x[2:] * min(1, 10 * np.std(quantiles[2] / usual - model[2]))
        )
        negative = np.minimum(model[0] - 0.1 * mean, 0) * np.sqrt(1 / times.size)
        return np.concatenate([((model - quantiles / usual) * root).ravel(), restraint, negative])

    best = optimize.least_squares(
        error, [0.2, 0.5, 0, 0], bounds=([0, 1e-3, -3, -5], [100, 100, 3, 5])
    )
    parameters = best.x.round(6) * [usual, usual, 1 / span, usual / span]
    return parameters.tolist(), float(np.linalg.norm(best.fun[: quantiles.size]))
