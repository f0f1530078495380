"""MidstreamService."""

from airledger_api.calculation.v1 import midstream_service_pb2 as api
from airledger_core import subjects
from airledger_core.midstream import deriving
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def calculate_midstream(self, request: api.CalculateMidstreamRequest) -> api.CalculateMidstreamResponse:
        snapshot = subjects.snapshot_of(self.peers, request.subject)
        outcomes = deriving.outcomes(snapshot)
        rows = [
            api.MidstreamRowResult(
                name=snapshot.name_of(outcome.row),
                sheet=outcome.sheet.title,
                source_id=outcome.row.source_id,
                process_id=outcome.process_id,
                throughput=outcome.throughput,
                throughput_unit=outcome.unit,
                pigging=outcome.pigging,
                trace=outcome.trace,
            )
            for outcome in outcomes
        ]
        records = deriving.records_of(snapshot, outcomes)
        return api.CalculateMidstreamResponse(rows=rows, records=records, findings=deriving.findings_of(snapshot))
