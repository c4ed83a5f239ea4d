"""PostgreSQL and Redis servers of a test's own, on loopback, to stop and start at will."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg
import pytest
import redis

from tests.support.server import until


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class _Backend:
    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def _run(self, *command, **options):
        self.process = subprocess.Popen(
            command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options
        )
        until(self._answers)


class PostgreSQL(_Backend):
    """With the user and the database `yure`."""

    def __init__(self, password="secret", durable=False):
        self._programs = self._find_programs()
        self.port, self._password, self._durable = free_port(), password, durable
        self._folder = Path(tempfile.mkdtemp(prefix="yure-postgresql-"))
        (self._folder / "password").write_text(password)
        self._as = {"cwd": self._folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            self._as["user"] = "nobody"
            shutil.chown(self._folder, "nobody")
        options = [
            "-U",
            "yure",
            "--pwfile",
            "password",
            "-A",
            "password",
            "-E",
            "UTF8",
            "--no-sync",
        ]
        command = [self._programs / "initdb", "--no-locale", *options, "data"]
        subprocess.run(command, check=True, capture_output=True, **self._as)

    def __enter__(self):
        self.start()
        self.new_database("yure")
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)

    def start(self):
        options = ["-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        self._run(self._programs / "postgres", *options, "-c", f"fsync={self._durable}", **self._as)

    def stop(self):
        """As in a crash: it recovers from its log when it starts again."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait(60)

    def url(self, database="yure"):
        return f"postgresql://yure:{self._password}@127.0.0.1:{self.port}/{database}"

    def sql(self, statement, database="yure"):
        with psycopg.connect(self.url(database), autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.description and cursor.fetchall()

    def new_database(self, name=None):
        name = name or f"test_{uuid.uuid4().hex}"
        self.sql(f"CREATE DATABASE {name}", "postgres")
        return self.url(name)

    def _answers(self):
        assert self.process.poll() is None, "PostgreSQL did not start."
        try:
            return self.sql("SELECT 1", "postgres")
        except psycopg.OperationalError:
            return False

    @staticmethod
    def _find_programs():
        # Debian keeps the server's programs off the PATH.
        found = [shutil.which("initdb"), *Path("/usr/lib/postgresql").glob("*/bin/initdb")]
        if not any(found):
            pytest.skip("PostgreSQL's server is not installed.")
        return Path(next(filter(None, found))).resolve().parent


class Redis(_Backend):
    def __init__(self, command, password):
        if not shutil.which(command[0]):
            pytest.skip("Redis's server is not installed.")
        self.port, self._command = free_port(), command
        self.client = redis.Redis("127.0.0.1", self.port, password=password, retry=None)

    def start(self):
        self._run(*self._command, "--bind", "127.0.0.1", "--port", str(self.port))

    def stop(self):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        assert self.process.poll() is None, "Redis did not start."
        try:
            return self.client.ping()
        except redis.ConnectionError:
            return False
