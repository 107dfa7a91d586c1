"""Alembic's entry point. `relstore db upgrade` passes in a connection whose transaction it holds."""

from alembic import context

context.configure(
    connection=context.config.attributes["connection"],
    version_table="relstore_version",
    transactional_ddl=True,
    render_as_batch=True,
)
context.run_migrations()
