"""Posts a unit's annual NOx to an inventory."""

from collections.abc import Iterator

from airledger_api.calculation.v1 import turbine_service_pb2 as api
from airledger_api.calculation.v1.turbine_pb2 import AnnualNox, LeftOutUnit, TurbineResult
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory
from airledger_api.inventory.v1.emission_pb2 import DETERMINATION_METHOD_CEMS, DETERMINATION_METHOD_ESTIMATE, Emission
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation import emission_lookup, write_back
from airledger_calculation.turbines import mass, saved
from airledger_core import names
from airledger_core.errors import InvalidInputError, RefusedError
from airledger_core.findings import quoted, warning
from airledger_core.records import writes
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant
from airledger_core.rpc.calls import Connection
from airledger_core.turbines import hours, left_out


def _unit(connection: Connection, request: api.PostTurbineNoxRequest) -> tuple[TurbineResult, list[Finding]]:
    """Returns the unit to post, and the findings that question its tons."""
    _, given = saved.load(connection, api.AnalysisRevision(name=request.analysis))
    given.settings.first_date = given.settings.last_date = ""
    answer = saved.run(given, include_hours=False)
    units = [*answer["results"].units, *answer["results"].left_out]
    chosen = [unit for unit in units if not request.unit or hours.is_named(request.unit, unit.oris, unit.unit)]
    if len(chosen) != 1:
        choices = ", ".join(hours.label(unit.oris, unit.unit) for unit in units)
        raise InvalidInputError("UNIT_NEEDED", f"Say which unit to post. The analysis has: {choices}.", field="unit")
    unit = chosen[0]
    if isinstance(unit, LeftOutUnit):
        left_out.refuse([unit])
    opening = f"Unit {hours.label(unit.oris, unit.unit)}: "
    return unit, [
        found for found in answer["findings"] if found.code in mass.DOUBTS and found.message.startswith(opening)
    ]


def _annual(unit: TurbineResult, year: int, allow_missing_hours: bool) -> AnnualNox:
    annual = next((annual for annual in unit.years if annual.year == year), None)
    if annual is None:
        raise RefusedError("YEAR_NOT_IN_DATA", f"Unit {unit.unit} has no hours in {year}.")
    if not annual.HasField("nox_tons"):
        message = f"Unit {unit.unit} has operating hours in {year} with no NOx rate, heat input or operating time."
        raise RefusedError("MASS_UNKNOWN", f"{message} Fill them with substitute data, and save the analysis again.")
    if annual.missing_hours and not allow_missing_hours:
        message = f"Unit {unit.unit} has no row for {annual.missing_hours:,} hours of {year}, or only a blank one."
        raise RefusedError("YEAR_INCOMPLETE", f"{message} Add them, or allow missing hours if it was idle then.")
    return annual


def _set_method(emission: Emission, annual: AnnualNox, findings: list[Finding]) -> None:
    """The method is that of most operating hours."""
    is_estimate = 2 * annual.estimated_hours > annual.operating_hours
    emission.method = DETERMINATION_METHOD_ESTIMATE if is_estimate else DETERMINATION_METHOD_CEMS
    if annual.estimated_hours:
        message = (
            f"{annual.estimated_hours:,} of the year's {annual.operating_hours:,} operating hours are Appendix E or "
            f"low mass emitter estimates. The method is set to {'estimate' if is_estimate else 'CEMS'}."
        )
        findings.append(warning("NOT_MONITORED", message, "Change it if the agency expects another."))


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
    unit, doubts = _unit(connection, request)
    request.reason = request.reason or f"Unit {unit.unit} in the {names.describe(request.analysis)}"

    def plan(snapshot: Snapshot) -> tuple[api.PostTurbineNoxResponse, list[inventory.Write]]:
        annual = _annual(unit, snapshot.inventory.year, request.allow_missing_hours)
        tons = annual.nox_tons
        emission = _emission(snapshot, request, request.source_id or unit.unit)
        findings = [*doubts, *_cautions(snapshot, emission, tons)]
        emission.reported_tons = tons
        _set_method(emission, annual, findings)
        emission.manual_entry = True
        emission.ClearField("reported_precision_tons")
        emission.ClearField("agency_method_code")
        response = api.PostTurbineNoxResponse(emission=snapshot.name_of(emission), nox_tons=tons, findings=findings)
        return response, [inventory.Write(records=writes.records_of([emission]))]

    response, written = write_back.commit(connection, request, "post turbine NOx", plan)
    response.change.CopyFrom(written.change)
    response.findings.extend(written.findings)
    return response
