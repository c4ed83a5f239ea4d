"""An array, and waves that cross it."""

import json

import numpy as np

from tests.support.recordings import read
from tests.support.server import inline
from yure.arrays.recording import gather
from yure.record import Record

SIX = np.array([[0, 0], [95, 20], [15, 105], [-90, 55], [-70, -75], [45, -85]], float)
"""North and east, in m."""


def plane_wave(
    positions, velocity, direction, *, noise=0.0, npts=4000, dt=0.01, seed=0, slope=0, starts=0.0
):
    """Noise of 0.5 to 12 Hz and an RMS of 1 that travels toward the azimuth `direction`.

    `velocity` may be a function of frequency. Each station's clock starts at its `starts`.
    """
    random, hertz = np.random.default_rng(seed), np.fft.rfftfreq(2 * npts, dt)
    source = np.fft.rfft(random.standard_normal(2 * npts)) * ((hertz > 0.5) & (hertz < 12))
    source *= np.maximum(hertz, 0.5) ** slope
    north, east = np.cos(np.radians(direction)), np.sin(np.radians(direction))
    along = positions[:, :1] * north + positions[:, 1:] * east
    delays = along / (velocity(hertz) if callable(velocity) else velocity)
    delays = delays - np.reshape(starts, (-1, 1))
    values = np.fft.irfft(source * np.exp(-2j * np.pi * hertz * delays))[:, :npts]
    values /= np.fft.irfft(source).std()
    return values + noise * random.standard_normal(values.shape)


def turn(a, b):
    """The angle between two azimuths."""
    return np.abs((np.asarray(a) - b + 180) % 360 - 180)


def recording(values, dt=0.01, **window):
    return gather([Record(row, dt) for row in values], **window)


def stations(positions, values, dt=0.01):
    """For a request."""
    return [
        {"x": x, "y": y, "motion": inline(row, dt)}
        for (x, y), row in zip(positions.tolist(), values, strict=True)
    ]


def forge(shared):
    """The stations of the Utah FORGE array, and what other programs find there."""
    folder = shared / "reference/arrays/forge_2019"
    names = [f"reference/arrays/forge_2019/{each.name}" for each in sorted(folder.glob("*.sac"))]
    found = [{"name": each.station, "motion": each} for each in read(*names, unit="counts")]
    return found, json.loads((folder / "reference.json").read_text(encoding="utf-8"))


def wellington(shared):
    """The stations, and Geopsy's phase velocities by frequency."""
    manifest = json.loads((shared / "records/manifest.json").read_text(encoding="utf-8"))
    entries = [each for each in manifest if each.get("group") == "wghs_c50"]
    sensors = [each for each in entries if "xy_m" in each]
    records = read(*(f"records/{each['file']}" for each in sensors))
    (published,) = (each["fk_phase_velocity"] for each in entries if each not in sensors)
    found = [
        {"name": record.station, "x": each["xy_m"][1], "y": each["xy_m"][0], "motion": record}
        for each, record in zip(sensors, records, strict=True)
    ]
    return found, {row["f_hz"]: row for row in published}
