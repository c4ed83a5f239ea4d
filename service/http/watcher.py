"""Follow jobs or batches for any number of clients, with one query a tick and no thread held."""

import asyncio
import logging
import time
from collections.abc import AsyncGenerator, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from api_schemas.batches import BatchStatus
from api_schemas.jobs import ENDED, JobStatus
from storage.database import Database

StatusT = TypeVar("StatusT", JobStatus, BatchStatus)

_QUICKEST_TICK, _SLOWEST_TICK = 0.004, 0.1
_log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Follower(Generic[StatusT]):
    project: str
    id: str
    since: float = field(default_factory=time.monotonic)
    news: asyncio.Event = field(default_factory=asyncio.Event)
    latest: StatusT | None = None


class Watcher(Generic[StatusT]):
    def __init__(
        self,
        database: Database,
        read: Callable[[Session, set[str]], Mapping[tuple[str, str], StatusT]],
    ) -> None:
        """`read` gives the status for each of some ids, by project and id."""
        self.closing = False
        """Set it to let every client go, so that the server can stop."""
        self._database = database
        self._read: Callable[[Session, set[str]], Mapping[tuple[str, str], StatusT]] = read
        self._followers: set[_Follower[StatusT]] = set()
        self._joined = asyncio.Event()
        self._poller: asyncio.Task[None] | None = None

    async def follow(self, project: str, id: str) -> AsyncGenerator[StatusT]:
        """The status now and at each change, until it has ended or is gone."""
        follower = _Follower[StatusT](project, id)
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
                if status.state in ENDED:
                    return
        finally:
            self._followers.discard(follower)

    async def wait(self, project: str, id: str, seconds: float) -> None:
        """Return when it has ended, or after `seconds`."""
        if seconds:
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    async for _ in self.follow(project, id):
                        pass

    async def _poll(self) -> None:
        while followers := list(self._followers):
            self._joined.clear()
            began = time.monotonic()
            try:
                statuses = await asyncio.to_thread(self._statuses, {each.id for each in followers})
            except SQLAlchemyError as error:
                _log.warning("Statuses could not be read: %s", error)
                await asyncio.sleep(1)
                continue
            for follower in followers:
                status = statuses.get((follower.project, follower.id))
                if status is None or status != follower.latest:
                    follower.latest = status
                    follower.news.set()
            # Most jobs end within moments, so look often at first; but never all the time.
            youngest = time.monotonic() - max(each.since for each in followers)
            await asyncio.sleep(max(_QUICKEST_TICK, min(2 * (time.monotonic() - began), 1)))
            with suppress(TimeoutError):
                async with asyncio.timeout(min(youngest / 10, _SLOWEST_TICK) - _QUICKEST_TICK):
                    await self._joined.wait()

    def _statuses(self, ids: set[str]) -> Mapping[tuple[str, str], StatusT]:
        if self.closing:
            return {}
        with self._database.read() as session:
            return self._read(session, ids)
