"""Bulky bytes in chunked rows. Arrays are in numpy's .npy format, never pickled."""

import io
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import delete, insert, select
from sqlalchemy.orm import Session

from storage.database import Database
from storage.errors import NotFoundError
from storage.tables import ChunkRow, Listed, OriginalRow

CHUNK = 1 << 20

Owner = Listed | OriginalRow


def put(session: Session, owner: Owner, contents: dict[str, bytes]) -> None:
    rows: list[dict[str, Any]] = []
    for name, content in contents.items():
        for position, start in enumerate(range(0, len(content), CHUNK)):
            piece = content[start : start + CHUNK]
            rows.append(
                {"owner": _key(owner), "name": name, "position": position, "content": piece}
            )
            if len(rows) == 16:
                session.connection().execute(insert(ChunkRow), rows)
                rows = []
    if rows:
        session.connection().execute(insert(ChunkRow), rows)


def get(session: Session, owner: Owner, name: str) -> bytes:
    chunks = session.scalars(
        select(ChunkRow.content)
        .where(ChunkRow.owner == _key(owner), ChunkRow.name == name)
        .order_by(ChunkRow.position)
    ).all()
    if not chunks:
        raise NotFoundError(f"{_key(owner)} has no {name}.")
    return b"".join(chunks)


def stream(database: Database, owner: Owner, name: str) -> Iterator[bytes]:
    """A transaction for each chunk, so that a slow reader holds no connection."""
    for position in count():
        with database.read() as session:
            chunk = session.get(ChunkRow, (_key(owner), name, position))
            if chunk is None:
                if session.get(ChunkRow, (_key(owner), name, 0)) is None:
                    raise NotFoundError(f"{_key(owner)} was deleted while it was being read.")
                return
        yield chunk.content


def remove(session: Session, owner: Owner) -> None:
    session.execute(delete(ChunkRow).where(ChunkRow.owner == _key(owner)))


def pack(array: NDArray[Any]) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, array, allow_pickle=False)
    return buffer.getvalue()


def unpack(content: bytes) -> NDArray[Any]:
    array: NDArray[Any] = np.load(io.BytesIO(content), allow_pickle=False)
    return array


def owner_key(table: type[Owner], id: str) -> str:
    return f"{table.__tablename__}/{id}"


def _key(owner: Owner) -> str:
    return owner_key(type(owner), owner.id)
