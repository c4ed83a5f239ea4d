"""The commands that run the service."""

import json
import os
import socket
from enum import StrEnum
from typing import Annotated

import typer

from service.cli.common import DataDir, load_settings, stopping_on_errors
from workers.launch import become_worker, loading
from workers.settings import Settings

app = typer.Typer()

Host = Annotated[str, typer.Option(help="A loopback address, unless there are keys.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]


class QueueName(StrEnum):
    FAST = "fast"
    LONG = "long"


@app.command()
def serve(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data_dir: DataDir = None,
    example: Annotated[
        bool | None,
        typer.Option(help="Add the example study.", show_default="if the database is empty"),
    ] = None,
) -> None:
    """Migrate the database, then run the API with a fast and a long worker."""
    settings = load_settings(data_dir)
    with loading():
        from service.running import serving, startup

    with stopping_on_errors():
        serving.Server(startup.migrated(settings), host, port).run_with_workers(example)


@app.command()
def api(host: Host = "127.0.0.1", port: Port = 8000, data_dir: DataDir = None) -> None:
    """Run the API alone, on a database that has been migrated."""
    settings = load_settings(data_dir)
    with loading():
        from service.running import serving, startup

    with stopping_on_errors():
        serving.Server(startup.as_it_is(settings), host, port).run_alone()


@app.command()
def worker(
    queue: Annotated[
        list[QueueName] | None, typer.Option(help="Repeat it for both.", show_default="both")
    ] = None,
    concurrency: Annotated[int, typer.Option(min=1, help="Jobs at a time.")] = 1,
    name: Annotated[str | None, typer.Option(help="Unique among the workers.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Run a Celery worker, on a database that has been migrated."""
    name = name or f"yure-{os.getpid()}@{socket.gethostname()}"
    become_worker(load_settings(data_dir), queue or list(QueueName), concurrency, name)


@app.command()
def openapi() -> None:
    """Print the OpenAPI document."""
    from service.app import create_app
    from workers.runtime import Runtime

    unused = Settings(database_url="sqlite:///unused", broker_url="memory://")
    print(json.dumps(create_app(Runtime.of(unused)).openapi(), indent=1, ensure_ascii=False))
