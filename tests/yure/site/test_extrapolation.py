from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.sites import soft_site
from yure.site.extrapolation import Extrapolator
from yure.site.response import site_response


def test_it_settles_a_column_where_plain_iteration_swings_for_ever():
    motion, analysis = soft_site(27)
    plain = site_response(motion, replace(analysis, accelerate=False))
    *_, a, b, c = (each.peak_strain for each in plain.iterations)
    assert not plain.converged
    assert a == pytest.approx(c, 1e-4)
    assert a != pytest.approx(b, 0.01)
    assert site_response(motion, analysis).converged


@pytest.mark.parametrize("seed", [3, 15, 22, 31, 88])
def test_it_reaches_the_answer_that_plain_iteration_creeps_to(seed):
    motion, analysis = soft_site(seed)
    analysis = replace(analysis, profile=analysis.profile.subdivided(), sublayers=False)
    fine = replace(analysis, tolerance=1e-5, max_iterations=400)
    found, plain = (site_response(motion, replace(fine, accelerate=each)) for each in (True, False))
    assert found.converged
    assert plain.converged
    assert len(found.iterations) < len(plain.iterations) / 3
    assert_allclose(found.peak_strain, plain.peak_strain, 1e-3)


@pytest.mark.parametrize("start", [-0.01, 0.01])
def test_it_leaves_a_solution_that_plain_iteration_runs_away_from(start):
    """In x = ln(strain/0.01), a pass pushes away from 0 and towards ±1."""
    extrapolator, strain = Extrapolator(), 0.01 * np.exp([start])
    for _ in range(40):
        x = np.log(strain / 0.01)
        strain = extrapolator.after(0.01 * np.exp(x + 0.05 * x * (1 - x**2)))
    assert np.log(strain / 0.01) == pytest.approx(np.sign(start), 1e-4)


def test_a_pass_that_jumps_does_not_throw_it_far():
    extrapolator = Extrapolator()
    for found in 1e-3, 1e-3 + 1e-12, 1e-3, 1e-3 + 1e-12, 1e-2:
        strain = extrapolator.after(np.array([found]))
    assert 1e-3 < strain[0] <= 1e-2
