"""Keep a claim alive while its job runs, and learn when it has lapsed."""

import logging
import threading
import time
from typing import Self

from sqlalchemy.exc import SQLAlchemyError

from storage import jobs
from storage.database import Database
from storage.jobs import Claim

_log = logging.getLogger(__name__)
_RENEW_EVERY_SECONDS = 0.25


class ClaimLapsedError(Exception):
    """The job was cancelled, or given to another worker."""


class Lease:
    """A thread does all the writing, so `report` costs a computation almost nothing."""

    def __init__(self, database: Database, claim: Claim, seconds: float) -> None:
        self._database, self._claim, self._seconds = database, claim, seconds
        self._progress = 0.0
        self._first: tuple[float, float] | None = None
        self._lapsed = False
        self._done = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=self._renew_until_done, name="lease", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def report(self, fraction: float) -> None:
        """The computation's progress callback."""
        if self._lapsed:
            raise ClaimLapsedError
        self._progress = max(self._progress, min(fraction, 0.99))
        if self._first is None and fraction > 0:
            self._first = time.monotonic(), self._progress

    def _seconds_left(self) -> float | None:
        """From the first progress of this attempt, which may have resumed part-way."""
        if self._first is None or self._progress <= self._first[1]:
            return None
        pace = (time.monotonic() - self._first[0]) / (self._progress - self._first[1])
        return float(f"{pace * (1 - self._progress):.2g}")

    def _renew_until_done(self) -> None:
        while not self._done.wait(min(_RENEW_EVERY_SECONDS, self._seconds / 4)):
            try:
                with self._database.write() as session:
                    held = jobs.renew(
                        session,
                        self._claim,
                        self._seconds,
                        round(self._progress, 4),
                        self._seconds_left(),
                    )
            except SQLAlchemyError as error:
                _log.warning("Job %s: the lease was not renewed: %s", self._claim.job_id, error)
                continue
            if not held:
                self._lapsed = True
                return
