"""ControlService."""

from airledger_api.calculation.v1 import control_service_pb2 as api
from airledger_calculation.controls import stateless_lines
from airledger_core.records import subjects
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def apply_controls(self, request: api.ApplyControlsRequest) -> api.ApplyControlsResponse:
        return stateless_lines.apply(subjects.snapshot_of(self.peers, request.subject), request)
