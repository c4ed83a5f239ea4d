"""How near the nonlinear method comes to the linear one in weak shaking, and to a finer mesh."""

from dataclasses import replace

import numpy as np

from benchmarks.harness import Measure, difference, earthquake
from tests.support.sites import on_rock
from yure.site.analysis import Nonlinear
from yure.site.curves import Darendeli
from yure.site.profile import Layer
from yure.site.response import site_response
from yure.site.waves import Location
from yure.spectra.response import response_spectrum

MOTION = earthquake(2000, 0.01, seed=3, peak=4.0)
PERIODS = np.geomspace(0.02, 5, 60)
SOIL = Layer(10, 150, 1700, curves=Darendeli(15)), Layer(20, 280, 1900, curves=Darendeli())


def psa(response):
    return response_spectrum(response.surface, PERIODS).psa[0]


def weak_misfit(dampings, viscous_damping):
    """The larger of those on an elastic and on a rigid base."""
    soil = [replace(layer, damping=each) for layer, each in zip(SOIL, dampings, strict=True)]
    weak = MOTION.scaled(1e-6)
    settings, misfits = Nonlinear(viscous_damping=viscous_damping), []
    for source in None, Location(30, "within"):
        found, linear = (
            site_response(weak, on_rock(*soil, source=source, method=method, nonlinear=settings))
            for method in ("nonlinear", "linear")
        )
        misfits.append(difference(psa(found), psa(linear)))
    return max(misfits)


def run():
    for name in "modal", "relaxation":
        misfits = [weak_misfit((damping, damping), name) for damping in (0.01, 0.02, 0.05)]
        yield Measure(
            f"weak shaking, {name} damping of 1, 2 and 5%: the spectrum is within "
            f"{', '.join(f'{each:.1%}' for each in misfits)} of the linear method's",
            met=name != "modal" or max(misfits) < 0.05,
        )
        unequal = max(weak_misfit(each, name) for each in [(0.05, 0.01), (0.01, 0.05)])
        yield Measure(f"the same, with 1% in one layer and 5% in the other: {unequal:.1%}")
    for hysteresis in "masing", "damping-curve":
        settings = (Nonlinear(hysteresis, mesh_frequency=hertz) for hertz in (25, 100))
        usual, fine = (
            site_response(MOTION, on_rock(*SOIL, water_table=2, method="nonlinear", nonlinear=each))
            for each in settings
        )
        apart, strains = np.abs(psa(usual) / psa(fine) - 1), [usual.peak_strain, fine.peak_strain]
        yield Measure(
            f"{hysteresis} loops to {strains[1].max():.1%} strain: a mesh four times as fine moves "
            f"the spectrum by {apart[PERIODS >= 0.1].max():.1%} from 0.1 s and {apart.max():.1%} "
            f"below, and the largest strain by {difference(*map(max, strains)):.1%}"
        )
