"""Reasons to doubt an empirical Green's function synthesis."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from yure.diagnostics import Caution
from yure.record import Record
from yure.source.patches import LEVEL_TOLERANCE, Patch
from yure.source.ratio import OmegaSquare
from yure.source.summation import Arrivals, Scenario, Synthesis, final_displacement
from yure.spectra.fourier import band_amplitudes, band_rms, fourier_spectrum
from yure.typing import Floats

_LARGEST_N = 10
_ND_MISMATCH = 1.5
_SAG_WARNED_FROM = 5.0
_NOISE_FACTOR = 6.0
_LOWEST_FREQUENCY = 0.05
_OFFSET_WARNED_ABOVE = 0.1
"""As a share of the record's standard deviation."""


def scenario_cautions(scenario: Scenario, dt: float) -> list[Caution]:
    cautions = []
    if scenario.rupture.velocity > scenario.vs:
        message = "The rupture outruns the S wave. The sum has no Mach wave, so it is not physical."
        cautions.append(Caution("supershear", message))
    if (ratio := sum(patch.moment_ratio for patch in scenario.patches)) < 1:
        message = f"The patches have only {ratio:.2g} of the small event's moment. Check the sizes."
        cautions.append(Caution("small-event-larger", message))
    for number, (patch, sums) in enumerate(
        zip(scenario.patches, scenario.stages, strict=True), start=1
    ):
        found = {code: text for arrivals in sums for code, text in _doubts(arrivals, scenario, dt)}
        # Of the patch as given: the counts of two stages differ by rounding alone.
        nd = patch.nd / patch.unevenness
        if abs(nd - patch.n) > 1 and not 1 / _ND_MISMATCH < nd / patch.n < _ND_MISMATCH:
            found["nd-mismatch"] = (
                f"ND is {nd:.3g}, where similarity asks for √(NL·NW) = {patch.n:.1f}."
            )
        if patch.level_ratio < 1 - LEVEL_TOLERANCE:
            found["stress-drop-not-reached"] = (
                f"its short periods are {patch.level_ratio:.2g} of what its stress drop asks for, "
                "because it slips less than one small event. Use a smaller event."
            )
        cautions += [Caution(code, f"Patch {number}: {text}") for code, text in found.items()]
    for (i, first), (j, second) in combinations(enumerate(scenario.patches, start=1), 2):
        if first.rectangle in second.holes or second.rectangle in first.holes:
            continue
        doubled = min(_doubled_area(first, second), _doubled_area(second, first))
        if doubled > 0.05 * min(first.rectangle.area, second.rectangle.area):
            message = (
                f"Patches {i} and {j} both slip over the same area, so it counts twice. Mark the "
                "larger as background, or give it weights of zero there."
            )
            cautions.append(Caution("patches-overlap", message))
    return cautions


def _doubled_area(patch: Patch, other: Patch) -> float:
    """Seen on the first one's grid, where a partly covered subfault may keep the rest's weight."""
    own, theirs = (each.weights / each.weights.max() for each in (patch, other))
    here, there = patch.rectangle, other.rectangle
    sides = [
        (0, here.down_dip - there.down_dip, here.width, there.width),
        (1, here.along_strike - there.along_strike, here.length, there.length),
    ]
    # The side that shrinks most goes first, so that no array outgrows both grids.
    for axis, start, span, whole in sorted(
        sides, key=lambda side: own.shape[side[0]] / other.weights.shape[side[0]]
    ):
        edges = np.linspace(start, start + span, own.shape[axis] + 1) / whole
        theirs = _means(theirs.swapaxes(0, axis), edges).swapaxes(0, axis)
    return float(np.maximum(own + theirs - 1, 0).sum()) * patch.subfault_size**2


def _means(rows: Floats, edges: Floats) -> Floats:
    """Between `edges`, of rows that tile 0 to 1. By running sums, as every pair needs it."""
    at = np.clip(edges, 0, 1) * len(rows)
    row = np.minimum(at.astype(int), len(rows) - 1)
    sums = rows.cumsum(axis=0)[row] - rows[row] * (row + 1 - at)[:, None]
    return np.asarray(np.diff(sums, axis=0) / (len(rows) * (edges[1] - edges[0])))


def _doubts(arrivals: Arrivals, scenario: Scenario, dt: float) -> Iterator[tuple[str, str]]:
    patch = arrivals.patch
    if (largest := max(patch.n, patch.nd / patch.unevenness)) > _LARGEST_N:
        remedy = "Use a larger small event" if scenario.two_stage else "Set two_stage"
        yield (
            "large-n",
            f"N is {largest:.0f}, and above about 10 the sum sags between the corner "
            f"frequencies. {remedy}.",
        )
    if patch.nd > 1:
        n_prime = patch.subdivisions(dt)
        false_peak = (patch.nd - 1) * n_prime / patch.rise_time
        if n_prime <= 2:
            yield (
                "small-n-prime",
                f"n′ is {n_prime}, and near 1 high frequencies may come out too strong.",
            )
        if false_peak < 0.55 / dt:
            yield (
                "false-peak",
                f"with this n′ the sum has a false peak at {false_peak:.3g} Hz. Leave n_prime out.",
            )
    gap = np.diff(np.sort(arrivals.delay[arrivals.amplitude > 0])).max(initial=0)
    if gap > patch.rise_time:
        yield (
            "arrival-gaps",
            f"arrivals are up to {gap:.2g} s apart, more than the rise time, so the motion "
            "comes in bursts.",
        )
    if arrivals.distance.min() < patch.subfault_size:
        yield (
            "near-subfault",
            "the site is nearer to a subfault than its size, where 1/r does not hold.",
        )


def sag_cautions(synthesis: Synthesis, model: OmegaSquare) -> list[Caution]:
    """Evenly slipping subfaults cancel each other between the corner frequencies."""
    highest = min(model.small_corner, synthesis.frequencies[-1] / 2)
    if model.large_corner >= highest:
        return []
    hertz, gain = np.geomspace(model.large_corner, highest, 20), np.abs(synthesis.transfer)
    octaves = [band_rms(synthesis.frequencies, gain, f * np.sqrt([0.5, 2]))[0] for f in hertz]
    short = model(hertz) / octaves
    if short.max() < _SAG_WARNED_FROM:
        return []
    message = (
        f"In the octave around {hertz[short.argmax()]:.2g} Hz the sum is {short.max():.0f} times "
        "weaker than an ω⁻² source. "
        "Compare other hypocentres and rise times, irikura-1997, jitter and two_stage."
    )
    return [Caution("spectral-sag", message)]


def _has_permanent_offset(record: Record) -> bool:
    """Whether a displacement starts from zero and comes to rest somewhere else."""
    if record.quantity != "displacement" or not (offset := abs(final_displacement(record))):
        return False
    end = record.values[-max(record.npts // 10, 2) :]
    return bool(max(abs(record.values[0]), np.ptp(end)) < 0.05 * offset)


def noise_cautions(small: Record, low_cut: float | None) -> list[Caution]:
    """Below its corner frequency an earthquake's displacement spectrum is flat; noise rises."""
    if _has_permanent_offset(small):  # Its spectrum rises as noise does, but is the ground's.
        return []
    # The median too, because a one-sided pulse of displacement has a mean but no offset.
    offset = min(abs(small.values.mean()), abs(float(np.median(small.values))))
    if not low_cut and offset > _OFFSET_WARNED_ABOVE * small.values.std():
        message = (
            f"The baseline of {small.name or 'the small record'} is off zero by {offset:.2g}, and "
            "the sum multiplies that most of all. Set low_cut, or remove the mean first."
        )
        return [Caution("long-period-noise", message)]
    lowest = max(low_cut or _LOWEST_FREQUENCY, 2 / (small.npts * small.dt))
    highest = 0.8 * small.shape.nyquist
    if small.quantity == "counts" or lowest * 4 > highest:
        return []
    edges = np.geomspace(lowest, highest, round(3 * np.log2(highest / lowest)) + 1)
    # As the sum sees it: no taper, zeros after it, and its offset kept unless there is a low cut.
    values = small.values - (small.values.mean() if low_cut else 0)
    spectrum = fourier_spectrum(Record(values, small.dt), fft_length=2 * small.npts)
    hertz, amplitude = np.sqrt(edges[1:] * edges[:-1]), band_amplitudes(spectrum, edges)
    displacement = amplitude / hertz ** ("displacement", "velocity", "acceleration").index(
        small.quantity
    )
    # The corner is about where f^1.5 times it peaks: noise may outweigh velocity, but not that.
    corner = int(np.argmax(displacement * hertz**1.5))
    plateau = displacement[max(corner - 6, 0) : corner + 1].max()  # The two octaves below it.
    noisy = np.flatnonzero(displacement[:corner] > _NOISE_FACTOR * plateau)
    if not noisy.size:
        return []
    message = (
        f"Below {edges[noisy[-1] + 1]:.2g} Hz the displacement spectrum of "
        f"{small.name or 'the small record'} "
        "rises as noise does, and the sum multiplies that most of all. Set low_cut there or higher."
    )
    return [Caution("long-period-noise", message)]
