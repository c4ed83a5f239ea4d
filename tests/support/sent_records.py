"""Real records in the states in which users send them, each with the motion that it stands for."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import signal

from tests.support import plain_signals as plain
from tests.support.recordings import accelerations, recordings
from yure.record import Record

STATES = ("whole", "whole", "offset", "whole", "cut", "coarse")
_LONGEST = 40_000


@dataclass(frozen=True)
class Sent:
    """`record` is `truth[kept]`, perhaps with an offset. `lost` is the energy's share cut off."""

    record: Record
    truth: np.ndarray
    kept: slice
    state: str
    label: str
    lost: float = 0.0

    @property
    def dt(self):
        return self.record.dt

    @property
    def causes(self):
        """The warnings that name what is wrong with it."""
        return {"offset": {"baseline-offset"}, "cut": {"cut-record"}}.get(self.state, set())

    @property
    def deserved(self):
        """A cut that takes off over 2% of the energy is worth a word, whatever comes of it."""
        return {"cut-record"} if self.lost > 0.02 else set()

    def __str__(self):
        return f"{self.record.name} ({self.label})"


def pick(random, choices):
    return choices[random.integers(len(choices))]


@cache
def any_records():
    return [each for each in accelerations() if each.npts <= _LONGEST]


@cache
def corrected_records():
    """Those whose ground comes back to where it began, so that plain integration is right."""
    found = []
    for record in any_records():
        displacement = np.abs(np.cumsum(np.cumsum(record.values)))
        early = displacement[: record.npts // 2].max()
        if displacement[-1] < 0.005 * early and early == displacement.max():
            found.append(record)
    return found


@cache
def sensors():
    """The channels of each file that holds two horizontals, these first."""
    files = {}
    for name, channels in recordings().items():
        stem = name.rpartition(".")[0] + name[-1] * ("kiknet" in name)
        files.setdefault(stem if "knet/" in name else name, []).extend(channels)
    found = [sorted(each, key=lambda record: record.vertical) for each in files.values()]
    return [
        each
        for each in found
        if len(each) > 1 and not each[1].vertical and each[0].npts <= _LONGEST
    ]


def send(random, records, state):
    """The components of one recording, all in the same state."""
    if state == "coarse":
        factor = max(round(0.02 / records[0].dt), 1)
        records = [
            replace(each, values=signal.resample_poly(each.values, 1, factor), dt=each.dt * factor)
            for each in records
        ]
    kept, label = slice(0, None), state
    if state == "cut":
        energy = np.cumsum(records[0].values ** 2)
        shares = pick(random, [0, 0, 0, 0.001, 0.01]), 1 - 10 ** random.uniform(-3, -1)
        kept = slice(*map(int, np.searchsorted(energy / energy[-1], shares)))
        label = f"cut to {kept.start * records[0].dt:g}–{kept.stop * records[0].dt:g} s"
    found = []
    for record in records:
        values, truth = record.values[kept], record.values
        if state == "offset":
            share = 10 ** random.uniform(-4, -1.5) * pick(random, [-1, 1])
            values, label = values + share * record.peak, f"offset by {share:.2g} of its peak"
        lost = 1 - np.sum(truth[kept] ** 2) / np.sum(truth**2)
        found.append(Sent(replace(record, values=values), truth, kept, state, label, lost))
    return found


def send_one(random, index, records=None):
    return send(random, [pick(random, records or any_records())], STATES[index % len(STATES)])[0]


def depends_on_its_ends(sent, periods, damping):
    """Whether a record, whole as it is published, has a spectrum that its last bits decide."""
    values = sent.truth - sent.truth.mean()
    faded = values * signal.windows.tukey(values.size, 4 / (values.size * sent.dt))
    periods = [each for each in periods if each >= 0.5]
    spectra = (plain.psa(each, sent.dt, periods, damping) for each in (sent.truth, faded))
    return bool(periods) and plain.apart(*spectra) > 0.05
