"""The `spatial-field` model of `artificial-motion`."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from api_schemas.arrays import NamedPosition, names, require_one_form
from api_schemas.base import (
    INCREASING,
    Damping,
    Degrees,
    Frequency,
    Input,
    Metres,
    OutputName,
    Speed,
    slip,
    unit,
)
from api_schemas.motion_models import AnyEnvelope
from api_schemas.motions import Motion

MOST_POINTS = 1000

_Omega = Annotated[float, unit("rad/s"), Field(ge=1e-7, le=1e8)]
_Damping = Annotated[Damping, Field(ge=0.01)]


class HaradaSpectrum(Input):
    """Of velocity, two-sided and per rad/s: s0·ω²/ω_g³·exp(−(ω/ω_g)²). Defaults are SMART-1's."""

    type: Literal["harada"]
    s0: Annotated[
        float,
        unit("m2/s2"),
        slip(lambda s0: s0 == 1420, "is it in cm²/s²? The paper's 1420 is 0.142 m²/s²."),
    ] = Field(0.142, ge=1e-100, le=1e60)
    """The velocity's variance is s0·√π/2."""
    omega_g: _Omega = 4.34
    """Where the spectrum peaks."""


class CloughPenzienSpectrum(Input):
    """Kanai and Tajimi's spectrum of acceleration, with Clough and Penzien's low cut."""

    type: Literal["clough-penzien"]
    s0: Annotated[float, unit("m2/s3")] = Field(ge=1e-30, le=1e6)
    """Of the white noise at the bedrock: two-sided, and per rad/s."""
    omega_g: _Omega = 15.0
    damping_g: _Damping = 0.6
    omega_f: _Omega = 1.5
    """Of the low cut."""
    damping_f: _Damping = 0.6


class PowerTable(Input):
    """Joined by straight lines, with nothing outside them."""

    type: Literal["table"]
    frequencies: Annotated[list[Frequency], Field(min_length=2, max_length=5000), INCREASING]
    power: list[Annotated[float, unit("m2/s3"), Field(ge=0, le=1e12)]] = Field(max_length=5000)
    """Of acceleration, one-sided and per Hz, as `coherency` and `fourier-spectrum` report it."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.power) != len(self.frequencies):
            raise ValueError("Give a power for each frequency.")
        return self


class HaradaCoherency(Input):
    """exp(−ξ^a·ω^b/alpha), with ξ in m and ω in rad/s. Defaults are SMART-1's."""

    type: Literal["harada"]
    a: float = Field(0.55, ge=0.05, le=2)
    b: float = Field(0.18, ge=0, le=4)
    alpha: float = Field(130.0, ge=1e-60, le=1e60)


class HarichandranVanmarckeCoherency(Input):
    """a·exp(−2Bd/(alpha·θ)) + (1 − a)·exp(−2Bd/θ), where B = 1 − a + alpha·a and
    θ = k/√(1 + (f/f0)^b)."""

    type: Literal["harichandran-vanmarcke"]
    a: float = Field(0.736, ge=0, le=1)
    alpha: float = Field(0.147, ge=1e-9, le=1e3)
    k: Annotated[Metres, slip(lambda k: k < 50, "is it in km? Give it in m.")] = Field(
        5210.0, le=1e12
    )
    f0: Frequency = 1.09
    b: float = Field(2.78, ge=0, le=20)


class LucoWongCoherency(Input):
    """exp(−(kappa·ω·d)²)."""

    type: Literal["luco-wong"]
    kappa: Annotated[
        float, unit("s/m"), slip(lambda kappa: kappa > 0.02, "is it η? Give η/Vs, near 2.5e-4.")
    ] = Field(2.5e-4, ge=0)
    """0 leaves wave passage alone."""


class FieldPoint(NamedPosition):
    """`x` and `y`, or `latitude` and `longitude`. All keep to one form."""


class Conditioning(Input):
    """One point moves exactly as this acceleration."""

    motion: Motion
    point: OutputName | None = None
    """Its name. Left out, the first."""


class SpatialFieldModel(Input):
    """One component of motion at many points, with wave passage and loss of coherency.

    Records: `motion-k`, `velocity-k` and `displacement-k`, numbered through the points, and on
    through them again for each further draw of `count`.
    """

    type: Literal["spatial-field"]
    points: list[FieldPoint] = Field(min_length=1, max_length=MOST_POINTS)
    spectrum: (
        Annotated[HaradaSpectrum | CloughPenzienSpectrum | PowerTable, Field(discriminator="type")]
        | None
    ) = None
    """Where the envelope is 1. Left out, that of the record conditioned on, or else Harada's."""
    coherency: Annotated[
        HaradaCoherency | HarichandranVanmarckeCoherency | LucoWongCoherency,
        Field(discriminator="type"),
    ] = HaradaCoherency(type="harada")
    apparent_velocity: (
        Annotated[
            Speed,
            Field(gt=0, le=1e9),
            slip(lambda speed: speed < 10, "is it in km/s? Give it in m/s."),
        ]
        | None
    ) = 3000.0
    """Null for waves that reach every point at once."""
    direction: Degrees = Field(0.0, ge=-360, le=360)
    """That the waves travel toward, clockwise from north: 0 is along x, and 90 along y."""
    envelope: Annotated[AnyEnvelope, Field(discriminator="type")] | None = None
    """It travels with the waves. Left out, that of the record conditioned on, or else none."""
    conditioned_on: Conditioning | None = None
    pairs: (
        Annotated[
            list[Annotated[list[OutputName], Field(min_length=2, max_length=2)]],
            Field(min_length=1, max_length=5000),
        ]
        | None
    ) = None
    """The names of the points to report relative motion between. Left out, each and the next."""

    @field_validator("points")
    @classmethod
    def _are_placed(cls, points: list[FieldPoint]) -> list[FieldPoint]:
        require_one_form(points, may_be_blank=False)
        return points

    @model_validator(mode="after")
    def _names_its_own_points(self) -> Self:
        named = {name for pair in self.pairs or [] for name in pair}
        if self.conditioned_on and self.conditioned_on.point:
            named.add(self.conditioned_on.point)
        if unknown := named - set(names(self.points)):
            raise ValueError(f"No point is named {min(unknown)}.")
        return self
