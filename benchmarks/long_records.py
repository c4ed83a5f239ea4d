"""Time and memory for each sample, from 1 to 10 million: reading files, and each kind of job."""

import time
import tracemalloc
from dataclasses import dataclass
from functools import partial

from benchmarks.harness import earthquake
from workers.kinds import KINDS
from workers.results import PackedResult
from yure.compiled.kernel import compile_all
from yure.formats.intake import File, Hints
from yure.formats.reading import read_files
from yure.formats.writing import write
from yure.progress import silent

SIZES = (1_000_000, 10_000_000)
MOST_GROWTH = 2
"""Per sample. Leaving the cache costs a little; a square law would cost 10."""

REQUESTS = {
    "record-processing": {
        "steps": [
            {"type": "detrend"},
            {"type": "filter", "low_cut": 0.1, "high_cut": 20},
            {"type": "integrate", "domain": "frequency"},
            {"type": "resample", "dt": 0.02},
        ]
    },
    "fourier-spectrum": {},
    "oscillator-response": {"period": 1.0},
    "intensity-measures": {},
    "response-spectrum": {},
}


@dataclass
class Growth:
    workload: str
    seconds: list[float]
    memory: list[int]
    note: str = ""

    @property
    def growth(self):
        return [large / small * SIZES[0] / SIZES[1] for small, large in (self.seconds, self.memory)]

    @property
    def met(self):
        return max(self.growth) <= MOST_GROWTH

    def __str__(self):
        return (
            f"{'ok    ' if self.met else 'MISSED'} {self.workload}, 10 million samples: "
            f"{self.seconds[1]:.1f} s and {self.memory[1] / 2**20:.0f} MiB{self.note}; per sample "
            f"{self.growth[0]:.2f}x the time and {self.growth[1]:.2f}x the memory of 1 million"
        )


class OneRecord:
    def __init__(self, record):
        self.record = lambda _: record
        self.shape = lambda _: record.shape


def measure(workload, works):
    seconds, memory = [], []
    for work in works:
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
        tracemalloc.start()  # In a run of its own, because tracing is slow.
        work()
        memory.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    return Growth(workload, seconds, memory)


def compute(kind, request, inputs):
    PackedResult.of(kind.run(request, inputs, silent), "")


def run():
    compile_all()
    motions = [earthquake(size, 0.01, seed=0) for size in SIZES]
    for format in "at2", "csv", "mseed":
        files = (File("long", b"".join(write(motion, format, "g"))) for motion in motions)
        yield measure(f"reading {format}", (partial(read_files, [f], Hints("g")) for f in files))
    for name, settings in REQUESTS.items():
        kind = KINDS[name]
        request = kind.request(motion={"record_id": "long"}, **settings)
        growth = measure(name, (partial(compute, kind, request, OneRecord(m)) for m in motions))
        plan = kind.plan(request, OneRecord(motions[1]))
        growth.note = f" (estimated {plan.seconds:.1f} s and {plan.memory / 2**20:.0f} MiB)"
        yield growth
