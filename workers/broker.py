"""Celery's configuration, and publishing. The database is the truth; a message is only a hint."""

import logging
from collections.abc import Iterable

from celery import Celery

from storage.jobs import Ticket
from workers.settings import Settings

TASK = "yure.run_job"

_log = logging.getLogger(__name__)


def celery_app(settings: Settings) -> Celery:
    app = Celery("yure", set_as_current=False)
    app.conf.update(
        accept_content=["json"],
        task_ignore_result=True,
        task_acks_late=True,
        # Requeueing here would loop a job that kills its worker for ever. Leases count attempts.
        task_reject_on_worker_lost=False,
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_prefetch_multiplier=1,
        worker_pool_start_method="spawn",
        # A new process compiles the kernels before it reports for work.
        worker_proc_alive_timeout=600,
    )
    url = settings.broker()
    if url.startswith("sqlite:///"):
        app.conf.update(
            broker_url="sqlite://localhost",
            broker_transport="workers.sqlite_broker:Transport",
            broker_transport_options={"path": url.removeprefix("sqlite:///")},
            worker_enable_remote_control=False,
        )
    else:
        # With the default time-outs, a frozen Redis holds a request for most of a minute.
        # Remote control stays on: without it a worker whose ack failed never consumes again.
        app.conf.update(
            broker_url=url,
            broker_connection_timeout=1,
            broker_transport_options={"socket_timeout": 1, "socket_connect_timeout": 1},
        )
    return app


def publish(app: Celery, tickets: Iterable[Ticket]) -> None:
    """Never fails: the jobs are stored, and the sweeper publishes what is missed here."""
    try:
        for ticket in tickets:
            with app.producer_or_acquire() as producer:
                producer.connection.ensure_connection(max_retries=0)
                app.send_task(TASK, [ticket.job_id], queue=ticket.queue, producer=producer)
    except Exception as error:
        _log.warning("Publishing failed, and is left to the sweeper: %s", error)
