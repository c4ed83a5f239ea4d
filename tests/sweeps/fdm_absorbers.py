"""The default absorber of `fdm` in 2-D: an ordinary box against one far wider and deeper."""

import numpy as np

from tests.support import direct
from tests.sweeps.harness import Finding, Sweep, Trial

_SPACING = 50.0
_OF_THE_GRID = ("under-resolved", "long-path", "thin-layer", "near-source")
"""Both boxes have the same cells, so what these warn of is not judged here."""


def _between(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _layers(random):
    count, lossy = random.choice([0, 1, 1, 1, 2, 3]), random.random() < 0.4
    base = _between(random, 1500, 3400)
    speeds = base / _between(random, 2, 8) ** np.linspace(1, 0, count + 1) if count else [base]
    layers = [{"thickness": round(_SPACING * _between(random, 3, 14))} for _ in range(count)] + [{}]
    for layer, vs in zip(layers, speeds, strict=True):
        vp = max(1290 + 1.11 * vs, 1.73 * vs)
        layer |= {"vs": round(vs), "vp": round(vp), "density": round(1700 + 0.3 * vs)}
        layer |= {"qs": round(vs / 12)} if lossy else {}
    return layers


def _box(random, index):
    layers, half = _layers(random), _SPACING * random.integers(25, 60)
    slowest, fastest = layers[0]["vs"], layers[-1]["vs"]
    base = sum(each.get("thickness", 0) for each in layers)
    depth = base + _SPACING * random.integers(14, 30)
    sigma = 0.38 * _SPACING * _between(random, 8, 30) / slowest
    pulse = {"type": "gaussian", "sigma": sigma}
    is_sh, is_plane = index % 4 == 1, index % 4 == 3 and len(layers) > 1
    medium = {"profile": {"layers": layers}}
    if is_plane:
        source = {"type": "plane-wave", "component": "north", "z": depth}
        rim = layers[0]["thickness"]
        bowl = {"type": "cosine-bowl", "radius": half / 2, "depth": rim + 250, "rim_depth": rim}
        medium["interfaces"] = [bowl]
    else:
        angle, x = random.uniform(0, 2 * np.pi), half * random.uniform(-0.6, 0.6)
        a, b = 1e12 * np.cos(angle), 1e12 * np.sin(angle)
        source = {"type": "moment-tensor", "x": x, "z": random.uniform(300, depth - 100)}
        source |= {"mxy": a, "myz": b} if is_sh else {"mxx": a, "mzz": -a, "mxz": b}
    crossing = 2 * half / np.sqrt(slowest * fastest)
    duration = 10 * sigma + crossing * _between(random, 1.5, 6)
    request = {
        "dimension": "2d-sh" if is_sh else "2d-psv",
        "medium": medium,
        "sources": [source | {"time_function": pulse}],
        "receivers": [{"name": f"r{n}", "x": half * (0.45 * n - 0.9)} for n in range(5)],
        "duration": duration,
    }
    wide = half + _SPACING * min(round(fastest * duration / 2 / _SPACING), 250)
    usual, ample = (
        direct.run("fdm", grid={"spacing": _SPACING, "x": [-x, x], "depth": z}, **request)
        for x, z in ((half, depth), (wide, depth + 30 * _SPACING))
    )
    found, expected = (
        np.reshape(
            [each.values for each in result.records.values()], (5, -1, usual.summary.steps + 1)
        )
        for result in (usual, ample)
    )
    misfits = np.linalg.norm(found - expected, axis=(1, 2)) / np.linalg.norm(expected, axis=(1, 2))
    drift = np.abs((found - expected).sum(axis=2)).max() / np.abs(expected.sum(axis=2)).max()
    ground = " ".join(f"{a.get('thickness', '')}/{a['vs']}/{a.get('qs', '')}" for a in layers)
    return Trial(
        f"{request['dimension']}, {source['type']}, ±{half:g} m, {duration:.3g} s, {ground}",
        [
            Finding("velocity", misfits.max(), 0.05, ["soft-edges"]),
            Finding("final displacement", drift, 0.05, ["soft-edges"]),
        ],
        usual.codes,
        _OF_THE_GRID,
    )


SWEEPS = [Sweep("fdm 2d, absorbers", "a far wider and deeper box", _box, 20, (1,))]
