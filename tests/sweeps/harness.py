"""What a sweep is, and how its trials are judged.

A module of this package that has `SWEEPS` is found by itself. Each trial draws a request as a user
would send it, and compares the result with a plain program of the tests' own, or with the same
request done with extravagant care.
"""

import importlib
import pkgutil
import zlib
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass(frozen=True)
class Finding:
    """One comparison. Past its tolerance it needs a warning among `causes`."""

    what: str
    difference: float
    tolerance: float
    causes: Collection[str] = ()

    @property
    def is_right(self):
        return bool(self.difference <= self.tolerance)


@dataclass(frozen=True)
class Trial:
    """`codes` are the result's warnings.

    `deserved` are warnings about something other than the findings, such as a strain past a
    method's range, whose cause the trial has confirmed by its own means.
    """

    request: str
    findings: Sequence[Finding]
    codes: Collection[str]
    deserved: Collection[str] = ()

    @property
    def verdict(self):
        wrong = [each for each in self.findings if not each.is_right]
        if any(not set(each.causes) & set(self.codes) for each in wrong):
            return "silently wrong"
        if wrong:
            return "warned"
        return "needlessly warned" if set(self.codes) - set(self.deserved) else "right"

    def __str__(self):
        found = "; ".join(
            f"{each.what} {each.difference:.3g}"
            + ("" if each.is_right else f" > {each.tolerance:g}")
            for each in self.findings
        )
        return f"{self.verdict}: {self.request}: {found}. Warnings: {sorted(self.codes)}"


@dataclass(frozen=True)
class Sweep:
    """`draw(random, index)` makes one of `count` trials. The tests run those numbered in `quick`.

    `name` starts with the kind. `reference` says what it is compared with, for the manual.
    """

    name: str
    reference: str
    draw: Callable[[np.random.Generator, int], Trial]
    count: int
    quick: Sequence[int]

    def trial(self, index, seed=0):
        return self.draw(
            np.random.default_rng([zlib.crc32(self.name.encode()), seed, index]), index
        )


def sweeps():
    found = {}
    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if not module.name.startswith(("_", "test_")):
            for sweep in getattr(
                importlib.import_module(f"tests.sweeps.{module.name}"), "SWEEPS", ()
            ):
                found[sweep.name] = sweep
    return found
