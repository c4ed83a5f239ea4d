"""Irikura's sum, one small event at a time."""

import math

import numpy as np
from scipy import signal

_FINER = 8


def direct_sum(small, request, patches):
    """For a request placed by x and y, on the small record's time axis.

    `patches` give each one's nl, nw, nd, stress_ratio and weights. Delays are rounded to an eighth
    of a step. A displacement stays at its last value.
    """
    fault, start, site = request["fault"], request["hypocenter"], request["site"]
    strike, dip = np.radians([fault["strike"], fault["dip"]])

    def distance(along, down):
        north = fault["x"] + along * np.cos(strike) - down * np.cos(dip) * np.sin(strike)
        east = fault["y"] + along * np.sin(strike) + down * np.cos(dip) * np.cos(strike)
        depth = fault["top_depth"] + down * np.sin(dip)
        return np.sqrt((north - site["x"]) ** 2 + (east - site["y"]) ** 2 + depth**2)

    step, times, heights = small.dt / _FINER, [], []
    for patch in patches:
        count = (patch["nd"] - 1) * math.ceil(patch["rise_time"] / (patch["nd"] - 1) / small.dt)
        lags = np.append(0, np.arange(count) * patch["rise_time"] / count)
        slip = np.append(1, np.full(count, (patch["nd"] - 1) / count))
        for (row, column), weight in np.ndenumerate(patch["weights"]):
            along = patch["along_strike"] + (column + 0.5) * patch["length"] / patch["nl"]
            down = patch["down_dip"] + (row + 0.5) * patch["width"] / patch["nw"]
            run = np.hypot(along - start["along_strike"], down - start["down_dip"])
            way = distance(along, down)
            delay = way - distance(start["along_strike"], start["down_dip"])
            times.append(delay / request["vs"] + run / request["rupture_velocity"] + lags)
            spreading = request["small_event"]["distance"] / way
            heights.append(patch["stress_ratio"] * weight * spreading * slip)
    pulses = np.bincount(np.rint(np.concatenate(times) / step).astype(int), np.concatenate(heights))
    mode = "edge" if small.quantity == "displacement" else "constant"
    values = np.pad(small.values, (0, pulses.size // _FINER + 100), mode)
    fine = signal.resample_poly(values, _FINER, 1, window=("kaiser", 8), padtype="edge")
    return signal.fftconvolve(fine, pulses)[: fine.size : _FINER]
