"""The migration step, for running ahead of a release's servers."""

from airledger_inventory.storage import migrate
from airledger_inventory.storage.database import Database
from airledger_runtime.settings import Settings


def upgrade(settings: Settings) -> tuple[str | None, str]:
    """Returns the schema's revision before (None for an empty database) and after."""
    database = Database(settings.database_url, settings.data_dir)
    try:
        return migrate.upgrade(database), migrate.revisions()[-1]
    finally:
        database.engine.dispose()
