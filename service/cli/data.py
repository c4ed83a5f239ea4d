"""The commands that look after the database."""

import tempfile
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from service.cli.common import DataDir, load_settings, stop, stopping_on_errors

app = typer.Typer()


@app.command()
def migrate(
    data_dir: DataDir = None,
    example: Annotated[bool, typer.Option(help="Add the example study.")] = False,
) -> None:
    """Create the tables, or bring them up to this release."""
    from service.running import startup

    with stopping_on_errors():
        runtime = startup.migrated(load_settings(data_dir))
        if example:
            from service.running import study

            study.add(runtime)


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="A new file.")], data_dir: DataDir = None
) -> None:
    """Copy everything, as of one moment, into one SQLite file. The service may be running."""
    settings = load_settings(data_dir)
    if file.exists():
        stop(f"{file} exists already. Name a new file.")
    # Under its own name only when it is whole.
    with stopping_on_errors(), tempfile.TemporaryDirectory(dir=file.parent) as folder:
        _copy(settings.database(), unfinished := Path(folder, "backup.db"))
        unfinished.chmod(0o600)
        unfinished.rename(file)
    print(f"Backed up to {file} ({file.stat().st_size:,} bytes).")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False)], data_dir: DataDir = None
) -> None:
    """Copy a backup into an empty database, SQLite or PostgreSQL."""
    with stopping_on_errors():
        _copy(file, load_settings(data_dir).database())
    print(f"Restored from {file}.")


def _copy(source_url: str | Path, target_url: str | Path) -> None:
    from service.running import startup
    from storage.backup import copy
    from storage.database import Database

    with (
        startup.explained(),
        closing(Database(source_url)) as source,
        closing(Database(target_url)) as target,
    ):
        copy(source, target)
