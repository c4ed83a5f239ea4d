"""How far the grid distorts a plane wave on its way up, in the accelerations that it brings.

A record has little of its velocity at high frequencies, and much of its acceleration. So it can
pass for resolved while its peak acceleration and its spectrum at short periods are far out.
"""

from collections.abc import Sequence

import numpy as np

from yure.diagnostics import Caution
from yure.fdm.fitting import Fitting
from yure.fdm.sources import Source
from yure.fdm.stencil import REACH, VZ
from yure.fdm.time_functions import Sampled

_MOST_FOR_A_RECORD, _MOST_FOR_A_PULSE = 0.03, 0.15
"""Of the distortion. Under the first, the response spectra of real records were within 5%."""


def rising_cautions(fitting: Fitting, sources: Sequence[Source]) -> list[Caution]:
    for source in sources:
        is_sampled = isinstance(source.time_function, Sampled)
        most = _MOST_FOR_A_RECORD if is_sampled else _MOST_FOR_A_PULSE
        if source.sheet and (misfit := _distortion(fitting, source)) > most:
            spacing = fitting.plain.medium.grid.spacing * (most / misfit / 2) ** 0.5
            message = (
                "The grid distorts the plane wave's highest frequencies, and may change its "
                f"acceleration, and spectra at short periods, by {misfit:.0%}. Use a spacing of "
                f"about {spacing:.2g} m, or give the source a high_cut."
            )
            return [Caution("under-resolved", message)]
    return []


def _distortion(fitting: Fitting, source: Source) -> float:
    """The root mean square error in phase, up to 1, weighted by the energy of acceleration.

    A cell of thickness w delays a wave of wavenumber k too much, by a phase of

        k·w·((3/640)·(k·w)⁴ − (ω·dt)²/24)

    This is summed up the softest column. The wave crosses it 1/(1 − r·A²) times, where r is the
    reflection at its bottom and A what one crossing leaves.
    """
    material = fitting.material
    medium, column = material.medium, material.medium.grid.column
    depths, cells = column.depths[1][REACH:], column.weights[1][REACH:]
    crossed = depths < source.points[0, 2]
    bottoms = np.maximum.accumulate(medium.extents[1])
    which, cells = np.searchsorted(bottoms, depths[crossed]), cells[crossed]
    density, is_shear = medium.profile.densities, VZ not in source.sizes
    speeds = np.sqrt(material.moduli[0][is_shear] / density)[which]
    dampings = np.array([each.small_strain_damping for each in medium.profile.layers])[which]
    dampings *= (material.attenuation is not None) * (1 if is_shear else 0.5)
    times, impedances = cells / speeds, density[which] * speeds
    reflection = (impedances[-1] - impedances.min()) / (impedances[-1] + impedances.min())

    hertz, amplitude = source.time_function.spectrum
    omega = 2 * np.pi * hertz
    left = np.exp(-omega * (dampings @ times))
    slow = 3 / 640 * omega**5 * np.sum(times**5) - omega**3 * fitting.dt**2 / 24 * times.sum()
    phases = np.minimum(np.abs(slow) / (1 - reflection * left**2), 1)
    energy = (amplitude * omega * left) ** 2
    return float(np.sqrt(energy @ phases**2 / max(energy.sum(), 1e-300)))
