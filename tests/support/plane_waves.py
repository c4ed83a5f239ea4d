"""What a 1-D `fdm` request should give, worked in the frequency domain."""

import json

import numpy as np
from scipy import fft, integrate, signal

from tests.support.waves import haskell

PERIODS = np.geomspace(0.02, 5, 30)


def kjartansson(omega, speed, q):
    """The complex speed of a layer whose phase velocity is `speed` at 1 Hz."""
    gamma = np.arctan(1 / q) / np.pi
    return speed * np.cos(np.pi * gamma / 2) * (1j * omega / (2 * np.pi)) ** gamma


def surface_velocity(request, dt, count):
    """Taken at complex frequencies, so that what rings on after the run does not wrap around."""
    (source,), layers = request["sources"], request["medium"]["profile"]["layers"]
    size, decay = fft.next_fast_len(3 * count), 3 / (count * dt)
    omega = 2 * np.pi * fft.rfftfreq(size, dt) - 1j * decay
    speed, q = ("vp", "qp") if source.get("component") == "up" else ("vs", "qs")
    ground = [
        (
            each.get("thickness"),
            each["density"],
            kjartansson(omega, each[speed], each.get(q, 0.5 / each.get("damping", 1e-30))),
        )
        for each in layers
    ]
    rise = source.get("z", request["grid"]["depth"]) - sum(each[0] for each in ground[:-1])
    with np.errstate(all="ignore"):  # What overflows has been damped to nothing.
        response = np.nan_to_num(
            haskell(omega, ground) * np.exp(-1j * omega * rise / ground[-1][2])
        )
    rising = source.get("amplitude", 1) * _transform(source["time_function"], omega)
    return fft.irfft(rising * response / dt, size)[:count] * np.exp(decay * dt * np.arange(count))


def _transform(shape, omega):
    match shape:
        case {"type": "gaussian", "sigma": sigma}:
            return (
                sigma
                * np.sqrt(2 * np.pi)
                * np.exp(-((omega * sigma) ** 2) / 2 - 5j * omega * sigma)
            )
        case {"type": "ricker", "frequency": hertz}:
            square = (omega / (2 * np.pi * hertz)) ** 2
            return 2 * square / (np.sqrt(np.pi) * hertz) * np.exp(-square - 1.5j * omega / hertz)
        case {"type": "triangle", "duration": duration, "high_cut": hertz}:
            poles = signal.butter(6, 2 * np.pi * hertz, analog=True, output="zpk")[1]
            filtered = np.prod(poles / (poles - 1j * omega[:, None]), axis=1)
            half = duration / 2
            return (
                half
                * np.sinc(omega * half / (2 * np.pi)) ** 2
                * np.exp(-1j * omega * half)
                * filtered
            )
    step = shape["dt"]
    below = omega[omega.real < np.pi / step]
    sums = np.polyval(shape["values"][::-1], np.exp(-1j * below * step))
    return np.pad(step * sums, (0, omega.size - below.size))


def spectral_error(found, expected, highest):
    """The worst in Fourier amplitude from 1/duration up, wherever it is a tenth of its peak."""
    size, hertz = 4 * expected.size, fft.rfftfreq(4 * expected.size, found.dt)
    fade = signal.windows.tukey(2 * expected.size, 0.3)[expected.size :]
    ours, theirs = (np.abs(fft.rfft(each * fade, size)) for each in (found.values, expected))
    judged = (hertz >= hertz[4]) & (hertz <= highest) & (theirs > 0.1 * theirs.max())
    return np.abs(ours[judged] / theirs[judged] - 1).max()


def velocity_of(record, seconds):
    """Of the stretch around its peak, tapered and rid of drift, as a user would prepare it."""
    count = round(seconds / record.dt)
    first = max(np.abs(record.values).argmax() - count // 3, 0)
    sections = signal.butter(4, 0.2, "highpass", fs=1 / record.dt, output="sos")
    velocity = integrate.cumulative_trapezoid(
        signal.sosfiltfilt(sections, record.values), dx=record.dt
    )
    velocity = signal.detrend(velocity[first : first + count])
    return velocity * signal.windows.tukey(velocity.size, 0.15)


def spectrum(velocity, dt, periods=PERIODS):
    """The peak ground acceleration, and then the pseudo-acceleration at 5% damping."""
    size = fft.next_fast_len(velocity.size + round(10 * max(periods) / dt), real=True)
    hertz = fft.rfftfreq(size, dt)
    acceleration = fft.rfft(np.gradient(velocity, dt), size) / np.maximum(
        np.sinc(2 * hertz * dt), 0.5
    )
    ratios = (hertz * period for period in (0, *periods))
    return np.array([np.abs(fft.irfft(acceleration / (1 - r**2 + 0.1j * r))).max() for r in ratios])


def shared_request(shared, number):
    (path,) = (shared / "faults/simulations").glob(f"{number}-*.json")
    return {key: value for key, value in json.loads(path.read_text()).items() if key != "kind"}


def amplification(request, found, low, high):
    """Over the outcrop's motion, at frequencies from `low` to `high`."""
    (source,), size = request["sources"], 8 * found.values.size
    hertz = fft.rfftfreq(size, found.dt)
    band = (hertz >= low) & (hertz <= high)
    rising = source.get("amplitude", 1) * _transform(
        source["time_function"], 2 * np.pi * hertz[band]
    )
    return np.abs(fft.rfft(found.values, size)[band] * found.dt / (2 * rising))
