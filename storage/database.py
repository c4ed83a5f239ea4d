"""Connections and transactions, the same on SQLite and PostgreSQL."""

import copy
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self, TypeVar

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url, text
from sqlalchemy.exc import (
    ArgumentError,
    DBAPIError,
    OperationalError,
    SQLAlchemyError,
    TimeoutError,
)
from sqlalchemy.orm import Session

from storage.tables import DEFAULT_PROJECT

T = TypeVar("T")

_OUTAGE_SECONDS = 300
# Without these, a server that vanishes holds its callers for a quarter of an hour.
_POSTGRESQL_TIMEOUTS = {"connect_timeout": 5, "keepalives_idle": 10, "tcp_user_timeout": 20_000}


class Database:
    """As one project sees it: every session knows the project, and `queries` keeps to it."""

    def __init__(self, url: str | Path, idle_seconds: float = 60) -> None:
        """A `Path` is a SQLite file that no service runs on, such as a backup.

        PostgreSQL ends a write that stalls for `idle_seconds`, as one by a frozen worker does,
        so that its locks hold up no one else."""
        self.project = DEFAULT_PROJECT
        self.writer: Engine
        at_rest = isinstance(url, Path)
        address = URL.create("sqlite", database=str(url)) if at_rest else make_url(str(url))
        if address.get_backend_name() == "sqlite":
            self.reader = _sqlite(address, at_rest)
            self.writer = self.reader.execution_options(writes=True)
        else:
            idle = f"idle_in_transaction_session_timeout = {round(1000 * idle_seconds)}"
            self.reader = _postgresql(address, "REPEATABLE READ", "jit = off")
            self.writer = _postgresql(address, "READ COMMITTED", idle)

    def __str__(self) -> str:
        """Where it is, without the password."""
        url = self.reader.url
        return str(url.database if url.get_backend_name() == "sqlite" else url.set(query={}))

    def of(self, project: str) -> Self:
        view = copy.copy(self)
        view.project = project
        return view

    @contextmanager
    def read(self) -> Iterator[Session]:
        """One consistent view of the database."""
        with Session(self.reader, info={"project": self.project}) as session:
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """One transaction: all of it is committed, or none."""
        session = Session(self.writer, expire_on_commit=False, info={"project": self.project})
        with session, session.begin():
            yield session

    def write_patiently(self, work: Callable[[Session], T]) -> T:
        """One transaction, tried again for some minutes while the database is away."""
        deadline = time.monotonic() + _OUTAGE_SECONDS
        while True:
            try:
                with self.write() as session:
                    return work(session)
            except SQLAlchemyError as error:
                if not is_outage(error) or time.monotonic() > deadline:
                    raise
                time.sleep(0.5)

    def close(self) -> None:
        self.reader.dispose()
        self.writer.dispose()


def project_of(session: Session) -> str:
    project: str = session.info["project"]
    return project


def on_postgresql(session: Session) -> bool:
    return session.get_bind().dialect.name == "postgresql"


def take_turns(session: Session, name: str) -> None:
    """Wait for other transactions that gave this name. On SQLite all writers take turns."""
    if on_postgresql(session):
        session.execute(text("SELECT pg_advisory_xact_lock(hashtext(:name))"), {"name": name})


def is_outage(error: BaseException) -> bool:
    """Whether the same work may succeed later."""
    cut_off = isinstance(error, DBAPIError) and error.connection_invalidated
    return cut_off or isinstance(error, OperationalError | TimeoutError)


def _postgresql(address: URL, isolation: str, setting: str) -> Engine:
    if address.get_backend_name() not in ("postgres", "postgresql"):
        raise ArgumentError(f"Yure runs on sqlite or postgresql, not {address.drivername}.")
    engine = create_engine(
        address.set(drivername="postgresql+psycopg"),
        isolation_level=isolation,
        pool_pre_ping=True,
        pool_size=10,
        max_overflow=0,
        connect_args={k: v for k, v in _POSTGRESQL_TIMEOUTS.items() if k not in address.query},
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: object) -> None:
        connection.execute(f"SET {setting}")
        connection.commit()

    return engine


def _sqlite(address: URL, at_rest: bool) -> Engine:
    engine = create_engine(address, pool_size=10, max_overflow=40, connect_args={"timeout": 60})

    @event.listens_for(engine, "connect")
    def prepare(connection: Any, _: object) -> None:
        connection.isolation_level = None  # The driver's own BEGIN comes too late; see below.
        if not at_rest:  # A file in this mode cannot be opened in a read-only folder.
            connection.execute("PRAGMA journal_mode = WAL")
        for pragma in ("synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        # A transaction that reads and only then asks to write fails at once if another has written.
        writes = connection.get_execution_options().get("writes")
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine
