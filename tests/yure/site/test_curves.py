import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.verification import agree, verifies
from yure.site.curves import Darendeli, HardinDrnevich, RambergOsgood, Tabulated


@verifies("site-response equivalent-linear", "pyStrata; not Darendeli's thesis")
def test_darendeli_agrees_with_pystrata(reference):
    cases = reference("site_response/darendeli_2001.json")
    for case in cases["cases"]:
        given = dict(case["input"])
        strains, expected = given.pop("strain"), case["expected"]
        found = np.transpose([Darendeli(**given).at(strain) for strain in strains])
        curves = [expected["g_over_gmax"], expected["damping"]]
        agree("Darendeli's curves", found, curves, cases["tolerance"]["relative"])


def test_hardin_drnevich_halves_at_its_reference_strain_and_keeps_its_floor():
    curves = HardinDrnevich(1e-3, 0.2, 0.02)
    assert curves.at(1e-3) == pytest.approx((0.5, 0.1))
    assert curves.at(0) == (1, 0.02)


@pytest.mark.parametrize("strain", [1e-4, 1e-3, 3e-2])
def test_ramberg_osgood_damping_is_the_area_of_its_masing_loop(strain):
    curves = RambergOsgood(1e-3, 0.22)
    strains = np.linspace(0, 1, 4001) ** 2 * strain
    stresses = strains * [curves.at(each).modulus_ratio for each in strains]
    loop = 2 / np.pi * (2 * np.trapezoid(stresses, strains) / (stresses[-1] * strain) - 1)
    assert curves.at(strain).damping == pytest.approx(loop, rel=1e-5)
    assert curves.at(1e-3).modulus_ratio == pytest.approx(0.5)


def test_tables_are_straight_in_log_strain_and_hold_their_ends():
    curves = Tabulated((1e-5, 1e-3), (1.0, 0.5), (1e-6, 1e-2), (0.01, 0.21))
    assert curves.at(1e-4) == pytest.approx((0.75, 0.11))
    assert (curves.at(0), curves.at(1)) == ((1.0, 0.01), (0.5, 0.21))


@given(st.floats(0, 10), st.floats(1.01, 10), st.floats(0.01, 0.49))
def test_soil_only_softens(strain, factor, most):
    for curves in HardinDrnevich(1e-3, most), RambergOsgood(1e-3, most), Darendeli(20, 2, 1e5):
        before, after = curves.at(strain), curves.at(strain * factor)
        assert 0 < after.modulus_ratio <= before.modulus_ratio <= 1
        assert 0 <= after.damping < 0.5
