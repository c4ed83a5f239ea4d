"""Response, Fourier and evolutionary spectra, and single oscillators, of records as they come."""

from dataclasses import replace

import numpy as np
from scipy import signal

from tests.support import direct
from tests.support import plain_signals as plain
from tests.support.sent_records import (
    STATES,
    any_records,
    depends_on_its_ends,
    pick,
    send,
    send_one,
    sensors,
)
from tests.sweeps.harness import Finding, Sweep, Trial

_LEAKS = {"leakage", "trend-leakage"}


def _response_findings(what, sent, periods, found, right):
    """Within 5%, or for a cut record within 10% of the whole one."""
    tolerance = 0.1 if sent[0].state == "cut" else 0.05
    short = np.asarray(periods) < 32 * sent[0].dt
    return [
        Finding(f"{what}, {name}", plain.apart(found[where], right[where]), tolerance, causes)
        for name, where, causes in (
            ("short periods", short, {"coarse-sampling", *sent[0].causes}),
            ("long periods", ~short, sent[0].causes),
        )
        if where.any()
    ]


def _sampling_findings(sent, periods, found, damping):
    """A cut record's short periods are held to 5% of those of its own samples, too."""
    short = np.asarray(periods) < 32 * sent.dt
    if sent.state != "cut" or not short.any():
        return []
    right = plain.psa(sent.record.values, sent.dt, periods[short], damping)
    causes = {"coarse-sampling", "cut-record"}
    return [Finding("PSA of the part", plain.apart(found[short], right), 0.05, causes)]


def _deserved(sent, result, periods, damping):
    deserved = set().union(*(each.deserved for each in sent))
    if "cut-record" in result.codes - deserved and any(
        depends_on_its_ends(each, periods, damping) for each in sent
    ):
        deserved.add("cut-record")
    return deserved


def _spectrum(random, index):
    sent, damping = send_one(random, index), pick(random, [0.05, 0.05, 0.05, 0.02, 0.2])
    request = {"dampings": [damping]}
    if random.random() < 0.5:
        ends = pick(random, [0.02, 0.05, 0.1]), pick(random, [2, 4, 5, 10])
        request["periods"] = np.geomspace(*ends, 20)
    result = direct.run("response-spectrum", motion=sent.record, **request)
    table = result.tables["spectrum"]
    periods = table["period"]
    right = plain.psa(sent.truth, sent.dt, periods, damping)
    return Trial(
        f"{sent}, {periods[0]:g} to {periods[-1]:g} s, damping {damping}",
        _response_findings("PSA", [sent], periods, table["psa"], right)
        + _sampling_findings(sent, periods, table["psa"], damping),
        result.codes,
        _deserved([sent], result, periods, damping),
    )


def _rotd(random, index):
    pair = send(random, pick(random, sensors())[:2], STATES[index % len(STATES)])[
        :: pick(random, [1, -1])
    ]
    periods = np.geomspace(pick(random, [0.05, 0.1, 0.2]), pick(random, [2, 5, 10]), 7)
    first, second = (each.record for each in pair)
    result = direct.run("response-spectrum", motion=first, second_motion=second, periods=periods)
    length = max(each.truth.size for each in pair)
    both = (
        plain.responses(np.pad(each.truth, (0, length - each.truth.size)), each.dt, periods, 0.05)
        for each in pair
    )
    peaks = [
        plain.peaks_over_direction(x, y, np.arange(180)) * (2 * np.pi / period) ** 2
        for period, (x, _), (y, _) in zip(periods, *both, strict=True)
    ]
    compared = {
        "RotD50": (result.tables["rotd"]["rotd50"], np.median(peaks, axis=1)),
        "RotD100": (result.tables["rotd"]["rotd100"], np.max(peaks, axis=1)),
        "first PSA": (result.tables["spectrum"]["psa"], np.array(peaks)[:, 0]),
        "second PSA": (result.tables["second_spectrum"]["psa"], np.array(peaks)[:, 90]),
    }
    findings = [
        finding
        for what, (found, right) in compared.items()
        for finding in _response_findings(what, pair, periods, found, right)
    ]
    for each, table in zip(pair, ("spectrum", "second_spectrum"), strict=True):
        findings += _sampling_findings(each, periods, result.tables[table]["psa"], 0.05)
    deserved = _deserved(pair, result, periods, 0.05)
    if first.npts != second.npts:
        deserved.add("records-padded")
    request = f"{pair[0]} and its partner, {periods[0]:g} to {periods[-1]:g} s"
    return Trial(request, findings, result.codes, deserved)


def _oscillator(random, index):
    sent, damping = send_one(random, index), pick(random, [0.05, 0.05, 0.02, 0.2])
    period = float(f"{10 ** random.uniform(-1.3, 0.8):.2g}")
    method = pick(random, ["exact", "exact", "exact", "linear-acceleration", "frequency-domain"])
    result = direct.run(
        "oscillator-response", motion=sent.record, period=period, damping=damping, method=method
    )
    ((u, v),) = plain.responses(sent.truth, sent.dt, [period], damping)
    omega, summary = 2 * np.pi / period, result.summary
    compared = {
        "displacement": (summary.peak_displacement, u),
        "acceleration": (summary.peak_acceleration, omega * (omega * u + 2 * damping * v)),
    }
    findings = [
        replace(finding, causes={*finding.causes, "peak-after-record"})
        for what, (found, right) in compared.items()
        for finding in _response_findings(
            what, [sent], [period], np.array([found]), np.abs(right).max(keepdims=True)
        )
    ]
    request = f"{sent}, {period} s, damping {damping}, {method}"
    return Trial(request, findings, result.codes, _deserved([sent], result, [period], damping))


def _strong_window(random, record):
    """From just before the strong shaking, for 10 to 40 s."""
    energy = np.cumsum(record.values**2)
    onset = np.searchsorted(energy, 0.02 * energy[-1]) * record.dt
    start = float(max(np.floor(onset) - pick(random, [0, 1, 3]), 0))
    end = min(start + pick(random, [10, 20, 40]), np.floor((record.npts - 1) * record.dt))
    return {"start": start, "end": float(end)}


def _band_rms(hertz, amplitude, edges):
    return np.sqrt(
        np.histogram(hertz, edges, weights=amplitude**2)[0] / np.histogram(hertz, edges)[0]
    )


def _without_sharp_ends(values, dt, start, end):
    """The window, faded in and out over 1 s of the record around it, or of itself at an end."""
    first, last = max(round((start - 1) / dt), 0), min(round((end + 1) / dt) + 1, values.size)
    part = values[first:last]
    return part * signal.windows.tukey(part.size, 2 / (part.size * dt))


def _bands(lowest, highest, spacing):
    """Thirds of an octave, but five of the transform's frequencies at least."""
    edges = [lowest - spacing / 2]
    while (edge := max(edges[-1] * 1.26, edges[-1] + 5 * spacing)) < highest:
        edges.append(edge)
    return np.array([*edges[:-1], highest])


def _drifting(random, record):
    rise = 10 ** random.uniform(-0.5, 1.5) * record.values.std()
    return replace(record, values=record.values + np.linspace(0, rise, record.npts))


def _smoothed(record, frequencies, start=0, end=1e9, taper=0):
    values = record.values[round(start / record.dt) : round(end / record.dt) + 1]
    if taper:
        values = (values - values.mean()) * signal.windows.tukey(values.size, 2 * taper)
    return plain.konno_ohmachi(*plain.amplitudes(values, record.dt), frequencies)


def _fourier_findings(result, name, clean, sent, window):
    """No band is half again as high as in a window without sharp ends, down to −80 dB."""
    table, smoothed = (
        {key: column[each["record"] == name] for key, column in each.items()}
        for each in (result.tables["spectrum"], result.tables["smoothed"])
    )
    dt, centres, spacing = clean.dt, smoothed["frequency"], table["frequency"][1]
    start, end = window.get("start", 0), window.get("end", (clean.npts - 1) * dt)
    edges = _bands(centres[0], centres[-1], spacing)
    found = _band_rms(table["frequency"], table["amplitude"], edges)
    faded = _without_sharp_ends(clean.values - clean.values.mean(), dt, start, end)
    right, heard = _band_rms(*plain.amplitudes(faded, dt), edges), found > 1e-4 * found.max()
    values = sent.values[round(start / dt) : round(end / dt) + 1]
    mean_square = values.var() if "taper" in window else np.mean(values**2)
    some = slice(None, None, centres.size // 50 + 1)
    apart = plain.apart(smoothed["amplitude"][some], _smoothed(clean, centres[some], **window))
    findings = [
        Finding("amplitude too high", np.max(found[heard] / right[heard]) - 1, 0.5, _LEAKS),
        Finding(
            "integral of power", plain.apart(table["power"].sum() * spacing, mean_square), 0.01
        ),
        Finding("smoothed amplitude", apart, 0.1, _LEAKS),
    ]
    if "taper" in window:
        kept = 2 * np.sum(table["amplitude"] ** 2) * spacing / (mean_square * values.size * dt)
        findings.append(Finding("lost to the taper", 1 - kept**0.5, 0.12, {"taper-cuts-signal"}))
    return findings


def _fourier(random, index):
    record, window = pick(random, any_records()), {}
    if index % 5 == 4:
        velocity = plain.faded_integral(record.values - record.values.mean(), record.dt, 0.1, 1)
        record = replace(record, values=velocity, quantity="velocity")
    window |= _strong_window(random, record) if index % 2 else {}
    window |= {"taper": pick(random, [0.05, 0.1])} if index % 3 == 2 else {}
    sent = _drifting(random, record) if index % 7 == 6 else record
    asked = pick(random, [{}, {"frequencies": np.geomspace(0.3, 20, 100)}])
    result = direct.run("fourier-spectrum", motion=sent, **window, **asked)
    request = f"{record.name}, {record.quantity}, {window}" + ", 0.3 to 20 Hz" * bool(asked)
    findings = _fourier_findings(result, "motion-1", record, sent, window)
    return Trial(request + ", drifting" * (sent is not record), findings, result.codes)


def _ratio(random, index):
    """H/V, a third of them in drifting counts."""
    channels = sent = pick(random, [each for each in sensors() if len(each) == 3])
    window = _strong_window(random, channels[0]) | {"taper": 0.05} if index % 2 else {}
    frequencies = np.geomspace(0.5, 15, 40)
    if index % 3 == 2:
        sent = [replace(_drifting(random, each), quantity="counts") for each in channels]
    result = direct.run(
        "fourier-spectrum", motions=sent[:2], reference=sent[2:], frequencies=frequencies, **window
    )
    north, east, up = (_smoothed(each, frequencies, **window) for each in channels)
    apart = plain.apart(result.tables["ratio"]["ratio"], np.hypot(north, east) / 2**0.5 / up)
    findings = [Finding("H/V", apart, 0.1, _LEAKS)]
    for name, *both in zip(["motion-1", "motion-2", "reference-1"], channels, sent, strict=True):
        findings += _fourier_findings(result, name, *both, window)
    return Trial(f"{channels[0].name}, {sent[0].quantity}, {window}", findings, result.codes)


def _evolutionary(random, index):
    sent, method = send_one(random, index // 2), ("local", "multifilter")[index % 2]
    result = direct.run("evolutionary-spectrum", motion=sent.record, method=method)
    table, truth, dt = result.tables["dominant_frequency"], sent.truth[sent.kept], sent.dt
    causes = {"baseline-offset"} & sent.causes
    if method == "local":
        length = round(5 / dt)
        options = {"nperseg": length, "noverlap": length - round(1 / dt), "nfft": 8 * length}
        hertz, _, power = signal.spectrogram(truth, 1 / dt, "boxcar", detrend=False, **options)
        rms = np.sqrt(power.sum(axis=0) * hertz[1])
        strong = np.flatnonzero(rms > rms.max() / 3)
        at_dominant = power[
            np.rint(table["frequency"][strong].astype(float) / hertz[1]).astype(int), strong
        ]
        highest = power[hertz >= 0.2][:, strong].max(axis=0)
        findings = [
            Finding("RMS", plain.waves_apart(table["rms"], rms), 0.05, causes),
            Finding(
                "power at the dominant frequency", plain.apart(at_dominant, highest), 0.1, causes
            ),
        ]
    else:
        row = int(result.tables["peak_time"]["power"].argmax())
        omega = 2 * np.pi * result.tables["peak_time"]["frequency"][row]
        ((u, v),) = plain.responses(truth, dt, [2 * np.pi / omega], 0.05)
        peak = (0.1 * omega / np.pi * ((omega * u) ** 2 + v**2)).max()
        energy = np.sum(table["rms"] ** 2) * (table["time"][1] - table["time"][0])
        findings = [
            Finding(
                "peak power",
                plain.apart(result.tables["peak_time"]["power"][row], peak),
                0.05,
                causes,
            ),
            Finding(
                "overall RMS",
                plain.apart(np.sqrt(energy), np.sqrt(np.sum(truth**2) * dt)),
                0.08,
                {"outside-band", *causes},
            ),
        ]
    # The fitted model is judged by its own reported error, not here.
    deserved = {"poor-fit"} if (result.summary.fit_error or 0) > 0.5 else set()
    if result.summary.fit_error is None:
        deserved.add("no-fit")
    return Trial(f"{sent}, {method}", findings, result.codes, deserved)


_OSCILLATORS = "SciPy's oscillators on the whole band-limited record"
SWEEPS = [
    Sweep("response-spectrum", _OSCILLATORS, _spectrum, 150, (0, 2, 4, 5)),
    Sweep("response-spectrum of pairs", _OSCILLATORS, _rotd, 60, (4,)),
    Sweep("oscillator-response", _OSCILLATORS, _oscillator, 180, (0, 2, 4, 5)),
    Sweep("fourier-spectrum", "a window without sharp ends or drift", _fourier, 210, (2, 6, 9)),
    Sweep("fourier-spectrum ratios", "SciPy, without the drift", _ratio, 60, (1, 2)),
    Sweep(
        "evolutionary-spectrum", "SciPy's spectrogram and oscillators", _evolutionary, 60, (4, 11)
    ),
]
