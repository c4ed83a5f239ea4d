"""`yure keys`."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api_schemas.base import UNPRINTABLE
from service.cli.common import DataDir, load_settings, stop, stopping_on_errors

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

app = typer.Typer(no_args_is_help=True, help="Create, list and revoke access keys.")


@app.command()
def create(
    project: Annotated[
        str, typer.Option(help="It sees only this project's data. A new name makes a project.")
    ] = "default",
    name: Annotated[str, typer.Option(help="Who or what will use it.")] = "",
    read_only: Annotated[bool, typer.Option("--read-only", help="It can change nothing.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Print a new key, once. From the first key on, every caller needs one."""
    from service.running import startup
    from storage import keys

    if not re.fullmatch(r"\w[\w.-]{0,63}", project):
        stop("A project's name has up to 64 letters, digits, dots, dashes and underscores.")
    with stopping_on_errors():
        database = startup.migrated(load_settings(data_dir)).database
    with database.write() as session:
        secret = keys.new_secret()
        key = keys.add(session, secret, project, UNPRINTABLE.sub(" ", name), read_only)
    where = f"Key {key.id} of project {project}, in {database}."
    typer.echo(f"{where} It cannot be shown again:", err=True)
    print(secret)


@app.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """Show every key, but for the secret itself."""
    from storage import keys
    from storage.clock import as_datetime

    with _session(data_dir) as session:
        print(f"{'id':<10}{'project':<20} {'access':<12}{'created':<12}name")
        for key in keys.listed(session):
            access = "revoked" if key.revoked_at else "read-only" if key.read_only else "read-write"
            created = as_datetime(key.created_at).date().isoformat()
            print(f"{key.id:<10}{key.project:<20} {access:<12}{created:<12}{key.name}".rstrip())


@app.command()
def revoke(
    id: Annotated[str, typer.Argument(help="As `yure keys list` shows it.")],
    data_dir: DataDir = None,
) -> None:
    """Refuse a key from its next request on. Its project's data stays."""
    from storage import keys

    with _session(data_dir) as session:
        keys.revoke(session, id)
    print(f"Key {id} is revoked.")


@contextmanager
def _session(data_dir: Path | None) -> Iterator["Session"]:
    from service.running import startup

    with (
        stopping_on_errors(),
        startup.as_it_is(load_settings(data_dir)).database.write() as session,
    ):
        yield session
