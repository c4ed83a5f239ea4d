"""Body and surface waves, told apart by time and frequency (Goto and others, eqs. 1 to 4)."""

from dataclasses import dataclass

from yure.diagnostics import InputError
from yure.record import Record, Shape
from yure.surface_waves.band import BandSpectrum
from yure.units import Quantity


@dataclass(frozen=True)
class Window:
    """The surface wave is what lies after `t_d` seconds, from `f_d1` up to `f_d2` Hz."""

    t_d: float
    f_d1: float
    f_d2: float

    def check(self, shape: Shape, band: tuple[float, float]) -> None:
        highest = min(band[1], shape.nyquist)
        if self.t_d >= shape.duration:
            raise InputError(f"The record ends at {shape.duration:g} s.", "t_d")
        if self.f_d1 < band[0]:
            raise InputError(f"The band starts at {band[0]:g} Hz. Widen it.", "f_d1")
        if not self.f_d1 < self.f_d2 <= highest:
            raise InputError(f"This must lie above f_d1, and up to {highest:g} Hz.", "f_d2")


@dataclass(frozen=True)
class Parts:
    """`body` and `surface` add up to `whole`, which is the record within the band."""

    whole: Record
    body: Record
    surface: Record


def separate(
    spectrum: BandSpectrum, window: Window | None, quantity: Quantity = "acceleration"
) -> Parts:
    """With no window, all of it is body wave.

    Each quantity is cut at `t_d` by itself: the integral of a cut acceleration would drift.
    """
    record, values = spectrum.record, spectrum.of_quantity(quantity)
    band = f"Kept from {spectrum.hertz[0]:.3g} to {spectrum.hertz[-1]:.3g} Hz, as {quantity}"
    whole = record.derive(spectrum.history(values), band, quantity=quantity)
    surface, where = 0 * whole.values, "there being no dispersive train"
    if window:
        inside = (window.f_d1 <= spectrum.hertz) & (spectrum.hertz < window.f_d2)
        surface = spectrum.history(values * inside)
        surface[record.times <= window.t_d + 1e-6 * record.dt] = 0
        where = f"by {window.f_d1:g} to {window.f_d2:g} Hz after {window.t_d:g} s"
    return Parts(
        whole,
        whole.derive(whole.values - surface, f"Separated as the body wave, {where}"),
        whole.derive(surface, f"Separated as the surface wave, {where}"),
    )
