"""Real records, carried across arrays as plane waves of known slowness, with the usual faults."""

import re
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from tests.support import direct
from tests.support.arrays import SIX
from tests.support.recordings import strong_horizontals
from tests.sweeps.harness import Finding, Sweep, Trial
from yure.record import Record

SLOWNESS = 0.1
"""The tolerance of the slowness vector, as a share of it: 10% in velocity, or 6° in direction."""
COHERENCY = 0.1

_FAULTS = ("none", "clock", "none", "reversed", "clock", "dead", "two waves", "dispersive")
_NAMED = {
    "clock": {"station-delay", "station-unrelated", "delays-disagree"},
    "reversed": {"station-reversed"},
    "dead": {"station-unrelated", "levels-differ"},
}
_CORRECTED = {"station-delay", "station-reversed"}
_TOO_NOISY = {"uncertain", "no-coherent-wave", "strain-unexplained", "not-a-plane-wave"}


def _ring(count, radius, turn=0.0):
    angles = turn + 2 * np.pi * np.arange(count) / count
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


def _layout(random):
    """Of radius about 1, and set out a little askew."""
    centre = np.zeros((1, 2))
    layouts = {
        "three": [_ring(3, 1)],
        "triangle": [centre, _ring(3, 1)],
        "nested triangles": [centre, _ring(3, 0.5), _ring(3, 1, np.pi / 3)],
        "pentagon": [centre, _ring(5, 1)],
        "two rings": [centre, _ring(5, 0.35), _ring(7, 1)],
        "six": [SIX / 100],
        "L": [centre, *(np.eye(2) * arm for arm in (0.3, 0.8, 1.6))],
        "scattered": [random.uniform(-1, 1, (random.integers(5, 11), 2))],
    }
    name = random.choice(list(layouts))
    places = np.concatenate(layouts[name])
    return name, places + 0.03 * random.standard_normal(places.shape)


@dataclass
class Passage:
    label: str
    fault: str
    station: int
    places: np.ndarray
    records: list
    slowness: np.ndarray
    hertz: np.ndarray
    signal: np.ndarray
    """The wave's share of the power at each of `hertz`."""
    second: np.ndarray | None
    power: np.ndarray
    """The wave's, unsmoothed."""

    def is_in_a_trough(self, hertz, window):
        """Whether the next few lines of a window's spectrum are far stronger than this one."""
        apart = np.abs(self.hertz - hertz) * window
        return self.power[apart <= 1].min() < 0.1 * self.power[apart <= 4].max()

    @property
    def stations(self):
        return [
            {"name": f"S{k}", "x": x, "y": y, "motion": record}
            for k, ((x, y), record) in enumerate(zip(self.places, self.records, strict=True))
        ]

    def slowness_at(self, hertz):
        return self.slowness * _slowing(hertz, self.fault)

    def error(self, velocity, direction, hertz):
        """From the true wave, or the nearer of two."""
        if velocity is None:
            return 1.0
        found = np.array([np.cos(np.radians(direction)), np.sin(np.radians(direction))]) / velocity
        waves = [self.slowness_at(hertz), *([] if self.second is None else [self.second])]
        return min(np.linalg.norm(found - each) / np.linalg.norm(each) for each in waves)

    def named(self, result):
        """The warnings that blame the station at fault."""
        return {
            each.code
            for each in result.warnings
            if each.code in _NAMED.get(self.fault, ())
            and (re.search(rf"\bS{self.station}\b", each.message) or each.code == "levels-differ")
        }


def _slowing(hertz, fault):
    return 1 + (fault == "dispersive") * 0.6 * hertz**2 / (hertz**2 + 9)


def _source(random, dt, npts):
    """The strongest part of a real record, as a spectrum of twice that length."""
    record = random.choice(strong_horizontals())
    size = 2 * round(npts * dt / record.dt)
    first = max(int(np.abs(record.values).argmax()) - size // 6, 0)
    values = record.values[first : first + size // 2]
    spectrum = np.fft.rfft(values - values.mean(), size)[: npts + 1]
    spectrum = np.pad(spectrum, (0, npts + 1 - spectrum.size))
    return record.name, spectrum / np.fft.irfft(spectrum)[:npts].std()


def passage(random, index):
    fault, (shape, places) = _FAULTS[index % len(_FAULTS)], _layout(random)
    if fault == "clock" and len(places) == 3:  # Any three delays fit a plane wave.
        fault = "none"
    dt, npts = 0.02, int(random.choice([500, 1000, 2000, 4000]))
    velocity = np.exp(random.uniform(np.log(200), np.log(5000)))
    places = places * velocity * random.uniform(0.05, 0.25)
    hertz, station = np.fft.rfftfreq(2 * npts, dt), int(random.integers(len(places)))

    def carried(spectrum, slowness, clocks=0.0):
        delays = np.outer(places @ slowness, _slowing(hertz, fault)) + np.reshape(clocks, (-1, 1))
        return np.fft.irfft(spectrum * np.exp(-2j * np.pi * hertz * delays))[:, :npts]

    name, spectrum = _source(random, dt, npts)
    turn = random.uniform(0, 2 * np.pi)
    slowness, second = _ring(1, 1 / velocity, turn)[0], None
    clocks = np.zeros(len(places))
    if fault == "clock":
        clocks[station] = random.choice([-1, 1]) * random.choice([0.01, 0.02, 0.04, 0.04, 0.1, 1])
    values = carried(spectrum, slowness, clocks)
    if fault == "two waves":
        second = _ring(1, random.uniform(1, 1.5) / velocity, turn + random.uniform(1, 5))[0]
        values += random.uniform(0.2, 0.5) * carried(_source(random, dt, npts)[1], second)
    values[station] *= {"reversed": -1, "dead": 0}.get(fault, 1)
    noise = random.choice([0.02, 0.05, 0.1, 0.3])
    values += noise * random.standard_normal(values.shape)
    values *= np.exp(0.05 * random.standard_normal((len(places), 1)))
    power = np.abs(spectrum) ** 2 / npts
    label = (
        f"{name}, {npts * dt:g} s, over {shape} ({len(places)}) at {velocity:.0f} m/s, "
        f"noise {noise}, {fault} S{station} {clocks[station] or ''}"
    )
    records = [Record(row, dt) for row in values]
    signal = 1 - noise**2 / (ndimage.uniform_filter1d(power, 21) + noise**2)
    return Passage(label, fault, station, places, records, slowness, hertz, signal, second, power)


def array_velocity(random, index):
    """Every row without a doubt must be right. A doubt is deserved if its cause is really there."""
    case = passage(random, index)
    result = direct.run("array-velocity", stations=case.stations)
    table, summary = result.tables["velocity"], result.summary
    named = case.named(result)
    sound, deserved = {}, set(named)
    for row in (dict(zip(table, each, strict=True)) for each in zip(*table.values(), strict=True)):
        hertz, doubt = row["frequency"], row["doubt"]
        error = case.error(row["phase_velocity"], row["direction"], hertz)
        k = 2 * np.pi * hertz * np.linalg.norm(case.slowness_at(hertz))
        is_noisy = np.interp(hertz, case.hertz, case.signal) < 0.9
        is_mixed = case.fault in ("two waves", "dead", "dispersive")
        if not doubt:
            sound[row["method"]] = max(sound.get(row["method"], 0), error)
        elif (
            error > SLOWNESS / 2
            or (doubt == "below-resolution" and k < 1.1 * summary.resolution_limit)
            or (doubt in ("aliasing", "slower-than-searched") and k > 0.9 * summary.aliasing_limit)
            or (doubt == "leakage" and case.is_in_a_trough(hertz, summary.window))
            or (doubt in _TOO_NOISY and (is_noisy or is_mixed))
        ):
            deserved.add(doubt)
    # A fault that the job says it has corrected excuses nothing.
    causes = named - _CORRECTED
    findings = [Finding(method, error, SLOWNESS, causes) for method, error in sound.items()]
    return Trial(case.label, findings, result.codes, deserved)


def coherency(random, index):
    """One wave in unrelated noise has a lagged coherency of the wave's share of the power."""
    case = passage(random, index + (index % len(_FAULTS) >= 6) * 2)
    result = direct.run("coherency", stations=case.stations)
    summary, pairs, named = result.summary, result.tables["pairs"], case.named(result)
    causes = named - _CORRECTED
    error = case.error(summary.apparent_velocity, summary.direction, 0.0)
    expected = np.interp(pairs["frequency"], case.hertz, case.signal)
    clear = expected > 0.8
    lost = abs(np.mean((expected - pairs["coherency"])[clear])) if clear.any() else 0.0
    findings = [
        Finding("slowness", error, SLOWNESS, {*causes, "uncertain", "not-a-plane-wave"}),
        Finding("coherency", lost, COHERENCY, {*causes, "leakage", "few-averages"}),
    ]
    # These are about Harada's model and the stretch chosen, not about the findings.
    energy = np.cumsum(sum(each.values**2 for each in case.records))
    strong = np.ptp(np.searchsorted(energy, np.array([0.05, 0.95]) * energy[-1])) / energy.size
    deserved = {*named, *(["not-stationary"] if strong < 0.7 else [])}
    if summary.averages < 4:
        deserved.add("few-averages")
    return Trial(case.label, findings, result.codes - {"poor-fit", "exponent-held"}, deserved)


SWEEPS = [
    Sweep(
        "array-velocity",
        "real records as plane waves of known slowness, in noise, with faulty stations",
        array_velocity,
        count=64,
        quick=(0, 1),
    ),
    Sweep(
        "coherency",
        "the same, and the coherency that the noise leaves",
        coherency,
        count=96,
        quick=(0, 1, 3),
    ),
]
