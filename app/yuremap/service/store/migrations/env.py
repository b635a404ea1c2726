"""Alembic runs this file. The caller holds the transaction and the write lock."""

from alembic import context

# A test runner that collects doctests imports it too, with no migration in progress.
if hasattr(context, "config"):
    context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
    context.run_migrations()
