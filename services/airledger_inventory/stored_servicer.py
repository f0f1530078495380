"""The base of this service's servicers."""

from airledger_inventory.storage.database import Database, open_database
from airledger_runtime.servicer import BaseServicer


class StoredServicer(BaseServicer):
    """A servicer with the server's database."""

    @property
    def database(self) -> Database:
        return self.environment.shared(open_database)

    def prepare(self) -> None:
        self.environment.shared(open_database)

    def require_ready(self) -> None:
        self.database.ping()
