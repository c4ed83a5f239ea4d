"""Profiles drawn at random about a given one, after Toro (1995)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from yure.diagnostics import InputError
from yure.site.curves import sampled, scaled
from yure.site.profile import Layer, Profile
from yure.typing import Floats, Integers

MOST_EXPECTED_LAYERS = 2000

_CHECKED_STRAINS = np.geomspace(1e-6, 1, 25)


@dataclass(frozen=True)
class VelocityVariation:
    """ln Vs is normal about each layer's own, and correlated with that of the layer above.

    `log_std` is one value, or one for each given layer. For mid-depths that are t apart about the
    depth d, both in m, the correlation is ρd + (1 − ρd)·rho_0·exp(−t/delta), where
    ρd = rho_200·((d + d_0)/(200 + d_0))^b down to 200 m.
    """

    log_std: float | tuple[float, ...]
    rho_0: float
    delta: float
    rho_200: float
    d_0: float
    b: float
    half_space: bool = False

    def correlations(self, profile: Profile) -> Floats:
        """Of each layer but the first with the one above. The half-space has only ρd at its top."""
        middles = profile.middles
        depth = np.append((middles[:-1] + middles[1:]) / 2, profile.depth)
        by_depth = self.rho_200 * ((depth.clip(max=200) + self.d_0) / (200 + self.d_0)) ** self.b
        by_distance = self.rho_0 * np.exp(-np.diff(middles, append=np.inf) / self.delta)
        return np.asarray(by_depth + (1 - by_depth) * by_distance)[: middles.size]

    def apply(
        self, profile: Profile, parents: Integers, random: Generator, limit: float
    ) -> Profile:
        """`parents` says which of the given layers each layer came from."""
        z = random.standard_normal(len(profile.layers))
        for index, rho in enumerate(self.correlations(profile).tolist(), start=1):
            z[index] = rho * z[index - 1] + math.sqrt(max(1 - rho**2, 0)) * z[index]
        z[-1] *= self.half_space
        log_std = np.take(self.log_std, parents, mode="clip")
        factors = np.exp(log_std * z.clip(-limit, limit)).tolist()
        layers = (
            replace(layer, vs=layer.vs * factor, vp=layer.vp and layer.vp * factor)
            for layer, factor in zip(profile.layers, factors, strict=True)
        )
        return replace(profile, layers=tuple(layers))


@dataclass(frozen=True)
class LayeringVariation:
    """Interfaces fall at random, rate·(d + offset)^exponent of them a metre at the depth d.

    Each new layer is of the material that the given profile has at its middle. An interface that
    would leave a layer thinner than `min_thickness` is dropped.
    """

    rate: float
    offset: float
    exponent: float
    min_thickness: float = 0.5

    def expected_interfaces(self, depth: float) -> float:
        power, reach = self.exponent + 1, math.log1p(depth / self.offset)
        integral = math.expm1(power * reach) / power if power else reach
        return float(self.rate * self.offset**power * integral)

    def apply(self, profile: Profile, random: Generator) -> tuple[Profile, Integers]:
        """The new profile, and which of the given layers each of its layers came from."""
        expected, power = self.expected_interfaces(profile.depth), self.exponent + 1
        counts = np.sort(random.uniform(0, expected, random.poisson(expected)))
        integrals = counts / (self.rate * self.offset**power)
        reaches = np.log1p(power * integrals) / power if power else integrals
        tops = [0.0]
        for depth in (self.offset * np.expm1(reaches)).tolist():
            if min(depth - tops[-1], profile.depth - depth) >= self.min_thickness:
                tops.append(depth)
        thicknesses = np.diff(tops, append=profile.depth)
        parents = profile.tops.searchsorted(tops + thicknesses / 2, side="right") - 1
        soil = (
            replace(profile.layers[parent], thickness=thickness)
            for parent, thickness in zip(parents, thicknesses.tolist(), strict=True)
        )
        relayered = replace(profile, layers=(*soil, profile.layers[-1]))
        return relayered, np.append(parents, len(profile.soil))


@dataclass(frozen=True)
class CurveVariation:
    """Each given layer's strain axis and damping get lognormal factors of their own.

    Stretching the axis stiffens the soil and damps it less at any strain, as tests show together.
    """

    strain_log_std: float = 0.0
    damping_log_std: float = 0.0

    def apply(self, profile: Profile, random: Generator, limit: float) -> Profile:
        z = random.standard_normal((len(profile.soil), 2)).clip(-limit, limit)
        factors = np.exp(z * [self.strain_log_std, self.damping_log_std]).tolist()
        soil = (
            replace(
                layer,
                curves=layer.curves and scaled(layer.curves, strain, damping),
                damping=layer.damping and layer.damping * damping,
            )
            for layer, (strain, damping) in zip(profile.soil, factors, strict=True)
        )
        return replace(profile, layers=(*soil, profile.layers[-1]))


@dataclass(frozen=True)
class Variation:
    """What varies. Every normal variable is clipped at `truncation` standard deviations."""

    velocity: VelocityVariation | None = None
    layering: LayeringVariation | None = None
    curves: CurveVariation | None = None
    truncation: float = 2.0

    def review(self, profile: Profile) -> None:
        """Refuse what cannot be drawn about `profile`."""
        log_std = self.velocity.log_std if self.velocity else 0.0
        if isinstance(log_std, tuple) and len(log_std) != len(profile.layers):
            raise InputError(
                f"There are {len(log_std)} values for {len(profile.layers)} layers, the half-space "
                "included. Give one for each, or a single number.",
                "velocity/log_std",
            )
        expected = self.layering.expected_interfaces(profile.depth) if self.layering else 0
        if expected > MOST_EXPECTED_LAYERS:
            message = (
                f"This gives {expected:.3g} layers, and the limit is {MOST_EXPECTED_LAYERS:,}."
            )
            raise InputError(message, "layering")
        if self.curves and self.curves.damping_log_std:
            factor = math.exp(self.truncation * self.curves.damping_log_std)
            if (most := factor * max(map(_most_damping, profile.with_stresses().soil))) >= 0.5:
                raise InputError(
                    f"Damping could reach {most:.2f}, and a soil's is below 0.5. Lower this, or "
                    "the truncation.",
                    "curves/damping_log_std",
                )

    def realise(self, profile: Profile, seed: int, index: int) -> Profile:
        """Each part has its own random stream, so that switching one off changes no other."""
        streams = np.random.SeedSequence(seed, spawn_key=(index,)).spawn(3)
        for_curves, for_layering, for_velocity = map(np.random.default_rng, streams)
        parents = np.arange(len(profile.layers))
        if self.curves:
            profile = self.curves.apply(profile, for_curves, self.truncation)
        if self.layering:
            profile, parents = self.layering.apply(profile, for_layering)
        if self.velocity:
            profile = self.velocity.apply(profile, parents, for_velocity, self.truncation)
        return profile


def _most_damping(layer: Layer) -> float:
    by_curves = sampled(layer.curves, _CHECKED_STRAINS)[1].max() if layer.curves else 0.0
    return max(float(by_curves), layer.damping or 0.0)
