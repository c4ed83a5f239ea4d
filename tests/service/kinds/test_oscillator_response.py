import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.server import codes, inline
from tests.support.verification import agree, verifies

KIND = "oscillator-response"


@verifies("oscillator-response", "Chopra's El Centro example")
def test_el_centro_gives_chopras_displacements_by_each_method(api, shared):
    (motion,) = api.upload(shared / "records/text/elcentro_chopra.csv")
    # Dynamics of Structures, at 2% damping: 2.67, 5.97 and 7.47 inches, with g = 386 in/s².
    for period, inches in (0.5, 2.67), (1, 5.97), (2, 7.47):
        job = api.run(
            KIND,
            motion=motion,
            period=period,
            damping=0.02,
            compare_with=["linear-acceleration", "frequency-domain"],
        )
        peaks = api.table(job, "peaks")
        agree("peak displacement", peaks["displacement"] / 0.0254, inches, 2e-3)
        assert 0 < peaks["difference"].max() < 2e-4


def test_the_seismograph_curves_have_their_limits(api):
    job = api.run(
        KIND, motion=inline([0, 1], 0.01), period=2, damping=0.7, seismograph_dampings=[0, 100]
    )
    usual, heavy = (api.table(job, "seismograph", damping=damping) for damping in (0.7, 100))
    assert usual["amplitude"][[0, -1]] == pytest.approx([usual["frequency_ratio"][0] ** 2, 1], 1e-4)
    assert usual["phase"][[0, -1]] == pytest.approx([180, 0], abs=1)
    assert np.interp(0.5, usual["frequency"], usual["amplitude"]) == pytest.approx(1 / 1.4, 1e-3)
    assert_allclose(heavy["amplitude"][150:250], heavy["frequency_ratio"][150:250] / 200, 1e-3)


def test_a_peak_after_the_end_is_pointed_out_and_can_be_seen(api):
    kick = {"motion": inline([0, 100, 0], 0.01), "period": 2, "damping": 0}
    assert "peak-after-record" in codes(api.run(KIND, **kick))
    job = api.run(KIND, free_vibration=3, **kick)
    assert "peak-after-record" not in codes(job)
    assert np.abs(api.output(job, "displacement")).max() == pytest.approx(1 / np.pi, 1e-3)
