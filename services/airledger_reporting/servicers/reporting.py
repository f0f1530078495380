"""ReportingService."""

from airledger_api.reporting.v1 import reporting_service_pb2 as api
from airledger_reporting import report
from airledger_reporting.render import output
from airledger_runtime.servicer import BaseServicer


def _info(item: report.Report) -> api.ReportInfo:
    options = [api.ReportOption(name=name, description=about) for name, about in item.all_options.items()]
    return api.ReportInfo(
        name=item.name, title=item.title, description=item.description, needs=item.needs, options=options
    )


class Servicer(BaseServicer):
    def list_reports(self, _request: api.ListReportsRequest) -> api.ListReportsResponse:
        return api.ListReportsResponse(reports=map(_info, report.all_reports()))

    def get_report(self, request: api.GetReportRequest) -> api.ReportInfo:
        return _info(report.named(request.name))

    def render_report(self, request: api.RenderReportRequest) -> api.RenderReportResponse:
        chosen = report.named(request.report)
        chosen.check_options(request.options)
        document = chosen.document(report.Context(self.peers, request.subject, request.options))
        return api.RenderReportResponse(
            parts=output.to_file(document, request.format, chosen.name).parts(),
            findings=document.findings,
        )
