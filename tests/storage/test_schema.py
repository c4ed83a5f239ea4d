from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from storage.tables import Base


def test_the_migrations_build_exactly_the_tables(database):
    database.migrate()
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []
