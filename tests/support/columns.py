"""Soil columns as engineers give them, drawn at random, as the `profile` of a request."""

import numpy as np

SHAPES = ("shallow", "layered", "deep", "inverted", "seamed")


def column(random, shape):
    """Velocities scatter about a rise with depth. Every layer has curves, `vp` and a damping."""
    uniform = random.uniform
    count, thickest = {"shallow": (1, 15), "deep": (5, 30)}.get(shape, (3, 10))
    thickness = uniform(thickest / 4, thickest, count + random.integers(2))
    middles = thickness.cumsum() - thickness / 2
    vs = uniform(110, 220) * (1 + middles / 6) ** 0.35 * uniform(0.9, 1.1, thickness.size)
    if shape == "inverted":
        vs[1] = vs[0] * uniform(0.55, 0.8)
    if shape == "seamed":
        thickness[1], vs[1] = uniform(0.5, 1.5), uniform(450, 700)
    model, water_table = random.choice(["hardin-drnevich", "darendeli", "table"]), uniform(1, 5)
    layers = [
        {
            "thickness": round(float(thickness[k]), 1),
            "vs": round(float(vs[k])),
            "vp": round(max(2 * float(vs[k]), 1500 * (middles[k] > water_table))),
            "density": round(uniform(1600, 2000)),
            "curves": _curves(random, str(model)),
        }
        for k in range(thickness.size)
    ]
    rock = round(max(uniform(400, 1200), 1.2 * vs[-1]))
    base = {"vs": rock, "vp": max(2 * rock, 1700), "density": 2100, "damping": 0.01}
    return {"layers": [*layers, base], "water_table": round(water_table, 1)}


def _curves(random, model):
    if model == "darendeli":
        return {"model": model, "plasticity_index": float(random.choice([0, 15, 30, 50]))}
    reference, most = 10 ** random.uniform(-3.2, -2.6), random.uniform(0.15, 0.22)
    if model == "hardin-drnevich":
        return {
            "model": model,
            "reference_strain": reference,
            "max_damping": most,
            "min_damping": 0.02,
        }
    strain = np.geomspace(1e-6, 0.1, 16)
    ratio = 1 / (1 + (strain / reference) ** 0.85)
    return {
        "model": model,
        "modulus": {"strain": strain.tolist(), "ratio": (ratio / ratio[0]).tolist()},
        "damping": {"strain": strain.tolist(), "ratio": (0.01 + most * (1 - ratio)).tolist()},
    }
