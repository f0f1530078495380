"""Exports an inventory as a `lines` table."""

from decimal import Decimal

from airledger_api.calculation.v1.totals_pb2 import EmissionResult
from airledger_api.inventory.v1 import emission_pb2
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_core import enums, spreadsheets
from airledger_core.errors import RefusedError
from airledger_core.findings import info, warning
from airledger_core.records import factors, schema
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import last_place, plain, round_half_up
from airledger_core.rpc.chunks import File
from airledger_gateway.export_job import Export
from airledger_gateway.formats.lines.layout import CONTROLS, EMISSION_FLAGS, EMISSION_NUMBERS, EMISSION_TEXTS, LAYOUT

_ALWAYS = (*(column.name for column in LAYOUT.columns[:13]), "tons", "calculated_tons")
"""The columns that are written even when they are empty."""
_STATUS = {emission_pb2.FACTOR_STATUS_CONTROLLED: "C", emission_pb2.FACTOR_STATUS_UNCONTROLLED: "U"}


def _reported(emission: Emission) -> float | Decimal | None:
    """Keeps a reported figure's trailing zeros, which say how far it was rounded."""
    if not emission.HasField("reported_tons"):
        return None
    tons, place = emission.reported_tons, emission.reported_precision_tons
    if 1e-15 < place < last_place(plain(tons)):
        padded = round_half_up(tons, -Decimal(plain(place)).adjusted())
        return padded if float(padded) == tons else tons
    return tons


def _row(snapshot: Snapshot, emission: Emission, result: EmissionResult) -> dict[str, spreadsheets.Value]:
    process, factor = snapshot.process_of(emission), emission.factor
    source, point = snapshot.sources.get(emission.source_id), snapshot.points.get(emission.point_id)
    seasons = emission.seasons if emission.HasField("seasons") or process is None else process.seasons
    scc = process.scc if process else ""
    if len(emission.control_pcts) > len(CONTROLS):
        raise RefusedError("TOO_MANY_DEVICES", f"A lines table holds {len(CONTROLS)} devices in series at most.")
    row: dict[str, spreadsheets.Value] = {
        "site": snapshot.site.site_id,
        "site_name": snapshot.site.display_name,
        "state": snapshot.site.state,
        "year": snapshot.inventory.year,
        "source": emission.source_id,
        "source_description": source.description if source else "",
        "point": emission.point_id,
        "point_description": point.description if point else "",
        "scc": scc,
        "process": "" if emission.process_id == scc else emission.process_id,
        "pollutant": emission.pollutant_id,
        "factor": factors.given(factor),
        "factor_unit": factor.unit,
        "factor_status": _STATUS.get(factor.status),
        "factor_citation": factor.citation,
        "factor_id": factor.library_id,
        "weight_pct": schema.optional(factor, "weight_pct"),
        "variables": "; ".join(f"{name}={plain(value)}" for name, value in sorted(factor.variables.items())),
        "tons": _reported(emission),
        "calculated_tons": result.calculated_tons if result.HasField("calculated_tons") else None,
        **dict(zip(CONTROLS, emission.control_pcts, strict=False)),
    }
    for message in (snapshot.activity_of(emission), seasons):
        row.update({field.name: value for field, value in message.ListFields()})
    for field, value in emission.ListFields():
        if field.enum_type is not None:
            row[field.name] = enums.labels(field.enum_type)[value]
        elif field.name in (*EMISSION_NUMBERS, *EMISSION_TEXTS, *EMISSION_FLAGS, "capture_pct"):
            row[field.name] = value
    if emission.HasField("speciation") and row["factor"] is None:  # the table has no weight percents
        row.update(uncontrolled_tons=row["calculated_tons"], ignore_path_controls=True)
    return row


def write(job: Export) -> File:
    snapshot = job.snapshot
    rows = [_row(snapshot, *pair) for pair in zip(snapshot.records.emissions, job.evaluated.emissions, strict=True)]
    used = {name for row in rows for name, value in row.items() if value not in (None, "")}
    header = [column.name for column in LAYOUT.columns if column.name in _ALWAYS or column.name in used]
    cells = [[row.get(name) for name in header] for row in rows]
    if snapshot.records.control_devices or any(path.HasField("flow_pct") for path in snapshot.records.paths):
        message = "A lines table holds emissions only: control devices and the flows of paths are left out."
        job.findings.append(info("NOT_EXPORTED", message, resource=snapshot.name))
    if any(e.HasField("speciation") or e.biogenic_pct for e in snapshot.records.emissions):
        message = "A lines table has no weight percents or biogenic shares. A species is written as its tons."
        job.findings.append(info("NOT_EXPORTED", message, resource=snapshot.name))
    pairs = zip(snapshot.records.emissions, job.evaluated.emissions, strict=True)
    if by_network := sum(
        r.overall_control_pct > 0 and not (e.control_pcts or e.HasField("speciation")) for e, r in pairs
    ):
        message = f"Emissions controlled by the devices on their paths ({by_network:,}) have no control in this file."
        fix = "Read into an inventory without those devices, they come out uncontrolled. A workbook keeps them."
        job.findings.append(warning("NETWORK_NOT_EXPORTED", message, fix, resource=snapshot.name))
    if job.extension != "xlsx":
        return spreadsheets.text_file(job.file_name, job.extension, [header, *cells])
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    spreadsheets.add_sheet(book, "lines", header, cells)
    return File(job.file_name, spreadsheets.workbook_bytes(book), spreadsheets.XLSX_TYPE)
