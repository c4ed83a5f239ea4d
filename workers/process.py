"""The Celery application that a worker runs: one task, which takes a job's id.

Pool processes are spawned and import this module afresh, so they learn everything from the
environment that `workers.launch` prepares.
"""

import os
import signal
import threading
import warnings
from contextlib import suppress
from typing import Any

import psutil
from celery import signals
from celery.exceptions import CPendingDeprecationWarning
from sqlalchemy.exc import SQLAlchemyError

from storage import jobs, roster
from workers import lease, logs
from workers.broker import TASK, publish
from workers.launch import NAME_VARIABLE, QUEUES_VARIABLE, STOP, loading
from workers.runtime import Runtime
from workers.settings import Settings
from workers.sweeper import sweep_until_stopped

_runtime = Runtime.of(Settings())
app = _runtime.broker
logs.configure(_runtime.settings.log_format)
warnings.filterwarnings("ignore", category=CPendingDeprecationWarning)


def _family() -> str:
    return f"{os.environ[NAME_VARIABLE]}/"


def _name() -> str:
    return f"{_family()}{os.getpid()}/"


@app.task(name=TASK)
def run_job(job_id: str) -> None:
    from workers.execution import execute

    if not lease.told_to_stop():
        execute(_runtime, job_id, _name())


@signals.setup_logging.connect
def _keep_our_logging(**_: object) -> None:
    """Celery sets up its own unless this signal has a receiver."""


@signals.worker_process_init.connect
def _report_for_work(**_: object) -> None:
    signal.signal(STOP, lambda *_: lease.tell_to_stop())
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [STOP])
    # Imported here so that Celery's main process, which computes nothing, stays light.
    with loading():
        import workers.execution  # noqa: F401
        from yure.compiled.kernel import compile_all
    compile_all()
    arguments = (_runtime, _name(), os.environ[QUEUES_VARIABLE].split(","))
    threading.Thread(target=sweep_until_stopped, args=arguments, daemon=True).start()


@signals.worker_shutting_down.connect
def _stop_the_pool(**_: Any) -> None:
    """Celery waits for running tasks, which could take hours."""
    for process in psutil.Process().children():
        with suppress(psutil.Error):
            process.send_signal(STOP)


@signals.worker_shutdown.connect
def _check_out(**_: object) -> None:
    """Also hands back the job of a pool process that was stopped outright."""
    with suppress(SQLAlchemyError):
        with _runtime.database.write() as session:
            roster.check_out(session, _family())
            tickets = jobs.hand_back(session, _family())
        publish(app, tickets)
