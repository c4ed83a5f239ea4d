"""The tables and figures of a set of motions: each one's peaks, and their mean and scatter."""

from collections.abc import Mapping

import numpy as np

from api_schemas.figures import Axis, Figure, Panel
from workers.kinds.kind import Column, Table
from workers.kinds.parts.plots import (
    MOST_CURVES,
    PERIOD,
    TIME,
    curve,
    log_curve,
    waveform_panel,
    waveforms,
)
from workers.kinds.parts.spectra import damping_label
from yure.progress import Progress, part
from yure.record import Record
from yure.signal.calculus import Integrate
from yure.spectra.response import response_spectrum
from yure.typing import Floats

_RMS_POINTS = 200


def describe(
    motions: Mapping[str, Record], periods: Floats, damping: float, progress: Progress
) -> tuple[dict[str, Table], dict[str, Figure]]:
    """For accelerations of one step and length."""
    records, integrate = list(motions.values()), Integrate()
    psa, peaks, power = [], [], np.zeros(records[0].npts)
    for index, record in enumerate(records):
        psa.append(
            response_spectrum(
                record, periods, damping, progress=part(progress, index, len(records))
            ).psa[0]
        )
        peaks.append([record.peak, integrate.apply(record).peak, integrate.twice(record).peak])
        power += record.values**2 / len(records)
    pga, pgv, pgd = np.transpose(peaks)
    mean, std = np.mean(psa, axis=0), np.std(psa, axis=0, ddof=min(len(records) - 1, 1))
    starts = np.unique(np.linspace(0, power.size, _RMS_POINTS, endpoint=False).astype(np.int64))
    lengths = np.diff(starts, append=power.size)
    times, rms = (
        (starts + (lengths - 1) / 2) * records[0].dt,
        np.sqrt(np.add.reduceat(power, starts) / lengths),
    )

    tables: dict[str, Table] = {
        "motions": {
            "record": Column(list(motions)),
            "pga": Column(pga, "m/s2"),
            "pgv": Column(pgv, "m/s"),
            "pgd": Column(pgd, "m"),
        },
        "spectra": {
            "period": Column(periods, "s"),
            "mean": Column(mean, "m/s2"),
            "std": Column(std, "m/s2"),
            "median": Column(np.median(psa, axis=0), "m/s2"),
            "min": Column(np.min(psa, axis=0), "m/s2"),
            "max": Column(np.max(psa, axis=0), "m/s2"),
        },
        "rms": {"time": Column(times, "s"), "rms": Column(rms, "m/s2")},
    }
    curves = [log_curve(periods, mean, "mean" if len(records) > 1 else None, group=0)]
    if len(records) > 1:
        curves += [
            log_curve(periods, mean + sign * std, "mean ± σ", style="dashed", group=0)
            for sign in (1, -1)
        ]
        curves[:0] = [
            log_curve(periods, each, style="faint", group=5) for each in psa[:MOST_CURVES]
        ]
    spectra = Panel(
        x=PERIOD,
        y=Axis(label="Pseudo-acceleration", unit="m/s2", min=0),
        curves=curves,
        aspect=0.55,
    )
    strength = Panel(
        x=TIME,
        y=Axis(label="RMS acceleration", unit="m/s2", min=0),
        curves=[curve(times, rms)],
        aspect=0.4,
    )
    figures = {
        "motions": waveforms("Motions", motions) if len(records) > 1 else _one_motion(records[0]),
        "spectra": Figure(title=f"Response spectra, {damping_label(damping)}", panels=[spectra]),
        "rms": Figure(title="Strength against time", panels=[strength]),
    }
    return tables, figures


def _one_motion(record: Record) -> Figure:
    histories = record, Integrate().apply(record), Integrate().twice(record)
    return Figure(title="Motion", panels=[waveform_panel(each, None) for each in histories])
