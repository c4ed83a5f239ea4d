"""Scenario earthquakes from real records: summed, split and joined, divided, and made strain."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import integrate, signal

from tests.support import direct
from tests.support.recordings import SHARED, strong_horizontals
from tests.support.summation import direct_sum
from tests.sweeps.harness import Finding, Sweep, Trial
from yure.record import Record

STATIONS = ("CCC", "JRC2", "LRL", "SLA", "WBM", "WCS2", "WNM", "WRV2", "WVP2", "CLC")


@cache
def _ridgecrest(name):
    path = SHARED / f"reference/scenario/egf_ridgecrest/records/{name}.csv"
    return np.loadtxt(path, delimiter=",", skiprows=1).T[1:]


def _filtered(values, dt, kind, hertz, poles=4, causal=False):
    sections = signal.butter(poles, hertz, kind, fs=1 / dt, output="sos")
    return signal.sosfilt(sections, values) if causal else signal.sosfiltfilt(sections, values)


def _integral(values, dt):
    return integrate.cumulative_trapezoid(values, dx=dt, initial=0)


def _peak(values):
    return np.abs(values).max()


def _off(found, right):
    return abs(found / right - 1)


def _corrected(random, low_cut):
    """At most 60 s of a real acceleration, with room at both ends, at rest there."""
    record = random.choice(strong_horizontals())
    first = max(int(np.abs(record.values).argmax() - 20 / record.dt), 0)
    values = record.values[first : first + round(60 / record.dt)]
    values = (values - values.mean()) * signal.windows.tukey(values.size, 0.05)
    values = _filtered(np.pad(values, round(3 / low_cut / record.dt)), record.dt, "high", low_cut)
    return Record(values, record.dt, name=record.name)


def egf_synthesis(random, index):
    case = ("counts", "two stages", "weights", "displacement", "moment")[index % 5]
    values = random.choice(_ridgecrest(f"{random.choice(STATIONS)}_a_s"))
    small = Record(_filtered(np.pad(values, 400), 0.01, "band", [0.4, 15]), 0.01)
    if case == "displacement":
        moved = _integral(_integral(small.values, 0.01), 0.01)
        step = np.clip(np.arange(moved.size) / 50 - 12, 0, 1)
        moved = _filtered(moved, 0.01, "high", 0.3) * signal.windows.tukey(moved.size, 0.4)
        small = Record(moved + random.uniform(0.2, 1) * _peak(moved) * step, 0.01, "displacement")
    n = int(random.integers(11, 25) if case == "two stages" else random.integers(3, 9))
    size, stretch = random.uniform(600, 1500), random.uniform(1, 1.4)
    length, width = n * size * stretch, n * size / stretch
    patch = {"along_strike": 0, "down_dip": 0, "length": length, "width": width}
    patch["rise_time"] = width / 2 / 2600
    counts = {"nl": round(n * stretch), "nw": round(n / stretch), "nd": n}
    counts["stress_ratio"] = random.uniform(0.7, 2)
    counts["weights"] = np.ones((counts["nw"], counts["nl"]))
    strike, away = random.uniform(0, 360), length + random.uniform(10_000, 40_000)
    turn = np.radians(strike + (15 if case == "two stages" else 180) * random.uniform(-1, 1))
    request = {
        "small_event": {"distance": away},
        "site": {"x": away * np.cos(turn), "y": away * np.sin(turn)},
        "fault": {
            "x": 0,
            "y": 0,
            "top_depth": 2000,
            "strike": strike,
            "dip": random.uniform(40, 90),
        },
        "hypocenter": {"along_strike": 0, "down_dip": width * random.uniform(0.4, 1)},
        "vs": 3500,
        "rupture_velocity": random.uniform(2400, 2900),
        "two_stage": case == "two stages",
        "seed": 0,
    }
    label = f"{case}, N = {n}"
    if case in ("weights", "moment"):
        return _given_moment(random, label, small, request, patch, size, case == "weights")

    result = direct.run("egf-synthesis", motion=small, patches=[patch | counts], **request)
    found = result.records["motion-1"].values[round(-result.summary.time_origin / 0.01) :]
    right = direct_sum(small, request, [patch | counts])[: found.size]
    if case == "two stages":  # They are meant to add to what one stage lacks, but to lose nothing.
        found, right = (_filtered(_integral(v, 0.01), 0.01, "low", 1.0) for v in (found, right))
        findings = [Finding("forward velocity lost", max(1 - _peak(found) / _peak(right), 0), 0.25)]
    else:
        findings = [Finding("waveform", _peak(found - right) / _peak(right), 0.05)]
    return Trial(label, findings, result.codes, _sags(result))


def _sags(result):
    """The sag is the method's own, and the table `ratio` shows it."""
    table = result.tables["ratio"]
    return {"spectral-sag"} if (table["model"] > 4 * table["ratio"]).any() else set()


def _given_moment(random, label, small, request, patch, size, weighted):
    """Far away, the gains are the ratios of the moments and of the short-period levels."""
    drop, area = 1e7, patch["length"] * patch["width"]
    moment = 16 / 7 * drop * (size / np.sqrt(np.pi)) ** 3
    stress_ratio = random.uniform(0.7, 2)
    ratio = stress_ratio * (area / size**2) ** 1.5 * random.uniform(0.7, 1.3)
    patch |= {"moment": ratio * moment, "stress_drop": stress_ratio * drop}
    if weighted:
        patch["weights"] = random.uniform(0.2, 1, random.integers(1, 6, 2)) * random.uniform(1, 3)
    request |= {"site": {"x": 0, "y": 1e7}, "jitter": 0.5}
    request["small_event"] = {"distance": 1e7, "moment": moment, "stress_drop": drop}
    result = direct.run("egf-synthesis", motion=small, patches=[patch], **request)
    level, summary = stress_ratio * np.sqrt(area) / size, result.summary
    findings = [
        Finding("moment", _off(summary.low_frequency_gain, ratio), 0.01),
        Finding(
            "short-period level",
            _off(summary.high_frequency_gain, level),
            0.105,
            {"stress-drop-not-reached"},
        ),
    ]
    return Trial(label, findings, result.codes, _sags(result))


def hybrid_motion(random, index):
    """A real motion is split as a simulation and a synthesis would have it, and joined again."""
    case = ("causal", "zero-phase", "causal", "late", "unrelated", "cut low")[index % 6]
    whole = _corrected(random, 0.2)
    dt, (low, high) = whole.dt, (0.5, 2.0) if random.random() < 0.7 else (0.7, 1.4)
    corner = random.uniform(0.4, 0.8) if case == "cut low" else random.uniform(1.1, 2.5)
    causal = case == "causal"
    long = _filtered(whole.values, dt, "low", corner * (1 if causal else 1.2), 6, causal)
    short = _filtered(whole.values, dt, "high", random.uniform(0.1, 0.3))
    if case == "late":
        short = np.pad(short, (round(random.choice([0.3, 1, 5, 20]) / dt), 0))
    if case == "unrelated":
        turns = np.exp(2j * np.pi * random.random(short.size // 2 + 1))
        envelope = np.sqrt(np.convolve(short**2, np.hanning(round(4 / dt)), "same"))
        noise = np.fft.irfft(np.abs(np.fft.rfft(short)) * turns, short.size) * envelope
        short = noise * short.std() / noise.std()
    every = max(round(0.04 / dt), 1)
    long = long[: long.size - int(random.integers(0, 3 / dt)) : every]
    result = direct.run(
        "hybrid-motion",
        long_period=Record(long, dt * every),
        short_period=Record(short, dt),
        transition=[low, high],
    )
    found, label = result.records["motion-1"].values, f"{whole.name}, {case}, {corner:.2g} Hz"
    if case == "unrelated":  # Nothing is known of the sum, but that its slow waves stay in place.
        slow, right = (_filtered(v, dt, "low", low / 2) for v in (found, whole.values))
        moved = _peak(slow[: right.size] - right) / _peak(right)
        return Trial(label, [Finding("slow waves", moved, 0.1)], result.codes)
    causes = {"transition-notch", "bands-out-of-step", "levels-differ"}
    edges = np.geomspace(low, high, 4)
    lost = max(
        _off(*(np.linalg.norm(_filtered(v, dt, "band", band, 2)) for v in (found, whole.values)))
        for band in pairwise(edges)
    )
    velocities = (_filtered(_integral(v, dt), dt, "high", 0.05) for v in (found, whole.values))
    findings = [
        Finding("peak acceleration", _off(_peak(found), whole.peak), 0.15, causes),
        Finding("peak velocity", _off(*map(_peak, velocities)), 0.15, causes),
        Finding("amplitude in the transition", lost, 0.2, causes),
    ]
    return Trial(label, findings, result.codes)


def source_ratio(random, index):
    """A real aftershock, made larger by a known source, against itself in its station's noise."""
    n, stress_ratio = int(random.integers(3, 13)), random.uniform(0.7, 2.5)
    small_corner, moment = random.uniform(1.5, 5), stress_ratio * n**3
    noise, held = random.choice([0.001, 0.01, 0.03, 0.1, 0.3]), index % 3 == 2
    hertz, pairs, corners, clearness = np.fft.rfftfreq(8192, 0.01), [], [], []
    for name in random.choice(STATIONS, random.choice([1, 3, 6]), replace=False):
        large, small = [], []
        corner = small_corner / n * np.exp(0.15 * random.standard_normal())  # Directivity.
        corners.append(corner)
        gain = moment * ((1 + 1j * hertz / small_corner) / (1 + 1j * hertz / corner)) ** 2
        for values, raw in zip(_ridgecrest(f"{name}_a_s"), _ridgecrest(f"{name}_b"), strict=True):
            values = _filtered(np.pad(values, (1500, 6000))[:5500], 0.01, "high", 0.05, 2, True)
            ripple = np.convolve(random.standard_normal(hertz.size), np.hanning(21), "same") / 2.7
            scatter = np.exp(0.3 * ripple * np.minimum(hertz / corner, 1))
            large.append(
                Record(np.fft.irfft(np.fft.rfft(values, 8192) * gain * scatter)[:5500], 0.01)
            )
            quiet = np.abs(np.fft.rfft((raw[:900] - raw[:900].mean()) * np.hanning(900), 5500))
            hiss = np.fft.irfft(quiet * np.exp(2j * np.pi * random.random(quiet.size)))
            hiss *= noise * values.std() / hiss.std()
            small.append(Record(values + hiss, 0.01))
            plateau = [small_corner / n / 2, small_corner / n]
            levels = [
                _filtered(v, 0.01, "band", plateau, 2)[1300:3300].std() for v in (values, hiss)
            ]
            clearness.append(levels[0] / levels[1])
        windows = {"large_window": [13, 54], "small_window": [13, 33], "noise_window": [0, 13]}
        pairs.append({"large": large, "small": small, **windows})
    result = direct.run("source-ratio", pairs=pairs, moment_ratio=moment if held else None)
    summary, causes = result.summary, {"corner-outside-band", "poorly-constrained"}
    found = summary.small_corner_frequency / summary.large_corner_frequency
    right = small_corner / np.exp(np.log(corners).mean())
    findings = [
        Finding("moment ratio, ln", abs(np.log(summary.moment_ratio / moment)), np.log(2), causes),
        Finding("N, ln", abs(np.log(found / right)), np.log(1.5), causes),
    ]
    band = result.tables["ratio"]["frequency"]
    is_hidden = small_corner / n < 2 * band[0] or np.median(clearness) < 3
    is_outside = small_corner > band[-1] / 2 or (is_hidden and not held)
    label = f"N = {n}, {small_corner / n:.2g} Hz, {len(pairs)} pairs, noise {noise}, held {held}"
    return Trial(label, findings, result.codes, {"corner-outside-band"} if is_outside else ())


def ground_strain(random, index):
    """At a constant speed, mean strain is the difference of one displacement at two times."""
    case = ("acceleration", "velocity", "displacement", "raw")[index % 4]
    low_cut = random.choice([0.07, 0.15, 0.25, 0.4])
    record, speed = _corrected(random, low_cut), np.exp(random.uniform(np.log(200), np.log(2000)))
    dt = record.dt
    velocity = _filtered(_integral(record.values, dt), dt, "high", low_cut / 5, 2)
    displacement = _integral(velocity, dt)
    if case == "raw":
        errors = 1e-4 * record.peak * (1 + 3 * random.standard_normal(record.npts))
        record = replace(record, values=record.values + errors)
    elif case != "acceleration":
        record = Record({"velocity": velocity}.get(case, displacement), dt, case, record.name)
    band = [[0.15, 10], [0.15, 10], [0.05, 10], [1, 4]][random.integers(4)]
    result = direct.run("ground-strain", motion=record, phase_velocity=speed, band=band)
    table, times = result.tables["peak_strain"], record.times
    right = [
        _peak(np.interp(times + apart / speed, times, displacement) - displacement) / apart
        if apart
        else _peak(velocity) / speed
        for apart in table["distance"]
    ]
    finding = Finding("peak strain", _off(table["peak_strain"], right).max(), 0.1, {"outside-band"})
    label = f"{record.name}, {case} above {low_cut} Hz, band {band}, {speed:.0f} m/s"
    return Trial(label, [finding], result.codes)


SWEEPS = [
    Sweep("egf-synthesis", "a direct sum; the ω⁻² scaling law", egf_synthesis, 150, range(5)),
    Sweep("hybrid-motion", "the real motion that was split in two", hybrid_motion, 180, range(4)),
    Sweep("source-ratio", "known sources on real records, in noise", source_ratio, 150, range(3)),
    Sweep("ground-strain", "differences of displacement in time", ground_strain, 160, range(4)),
]
