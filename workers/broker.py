"""Celery's configuration, and publishing. The database is the truth; a message is only a hint."""

import logging
import os
import ssl
import threading
from collections.abc import Iterable, Sequence
from queue import SimpleQueue
from typing import Any, get_args

from celery import Celery

from api_schemas.jobs import Queue
from storage.dispatch import Ticket
from workers.settings import Settings

TASK = "yure.run_job"
QUEUES: Sequence[Queue] = get_args(Queue)

_log = logging.getLogger(__name__)


def celery_app(settings: Settings) -> Celery:
    for name in ("CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_BROKER_WRITE_URL"):
        os.environ.pop(name, None)  # Celery would prefer these to the settings.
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
        # A job outlives the broker's connection: its lease says whether it may go on.
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_prefetch_multiplier=1,
        worker_pool_start_method="spawn",
        worker_redirect_stdouts=False,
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
        # With the default time-outs, a frozen Redis holds its caller for most of a minute.
        app.conf.update(
            broker_url=url,
            broker_transport="workers.redis_broker:Transport" if url.startswith("redis") else None,
            broker_connection_timeout=1,
            broker_transport_options={
                "socket_timeout": 1,
                "socket_connect_timeout": 1,
                "visibility_timeout": settings.visibility_seconds,
            },
        )
        # kombu turns TLS on by the name of its own transport, which ours replaces.
        if url.startswith("rediss:") and "ssl_cert_reqs" not in url:
            app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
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


def backlog(app: Celery) -> dict[Queue, int] | None:
    """How many messages wait in each queue. None if the broker does not answer."""
    try:
        with app.connection_for_write() as connection:
            channel: Any = connection.ensure_connection(max_retries=0).default_channel
            return {
                queue: channel.queue_declare(queue, durable=True, auto_delete=False).message_count
                for queue in QUEUES
            }
    except Exception as error:
        _log.warning("The broker does not answer: %s", error)
        return None


class Courier:
    """Publishes from a thread of its own, so that no request ever waits for the broker."""

    def __init__(self, app: Celery) -> None:
        self._app = app
        self._tickets: SimpleQueue[Ticket] = SimpleQueue()
        threading.Thread(target=self._deliver, name="courier", daemon=True).start()

    def send(self, tickets: Iterable[Ticket]) -> None:
        for ticket in tickets:
            self._tickets.put(ticket)

    def _deliver(self) -> None:
        while True:
            tickets = [self._tickets.get()]
            tickets += [self._tickets.get() for _ in range(self._tickets.qsize())]
            publish(self._app, tickets)
