"""Checkpoints and streamed arrays for a running job, fenced by its claim."""

import hashlib
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy.orm import Session

import yure
from storage import jobs, work_in_progress
from storage.database import Database
from storage.jobs import Claim
from storage.tables import new_id
from workers import logs
from workers.lease import ClaimLapsedError, WorkerStoppingError, told_to_stop
from workers.settings import Settings
from yure.progress import State

_CHUNKS_A_TRANSACTION = 8


class StoredWorkspace:
    def __init__(self, database: Database, claim: Claim, settings: Settings) -> None:
        self.threads = settings.job_threads
        self._database, self._claim, self._job = database, claim, claim.job_id
        self._interval = settings.checkpoint_seconds
        self._due = time.monotonic() + self._interval

    def restore(self, state: State) -> None:
        with self._database.read() as session:
            checkpoint = work_in_progress.latest(session, self._job)
            if checkpoint and checkpoint.startswith(_layout(state)):
                for name, values in state.items():
                    work_in_progress.get_state(session, self._job, checkpoint, name, values)
                logs.about(self._job, self._claim.attempt).warning("resumes from a checkpoint.")

    def offer(self, state: State) -> None:
        stopping = told_to_stop()
        if stopping or time.monotonic() >= self._due:
            self._save(state)
            self._due = time.monotonic() + self._interval
        if stopping:
            raise WorkerStoppingError

    def add_frame(self, name: str, index: int, count: int, frame: NDArray[Any]) -> None:
        if not np.isfinite(frame).all():
            raise FloatingPointError(f"The run diverged: frame {index} of {name} is not finite.")
        with self._writing() as session:
            work_in_progress.put_frame(session, self._job, name, index, count, frame)

    def _save(self, state: State) -> None:
        checkpoint = _layout(state) + new_id()
        for name, values in state.items():
            for first in range(0, work_in_progress.chunk_count(values), _CHUNKS_A_TRANSACTION):
                chunks = range(first, first + _CHUNKS_A_TRANSACTION)
                with self._writing() as session:
                    work_in_progress.put_state(session, self._job, checkpoint, name, chunks, values)
        with self._writing() as session:
            work_in_progress.commit(session, self._job, checkpoint)
            stale = work_in_progress.stale(session, self._job, checkpoint)
        for first in range(0, len(stale), _CHUNKS_A_TRANSACTION):
            with self._writing() as session:
                for name, position in stale[first : first + _CHUNKS_A_TRANSACTION]:
                    work_in_progress.drop(session, self._job, name, position)

    @contextmanager
    def _writing(self) -> Iterator[Session]:
        """Short, and followed by as long a pause, so that a cancel or a lease gets its turn."""
        began = time.monotonic()
        with self._database.write() as session:
            if not jobs.hold(session, self._claim):
                raise ClaimLapsedError
            yield session
        time.sleep(min(time.monotonic() - began, 0.1))


def _layout(state: State) -> str:
    """A checkpoint of another release, or of other arrays, is passed over: the job starts again."""
    arrays = [(name, values.shape, values.dtype.str) for name, values in state.items()]
    return hashlib.sha256(repr((yure.__version__, arrays)).encode()).hexdigest()[:16]
