"""AdjustmentService."""

from functools import partial

from airledger_api.calculation.v1 import adjustment_service_pb2 as api
from airledger_api.inventory.v1.job_pb2 import JobResult
from airledger_calculation.adjustments import draft, efficiency, total_pm
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def create_total_pm(self, request: api.CreateTotalPmRequest) -> JobResult:
        return draft.run(self.peers, request, "create total PM", total_pm.create_total_pm)

    def adjust_uncontrolled(self, request: api.AdjustUncontrolledRequest) -> JobResult:
        job = partial(efficiency.adjust_uncontrolled, request=request)
        return draft.run(self.peers, request, "adjust uncontrolled emissions", job)

    def adjust_annual(self, request: api.AdjustAnnualRequest) -> JobResult:
        job = partial(efficiency.adjust_annual, request=request)
        return draft.run(self.peers, request, "adjust annual emissions", job)
