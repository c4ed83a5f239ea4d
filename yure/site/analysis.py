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

Method = Literal["linear", "equivalent-linear", "frequency-dependent", "nonlinear"]
Hysteresis = Literal["masing", "damping-curve"]
ViscousDamping = Literal["modal", "relaxation", "stiffness-proportional"]

SURFACE = Location(0.0)

_NOISY_GAIN = 10.0
_HOPELESS_GAIN = 1e12
"""Beyond this, rounding error alone is amplified into the result."""
_ELEMENTS_A_WAVELENGTH = 20
"""Softening shortens the waves. With ten, noise adds up to a third at periods below 0.1 s."""
_FEWEST_ELEMENTS_A_WAVELENGTH = 4


@dataclass(frozen=True)
class Nonlinear:
    """The settings that only the nonlinear method has. Frequencies are in Hz.

    At `damping_frequency`, by default one over the site period, a layer has its stated damping if
    that is stiffness-proportional, and its stated velocity if it relaxes. The mesh has twenty
    sublayers a wavelength at `mesh_frequency`.
    """

    hysteresis: Hysteresis = "masing"
    viscous_damping: ViscousDamping = "modal"
    damping_frequency: float | None = None
    mesh_frequency: float = 25.0
    max_time_step: float | None = None
    input_interpolation: Literal["sinc", "linear"] = "sinc"


@dataclass(frozen=True)
class Analysis:
    """A profile, where the motion enters it, where results are wanted, and how to get them.

    `source` defaults to an outcrop of the half-space. `strain_ratio` is effective over peak
    strain. Iteration stops when no modulus or damping changes by more than `tolerance` of itself.
    `fft_length` fixes the padding, to repeat another program's run, and so does `accelerate=False`
    for the iteration.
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
    accelerate: bool = True
    nonlinear: Nonlinear = Nonlinear()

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
    def softens(self) -> bool:
        yields = self.method == "nonlinear" and any(layer.strength for layer in self.modelled.soil)
        return yields or (
            self.method != "linear" and any(each.curves for each in self.modelled.soil)
        )

    @property
    def iterates(self) -> bool:
        return self.softens and self.method != "nonlinear"

    @property
    def by_frequency(self) -> bool:
        return self.iterates and self.method == "frequency-dependent"

    @property
    def steps_in_time(self) -> bool:
        """A half-space alone has nothing to step, whatever the method."""
        return self.method == "nonlinear" and bool(self.modelled.soil)

    @property
    def sublayer_counts(self) -> list[int]:
        """For each layer above the half-space."""
        soil = self.modelled.soil
        if not self.sublayers:
            return [1] * len(soil)
        if self.method != "nonlinear":
            return [layer.sublayer_count for layer in soil]
        a_second = _ELEMENTS_A_WAVELENGTH * self.nonlinear.mesh_frequency * (1 - 1e-12)
        return [math.ceil(layer.thickness / layer.vs * a_second) for layer in soil]

    @cached_property
    def deepest(self) -> float:
        return max(self.modelled.depth, self.input_location.depth, *(o.depth for o in self.outputs))

    @cached_property
    def mesh(self) -> Profile:
        """The profile as it is computed."""
        return self.modelled.subdivided(self.sublayer_counts).with_stresses()

    def first_fft_length(self, npts: int, dt: float) -> int:
        if self.fft_length is None or self.steps_in_time:
            below = (self.deepest - self.modelled.depth) / self.modelled.layers[-1].vs
            travel_time = self.modelled.travel_time + below
            return padded_length(npts, dt, travel_time, share=2 if self.by_frequency else 0.25)
        if self.fft_length < npts:
            raise InputError(f"fft_length is below the motion's {npts} samples.", "fft_length")
        return self.fft_length

    def column(self, modulus_ratio: Floats, damping: Floats) -> Column:
        """The mesh as linear layers with these properties."""
        modulus = complex_modulus(self.mesh.moduli * modulus_ratio, damping, self.complex_modulus)
        return Column(self.mesh.tops, self.mesh.densities, modulus)

    @cached_property
    def small_strain_damping(self) -> Floats:
        """Of every layer of the mesh."""
        return np.array([layer.small_strain_damping for layer in self.mesh.layers])

    @property
    def small_strain_column(self) -> Column:
        return self.column(np.ones(self.mesh.tops.size), self.small_strain_damping)

    def review(self, dt: float) -> list[Caution]:
        """Refuse what has no answer, and list what is doubtful, for a motion with step `dt`."""
        if self.method == "nonlinear":
            self._require_upward()
        column, source = self.small_strain_column, self.input_location
        undamped = column.travel_time(np.array([source.depth]))[0].imag == 0
        above = (
            layer
            for layer, top in zip(self.mesh.soil, self.mesh.tops, strict=False)
            if top < source.depth - 1e-6
        )
        softens = self.softens and any(layer.curves for layer in above)
        if source.wave_field == "within" and source.depth > 0 and undamped and not softens:
            raise InputError(
                "A within motion acts as a rigid base, so undamped layers above it ring for ever. "
                "Give them some damping.",
                "profile",
            )
        return [
            *self._profile_cautions(),
            *self._settings_cautions(),
            *self.deconvolution_cautions(column, dt),
        ]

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

    def _require_upward(self) -> None:
        """Stepping in time can only carry a motion up from the base of the column."""
        base = self.modelled.depth
        for index, output in enumerate(self.outputs):
            below = output.depth > min(base, self.input_location.depth) + 1e-6
            if below or (output.wave_field != "within" and 0 < output.depth < base - 1e-6):
                raise InputError(
                    "The nonlinear method gives no motion below its input, and inside the soil "
                    "only the within motion. Use the equivalent-linear method for this one.",
                    f"outputs/{index}",
                )
        if abs(self.input_location.depth - base) > 1e-6:
            raise InputError(
                "The nonlinear method takes its input at the top of the half-space, or as a within "
                "motion at a depth in the soil. To deconvolve, use the equivalent-linear method.",
                "input",
            )

    def _settings_cautions(self) -> list[Caution]:
        cautions = []
        if self.method != "nonlinear" and self.nonlinear != Nonlinear():
            message = f"The nonlinear settings have no effect on the {self.method} method."
            cautions.append(Caution("unused-settings", message))
        if self.steps_in_time and not self.sublayers:
            slowest = max(layer.thickness / layer.vs for layer in self.mesh.soil)
            highest = 1 / (_FEWEST_ELEMENTS_A_WAVELENGTH * slowest)
            if highest < self.nonlinear.mesh_frequency:
                message = (
                    f"Unsplit, the layers carry no more than about {highest:.3g} Hz. "
                    'Set sublayers to "auto".'
                )
                cautions.append(Caution("coarse-mesh", message))
        return cautions

    def _profile_cautions(self) -> list[Caution]:
        profile, cautions = self.modelled, []
        curves_rule = self.method not in ("linear", "nonlinear")
        bare, overruled = [], []
        for number, layer in enumerate(profile.with_stresses().soil, start=1):
            if (
                layer.damping is None
                and not (curves_rule and layer.curves)
                and not layer.small_strain_damping
            ):
                bare.append(str(number))
            if (
                curves_rule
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
        if self.method != "linear" and profile.soil and not self.softens:
            message = "No layer above the half-space has curves, so the analysis is linear."
            cautions.append(Caution("no-curves", message))
        if self.method != "linear" and profile.layers[-1].curves:
            message = "The half-space stays linear: its curves give only its small-strain damping."
            cautions.append(Caution("linear-half-space", message))
        if profile.water_table is None and any(layer.needs_stress for layer in profile.soil):
            message = "The profile has no water_table, so Darendeli's stresses are for dry ground."
            cautions.append(Caution("no-water-table", message))
        return cautions
