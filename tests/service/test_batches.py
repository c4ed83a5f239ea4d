import csv
import io
import json
import statistics

import numpy as np
import pytest

from tests.support.server import inline, until
from tests.support.signals import shaking

PULSE = inline([0, 1, -1, 0], 0.01)
SPECTRA = {"kind": "response-spectrum", "template": {"motion": PULSE, "periods": [0.1, 1.0]}}


def submit(api, wait=0, **batch):
    response = api.post("/v1/batches", json=batch, headers={"Prefer": f"wait={wait}"})
    assert response.status_code == (201 if wait else 202), response.text
    assert response.headers["location"].endswith(response.json()["id"])
    return response.json()


def rows(api, batch, name, **query):
    response = api.get(batch["tables"][name]["url"], params=query)
    assert response.is_success, response.text
    return response.json()


def soil(name, vs):
    layer = {"thickness": 10, "vs": vs, "density": 1800, "damping": 0.03}
    return {"name": name, "layers": [layer, {"vs": 800, "density": 2200}]}


def test_motions_by_profiles_give_what_single_jobs_give(api):
    motions = [api.store(shaking(300, seed=seed), 0.01) for seed in range(5)]
    profiles = [soil("=粘土", 150), soil("sand", 250)]
    template = {"method": "linear", "periods": [0.2, 1.0]}
    sweep = {"motion": motions, "profile": profiles}
    batch = submit(api, 90, kind="site-response", template=template, sweep=sweep)
    assert (batch["state"], batch["progress"], batch["job_count"]) == ("succeeded", 1, 10)

    singles = [
        api.run("site-response", motion=motion, profile=profile, **template)
        for motion in motions
        for profile in profiles
    ]
    jobs = rows(api, batch, "jobs")
    assert [row["sweep/profile"] for row in jobs] == ["=粘土", "sand"] * 5
    assert [row["sweep/motion"] for row in jobs[::2]] == [each["record_id"] for each in motions]
    assert [row["surface_peak_acceleration"] for row in jobs] == [
        job["result"]["summary"]["surface_peak_acceleration"] for job in singles
    ]
    assert batch["tables"]["jobs"]["units"]["surface_peak_acceleration"] == "m/s2"
    assert [row["sa"] for row in rows(api, batch, "spectra")] == [
        sa for job in singles for sa in api.table(job, "spectra")["sa"]
    ]

    at = {"record": "surface", "period": 0.2}
    sa = [api.table(job, "spectra", **at)["sa"][0] for job in singles]
    for query, where, values in (
        ({}, at, sa),
        ({"by": "profile"}, at | {"sweep/profile": "sand"}, sa[1::2]),
    ):
        table = rows(api, batch, "spectra_percentiles", **query)
        (row,) = [row for row in table if where.items() <= row.items()]
        cuts = statistics.quantiles(values, n=100, method="inclusive")
        assert row["count"] == len(values)
        assert [row["sa_p16"], row["sa_median"], row["sa_p84"]] == pytest.approx(cuts[15:84:34])

    text = api.get(batch["tables"]["spectra"]["url"], params={"format": "csv"}).content
    lines = list(csv.DictReader(io.StringIO(text.decode("utf-8-sig"))))
    assert (len(lines), lines[0]["sweep/profile"], text[:3]) == (40, "'=粘土", b"\xef\xbb\xbf")
    plot = api.get(batch["plots"]["spectra_percentiles"]["url"], params={"by": "profile"})
    assert "profile sand" in plot.text


def test_a_sweep_reaches_into_the_request_and_waits_for_its_inputs(api):
    parent = api.submit("site-response", motion=PULSE, profile=soil("a", 200))
    template = SPECTRA["template"] | {"dampings": [0.05, 0.1]}
    sweep = {
        "motion/scale": [1, 3],
        "/dampings/1": [0.2],
        "motion": [{"job_id": parent["id"], "output": "surface"}],
    }
    batch = submit(api, 90, **SPECTRA | {"template": template, "sweep": sweep})
    table = rows(api, batch, "spectrum")
    assert [row["damping"] for row in table[:4]] == [0.05, 0.05, 0.2, 0.2]
    sa = np.array([row["sa"] for row in table])
    np.testing.assert_allclose(sa[4:], 3 * sa[:4])


def test_jobs_that_differ_in_their_tables_periods_or_units(api):
    sweep = {"second_motion": [None, PULSE], "periods": [[0.1, 1.0], [1.0, 2.0]]}
    batch = submit(api, 90, **SPECTRA, sweep=sweep)
    assert len(rows(api, batch, "rotd")) == 4
    (common,) = rows(api, batch, "spectrum_percentiles")
    assert (common["period"], common["count"]) == (1, 4)
    assert len(rows(api, batch, "spectrum_percentiles", by="periods")) == 4

    batch = submit(api, 90, **SPECTRA, sweep={"periods": [[0.1], [1.0]]})
    plot = api.get(f"/v1/batches/{batch['id']}/plots/spectrum_percentiles.json").json()
    assert "no period in common" in plot["title"]

    sweep = {"motion": [inline(shaking(64), 0.01, unit) for unit in ("m/s2", "m/s")]}
    batch = submit(api, 90, kind="fourier-spectrum", template={"frequencies": [5]}, sweep=sweep)
    assert batch["tables"]["smoothed"]["units"] == {"frequency": "Hz"}
    assert [row["amplitude_unit"] for row in rows(api, batch, "smoothed")] == ["m/s", "m"]


@pytest.mark.parametrize(
    ("change", "status", "pointer", "words"),
    [
        ({"sweep": {"dampings": [[0.05], [5]]}}, 422, "/sweep/dampings/1/0", "percent"),
        ({"sweep": {"motion": [PULSE, {"record_id": "no"}]}}, 422, "/sweep/motion/1", "no record"),
        ({"sweep": {"label": ["a"]}, "template": {}}, 422, "/template/motion", "required"),
        ({"sweep": {"periods/2": [1]}}, 422, "/sweep/periods~12", "no place"),
        ({"sweep": {"label": [""] * 101, "motion/scale": [1] * 100}}, 422, "/sweep", "10,100"),
        ({"sweep": {"label": ["a"]}, "kind": "spectrum"}, 422, "/kind", "site-response"),
        (
            {"sweep": {"label": [""] * 9000}, "template": {"motion": inline(shaking(), 0.01)}},
            413,
            "",
            "Upload the motions",
        ),
    ],
)
def test_one_bad_job_refuses_the_whole_batch(api, change, status, pointer, words):
    def newest():
        return [api.get(f"/v1/{each}").json()["items"][0]["id"] for each in ("jobs", "batches")]

    before, response = newest(), api.post("/v1/batches", json=SPECTRA | change)
    assert (response.status_code, response.json()["errors"][0]["pointer"]) == (status, pointer)
    assert words in response.json()["detail"]
    assert newest() == before


def test_a_big_batch_lets_a_single_job_through_and_can_be_cancelled_and_deleted(api):
    body = SPECTRA | {"sweep": {"motion/scale": list(range(1, 2001))}}
    assert api.post("/v1/batches/estimate", json=body).json()["job_count"] == 2000
    url = f"/v1/batches/{(batch := submit(api, **body))['id']}"
    with api.stream("GET", f"{url}/events") as events:
        statuses = (json.loads(line[5:]) for line in events.iter_lines() if line.startswith("data"))
        assert next(each for each in statuses if each["progress"])["state"] == "running"
    single = api.run("response-spectrum", motion=PULSE)
    assert api.get(f"{url}/tables/spectrum_percentiles").status_code == 409
    assert api.delete(url).status_code == 409

    batch = api.post(f"{url}/cancel").json()
    query = {"batch_id": batch["id"], "state": "succeeded", "limit": 1000}
    done = api.get("/v1/jobs", params=query).json()["items"]
    assert sum(single["created_at"] < job["started_at"] < single["started_at"] for job in done) <= 3
    assert (batch["state"], batch["counts"]["cancelled"]) == ("cancelled", 2000 - len(done))
    assert batch["warnings"][0]["code"] == "jobs-missing"
    assert rows(api, batch, "spectrum_percentiles")[0]["count"] == len(done)
    assert len(rows(api, batch, "jobs")) == 2000
    assert api.get("/v1/jobs?batched=false&limit=2").json()["items"][1]["batch_id"] is None

    assert "Delete the batch" in api.delete(f"/v1/jobs/{done[0]['id']}").json()["detail"]
    assert api.delete(url).status_code == 204
    assert [api.get(each).status_code for each in (url, f"/v1/jobs/{done[0]['id']}")] == [404, 404]


def test_an_idempotency_key_makes_one_batch(api):
    body, headers = SPECTRA | {"sweep": {"label": ["a"]}}, {"Idempotency-Key": "batch"}
    first, second = (api.post("/v1/batches", json=body, headers=headers).json() for _ in range(2))
    assert first["id"] == second["id"]
    until(lambda: api.get(f"/v1/batches/{first['id']}").json()["state"] == "succeeded")
    assert api.post(f"/v1/batches/{first['id']}/cancel").status_code == 409
