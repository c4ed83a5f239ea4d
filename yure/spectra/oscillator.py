"""The response of one oscillator in time, by three methods that check one another.

All three take the ground acceleration as linear between samples, and start from rest.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft

from yure.compiled.kernel import MutableMatrix, Vector, kernel
from yure.progress import Progress, silent
from yure.record import Record, require_acceleration
from yure.spectra.bank import free_vibration_peak, poles, step_coefficients
from yure.spectra.response import substep_counts
from yure.typing import Floats

Method = Literal["exact", "linear-acceleration", "frequency-domain"]

FFT_PADDING = 3
ALIASES = 8

_NEWMARK_STEPS_A_PERIOD = 1000
_WRAP_AROUND = 1e-7


@dataclass(frozen=True)
class OscillatorResponse:
    """Displacement and velocity are relative to the ground; acceleration is absolute.

    `later_peak` is the largest displacement of the free vibration after the last sample.
    """

    displacement: Record
    velocity: Record
    acceleration: Record
    later_peak: float


def output_substeps(dt: float, period: float) -> int:
    """The response has at least ten samples a period, so its peaks are the spectrum's."""
    return int(substep_counts(np.array([2 * np.pi / period]), dt)[0])


def oscillator_response(
    motion: Record,
    period: float,
    damping: float = 0.05,
    method: Method = "exact",
    progress: Progress = silent,
) -> OscillatorResponse:
    require_acceleration(motion.quantity)
    omega, parts = 2 * np.pi / period, output_substeps(motion.dt, period)
    ground, dt = motion.values, motion.dt / parts
    if parts > 1:
        ground = np.interp(
            np.arange((motion.npts - 1) * parts + 1) / parts, np.arange(motion.npts), ground
        )
    match method:
        case "exact":
            u, v = exact_response(ground, dt, omega, damping)
        case "linear-acceleration":
            u, v = _stepped(ground, _newmark_weights(omega, damping, dt))
        case "frequency-domain":
            u, v = _by_fft(ground, dt, omega, damping, progress)
    of = f"of a {period:g} s oscillator with damping {damping:g}, by the {method} method"
    return OscillatorResponse(
        motion.derive(u, f"Relative displacement {of}", dt=dt, quantity="displacement"),
        motion.derive(v, f"Relative velocity {of}", dt=dt, quantity="velocity"),
        motion.derive(-omega * (omega * u + 2 * damping * v), f"Absolute acceleration {of}", dt=dt),
        _later_peak([u[-1], v[-1], ground[-1], 0.0], motion.dt, omega, damping),
    )


def exact_response(ground: Floats, dt: float, omega: float, damping: float) -> Floats:
    """Relative displacement and velocity at each sample, as two rows."""
    return _stepped(ground, step_coefficients(np.array([omega]), np.array([damping]), dt).ravel())


def _later_peak(last: list[float], dt: float, omega: float, damping: float) -> float:
    """The ground returns to zero over one more step, as it does in a response spectrum."""
    oscillator = np.array([omega]), np.array([damping])
    u, v = step_coefficients(*oscillator, dt).reshape(2, 4) @ np.array([last]).T
    return float(free_vibration_peak(u, v, poles(*oscillator))[0])


def _newmark_weights(omega: float, damping: float, dt: float) -> Floats:
    """Many steps of the linear acceleration method, multiplied out into the weights of one.

    A single step is unstable when dt/T is over 0.55, and lengthens the period long before that.
    """
    parts = int(np.ceil(_NEWMARK_STEPS_A_PERIOD * dt * omega / (2 * np.pi)))
    step, k, c = dt / parts, omega**2, 2 * damping * omega
    # Each quantity is a row of weights on u, u̇, and the ground acceleration before and after.
    u, v, before, after = np.eye(4)
    a = -before - c * v - k * u
    for index in range(1, parts + 1):
        ground = before + (after - before) * index / parts
        u, v = u + v * step + a * step**2 / 3, v + a * step / 2
        a = -(ground + c * v + k * u) / (1 + c * step / 2 + k * step**2 / 6)
        u, v = u + a * step**2 / 6, v + a * step / 2
    return np.concatenate([u, v])


def _by_fft(ground: Floats, dt: float, omega: float, damping: float, progress: Progress) -> Floats:
    """At a complex frequency, so that even an undamped oscillator does not wrap around."""
    size = fft.next_fast_len(FFT_PADDING * ground.size + 64, real=True)
    decay = -np.log(_WRAP_AROUND) / (size * dt)
    window = np.exp(-decay * dt * np.arange(ground.size))
    base = decay + 2j * np.pi * fft.rfftfreq(size, dt)
    gain = np.zeros((2, base.size), dtype=np.complex128)
    # Straight lines between samples have images beyond the Nyquist frequency, which fold back.
    for alias in range(-ALIASES, ALIASES + 1):
        progress((alias + ALIASES) / (2 * ALIASES + 1))
        s = base + 2j * np.pi * alias / dt
        term = 1 / (s * (s**2 + 2 * damping * omega * s + omega**2))
        gain[0] += term / s
        gain[1] += term
    gain *= -((2 * np.sinh(base * dt / 2) / dt) ** 2) * fft.rfft(ground * window, size)
    response = fft.irfft(gain, size)[:, : ground.size] / window
    # The transform has the ground rise to its first sample over the step before. Undo that.
    pole = complex(poles(np.array([omega]), np.array([damping]))[0])
    modal = (response[1, 0] - pole.conjugate() * response[0, 0]) * np.exp(
        pole * dt * np.arange(ground.size)
    )
    return np.asarray(
        response - np.array([modal.imag, (pole * modal).imag]) / pole.imag, dtype=np.float64
    )


def _stepped(ground: Floats, weights: Floats) -> Floats:
    response = np.zeros((2, ground.size))
    _step_through(ground, weights, response)
    return response


@kernel
def _step_through(ground: Vector, w: Vector, response: MutableMatrix) -> None:
    u = v = 0.0
    for i in range(1, ground.size):
        u, v = (
            w[0] * u + (w[1] * v + (w[2] * ground[i - 1] + w[3] * ground[i])),
            w[4] * u + (w[5] * v + (w[6] * ground[i - 1] + w[7] * ground[i])),
        )
        response[0, i], response[1, i] = u, v
