"""What a running job stores before it ends: checkpoints, and arrays that grow frame by frame.

Both are chunks of the job. A checkpoint is each array's bytes under the checkpoint's own name, and
counts only once `commit` has pointed to it.
"""

import io
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select
from sqlalchemy.orm import Session

from storage import blobs
from storage.blobs import CHUNK, owner_key
from storage.tables import ChunkRow, JobRow

_CHECKPOINTS = "checkpoints/"
_LATEST = f"{_CHECKPOINTS}latest"


def put_state(
    session: Session, job_id: str, checkpoint: str, array: str, chunks: range, values: NDArray[Any]
) -> None:
    content = _bytes(values)[chunks.start * CHUNK : chunks.stop * CHUNK]
    _replace(session, job_id, f"{_CHECKPOINTS}{checkpoint}/{array}", chunks.start, content)


def commit(session: Session, job_id: str, checkpoint: str) -> None:
    _replace(session, job_id, _LATEST, 0, np.frombuffer(checkpoint.encode(), np.uint8))


def latest(session: Session, job_id: str) -> str | None:
    pointer = session.get(ChunkRow, (owner_key(JobRow, job_id), _LATEST, 0))
    return pointer.content.decode() if pointer else None


def get_state(
    session: Session, job_id: str, checkpoint: str, array: str, into: NDArray[Any]
) -> None:
    room, name = _bytes(into), f"{_CHECKPOINTS}{checkpoint}/{array}"
    for position in range(chunk_count(into)):
        chunk = session.execute(
            select(ChunkRow.content).where(*_named(job_id, name), ChunkRow.position == position)
        )
        room[position * CHUNK : (position + 1) * CHUNK] = np.frombuffer(
            chunk.scalar_one(), np.uint8
        )


def stale(session: Session, job_id: str, checkpoint: str) -> Sequence[tuple[str, int]]:
    """The name and position of each chunk of every other checkpoint."""
    return session.execute(
        select(ChunkRow.name, ChunkRow.position).where(
            ChunkRow.owner == owner_key(JobRow, job_id),
            ChunkRow.name.startswith(_CHECKPOINTS),
            ~ChunkRow.name.startswith(f"{_CHECKPOINTS}{checkpoint}/", autoescape=True),
            ChunkRow.name != _LATEST,
        )
    ).all()


def drop(session: Session, job_id: str, chunks: Sequence[tuple[str, int]]) -> None:
    for name, position in chunks:
        blobs.remove_chunks(session, *_named(job_id, name), ChunkRow.position == position)


def put_frame(
    session: Session, job_id: str, array: str, index: int, count: int, frame: NDArray[Any]
) -> None:
    """The chunks, read in order, are an .npy file once all `count` frames are there."""
    name, frame = f"arrays/{array}", np.ascontiguousarray(frame)
    if index == 0:
        header, fields = io.BytesIO(), np.lib.format.header_data_from_array_1_0(frame)
        np.lib.format.write_array_header_1_0(header, fields | {"shape": (count, *frame.shape)})
        _replace(session, job_id, name, 0, np.frombuffer(header.getvalue(), np.uint8))
    _replace(session, job_id, name, 1 + index * chunk_count(frame), _bytes(frame))


def discard(session: Session, job_ids: Sequence[str], keep_arrays: bool) -> None:
    unwanted = ChunkRow.name.startswith(_CHECKPOINTS)
    if not keep_arrays:
        unwanted |= ChunkRow.name.startswith("arrays/")
    owners = [owner_key(JobRow, id) for id in job_ids]
    blobs.remove_chunks(session, ChunkRow.owner.in_(owners), unwanted)


def chunk_count(values: NDArray[Any]) -> int:
    return math.ceil(values.nbytes / CHUNK)


def _bytes(values: NDArray[Any]) -> NDArray[np.uint8]:
    return values.reshape(-1).view(np.uint8)


def _named(job_id: str, name: str) -> Iterator[Any]:
    yield from (ChunkRow.owner == owner_key(JobRow, job_id), ChunkRow.name == name)


def _replace(
    session: Session, job_id: str, name: str, first: int, content: NDArray[np.uint8]
) -> None:
    positions = ChunkRow.position.between(first, first + chunk_count(content) - 1)
    blobs.remove_chunks(session, *_named(job_id, name), positions)
    blobs.put_chunks(session, blobs.cut(owner_key(JobRow, job_id), name, content.data, first))
