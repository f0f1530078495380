"""Checks on the sheets of Pennsylvania's midstream workbook."""

from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core.findings import info, warning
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


@check("PA_COUNTED_TWICE")
def midstream_emissions(evaluation: Evaluation) -> Iterator[Finding]:
    """A source has a second figure for a pollutant that its midstream row gives."""
    snapshot = evaluation.snapshot
    if snapshot.is_submittal or not (outcomes := derived_records.outcomes(snapshot)):
        return
    wanted = derived_records.records_of(snapshot, outcomes)
    stored = {_EMISSIONS.id_of(emission): emission for emission in evaluation.emissions}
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
