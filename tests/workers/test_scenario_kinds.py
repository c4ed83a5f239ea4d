"""Sums, hybrids, ratios and strains as whole jobs, against other programs and known answers."""

import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

from tests.support import direct
from tests.support.recordings import read
from tests.support.requests import load
from tests.support.signals import shaking
from tests.support.verification import agree, verifies, within
from yure.record import Record
from yure.spectra.response import response_spectrum

RIDGECREST = "reference/scenario/egf_ridgecrest/requests"
WHOLE = Record(np.pad(shaking(), 600), 0.01)


def summed(request, **changes):
    return direct.run("egf-synthesis", **request | changes)


def with_patch(request, **changes):
    return summed(request, patches=[request["patches"][0] | changes])


def on_the_small_records_axis(result):
    record = result.records["motion-1"]
    return record.values[round(-result.summary.time_origin / record.dt) :]


@verifies("egf-synthesis", "NIED's greenscale, on 120 subfaults")
def test_the_sum_is_nieds(shared):
    folder = "reference/scenario/egf_nied"
    right = np.genfromtxt(shared / folder / "records.csv", delimiter=",", names=True)["plain"]
    found = on_the_small_records_axis(summed(load(f"{folder}/plain.request.json")))[: right.size]
    gain = 1 / (1 + (np.fft.rfftfreq(right.size, 0.01) / 2) ** 8)
    apart, size = (np.linalg.norm(np.fft.rfft(each) * gain) for each in (found - right, right))
    within("misfit below 2 Hz", apart / size, 0.03)
    agree("peak", np.abs(found).max(), np.abs(right).max(), 0.05)


@verifies("egf-synthesis", "a direct sum, ahead of the rupture")
def test_two_stages_keep_forward_directivity(shared):
    record = summed(load("faults/simulations/12-two-stage.json")).records["motion-1"]
    agree("peak velocity in two stages", np.abs(record.values.cumsum()).max() * 0.01, 0.112, 0.1)
    agree("response at 1.5 s", response_spectrum(record, periods=[1.5]).psa.item(), 0.69, 0.1)


@verifies("egf-synthesis", "the Ridgecrest mainshock as recorded at ten stations")
@pytest.mark.parametrize("name", ["recipe_a", "two_a"])
def test_the_ridgecrest_mainshock_is_matched_on_average(shared, name):
    request, folder = load(f"{RIDGECREST}/{name}_CCC.json"), f"{RIDGECREST}/../records"
    events = json.loads((shared / RIDGECREST / "../events.json").read_text(encoding="utf-8"))
    logs = []
    for station, (latitude, longitude) in events["stations"].items():
        small, real = (read(f"{folder}/{station}_{k}.csv", unit="m/s2") for k in ("a_s", "main"))
        site = {"latitude": latitude, "longitude": longitude}
        made = summed(request, motions=small, site=site).records.values()
        logs += [np.log(a.peak / b.peak) for a, b in zip(made, real, strict=True)]
    within("mean peak acceleration, as a factor", np.exp(abs(np.mean(logs))), 1.6)


def test_weights_change_neither_a_given_moment_nor_its_short_periods(shared):
    request = load("faults/simulations/13-weights.json")
    assert summed(request).summary.peak == pytest.approx(0.754, abs=1e-3)
    request |= {"site": {"x": 0, "y": 1e7}}
    even, uneven = (with_patch(request, weights=w).summary for w in (None, [[9, 1], [0, 3]]))
    assert uneven.moment_ratio == pytest.approx(2.6e18 / 4e16)
    assert uneven.high_frequency_gain == pytest.approx(even.high_frequency_gain, rel=1e-4)


def test_a_stress_drop_is_kept_where_nd_is_small_or_else_warned_of(shared):
    request = load("faults/simulations/13-weights.json") | {"site": {"x": 0, "y": 1e7}}
    usual, slight = (with_patch(request, moment=m).summary for m in (2.6e18, 0.93e18))
    assert slight.high_frequency_gain == pytest.approx(usual.high_frequency_gain, rel=0.03)
    assert "stress-drop-not-reached" in with_patch(request, moment=3e17).codes


def test_a_summed_displacement_keeps_its_offset(shared):
    request = load("faults/simulations/14-offset.json")
    motion = request["motion"]
    for values in motion["values"], np.pad(motion["values"], (0, 3000), "edge"):
        result = summed(request, motion=motion | {"values": values})
        assert result.records["motion-1"].values[-1] == pytest.approx(0.0202, abs=5e-5)
        assert not result.codes


def test_a_displacement_that_still_swings_gets_no_offset(shared):
    swinging = Record(np.sin(np.arange(2025) * 0.02 * np.pi), 0.01, "displacement")
    found = summed(load("faults/simulations/14-offset.json"), motion=swinging).records["motion-1"]
    assert abs(found.values[-1]) < 0.01 * found.peak


def joined(long=WHOLE.values, short=WHOLE.values, **settings):
    motions = {"long_period": Record(long, 0.01), "short_period": Record(short, 0.01)}
    return direct.run("hybrid-motion", **motions, **settings)


def test_a_source_filters_delay_is_undone(shared):
    request = load("faults/simulations/10b-hybrid-notch.json")
    result = direct.run("hybrid-motion", **request)
    assert result.summary.peak == pytest.approx(0.0094, rel=0.03)
    assert not result.codes
    assert not direct.run("hybrid-motion", **request | {"delay": 0.55}).codes
    assert direct.run("hybrid-motion", **request, line_up=False).codes == {"bands-out-of-step"}


@pytest.mark.parametrize("late", [37, -80])
def test_a_motion_that_is_out_of_step_with_itself_is_put_back(late):
    result = joined(long=np.roll(WHOLE.values, late))
    assert result.summary.advance == pytest.approx(late / 100, abs=0.01)
    assert_allclose(result.records["motion-1"].values, WHOLE.values, atol=0.02 * WHOLE.peak)


@pytest.mark.parametrize("seed", range(1, 6))
def test_unrelated_motions_are_not_moved(seed):
    assert joined(short=np.pad(shaking(seed=seed), 600)).summary.advance == 0


@pytest.mark.parametrize(
    ("code", "long"),
    [
        ("bands-cancel", -WHOLE.values),
        ("bands-out-of-step", np.pad(WHOLE.values, (900, 0))),
        ("bands-out-of-step", np.pad(shaking(seed=1), (4000, 0))),
        (
            "transition-notch",
            WHOLE.values
            - signal.filtfilt(*signal.butter(2, [0.6, 0.9], "band", fs=100), WHOLE.values),
        ),
        ("records-padded", WHOLE.values[: np.abs(WHOLE.values).argmax()]),
    ],
)
def test_what_spoils_a_hybrid_is_named(code, long):
    assert code in joined(long).codes


def test_strain_far_below_the_band_is_warned_of_and_found_by_a_wider_one(shared):
    request = load("faults/simulations/15-strain-band.json")
    assert direct.run("ground-strain", **request).codes == {"outside-band"}
    wider = direct.run("ground-strain", **request | {"band": [0.02, 4]})
    assert (wider.summary.peak_local_strain, wider.codes) == (pytest.approx(2.14e-4, 0.01), set())
    separated = direct.run("wave-separation", motion=request["motion"], band=request["band"])
    assert "outside-band" in separated.codes


def test_very_long_waves_in_an_acceleration_are_told_from_its_drift():
    t = np.arange(0, 400, 0.05)
    quick, slow = (
        np.exp(-(((t - 200) * f / 2) ** 2)) * np.sin(2 * np.pi * f * t) for f in (1, 0.03)
    )
    record = Record(quick, 0.05)
    for added, warned in (0.02 * slow, True), (1e-5 * (t > 200), False):
        motion = replace(record, values=quick + added)
        codes = direct.run("ground-strain", motion=motion, phase_velocity=500).codes
        assert ("outside-band" in codes) == warned


@pytest.mark.parametrize("signal_to_noise", [0, 3])
@pytest.mark.parametrize(("event", "moment_ratio", "n"), [("a", 5400, 19), ("b", 2450, 11)])
def test_a_plateau_made_by_noise_is_warned_of(shared, event, moment_ratio, n, signal_to_noise):
    request = load(f"{RIDGECREST}/ratio_{event}.json")
    free = direct.run("source-ratio", **request, signal_to_noise=signal_to_noise)
    assert free.summary.moment_ratio < moment_ratio / 10
    assert "corner-outside-band" in free.codes
    if signal_to_noise:
        held = direct.run("source-ratio", **request, moment_ratio=moment_ratio)
        assert held.summary.n == n
        assert "corner-outside-band" not in held.codes
        assert ("poorly-constrained" in held.codes) == (event == "b")  # The noisier event.


def test_the_range_of_n_holds_the_truth_and_widens_with_the_scatter():
    small, hertz = np.pad(shaking(), 3000), np.fft.rfftfreq(WHOLE.npts + 4800, 0.01)
    gain = 216 * ((1 + 1j * hertz / 3) / (1 + 1j * hertz / 0.5)) ** 2
    results = []
    for scatter in 0.05, 1:
        ripple = np.exp(scatter * np.sin(4 * np.log(hertz + 0.01)))
        large = np.fft.irfft(np.fft.rfft(small) * gain * ripple)
        pair = {"large": [Record(large, 0.01)], "small": [Record(small, 0.01)]}
        results.append(direct.run("source-ratio", pairs=[pair], moment_ratio=216))
        least, most = results[-1].summary.n_range
        assert least < 6 < most
    doubts = {"poorly-constrained", "corner-outside-band"}
    assert [bool(each.codes & doubts) for each in results] == [False, True]
