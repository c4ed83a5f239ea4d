"""Up- and down-going SH waves in a column of linear, damped layers.

This is Haskell's solution in a form that cannot overflow with depth. Both waves are divided by
exp(iωτ), where τ is the complex travel time from the surface; what is left only ever decays.
The factor is put back relative to the place where the motion is known.
"""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from yure.compiled.kernel import (
    ComplexVector,
    Indices,
    MutableComplexMatrix,
    MutableVolume,
    Vector,
    inlined,
    kernel,
)
from yure.diagnostics import InputError
from yure.typing import Complexes, Floats, Integers

WaveField = Literal["outcrop", "within", "incident"]
"""Twice the up-going wave (2E), the sum of both waves (E + F), or the up-going wave (E)."""

ComplexModulus = Literal["simple", "shake91", "kramer", "dormieux"]

_SHARES = {"outcrop": (2.0, 0.0), "within": (1.0, 1.0), "incident": (1.0, 0.0)}
"""Each wave field is scale × (up + share × down)."""
_ON_AN_INTERFACE = 1e-6
"""Metres. Sums of thicknesses are rounded, and a depth typed for an interface must land on it."""
_BLOCK = 256
_BATCH_BYTES = 1 << 19


@dataclass(frozen=True)
class Location:
    """A depth in m and a wave field. On an interface, it lies in the layer below."""

    depth: float
    wave_field: WaveField = "within"


@dataclass(frozen=True)
class Frequencies:
    """Angular frequencies in blocks: each of `starts` opens `block` values, `step` apart."""

    starts: Floats
    step: float
    block: int
    count: int

    @staticmethod
    def evenly(step: float, count: int) -> "Frequencies":
        """0, `step`, … in Hz. Even spacing lets products stand in for most exponentials."""
        omega_step = 2 * np.pi * step
        starts = np.arange(0, count, _BLOCK, dtype=np.float64) * omega_step
        return Frequencies(starts, omega_step, _BLOCK, count)

    @staticmethod
    def listed(hertz: Floats) -> "Frequencies":
        return Frequencies(2 * np.pi * hertz, 0.0, 1, hertz.size)


def complex_modulus(modulus: Floats, damping: Floats, form: ComplexModulus) -> Complexes:
    h = damping
    if np.any(h >= 0.5):
        raise InputError("A layer's damping reaches 0.5, more than a soil can have.", "profile")
    match form:
        case "simple":
            factor = 1 + 2j * h
        case "shake91":
            factor = 1 - 2 * h**2 + 2j * h * np.sqrt(1 - h**2)
        case "kramer":
            factor = 1 - h**2 + 2j * h
        case "dormieux":
            factor = np.sqrt(1 - 4 * h**2) + 2j * h
    return np.asarray(modulus * factor, dtype=np.complex128)


@dataclass(frozen=True)
class Column:
    """Each array has one value for each layer, the half-space last. `modulus` is complex, in Pa."""

    tops: Floats
    density: Floats
    modulus: Complexes

    @cached_property
    def slowness(self) -> Complexes:
        return np.sqrt(self.density / self.modulus)

    def layers_at(self, depths: Floats) -> Integers:
        return self.tops.searchsorted(depths + _ON_AN_INTERFACE, side="right") - 1

    def travel_time(self, depths: Floats) -> Complexes:
        """From the surface. Minus its imaginary part, times ω, is the decay on the way."""
        return self._integral(self.slowness, self._top_times, depths)

    def transfer_function(self, source: Location, target: Location, hertz: Floats) -> Complexes:
        """The motion at `target` for a unit motion at `source`, with time going as exp(+iωt)."""
        unit = np.ones(hertz.size, dtype=np.complex128)
        ratio = Waves(self, source, Frequencies.listed(hertz), unit).motion(target)
        if not np.isfinite(ratio).all():
            unbounded = hertz[~np.isfinite(ratio)].min()
            raise InputError(f"The transfer function overflows at {unbounded:g} Hz.", "frequencies")
        return ratio

    def resonance(self, source: Location, target: Location, hertz: Floats) -> tuple[float, float]:
        """The frequency and height of the highest peak at or between increasing `hertz`."""
        coarse = np.abs(self.transfer_function(source, target, hertz))
        beside = np.pad(coarse, 1)
        peaks = np.flatnonzero((coarse >= beside[:-2]) & (coarse >= beside[2:]))
        peaks = peaks[np.argsort(coarse[peaks])[-4:]]
        fine = np.linspace(
            hertz.take(peaks - 1, mode="clip"), hertz.take(peaks + 1, mode="clip"), 129
        ).ravel()
        heights = np.abs(self.transfer_function(source, target, fine))
        return float(fine[heights.argmax()]), float(heights.max())

    def static_strain(self, depths: Floats) -> Complexes:
        """The strain under a steady acceleration of 1 m/s²."""
        mass_above = self._integral(self.density, self._down_to_tops(self.density), depths)
        return mass_above / self.modulus[self.layers_at(depths)]

    @cached_property
    def _top_times(self) -> Complexes:
        return self._down_to_tops(self.slowness)

    def _down_to_tops(self, per_metre: Floats | Complexes) -> Complexes:
        totals = np.zeros(self.tops.size, dtype=np.complex128)
        totals[1:] = (per_metre[:-1] * (self.tops[1:] - self.tops[:-1])).cumsum()
        return totals

    def _integral(
        self, per_metre: Floats | Complexes, at_tops: Complexes, depths: Floats
    ) -> Complexes:
        layers = self.layers_at(depths)
        return np.asarray(at_tops[layers] + per_metre[layers] * (depths - self.tops[layers]))


class Waves:
    """The waves in `column` when the motion at `source` has the given `spectrum`."""

    def __init__(
        self, column: Column, source: Location, frequencies: Frequencies, spectrum: Complexes
    ) -> None:
        self._column, self._frequencies = column, frequencies
        self._source_time = column.travel_time(np.array([source.depth]))[0]
        self._weight = np.ones_like(spectrum)
        with np.errstate(all="ignore"):  # The caller checks what comes out.
            self._weight = spectrum / self.motion(source)

    def motion(self, location: Location) -> Complexes:
        """The spectrum of the motion at one place."""
        return np.asarray(next(self.motions(np.array([location.depth]), location.wave_field))[0])

    def motions(self, depths: Floats, wave_field: WaveField) -> Iterator[Complexes]:
        """The spectra of the motion at increasing `depths`: a few rows at a time, in one buffer."""
        scale, share = _SHARES[wave_field]
        return self._walk(depths, np.full(depths.size, scale + 0j), share, self._weight)

    def strains(self, depths: Floats) -> Iterator[Complexes]:
        """As `motions`, for shear strain. It needs an acceleration, on even frequencies."""
        column = self._column
        weight = self._weight.copy()
        weight[1:] *= 1 / np.arange(1, weight.size)
        scale = column.slowness[column.layers_at(depths)] / (1j * self._frequencies.step)
        steady = column.static_strain(depths) * 2 * self._weight[0]
        done = 0
        for rows in self._walk(depths, scale, -1.0, weight):
            rows[:, 0] = steady[done : done + len(rows)]
            done += len(rows)
            yield rows

    def _walk(
        self, depths: Floats, scale: Complexes, down_share: float, weight: Complexes
    ) -> Iterator[Complexes]:
        column, frequencies = self._column, self._frequencies
        impedance = column.density / column.slowness
        contrast = impedance[:-1] / impedance[1:]
        layers = np.concatenate([[0], column.layers_at(depths)])
        stops = np.concatenate([[0.0], depths])
        lead = column.travel_time(depths) - self._source_time
        waves = np.zeros((frequencies.starts.size, 4, frequencies.block))
        waves[:, ::2] = 1  # At the free surface the two waves are equal.
        batch = max(_BATCH_BYTES // (16 * frequencies.count) // 4 * 4, 1)
        buffer = np.empty((min(batch, depths.size), frequencies.count), dtype=np.complex128)
        for first in range(0, depths.size, batch):
            here, route = slice(first, first + batch), slice(first, first + batch + 1)
            rows = buffer[: scale[here].size]
            _descend(
                column.tops, column.slowness, contrast,
                layers[route], stops[route], down_share, scale[here], lead[here],
                frequencies.starts, frequencies.step, weight, waves, rows,
            )  # fmt: skip
            yield rows


@inlined
def _first_block(time: complex, step: float, factors: Floats) -> None:
    """Fill the two rows of `factors` with exp(iω·time) for ω = 0, `step`, …"""
    turn, value = cmath.exp(1j * time * step), 1 + 0j
    for k in range(factors.shape[1]):
        factors[0, k], factors[1, k] = value.real, value.imag
        value *= turn


@inlined
def _advance(waves: Floats, base: complex, factors: Floats, contrast: complex) -> None:
    """Delay the down-going wave, then cross an interface with the given impedance ratio."""
    reflection = (contrast - 1) / 2
    for k in range(factors.shape[1]):
        up = complex(waves[0, k], waves[1, k])
        down = complex(waves[2, k], waves[3, k]) * (base * complex(factors[0, k], factors[1, k]))
        change = (up - down) * reflection
        waves[0, k], waves[1, k] = up.real + change.real, up.imag + change.imag
        waves[2, k], waves[3, k] = down.real - change.real, down.imag - change.imag


@kernel
def _descend(
    tops: Vector,
    slowness: ComplexVector,
    contrast: ComplexVector,
    layers: Indices,
    stops: Vector,
    down_share: float,
    scale: ComplexVector,
    lead: ComplexVector,
    starts: Vector,
    step: float,
    weight: ComplexVector,
    waves: MutableVolume,
    rows: MutableComplexMatrix,
) -> None:
    """Carry `waves` down from the first stop, and write a row at each later one.

    `waves` holds, for each block of frequencies, the up- and down-going wave, real and imaginary.
    """
    block = waves.shape[2]
    factors = np.empty((2, block))
    for i in range(rows.shape[0]):
        depth = stops[i]
        for layer in range(layers[i], layers[i + 1] + 1):
            last = layer == layers[i + 1]
            bottom = stops[i + 1] if last else tops[layer + 1]
            lag = -2 * slowness[layer] * (bottom - depth)
            crossing = 1 + 0j if last else contrast[layer]
            _first_block(lag, step, factors)
            for b in range(starts.size):
                _advance(waves[b], cmath.exp(1j * lag * starts[b]), factors, crossing)
            depth = bottom
        _first_block(lead[i], step, factors)
        for b in range(starts.size):
            base, w = scale[i] * cmath.exp(1j * lead[i] * starts[b]), waves[b]
            row, its_weight = rows[i, b * block : (b + 1) * block], weight[b * block :]
            for k in range(row.size):
                both = complex(w[0, k] + down_share * w[2, k], w[1, k] + down_share * w[3, k])
                row[k] = both * (base * complex(factors[0, k], factors[1, k])) * its_weight[k]
