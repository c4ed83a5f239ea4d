"""docker-compose.yml's own commands and environment, run as processes on loopback."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import psutil
import yaml

from tests.support.backends import PostgreSQL, Redis, free_port
from tests.support.server import Client, bearer, clean_environment, until

FILE = Path(__file__).parents[2] / "docker-compose.yml"
SECRETS = {
    "POSTGRES_PASSWORD": "pg-secret",
    "REDIS_PASSWORD": "r-secret",
    "YURE_FIRST_KEY": "k" * 32,
}


def services():
    def value(match):
        return SECRETS[match[1]] if match[2] == "?" else match[3]

    text = re.sub(r"\$\{(\w+):([?-])([^}]*)\}", value, FILE.read_text(encoding="utf-8"))
    return yaml.safe_load(text)["services"]


class Compose:
    def __init__(self, folder, workers=("fast", "long"), durable=False, **settings):
        self.folder, self.services, self.settings = folder, services(), settings
        self.port, self.processes = free_port(), {}
        self.url = f"http://127.0.0.1:{self.port}"
        self._workers, self._durable = workers, durable

    def __enter__(self):
        with ExitStack() as stack:
            password = self.services["postgres"]["environment"]["POSTGRES_PASSWORD"]
            redis = Redis(self.services["redis"]["command"], SECRETS["REDIS_PASSWORD"])
            self.postgres = stack.enter_context(PostgreSQL(password, self._durable))
            self.redis = stack.enter_context(redis)
            self.client = stack.enter_context(
                Client(self.url, headers=bearer(SECRETS["YURE_FIRST_KEY"]))
            )
            stack.callback(lambda: [self.kill(name) for name in self.processes])
            assert self.start("migrate").wait() == 0, self.log("migrate")
            for name in ("api", *self._workers):
                self.start(name)
            self.until_ready()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def start(self, name):
        """`long-2` is a second replica of `long`."""
        service = self.services[name.partition("-")[0]]
        addresses = {"0.0.0.0": "127.0.0.1", "8000": str(self.port)}
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                [addresses.get(word, word) for word in service["command"]],
                cwd=self.folder,
                env=self.environment(service),
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self.processes[name]

    def kill(self, name):
        """With all its processes, as when a container is killed."""
        if self.processes[name].returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.processes[name].pid, signal.SIGKILL)
            self.processes[name].wait()

    def environment(self, service=None):
        hosts = {"@postgres:5432": self.postgres.port, "@redis:6379": self.redis.port}
        own = {
            name: re.sub("|".join(hosts), lambda host: f"@127.0.0.1:{hosts[host[0]]}", value)
            for name, value in (service or self.services["api"])["environment"].items()
        }
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        return clean_environment() | own | self.settings | {"PATH": path}

    def until_ready(self):
        """The API answers, and every worker that runs has checked in."""

        def ready():
            running = [name for name, each in self.processes.items() if each.poll() is None]
            assert "api" in running, self.log("api")
            with suppress(httpx.TransportError):
                if (response := self.client.get("/metrics")).is_success:
                    alive = re.findall(r"^yure_workers\S+ (\S+)", response.text, re.MULTILINE)
                    return sum(map(float, alive)) == len(running) - 1
            return False

        until(ready, 400, every=0.2)

    def pool_process(self, job_id):
        """The one that is running that job."""
        running = f"SELECT worker FROM jobs WHERE id = '{job_id}' AND state = 'running'"
        ((worker,),) = until(lambda: self.postgres.sql(running))
        process = psutil.Process(int(worker.split("/")[1]))
        assert process in psutil.Process().children(recursive=True)
        return process

    def log(self, name):
        return (self.folder / f"{name}.log").read_text(encoding="utf-8")

    def events(self, job_id):
        """What all the workers logged about that job."""
        lines = "".join(map(self.log, self.processes)).splitlines()
        logged = [json.loads(line) for line in lines if line.startswith("{")]
        return [each for each in logged if each.get("job_id") == job_id]
