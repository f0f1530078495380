"""Checks on the sheets of Pennsylvania's midstream workbook."""

from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core.findings import error, info, warning
from airledger_core.records import schema
from airledger_states.pennsylvania import dep_rules, derived_records, engine_activity, layout

_EMISSIONS = schema.KINDS["emissions"]


@check(*dep_rules.CODES, "PA_NO_SHEETS", state="PA")
def midstream_guide(evaluation: Evaluation) -> Iterator[Finding]:
    """A cell of the midstream workbook breaks a rule of DEP's guide: a range, a length, a whole number, the period,
    a control's type and hours, a comment for Other, a source that exists, or all or none of a fugitive override."""
    snapshot = evaluation.snapshot
    if snapshot.records.midstream_summaries or layout.has_rows(snapshot.records):
        yield from dep_rules.of_inventory(snapshot)
    else:
        message = "The inventory has no midstream sheets, which are all that Pennsylvania's checks cover."
        yield info("PA_NO_SHEETS", message, resource=snapshot.name)


@check(
    "PA_NO_ESTIMATE",
    "PA_NO_ANALYSIS",
    "PA_NO_LEAK_FACTOR",
    "PA_NO_EFFICIENCY",
    "PA_DEFAULT_GAS",
    "PA_EPA_LEAK_FACTOR",
    "PA_PIGGING_DIFFERS",
    "PA_FUEL_UNIT",
    "PA_ENGINE_STROKES",
    engine_activity.CODE,
    "PA_LIBRARY_FACTORS",
    "PA_HEATER_HOURS",
    "PA_FUEL_SULFUR",
    "PA_IMPLAUSIBLE",
    "PA_OWN_FIGURE",
)
def midstream_estimates(evaluation: Evaluation) -> Iterator[Finding]:
    """A row of a midstream sheet lacks what its estimate needs, rests on an assumption, or has a computed pigging
    cell that is over 1% from the calculation."""
    return derived_records.findings_of(evaluation.snapshot)


@check("PA_OUT_OF_STEP", "PA_COUNTED_TWICE")
def midstream_emissions(evaluation: Evaluation) -> Iterator[Finding]:
    """The emissions of a midstream row are not those that follow from it, or its source has a second figure for the
    same pollutant."""
    snapshot = evaluation.snapshot
    if snapshot.is_submittal or not (outcomes := derived_records.outcomes(snapshot)):
        return
    wanted, stored = (
        derived_records.records_of(snapshot, outcomes),
        {_EMISSIONS.id_of(e): e for e in evaluation.emissions},
    )
    stale = {(e.source_id, e.process_id) for e in wanted.emissions if stored.get(_EMISSIONS.id_of(e)) != e}
    stale |= {key for p in wanted.processes if snapshot.processes.get(key := (p.source_id, p.process_id)) != p}
    engines = engine_activity.Engines(snapshot)
    for emission in (e for e in evaluation.emissions if engines.in_step(e) != e):
        stale |= {(row.source_id, layout.ENGINES.process_id(row)) for row in engines.rows_for(emission)}
    for outcome in (outcome for outcome in outcomes if (outcome.row.source_id, outcome.process_id) in stale):
        message = "The totals do not hold what follows from this row."
        fix = "Run `airledger midstream factors`. For records in memory, add those that CalculateMidstream returns."
        yield error("PA_OUT_OF_STEP", message, fix, resource=snapshot.name_of(outcome.row))
    inside = set(map(_EMISSIONS.id_of, wanted.emissions))
    derived = {(e.source_id, e.pollutant_id) for e in wanted.emissions if derived_records.is_derived(e)}
    with_species = {
        emission.source_id
        for row, emission in enumerate(evaluation.emissions)
        if derived_records.is_default(emission)
        and emission.pollutant_id != "VOC"
        and "VOC" in evaluation.counted_in[row]
    }
    derived |= {(source_id, "VOC") for source_id in with_species}
    for record_id, emission in stored.items():
        if record_id not in inside and (emission.source_id, emission.pollutant_id) in derived:
            message = "A midstream row gives this source's pollutant too, or its species, and the totals add both."
            fix = "If they are one emission, report these tons on the row's own emission, and delete this one."
            yield warning("PA_COUNTED_TWICE", message, fix, resource=snapshot.name_of(emission))
