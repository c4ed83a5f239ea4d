"""Have the release write `written.tar.xz`: a database, its backup, and what it answered of them.

    python -m tests.release.writing [a folder that holds the release already]

Every record in it is synthetic. The jobs are the release's own examples, cut down.
"""

import json
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

from tests.release.answers import answers, with_ids
from tests.support import release
from tests.support.server import Server, bearer, inline, yure

ARCHIVE = Path(__file__).with_name("written.tar.xz")
KEY = "the-key-of-the-releases-own-database"

_WAIT = {"Prefer": "wait=90"}
_FEW = {"min": 0.2, "max": 5, "count": 8}
_SHORT = {"type": "jennings", "tb": 1, "tc": 5, "td": 10}
_JOBS = {
    # By the id that other examples know it by, or else by its kind: the example and its changes.
    "example-bedrock": (
        "artificial-motion/notification-1461",
        {"model": {"band": [0.2, 2], "envelope": _SHORT}, "dt": 0.04},
    ),
    "example": ("site-response/design-chain", {"sublayers": "none"}),
    "example-small-event": ("artificial-motion/small-event", {"duration": 20, "dt": 0.04}),
    "example-scenario": ("egf-synthesis/stochastic-greens-function", {}),
    "example-rock": ("site-response/correction-1-down", {"sublayers": "none"}),
    "example-array": ("artificial-motion/field-over-an-array", {"dt": 0.1, "duration": 60}),
    "array-velocity": (
        "array-velocity/generated-field",
        {"window": 10, "frequencies": [1], "methods": ["beamforming", "plane-wave"]},
    ),
    "basin-response": (
        "basin-response/valley",
        {"receivers": [-1000, 0, 1000], "frequencies": [0.2, 0.4]},
    ),
    "coherency": ("coherency/generated-field", {"window": 10}),
    "design-spectrum": ("design-spectrum/highway-bridge", {"periods": _FEW}),
    "dispersion": ("dispersion/hachinohe-rayleigh", {"frequencies": _FEW}),
    "evolutionary-spectrum": ("evolutionary-spectrum/multifilter", {"frequencies": _FEW}),
    "fdm": (
        "fdm/moving-source",
        {"grid": {"spacing": 600}, "duration": 4, "snapshots": {"interval": 2}},
    ),
    "fourier-spectrum": ("fourier-spectrum/ratio", {"frequencies": _FEW}),
    "ground-strain": ("ground-strain/hachinohe", {}),
    "hybrid-motion": ("hybrid-motion/record-and-synthesis", {"delay": 2}),
    "intensity-measures": ("intensity-measures/knet", {}),
    "oscillator-response": ("oscillator-response/three-methods", {"free_vibration": 1}),
    "radiation-pattern": ("radiation-pattern/reverse-fault", {"count": 7}),
    "record-processing": ("record-processing/wood-anderson", {}),
    "response-spectrum": ("response-spectrum/two-components", {"periods": _FEW}),
    "site-variability": ("site-variability/clay-over-sand", {"count": 3}),
    "source-model": ("source-model/two-asperities", {}),
    "source-ratio": ("source-ratio/synthesis-over-its-small-event", {}),
    "wave-separation": ("wave-separation/knet", {"band": [0.2, 10]}),
}


def write(source, folder):
    """`source` holds the release."""
    environment = {"PYTHONPATH": str(source), "YURE_FIRST_KEY": KEY}
    with Server(folder, "--no-example", **environment) as server:
        server.client.headers.update(bearer(KEY))
        ids = _fill(server.client, source / "examples")
    # With no worker, so that these two stay unfinished.
    with Server(folder, role="api", **environment) as server:
        (api := server.client).headers.update(bearer(KEY))
        motion = {"record_id": ids["record_id"]["example"]}
        first = api.submit("record-processing", motion=motion, steps=[{"type": "integrate"}])
        motion = {"job_id": first["id"], "output": "motion-1"}
        second = api.submit("fourier-spectrum", motion=motion)
        api.post(f"/v1/jobs/{api.submit('fourier-spectrum', motion=motion)['id']}/cancel")
        ids["job_id"] |= {"queued": first["id"], "waiting": second["id"]}
        said = {"ids": ids, "answers": answers(api)}
    yure("backup", "backup.db", "--data-dir=data", folder=folder, **environment)
    said["checksums"] = release.evaluate(
        source, "tests.release.checksums", folder / "backup.db", source, json.dumps(ids)
    )
    (folder / "said.json").write_text(json.dumps(said))
    with tarfile.open(ARCHIVE, "w:xz", preset=9) as archive:
        for file in (*folder.glob("data/yure.db*"), folder / "backup.db", folder / "said.json"):
            archive.add(file, file.relative_to(folder))


def _fill(api, examples):
    def example(name):
        return json.loads((examples / f"{name}.json").read_text(encoding="utf-8"))

    upload = api.post("/v1/records", files={"file": ("chirp.csv", _chirp())})
    profile = api.post("/v1/profiles", json=example("hachinohe-profile"))
    ids = {
        "record_id": {"example": upload.json()["items"][0]["id"]},
        "profile_id": {"example": profile.json()["id"]},
        "job_id": {},
    }
    api.store([0, 1, -1, 0], 0.01, "gal", station="揺れ", start_time="2001-02-03T04:05:06.789012Z")
    for id, (name, changes) in _JOBS.items():
        request = with_ids(_changed(example(name), changes), ids)
        for pair in request.get("pairs", []):
            del pair["noise_window"]  # It lies past the end of these short records.
        ids["job_id"][id] = api.run(name.partition("/")[0], **request)["id"]

    batch = example("batches/levels-by-profiles")
    batch["template"]["sublayers"] = "none"
    batch["sweep"] = {"profile": batch["sweep"]["profile"][1:], "motion/scale_to_peak": [0.2, 1.0]}
    assert api.post("/v1/batches", json=with_ids(batch, ids), headers=_WAIT).status_code == 201
    hopeless = example("artificial-motion/real-record-to-eurocode")
    hopeless["model"]["start_from"] = inline(np.zeros(4000), 0.01)
    assert api.post("/v1/jobs/artificial-motion", json=hopeless, headers=_WAIT).json()["error"]
    return ids


def _chirp():
    times = np.arange(400) * 0.04
    values = 100 * np.sin(np.pi * times / 16) ** 2 * np.sin(2 * times + 0.4 * times**2)
    rows = (f"{time:.2f},{value:.3f}\n" for time, value in zip(times, values, strict=True))
    return "time (s),NS (gal)\n" + "".join(rows)


def _changed(part, changes):
    if not (isinstance(part, dict) and isinstance(changes, dict)):
        return changes
    return part | {key: _changed(part.get(key), value) for key, value in changes.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory() as folder:
        write(Path(sys.argv[1]) if sys.argv[1:] else release.unpack(Path(source)), Path(folder))
