"""The Celery application that a worker runs: one task, which takes a job's id.

Pool processes are spawned and import this module afresh, so they learn everything from the
environment that `workers.launch` prepares.
"""

import os
import threading

from celery.signals import worker_process_init

from workers.broker import TASK
from workers.launch import NAME_VARIABLE, QUEUES_VARIABLE
from workers.runtime import Runtime
from workers.settings import Settings
from workers.sweeper import sweep_for_ever

_runtime = Runtime.of(Settings())
app = _runtime.broker


def _name() -> str:
    return f"{os.environ[NAME_VARIABLE]}/{os.getpid()}"


@app.task(name=TASK)
def run_job(job_id: str) -> None:
    from workers.execution import execute

    execute(_runtime, job_id, _name())


@worker_process_init.connect
def _report_for_work(**_: object) -> None:
    # Imported here so that Celery's main process, which computes nothing, stays light.
    import workers.execution  # noqa: F401
    from yure.compiled.kernel import compile_all

    compile_all()
    arguments = (_runtime, _name(), os.environ[QUEUES_VARIABLE].split(","))
    threading.Thread(target=sweep_for_ever, args=arguments, name="sweeper", daemon=True).start()
