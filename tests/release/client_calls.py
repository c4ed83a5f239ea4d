"""A program that makes each of the client's calls. It is run on the release's own packages."""

import json
from pathlib import Path

import httpx

import api_schemas
import yure_client
from api_schemas.jobs import Job
from yure_client import Client, RefusedError

_LAYERS = """thickness (m),vs (m/s),density (kg/m3),damping,reference_strain,max_damping
10,180,1700,0.02,0.001,0.2
,600,2100,0.01,,
"""


def main(url, source, folder):
    def example(name):
        return json.loads(Path(source, f"examples/{name}.json").read_text(encoding="utf-8"))

    (folder := Path(folder)).joinpath("layers.csv").write_text(_LAYERS)
    rows = (f"{0.05 * k:.2f},{value}\n" for k, value in enumerate(example("time-series")["values"]))
    (folder / "pulse.csv").write_text("time (s),NS (gal)\n" + "".join(rows))
    done = {"modules": [api_schemas.__file__, yure_client.__file__]}
    with Client(url, warn=lambda notice: None) as yure:
        (record,) = yure.upload(folder / "pulse.csv").items
        done["peak"] = max(yure.samples(record.id, "gal").values) / 100
        profile = {"profile_id": yure.upload_profile(folder / "layers.csv").id}
        spectrum = yure.run("response-spectrum", example("response-spectrum/two-components"))
        done["checksum"] = spectrum.result.provenance.input_sha256
        assert yure.table(spectrum, "rotd")

        files = {"motion": {"file": "pulse.csv"}, "profile": {"file": "layers.csv"}}
        site = yure.wait(yure.submit("site-response", files, folder))
        request = {"motion": {"record_id": record.id}, "profile": profile}
        assert yure.estimate("site-response", request).seconds > 0
        sweep = {"kind": "site-response", "template": request, "sweep": {"motion/scale": [1, 2]}}
        batch = yure.wait(yure.submit_batch(sweep))
        assert len(yure.table(batch, "jobs")) == 2
        done["saved"] = [path.name for work in (site, batch) for path in yure.save(work, folder)]

        yure.cancel(slow := yure.submit("fdm", example("fdm/cosine-bowl") | {"duration": 90}))
        done["states"] = [each.state for each in (site, batch, yure.wait(slow))]
        try:
            yure.estimate("response-spectrum", {"motion": request["motion"], "dampings": [5]})
        except RefusedError as refusal:
            done["refusal"] = [refusal.status, refusal.errors[0].pointer]

    # Whatever other tests have left, of every kind.
    with httpx.Client(base_url=url, trust_env=False) as api:
        listed = api.get("/v1/jobs?limit=1000&state=succeeded").json()["items"]
        ids = {job["kind"]: job["id"] for job in listed}.values()
        done["jobs_read"] = len([Job(**api.get(f"/v1/jobs/{id}").json()) for id in ids])
    return done
