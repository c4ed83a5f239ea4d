"""What a site response analysis is asked to do, and what can be said of it before it runs."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from yure.diagnostics import Caution, InputError
from yure.site.excitation import padded_length
from yure.site.profile import Profile
from yure.site.waves import Column, ComplexModulus, Location, complex_modulus
from yure.typing import Floats

Method = Literal["linear", "equivalent-linear"]

SURFACE = Location(0.0)

_NOISY_GAIN = 10.0
_HOPELESS_GAIN = 1e12
"""Beyond this, rounding error alone is amplified into the result."""


@dataclass(frozen=True)
class Analysis:
    """A profile, where the motion enters it, where results are wanted, and how to get them.

    `source` defaults to an outcrop of the half-space. `strain_ratio` is effective over peak
    strain. Iteration stops when no modulus or damping changes by more than `tolerance` of itself.
    `fft_length` fixes the padding, to repeat another program's run.
    """

    profile: Profile
    source: Location | None = None
    outputs: tuple[Location, ...] = ()
    method: Method = "equivalent-linear"
    strain_ratio: float = 0.65
    tolerance: float = 0.001
    max_iterations: int = 100
    complex_modulus: ComplexModulus = "simple"
    sublayers: bool = True
    max_frequency: float | None = None
    fft_length: int | None = None

    @property
    def input_location(self) -> Location:
        return self.source or Location(self.profile.depth, "outcrop")

    @cached_property
    def modelled(self) -> Profile:
        """Ground below a borehole sensor has no effect above it: it stays only if asked for."""
        source = self.input_location
        above = all(each.depth < source.depth or each == source for each in self.outputs)
        is_borehole = source.wave_field == "within" and 0 < source.depth < self.profile.depth
        return self.profile.down_to(source.depth) if is_borehole and above else self.profile

    @cached_property
    def iterates(self) -> bool:
        return self.method != "linear" and any(layer.curves for layer in self.modelled.soil)

    @property
    def sublayer_counts(self) -> list[int]:
        """For each layer above the half-space."""
        return [layer.sublayer_count if self.sublayers else 1 for layer in self.modelled.soil]

    @cached_property
    def deepest(self) -> float:
        return max(self.modelled.depth, self.input_location.depth, *(o.depth for o in self.outputs))

    @cached_property
    def mesh(self) -> Profile:
        """The profile as it is computed."""
        return (self.modelled.subdivided() if self.sublayers else self.modelled).with_stresses()

    def first_fft_length(self, npts: int, dt: float) -> int:
        if self.fft_length is None:
            below = (self.deepest - self.modelled.depth) / self.modelled.layers[-1].vs
            return padded_length(npts, dt, self.modelled.travel_time + below)
        if self.fft_length < npts:
            raise InputError(f"fft_length is below the motion's {npts} samples.", "fft_length")
        return self.fft_length

    def column(self, modulus_ratio: Floats, damping: Floats) -> Column:
        """The mesh as linear layers with these properties."""
        modulus = complex_modulus(self.mesh.moduli * modulus_ratio, damping, self.complex_modulus)
        return Column(self.mesh.tops, self.mesh.densities, modulus)

    def review(self, dt: float) -> list[Caution]:
        """Refuse what has no answer, and list what is doubtful, for a motion with step `dt`."""
        damping = np.array([layer.small_strain_damping for layer in self.mesh.layers])
        column = self.column(np.ones(damping.size), damping)
        source = self.input_location
        undamped = column.travel_time(np.array([source.depth]))[0].imag == 0
        above = (
            layer
            for layer, top in zip(self.mesh.soil, self.mesh.tops, strict=False)
            if top < source.depth - 1e-6
        )
        softens = self.iterates and any(layer.curves for layer in above)
        if source.wave_field == "within" and source.depth > 0 and undamped and not softens:
            raise InputError(
                "A within motion acts as a rigid base, so undamped layers above it ring for ever. "
                "Give them some damping.",
                "profile",
            )
        return [*self._profile_cautions(), *self.deconvolution_cautions(column, dt)]

    def deconvolution_cautions(self, column: Column, dt: float) -> list[Caution]:
        """Going down from the input undoes damping, which multiplies noise as much as signal."""
        if self.deepest == self.input_location.depth:
            return []
        at_input, at_bottom = column.travel_time(
            np.array([self.input_location.depth, self.deepest])
        )
        growth = 2 * math.pi * (at_input - at_bottom).imag
        highest = min(self.max_frequency or math.inf, 0.5 / dt)
        if growth * highest <= math.log(_NOISY_GAIN):
            return []
        remedy = (
            f"Set max_frequency to about {math.log(_NOISY_GAIN) / growth:.2g} Hz, where the gain "
            f"is {_NOISY_GAIN:g}."
        )
        cause = f"Undoing the damping down to {self.deepest:g} m multiplies {highest:g} Hz by"
        if growth * highest > math.log(_HOPELESS_GAIN):
            raise InputError(f"{cause} more than {_HOPELESS_GAIN:g}. {remedy}", "max_frequency")
        gain = math.exp(growth * highest)
        return [Caution("deconvolution-noise", f"{cause} {gain:.3g}, noise included. {remedy}")]

    def _profile_cautions(self) -> list[Caution]:
        profile, cautions, linear = self.modelled, [], self.method == "linear"
        bare, overruled = [], []
        for number, layer in enumerate(profile.with_stresses().soil, start=1):
            if (
                layer.damping is None
                and (linear or not layer.curves)
                and not layer.small_strain_damping
            ):
                bare.append(str(number))
            if (
                not linear
                and layer.curves
                and (layer.damping or 0) > 2 * layer.curves.at(0).damping + 0.005
            ):
                overruled.append(str(number))
        if bare:
            message = f"No damping is given at small strain, so undamped: layer {', '.join(bare)}."
            cautions.append(Caution("undamped-layers", message))
        if overruled:
            message = (
                f"In layer {', '.join(overruled)} the curves set the damping, and start well below "
                "the layer's own, which is not used. Set the curves' min_damping for a floor."
            )
            cautions.append(Caution("damping-overruled", message))
        if self.method != "linear" and profile.soil and not self.iterates:
            message = "No layer above the half-space has curves, so the analysis is linear."
            cautions.append(Caution("no-curves", message))
        if self.method != "linear" and profile.layers[-1].curves:
            message = "The half-space stays linear: its curves give only its small-strain damping."
            cautions.append(Caution("linear-half-space", message))
        if profile.water_table is None and any(layer.needs_stress for layer in profile.soil):
            message = "The profile has no water_table, so Darendeli's stresses are for dry ground."
            cautions.append(Caution("no-water-table", message))
        return cautions
