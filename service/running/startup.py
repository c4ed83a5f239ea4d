"""Open the database for a command, or say why that cannot be done."""

from collections.abc import Iterator
from contextlib import contextmanager

from alembic.util import CommandError
from sqlalchemy.exc import ArgumentError, DBAPIError

from storage import keys, schema
from storage.tables import DEFAULT_PROJECT
from workers.runtime import Runtime
from workers.settings import Settings


class StartupError(Exception):
    """A command cannot start, for a reason that the user can mend."""


def migrated(settings: Settings) -> Runtime:
    with explained():
        runtime = Runtime.of(settings)
        schema.migrate(runtime.database)
        if settings.first_key:
            secret = settings.first_key.get_secret_value()
            with runtime.database.write() as session:
                if keys.find(session, secret) is None:
                    keys.add(session, secret, DEFAULT_PROJECT, "YURE_FIRST_KEY", read_only=False)
    return runtime


def as_it_is(settings: Settings) -> Runtime:
    with explained(), (runtime := Runtime.of(settings)).database.read() as session:
        if schema.revision(session.connection()) != schema.head():
            raise StartupError(
                f"The database {runtime.database} lacks this release's tables. Run `yure migrate`, "
                "or name another with --data-dir or YURE_DATABASE_URL."
            )
    return runtime


@contextmanager
def explained() -> Iterator[None]:
    try:
        yield
    except (ArgumentError, DBAPIError) as error:
        cause = getattr(error, "orig", error)
        raise StartupError(f"The database cannot be opened: {cause}") from None
    except CommandError as error:
        raise StartupError(f"A later release may have written this database. {error}") from None
