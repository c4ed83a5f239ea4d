"""How many of 500 soft, strongly shaken columns the equivalent-linear iteration settles."""

from dataclasses import replace

import numpy as np

from benchmarks.harness import Measure, difference
from tests.support.sites import soft_site
from yure.site.response import site_response

COUNT = 500
SETTLED = {"tolerance": 1e-5, "max_iterations": 1000}


def run():
    sites = [soft_site(seed) for seed in range(COUNT)]
    for name, accelerate in ("plain", False), ("accelerated", True):
        found = [site_response(m, replace(a, accelerate=accelerate)) for m, a in sites]
        settled = sum(response.converged for response in found)
        passes = np.mean([len(response.iterations) for response in found])
        yield Measure(
            f"{name} iteration settles {settled} of {COUNT} soft columns, in {passes:.1f} passes "
            f"on average{' (target 99%)' if accelerate else ''}",
            met=settled >= 0.99 * COUNT or not accelerate,
        )

    apart = []
    for motion, analysis in sites:
        ours, plain = (
            site_response(motion, replace(analysis, accelerate=accelerate, **SETTLED))
            for accelerate in (True, False)
        )
        if ours.converged and plain.converged:
            apart.append(difference(ours.peak_strain, plain.peak_strain))
    yield Measure(
        f"of the {len(apart)} that both settle to 1e-5, {np.sum(np.array(apart) > 0.01)} differ by "
        f"over 1% in any layer's strain; the largest difference is {max(apart):.1e}",
        met=max(apart) <= 0.01,
    )
