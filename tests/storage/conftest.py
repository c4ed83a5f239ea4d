from contextlib import ExitStack, closing

import pytest

from storage import schema
from storage.database import Database


@pytest.fixture
def blank(request, tmp_path):
    """Makes a database that has no tables, on either engine."""
    with ExitStack() as stack:

        def make(engine, name="test"):
            url = f"sqlite:///{tmp_path}/{name}.db"
            if engine == "postgresql":
                url = request.getfixturevalue("postgresql").new_database()
            return stack.enter_context(closing(Database(url)))

        yield make


@pytest.fixture(params=["sqlite", "postgresql"])
def engine(request):
    return request.param


@pytest.fixture
def database(blank, engine):
    schema.migrate(database := blank(engine))
    return database


@pytest.fixture
def do(database):
    def in_a_transaction(function, *arguments):
        with database.write() as session:
            return function(session, *arguments)

    return in_a_transaction
