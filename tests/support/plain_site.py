"""Site response written plainly, with no code of Yure's: Haskell's matrices and long pads."""

import numpy as np
from scipy import fft


class Column:
    """Linear layers, the half-space last. `layers` are dictionaries, as in a request."""

    def __init__(self, layers, speed="vs"):
        self.thickness = np.array([layer["thickness"] for layer in layers[:-1]])
        self.tops = np.append(0, self.thickness.cumsum())
        self.density = np.array([layer["density"] for layer in layers])
        self.modulus = np.array(
            [each["density"] * each[speed] ** 2 * (1 + 2j * each["damping"]) for each in layers]
        )

    def state(self, depth, omega):
        """Displacement, stress and the layer at `depth`, where the surface moves by 1."""
        u, stress = np.ones(omega.size, complex), np.zeros(omega.size, complex)
        last = int(np.searchsorted(self.tops, depth + 1e-9)) - 1
        for layer in range(last + 1):
            u, stress = self._through(layer, min(depth, self._foot(layer)), omega, u, stress)
        return u, stress, last

    def motion(self, depth, wave_field, omega):
        u, stress, layer = self.state(depth, omega)
        outcrop = u + stress / (1j * omega * np.sqrt(self.density[layer] * self.modulus[layer]))
        return {"within": u, "outcrop": outcrop, "incident": outcrop / 2}[wave_field]

    def strains(self, omega, points=5):
        """For a unit acceleration of the surface: by layer, at `points` depths down to its foot."""
        u, stress = np.ones(omega.size, complex), np.zeros(omega.size, complex)
        for layer, top in enumerate(self.tops[:-1]):
            depths = np.linspace(top, self._foot(layer), points)
            states = [self._through(layer, depth, omega, u, stress) for depth in depths]
            u, stress = states[-1]
            yield np.array([each for _, each in states]) / self.modulus[layer] / -(omega**2)

    def first_peak(self, depth, wave_field):
        """The frequency and height of the lowest peak of the surface over that motion."""
        hertz = np.geomspace(0.05, 300, 6000)
        height = 1 / np.abs(self.motion(depth, wave_field, 2 * np.pi * hertz))
        peak = 1 + np.argmax((height[1:-1] > height[:-2]) & (height[1:-1] > height[2:]))
        return hertz[peak], height[peak]

    def _foot(self, layer):
        return self.tops[layer + 1] if layer < self.thickness.size else np.inf

    def _through(self, layer, depth, omega, u, stress):
        k = omega * np.sqrt(self.density[layer] / self.modulus[layer])
        turn, stiffness = np.exp(1j * k * (depth - self.tops[layer])), k * self.modulus[layer]
        cos, sin = (turn + 1 / turn) / 2, (turn - 1 / turn) / 2j
        return cos * u + sin / stiffness * stress, cos * stress - stiffness * sin * u


def spectrum(values, dt, highest=None, pad=30.0):
    """Angular frequencies and the transform, with `pad` seconds before and twice that after."""
    lead = round(pad / dt)
    size = 2 * fft.next_fast_len((values.size + 3 * lead) // 2, real=True)
    hertz, found = fft.rfftfreq(size, dt).clip(1e-6), fft.rfft(np.pad(values, (lead, 0)), size)
    if highest:
        found *= np.sin(np.pi / 2 * np.clip(10 * (1 - hertz / highest), 0, 1)) ** 2
    return 2 * np.pi * hertz, found


def psa(values, dt, periods, absolute=False):
    """Of 5% oscillators under the band-limited signal, solved in the frequency domain.

    With `absolute`, the true peak acceleration SA instead.
    """
    size = fft.next_fast_len(values.size + round(12 * max(periods) / dt), real=True)
    ratio = np.outer(periods, fft.rfftfreq(size, dt))
    responses = fft.rfft(values, size) / (1 - ratio**2 + 0.1j * ratio)
    responses *= 1 + 0.1j * ratio * absolute
    factors = [4 if period < 25 * dt else 1 for period in periods]
    pairs = zip(responses, factors, strict=True)
    return np.array([np.abs(fft.irfft(each, size * k)).max() * k for each, k in pairs])


def true_peak(values):
    """Of the band-limited signal, between the samples too."""
    size = fft.next_fast_len(values.size, real=True)
    return 8 * np.abs(fft.irfft(fft.rfft(values, size), 8 * size)).max()


def peaks(values, dt):
    """Of acceleration, velocity and displacement, from rest before the first sample."""
    velocity = (values.cumsum() - values / 2) * dt
    displacement = (velocity.cumsum() - velocity / 2) * dt
    return np.abs([values, velocity, displacement]).max(axis=1)
