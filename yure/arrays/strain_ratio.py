"""Phase velocity from the ratio of velocity to the mean strain between two stations.

For a plane wave, strain along a pair is velocity over the apparent velocity along it. The mean
strain is (u₂ − u₁)/d, and the velocity is the geometric mean of the two amplitudes.
"""

import numpy as np
from numpy.typing import NDArray

from yure.arrays.band import Band
from yure.arrays.layout import SAME_PLACE, Layout, lengths
from yure.arrays.windows import power_of, ratio
from yure.typing import Complexes, Floats

_LARGEST_PHASE = 0.75 * np.pi
"""Of a pair that is used. The ratio stops growing at π, which is half a wavelength."""


def strain_over_velocity(band: Band, layout: Layout) -> Floats:
    """In s/m, by window and pair. Zero for a pair in one place."""
    distances = np.where(layout.distances > SAME_PLACE, layout.distances, 0)
    scales = 2 * np.pi * np.outer(band.true_frequency, distances)
    return ratio(_difference_ratios(band, layout), scales)


def wavenumbers(band: Band, layout: Layout) -> tuple[Floats, Floats]:
    """Each window's, north and east; and the share of the pairs' differences that it leaves over.

    A pair's ratio is 2·sin(φ/2) for a phase φ between its stations, and the sign of φ is that of
    their cross spectrum. One wavenumber is fitted to the shortest pairs, and then again to all that
    are short enough for it.
    """
    first, second = layout.pairs
    offsets = layout.offsets @ layout.span.T
    signs = -np.sign(_matrices(band.spectra)[:, first, second].imag)
    phases = signs * 2 * np.arcsin(np.minimum(_difference_ratios(band, layout) / 2, 1))
    shortest = np.tile(_shortest_spanning(layout), (len(phases), 1))
    # Noise adds to a small difference and hardly to a large one, so those count for more.
    weights = np.abs(phases) + 0.1 * np.abs(phases).max(axis=1, keepdims=True) + 1e-9

    def fitted(used: NDArray[np.bool_]) -> Floats:
        scales = used * weights
        inverses = np.linalg.pinv(offsets * scales[..., None])
        return np.asarray((inverses @ (phases * scales)[..., None])[..., 0] @ layout.span)

    used = shortest | (np.outer(lengths(fitted(shortest)), layout.distances) <= _LARGEST_PHASE)
    found = fitted(used)
    slowness = found / (2 * np.pi * band.mean_frequency[:, None])
    left = _difference_power(band.steered(band.spectra, layout, slowness), layout)
    whole = _difference_power(band.spectra, layout)
    # An alias can explain the few pairs that were used, but not the others.
    shares = [ratio((left * pairs).sum(axis=1), (whole * pairs).sum(axis=1)) for pairs in (used, 1)]
    return found, np.maximum(*shares)


def _difference_ratios(band: Band, layout: Layout) -> Floats:
    """|u₂ − u₁|/√|u₁u₂| by window and pair, which is ω·d·strain/velocity whatever u measures."""
    first, second = layout.pairs
    levels = band.levels[:, first] * band.levels[:, second]
    return np.sqrt(ratio(_difference_power(band.spectra, layout), levels))


def _matrices(spectra: Complexes) -> Complexes:
    return np.asarray(spectra.conj().transpose(0, 2, 1) @ spectra)


def _difference_power(spectra: Complexes, layout: Layout) -> Floats:
    (first, second), own = layout.pairs, power_of(spectra).sum(axis=1)
    cross = _matrices(spectra)[:, first, second].real
    return np.asarray(np.maximum(own[:, first] + own[:, second] - 2 * cross, 0))


def _shortest_spanning(layout: Layout) -> NDArray[np.bool_]:
    """The fewest of the shortest pairs that point in enough directions."""
    offsets = layout.offsets @ layout.span.T / layout.spreads[: len(layout.span)]
    apart = layout.distances > SAME_PLACE
    for longest in np.unique(layout.distances[apart]):
        chosen = apart & (layout.distances <= longest * 1.001)
        sizes = np.linalg.svd(offsets[chosen], compute_uv=False)
        if sizes.size == offsets.shape[1] and sizes[-1] > 0.2 * sizes[0]:
            return np.asarray(chosen)
    return apart
