"""PennsylvaniaService."""

from airledger_api.gateway.v1 import pennsylvania_service_pb2 as api
from airledger_api.gateway.v1.gateway_service_pb2 import ReadOptions
from airledger_core.errors import InvalidInputError
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc import chunks
from airledger_gateway.formats.pennsylvania import writer
from airledger_gateway.tables.upload import Upload
from airledger_runtime.servicer import BaseServicer
from airledger_states.pennsylvania import dep_rules


class Servicer(BaseServicer):
    def fill_midstream_workbook(self, request: api.FillMidstreamWorkbookRequest) -> api.FillMidstreamWorkbookResponse:
        files = chunks.files_from(request.parts)
        if len(files) != 1 or not (upload := Upload(files[0], ReadOptions(), [])).is_workbook:
            raise InvalidInputError("NO_FILE", "Give exactly one workbook, saved as XLSX.", field="parts")
        snapshot = Snapshot.read(self.peers, request.inventory)
        workbook = dep_rules.Setting.of(snapshot).summary.workbook
        findings = writer.vet(snapshot, workbook, force=request.force)
        filled = writer.filled_workbook(upload, snapshot, workbook)
        return api.FillMidstreamWorkbookResponse(parts=filled.parts(), findings=findings)
