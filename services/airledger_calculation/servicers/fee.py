"""FeeService."""

from airledger_api.calculation.v1 import fee_service_pb2 as api
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.fees import pricing, rules, statement
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def compute_fee(self, request: api.ComputeFeeRequest) -> api.ComputeFeeResponse:
        return statement.compute(Evaluation.of(self.peers, request.subject), request)

    def price_fee(self, request: api.PriceFeeRequest) -> api.PriceFeeResponse:
        year = request.year if request.HasField("year") else None
        return pricing.price(rules.rule_for(request.state, year), year, request.chargeable_tons, request.terms)
