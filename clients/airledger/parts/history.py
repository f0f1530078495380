"""History, undo, and the originals of imports."""

from collections.abc import Iterator

from airledger import files, types
from airledger.session import InventoryPart, LedgerPart
from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_core import names
from airledger_core.rpc import chunks


class LedgerHistory(LedgerPart):
    def history(self, resource: str = "", *, site: str | None = None) -> Iterator[types.Change]:
        """Yields the changes to the ledger, to a site, or to the inventory or record of a name, newest first."""
        return self._session.pages(api.ListChangesRequest, resource=resource or (site and names.site(site)))

    def change(self, change_id: int, resource: str = "") -> types.Change:
        """Returns a change, with each record before and after."""
        return self._session.ask(
            api.GetChangeRequest, types.GetChangeResponse, change_id=change_id, resource=resource
        ).change

    def undo(self, change_id: int, *, reason: str = "", dry_run: bool = False) -> types.Change:
        """Reverses a change. Where later changes conflict it raises RefusedError, with a finding for each of them."""
        fields = {"change_id": change_id, "reason": reason, "validate_only": dry_run}
        return self._session.ask(api.UndoChangeRequest, types.UndoChangeResponse, **fields).change

    def original(self, change_id: int, sha256: str) -> files.File:
        """Returns a file that a change imported, byte for byte."""
        fields = {"change_id": change_id, "sha256": sha256}
        response = self._session.ask(api.GetOriginalRequest, types.GetOriginalResponse, **fields)
        (file,) = chunks.files_from(response.proto.parts)
        return files.File(file.name, file.data, file.media_type)  # the user's own, so any name will do


class InventoryHistory(InventoryPart):
    def history(self) -> Iterator[types.Change]:
        """Yields the changes to this inventory, newest first."""
        return self._session.pages(api.ListChangesRequest, resource=self.name)
