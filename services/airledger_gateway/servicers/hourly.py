"""HourlyService."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from itertools import chain

from airledger_api.calculation.v1 import turbine_service_pb2 as calculation
from airledger_api.gateway.v1 import hourly_service_pb2 as api
from airledger_api.reporting.v1 import turbine_report_service_pb2 as reporting
from airledger_api.type.v1.file_pb2 import FilePart
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.arrays import column_sets
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_core.rpc import chunks
from airledger_core.turbines import fleet as calls
from airledger_gateway.tables.upload import Upload
from airledger_gateway.turbines import settings, uploads
from airledger_gateway.turbines.early_analysis import HeadStart
from airledger_gateway.turbines.fleet import Fleet
from airledger_runtime.servicer import BaseServicer, streaming

Response = api.AnalyzeHourlyFilesResponse


def _parts(requests: Iterator[api.AnalyzeHourlyFilesRequest]) -> Iterator[FilePart]:
    for request in requests:
        if request.HasField("options") or request.HasField("report"):
            raise InvalidInputError("LATE_OPTIONS", "Send the options before the files.", field="options")
        yield from request.parts


class Servicer(BaseServicer):
    def _read(self, options: api.HourlyOptions, parts: Iterator[FilePart], fleet: Fleet) -> None:
        calls.call(self.peers.stream, options.settings, False, [])  # bad limits fail before a long upload
        uploads.read_parts(parts, options, fleet, self.environment.settings.max_upload_mb)

    @streaming
    def analyze_hourly_files(self, requests: Iterator[api.AnalyzeHourlyFilesRequest]) -> Iterator[Response]:
        opening = api.AnalyzeHourlyFilesRequest()
        while not opening.parts and (request := next(requests, None)) is not None:
            opening.MergeFrom(request)
        options, wants_report = opening.options, opening.HasField("report")
        report = reporting.RenderTurbineReportRequest(options=opening.report)
        wants_hours = options.include_hours or wants_report
        with (
            closing(HeadStart(partial(calls.call, self.peers.stream, options.settings, False))) as head_start,
            closing(Fleet(options, None if wants_hours else head_start.add)) as fleet,
        ):
            self._read(options, chain(opening.parts, _parts(requests)), fleet)
            if not fleet.has_taken_back and (early := head_start.responses()):
                answers = calls.combined(options.settings, early, fleet.left_out)
            else:
                answers = calls.analyze(self.peers.stream, options.settings, fleet.units(), wants_hours, fleet.left_out)
            for answer in chain([calculation.AnalyzeTurbinesResponse(findings=fleet.findings)], answers):
                piece = Response(results=answer.results, findings=answer.findings)
                if wants_report:
                    report.MergeFrom(type(report)(results=answer.results, findings=answer.findings))
                if wants_report and not options.include_hours:
                    piece.results.ClearField("hours")
                yield from chunks.split(piece)
        if wants_report:
            yield from chunks.split(
                Response(parts=self.peers.call(report, reporting.RenderTurbineReportResponse).parts)
            )

    def save_hourly_files(self, request: api.SaveHourlyFilesRequest) -> api.SaveHourlyFilesResponse:
        options = request.options
        save = calculation.SaveTurbineAnalysisRequest(
            request_id=request.request_id,
            reason=request.reason,
            validate_only=request.validate_only,
            target=request.target,
            input=calculation.TurbineInput(settings=options.settings),
            include_hours=options.include_hours,
        )
        with closing(Fleet(options)) as fleet:
            self._read(options, iter(request.parts), fleet)
            save.input.findings.extend(fleet.findings)
            save.input.left_out.extend(fleet.left_out)
            for about, frame in chain.from_iterable(fleet.units()):
                column_sets.add_pieces(save.input.hours, about, frame)
        done = self.peers.call(save, calculation.SaveTurbineAnalysisResponse)
        return api.SaveHourlyFilesResponse(
            results=done.results, findings=done.findings, names=done.names, change=done.change
        )

    def read_turbine_settings(self, request: api.ReadTurbineSettingsRequest) -> api.ReadTurbineSettingsResponse:
        response, findings = api.ReadTurbineSettingsResponse(), list[Finding]()
        for read, parts in ((settings.read_limits, request.limits_parts), (settings.read_events, request.events_parts)):
            for file in chunks.files_from(parts):
                read(Upload(file, request.read_options, findings), response.settings)
        refuse_errors(findings, "INVALID_FILES", "Nothing was analysed.")
        response.findings.extend(findings)
        return response
