"""Processing steps, their usual chains, and intensity measures, on records as they come."""

from dataclasses import replace

import numpy as np
from scipy import signal

from tests.support import direct
from tests.support import plain_signals as plain
from tests.support.sent_records import (
    STATES,
    any_records,
    corrected_records,
    pick,
    send,
    send_one,
    sensors,
)
from tests.sweeps.harness import Finding, Sweep, Trial

_INTEGRATE = {"type": "integrate"}
_CORNERS = (0.05, 0.1, 0.1, 0.2, 0.3)


def _process(motions, *steps):
    result = direct.run("record-processing", motions=motions, steps=steps)
    return result.records["motion-1"], result


def _integral_findings(found, right, causes, is_cut=False):
    """The peak within 10%. The waveform within a quarter of it, unless part of it is missing."""
    findings = [Finding("peak", plain.peaks_apart(found, right), 0.1, causes)]
    waveform = Finding("waveform", plain.waves_apart(found, right), 0.25, causes)
    return findings if is_cut else [*findings, waveform]


def _level(sent):
    """A whole record's true acceleration has no mean."""
    return sent.truth - sent.truth.mean()


def _filtered_integral(sent, settings, times):
    pad = round(15 / settings["low_cut"] / sent.dt)
    filtered = plain.butterworth(np.pad(_level(sent), pad), sent.dt, **settings)
    size = filtered.size
    omega = 2j * np.pi * np.fft.rfftfreq(size, sent.dt)[1:]
    whole = np.fft.irfft(np.append(0, np.fft.rfft(filtered)[1:] / omega**times), size)
    return whole[pad:-pad][sent.kept]


def _low_cut_and_integrals(random, index):
    sent, times = send_one(random, index), pick(random, [1, 2, 2])
    settings = {"low_cut": pick(random, _CORNERS), "high_cut": pick(random, [None, 20])}
    settings |= pick(random, [{}, {}, {}, {"order": 2}, {"phase": "causal"}])
    steps = [{"type": "detrend", "order": 0}] * pick(random, [0, 1])
    steps += [{"type": "filter", **settings}]
    if is_two_jobs := random.random() < 0.2:
        filtered, first = _process([sent.record], *steps)
        found, result = _process([filtered], *[_INTEGRATE] * times)
        result.codes |= first.codes
    else:
        found, result = _process([sent.record], *steps, *[_INTEGRATE] * times)
    right = _filtered_integral(sent, settings, times)
    causes = {"drift", "coarse-step", *sent.causes}
    findings = _integral_findings(found.values, right, causes, sent.state == "cut")
    request = f"{sent}, {steps}, {times} integrals" + " in a second job" * is_two_jobs
    return Trial(request, findings, result.codes, sent.deserved)


def _integrals(random, index):
    times, low_cut = pick(random, [1, 2]), pick(random, [None, None, 0.1, 0.2])
    sent = send_one(random, index, None if low_cut else corrected_records())
    step = _INTEGRATE | pick(random, [{}, {}, {"domain": "frequency"}])
    if low_cut:
        step = _INTEGRATE | {"domain": "frequency", "low_cut": low_cut}
        pad = round(30 / low_cut / sent.dt)
        right = np.pad(_level(sent), pad)
        for _ in range(times):
            right = plain.faded_integral(right, sent.dt, low_cut, 1)
        right = right[pad:-pad]
    else:
        right = plain.integral(sent.truth, sent.dt, times)
    found, result = _process([sent.record], *[step] * times)
    causes = {"drift", "coarse-step", *sent.causes}
    findings = _integral_findings(found.values, right[sent.kept], causes, sent.state == "cut")
    return Trial(f"{sent}, {times} × {step}", findings, result.codes, sent.deserved)


def _baseline(random, index):
    """A corrected record, given an offset, a slow drift, or the tilt that shaking leaves."""
    record = pick(random, corrected_records())
    t = np.linspace(0, 1, record.npts)
    name, shape = pick(
        random,
        [
            ("offset", 1),
            ("drift", t),
            ("warming", np.exp(-2 * t)),
            ("tilt", t > t[np.abs(record.values).argmax()]),
        ],
    )
    share = 10 ** random.uniform(-4, -2.3)
    raw = replace(record, values=record.values + share * record.peak * shape)
    found, result = _process([raw], {"type": "baseline"}, _INTEGRATE, _INTEGRATE)
    right = plain.integral(record.values, record.dt, 2)
    causes = {"drift", "baseline-uncertain"}
    findings = [Finding("peak", plain.peaks_apart(found.values, right), 0.1, causes)]
    return Trial(f"{record.name}, {name} of {share:.2g}, baseline", findings, result.codes)


def _derivatives(random, index):
    (sent,) = send(random, [pick(random, any_records())], pick(random, ["whole", "coarse", "cut"]))
    times, step = pick(random, [1, 1, 2]), pick(random, [{}, {}, {"domain": "frequency"}])
    values = plain.faded_integral(sent.truth, sent.dt, 0.01, times)[sent.kept]
    integral = replace(sent.record, values=values, quantity=("velocity", "displacement")[times - 1])
    found, result = _process([integral], *[{"type": "differentiate", **step}] * times)
    apart = plain.peaks_apart(found.values, sent.truth[sent.kept])
    findings = [Finding("peak", apart, 0.05, {"coarse-step"})]
    return Trial(f"{sent}, {times} derivatives {step}", findings, result.codes)


def _filter(random, index):
    sent = send_one(random, index)
    settings = pick(random, [{"low_cut": 0.1}, {"high_cut": 10}, {"low_cut": 0.5, "high_cut": 5}])
    settings = settings | {"phase": pick(random, ["zero-phase", "zero-phase", "causal"])}
    found, result = _process([sent.record], {"type": "filter", **settings})
    pad = round(100 / sent.dt)
    right = plain.butterworth(np.pad(sent.truth, pad), sent.dt, **settings)[pad:-pad][sent.kept]
    compare = plain.peaks_apart if sent.state == "cut" else plain.waves_apart
    findings = [Finding("filtered", compare(found.values, right), 0.05, sent.causes)]
    return Trial(f"{sent}, {settings}", findings, result.codes, sent.deserved)


def _edits(random, index):
    record = pick(random, any_records())
    values, dt = record.values, record.dt
    step, right, cause = pick(
        random,
        [
            ({"type": "detrend"}, signal.detrend(values), None),
            (
                {"type": "trim", "start": 1, "end": 20},
                values[round(1 / dt) : round(20 / dt) + 1],
                None,
            ),
            ({"type": "pad", "before": 2}, np.pad(values, (round(2 / dt), 0)), None),
            ({"type": "scale", "peak": 3}, 3 * values / np.abs(values).max(), None),
            *[
                (
                    {"type": "taper"},
                    values * signal.windows.tukey(values.size, 0.1),
                    "taper-cuts-signal",
                )
            ]
            * 2,
            ({"type": "resample", "dt": dt / 2}, plain.finer(values, 2)[:-1], None),
            ({"type": "resample", "dt": dt * 2}, None, "resampling-loss"),
        ],
    )
    found, result = _process([record], step)
    findings = (
        [] if right is None else [Finding("samples", plain.waves_apart(found.values, right), 0.05)]
    )
    if cause:
        findings.append(
            Finding("peak lost", plain.peaks_apart(found.values, values), 0.05, {cause})
        )
        lost = 1 - found.values.var() / values.var()
        findings.append(
            Finding("energy lost", lost, 0.16 if step["type"] == "taper" else 0.05, {cause})
        )
    return Trial(f"{record.name}, {step}", findings, result.codes)


def _combinations(random, index):
    pair = pick(random, [each[:2] for each in sensors() if each[0].azimuth is not None])
    length, azimuth = max(each.npts for each in pair), float(random.integers(360))
    weights = [np.cos(np.radians(azimuth - each.azimuth)) for each in pair]
    step = pick(
        random, [{"type": "rotate", "azimuth": azimuth}, {"type": "sum", "weights": weights}]
    )
    found, result = _process(pair, step)
    right = sum(
        weight * np.pad(each.values, (0, length - each.npts))
        for weight, each in zip(weights, pair, strict=True)
    )
    findings = [Finding("samples", plain.waves_apart(found.values, right), 1e-6)]
    deserved = {"records-padded"} if pair[0].npts != pair[1].npts else ()
    return Trial(f"{pair[0].name}, {step}", findings, result.codes, deserved)


def _seismograph(random, index):
    sent = send_one(random, index)
    period, damping = pick(random, [(0.8, 0.7), (6, 0.55), (0.1, 0.6)])
    pendulum = {"period": period, "damping": damping}
    trace, result = _process([sent.record], {"type": "apply-seismograph", **pendulum})
    right = -plain.oscillator(plain.finer(sent.truth), sent.dt / plain.FINER, period, damping)[0]
    right = right[:: plain.FINER][sent.kept]
    ground, _ = _process([trace], {"type": "remove-seismograph", **pendulum})
    findings = [
        Finding(
            "trace",
            plain.peaks_apart(trace.values, right),
            0.1 if sent.state == "cut" else 0.05,
            sent.causes,
        ),
        Finding("ground again", plain.peaks_apart(ground.values, sent.record.values), 0.05),
    ]
    return Trial(f"{sent}, {pendulum}", findings, result.codes, sent.deserved)


_STEPS = (_derivatives, _filter, _edits, _edits, _combinations, _seismograph, _baseline)
_CHAINS = (_low_cut_and_integrals, _low_cut_and_integrals, _integrals)


def _in_turn(draws):
    return lambda random, index: draws[index % len(draws)](random, index // len(draws))


def _plain_measures(values, dt):
    energy = np.cumsum(values**2)
    t5, t75, t95 = np.interp([0.05, 0.75, 0.95], energy / energy[-1], np.arange(values.size) * dt)
    periods = np.linspace(0.1, 2.5, 49)
    sv = [np.abs(plain.oscillator(values, dt, each, 0.2)[1]).max() for each in periods]
    sd = [np.abs(plain.oscillator(values, dt, each, 0.05)[0]).max() for each in periods]
    return {
        "pga": np.abs(values).max(),
        "arias": np.pi / (2 * 9.80665) * energy[-1] * dt,
        "cav": np.abs(values).sum() * dt,
        "duration_5_75": t75 - t5,
        "duration_5_95": t95 - t5,
        "si_value": np.trapezoid(sv, periods) / 2.4,
        "housner": np.trapezoid(2 * np.pi / periods * sd, periods),
    }


def _long_period_sva(horizontals, dt):
    length, peaks = max(map(len, horizontals)), []
    sections = signal.butter(2, 1 / 19.5, "highpass", fs=1 / dt, output="sos")
    grounds = [signal.sosfilt(sections, np.pad(x, (0, length - x.size))) for x in horizontals]
    for period in np.arange(1.6, 7.9, 0.2):
        absolute = [
            plain.oscillator(x, dt, period, 0.05)[1] + (np.cumsum(x) - x / 2) * dt for x in grounds
        ]
        peaks.append(np.linalg.norm(absolute, axis=0).max())
    return max(peaks)


def _intensity(random, index):
    """Without a low cut, a raw record's PGV and PGD are held to those above 0.05 Hz."""
    state = STATES[index % len(STATES)]
    single = [pick(random, pick(random, [corrected_records(), any_records()]))]
    channels = pick(random, sensors()) if random.random() < 0.3 else single
    sent, low_cut = send(random, channels, state), pick(random, [None, None, 0.1, 0.2])
    result = direct.run(
        "intensity-measures", motions=[each.record for each in sent], low_cut=low_cut
    )
    table, findings = result.tables["components"], []
    for row, (each, channel) in enumerate(zip(sent, channels, strict=True)):
        offset = each.causes & {"baseline-offset"}
        for name, right in _plain_measures(each.truth[each.kept], each.dt).items():
            findings.append(Finding(name, plain.apart(table[name][row], right), 0.05, offset))
        for times, name in (1, "pgv"), (2, "pgd"):
            right = plain.faded_integral(_level(each), each.dt, low_cut or 0.05, times)
            if not low_cut and any(channel is other for other in corrected_records()):
                right = plain.integral(each.truth, each.dt, times)
            apart = plain.peaks_apart(table[name][row], right[each.kept])
            findings.append(Finding(name, apart, 0.1, {"drift", "coarse-step", *each.causes}))
    levels, dt = [_level(each)[each.kept] for each in sent], sent[0].dt
    apart = abs(result.summary.jma_intensity - plain.jma_intensity(levels, dt))
    findings.append(Finding("JMA intensity", apart, 0.05, sent[0].causes))
    if horizontals := [x for x, each in zip(levels, channels, strict=True) if not each.vertical]:
        apart = plain.apart(result.summary.long_period_sva, _long_period_sva(horizontals, dt))
        findings.append(Finding("long-period Sva", apart, 0.05, sent[0].causes))
    deserved = set().union(*(each.deserved for each in sent))
    deserved |= {"components-missing"} if len(sent) < 3 else set()
    deserved |= {"records-padded"} if len({each.record.npts for each in sent}) > 1 else set()
    request = f"{sent[0]}, {len(sent)} components, low cut {low_cut}"
    return Trial(request, findings, result.codes, deserved)


SWEEPS = [
    Sweep(
        "record-processing steps",
        "SciPy, or the motion before it was spoilt",
        _in_turn(_STEPS),
        280,
        range(7),
    ),
    Sweep(
        "record-processing to displacement",
        "SciPy on the whole record, with long pads",
        _in_turn(_CHAINS),
        240,
        (0, 2, 6, 12),
    ),
    Sweep("intensity-measures", "plain formulas in SciPy", _intensity, 90, (2, 5)),
]
