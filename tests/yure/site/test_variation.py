from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate

from tests.support.sites import on_rock
from tests.support.verification import agree, verifies, within
from yure.site.curves import Darendeli, HardinDrnevich, RambergOsgood, Tabulated, scaled
from yure.site.profile import Layer
from yure.site.variation import CurveVariation, LayeringVariation, Variation, VelocityVariation

CURVES = HardinDrnevich(1e-3, 0.2, 0.02)
SITE = on_rock(
    *(Layer(h, vs, 1800, curves=CURVES) for h, vs in [(4, 150), (8, 250), (400, 500), (9, 600)])
).profile
VELOCITY = VelocityVariation(0.3, rho_0=0.9, delta=4, rho_200=0.8, d_0=2, b=0.3)
LAYERING = LayeringVariation(1.98, 10.86, -0.89)
COUNT = 2000


def drawn(variation):
    return [variation.realise(SITE, 7, index) for index in range(COUNT)]


@verifies("site-variability", "Toro's formulas; not his report")
def test_velocities_have_toros_scatter_and_correlation():
    stds = (0.3, 0.3, 0.2, 0.2, 0.1)
    variation = Variation(replace(VELOCITY, log_std=stds, half_space=True), truncation=5)
    logs = np.log([[layer.vs for layer in each.layers] for each in drawn(variation)])
    agree("median Vs of 2,000 draws", np.exp(logs.mean(axis=0)), [150, 250, 500, 600, 800], 0.02)
    agree("scatter of ln Vs", logs.std(axis=0), stds, 0.05)
    # The first two middles are 6 m apart about 5 m. Far down, only rho_200 is left.
    shallow, deep = 0.8 * (7 / 202) ** 0.3, 0.8 * (112 / 202) ** 0.3
    expected = [shallow + (1 - shallow) * 0.9 * np.exp(-6 / 4), deep, 0.8, 0.8]
    apart = np.abs(np.diag(np.corrcoef(logs.T), 1) - expected).max()
    within("correlation, absolute", apart, 0.045)


@verifies("site-variability", "Toro's formulas; not his report")
@pytest.mark.parametrize("exponent", [-0.89, -1, -1.3])
def test_interfaces_fall_at_the_rate_asked_for(exponent):
    layering = replace(LAYERING, exponent=exponent, min_thickness=1e-9, keep_contrast=None)
    profiles = [Variation(layering=layering).realise(SITE, 7, index) for index in range(500)]
    interfaces = np.concatenate([each.tops[1:-1] for each in profiles])
    for depth in 30, SITE.depth:
        expected = 500 * integrate.quad(lambda d: 1.98 * (d + 10.86) ** exponent, 0, depth)[0]
        apart = abs(np.sum(interfaces < depth) - expected) / expected**0.5
        within("count of interfaces, in standard errors", apart, 3)


def test_curves_are_lognormal_and_clipped():
    varied = [each.layers[0].curves for each in drawn(Variation(curves=CurveVariation(0.4, 0.2)))]
    z = np.log([[c.reference_strain / 1e-3, c.max_damping / 0.2] for c in varied]) / [0.4, 0.2]
    assert_allclose(np.abs(z).max(axis=0), 2)
    assert_allclose(np.cov(z.T), 0.96**2 * np.eye(2), atol=0.06)


@pytest.mark.parametrize(
    ("curves", "damping"),
    [
        (CURVES, 1.3),
        (RambergOsgood(1e-3, 0.2, 0.02), 1),  # Its damping also sets its backbone's exponent.
        (Darendeli(15, mean_effective_stress=1e5), 1.3),
        (Tabulated((1e-6, 1e-2), (1, 0.1), (1e-5, 1e-2), (0.01, 0.2)), 1.3),
    ],
)
def test_scaling_moves_the_curves_along_their_axes(curves, damping):
    for strain in 0, 1e-5, 3e-3:
        expected = np.multiply(curves.at(strain), [1, damping])
        assert_allclose(scaled(curves, 2, damping).at(2 * strain), expected)


@given(st.integers(0, 2**53), st.integers(0, 5000))
def test_a_realisation_is_repeatable_and_keeps_the_site(seed, index):
    variation = Variation(VELOCITY, LAYERING, CurveVariation(0.3, 0.2))
    found = variation.realise(SITE, seed, index)
    assert found == variation.realise(SITE, seed, index) != variation.realise(SITE, seed, index + 1)
    assert found.depth == pytest.approx(SITE.depth)
    assert found.layers[-1] == SITE.layers[-1]
    assert np.diff(found.tops).min() >= 0.5
    relayered = Variation(layering=LAYERING).realise(SITE, seed, index)
    assert_allclose(relayered.tops, found.tops)
    for layer, varied, middle in zip(relayered.soil, found.soil, found.middles, strict=True):
        assert layer.vs == SITE.down_to(middle).layers[-1].vs
        assert abs(np.log(varied.vs / layer.vs)) <= 0.6 + 1e-12


@given(st.integers(0, 5000))
def test_random_layers_in_a_smooth_profile_keep_its_travel_time_and_mass(index):
    smooth = on_rock(*(Layer(1, 150 + 5 * k, 1600 + 5 * k, 0.02) for k in range(60))).profile
    found = Variation(layering=LAYERING).realise(smooth, 7, index)
    assert len(found.soil) < 25
    assert found.travel_time == pytest.approx(smooth.travel_time)
    masses = [np.diff(each.tops) @ each.densities[:-1] for each in (found, smooth)]
    assert masses[0] == pytest.approx(masses[1])
