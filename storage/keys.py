"""Access keys. They are long and random, so a fast hash is enough to keep them."""

import hashlib
import secrets
from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from storage.clock import Now
from storage.errors import NotFoundError
from storage.tables import KeyRow


def new_secret() -> str:
    return f"yure_{secrets.token_hex(24)}"


def add(session: Session, secret: str, project: str, name: str, read_only: bool) -> KeyRow:
    row = KeyRow(
        id=secrets.token_hex(4),
        sha256=_digest(secret),
        project=project,
        name=name,
        read_only=read_only,
    )
    session.add(row)
    return row


def find(session: Session, secret: str) -> KeyRow | None:
    """Revoked or not."""
    return session.scalar(select(KeyRow).where(KeyRow.sha256 == _digest(secret)))


def in_use(session: Session) -> bool:
    """Revoked keys count: revoking the last one must not throw the service open."""
    return session.scalar(select(KeyRow.id).limit(1)) is not None


def listed(session: Session) -> Sequence[KeyRow]:
    return session.scalars(select(KeyRow).order_by(KeyRow.created_at)).all()


def revoke(session: Session, id: str) -> None:
    row = session.get(KeyRow, id)
    if row is None:
        raise NotFoundError("There is no key with that id. `yure keys list` shows the ids.")
    if row.revoked_at is None:
        row.revoked_at = Now()


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
