"""`yure serve`: the API and its workers, as one command."""

import signal
import socket
import threading
import time
from types import FrameType

import uvicorn
from alembic.util import CommandError
from fastapi import FastAPI
from sqlalchemy.exc import ArgumentError, DBAPIError

from service import study
from service.app import create_app
from service.listening import StartupError
from service.supervisor import Supervisor
from workers.runtime import Runtime
from workers.settings import Settings


class _Server(uvicorn.Server):
    def __init__(self, app: FastAPI) -> None:
        super().__init__(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=5))
        self._watcher = app.state.watcher

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._watcher.closing = True
        self.force_exit = self.should_exit
        self.should_exit = True


def serve(settings: Settings, listener: socket.socket, with_example: bool | None) -> None:
    """Until Ctrl-C. `with_example` left undecided adds the study to an empty database."""
    host, port = listener.getsockname()[:2]
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    runtime = _migrated(settings)
    if with_example is None:
        with_example = study.is_empty(runtime.database)
    server = _Server(create_app(runtime))
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(stop, server.handle_exit)

    with Supervisor(runtime) as supervisor:
        print("Starting the workers. The first start compiles the kernels.", flush=True)
        # Requests wait at the socket until then, so none is ever slowed by a compilation.
        while not (supervisor.ready() or server.should_exit):
            time.sleep(0.05)
        if server.should_exit:
            return
        if with_example:
            study.add(runtime)

        def announce() -> None:
            if with_example:
                print("\n" + study.report(runtime.database, url, lambda: not server.should_exit))
            print(f"Yure is running at {url} (try {url}/docs). Ctrl-C stops it.", flush=True)

        threading.Thread(target=announce, daemon=True).start()
        server.run([listener])


def _migrated(settings: Settings) -> Runtime:
    try:
        runtime = Runtime.of(settings)
        runtime.database.migrate()
    except (ArgumentError, DBAPIError) as error:
        raise StartupError(
            f"The database cannot be opened: {getattr(error, 'orig', error)}"
        ) from None
    except CommandError as error:
        raise StartupError(f"A later release may have written this database. {error}") from None
    return runtime
