"""SubmittalService."""

from airledger_api.calculation.v1.submittal_service_pb2 import FreezeSubmittalRequest
from airledger_api.inventory.v1.job_pb2 import JobResult
from airledger_calculation import freezing
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def freeze_submittal(self, request: FreezeSubmittalRequest) -> JobResult:
        return freezing.freeze(self.peers, request)
