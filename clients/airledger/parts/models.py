"""Source models: tanks, leaks, flares and the like."""

from airledger import files, types
from airledger.session import InventoryPart, LedgerPart
from airledger_api.calculation.v1 import model_service_pb2 as api
from airledger_api.gateway.v1 import model_file_service_pb2 as file_api


class ModelTables(LedgerPart):
    def model_file(
        self,
        model: str,
        *sources: files.Source,
        include_trace: bool = False,
        year: int | None = None,
        **read_options: str | None,
    ) -> types.ModelFilesResponse:
        """Works out a model's table, with any that it draws on, and stores nothing.

        ledger.model_file("tank", "tanks.csv").rows
        """
        fields = {"model": model, "include_trace": include_trace, "year": year, "read_options": read_options}
        parts = files.parts_of(sources)
        return self._session.ask(file_api.ModelFilesRequest, types.ModelFilesResponse, parts=parts, **fields)


class InventoryModels(InventoryPart):
    def run_models(self, source: str = "", *, include_trace: bool = False) -> types.RunModelsResponse:
        """Works out the source models, all or one source's. Totals and reports do the same by themselves."""
        fields = {"subject": self._subject, "source_id": source, "include_trace": include_trace}
        return self._session.ask(api.RunModelsRequest, types.RunModelsResponse, **fields)

    def live_emissions(self) -> types.ReadLiveEmissionsResponse:
        """Returns the processes and emissions as totals see them: the stored ones, with those of the models."""
        return self._session.ask(api.ReadLiveEmissionsRequest, types.ReadLiveEmissionsResponse, subject=self._subject)
