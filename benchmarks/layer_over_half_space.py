"""Finite differences against wavenumber integration: SCEC's LOH.1 and LOH.3, and a smaller case."""

from pathlib import Path

from benchmarks.harness import Measure
from tests.support.waves import reference_misfits

FOLDER = Path(__file__).resolve().parents[2] / "shared/reference/fdm"
LIMITS = {"small_layer": 0.03, "loh1": 0.08, "loh3": 0.12}


def run():
    if not FOLDER.is_dir():
        yield Measure("layer over half-space: the references are not in ../shared", met=False)
        return
    for name, limit in LIMITS.items():
        misfits = reference_misfits(FOLDER, name)
        each = ", ".join(f"{receiver} {misfit:.1%}" for receiver, misfit in misfits.items())
        yield Measure(
            f"{name} against pyprop8: {each} (target {limit:.0%})", max(misfits.values()) <= limit
        )
