"""Projects, keys, batches and counters. What is already stored goes to the default project."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "batches",
        sa.Column("serial", _SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=True),
        sa.Column("cancelled", sa.Boolean(), nullable=False),
        sa.Column("sweep", sa.JSON(none_as_null=True), nullable=False),
        sa.PrimaryKeyConstraint("serial", name="pk_batches"),
        sa.UniqueConstraint("id", name="uq_batches_id"),
    )
    op.create_table(
        "keys",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("project", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("read_only", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("revoked_at", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_keys"),
        sa.UniqueConstraint("sha256", name="uq_keys_sha256"),
    )
    op.create_table(
        "counters",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("labels", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("name", "labels", name="pk_counters"),
    )
    for table in ("batches", "jobs", "profiles", "records", "chunks"):
        _add(table, "project", sa.Text(), "default")
        if table != "chunks":
            _add(table, "size", sa.BigInteger(), "0")
            op.create_index(f"ix_{table}_project", table, ["project", "serial"])

    op.add_column("jobs", sa.Column("batch_id", sa.Text(), nullable=True))
    _add("jobs", "held", sa.Boolean(), sa.false())
    _add("jobs", "warning_count", sa.Integer(), "0")
    for column in ("state", "kind"):
        op.drop_index(f"ix_jobs_{column}")
        op.create_index(f"ix_jobs_{column}", "jobs", ["project", column, "serial"])
    op.create_index("ix_jobs_batch", "jobs", ["batch_id", "serial"])
    op.create_index("ix_jobs_turn", "jobs", ["state", "held", "batch_id", "queue", "serial"])
    op.create_index("ix_jobs_finished_at", "jobs", ["finished_at"])

    sqlite = op.get_bind().dialect.name == "sqlite"
    warnings = "result, '$.warnings'" if sqlite else "result -> 'warnings'"
    op.execute(
        f"UPDATE jobs SET warning_count = json_array_length({warnings}) WHERE result IS NOT NULL"
    )
    op.execute("UPDATE answers SET key = 'default/' || key")
    op.execute(
        "INSERT INTO counters (name, labels, value) "
        "SELECT 'stored_bytes', project, sum(length(content)) FROM chunks GROUP BY project"
    )


def _add(
    table: str, name: str, kind: sa.Text | sa.Integer | sa.Boolean, default: str | sa.False_
) -> None:
    op.add_column(table, sa.Column(name, kind, server_default=default, nullable=False))
