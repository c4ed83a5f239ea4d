"""Coherency averaged over the pairs in each range of distance."""

from dataclasses import dataclass

import numpy as np

from yure.arrays.coherency import ArraySpectra
from yure.arrays.models import Coherency
from yure.typing import Complexes, Floats

_USUAL_BINS = 6


@dataclass(frozen=True, eq=False)
class DistanceBin:
    """Each pair is turned so that the plane wave reaches its second station last."""

    shortest: float
    longest: float
    """The bin's edges, in m."""
    distances: Floats
    """Of its pairs."""
    lagged: Floats
    """The mean modulus, at each frequency."""
    scatter: Floats
    """Its standard deviation among the pairs."""
    plane_wave: Floats
    """The mean real part, once the plane wave's phase is taken out."""
    coherency: Complexes
    """The complex mean."""
    cross: Complexes
    delay: float
    """The plane wave's longest, among the pairs."""
    pair_coherency: Complexes
    """That pair's."""

    def mean_of(self, model: Coherency, hertz: Floats) -> Floats:
        """Over the pairs."""
        return np.asarray(model(self.distances[:, None], hertz).mean(axis=0))


def distance_bins(spectra: ArraySpectra, edges: Floats | None = None) -> list[DistanceBin]:
    """Those that hold a pair. A bin includes its lower edge, and the last its upper one too.

    Left out, the `edges` part the pairs' distances in even ratios.
    """
    found, distances = spectra.asked, spectra.layout.distances
    if edges is None:
        shortest = max(distances.min(), 1e-3 * distances.max())
        edges = np.geomspace(shortest, distances.max(), _USUAL_BINS + 1)
        edges[[0, -1]] = distances.min(), distances.max()
        if distances.max() < 1.1 * distances.min():
            edges = edges[[0, -1]]
    delays = spectra.layout.offsets @ spectra.wave.slowness
    coherency, cross = (
        np.where(delays[:, None] < 0, each.conj(), each) for each in (found.coherency, found.cross)
    )
    aligned = coherency * np.exp(2j * np.pi * np.outer(np.abs(delays), found.frequencies))
    # To a micrometre, so that rounding does not part pairs of one length at an edge.
    indices = np.searchsorted(edges.round(6), distances.round(6), "right") - 1
    indices[distances.round(6) == edges[-1].round(6)] = edges.size - 2
    return [
        DistanceBin(
            float(edges[index]),
            float(edges[index + 1]),
            distances[held],
            np.abs(coherency[held]).mean(axis=0),
            np.abs(coherency[held]).std(axis=0),
            aligned[held].real.mean(axis=0),
            coherency[held].mean(axis=0),
            cross[held].mean(axis=0),
            float(np.abs(delays[held]).max()),
            coherency[held][np.abs(delays[held]).argmax()],
        )
        for index in range(edges.size - 1)
        if (held := indices == index).any()
    ]
