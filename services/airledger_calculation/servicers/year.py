"""YearService."""

from airledger_api.calculation.v1.year_service_pb2 import CopyYearRequest
from airledger_api.inventory.v1.job_pb2 import JobResult
from airledger_calculation import year_copies
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def copy_year(self, request: CopyYearRequest) -> JobResult:
        return year_copies.copy(self.peers, request)
