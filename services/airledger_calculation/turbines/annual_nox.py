"""Posts a unit's annual NOx to an inventory."""

from airledger_api.calculation.v1 import turbine_service_pb2 as api
from airledger_api.calculation.v1.turbine_pb2 import TurbineResult
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory
from airledger_api.inventory.v1.emission_pb2 import DETERMINATION_METHOD_CEMS, Emission
from airledger_calculation.turbines import saved
from airledger_core import names
from airledger_core.errors import InvalidInputError, RefusedError
from airledger_core.findings import quoted, warning
from airledger_core.records import schema, writes
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant
from airledger_core.rpc.calls import Connection
from airledger_core.turbines import hours


def _unit(connection: Connection, request: api.PostTurbineNoxRequest) -> TurbineResult:
    _, given = saved.load(connection, api.AnalysisRevision(name=request.analysis))
    given.settings.first_date = given.settings.last_date = ""
    units: list[TurbineResult] = list(saved.run(given, include_hours=False)["results"].units)
    chosen = [unit for unit in units if not request.unit or hours.is_named(request.unit, unit.oris, unit.unit)]
    if len(chosen) != 1:
        choices = ", ".join(hours.label(unit.oris, unit.unit) for unit in units)
        raise InvalidInputError("UNIT_NEEDED", f"Say which unit to post. The analysis has: {choices}.", field="unit")
    return chosen[0]


def _tons(unit: TurbineResult, year: int, allow_missing_hours: bool) -> float:
    annual = next((annual for annual in unit.years if annual.year == year), None)
    if annual is None:
        raise RefusedError("YEAR_NOT_IN_DATA", f"Unit {unit.unit} has no hours in {year}.")
    if not annual.HasField("nox_tons"):
        message = f"Unit {unit.unit} has operating hours in {year} with no NOx rate, heat input or operating time."
        raise RefusedError("MASS_UNKNOWN", f"{message} Fill them with substitute data, and save the analysis again.")
    if annual.missing_hours and not allow_missing_hours:
        message = f"Unit {unit.unit} has no row for {annual.missing_hours:,} hours of {year}."
        raise RefusedError("YEAR_INCOMPLETE", f"{message} Add them, or allow missing hours if it was idle then.")
    return annual.nox_tons


def _emission(snapshot: Snapshot, request: api.PostTurbineNoxRequest, source_id: str) -> Emission:
    """Returns the source's NOx emission if it has one, so that its tons are not counted twice."""
    key = {
        "source_id": source_id,
        "process_id": request.process_id,
        "point_id": request.point_id,
        "pollutant_id": "NOX",
    }
    found = [e for e in snapshot.records.emissions if all(getattr(e, f) == v for f, v in key.items() if v)]
    if len(found) > 1:
        message = f"Source {quoted(source_id)} has {len(found)} NOx emissions. Say which, by its process and point."
        raise InvalidInputError("EMISSION_AMBIGUOUS", message, field="process_id")
    return found[0] if found else Emission(**key)  # type: ignore[arg-type]


def post(connection: Connection, request: api.PostTurbineNoxRequest) -> api.PostTurbineNoxResponse:
    unit, snapshot = _unit(connection, request), Snapshot.read(connection, request.inventory)
    tons = _tons(unit, snapshot.inventory.year, request.allow_missing_hours)
    emission, findings = _emission(snapshot, request, request.source_id or unit.unit), []
    name = schema.kind_of(emission).name_of(snapshot.name, emission)
    if emission.HasField("reported_tons") and emission.reported_tons != tons:
        message = f"The monitored tons replace the {significant(emission.reported_tons)} tons reported before."
        findings.append(warning("REPORTED_REPLACED", message, resource=name))
    if sum(
        e.source_id == emission.source_id and e.pollutant_id == "NOX" and e != emission
        for e in snapshot.records.emissions
    ):
        message = "The source has other NOx emissions, and the monitored tons are those of the whole unit."
        findings.append(warning("OTHER_NOX_EMISSIONS", message, "Check that nothing counts twice.", resource=name))
    emission.reported_tons, emission.method, emission.manual_entry = tons, DETERMINATION_METHOD_CEMS, True
    emission.ClearField("reported_precision_tons")
    emission.ClearField("agency_method_code")
    change = inventory.Write(
        parent=snapshot.name, records=writes.records_of([emission]), expected_revision=snapshot.inventory.revision
    )
    request.reason = request.reason or f"Unit {unit.unit} in the {names.describe(request.analysis)}"
    written = saved.write(connection, request, "post turbine NOx", [change])
    return api.PostTurbineNoxResponse(
        emission=name, nox_tons=tons, change=written.change, findings=[*findings, *written.findings]
    )
