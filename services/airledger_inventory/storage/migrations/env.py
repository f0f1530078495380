"""Alembic's entry point. `migrate.alembic_config` hands it an open transaction."""

from alembic import context

from airledger_inventory.storage.tables import metadata

context.configure(context.config.attributes["connection"], target_metadata=metadata, transactional_ddl=True)
context.run_migrations()
