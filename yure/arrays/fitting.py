"""Harada's model, fitted to an array's spectra."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, optimize

from yure.arrays.coherency import ArraySpectra
from yure.arrays.layout import SAME_PLACE
from yure.arrays.models import Harada, HaradaSpectrum
from yure.diagnostics import Caution
from yure.typing import Floats
from yure.units import Quantity

DERIVATIVES_PAST_VELOCITY: dict[Quantity, int] = {
    "acceleration": 1,
    "velocity": 0,
    "displacement": -1,
}

_EXPONENTS = {"a": (0.05, 2.0), "b": (0.0, 4.0)}
"""Past a = 2 no field has such a coherency."""
_LEAST_RANGE = 1.5
"""Of distance or frequency, for its exponent to be fitted."""
_POOR_SPECTRUM_ABOVE = 0.35
_POOR_COHERENCY_ABOVE = 0.1


@dataclass(frozen=True)
class HaradaFit:
    spectrum: HaradaSpectrum | None
    """None for counts."""
    coherency: Harada
    spectrum_misfit: float | None
    """The RMS difference of the smoothed velocity spectra, over the RMS of the measured one."""
    coherency_misfit: float
    """The RMS difference of squared coherency, beyond the estimate's own scatter."""
    cautions: tuple[Caution, ...]


def fit_harada(spectra: ArraySpectra, quantity: Quantity) -> HaradaFit:
    coherency, misfit, cautions = _fit_coherency(spectra)
    if quantity == "counts":
        message = "Counts have no S0. Give them a unit to have the spectrum fitted too."
        return HaradaFit(None, coherency, None, misfit, (*cautions, Caution("no-unit", message)))
    hertz = spectra.band_frequencies
    velocity = spectra.band_power / (2 * np.pi * hertz) ** (2 * DERIVATIVES_PAST_VELOCITY[quantity])
    spectrum, apart = _fit_spectrum(hertz, velocity)
    if not hertz[0] <= (peak := spectrum.omega_g / (2 * math.pi)) <= hertz[-1]:
        cautions.append(
            Caution(
                "poor-fit",
                f"The fitted spectrum peaks at {peak:.3g} Hz, outside the band of {hertz[0]:.3g} "
                f"to {hertz[-1]:.3g} Hz, so its strength is a guess. Widen the band.",
            )
        )
    elif apart > _POOR_SPECTRUM_ABOVE:
        cautions.append(
            Caution(
                "poor-fit",
                f"Harada's spectrum misses the measured one by {apart:.0%}. To generate motions, "
                "give the measured spectrum as a table.",
            )
        )
    elif quantity == "acceleration":
        kept = spectrum.velocity(hertz) @ (2 * np.pi * hertz) ** 2 / spectra.band_power.sum()
        if kept < 0.6:
            cautions.append(
                Caution(
                    "poor-fit",
                    f"Harada's spectrum fits the velocity, but has only {kept:.0%} of the "
                    "acceleration's power. To generate motions, give the measured one as a table.",
                )
            )
    return HaradaFit(spectrum, coherency, apart, misfit, tuple(cautions))


def _fit_spectrum(hertz: Floats, velocity: Floats) -> tuple[HaradaSpectrum, float]:
    """Least squares on the unsmoothed power, which smoothing would flatten."""
    scale = float(velocity.max()) or 1.0
    observed = velocity / scale

    def best(log_omega: float) -> tuple[float, Floats]:
        shape = HaradaSpectrum(1.0, math.exp(log_omega)).velocity(hertz)
        s0 = float(shape @ observed / (shape @ shape))
        return s0, observed - s0 * shape

    def misfit(log_omega: float) -> float:
        return float(np.linalg.norm(best(log_omega)[1]))

    trials = np.log(2 * np.pi * np.geomspace(hertz[0] / 3, 3 * hertz[-1], 60))
    nearest = int(np.argmin([misfit(each) for each in trials]))
    bounds = trials[max(nearest - 1, 0)], trials[min(nearest + 1, trials.size - 1)]
    log_omega = float(optimize.minimize_scalar(misfit, bounds=bounds, method="bounded").x)
    s0, residual = best(log_omega)
    # Smoothed over half the peak's frequency, so that one event's scatter is not read as misfit.
    width = max(round(0.5 * math.exp(log_omega) / (2 * math.pi) / (hertz[1] - hertz[0])), 1)
    apart, size = (
        np.linalg.norm(ndimage.uniform_filter1d(each, width)) for each in (residual, observed)
    )
    return HaradaSpectrum(s0 * scale, math.exp(log_omega)), float(apart / (size or 1))


def _fit_coherency(spectra: ArraySpectra) -> tuple[Harada, float, list[Caution]]:
    """The model is compared as the estimator would read it, so its noise floor biases nothing."""
    apart, floor = spectra.layout.distances > SAME_PLACE, spectra.floor
    observed = np.abs(spectra.in_band.coherency[apart]) ** 2
    logs = {
        "a": np.log(spectra.layout.distances[apart])[:, None],
        "b": np.log(2 * np.pi * spectra.in_band.frequencies)[None, :],
    }
    usual = {"a": Harada.a, "b": Harada.b}
    free = [name for name, values in logs.items() if np.ptp(values) >= math.log(_LEAST_RANGE)]

    def exponents(unknowns: Floats) -> dict[str, float]:
        return usual | dict(zip(free, unknowns[1:].tolist(), strict=True))

    def expected(unknowns: Floats) -> Floats:
        """The first unknown is the logarithm of the loss at the mean distance and frequency."""
        powers = exponents(unknowns)
        loss = unknowns[0] + sum(powers[name] * (each - each.mean()) for name, each in logs.items())
        return floor.expected_square(np.exp(-np.exp(loss)))

    def residuals(unknowns: Floats) -> Floats:
        """In units of the mean loss, or the solver would stop at once near a coherency of 1."""
        return np.asarray((expected(unknowns) - observed).ravel() / max(1 - observed.mean(), 1e-8))

    start = [math.log(-0.5 * math.log(np.clip(observed.mean(), 1e-3, 1 - 1e-8)))]
    lower, upper = np.transpose([(-20.0, 5.0), *(_EXPONENTS[name] for name in free)])
    initial = np.array(start + [usual[name] for name in free])
    unknowns = optimize.least_squares(residuals, initial, bounds=(lower, upper)).x
    powers, modelled = exponents(unknowns), expected(unknowns)
    alpha = math.exp(sum(powers[name] * each.mean() for name, each in logs.items()) - unknowns[0])
    scatter = 2 * modelled * (1 - modelled) ** 2 / floor.averages
    misfit = math.sqrt(max(np.mean((modelled - observed) ** 2 - scatter), 0))

    cautions = [
        Caution(
            "exponent-held",
            f"The {'distances' if name == 'a' else 'frequencies'} span too little to fit {name}, "
            f"so it keeps SMART-1's value, {usual[name]:g}.",
        )
        for name in logs
        if name not in free
    ]
    if observed.mean() < 1.5 / floor.averages:
        message = "The coherency is at the noise floor, so the fit of a, b and alpha means nothing."
        cautions.append(Caution("at-noise-floor", message))
    elif misfit > _POOR_COHERENCY_ABOVE:
        message = f"Harada's coherency misses the measured one by {misfit:.2f} RMS, in its square."
        cautions.append(Caution("poor-fit", message))
    return Harada(powers["a"], powers["b"], alpha), misfit, cautions
