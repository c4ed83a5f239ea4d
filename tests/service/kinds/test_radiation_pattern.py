import io

import numpy as np
import pytest


def test_a_vertical_strike_slip_fault_sends_sh_along_its_strike_and_nothing_upward(api):
    job = api.run("radiation-pattern", strike=0, dip=90, rake=0, depth=3000, extent=4000, count=3)
    north, above = (api.table(job, "pattern", x=x, y=0) for x in (4000, 0))
    assert (north["sh_coefficient"], north["sh"], north["p"]) == pytest.approx((0.8, 0.8 / 5000, 0))
    assert above["s"] == pytest.approx(0)
    p = np.load(io.BytesIO(api.get(job["result"]["arrays"]["p"]["url"]).content))
    # Left-lateral: the north-east and south-west are pushed.
    assert np.sign(p[::2, ::2]).tolist() == [[1, -1], [-1, 1]]
