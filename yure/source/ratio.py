"""N and C from the spectral ratio of a large and a small event at the same stations.

The equations follow from two ω⁻² spectra. As Miyake, Iwata and Irikura's exact procedure, they
are from memory and unconfirmed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from scipy import optimize

from yure.diagnostics import Caution, InputError
from yure.record import Record
from yure.signal.windows import Taper
from yure.spectra.fourier import band_amplitudes, combined, fourier_spectrum
from yure.typing import Floats

Corners = Literal["brune", "boatwright"]

FEWEST_BINS = 6

_TAPER, _LONGEST_TAPER = 0.05, 1.0
"""A share of the window, and seconds. A window often starts just before its S wave."""
_LEAST_SCATTER = 0.15
"""In natural logarithms. A bin whose few stations agree by chance must not outweigh the rest."""
_LARGEST_PATH_CORRECTION = 50.0
"""In natural logarithms. No record holds a wave that was weakened so much more than another."""


@dataclass(frozen=True)
class Path:
    """Spreading as 1/R, and Q = `q0`·f^`q_exponent` at shear velocity `vs`."""

    vs: float = 3500.0
    q0: float = 180.0
    q_exponent: float = 0.45

    def log_loss(self, distance: float, hertz: Floats) -> Floats:
        return np.asarray(
            math.log(distance)
            + np.pi * hertz ** (1 - self.q_exponent) * distance / (self.q0 * self.vs)
        )

    def log_correction(self, distances: tuple[float, float], hertz: Floats) -> Floats:
        """To the ratio of two events at those distances, the large one's first."""
        logs = self.log_loss(distances[0], hertz) - self.log_loss(distances[1], hertz)
        if (worst := np.abs(logs).max()) > _LARGEST_PATH_CORRECTION:
            raise InputError(
                f"The two paths differ in loss by a factor of 10^{worst / math.log(10):.0f}. Check "
                "the distances, vs and q0, or end the band lower."
            )
        return logs


@dataclass(frozen=True)
class Pair:
    """The components of both events at one station, cut to their windows.

    `noise` is a quiet stretch of the small record. `distances` are the large and the small one's.
    """

    large: Sequence[Record]
    small: Sequence[Record]
    noise: Sequence[Record] = ()
    distances: tuple[float, float] | None = None


@dataclass(frozen=True)
class OmegaSquare:
    """(M₀/m₀)·[(1 + (f/`small_corner`)^2γ)/(1 + (f/`large_corner`)^2γ)]^(1/γ).

    γ is 1 for Brune's corners and 2 for Boatwright's sharper ones. The plateaus are the same.
    """

    moment_ratio: float
    large_corner: float
    small_corner: float
    corners: Corners = "brune"

    def __call__(self, hertz: Floats) -> Floats:
        gamma = 1 if self.corners == "brune" else 2
        small, large = (
            1 + (hertz / f) ** (2 * gamma) for f in (self.small_corner, self.large_corner)
        )
        return np.asarray(self.moment_ratio * (small / large) ** (1 / gamma))

    @property
    def n(self) -> int:
        return max(round(self.small_corner / self.large_corner), 1)

    @property
    def stress_ratio(self) -> float:
        """C, for the rounded N, so that the moment is kept."""
        return self.moment_ratio / self.n**3


@dataclass(frozen=True)
class SourceRatio:
    """Over the bins that some station could use. `log_ratios` has a row a pair, NaN where noisy."""

    frequencies: Floats
    log_ratios: Floats
    observed: Floats
    scatter: Floats
    model: OmegaSquare
    misfit: float
    cautions: tuple[Caution, ...]


def source_ratio(
    pairs: Sequence[Pair],
    edges: Floats,
    path: Path | None = None,
    signal_to_noise: float = 3.0,
    moment_ratio: float | None = None,
    corners: Corners | None = None,
) -> SourceRatio:
    """In the bins between `edges`, in Hz. A known `moment_ratio` is held, not fitted. Without
    `corners`, both shapes are fitted and the nearer is kept."""
    hertz = np.sqrt(edges[1:] * edges[:-1])
    logs = np.array(
        [_log_ratio(pair, edges, hertz, path or Path(), signal_to_noise) for pair in pairs]
    )
    usable = np.isfinite(logs).any(axis=0)
    if usable.sum() < FEWEST_BINS:
        raise InputError(
            f"Only {usable.sum()} frequency bins have signal in both records, and a fit needs "
            f"{FEWEST_BINS}. Check the windows, or lower signal_to_noise."
        )
    hertz, logs = hertz[usable], logs[:, usable]
    mean, scatter, counts = (
        np.nanmean(logs, axis=0),
        np.nanstd(logs, axis=0),
        np.isfinite(logs).sum(axis=0),
    )
    # Under three stations say nothing of a bin's scatter, so such a bin gets the usual one.
    usual = np.median(scatter[counts > 2]) if (counts > 2).any() else 0
    weights = np.sqrt(counts) / np.maximum(np.where(counts > 2, scatter, usual), _LEAST_SCATTER)
    fits = [
        _fit(hertz, mean, weights / weights.max(), moment_ratio, shape)
        for shape in ([corners] if corners else get_args(Corners))
    ]
    model, _ = min(fits, key=lambda fit: fit[1])
    misfit = float(np.sqrt(np.mean((np.log(model(hertz)) - mean) ** 2)))
    cautions = _cautions(model, hertz, misfit, moment_ratio is not None)
    for number, pair in enumerate(pairs, start=1):
        if any(map(_is_cut, (*pair.large, *pair.small))):
            message = (
                f"Pair {number}: a window starts or ends in strong shaking, which distorts the "
                "low frequencies. Widen it."
            )
            cautions += (Caution("window-cuts-signal", message),)
    return SourceRatio(hertz, logs, np.exp(mean), scatter, model, misfit, cautions)


def _taper(record: Record) -> float:
    return min(_TAPER, _LONGEST_TAPER / (record.npts * record.dt))


def _is_cut(record: Record) -> bool:
    """Whether the taper takes a part of the shaking, which would leak into the low frequencies."""
    energy = (record.values - record.values.mean()) ** 2
    return bool(energy @ Taper(_taper(record)).window(record.shape) ** 2 < 0.98 * energy.sum())


def _log_ratio(
    pair: Pair, edges: Floats, hertz: Floats, path: Path, signal_to_noise: float
) -> Floats:
    def amplitude(components: Sequence[Record]) -> Floats:
        return combined(
            [band_amplitudes(fourier_spectrum(each, _taper(each)), edges) for each in components],
            "vector-sum",
        )

    large, small = amplitude(pair.large), amplitude(pair.small)
    floor = np.zeros(hertz.size)
    if pair.noise:  # The amplitude of noise grows as the root of the window's length.
        floor = (
            signal_to_noise
            * amplitude(pair.noise)
            * math.sqrt(pair.small[0].npts / pair.noise[0].npts)
        )
    usable = (large > 0) & (small > floor)
    logs = np.log(large, out=np.full(hertz.size, np.nan), where=usable)
    logs[usable] -= np.log(small[usable])
    if pair.distances:
        logs += path.log_correction(pair.distances, hertz)
    return np.asarray(logs)


def _fit(
    hertz: Floats, logs: Floats, weights: Floats, moment_ratio: float | None, corners: Corners
) -> tuple[OmegaSquare, float]:
    """The best model, and its cost."""

    def model_at(log_corners: Floats) -> OmegaSquare:
        large, small = np.exp(np.sort(log_corners)).tolist()
        shape = OmegaSquare(1, large, small, corners)
        level = float(np.average(logs - np.log(shape(hertz)), weights=weights**2))
        return replace(shape, moment_ratio=moment_ratio or math.exp(min(level, 200)))

    def error(log_corners: Floats) -> Floats:
        return np.asarray((logs - np.log(model_at(log_corners)(hertz))) * weights)

    # The surface has long flat valleys, so a coarse search comes first.
    low, high = np.log(hertz[0] / 30), np.log(hertz[-1] * 5)
    grid = np.linspace(low, high, 22)[1:-1]
    start = min(
        (np.array([a, b]) for a in grid for b in grid if a < b),
        key=lambda each: float(np.sum(error(each) ** 2)),
    )
    # Interference between parts of a fault digs holes in a spectrum; a soft loss lets them be.
    best = optimize.least_squares(
        error, start, bounds=(low, high), loss="soft_l1", f_scale=_LEAST_SCATTER
    )
    return model_at(best.x), float(best.cost)


def _cautions(
    model: OmegaSquare, hertz: Floats, misfit: float, moment_known: bool
) -> tuple[Caution, ...]:
    cautions, band = [], f"The usable band, {hertz[0]:.2g} to {hertz[-1]:.2g} Hz, does not show the"
    if model.large_corner < 1.5 * hertz[0] and not moment_known:
        message = f"{band} low-frequency plateau, so N and C are guesses. Give moment_ratio."
        cautions.append(Caution("corner-outside-band", message))
    if model.small_corner > hertz[-1] / 1.5:
        cautions.append(
            Caution(
                "corner-outside-band", f"{band} high-frequency plateau, so N and C are guesses."
            )
        )
    if model.moment_ratio < 1:
        message = "The large event is the weaker at low frequency: are the two swapped?"
        cautions.append(Caution("events-swapped", message))
    if misfit > math.log(2):
        message = (
            f"The ratio strays from the ω⁻² model by a factor of {math.exp(misfit):.2g} on average."
        )
        cautions.append(Caution("poor-fit", message))
    return tuple(cautions)
