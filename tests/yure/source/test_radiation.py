import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from obspy.core.event.source import farfield
from obspy.imaging.scripts.mopad import MomentTensor

from tests.support.verification import agree_to_peak, verifies
from yure.source.radiation import surface_radiation

X, Y = np.random.default_rng(0).uniform(-30_000, 30_000, (2, 20))
mechanisms = st.tuples(st.integers(0, 359), st.integers(1, 90), st.integers(-179, 180))


@verifies("radiation-pattern", "ObsPy's `farfield`")
@given(mechanisms)
def test_it_agrees_with_obspy(mechanism):
    m = np.asarray(MomentTensor(list(mechanism), system="NED").get_M())
    six = [m[0, 0], m[1, 1], m[2, 2], m[0, 1], m[0, 2], m[1, 2]]
    found = surface_radiation(*mechanism, 8000, X, Y)
    ray = np.array([X, Y, np.full(X.size, -8000)]) / found.distance
    transverse = np.array([-Y, X, 0 * X]) / np.hypot(X, Y)
    agree_to_peak("P", found.p * ray, farfield(six, ray, "P"), 1e-9)
    # ObsPy leaves out the minus sign that Aki and Richards' equation 4.29 has before its S term.
    s = found.sh * transverse + found.sv * np.cross(transverse, ray, axis=0)
    agree_to_peak("S", s, -farfield(six, ray, "S"), 1e-9)


@given(mechanisms)
def test_the_signs_of_s_are_those_of_the_closed_forms(mechanism):
    strike, d, r = np.radians(mechanism)
    a, i = np.arctan2(Y, X) - strike, np.pi - np.arctan(np.hypot(X, Y) / 8000)
    sin, cos = np.sin, np.cos
    sv = sin(r) * (
        cos(2 * d) * cos(2 * i) * sin(a) - sin(2 * d) * sin(2 * i) * (1 + sin(a) ** 2) / 2
    )
    sv += cos(r) * (sin(d) * sin(2 * i) * sin(2 * a) / 2 - cos(d) * cos(2 * i) * cos(a))
    sh = cos(r) * (cos(d) * cos(i) * sin(a) + sin(d) * sin(i) * cos(2 * a))
    sh += sin(r) * (cos(2 * d) * cos(i) * cos(a) - sin(2 * d) * sin(i) * sin(2 * a) / 2)
    found = surface_radiation(*mechanism, 8000, X, Y)
    assert_allclose([found.sv, found.sh], [sv, sh], atol=1e-12)
