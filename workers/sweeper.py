"""Every worker process sweeps, so that no single one is needed."""

import logging
import time
from collections.abc import Sequence

from sqlalchemy.exc import SQLAlchemyError

from storage import answers, jobs, removal, roster
from storage.errors import ConflictError
from workers.broker import backlog, publish
from workers.lease import told_to_stop
from workers.runtime import Runtime

_log = logging.getLogger(__name__)


def sweep_until_stopped(runtime: Runtime, worker: str, queues: Sequence[str]) -> None:
    interval = min(runtime.settings.lease_seconds / 3, 5.0)
    after_outage = False
    while not told_to_stop():
        try:
            with runtime.database.write() as session:
                roster.check_in(session, worker, queues, 3 * interval + 2)
            # Leases ran out while the database was away: let their workers renew them first.
            if not after_outage:
                _sweep(runtime)
            after_outage = False
        except (SQLAlchemyError, ConflictError) as error:
            _log.warning("The sweep failed, and will be tried again: %s", error)
            after_outage = True
        time.sleep(interval)


def _sweep(runtime: Runtime) -> None:
    messages = backlog(runtime.broker) or {}
    with runtime.database.write() as session:
        tickets = jobs.sweep(session, [queue for queue, count in messages.items() if not count])
    publish(runtime.broker, tickets)
    with runtime.database.write() as session:
        answers.forget_old(session)
        if days := runtime.settings.retention_days:
            removal.expire(session, days * 86_400)
