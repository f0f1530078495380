"""Pennsylvania's midstream workbook and Missouri's questionnaire. Importing and exporting them is in `transfer`."""

from airledger import files, types
from airledger.session import InventoryPart
from airledger_api.calculation.v1.midstream_service_pb2 import CalculateMidstreamRequest, CiteMidstreamFactorsRequest
from airledger_api.calculation.v1.missouri_service_pb2 import PrepareQuestionnaireRequest
from airledger_api.gateway.v1.pennsylvania_service_pb2 import FillMidstreamWorkbookRequest


class StateForms(InventoryPart):
    def midstream(self) -> types.CalculateMidstreamResponse:
        """Works out each row of Pennsylvania's sheets, with its trace. Stores nothing."""
        return self._session.ask(CalculateMidstreamRequest, types.CalculateMidstreamResponse, subject=self._subject)

    def cite_midstream_factors(self, *, reason: str = "", dry_run: bool = False) -> types.CiteMidstreamFactorsResponse:
        """Gives engine and heater rows their library factors, after one is added or its type, fuel or load changes."""
        fields = {"inventory": self.name, "reason": reason, "validate_only": dry_run}
        return self._session.ask(CiteMidstreamFactorsRequest, types.CiteMidstreamFactorsResponse, **fields)

    def fill_midstream_workbook(self, workbook: files.Source, *, force: bool = False) -> files.File:
        """Returns a workbook downloaded from Pennsylvania DEP, with this inventory's sheets filled in."""
        fields = {"inventory": self.name, "parts": files.parts_of([workbook]), "force": force}
        answer = self._session.ask(FillMidstreamWorkbookRequest, types.FillMidstreamWorkbookResponse, **fields)
        return files.received(answer)

    def missouri_questionnaire(self, *, reportable_only: bool = False) -> types.PrepareQuestionnaireResponse:
        """Says which units Missouri wants reported and why, and gives the content of each Form 2.0."""
        fields = {"subject": self._subject, "reportable_only": reportable_only}
        return self._session.ask(PrepareQuestionnaireRequest, types.PrepareQuestionnaireResponse, **fields)
