"""Serve the API: alone, or with its workers as one command."""

import logging
import signal
import threading
import time
from types import FrameType

import uvicorn

from service.app import create_app
from service.http.dependencies import Services
from service.running import study
from service.running.listening import listen, url_of
from service.running.supervisor import Supervisor
from storage import keys
from workers.runtime import Runtime

_log = logging.getLogger(__name__)


class Server(uvicorn.Server):
    """It listens from the moment that it is made, and answers once it runs."""

    def __init__(self, runtime: Runtime, host: str, port: int) -> None:
        with runtime.database.read() as session:
            has_keys = keys.in_use(session)
        self._listener = listen(host, port, has_keys)
        self.url = url_of(self._listener)
        app = create_app(runtime, keys_required=has_keys)
        self._services: Services = app.state.services
        super().__init__(uvicorn.Config(app, log_config=None, timeout_graceful_shutdown=5))
        for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(stop, self.handle_exit)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._services.jobs.closing = self._services.batches.closing = True
        self.force_exit = self.should_exit
        self.should_exit = True

    def run_alone(self) -> None:
        self._announce()
        self.run([self._listener])

    def run_with_workers(self, with_example: bool | None) -> None:
        """`with_example` left undecided adds the study to an empty database."""
        runtime = self._services.runtime
        if with_example is None:
            with_example = study.is_empty(runtime.database)

        def announce() -> None:
            if with_example:
                self._say(study.report(runtime.database, self.url, lambda: not self.should_exit))
            self._announce()

        with Supervisor(runtime) as supervisor:
            self._say("Starting the workers. The first start compiles the kernels.\n")
            # Requests wait at the socket until then, so none is ever slowed by a compilation.
            while not (supervisor.ready() or self.should_exit):
                time.sleep(0.05)
            if self.should_exit:
                return
            if with_example:
                study.add(runtime)
            threading.Thread(target=announce, daemon=True).start()
            self.run([self._listener])

    def _announce(self) -> None:
        self._say(
            f"Yure is running at {self.url} (the API is at {self.url}/docs). Ctrl-C stops it."
        )

    def _say(self, text: str) -> None:
        if self._services.runtime.settings.log_format == "json":
            _log.info(text.strip())
        else:
            print(text, flush=True)
