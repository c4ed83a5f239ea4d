"""The `yure` command. Its imports wait until a subcommand needs them, to keep it quick."""

import json
import logging
import os
import socket
from enum import StrEnum
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from pydantic import ValidationError

import yure
from service.listening import StartupError, listen
from workers.launch import become_worker
from workers.settings import Settings

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

DataDir = Annotated[
    Path | None,
    typer.Option(help="Where the SQLite files live.", show_default="YURE_DATA_DIR or ./yure-data"),
]


class QueueName(StrEnum):
    FAST = "fast"
    LONG = "long"


def _print_version(asked: bool) -> None:
    if asked:
        print(yure.__version__)
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """Strong ground motion behind one REST API."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="A loopback address.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    data_dir: DataDir = None,
    example: Annotated[
        bool | None,
        typer.Option(help="Add the example study.", show_default="if the database is empty"),
    ] = None,
) -> None:
    """Migrate the database, then run the API with a fast and a long worker."""
    settings = _settings(data_dir)
    try:
        with listen(host, port) as listener:
            from service import serving

            serving.serve(settings, listener, example)
    except (StartupError, OSError) as error:
        _stop(str(error))


@app.command()
def worker(
    queue: Annotated[
        list[QueueName] | None, typer.Option(help="Repeat it for both.", show_default="both")
    ] = None,
    concurrency: Annotated[int, typer.Option(min=1, help="Jobs at a time.")] = 1,
    name: Annotated[str | None, typer.Option(help="Its name in Celery and in the logs.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Run one more Celery worker, on the database and broker of a running service."""
    name = name or f"yure-{os.getpid()}@{socket.gethostname()}"
    become_worker(_settings(data_dir), queue or list(QueueName), concurrency, name)


@app.command()
def openapi() -> None:
    """Print the OpenAPI document."""
    from service.app import create_app
    from workers.runtime import Runtime

    unused = Settings(database_url="sqlite:///unused", broker_url="memory://")
    print(json.dumps(create_app(Runtime.of(unused)).openapi(), indent=1, ensure_ascii=False))


def _settings(data_dir: Path | None) -> Settings:
    try:
        return Settings() if data_dir is None else Settings(data_dir=data_dir)
    except ValidationError as error:
        _stop(" ".join(f"YURE_{str(e['loc'][0]).upper()}: {e['msg']}." for e in error.errors()))


def _stop(reason: str) -> NoReturn:
    typer.echo(f"yure: {reason}", err=True)
    raise typer.Exit(1)
