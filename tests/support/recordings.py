"""The real accelerations of ../shared, as Yure reads them, for tests that go through them all."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from yure.formats.intake import File, Hints
from yure.formats.reading import read_files
from yure.record import Record

SHARED = Path(__file__).resolve().parents[3] / "shared"

_STRONG = 0.5
"""m/s²."""
_COLUMNS_OF_SAMPLES = {
    "site_response/deepsoil_chichi_motion.txt": 0.005,
    "site_response/deepsoil_gqh_motion.txt": 0.005,
    "site_response/shake91_diam_motion.txt": 0.02,
    "site_response/strata_howard_motion.txt": 0.01,
    "response_spectra/rsn8883_motion.txt": 0.005,
    "response_spectra/rsn8884_motion.txt": 0.005,
}


def read(*names, **hints):
    """The records in files named from ../shared."""
    files = [File(name, (SHARED / name).read_bytes()) for name in names]
    return read_files(files, Hints(**hints)).records


@cache
def recordings():
    """By name, the channels of each file: raw and corrected, weak and strong."""
    found = {}
    for entry in json.loads((SHARED / "records/manifest.json").read_text(encoding="utf-8")):
        if any(each["quantity"] == "acceleration" for each in entry["channels"]):
            names = [f"records/{each}" for each in (entry["file"], entry.get("stationxml")) if each]
            hints = {k: v for k, v in entry.get("read_with", {}).items() if k != "time_column"}
            found[entry["file"]] = read(*names, **hints)
    reference = SHARED / "reference"
    for path in sorted(reference.glob("design/records/*.AT2")):
        found[path.name] = read(f"reference/design/records/{path.name}")
    found["Takatori"] = read("reference/design/records/Kobe_1995_TAK-090.csv", unit="g")
    for name, dt in _COLUMNS_OF_SAMPLES.items():
        found[name] = [Record(each, dt) for each in np.loadtxt(reference / name, ndmin=2).T]
    for path in sorted(reference.glob("scenario/egf_ridgecrest/records/*_main.csv")):
        _, north, east = np.loadtxt(path, delimiter=",", skiprows=1).T
        found[path.stem] = [Record(north, 0.01, azimuth=0), Record(east, 0.01, azimuth=90)]
    for path in sorted(reference.glob("soil/downhole/*.json")):
        samples = np.load(path.with_suffix(".npz"))
        for event, facts in json.loads(path.read_text(encoding="utf-8"))["records"].items():
            if facts["shaking"] == "strong":
                for level in ("borehole", "surface"):
                    record = Record(samples[f"{event}_{level}"], facts["dt"])
                    found[f"{path.stem} {event} {level}"] = [record]
    return {
        name: [
            replace(each, name=f"{name} {each.component or index}")
            for index, each in enumerate(channels, start=1)
            if each.quantity == "acceleration"
        ]
        for name, channels in found.items()
    }


@cache
def accelerations():
    return [each for channels in recordings().values() for each in channels]


@cache
def strong_horizontals():
    return [each for each in accelerations() if each.peak >= _STRONG and not each.vertical]
