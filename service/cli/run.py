"""`yure run`."""

import hashlib
import json
from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import Progress

from api_schemas.base import Notice
from api_schemas.batches import Batch
from api_schemas.jobs import Job
from service.cli.common import stop
from yure_client import Client, JobFailedError, RefusedError, RequestError, YureError
from yure_client.client import DEFAULT_URL, Work

app = typer.Typer()

_RESULTS = (
    "report.html", "request.json", "job.json", "batch.json", "tables", "records", "arrays", "plots",
)  # fmt: skip


class Exit(IntEnum):
    FAILED = 1
    BAD_REQUEST = 2
    NO_SERVICE = 3
    DOUBTFUL = 4
    INTERRUPTED = 130


@app.command()
def run(
    request: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A job or a batch.")],
    out: Annotated[Path, typer.Option(file_okay=False, help="The folder for the results.")],
    kind: Annotated[
        str | None, typer.Option(show_default="the file's `kind`, or its folder's name")
    ] = None,
    url: Annotated[str, typer.Option(envvar="YURE_URL")] = DEFAULT_URL,
    key: Annotated[str | None, typer.Option(envvar="YURE_KEY")] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with 4 on a warning.")] = False,
) -> None:
    """Upload the files that a request names, run it, and save its tables, records and plots.

    Exit codes: 0 done, 1 the job failed, 2 the request is at fault, 3 the service cannot be used.
    """
    body, warnings = _read(request), []
    if any((out / name).exists() and request.samefile(out / name) for name in _RESULTS):
        stop(f"The results would overwrite {request}. Choose another folder.", Exit.BAD_REQUEST)
    named = body.pop("kind", request.resolve().parent.name)
    kind = kind or named

    def warn(notice: Notice) -> None:
        warnings.append(notice)
        typer.echo(f"warning ({notice.code}): {notice.message}", err=True)

    try:
        out.mkdir(parents=True, exist_ok=True)
        with Client(url, key, warn) as client:
            work: Job | Batch
            facts: dict[Any, Any]
            if "sweep" in body:
                batch = {"kind": kind, **body}
                work = _finish(client, client.submit_batch(batch, request.parent))
                doubts, facts = work.warnings, {k: n for k, n in work.counts.items() if n}
            else:
                work = _finish(client, client.submit(kind, body, request.parent))
                if work.result is None:
                    raise JobFailedError(work)
                doubts, facts = work.result.warnings, work.result.summary
            _clear_earlier_results(out)
            saved = client.save(work, out)
    except (YureError, OSError) as error:
        stop(str(error), _status(error))
    for name, value in facts.items():
        if isinstance(value, str | float | int):
            print(f"{name:<28}{f'{value:.6g}' if isinstance(value, float) else value}")
    for doubt in doubts:
        warn(doubt)
    print(f"Saved {len(saved)} files in {out}. Values are in SI.")
    if work.state != "succeeded":
        raise typer.Exit(Exit.FAILED)
    raise typer.Exit(Exit.DOUBTFUL if strict and warnings else 0)


def _read(path: Path) -> dict[str, Any]:
    try:
        body = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        stop(f"{path} is not JSON in UTF-8 or UTF-16: {error}", Exit.BAD_REQUEST)
    if not isinstance(body, dict):
        stop(f"{path} must hold a JSON object.", Exit.BAD_REQUEST)
    return body


def _finish(client: Client, work: Work) -> Work:
    try:
        with Progress(console=Console(stderr=True)) as bar:
            task = bar.add_task(work.state, total=1)

            def show(now: Job | Batch) -> None:
                bar.update(task, completed=now.progress, description=now.state)

            show(work := client.wait(work, show))
    except KeyboardInterrupt:
        try:
            client.cancel(work)
        except YureError as error:
            stop(f"Interrupted, but {work.id} is not cancelled. {error}", Exit.INTERRUPTED)
        stop(f"Interrupted, so {work.id} is cancelled.", Exit.INTERRUPTED)
    return work


def _clear_earlier_results(folder: Path) -> None:
    """So that none passes for a new one. A file that has been edited since is left alone."""
    if (sums := folder / "SHA256SUMS").is_file():
        for line in sums.read_text(encoding="utf-8", errors="replace").splitlines():
            digest, _, name = line.partition("  ")
            is_result = name.partition("/")[0] in _RESULTS
            if is_result and ".." not in Path(name).parts and (path := folder / name).is_file():
                with path.open("rb") as file:
                    unchanged = hashlib.file_digest(file, "sha256").hexdigest() == digest
                if unchanged:
                    path.unlink()


def _status(error: Exception) -> Exit:
    if isinstance(error, JobFailedError):
        return Exit.FAILED
    if isinstance(error, RefusedError) and error.status in (400, 404, 409, 413, 415, 422):
        return Exit.BAD_REQUEST
    return Exit.BAD_REQUEST if isinstance(error, RequestError | OSError) else Exit.NO_SERVICE
