"""Posts a unit's annual NOx to an inventory."""

from collections.abc import Iterator

from airledger_api.calculation.v1 import turbine_service_pb2 as api
from airledger_api.calculation.v1.turbine_pb2 import TurbineResult
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory
from airledger_api.inventory.v1.emission_pb2 import DETERMINATION_METHOD_CEMS, Emission
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation import emission_lookup, write_back
from airledger_calculation.turbines import saved
from airledger_core import names
from airledger_core.errors import InvalidInputError, RefusedError
from airledger_core.findings import quoted, warning
from airledger_core.records import writes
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
    found = emission_lookup.matching(snapshot, source_id, request.process_id, request.point_id, "NOX")
    if len(found) > 1:
        message = f"Source {quoted(source_id)} has {len(found)} NOx emissions. Say which, by its process and point."
        raise InvalidInputError("EMISSION_AMBIGUOUS", message, field="process_id")
    if found:
        return found[0]
    return Emission(source_id=source_id, process_id=request.process_id, point_id=request.point_id, pollutant_id="NOX")


def _cautions(snapshot: Snapshot, emission: Emission, tons: float) -> Iterator[Finding]:
    name = snapshot.name_of(emission)
    if emission.HasField("reported_tons") and emission.reported_tons != tons:
        message = f"The monitored tons replace the {significant(emission.reported_tons)} tons reported before."
        yield warning("REPORTED_REPLACED", message, resource=name)
    if any(other != emission for other in emission_lookup.matching(snapshot, emission.source_id, "", "", "NOX")):
        message = "The source has other NOx emissions, and the monitored tons are those of the whole unit."
        yield warning("OTHER_NOX_EMISSIONS", message, "Check that nothing counts twice.", resource=name)


def post(connection: Connection, request: api.PostTurbineNoxRequest) -> api.PostTurbineNoxResponse:
    unit = _unit(connection, request)
    request.reason = request.reason or f"Unit {unit.unit} in the {names.describe(request.analysis)}"

    def plan(snapshot: Snapshot) -> tuple[api.PostTurbineNoxResponse, list[inventory.Write]]:
        tons = _tons(unit, snapshot.inventory.year, request.allow_missing_hours)
        emission = _emission(snapshot, request, request.source_id or unit.unit)
        findings = list(_cautions(snapshot, emission, tons))
        emission.reported_tons = tons
        emission.method = DETERMINATION_METHOD_CEMS
        emission.manual_entry = True
        emission.ClearField("reported_precision_tons")
        emission.ClearField("agency_method_code")
        response = api.PostTurbineNoxResponse(emission=snapshot.name_of(emission), nox_tons=tons, findings=findings)
        return response, [inventory.Write(records=writes.records_of([emission]))]

    response, written = write_back.commit(connection, request, "post turbine NOx", plan)
    response.change.CopyFrom(written.change)
    response.findings.extend(written.findings)
    return response
