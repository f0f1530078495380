"""GreenhouseGasService."""

from functools import partial

from airledger_api.calculation.v1 import greenhouse_gas_service_pb2 as api
from airledger_calculation import write_back
from airledger_calculation.checks import doubts
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.greenhouse import co2e, fuel_emissions, tables, tier1
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def compute_co2e(self, request: api.ComputeCo2eRequest) -> api.ComputeCo2eResponse:
        evaluation = Evaluation.of(self.peers, request.subject)
        year = request.potentials_year or evaluation.snapshot.inventory.year
        return co2e.compute(evaluation, year, include_trace=request.include_trace)

    def compute_tier1(self, request: api.ComputeTier1Request) -> api.ComputeTier1Response:
        if bool(request.fuel_uses) == request.HasField("subject"):
            raise InvalidInputError("BAD_SUBJECT", "Give either an inventory or fuel uses.", field="subject")
        if request.fuel_uses:
            response = tier1.compute(request.fuel_uses, request.year, include_trace=request.include_trace)
            refuse_errors(response.findings, "INVALID_FUEL_USES", "Nothing was calculated.")
            return response
        evaluation = Evaluation.of(self.peers, request.subject)
        snapshot = evaluation.snapshot
        year = request.year or snapshot.inventory.year
        response = tier1.compute(snapshot.records.fuel_uses, year, snapshot, include_trace=request.include_trace)
        response.findings.extend(doubts.of_fuels(evaluation))
        return response

    def store_tier1(self, request: api.StoreTier1Request) -> api.StoreTier1Response:
        plan = partial(fuel_emissions.plan, replace=request.replace)
        findings, written = write_back.commit(self.peers, request, "store tier 1 emissions", plan)
        return api.StoreTier1Response(change=written.change, findings=findings)

    def list_greenhouse_gas_tables(
        self, request: api.ListGreenhouseGasTablesRequest
    ) -> api.ListGreenhouseGasTablesResponse:
        fuels, potentials = tables.fuels(request.year), tables.potentials(request.year)
        return api.ListGreenhouseGasTablesResponse(
            fuels=fuels.values.values(),
            warming_potentials=potentials.values,
            findings=[fuels.finding, potentials.finding],
        )
