"""Frequency-wavenumber spectra by delay and sum, and by Capon's method."""

import math
from collections.abc import Callable

import numpy as np

from yure.arrays.band import Band
from yure.compiled.kernel import (
    Matrix,
    MutableComplexMatrix,
    MutableVolume,
    Vector,
    kernel,
)
from yure.typing import Complexes, Floats

Power = Callable[[Floats, Floats, Floats, tuple[int, int]], Floats]
"""From the stations' coordinates on two axes, each window's first wavenumber, the steps and the
number of points: the spectrum by window, and along each axis."""


def beamforming(band: Band) -> Power:
    """The semblance: the beam's power over the stations' mean power. Each frequency of the band is
    steered to the same slowness."""
    vectors = band.balanced / np.sqrt(band.balanced_power * band.stations)[:, None, None]
    return _sum_of_beams(vectors, band.frequencies / band.centre)


def capon(band: Band, focusing: Complexes | None = None) -> Power:
    """1/(aᴴR⁻¹a), where R is the matrix of coherencies over the band.

    A wave's wavenumber grows across the band, so R would hold it as many waves, and peak at any of
    them. `focusing`, from `Band.focusing`, first brings them together.

    The fewer the band's frequencies for each station, the more of R is chance, and the more is
    added to its diagonal. With R⁻¹ = WᴴW the denominator is a sum of beams of the rows of W.
    """
    spectra = band.equalized if focusing is None else band.equalized * focusing
    loading = np.clip(0.2 * band.stations / band.frequencies.size, 0.01, 0.5)
    matrices = spectra.transpose(0, 2, 1) @ spectra.conj() + loading * np.eye(band.stations)
    rows = np.asarray(np.linalg.inv(np.linalg.cholesky(matrices)), dtype=np.complex128).conj()
    denominator = _sum_of_beams(rows, np.ones(band.stations))
    return lambda *grid: 1 / denominator(*grid)


def _sum_of_beams(vectors: Complexes, stretches: Floats) -> Power:
    """Σ |Σ v·exp(is·k·r)|² over a window's `vectors`, each with its own stretch s."""
    rows = np.ascontiguousarray(vectors).reshape(-1, vectors.shape[2])

    def power(places: Floats, corners: Floats, steps: Floats, counts: tuple[int, int]) -> Floats:
        sums = np.zeros((len(vectors), *counts))
        _add_beams(rows, stretches, places, corners, steps, sums)
        return sums

    return power


@kernel
def _add_beams(
    vectors: MutableComplexMatrix,
    stretches: Vector,
    places: Matrix,
    corners: Matrix,
    steps: Vector,
    sums: MutableVolume,
) -> None:
    """exp(ik·r) is a factor for the row times one for the column, and each is a geometric series:
    so there are no sines in the loops over the grid, and no table of the grid's size."""
    windows, rows, columns = sums.shape
    stations = places.shape[0]
    cosines, sines = np.empty((stations, columns)), np.empty((stations, columns))
    real, imaginary = np.empty(columns), np.empty(columns)
    weights, advances = np.empty(stations, np.complex128), np.empty(stations, np.complex128)
    for m in range(stretches.size):
        for s in range(stations):
            turn = stretches[m] * steps[0] * places[s, 0]
            advances[s] = complex(math.cos(turn), math.sin(turn))
            turn = stretches[m] * steps[1] * places[s, 1]
            factor, phase = complex(math.cos(turn), math.sin(turn)), 1 + 0j
            for j in range(columns):
                cosines[s, j], sines[s, j] = phase.real, phase.imag
                phase *= factor
        for w in range(windows):
            for s in range(stations):
                turn = stretches[m] * (corners[w, 0] * places[s, 0] + corners[w, 1] * places[s, 1])
                phase = complex(math.cos(turn), math.sin(turn))
                weights[s] = vectors[w * stretches.size + m, s] * phase
            for i in range(rows):
                for j in range(columns):
                    real[j] = imaginary[j] = 0.0
                for s in range(stations):
                    a, b = weights[s].real, weights[s].imag
                    weights[s] *= advances[s]
                    for j in range(columns):
                        real[j] += a * cosines[s, j] - b * sines[s, j]
                        imaginary[j] += a * sines[s, j] + b * cosines[s, j]
                for j in range(columns):
                    sums[w, i, j] += real[j] * real[j] + imaginary[j] * imaginary[j]
