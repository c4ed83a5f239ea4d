from typing import Annotated, Literal

from pydantic import Field, field_validator

from api_schemas.axes import USUAL_PERIODS, Frequencies, Periods
from api_schemas.base import (
    Acceleration,
    Damping,
    Depth,
    Frequency,
    Hertz,
    Input,
    Output,
    OutputName,
    slip,
)
from api_schemas.jobs import JobRequest
from api_schemas.kinds.response_spectrum import Interpolation
from api_schemas.motions import Motion
from api_schemas.profiles import Profile

WaveField = Literal["outcrop", "within", "incident"]


class InputLocation(Input):
    wave_field: WaveField = "outcrop"
    """`outcrop` is twice the up-going wave (2E), `within` is what a borehole sensor records
    (E + F), and `incident` is the up-going wave alone (E)."""
    depth: Depth | None = None
    """Left out, the top of the half-space. Give 0 to deconvolve a surface record."""


class OutputLocation(Input):
    name: OutputName
    """Of the output record."""
    depth: Depth | None = None
    """Left out, the top of the half-space. On an interface, it is in the layer below."""
    wave_field: WaveField = "within"


class SiteResponseRequest(JobRequest):
    """Shear waves through flat layers, linear or equivalent-linear, up or down.

    Records: `surface` and one for each of `outputs`.
    Tables: `layers`, `transfer_function`, `spectra`, `iterations`.
    Array: `transfer_function`, as complex numbers.
    Plots: `motions`, `transfer_function`, `spectra`, `profiles`.
    """

    motion: Motion
    profile: Profile
    method: Literal["linear", "equivalent-linear"] = "equivalent-linear"
    input: InputLocation = InputLocation()
    """Where `motion` is known."""
    outputs: list[OutputLocation] = Field([], max_length=50)
    strain_ratio: Annotated[
        float, Field(gt=0), slip(lambda ratio: ratio > 1, "is it in percent? 65% is 0.65.")
    ] = 0.65
    """Effective over peak strain."""
    tolerance: float = Field(0.001, ge=0, le=0.2)
    """Iteration stops when no modulus or damping changes by more than this fraction."""
    max_iterations: int = Field(100, ge=1, le=1000)
    complex_modulus: Literal["simple", "shake91", "kramer", "dormieux"] = "simple"
    """G*/G. `simple`: 1 + 2ih. `shake91`: 1 − 2h² + 2ih√(1 − h²). `kramer`: 1 − h² + 2ih.
    `dormieux`: √(1 − 4h²) + 2ih."""
    sublayers: Literal["auto", "none"] = "auto"
    """`auto` splits layers to a fifth of a wavelength at 25 Hz."""
    max_frequency: Frequency | None = None
    """The input is tapered from 90% of this and has nothing above it. Set it to deconvolve."""
    fft_length: int | None = Field(None, ge=16, le=2**25)
    """Left out, the padding grows until the column stops ringing."""
    frequencies: Frequencies | None = None
    """Of the `transfer_function` table. Left out, 500 up to 50 Hz or the highest computed."""
    periods: Periods = USUAL_PERIODS
    """Of the `spectra` table."""
    damping: Damping = 0.05
    """Of the `spectra` table's oscillators."""
    interpolation: Interpolation = "linear"
    """Of the `spectra` table, as in `response-spectrum`."""

    @field_validator("outputs")
    @classmethod
    def _have_their_own_names(cls, outputs: list[OutputLocation]) -> list[OutputLocation]:
        taken = {"input", "surface"}
        for output in outputs:
            if output.name in taken:
                raise ValueError(
                    f"The name {output.name!r} is taken. Names must differ from each other and "
                    "from 'input' and 'surface'."
                )
            taken.add(output.name)
        return outputs


class SiteResponseSummary(Output):
    converged: bool
    iterations: int
    input_peak_acceleration: Acceleration
    surface_peak_acceleration: Acceleration
    peak_strain: float
    """The largest in any layer, as a fraction."""
    peak_amplification: float
    """Of the surface, over the range of the `transfer_function` table."""
    peak_frequency: Hertz
    """Where `peak_amplification` lies."""
    fft_length: int
