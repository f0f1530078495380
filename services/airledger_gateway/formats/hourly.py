"""Hourly emissions as a table, with one row for each series and hour."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import chain

from airledger_api.calculation.v1 import hourly_service_pb2 as api
from airledger_core import option_hints, pollutants, spreadsheets
from airledger_core.errors import InvalidInputError, LimitExceededError, refuse_errors
from airledger_core.rpc.chunks import File
from airledger_gateway.export_job import Export
from airledger_gateway.formats.registry import Format

_HEADER = ("site", "source", "point", "pollutant", "size", "date", "hour", "lb_per_hr", "edited")
_MAX_WORKBOOK_ROWS = 250_000
_ANSWERS = {"yes": True, "true": True, "no": False, "false": False}


def _request(job: Export) -> api.GenerateHourlyRequest:
    options = dict(job.request.options)
    request = api.GenerateHourlyRequest(subject=job.subject, start=options.get("start", ""), end=options.get("end", ""))
    request.selectors.add(
        source_id=options.get("source"), point_id=options.get("point"), pollutant=options.get("pollutant")
    )
    if hour := options.get("day_start_hour"):
        if not (hour.isdecimal() and len(hour) <= 2):
            raise InvalidInputError("BAD_OPTION", "Give a day_start_hour from 0 to 23.", field="options")
        request.day_start_hour = int(hour)
    follows = options.get("follow_seasons", "").strip().lower() or "no"
    if follows not in _ANSWERS:
        raise InvalidInputError("BAD_OPTION", "Give follow_seasons as yes or no.", field="options")
    request.follow_seasons = _ANSWERS[follows]
    return request


def _rows(site_id: str, result: api.GenerateHourlyResponse) -> Iterator[list[spreadsheets.Value]]:
    for series in result.series:
        size = pollutants.SIZE_CATEGORY.get(series.size, "")
        labels = (site_id, series.source_id, series.point_id, series.pollutant_id, size)
        first, edited = datetime.fromisoformat(series.first_hour), set(series.edited)
        for position, rate in enumerate(series.lb_per_hr):
            moment = first + timedelta(hours=position)
            yield [*labels, moment.date(), moment.hour, rate, "yes" if position in edited else "no"]


def write(job: Export) -> File:
    result = job.peers.call(_request(job), api.GenerateHourlyResponse)
    if not job.request.force:
        refuse_errors(result.findings, "HOURLY_INCOMPLETE", "Nothing was exported. Force it to leave those series out.")
    for finding in result.findings:
        finding.fix = option_hints.restated(finding.fix, FORMAT.options)
    job.findings += result.findings
    rows = _rows(job.snapshot.site.site_id, result)
    if job.extension != "xlsx":
        return File(job.file_name, spreadsheets.write_csv(chain([_HEADER], rows)), "text/csv")
    if sum(len(series.lb_per_hr) for series in result.series) > _MAX_WORKBOOK_ROWS:
        message = f"That is over {_MAX_WORKBOOK_ROWS:,} rows. Export a CSV file, or choose fewer series or days."
        raise LimitExceededError("TOO_MANY_HOURS", message)
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    spreadsheets.add_sheet(book, "hourly", _HEADER, rows)
    return File(job.file_name, spreadsheets.workbook_bytes(book), spreadsheets.XLSX_TYPE)


FORMAT = Format(
    name="hourly",
    description="Hourly emissions, from annual tons and the schedule, as CSV or XLSX.",
    write=write,
    extensions=("csv", "xlsx"),
    options={
        "source": "Only this source.",
        "point": "Only this point.",
        "pollutant": "Only this pollutant or category.",
        "start": "The first day or hour, as YYYY-MM-DD or YYYY-MM-DDTHH.",
        "end": "The last day or hour.",
        "day_start_hour": "When a working day of under 24 hours begins, from 0 to 23. By default 8.",
        "follow_seasons": "yes gives each season its percent of the annual tons. By default no.",
    },
)
