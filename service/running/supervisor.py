"""The worker processes of `yure serve`: started, restarted, and never left behind."""

import logging
import os
import signal
import subprocess
import sys
import threading
import uuid
from contextlib import suppress
from typing import Self

from storage import jobs, roster
from workers.broker import QUEUES, publish
from workers.runtime import Runtime

_log = logging.getLogger(__name__)
_STOP_SECONDS = 2.0

# Beside each worker, in its process group, a shell waits on a pipe from this process. If this
# process is killed outright, `read` returns and takes the whole group with it.
_GUARDED = 'exec 3<&0; (read -r _ <&3; kill -KILL 0) >/dev/null 2>&1 & exec "$@" </dev/null 3<&-'


class Supervisor:
    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        self._prefix = f"serve-{uuid.uuid4().hex[:8]}-"
        self._workers: dict[str, subprocess.Popen[bytes]] = {}
        self._stopping = threading.Event()
        self._keeper = threading.Thread(target=self._keep_running, name="supervisor")

    def __enter__(self) -> Self:
        self._workers = {queue: self._start(queue) for queue in QUEUES}
        self._keeper.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._keeper.join()
        for worker in self._workers.values():
            _stop(worker)
        with self._runtime.database.write() as session:
            roster.check_out(session, self._prefix)
            tickets = jobs.hand_back(session, self._prefix)
        publish(self._runtime.broker, tickets)

    def ready(self) -> bool:
        with self._runtime.database.read() as session:
            return len(roster.head_count(session, self._prefix)) == len(self._workers)

    def _start(self, queue: str) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-P", "-m", "service", "worker", "--queue", queue]
        command += ["--data-dir", str(self._runtime.settings.data_dir)]
        command += ["--name", f"{self._prefix}{queue}@localhost"]
        if queue == "long":  # On a small machine, quick jobs and the API come first.
            command = ["nice", *command]
        return subprocess.Popen(
            ["/bin/sh", "-c", _GUARDED, "sh", *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"PYTHONWARNINGS": "ignore:semaphore_tracker", **os.environ},
            start_new_session=True,
        )

    def _keep_running(self) -> None:
        while not self._stopping.wait(1.0):
            for queue, worker in self._workers.items():
                if worker.poll() is not None:
                    _log.warning(
                        "The %s worker ended (%s); starting another.", queue, worker.returncode
                    )
                    _stop(worker)
                    self._workers[queue] = self._start(queue)


def _stop(worker: subprocess.Popen[bytes]) -> None:
    """Celery's own shutdown takes seconds and saves nothing: the database holds all the state."""
    worker.kill()
    # The first signal spares the process that frees the pool's semaphores.
    for stop in (signal.SIGTERM, signal.SIGKILL):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.pid, stop)
        with suppress(subprocess.TimeoutExpired):
            worker.communicate(timeout=_STOP_SECONDS)  # Until the whole group has closed stdout.
