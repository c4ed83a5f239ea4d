"""Become a Celery worker. This imports no numerics: their settings must come first."""

import gc
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

import yure
from workers.settings import Settings

NAME_VARIABLE = "YURE_WORKER_NAME"
QUEUES_VARIABLE = "YURE_WORKER_QUEUES"
STOP = signal.SIGURG
"""Tells a pool process to hand its job back. Any other process ignores it."""


@contextmanager
def loading() -> Iterator[None]:
    """Modules stay for good, so the garbage collector need not visit them, now or later."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def place_kernel_cache(settings: Settings) -> None:
    """In the data folder, if the install is read-only. The API runs kernels too, to plan jobs."""
    if not os.access(Path(yure.__file__).parent, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(settings.data_dir.resolve() / "kernels"))


def become_worker(
    settings: Settings, queues: Sequence[str], concurrency: int, name: str
) -> NoReturn:
    environment = {
        # Jobs run side by side in processes; threads inside each would fight over the cores.
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
        "MKL_NUM_THREADS": "1",
        **os.environ,
        "YURE_DATA_DIR": str(settings.data_dir.resolve()),
        NAME_VARIABLE: name,
        QUEUES_VARIABLE: ",".join(queues),
    }
    command = [
        sys.executable, "-P", "-m", "celery", "--quiet", "--app", "workers.process", "worker",
        "--queues", ",".join(queues), "--concurrency", str(concurrency), "--hostname", name,
        "--without-gossip", "--without-mingle", "--without-heartbeat",
    ]  # fmt: skip
    # So that it waits for a pool process that is still starting.
    signal.pthread_sigmask(signal.SIG_BLOCK, [STOP])
    os.execve(sys.executable, command, environment)
