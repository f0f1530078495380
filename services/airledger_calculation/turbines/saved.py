"""Saves analyses with their hours and settings, and loads them again."""

import hashlib
import zlib
from collections.abc import Sequence
from typing import Any

from google.protobuf.message import DecodeError

from airledger_api.calculation.v1 import turbine_service_pb2 as api
from airledger_api.calculation.v1.turbine_pb2 import TurbineResult, TurbineResults
from airledger_api.calculation.v1.turbine_settings_pb2 import TurbineSettings
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory
from airledger_api.inventory.v1 import record_service_pb2 as records
from airledger_api.inventory.v1.site_pb2 import Site
from airledger_api.inventory.v1.turbine_analysis_pb2 import TurbineAnalysis, TurbineDataPiece
from airledger_calculation import write_back
from airledger_calculation.turbines import analysis
from airledger_core import names
from airledger_core.errors import AlreadyExistsError, InvalidInputError, LimitExceededError, NotFoundError, RefusedError
from airledger_core.findings import quoted, warning
from airledger_core.records import schema, writes
from airledger_core.rpc.calls import Connection
from airledger_core.turbines import fleet, hours
from airledger_core.turbines.settings import override

MAX_SAVED_BYTES = 512 << 20
_PIECE_BYTES = 512 << 10


def _pieces(connection: Connection, site: str, analysis_id: str) -> list[TurbineDataPiece]:
    escaped = analysis_id.replace("\\", "\\\\").replace('"', '\\"')
    request = records.ListTurbineDataPiecesRequest(parent=site, filter=f'analysis_id = "{escaped}"')
    found: list[TurbineDataPiece] = []
    while True:
        page = connection.call(request, records.ListTurbineDataPiecesResponse)
        found += page.turbine_data_pieces
        if not page.next_page_token:
            return sorted(found, key=lambda piece: piece.piece_id)
        request.page_token = page.next_page_token


def _record(connection: Connection, name: str) -> TurbineAnalysis:
    return connection.call(records.GetTurbineAnalysisRequest(name=name), TurbineAnalysis)


def _totals(units: Sequence[TurbineResult]) -> dict[str, Any]:
    totals: dict[str, Any] = {"operating_hours": sum(unit.operating_hours for unit in units)}
    for field in ("nsps_excess_hours", "permit_excess_hours"):
        if any(unit.HasField(field) for unit in units):
            totals[field] = sum(getattr(unit, field) for unit in units)
    return totals


def _listed_totals(units: Sequence[TurbineResult], is_complete: bool) -> dict[str, Any]:
    """A list of analyses shows these with no finding beside them, so zero must not stand for a unit not tested."""
    totals = _totals(units)
    for test in ("nsps", "permit"):
        is_tested = is_complete and not any(hours.is_untested(getattr(unit, test)) for unit in units)
        if not is_tested and totals.get(f"{test}_excess_hours") == 0:
            del totals[f"{test}_excess_hours"]
    return totals


def _site_writes(
    connection: Connection,
    site_id: str,
    target: api.AnalysisTarget,
    given: api.TurbineInput,
    results: TurbineResults,
) -> tuple[str, list[inventory.Write]]:
    units = results.units
    if given.ByteSize() > MAX_SAVED_BYTES:
        message = f"A saved analysis may hold {MAX_SAVED_BYTES >> 20} MB of hours. Save fewer units or years at a time."
        raise LimitExceededError("ANALYSIS_TOO_LARGE", message)
    site, data = names.site(site_id), zlib.compress(given.SerializeToString(deterministic=True), 3)
    record = TurbineAnalysis(
        analysis_id=target.analysis_id,
        units=[unit.unit for unit in units],
        first_hour=min((unit.first_hour for unit in units if unit.first_hour), default=""),
        last_hour=max(unit.last_hour for unit in units),
        sources=sorted({source for unit in units for source in unit.sources}),
        data_sha256=hashlib.sha256(data).hexdigest(),
        **_listed_totals(units, is_complete=not results.left_out),
    )
    name, old = schema.kind_of(record).name_of(site, record), []
    try:
        if _record(connection, name).data_sha256 != record.data_sha256 and not target.replace:
            message = (
                f"Site {site_id} already has an analysis {quoted(target.analysis_id)}. Replace it, or use another name."
            )
            raise AlreadyExistsError("ALREADY_EXISTS", message, field="target.analysis_id")
        old = _pieces(connection, site, target.analysis_id)
    except NotFoundError:
        pass
    pieces = [
        TurbineDataPiece(analysis_id=target.analysis_id, piece_id=f"{n:06}", data=data[start : start + _PIECE_BYTES])
        for n, start in enumerate(range(0, len(data), _PIECE_BYTES))
    ]
    owner = writes.records_of([Site(site_id=site_id, display_name=units[0].facility, state=units[0].state)])
    return name, [
        inventory.Write(parent=site, records=owner, mode=inventory.WRITE_MODE_CREATE_MISSING),
        inventory.Write(parent=site, records=writes.records_of(old[len(pieces) :]), mode=inventory.WRITE_MODE_DELETE),
        inventory.Write(parent=site, records=writes.records_of([record, *pieces])),
    ]


def run(given: api.TurbineInput, include_hours: bool) -> dict[str, Any]:
    """Returns the `results` and `findings` of a response."""
    response = analysis.analyze(given.settings, given.hours, include_hours)
    response = fleet.whole(given.settings, response, given.left_out)
    return {"results": response.results, "findings": [*given.findings, *response.findings]}


def save(connection: Connection, request: Any, target: api.AnalysisTarget, given: api.TurbineInput) -> dict[str, Any]:
    """Analyses and saves, in one transaction. Returns the fields of a response."""
    answer = run(given, request.include_hours)
    by_site: dict[str, TurbineResults] = {}
    for unit in answer["results"].units:
        by_site.setdefault(target.site_id or unit.oris, TurbineResults()).units.append(unit)
    for unit in answer["results"].left_out:
        if (site_id := target.site_id or unit.oris) in by_site:
            by_site[site_id].left_out.append(unit)
    if not (target.analysis_id.strip() and by_site):
        raise InvalidInputError("NOTHING_TO_SAVE", "Give the analysis a name and some hours.", field="target")
    if "" in by_site:
        message = "These hours have no ORIS code to file the analysis under. Give a site."
        raise InvalidInputError("SITE_NEEDED", message, field="target.site_id")
    pieces, saved, changes = hours.by_unit(given.hours), [], []
    for site_id, results in by_site.items():
        own = _share_of(given, results, pieces, is_alone=len(by_site) == 1)
        name, site_changes = _site_writes(connection, site_id, target, own, results)
        saved.append(name)
        changes += site_changes
    change = write_back.send(connection, request, "save turbine analysis", changes).change
    change.ClearField("records")
    return answer | {"names": saved, "change": change}


def _share_of(given: api.TurbineInput, results: TurbineResults, pieces: Any, *, is_alone: bool) -> api.TurbineInput:
    """Returns what concerns one site's units, so that its readers learn nothing of the others."""
    units: list[Any] = [*results.units, *results.left_out]
    keys = {(oris, name) for unit in units for oris in ("", unit.oris) for name in ("", unit.unit)}
    files = {source for unit in results.units for source in unit.sources}
    settings = TurbineSettings()
    settings.CopyFrom(given.settings)
    settings.ClearField("same_units")  # the hours have been joined
    for field in ("unit_limits", "events"):
        kept = [i for i in getattr(given.settings, field) if (hours.oris_of(i.oris), i.unit) in keys]
        del getattr(settings, field)[:]
        getattr(settings, field).extend(kept)
    return api.TurbineInput(
        settings=settings,
        hours=[piece for unit in units for piece in pieces.get((unit.oris, unit.unit), ())],
        left_out=[unit for unit in given.left_out if unit in results.left_out],
        findings=[finding for finding in given.findings if is_alone or finding.location.file in files],
    )


def _revise(settings: TurbineSettings, revision: api.AnalysisRevision) -> None:
    new = revision.settings
    if revision.replace_limits:
        settings.ClearField("limits")
        settings.ClearField("unit_limits")
    override(settings, new.limits)
    settings.same_units.update(new.same_units)
    for field in ("unit_limits", "events"):
        if items := getattr(new, field):
            del getattr(settings, field)[:]
            getattr(settings, field).extend(items)
    settings.first_date, settings.last_date = new.first_date or settings.first_date, new.last_date or settings.last_date


def load(connection: Connection, revision: api.AnalysisRevision) -> tuple[TurbineAnalysis, api.TurbineInput]:
    record = _record(connection, revision.name)
    data = b"".join(piece.data for piece in _pieces(connection, names.ancestor(revision.name, 1), record.analysis_id))
    try:
        if hashlib.sha256(data).hexdigest() != record.data_sha256:
            raise DecodeError
        given = api.TurbineInput.FromString(zlib.decompressobj().decompress(data, MAX_SAVED_BYTES))
    except (DecodeError, zlib.error):
        message = f"The hours of {quoted(record.analysis_id)} are not as they were saved. Save it again from its files."
        raise RefusedError("ANALYSIS_DAMAGED", message) from None
    _revise(given.settings, revision)
    return record, given


def reload(connection: Connection, request: api.LoadTurbineAnalysisRequest) -> api.LoadTurbineAnalysisResponse:
    record, given = load(connection, request.analysis)
    response = api.LoadTurbineAnalysisResponse(settings=given.settings, **run(given, request.include_hours))
    is_as_saved = not (request.analysis.replace_limits or request.analysis.settings.ByteSize())
    if is_as_saved and any(getattr(record, name) != n for name, n in _totals(response.results.units).items()):
        message = "These counts of hours differ from those recorded when the analysis was saved."
        response.findings.append(warning("RESULTS_CHANGED", message, "Compare them with its history."))
    return response
