"""The equivalent-linear method with properties that follow the strain spectrum.

At each frequency the curves are read at the peak strain times the strain's Fourier amplitude over
its largest, as in Strata. High frequencies strain the soil little, so they are damped little.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from yure.progress import Progress, stage
from yure.site.analysis import SURFACE
from yure.site.curves import Curves, Tabulated, sampled
from yure.site.equivalent_linear import EquivalentLinear, Pass
from yure.site.histories import Histories, SpreadHistories
from yure.site.spectral_waves import SpectralColumn
from yure.site.waves import Column, Solution, complex_modulus
from yure.typing import Floats

_STARTING_TOLERANCE = 0.02
_TABLE_STRAINS = np.geomspace(1e-9, 10, 641)
"""Close enough that straight lines between them miss a formula by less than 2 in 10,000."""


class FrequencyDependent(EquivalentLinear):
    """Strains and properties have one more axis, for frequency."""

    def solve(self, progress: Progress) -> tuple[Pass, Histories]:
        """The equivalent-linear solution is the start, and settles the padding."""
        roughly = replace(self.analysis, tolerance=_STARTING_TOLERANCE)
        start = EquivalentLinear(roughly, self.excitation)
        strain = start.solve(stage(progress, 0, 0.1))[0].effective_strain
        self.excitation = start.excitation
        properties = self.properties(np.outer(strain, np.ones(self.excitation.spectrum.size)))
        solved = self.iterate(properties, stage(progress, 0.1, 1))
        return solved, self.histories(solved)

    def column(self, properties: Floats) -> Column:
        mesh, (modulus_ratio, damping) = self.analysis.mesh, properties
        form, omega = self.analysis.complex_modulus, self.excitation.frequencies.omega
        moduli = complex_modulus(mesh.moduli[:, None] * modulus_ratio, damping, form)
        return SpectralColumn(mesh.tops, mesh.densities, moduli[:, -1], omega, moduli)

    def strains(self, waves: Solution, progress: Progress) -> tuple[Floats, Floats]:
        middles = self.analysis.mesh.middles
        batches = list(waves.strains(middles))
        peak = self.excitation.peaks(iter(batches), middles.size, progress)
        shape = np.concatenate([np.abs(rows) for rows in batches])
        shape /= np.maximum(shape.max(axis=1, keepdims=True), 1e-300)
        if self.analysis.strain_spectrum == "smooth":
            shape = np.array([smooth_shape(row) for row in shape])
        return peak, peak[:, None] * shape

    def properties(self, strain: Floats) -> Floats:
        layers = self.analysis.mesh.layers
        properties = np.ones((2, len(layers), strain.shape[1]))
        properties[1] = self.analysis.small_strain_damping[:, None]
        for index, row in enumerate(strain):
            if curves := layers[index].curves:
                logarithm = np.log(np.maximum(row, 1e-300))
                properties[:, index] = [np.interp(logarithm, *xy) for xy in self._tables[curves]]
        return properties

    def soil_state(self, solved: Pass, progress: Progress) -> tuple[Floats, Floats, Floats]:
        """The curves' values at the peak strain; and the stress, from each frequency's modulus."""
        mesh = self.analysis.mesh
        strains = np.concatenate([*self.excitation.waves(solved.column).strains(mesh.middles)])
        stresses = strains * mesh.moduli[:-1, None] * solved.compatible[0, :-1]
        stress = self.excitation.peaks(iter(stresses[:, None]), len(stresses), progress)
        modulus_ratio, damping = super().properties(solved.peak_strain)[:, :-1]
        return modulus_ratio, damping, stress

    def histories(self, solved: Pass) -> Histories:
        return SpreadHistories.of(self.excitation, solved.column, (SURFACE, *self.analysis.outputs))

    @cached_property
    def _tables(self) -> dict[Curves, list[tuple[Floats, Floats]]]:
        soil = self.analysis.mesh.soil
        return {each: _table(each) for each in {layer.curves for layer in soil if layer.curves}}


def smooth_shape(amplitude: Floats) -> Floats:
    """Kausel and Assimaki's (2002) exp(−αx)/x^β, where x is frequency over the mean frequency.

    It is fitted above the mean frequency, to the amplitude over its average below. As in pyStrata
    it is then used at all frequencies, and capped at 1. `amplitude` is evenly spaced from 0 Hz.
    """
    if not amplitude[1:].any():
        return np.ones(amplitude.size)
    bins = np.arange(amplitude.size)
    mean_bin = np.trapezoid(bins * amplitude) / np.trapezoid(amplitude)
    x, below = np.maximum(bins / mean_bin, 1e-300), bins < mean_bin
    average = np.trapezoid(amplitude[below]) / mean_bin or amplitude[0]
    terms, fitted = -np.stack([x, np.log(x)], axis=1), ~below & (amplitude > 0)
    alpha_beta = np.linalg.lstsq(terms[fitted], np.log(amplitude[fitted] / average))[0]
    return np.asarray(np.exp(np.minimum(terms @ alpha_beta, 0)))


def _table(curves: Curves) -> list[tuple[Floats, Floats]]:
    """The modulus ratio and the damping, each against the logarithm of strain."""
    if isinstance(curves, Tabulated):
        return [
            (np.log(curves.modulus_strain), np.array(curves.modulus_ratio)),
            (np.log(curves.damping_strain), np.array(curves.damping)),
        ]
    return [(np.log(_TABLE_STRAINS), row) for row in sampled(curves, _TABLE_STRAINS)]
