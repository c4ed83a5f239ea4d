"""`fdm` in 1-D, against Haskell's matrices with Kjartansson's Q."""

import numpy as np

from tests.support import direct, plane_waves
from tests.sweeps.harness import Finding, Sweep, Trial

_TOO_COARSE = ("under-resolved",)


def _between(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _layers(random):
    """Soil on rock, or a deep basin; stiffer with depth, but now and then with a soft lens."""
    deep, count = random.random() < 0.3, random.integers(1, 6)
    top = _between(random, 300, 700) if deep else _between(random, 100, 350)
    base = _between(random, 2000, 3200) if deep else _between(random, 500, 1500)
    speeds = top * (base / top) ** np.append(0, np.sort(random.uniform(0, 0.8, count - 1)))
    if count > 2 and random.random() < 0.3:
        speeds[:2] = speeds[1], speeds[0]
    depth = _between(random, 300, 2000) if deep else _between(random, 10, 150)
    shares = np.sort(random.dirichlet(np.full(count, 3.0)))
    layers = [{"thickness": round(depth * share, 1)} for share in shares] + [{}]
    lossy = random.random() < 0.85
    for layer, vs in zip(layers, [*speeds, base], strict=True):
        layer |= {"vs": round(vs), "vp": round(1290 + 1.3 * vs), "density": round(1650 + 0.3 * vs)}
        if lossy and ("thickness" in layer or random.random() < 0.5):
            layer["qs"] = round(float(np.clip(vs / _between(random, 8, 40), 5, 200)), 1)
            layer["qp"] = 2 * layer["qs"]
    return layers


def _run(random, layers, hertz, shape, duration):
    """On a grid that resolves `hertz` as the manual says."""
    spacing = float(f"{min(each['vs'] for each in layers) / (5 * hertz):.2g}")
    base = sum(each.get("thickness", 0) for each in layers)
    component = "up" if random.random() < 0.15 else "east"
    request = {
        "dimension": "1d",
        "grid": {"spacing": spacing, "depth": round(base + spacing * random.uniform(4, 30), 1)},
        "medium": {"profile": {"layers": layers}},
        "sources": [{"type": "plane-wave", "component": component, "time_function": shape}],
        "receivers": [{"name": "top"}],
        "duration": duration,
    }
    result = direct.run("fdm", **request)
    found = result.records[f"top-{component}"]
    ground = " ".join(f"{a.get('thickness', '')}/{a['vs']}/{a.get('qs', '')}" for a in layers)
    words = f"{shape['type']}, {component}, {spacing:g} m, {duration:.3g} s, {ground}"
    return result, found, plane_waves.surface_velocity(request, found.dt, found.values.size), words


def _pulse(random, index):
    layers = _layers(random)
    resonance = 1 / (4 * sum(each["thickness"] / each["vs"] for each in layers[:-1]))
    hertz = resonance * _between(random, 2, 15)
    t = np.arange(60) / (3 * hertz)
    shape = [
        {"type": "gaussian", "sigma": 0.3 / hertz},
        {"type": "ricker", "frequency": hertz / 2},
        {"type": "triangle", "duration": 1 / hertz, "high_cut": hertz},
        {
            "type": "sampled",
            "dt": t[1],
            "values": (np.sinc(2 * hertz * (t - t[30])) * np.hanning(60)).tolist(),
        },
    ][index % 4]
    duration = t[-1] + _between(random, 10, 60) / resonance
    result, found, expected, words = _run(
        random, layers, hertz * _between(random, 1.2, 4), shape, duration
    )
    findings = [
        Finding(
            "amplification", plane_waves.spectral_error(found, expected, hertz), 0.03, _TOO_COARSE
        ),
        Finding("peak", abs(found.peak / np.abs(expected).max() - 1), 0.03, _TOO_COARSE),
    ]
    return Trial(words, findings, result.codes)


def _record(random, index):
    from tests.support.recordings import strong_horizontals

    layers, record = _layers(random), random.choice(strong_horizontals())
    velocity = plane_waves.velocity_of(record, seconds=12)
    shape = {"type": "sampled", "dt": record.dt, "values": velocity.tolist()}
    hertz = _between(random, 10, 40)
    result, found, expected, words = _run(random, layers, hertz, shape, 15)
    ours, theirs = (plane_waves.spectrum(each, found.dt) for each in (found.values, expected))
    findings = [Finding("response spectrum", np.abs(ours / theirs - 1).max(), 0.05, _TOO_COARSE)]
    return Trial(f"{record.name}, {hertz:.0f} Hz, {words}", findings, result.codes)


_REFERENCE = "Haskell's matrices, with Kjartansson's Q"
SWEEPS = [
    Sweep("fdm 1d, pulses", _REFERENCE, _pulse, 60, (0, 1, 2, 3)),
    Sweep("fdm 1d, records", _REFERENCE, _record, 30, (0,)),
]
