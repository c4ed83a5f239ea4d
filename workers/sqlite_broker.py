"""A kombu transport over one SQLite table, so that `yure serve` needs no Redis.

A message is deleted when it is received. If its worker then dies, the sweeper sends another.
"""

import json
import sqlite3
from functools import cached_property
from queue import Empty
from typing import Any

from kombu.transport import virtual

_SET_UP = """
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;
    CREATE TABLE IF NOT EXISTS messages
        (id INTEGER PRIMARY KEY AUTOINCREMENT, queue TEXT NOT NULL, body TEXT NOT NULL);
    CREATE INDEX IF NOT EXISTS messages_by_queue ON messages (queue, id);
"""


class Channel(virtual.Channel):
    do_restore = False

    @cached_property
    def _file(self) -> sqlite3.Connection:
        transport: Any = self.connection
        path = transport.client.transport_options["path"]
        file = sqlite3.connect(path, timeout=1, isolation_level=None, check_same_thread=False)
        file.executescript(_SET_UP)
        return file

    def _put(self, queue: str, message: dict[str, Any], **_: Any) -> None:
        self._run("INSERT INTO messages (queue, body) VALUES (?, ?)", queue, json.dumps(message))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        # Look before deleting: an idle worker should never take the write lock.
        first = "SELECT id, body FROM messages WHERE queue = ? ORDER BY id LIMIT 1"
        for id, body in self._run(first, queue):
            if self._run("DELETE FROM messages WHERE id = ? RETURNING id", id):
                return json.loads(body)
        raise Empty

    def _size(self, queue: str) -> int:
        return int(self._run("SELECT count(*) FROM messages WHERE queue = ?", queue)[0][0])

    def _purge(self, queue: str) -> int:
        return len(self._run("DELETE FROM messages WHERE queue = ? RETURNING id", queue))

    def close(self) -> None:
        super().close()
        if "_file" in vars(self):
            self._file.close()

    def _run(self, statement: str, *values: object) -> list[Any]:
        return self._file.execute(statement, values).fetchall()


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = "sql"
    driver_name = "sqlite3"
    polling_interval = 0.01
    connection_errors = (*virtual.Transport.connection_errors, sqlite3.OperationalError)
