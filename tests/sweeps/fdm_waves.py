"""`fdm` in 2-D and 3-D, with sources and receivers near the surface, interfaces and each other."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr

from tests.support import direct, wavenumber
from tests.sweeps.harness import Finding, Sweep, Trial
from yure.source.fault import Fault
from yure.source.radiation import moment_tensor

_PEAK, _WAVEFORM = 0.10, 0.20
_CAUSES = "under-resolved", "near-source", "thin-layer", "long-path", "soft-edges"
_COMPONENTS = {"2d-sh": [1], "2d-psv": [0, 2], "3d": [0, 1, 2]}
_NAMES = "north", "east", "up"


def _log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _layer(random, vs, q, wet=False):
    vp = max(vs * random.uniform(1.7, 2.3), 1500 * wet)
    layer = {"vs": round(vs), "vp": round(vp), "density": round(1700 + 330 * np.log(vs / 150))}
    return layer | ({"qs": round(q), "qp": round(2 * q)} if q else {})


def _ground(random, h, most_contrast):
    """Uniform, or up to three layers that stiffen with depth, at times under a stiff crust."""
    vs = _log_uniform(random, 150, 400) if h < 20 else _log_uniform(random, 600, 2000)
    q = random.choice([0, 1, 1]) * _log_uniform(random, 15, 100)
    count = random.choice([0, 1, 1, 2, 3])
    contrast = min(_log_uniform(random, 1.4, most_contrast), 3600 / vs) if count else 1
    steps = contrast ** np.linspace(0, 1, count + 1)
    wet = most_contrast > 4 and random.random() < 0.25
    layers = [_layer(random, vs * each, q * each, wet and each > 1) for each in steps]
    thicknesses = [_log_uniform(random, 0.5, 8) for _ in range(count)]
    if random.random() < 0.25:
        layers.insert(0, _layer(random, vs * random.uniform(1.4, 2.8), q))
        thicknesses.insert(0, _log_uniform(random, 0.2, 2))
    for layer, cells in zip(layers, thicknesses, strict=False):
        layer["thickness"] = h * (np.ceil(cells) if random.random() < 0.3 else round(cells, 2))
    return layers


def _depth(random, h, tops):
    """On the surface, in the top cells, on or beside an interface, or anywhere."""
    beside = random.choice(tops) + h * random.choice([0, random.uniform(-1, 1)])
    choices = 0, h * random.uniform(0, 4), abs(beside), random.uniform(0, tops[-1] + 8 * h)
    return round(float(random.choice(choices)), 3)


def _time_function(random, resolved, is_force):
    """It reaches from half of `resolved` to nearly all. Also its history and its length."""
    highest = resolved * random.uniform(0.5, 0.97)
    if is_force or random.random() < 0.3:
        frequency = highest / (2.2 if is_force else 2.4)

        def ricker(t):
            square = (np.pi * (frequency * t - 1.5)) ** 2
            return (1 - 2 * square) * np.exp(-square)

        return {"type": "ricker", "frequency": frequency}, ricker, 3 / frequency
    sigma = 0.385 / highest
    return {"type": "gaussian", "sigma": sigma}, lambda t: ndtr(t / sigma - 5), 11 * sigma


def _source(random, dimension):
    """Its part of the request, and its force or its moment tensor."""
    carried = np.isin(range(3), _COMPONENTS[dimension])
    if random.random() < 0.35:
        force = 1e6 * random.normal(size=3) * carried
        if random.random() < 0.5 and carried[2]:
            force[:2] = 0
        return {"type": "force", "north": force[0], "east": force[1], "up": -force[2]}, force
    tensor = 1e12 * moment_tensor(*random.uniform([0, 20, -180], [360, 90, 180]))
    if dimension != "2d-sh" and random.random() < 0.2:
        tensor = 1e12 * np.eye(3)
    if dimension == "2d-sh":
        tensor *= carried[:, None] != carried
    else:
        tensor *= np.outer(carried, carried)
    parts = {f"m{'xyz'[i]}{'xyz'[j]}": tensor[i, j] for i in range(3) for j in range(i, 3)}
    return {"type": "moment-tensor", **parts}, tensor


def _named(points):
    return [
        dict(zip(("name", *"xyz"), (f"r{i}", *each), strict=True)) for i, each in enumerate(points)
    ]


def _traces(result, count, dimension):
    """The times, and the records on axes receiver, component and time."""
    names = [[f"r{i}-{_NAMES[c]}" for c in _COMPONENTS[dimension]] for i in range(count)]
    values = np.array([[result.records[name].values for name in row] for row in names])
    return np.arange(values.shape[2]) * result.summary.time_step, values


def _compared(found, expected, causes=_CAUSES):
    """A component's peak is judged against a third of the receiver's largest, if that is more."""
    peaks, right = np.abs(found).max(axis=2), np.abs(expected).max(axis=2)
    scale = np.maximum(right, right.max(axis=1, keepdims=True) / 3)
    misfit = np.linalg.norm(found - expected, axis=(1, 2)) / np.linalg.norm(expected, axis=(1, 2))
    return [
        Finding("peak", (np.abs(peaks - right) / scale).max(), _PEAK, causes),
        Finding("waveform", misfit.max(), _WAVEFORM, causes),
    ]


def _flat(random, dimension, reach, most_contrast):
    h = float(random.choice([1, 2, 5, 50, 100, 200]))
    layers = _ground(random, h, most_contrast)
    tops = np.cumsum([0, *(each["thickness"] for each in layers[:-1])])
    slowest, solid = min(each["vs"] for each in layers), dimension == "3d"
    given, size = _source(random, dimension)
    shape, history, length = _time_function(random, slowest / 5 / h, size.ndim == 1)
    point = np.array([*(h * random.choice([0, 1]) * random.random(2)), _depth(random, h, tops)])
    ranges = h * np.array([_log_uniform(random, 3, reach), *random.uniform(0.3, 1, 2) * reach])
    bearings = random.uniform(0, np.pi / 2, 3) * solid * [1, 1, 0]
    depths = [0, _depth(random, h, tops), 0]
    receivers = np.transpose([ranges * np.cos(bearings), ranges * np.sin(bearings), depths])
    point[1] *= solid
    receivers[:, :2] += point[:2]
    ends = [[-8 * h, h * (np.ceil(each / h) + 8)] for each in receivers.max(axis=0)]
    result = direct.run(
        "fdm",
        dimension=dimension,
        grid={
            "spacing": h,
            "x": ends[0],
            "y": ends[1] if solid else None,
            "depth": tops[-1] + 14 * h,
        },
        medium={"profile": {"layers": layers}},
        sources=[given | dict(zip("xyz", point, strict=True)) | {"time_function": shape}],
        receivers=_named(receivers),
        duration=length + 1.3 * (ranges.max() + point[2]) / slowest,
        attenuation={"reference_frequency": slowest / 15 / h},
    )
    t, found = _traces(result, 3, dimension)
    expected = wavenumber.velocities(
        layers,
        (point, size),
        receivers,
        history(t),
        t[1],
        2 + solid,
        0.33 * slowest / h,
        slowest / 15 / h,
    )
    speeds = ", ".join(
        f"{x['vs']}/{x['vp']} for {x.get('thickness', np.inf) / h:.2f}" for x in layers
    )
    request = (
        f"{dimension}, Vs/Vp {speeds} cells, Qs {layers[0].get('qs')}, {given['type']} "
        f"{point[2] / h:.2f} cells deep, receivers {np.round(ranges / h, 1)} away "
        f"and one {depths[1] / h:.2f} deep"
    )
    return Trial(request, _compared(found, expected[:, _COMPONENTS[dimension]]), result.codes)


def _flat_section(random, index):
    dimension = "2d-psv" if index % 3 else "2d-sh"
    return _flat(random, dimension, _log_uniform(random, 20, 120), 8)


def _flat_block(random, index):
    return _flat(random, "3d", random.uniform(10, 20), 3)


def _permanent(random, index):
    """In turn an explosion, a double couple and a fault, under a lattice of receivers."""
    h, layer = float(random.choice([100, 250, 400])), _layer(random, random.uniform(1500, 3400), 0)
    angles = dict(
        zip(("strike", "dip", "rake"), random.uniform([0, 15, -180], [360, 90, 180]), strict=True)
    )
    point = h * np.array([*random.uniform(-0.5, 0.5, 2), _log_uniform(random, 2.5, 10)])
    receivers = h * np.array(
        [[x, y, 0] for x in (-6, -3, -1.5, 0, 2, 4.5) for y in (-5, -2, 0, 1, 3.5)]
    )
    sigma = 3 * h / layer["vs"]
    source = dict(zip("xyz", point, strict=True)) | {
        "time_function": {"type": "gaussian", "sigma": sigma}
    }
    if index % 3 == 0:
        source |= {"type": "moment-tensor", "mxx": 1e16, "myy": 1e16, "mzz": 1e16}
        expected = wavenumber.mogi(layer, point, 1e16, receivers)
    elif index % 3 == 1:
        source |= {"type": "double-couple", "moment": 1e16, **angles}
        expected = wavenumber.okada(layer, point, *angles.values(), 1e16, receivers)
    else:
        point[2] = h * random.uniform(0, 5)
        length, width = h * random.uniform(3, 7, 2)
        patch = {"along_strike": 0, "down_dip": 0, "length": length, "width": width}
        source = {
            "type": "finite-fault",
            "fault": dict(zip(("x", "y", "top_depth"), point, strict=True)) | angles,
            "hypocenter": {"along_strike": length / 2, "down_dip": width / 2},
            "vs": layer["vs"],
            "rupture_velocity": 0.75 * layer["vs"],
            "high_cut": 0.4 / sigma,
            "patches": [patch | {"moment": 1e16, "stress_drop": 1e7, "rise_time": 3 * sigma}],
        }
        along, down = (np.indices((40, 40)).reshape(2, -1) + 0.5) / 40
        points = Fault(*point, angles["strike"], angles["dip"]).point(along * length, down * width)
        expected = wavenumber.okada(layer, points, *angles.values(), 1e16, receivers)
    result = direct.run(
        "fdm",
        dimension="3d",
        grid={"spacing": h, "x": [-11 * h, 11 * h], "y": [-11 * h, 11 * h], "depth": 13 * h},
        medium={"profile": {"layers": [layer]}},
        sources=[source],
        receivers=_named(receivers),
        duration=20 * sigma,
    )
    t, found = _traces(result, len(receivers), "3d")
    apart = found.sum(axis=2) * t[1] - expected
    findings = [
        Finding(
            what,
            np.abs(apart[:, own]).max() / np.abs(expected[:, own]).max(),
            _PEAK,
            ["near-source"],
        )
        for what, own in (("horizontal", [0, 1]), ("vertical", [2]))
    ]
    return Trial(f"{source['type']} {point[2] / h:.2f} cells deep", findings, result.codes)


def _basin(random, dimension, radius):
    """A request with no source, receivers or duration, in cells of 50 m. Also its lowest Vs."""
    vs, q = (
        _log_uniform(random, 400, 1200),
        random.choice([0, 1, 1]) * _log_uniform(random, 20, 100),
    )
    layers = [
        _layer(random, vs, q) | {"thickness": 50},
        _layer(random, random.uniform(2000, 3200), 4 * q),
    ]
    depth = min(radius * _log_uniform(random, 0.1, 0.8), 600)
    bowl = {
        "type": "cosine-bowl",
        "x": random.uniform(0, 50),
        "y": 0,
        "radius": radius,
        "depth": depth,
    }
    side = [-radius - 300, radius + 300]
    grid = {
        "spacing": 50,
        "x": side,
        "y": side if dimension == "3d" else None,
        "depth": depth + 600,
    }
    medium = {"profile": {"layers": layers}, "interfaces": [bowl]}
    return {"dimension": dimension, "grid": grid, "medium": medium}, vs


def _basin_section(random, index):
    dimension, radius = "2d-psv" if index % 3 else "2d-sh", random.uniform(600, 1500)
    request, vs = _basin(random, dimension, radius)
    given, size = _source(random, dimension)
    shape, _, length = _time_function(random, vs / 250, size.ndim == 1)
    x, z = (
        radius * random.uniform(-1.1, 1.1),
        random.choice([0, 1, 1]) * random.uniform(0, request["grid"]["depth"] - 200),
    )
    receivers = np.transpose(
        [radius * random.uniform(-1.1, 1.1, 3), [0] * 3, [0, 0, random.uniform(0, 300)]]
    )
    request |= {
        "sources": [given | {"x": x, "z": z, "time_function": shape}],
        "receivers": _named(receivers),
        "duration": length + 3 * radius / vs,
    }
    result = direct.run("fdm", **request)
    finer = direct.run("fdm", **request | {"grid": request["grid"] | {"spacing": 50 / 3}})
    t, found = _traces(result, 3, dimension)
    expected = CubicSpline(*_traces(finer, 3, dimension), axis=2)(t)
    bowl, layers = request["medium"]["interfaces"][0], request["medium"]["profile"]["layers"]
    text = (
        f"{dimension}, Vs {layers[0]['vs']} in {layers[1]['vs']}, Qs {layers[0].get('qs')}, "
        f"radius {radius:.0f}, depth {bowl['depth']:.0f}, {given['type']} at {x:.0f}, {z:.0f}, "
        f"receivers {receivers[:, ::2].round().tolist()}"
    )
    return Trial(
        text, _compared(found, expected, [*_CAUSES, "source-beside-interface"]), result.codes
    )


def _reciprocal(random, index):
    request, vs = _basin(random, "3d", 400)
    shape, _, length = _time_function(random, vs / 250, is_force=True)
    points = random.uniform([[-450, -400, 0], [150, -400, 0]], [[-150, 400, 300], [450, 400, 1e-9]])
    components, heard, codes = random.integers(3, size=2), [], set()
    for one, other in (0, 1), (1, 0):
        force = {"type": "force", _NAMES[components[one]]: 1e9, "time_function": shape}
        result = direct.run(
            "fdm",
            **request,
            sources=[force | dict(zip("xyz", points[one], strict=True))],
            receivers=_named(points[[other]]),
            duration=length + 600 / vs,
        )
        heard.append(_traces(result, 1, "3d")[1][0, components[other]])
        codes |= result.codes
    misfit = np.linalg.norm(heard[0] - heard[1]) / np.linalg.norm(heard[0])
    return Trial(
        f"Vs {vs:.0f}, {points.round().tolist()}", [Finding("waveform", misfit, 0.01)], codes
    )


SWEEPS = [
    Sweep("fdm flat layers in 2-D", "a sum over wavenumbers", _flat_section, 60, [0, 1]),
    Sweep("fdm flat layers in 3-D", "a sum over wavenumbers", _flat_block, 20, [0]),
    Sweep("fdm permanent displacement", "Okada's and Mogi's solutions", _permanent, 18, [2]),
    Sweep("fdm basins in 2-D", "a third of the spacing", _basin_section, 24, [0]),
    Sweep("fdm basins in 3-D", "reciprocity", _reciprocal, 3, [1]),
]
