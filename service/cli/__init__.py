"""The `yure` command. Its imports wait until a subcommand needs them, to keep it quick."""

from typing import Annotated

import typer

import yure
from service.cli import data, keys, processes, run

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.add_typer(processes.app)
app.add_typer(run.app)
app.add_typer(data.app)
app.add_typer(keys.app, name="keys")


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
