"""Motions and files that tests make for themselves."""

import numpy as np
from scipy import signal


def shaking(npts=2000, dt=0.01, seed=0, peak=2.0, highest=12.0):
    """Band-limited noise that starts and ends at rest."""
    noise = np.random.default_rng(seed).standard_normal(npts)
    band = signal.butter(6, [0.3, highest], "bandpass", fs=1 / dt, output="sos")
    values = signal.sosfilt(band, noise) * np.hanning(npts) ** 2
    values = np.gradient(signal.sosfilt(band, values))
    return values * peak / np.abs(values).max()


def slow_spectrum(motion, dampings=20):
    """A request that keeps a worker busy: about a second a damping, for 100,000 samples."""
    periods = {"min": 0.0005, "max": 0.002, "count": 130}
    return {"motion": motion, "periods": periods, "dampings": [0.05] * dampings}


def peer_text(values, dt=0.01, unit_line="ACCELERATION TIME SERIES IN UNITS OF G", npts=None):
    rows = ("".join(f"{v:15.7E}" for v in values[i : i + 5]) for i in range(0, len(values), 5))
    return (
        f"PEER NGA STRONG MOTION DATABASE RECORD\nTestquake, 1/2/2003, Hill, North, 270\n"
        f"{unit_line}\nNPTS= {npts or len(values)}, DT= {dt} SEC\n" + "\n".join(rows) + "\n"
    )
