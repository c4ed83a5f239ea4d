"""Follow jobs for any number of waiting clients, with one query a tick and no thread held."""

import asyncio
import logging
import time
from collections.abc import AsyncGenerator
from contextlib import suppress
from dataclasses import dataclass, field

from sqlalchemy.exc import SQLAlchemyError

from api_schemas.jobs import JobStatus
from service.views import job_status
from storage import jobs
from storage.database import Database

_QUICKEST_TICK, _SLOWEST_TICK = 0.004, 0.1
_log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Follower:
    job_id: str
    since: float = field(default_factory=time.monotonic)
    news: asyncio.Event = field(default_factory=asyncio.Event)
    latest: JobStatus | None = None


class Watcher:
    def __init__(self, database: Database) -> None:
        self.closing = False
        """Set it to let every client go, so that the server can stop."""
        self._database = database
        self._followers: set[_Follower] = set()
        self._joined = asyncio.Event()
        self._poller: asyncio.Task[None] | None = None

    async def follow(self, job_id: str) -> AsyncGenerator[JobStatus]:
        """The job now and at each change, until it ends or is deleted."""
        follower = _Follower(job_id)
        self._followers.add(follower)
        self._joined.set()
        if self._poller is None or self._poller.done():
            self._poller = asyncio.create_task(self._poll())
        try:
            while True:
                await follower.news.wait()
                follower.news.clear()
                if (status := follower.latest) is None:
                    return
                yield status
                if status.state in jobs.ENDED:
                    return
        finally:
            self._followers.discard(follower)

    async def wait(self, job_id: str, seconds: float) -> None:
        """Return when the job has ended, or after `seconds`."""
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                async for _ in self.follow(job_id):
                    pass

    async def _poll(self) -> None:
        while followers := list(self._followers):
            self._joined.clear()
            try:
                statuses = await asyncio.to_thread(self._read, {each.job_id for each in followers})
            except SQLAlchemyError as error:
                _log.warning("Jobs could not be read: %s", error)
                await asyncio.sleep(1)
                continue
            for follower in followers:
                status = None if self.closing else statuses.get(follower.job_id)
                if status is None or status != follower.latest:
                    follower.latest = status
                    follower.news.set()
            # Most jobs end within moments, so look often at first.
            youngest = time.monotonic() - max(each.since for each in followers)
            await asyncio.sleep(_QUICKEST_TICK)
            with suppress(TimeoutError):
                async with asyncio.timeout(min(youngest / 10, _SLOWEST_TICK) - _QUICKEST_TICK):
                    await self._joined.wait()

    def _read(self, ids: set[str]) -> dict[str, JobStatus]:
        with self._database.read() as session:
            return {row.id: job_status(row) for row in jobs.statuses(session, ids)}
