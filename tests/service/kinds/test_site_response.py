import io

import numpy as np
import pytest
from numpy.testing import assert_allclose

from service import examples
from tests.support.server import codes, inline
from tests.support.signals import shaking
from tests.support.sites import circular_psa
from tests.support.verification import agree, verifies, within

KIND = "site-response"
SOIL = {"thickness": 20, "vs": 200, "density": 1800, "damping": 0.04}
ROCK = {"vs": 800, "density": 2200, "damping": 0.01}
CLAY = {
    "model": "hardin-drnevich",
    "reference_strain": 0.002,
    "max_damping": 0.15,
    "min_damping": 0.02,
}


def difference_over_peak(found, expected):
    length = max(found.size, expected.size)
    found, expected = (np.pad(each, (0, length - each.size)) for each in (found, expected))
    return np.abs(found - expected).max() / np.abs(expected).max()


def motions_agree(found, expected, tolerance):
    apart = difference_over_peak(found, expected)
    within("surface motion, of its peak", apart, tolerance["surface_accel_over_peak"])


@verifies("site-response equivalent-linear", "the SHAKE91 manual's example")
def test_the_shake91_example(api, reference):
    case = reference("site_response/shake91_example.json")
    given, expected, tolerance = case["input"], case["expected"], case["tolerance"]
    curves = {
        name: {
            "model": "table",
            "modulus": {"strain": table["modulus_strain"], "ratio": table["g_over_gmax"]},
            "damping": {"strain": table["damping_strain"], "ratio": table["damping"]},
        }
        for name, table in given["curves"].items()
    }
    soil = [
        {key: layer[key] for key in ("thickness", "vs", "density")}
        | {"curves": curves[layer["curves"]]}
        for layer in given["layers"]
    ]
    job = api.run(
        KIND,
        motion=inline(reference("site_response/shake91_diam_motion.txt")[:1900], 0.02),
        profile={"layers": [*soil, given["half_space"]]},
        strain_ratio=0.5,
        complex_modulus="shake91",
        sublayers="none",
        interpolation="none",
        periods=expected["surface_spectrum"]["period"],
        frequencies=expected["amplification_surface_over_outcrop"]["frequency"],
    )
    layers, spectrum = api.table(job, "layers"), api.table(job, "spectra", record="surface")
    assert job["result"]["summary"]["converged"]
    assert_allclose(layers["top"], expected["depth_top"][:-1])
    peaks = layers["peak_acceleration"], expected["peak_accel"][:-1]
    agree("peak acceleration", *peaks, tolerance["peak_accel"])
    for name in "peak_strain", "peak_stress":
        agree(name.removeprefix("peak_"), layers[name], expected[name], tolerance[name])
    for what, ours, name in ("G/G₀", "modulus_ratio", "g_over_gmax"), ("damping",) * 3:
        apart = np.abs(layers[ours] - expected[name]).max()
        within(f"{what}, absolute", apart, tolerance[f"{name}_abs"])
    for name in "psa", "sa":
        agree(name.upper(), spectrum[name], expected["surface_spectrum"][name], tolerance[name])
    agree(
        "amplification",
        api.table(job, "transfer_function")["amplitude"],
        expected["amplification_surface_over_outcrop"]["modulus"],
        tolerance["amplification"],
    )
    surface = reference("site_response/shake91_surface_accel.txt")
    motions_agree(api.output(job, "surface"), surface, tolerance)


@verifies("site-response linear", "DEEPSOIL, one layer")
@pytest.mark.parametrize("index", [0, 1])
def test_the_deepsoil_linear_cases(api, reference, index):
    cases = reference("site_response/deepsoil_linear.json")
    given, expected = cases["cases"][index]["input"], cases["cases"][index]["expected"]
    tolerance, amplification = cases["tolerance"], expected["amplification_surface_over_outcrop"]
    job = api.run(
        KIND,
        motion=inline(reference("site_response/deepsoil_chichi_motion.txt"), 0.005),
        profile={"layers": [*given["layers"], given["half_space"]]},
        method="linear",
        sublayers="none",
        frequencies=amplification["frequency"],
    )
    surface = reference("site_response/deepsoil_linear_surface_accel.txt")[:, index]
    found, layers = api.output(job, "surface")[: surface.size], api.table(job, "layers")
    motions_agree(found, surface, tolerance)
    peaks = layers["peak_acceleration"], expected["surface_peak_accel"]
    agree("peak acceleration", *peaks, tolerance["surface_peak_accel"])
    agree(
        "strain", layers["peak_strain"], expected["peak_strain_at_10_m"], tolerance["peak_strain"]
    )
    agree(
        "amplification",
        api.table(job, "transfer_function")["amplitude"],
        amplification["modulus"],
        tolerance["amplification"],
    )
    spectrum = expected["surface_spectrum"]
    psa = circular_psa(api.output(job, "surface"), 0.005, spectrum["period"], 32768)
    agree("PSA", psa, spectrum["psa"], tolerance["psa"])


@verifies("site-response nonlinear", "OpenSees, hyperbolic Masing soil on the same mesh")
def test_the_opensees_masing_case(api, reference):
    case = reference("site_response/opensees_nonlinear_masing.json")
    given, expected, tolerance = case["input"], case["expected"], case["tolerance"]["same_mesh"]
    soil = [
        {"thickness": 1, "vs": layer["vs"], "density": layer["density"], "damping": 0.01}
        | {"curves": CLAY | {"reference_strain": layer["reference_strain"]}}
        for layer in given["layers"]
        for _ in range(layer["thickness"])
    ]
    # OpenSees wrote four samples for each of the input's.
    coarse = reference("site_response/opensees_masing_motion.txt")
    job = api.run(
        KIND,
        motion=inline(np.interp(np.arange(3997) / 4, np.arange(1000), coarse), 0.005),
        profile={"layers": [*soil, given["half_space"]]},
        method="nonlinear",
        sublayers="none",
        nonlinear={
            "viscous_damping": "stiffness-proportional",
            "damping_frequency": 5,
            "input_interpolation": "linear",
        },
        periods=expected["surface_spectrum"]["period"],
        interpolation="none",
        loop_depths=[11.2],
    )
    layers, psa = api.table(job, "layers"), api.table(job, "spectra", record="surface")["psa"]
    found = api.output(job, "surface")[:3997]
    surface = reference("site_response/opensees_masing_surface_accel.txt")
    motions_agree(found, surface, tolerance)
    peaks = layers["peak_acceleration"][0], expected["surface_peak_accel"]
    agree("peak acceleration", *peaks, tolerance["surface_peak_accel"])
    agree("strain", layers["peak_strain"], expected["peak_strain"], tolerance["peak_strain"])
    theirs = expected["surface_spectrum"]["psa"]
    agree("PSA", psa, theirs, tolerance["psa_all"])
    agree("PSA from 0.1 s", psa[4:], theirs[4:], tolerance["psa_from_0_1_s"])

    loops = api.table(job, "loops")
    at_peak = np.abs(loops["strain"]).argmax()
    strain, stress = loops["strain"][at_peak], loops["stress"][at_peak]
    assert set(loops["depth"]) == {11.5}
    assert abs(strain) == pytest.approx(expected["peak_strain"][11], 0.01)
    assert stress == pytest.approx(1800 * 200**2 * strain / (1 + abs(strain) / 7e-4), 0.002)


@pytest.mark.parametrize("method", ["equivalent-linear", "frequency-dependent", "nonlinear"])
def test_every_method_tends_to_the_linear_one_in_weak_shaking(api, method):
    request = {
        "motion": inline(shaking(1000, peak=1e-4), 0.01),
        "profile": {"layers": [SOIL | {"damping": 0.02, "curves": CLAY}, ROCK]},
        "periods": [0.1, 0.2, 0.4, 1],
        "frequencies": [4, 5, 6],
    }
    linear, job = (api.run(KIND, **request, method=each) for each in ("linear", method))
    summary = job["result"]["summary"]
    assert summary["vs30"] == pytest.approx(30 / (20 / 200 + 10 / 800))
    assert summary["site_period"] == pytest.approx(0.4)
    assert summary["lead_in"] == 0
    assert summary["peak_displacement"] == api.table(job, "layers")["peak_displacement"][0]
    for name in "peak_displacement", "surface_peak_acceleration":
        assert summary[name] == pytest.approx(linear["result"]["summary"][name], 0.02)
    resonance = linear["result"]["summary"]["first_peak_frequency"]
    assert summary["first_peak_frequency"] == pytest.approx(resonance, 0.05)
    assert_allclose(api.table(job, "spectra")["sa"], api.table(linear, "spectra")["sa"], 0.02)
    found, expected = (api.table(each, "transfer_function") for each in (job, linear))
    assert_allclose(found["amplitude"], expected["amplitude"], 0.05)
    assert_allclose(np.exp(1j * np.radians(found["phase"] - expected["phase"])), 1, 0.05)


@verifies("site-response linear", "the closed form for one layer")
@pytest.mark.parametrize("wave_field", ["outcrop", "within", "incident"])
def test_one_layer_follows_the_closed_form(api, wave_field):
    job = api.run(
        KIND,
        motion=inline(shaking(), 0.01),
        profile={"layers": [SOIL, {"vs": 800, "density": 2200, "qs": 50}]},
        method="linear",
        input={"wave_field": wave_field},
        outputs=[{"name": "7 m", "depth": 7}],
    )
    frequency = api.table(job, "transfer_function", record="surface")["frequency"]
    soil, rock = 200 * np.sqrt(1 + 0.08j), 800 * np.sqrt(1 + 0.02j)
    k = 2 * np.pi * frequency / soil
    outcrop = np.cos(20 * k) + 1j * 1800 * soil / (2200 * rock) * np.sin(20 * k)
    at_input = {"outcrop": outcrop, "within": np.cos(20 * k), "incident": outcrop / 2}[wave_field]
    found = np.load(
        io.BytesIO(api.get(job["result"]["arrays"]["transfer_function"]["url"]).content)
    )
    agree("transfer function", found, [1 / at_input, np.cos(7 * k) / at_input], 1e-10)
    table = api.table(job, "transfer_function", record="surface")
    assert_allclose(
        table["amplitude"] * np.exp(1j * np.radians(table["phase"])), 1 / at_input, 1e-10
    )


@pytest.mark.parametrize(("method", "allowed"), [("linear", 1e-4), ("equivalent-linear", 1e-3)])
def test_up_then_down_returns_the_input(api, method, allowed):
    bedrock = shaking(peak=1.5)
    site = {
        "profile": {"layers": [SOIL | {"curves": CLAY}, ROCK]},
        "method": method,
        "tolerance": 1e-6,
    }
    up = api.submit(KIND, motion=inline(bedrock, 0.01), **site)
    down = api.run(
        KIND,
        motion={"job_id": up["id"], "output": "surface"},
        input={"depth": 0},
        outputs=[{"name": "bedrock", "wave_field": "outcrop"}],
        **site,
    )
    assert difference_over_peak(api.output(down, "surface"), bedrock) > 0.5
    assert difference_over_peak(api.output(down, "bedrock"), bedrock) < allowed


def test_yerba_buena_through_hachinohe_to_a_chained_spectrum(api, shared):
    (motion,) = api.upload(shared / "records/peer/RSN813_LOMAP_YBI090.AT2")
    profile = api.post("/v1/profiles", json=examples.load("hachinohe-profile")).json()
    site = api.submit(KIND, motion=motion, profile={"profile_id": profile["id"]})
    spectrum = api.run("response-spectrum", motion={"job_id": site["id"], "output": "surface"})

    site = api.job(site["id"])
    summary = site["result"]["summary"]
    assert summary["converged"]
    assert not codes(site)
    assert summary["input_peak_acceleration"] == pytest.approx(0.6691552)
    assert summary["surface_peak_acceleration"] > 1.5 * summary["input_peak_acceleration"]
    assert 0.35 < summary["peak_frequency"] < 0.45  # Where the site's Airy phases lie.
    assert_allclose(
        api.table(spectrum, "spectrum")["sa"], api.table(site, "spectra", record="surface")["sa"]
    )


@pytest.mark.parametrize("layers", [[ROCK], [SOIL | {"curves": CLAY}, ROCK]])
@pytest.mark.parametrize("values", [[0, 0], [1, -1]])
def test_the_least_of_inputs_has_a_result_and_plots(api, layers, values):
    request = {"motion": inline(values, 0.01), "profile": {"layers": layers}}
    jobs = [
        api.run(KIND, **request, method=m)
        for m in ("equivalent-linear", "frequency-dependent", "nonlinear")
    ]
    assert all(api.output(job, "surface").any() == any(values) for job in jobs)
    for plot in (jobs[-1]["result"]["plots"] | jobs[0]["result"]["plots"]).values():
        assert api.get(plot["url"]).status_code == 200


@pytest.mark.parametrize(
    ("soil", "pointer", "words"),
    [
        ({"density": 1.8}, "/0/density", "t/m³"),
        ({"density": 18}, "/0/density", "unit weight"),
        ({"damping": 5}, "/0/damping", "percent"),
        ({"vs": 0.3}, "/0/vs", "km/s"),
        ({"vp": 100}, "/0", "swapped"),
        ({"strength": 50}, "/0/strength", "kPa"),
        ({"qs": 10}, "/0", "not both"),
        ({"thickness": None}, "", "Layer 1 needs a thickness"),
        ({"curves": CLAY | {"reference_strain": 0.1}}, "/0/curves/reference_strain", "percent"),
        (
            {"curves": {"model": "darendeli", "mean_effective_stress": 100}},
            "/0/curves/mean_effective_stress",
            "kPa",
        ),
    ],
)
def test_slips_in_a_layer_are_refused_by_name(api, soil, pointer, words):
    error = api.refusal(KIND, motion=inline([0, 1], 0.01), profile={"layers": [SOIL | soil, ROCK]})
    assert error["pointer"] == f"/profile/layers{pointer}"
    assert words in error["detail"]


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"profile": {"layers": [SOIL]}}, "/profile/layers", "half-space"),
        (
            {"profile": {"layers": [SOIL | {"thickness": 1e5, "curves": CLAY}, ROCK]}},
            "/profile",
            "sublayers",
        ),
        (
            {"profile": {"layers": [SOIL | {"thickness": 2000}, ROCK]}, "input": {"depth": 0}},
            "/max_frequency",
            "Hz",
        ),
        ({"method": "nonlinear", "input": {"depth": 0}}, "/input", "deconvolve"),
        ({"method": "nonlinear", "outputs": [{"name": "a", "depth": 21}]}, "/outputs/0", "below"),
        (
            {
                "method": "nonlinear",
                "outputs": [{"name": "a", "depth": 5, "wave_field": "outcrop"}],
            },
            "/outputs/0",
            "only the within",
        ),
        ({"method": "nonlinear", "loop_depths": [21]}, "/loop_depths", "ends at 20 m"),
        ({"method": "nonlinear", "frequencies": [60]}, "/frequencies", "Nyquist"),
        (
            {
                "method": "nonlinear",
                "profile": {"layers": [SOIL, SOIL | {"thickness": 0.001, "vs": 3000}, ROCK]},
            },
            "/profile",
            "thin, stiff layer at 20 m",
        ),
        ({"outputs": [{"name": "surface"}]}, "/outputs", "taken"),
        (
            {"outputs": [{"name": "deep", "depth": 1e6}], "motion": inline([0, 1], 1e-6)},
            "",
            "limit",
        ),
    ],
)
def test_what_cannot_be_computed_is_refused_at_submission(api, change, pointer, words):
    request = {"motion": inline([0, 1], 0.01), "profile": {"layers": [SOIL, ROCK | {"damping": 0}]}}
    error = api.refusal(KIND, **request | change)
    assert error["pointer"] == pointer
    assert words in error["detail"]
