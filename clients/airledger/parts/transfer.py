"""Files in and out."""

from collections.abc import Mapping

from airledger import files, types
from airledger.model import Rows
from airledger.session import InventoryPart, LedgerPart
from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_core.errors import ConflictError


class Importing(LedgerPart):
    def import_file(
        self,
        *sources: files.Source,
        site: str | None = None,
        year: int | None = None,
        kind: str | None = None,
        format: str | None = None,
        mode: str | None = None,
        options: Mapping[str, str] | None = None,
        reason: str = "",
        dry_run: bool = False,
        **read_options: str | None,
    ) -> types.ImportFilesResponse:
        """Imports files as one transaction. `site` and `year` override the files' own.

        `mode` is merge, replace, above_zero, or one that changes only stored emissions: existing_annual,
        existing_ozone, existing_upset or existing_permits.

        `read_options` are `encoding`, `decimal_mark`, `date_order` and `sheet`. If any row is bad it
        raises InvalidInputError, with every problem in `findings`, and changes nothing.
        """
        return self._session.ask(
            api.ImportFilesRequest,
            types.ImportFilesResponse,
            parts=files.parts_of(sources),
            site_id=site,
            year=year,
            kind=kind,
            format=format,
            mode=mode,
            options=options,
            read_options=read_options,
            reason=reason,
            validate_only=dry_run,
        )

    def estimate_file(
        self, source: files.Source, *, include_trace: bool = False, **read_options: str | None
    ) -> types.EstimateFileResponse:
        """Estimates each row of a `lines` table, and stores nothing."""
        fields = {"parts": files.parts_of([source]), "include_trace": include_trace, "read_options": read_options}
        return self._session.ask(api.EstimateFileRequest, types.EstimateFileResponse, **fields)

    def template(self, format: str = "workbook") -> files.File:
        """Returns a format's blank form."""
        return files.received(self._session.ask(api.ExportTemplateRequest, types.ExportTemplateResponse, format=format))

    def formats(self) -> Rows[types.FormatInfo]:
        """Lists the file formats."""
        return self._session.ask(api.ListFormatsRequest, types.ListFormatsResponse).formats


class Exporting(InventoryPart):
    def _revision(self) -> int:
        from airledger_api.inventory.v1.record_service_pb2 import GetInventoryRequest

        return self._session.ask(GetInventoryRequest, types.Inventory, name=self.name).revision

    def export(
        self,
        format: str = "lines",
        file_name: str = "",
        *,
        force: bool = False,
        options: Mapping[str, str] | None = None,
    ) -> files.File:
        """Returns the inventory as a file. The extension of `file_name` chooses among the format's file types.

        So does that of the name that it is saved under, while the ledger is open and the inventory is unchanged.
        """
        fields = {"inventory": self.name, "format": format, "force": force, "options": dict(options or {})}

        def ask(name: str) -> types.ExportInventoryResponse:
            return self._session.ask(
                api.ExportInventoryRequest, types.ExportInventoryResponse, file_name=name, **fields
            )

        response = ask(file_name)
        revision = self._revision()

        def remake(name: str) -> files.File:
            file = files.received(ask(name))
            if self._revision() != revision:
                message = f"The inventory has changed since this export, so it cannot become {name}. Export it again."
                raise ConflictError("INPUT_CHANGED", message)
            return file

        return files.received(response, remake)
