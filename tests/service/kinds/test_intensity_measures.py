import pytest

from tests.support.server import codes, inline
from tests.support.signals import shaking
from tests.support.verification import agree, verifies, within

KIND = "intensity-measures"


@verifies("intensity-measures", "two JMA records, by PySGM and pyshindo")
@pytest.mark.parametrize(
    ("name", "value", "reported", "scale"),
    [("AA06EA01", 5.1538, 5.1, "5+"), ("Q4149CF2", 5.7419, 5.7, "6-")],
)
def test_the_jmas_own_records(api, shared, name, value, reported, scale):
    job = api.run(KIND, motions=api.upload(shared / f"records/jma/{name}.csv"), low_cut=0.1)
    summary = job["result"]["summary"]
    within("JMA intensity, absolute", abs(summary["jma_intensity"] - value), 1e-4)
    assert (summary["jma_intensity_reported"], summary["jma_class"]) == (reported, scale)
    assert list(api.table(job, "components")["component"]) == ["NS", "EW", "UD"]
    assert not codes(job)


@verifies("intensity-measures", "PEER's files of Kobe KJM000")
def test_kobes_peaks_are_peers(api, shared):
    job = api.run(KIND, motions=api.upload(shared / "records/peer/RSN1106_KOBE_KJM000.AT2"))
    summary = job["result"]["summary"]
    peaks = summary["pga"], summary["pgv"], summary["pgd"]
    agree("PGA, PGV and PGD", peaks, (8.180991, 0.91059, 0.2107223), 2e-4)
    assert codes(job) == {"components-missing"}


def test_the_vertical_is_found_wherever_it_is_listed(api):
    north, east, up = (
        api.store(shaking(seed=n, peak=n + 1), 0.01, component=c)
        for n, c in enumerate(["NS", "EW", "UD"])
    )
    unnamed = [inline(shaking(seed=n, peak=n + 1), 0.01) for n in range(3)]
    first, second = (
        api.run(KIND, motions=each)["result"]["summary"] for each in ([up, north, east], unnamed)
    )
    assert first == pytest.approx(second)


@pytest.mark.parametrize("values", [[0] * 100, [1, -1]])
def test_zeros_and_instants_have_no_intensity(api, values):
    job = api.run(KIND, motions=[inline(values, 0.01)] * 3)
    assert job["result"]["summary"]["jma_intensity"] is None
    assert all(api.get(plot["url"]).status_code == 200 for plot in job["result"]["plots"].values())


def test_counts_are_refused_with_the_remedy(api):
    error = api.refusal(KIND, motions=[inline([0, 1], 0.01), inline([0, 1], 0.01, "counts")])
    assert error["pointer"] == "/motions/1"
    assert "StationXML" in error["detail"]
