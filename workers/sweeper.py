"""Every worker process sweeps, so that no single one is needed."""

import logging
import time
from collections.abc import Sequence
from typing import NoReturn

from sqlalchemy.exc import SQLAlchemyError

from storage import answers, jobs, roster
from workers.broker import publish
from workers.runtime import Runtime

_log = logging.getLogger(__name__)


def sweep_for_ever(runtime: Runtime, worker: str, queues: Sequence[str]) -> NoReturn:
    interval = min(runtime.settings.lease_seconds / 3, 5.0)
    while True:
        try:
            with runtime.database.write() as session:
                roster.check_in(session, worker, queues, 3 * interval)
                answers.forget_old(session)
                tickets = jobs.sweep(session)
            publish(runtime.broker, tickets)
        except SQLAlchemyError as error:
            _log.warning("The sweep failed, and will be tried again: %s", error)
        time.sleep(interval)
