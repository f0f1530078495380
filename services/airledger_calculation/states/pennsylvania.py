"""Chooses the library's factors for the engines and heaters of Pennsylvania's midstream workbook."""

from collections import defaultdict

from airledger_api.calculation.v1 import midstream_service_pb2 as api
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory_api
from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_UNCONTROLLED, EmissionFactor
from airledger_api.inventory.v1.library_pb2 import LibraryFactor
from airledger_calculation import write_back
from airledger_calculation.factors import built_in
from airledger_calculation.models.live import Live
from airledger_calculation.models.midstream import with_analyses
from airledger_core.records.factors import formula_of
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection
from airledger_states.pennsylvania import combustion, derived_records
from airledger_states.pennsylvania.outcome import Outcome

_BY_OUTPUT, _BY_FUEL = "lb/hp-hr", "lb/1000 gal"
_TOTAL_PM = ("PM", "PM-FIL")
"""Left out: the library has none for engines, so a station's total would be below its PM10."""


def _fits(factor: LibraryFactor, outcome: Outcome) -> bool:
    other_loads = {combustion.FULL_LOAD, combustion.PART_LOAD} - {outcome.load_band}
    return (
        outcome.scc in factor.sccs
        and factor.status == FACTOR_STATUS_UNCONTROLLED
        and factor.unit != _BY_OUTPUT
        and factor.pollutant_id not in _TOTAL_PM
        and not any(load in factor.factor_id for load in other_loads)
    )


def _cited(factor: LibraryFactor) -> EmissionFactor:
    return EmissionFactor(
        value=factor.value if factor.HasField("value") else None,
        formula=factor.formula,
        unit=factor.unit,
        status=factor.status,
        citation=built_in.citation_of(factor),
        library_id=factor.factor_id,
    )


def library_factors(outcome: Outcome) -> dict[str, EmissionFactor]:
    """Returns the one uncontrolled factor for each pollutant at the row's SCC and load. Where several fit, none."""
    fitting = defaultdict(list)
    for factor in built_in.find(outcome.scc) if outcome.scc else ():
        if _fits(factor, outcome):
            fitting[factor.pollutant_id].append(factor)
    narrowed = {key: [f for f in found if f.unit == _BY_FUEL] or found for key, found in fitting.items()}
    chosen = {key: _cited(found[0]) for key, found in narrowed.items() if len(found) == 1}
    condensable = chosen.pop("PM-CON", None)
    for size in ("PM10", "PM25"):  # one figure for each size, which a site's own can then replace
        if (part := chosen.pop(f"{size}-FIL", None)) and size not in chosen:
            if condensable and condensable.unit == part.unit and not formula_of(part):
                part.citation = f"Filterable {part.value} plus condensable {condensable.value}. {part.citation}"
                part.value, part.library_id = part.value + condensable.value, ""
            chosen[size] = part
    return chosen


def calculate(snapshot: Snapshot) -> api.CalculateMidstreamResponse:
    snapshot = with_analyses(snapshot)
    outcomes = derived_records.outcomes(snapshot)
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
    records = derived_records.records_of(snapshot, outcomes, library_factors)
    findings = derived_records.findings_of(Live(snapshot).snapshot, library_factors)
    return api.CalculateMidstreamResponse(rows=rows, records=records, findings=findings)


def cite(connection: Connection, request: api.CiteMidstreamFactorsRequest) -> api.CiteMidstreamFactorsResponse:
    def plan(snapshot: Snapshot) -> tuple[api.CalculateMidstreamResponse, list[inventory_api.Write]]:
        result = calculate(snapshot)
        return result, [inventory_api.Write(records=result.records, mode=inventory_api.WRITE_MODE_PUT)]

    result, written = write_back.commit(connection, request, "cite midstream factors", plan)
    return api.CiteMidstreamFactorsResponse(change=written.change, findings=result.findings)
