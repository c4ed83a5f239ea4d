"""Damping at small strain, where the loops are too thin to give any."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eigh_tridiagonal
from scipy.optimize import nnls

from yure.site.analysis import Analysis
from yure.site.profile import Profile
from yure.typing import Complexes, Floats

_MECHANISMS_A_DECADE = 1.5
_OVERHANG = 1.5
"""Of the outer mechanisms beyond the ends of the band."""


@dataclass(frozen=True)
class Damping:
    """Three ways to damp, of which an analysis uses one. All but `rates` has a row for each layer.

    Relaxation: the soil feels the strain times relaxed + Σ weight·iω/(rate + iω). As it acts before
    the soil, it adds the same damping however far that has softened.
    Stiffness-proportional: a dashpot beside the soil adds the stress iω·viscous_time·G₀·strain.
    Modal: `modal` is the damping to give to `modal_viscosity`.
    """

    rates: Floats
    relaxed: Floats
    weights: Floats
    viscous_time: Floats
    modal: Floats

    @staticmethod
    def of(analysis: Analysis) -> "Damping":
        settings, damping = analysis.nonlinear, analysis.small_strain_damping[:-1]
        first_mode, zeros = 1 / analysis.mesh.site_period, np.zeros(damping.size)
        reference = settings.damping_frequency or first_mode
        none = Damping(np.empty(0), zeros + 1, np.empty((damping.size, 0)), zeros, zeros)
        match settings.viscous_damping:
            case "modal":
                return replace(none, modal=damping)
            case "stiffness-proportional":
                return replace(none, viscous_time=damping / (np.pi * reference))
            case "relaxation":
                # Strong shaking lowers the first mode, and makes frequencies that the input lacks.
                lowest = min(0.1, first_mode / 4, reference)
                highest = max(4 * settings.mesh_frequency, reference)
                rates, weights = _mechanisms(damping, lowest, highest)
                relaxed = 1 / (1 + weights @ _responses(np.array([reference]), rates)[0].real)
                return replace(
                    none, rates=rates, relaxed=relaxed, weights=weights * relaxed[:, None]
                )

    @property
    def sudden(self) -> Floats:
        """The strain felt over the true strain, at infinite frequency."""
        return np.asarray(self.relaxed + self.weights.sum(axis=1))


def lumped_masses(mesh: Profile) -> Floats:
    """At the top of every layer, in kg/m²: half of the soil layer on either side."""
    return np.convolve(mesh.densities[:-1] * np.diff(mesh.tops), [0.5, 0.5])


def modal_viscosity(mesh: Profile, damping: Floats) -> Floats:
    """Row j has the stress in every layer for a unit rate of strain in layer j.

    As in Phillips and Hashash (2009), it is built from the modes of the column on a fixed base.
    Each mode gets the damping of the layers, weighted by their shares of its strain energy.
    """
    if not damping.any():
        return np.empty((0, damping.size))
    thickness, lightness = np.diff(mesh.tops), 1 / lumped_masses(mesh)
    lightness[-1] = 0
    root = np.sqrt(mesh.moduli[:-1] / thickness)
    squares, shapes = eigh_tridiagonal(
        root**2 * (lightness[:-1] + lightness[1:]), -root[:-1] * root[1:] * lightness[1:-1]
    )
    shapes *= np.outer(root, np.sqrt(2 * (damping @ shapes**2) / np.sqrt(squares)))
    return np.asarray(thickness[:, None] * (shapes @ shapes.T))


def _mechanisms(damping: Floats, lowest: float, highest: float) -> tuple[Floats, Floats]:
    """Rates, and each layer's weights, that hold its damping level from `lowest` to `highest` Hz.

    The fit is Emmerich and Korn's (1987).
    """
    count = math.ceil(_MECHANISMS_A_DECADE * math.log10(highest / lowest)) + 2
    rates = 2 * np.pi * np.geomspace(lowest / _OVERHANG, highest * _OVERHANG, count)
    band = _responses(np.geomspace(lowest, highest, 8 * count), rates)
    distinct, which = np.unique(damping, return_inverse=True)
    fits = [nnls(band.imag - 2 * h * band.real, np.full(len(band), 2 * h))[0] for h in distinct]
    return rates, np.array(fits)[which]


def _responses(hertz: Floats, rates: Floats) -> Complexes:
    i_omega = 2j * np.pi * hertz[:, None]
    return np.asarray(i_omega / (rates + i_omega))
