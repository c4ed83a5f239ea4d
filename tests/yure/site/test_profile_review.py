import numpy as np
import pytest

from tests.support.sites import on_rock
from yure.site.curves import Darendeli, HardinDrnevich, RambergOsgood, Tabulated, sampled, scaled
from yure.site.profile import Layer
from yure.site.profile_review import percent_cautions


def is_warned_of(curves):
    return bool(percent_cautions(on_rock(Layer(5, 200, 1800, curves=curves)).profile))


def table_of(curves, last):
    strains = np.geomspace(1e-6, last, 9)
    ratio, damping = map(tuple, sampled(curves, strains))
    return Tabulated(tuple(strains), ratio, tuple(strains), damping)


@pytest.mark.parametrize("last", [1e-3, 3e-3, 9e-3])
@pytest.mark.parametrize(("plasticity", "stress"), [(0, 1e4), (15, 1e5), (50, 4e5), (200, 1e6)])
def test_a_table_is_warned_of_in_percent_and_not_as_fractions(plasticity, stress, last):
    table = table_of(Darendeli(plasticity, mean_effective_stress=stress), last)
    assert not is_warned_of(table)
    assert is_warned_of(scaled(table, 100, 1))


def test_either_curve_alone_may_be_in_percent():
    table = table_of(HardinDrnevich(1e-3, 0.2), 9e-3)
    percent = scaled(table, 100, 1)
    mixed = table.modulus_strain, table.modulus_ratio, percent.damping_strain, table.damping
    assert is_warned_of(Tabulated(*mixed))


@pytest.mark.parametrize("model", [HardinDrnevich, RambergOsgood])
def test_a_small_reference_strain_in_percent_is_warned_of(model):
    assert is_warned_of(model(0.025, 0.2))
    assert not is_warned_of(model(0.004, 0.2))


def test_rock_and_level_curves_pass():
    strains = (1e-6, 1e-4, 1e-3, 1e-2)
    assert not is_warned_of(
        Tabulated(strains, (1, 0.9, 0.73, 0.55), strains, (0.004, 0.015, 0.03, 0.046))
    )
    assert not is_warned_of(Tabulated((1e-4, 0.5), (0.8, 0.8), (1e-4, 0.5), (0.03, 0.03)))
