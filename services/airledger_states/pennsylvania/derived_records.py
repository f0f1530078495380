"""The processes and emissions that follow from the sheets' rows.

Each row has one process. An emission in it is *derived* (its factor is a weight fraction, kept in step with the row),
a *default* (a library factor, or a blank that keeps the total unknown), or the user's own. A default gives way to the
user's own figure for the same source and pollutant.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from airledger_api.inventory.v1 import emission_pb2
from airledger_api.inventory.v1.emission_pb2 import Emission, EmissionFactor
from airledger_api.inventory.v1.process_pb2 import ActivityData, Process
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.findings import error, info, warning
from airledger_core.records import factors, models, schema, yearly
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import plain
from airledger_states.pennsylvania import combustion, dep_rules, engine_activity, layout, venting
from airledger_states.pennsylvania.engine_activity import Engines
from airledger_states.pennsylvania.outcome import Outcome

MARK = layout.MARK
DERIVED, OVERRIDDEN, DEFAULT = "derived", "overridden", "default"
_CITED = "midstream_factor"
"""The attribute that says which factor a default was given, and for what kind of row."""
_MODEL_TABLES = {layout.VESSELS: "tank", layout.DEHYDRATORS: "dehydrator", layout.PNEUMATICS: "pneumatic"}
"""The source model that can work out each sheet's rows."""
_MEASURING_MODELS = ("stack_test", "fuel_sulfur")
"""Their results stand for a row of any sheet. Any other model gives further emissions, such as an engine's leaks."""
Library = Callable[[Outcome], Mapping[str, EmissionFactor]]
"""Returns the factors for a row, by pollutant."""
R = TypeVar("R", Emission, Process)


def _work_out(outcome: Outcome, analyses: venting.Analyses, period_hours: float) -> None:
    sheet, row = outcome.sheet, outcome.row
    if sheet is layout.FUGITIVES:
        venting.fugitives(outcome, analyses)
    elif sheet is layout.PIGGING:
        venting.pigging(outcome, analyses)
    elif sheet is layout.BLOWDOWNS:
        venting.blowdowns(outcome, analyses)
    elif sheet is layout.ENGINES:
        combustion.engines(outcome)
    elif sheet is layout.HEATERS:
        combustion.heaters(outcome, period_hours)
    else:
        outcome.needs = ("VOC",)
        label, name, unit = (
            ("Gas processed", "gas_mcf", "Mcf") if sheet is layout.DEHYDRATORS else ("Hours", "hours", "hr")
        )
        if outcome.given(name):
            outcome.settle(outcome.step(label, getattr(row, name), unit, note="As on the sheet."), unit)


def outcomes(snapshot: Snapshot) -> list[Outcome]:
    """Works out every row. Each finding has the row's name, and its cell in an exported workbook."""
    if not layout.has_rows(snapshot.records):
        return []
    analyses = venting.analyses_of(snapshot.records.stream_analyses, snapshot.catalog)
    period_hours, results = dep_rules.Setting.of(snapshot).days * 24, []
    for sheet in layout.SHEETS:
        for index, row in enumerate(sheet.rows(snapshot.records)):
            results.append(outcome := Outcome(sheet, row))
            _work_out(outcome, analyses, period_hours)
            for finding in outcome.findings:
                locate(finding, snapshot, outcome, index)
    return results


def locate(finding: Finding, snapshot: Snapshot, outcome: Outcome, index: int) -> Finding:
    finding.resource = snapshot.name_of(outcome.row)
    finding.location.CopyFrom(dep_rules.cell_of(outcome.sheet.title, outcome.sheet.fields, index, finding.field))
    return finding


def _copy(stored: R | None, new: R) -> R:
    if stored is not None:
        new.CopyFrom(stored)
    return new


def _process(outcome: Outcome, stored: Process | None) -> Process:
    process = _copy(stored, Process(source_id=outcome.row.source_id, process_id=outcome.process_id))
    process.attributes[MARK] = outcome.sheet.title
    process.scc, process.material = outcome.scc or process.scc, outcome.material or process.material
    activity = ActivityData()
    activity.CopyFrom(process.activity)
    activity.ClearField("throughput")
    activity.throughput_unit = outcome.unit
    if outcome.throughput is not None:
        activity.throughput = outcome.throughput
    if outcome.sheet is layout.ENGINES and outcome.given("sulfur_pct"):
        activity.sulfur_pct = outcome.row.sulfur_pct
    heat = combustion.HEAT_CONTENTS.get(outcome.material)
    if heat and (not activity.HasField("heat_content") or (stored and stored.material != outcome.material)):
        activity.heat_content, activity.heat_content_unit = heat
    process.ClearField("activity")
    if activity.ByteSize():
        process.activity.CopyFrom(activity)
    return process


def _blank(outcome: Outcome, pollutant_id: str) -> Emission:
    return Emission(source_id=outcome.row.source_id, process_id=outcome.process_id, pollutant_id=pollutant_id)


def _control(emission: Emission, row: Any) -> None:
    """The control treats the gas vented in its hours."""
    emission.ClearField("capture_pct")
    emission.ClearField("control_pcts")
    if row.controlled and row.HasField("control_pct") and (hours := dep_rules.operating_hours(layout.BLOWDOWNS, row)):
        emission.capture_pct = min(100, 100 * (row.controlled_hours / hours))
        emission.control_pcts.append(row.control_pct)


def _derived(outcome: Outcome, pollutant_id: str, stored: Emission | None) -> Emission:
    emission, fraction = _copy(stored, _blank(outcome, pollutant_id)), outcome.fractions[pollutant_id]
    own_tons = outcome.row.reported_tons.get(pollutant_id) if outcome.sheet is layout.FUGITIVES else None
    if own_tons is not None or emission.attributes.get(MARK) == OVERRIDDEN:
        for name in ("reported_tons", "reported_precision_tons", "manual_entry"):
            emission.ClearField(name)
    if own_tons is not None:
        emission.reported_tons, emission.manual_entry = own_tons, True
    emission.attributes[MARK] = DERIVED if own_tons is None else OVERRIDDEN
    emission.method = emission.method or emission_pb2.DETERMINATION_METHOD_CALCULATION
    emission.ClearField("factor")
    if fraction is not None:
        last = outcome.trace.steps[-1] if outcome.trace.steps and outcome.throughput is not None else None
        origin = f" {last.label}: {last.expression or 'as given'}." if last else ""
        emission.factor.CopyFrom(EmissionFactor(value=fraction, unit="lb/lb", citation=outcome.citation + origin))
    if outcome.sheet is layout.BLOWDOWNS:
        _control(emission, outcome.row)
    return emission


def _spelled(factor: EmissionFactor) -> str:
    given = factors.given(factor)
    if given is None:
        return ""
    return f"{given if isinstance(given, str) else plain(given)} {factor.unit}"


def _basis(outcome: Outcome) -> str:
    return f"{outcome.scc} {outcome.load_band}".strip()


def is_default(emission: Emission) -> bool:
    """Says whether an emission is a default that the user has given no figure of their own."""
    has_tons = emission.HasField("reported_tons") or emission.HasField("uncontrolled_tons")
    is_as_cited = _spelled(emission.factor) in ("", emission.attributes.get(_CITED, "").partition(" for ")[0])
    return emission.attributes.get(MARK) == DEFAULT and is_as_cited and not has_tons


def _defaults(outcome: Outcome, stored: Mapping[str, Emission], library: Library | None) -> Iterator[Emission]:
    """Yields a row's defaults. A factor cited for another kind of row is cleared, which leaves its tons unknown."""
    before = {key: emission for key, emission in stored.items() if is_default(emission)}
    factors = {
        key: emission.factor
        for key, emission in before.items()
        if _spelled(emission.factor) and emission.attributes[_CITED].partition(" for ")[2] == _basis(outcome)
    }
    factors = {**(library(outcome) if library else {}), **factors}
    for pollutant_id in sorted({*outcome.needs, *(factors or before)}):
        emission = _copy(before.get(pollutant_id), _blank(outcome, pollutant_id))
        emission.attributes[MARK] = DEFAULT
        if factor := factors.get(pollutant_id):
            emission.factor.CopyFrom(factor)
            emission.attributes[_CITED] = f"{_spelled(factor)} for {_basis(outcome)}"
            emission.method = emission.method or emission_pb2.DETERMINATION_METHOD_AP42
        elif emission.attributes.pop(_CITED, None):
            emission.ClearField("factor")
        yield emission


def is_derived(emission: Emission) -> bool:
    return emission.attributes.get(MARK) in (DERIVED, OVERRIDDEN)


def mark_as_carried_over(record: Any) -> None:
    """Marks any record's yearly figures. What follows from a sheet's row needs no mark, as the row has one."""
    yearly.mark(record)
    attributes = getattr(record, "attributes", {})
    if engine_activity.MARK in attributes or (isinstance(record, Process) and MARK in attributes):
        yearly.unmark(record, ["activity.throughput"])
    if isinstance(record, Emission) and attributes.get(MARK) == OVERRIDDEN:
        yearly.unmark(record, ["reported_tons"])


def is_own(emission: Emission) -> bool:
    return not (is_derived(emission) or is_default(emission))


def _emissions(
    outcome: Outcome, stored: list[Emission], elsewhere: set[str], library: Library | None
) -> Iterator[Emission]:
    """`stored` are those of the row's process. `elsewhere` are the source's pollutants outside any row's process."""
    simple = {e.pollutant_id: e for e in stored if not (e.point_id or e.size)}
    for pollutant_id in outcome.fractions:
        yield _derived(outcome, pollutant_id, simple.get(pollutant_id))
    own = [
        e for e in stored if is_own(e) and not (e.pollutant_id in outcome.fractions and e is simple.get(e.pollutant_id))
    ]
    yield from own
    given = elsewhere | {emission.pollutant_id for emission in own}
    given |= {key.removesuffix("-FIL") for key in given}
    if outcome.needs:
        yield from (emission for emission in _defaults(outcome, simple, library) if emission.pollutant_id not in given)


def _outside(snapshot: Snapshot, results: list[Outcome]) -> Iterator[Emission]:
    """Yields the emissions that are outside any row's process, present or past."""
    keys = {(outcome.row.source_id, outcome.process_id) for outcome in results}
    for emission in (e for e in snapshot.records.emissions if (e.source_id, e.process_id) not in keys):
        process = snapshot.process_of(emission)
        if process is None or MARK not in process.attributes:
            yield emission


def _models_of(sheet: layout.Sheet) -> tuple[str, ...]:
    """Returns the source models whose results stand for a sheet's rows."""
    own = _MODEL_TABLES.get(sheet)
    return (own, *_MEASURING_MODELS) if own else _MEASURING_MODELS


def is_apart_from(table: str, emission: Emission, snapshot: Snapshot) -> bool:
    """Says whether an emission of a row cannot be one that a source model gives again. A default gives way itself."""
    for sheet in layout.SHEETS:
        rows = (row for row in getattr(snapshot.records, sheet.collection) if row.source_id == emission.source_id)
        if emission.process_id in map(sheet.process_id, rows):
            return is_default(emission) or table not in _models_of(sheet)
    return False


class _Elsewhere:
    """The pollutants that each source has outside any row's process."""

    def __init__(self, snapshot: Snapshot, results: list[Outcome]) -> None:
        tables = models.tables_by_process(snapshot.records)
        self._found: dict[tuple[str, str], set[str]] = {}
        for emission in _outside(snapshot, results):
            table = tables.get((emission.source_id, emission.process_id), "")
            self._found.setdefault((emission.source_id, table), set()).add(emission.pollutant_id)

    def standing_for(self, outcome: Outcome) -> set[str]:
        """Returns those that take the place of a row's defaults: the user's own, and those of a model of the row."""
        tables = ("", *_models_of(outcome.sheet))
        return {key for table in tables for key in self._found.get((outcome.row.source_id, table), ())}


def records_of(snapshot: Snapshot, results: list[Outcome], library: Library | None = None) -> Records:
    """Returns the rows' processes and all emissions in them, keeping whatever the user added to the stored ones.

    An emission outside them is among these only where the activity that it takes from engine rows has to change.
    """
    engines = Engines(snapshot)
    inside: dict[tuple[str, str], list[Emission]] = {}
    for emission in snapshot.records.emissions:
        inside.setdefault((emission.source_id, emission.process_id), []).append(emission)
    records = Records()
    elsewhere = _Elsewhere(snapshot, results)
    for outcome in results:
        key = (outcome.row.source_id, outcome.process_id)
        records.processes.append(_process(outcome, snapshot.processes.get(key)))
        emissions = _emissions(outcome, inside.get(key, []), elsewhere.standing_for(outcome), library)
        records.emissions.extend(map(engines.in_step, emissions))
    for emission in _outside(snapshot, results):
        if (wanted := engines.in_step(emission)) != emission:
            records.emissions.append(wanted)
    return records


def is_marked(record: Emission | Process) -> bool:
    """Says whether a record takes anything from a row."""
    return MARK in record.attributes or engine_activity.MARK in record.attributes


def unused(snapshot: Snapshot, wanted: Records) -> Records:
    """Returns the stored processes and emissions that no row gives any longer. `wanted` is from `records_of`."""
    kept = {(process.source_id, process.process_id) for process in wanted.processes}
    gone = {
        key: process for key, process in snapshot.processes.items() if MARK in process.attributes and key not in kept
    }
    id_of = schema.KINDS["emissions"].id_of
    present = set(map(id_of, wanted.emissions))
    records = Records(processes=gone.values())
    for emission in snapshot.records.emissions if kept or gone else ():
        key = (emission.source_id, emission.process_id)
        if key in gone or (key in kept and id_of(emission) not in present):
            records.emissions.append(emission)
    return records


def _of_defaults(outcome: Outcome, defaults: list[Emission]) -> Iterator[Finding]:
    row, cited = outcome.row, [emission for emission in defaults if _spelled(emission.factor)]
    if missing := sorted(e.pollutant_id for e in defaults if not (_spelled(e.factor) or models.is_modelled(e))):
        message = f"There is no factor or reported value for {', '.join(missing)}, so the total is unknown."
        fix = "Enter one for this source, as an emission or as a row of a lines table."
        if table := _MODEL_TABLES.get(outcome.sheet):
            fix = f"Import a `{table}` table with a row for this source and what the sheet lacks, or enter your own."
        if outcome.scc and not cited:
            fix = "Run `airledger midstream factors`. Where the library has none, enter your own for this source."
        yield error("PA_NO_ESTIMATE", message, fix, field="source_id")
    is_fixed = any(emission.pollutant_id == "SO2" and not factors.formula_of(emission.factor) for emission in cited)
    if is_fixed and outcome.sheet is layout.ENGINES and row.sulfur_pct:
        message = f"The library's SO2 factor is fixed, and leaves the fuel's {plain(row.sulfur_pct)}% sulfur out."
        yield warning("PA_FUEL_SULFUR", message, "Give SO2 a factor for this fuel.", field="sulfur_pct")
    if cited:
        load = f" at {outcome.load_band.replace('-', ' ')}" if outcome.load_band else ""
        message = f"Uses the library's uncontrolled AP-42 factors for SCC {outcome.scc}{load}."
        has_better = outcome.sheet is layout.ENGINES and (
            row.control_description.lower() not in ("", "none", "n/a", "na") or "42" not in row.factor_basis
        )
        if has_better and any(e.pollutant_id in ("NOX", "CO", "VOC") and not e.control_pcts for e in cited):
            fix = "The row names a control or another basis. Give its emissions their own factors or efficiencies."
            yield warning("PA_LIBRARY_FACTORS", message, fix, field="factor_basis")
        else:
            yield info("PA_LIBRARY_FACTORS", message)


def _of_engine_factors(snapshot: Snapshot) -> dict[tuple[str, str], list[Finding]]:
    """Returns, by a row's source and process, what keeps factors by work or by the hour from following the row."""
    found: dict[tuple[str, str], list[Finding]] = {}
    if snapshot.is_submittal or not snapshot.records.engine_rows:
        return found
    engines = Engines(snapshot)
    for emission in map(engines.in_step, snapshot.records.emissions):
        for row, finding in engines.findings(emission):
            found.setdefault((row.source_id, layout.ENGINES.process_id(row)), []).append(finding)
    return found


def findings_of(snapshot: Snapshot, library: Library | None = None) -> Iterator[Finding]:
    """Yields what the rows' calculations assume, and each row that still lacks a figure."""
    results, index = outcomes(snapshot), Counter[str]()
    if not results:
        return
    defaults: dict[tuple[str, str], list[Emission]] = {}
    for emission in filter(is_default, records_of(snapshot, results, library).emissions):
        defaults.setdefault((emission.source_id, emission.process_id), []).append(emission)
    elsewhere = _Elsewhere(snapshot, results)
    needing = Counter((outcome.row.source_id, key) for outcome in results for key in outcome.needs)
    of_engines = _of_engine_factors(snapshot)
    for outcome in results:
        yield from outcome.findings
        source_id = outcome.row.source_id
        found = list(_of_defaults(outcome, defaults.get((source_id, outcome.process_id), [])))
        found += of_engines.get((source_id, outcome.process_id), [])
        if shared := [k for k in outcome.needs if k in elsewhere.standing_for(outcome) and needing[source_id, k] > 1]:
            message = f"The source's own figure for {', '.join(shared)} was taken to cover all of its rows."
            fix = "If it is for one row, give it in that row's process."
            found.append(warning("PA_OWN_FIGURE", message, fix, field="source_id"))
        for finding in found:
            yield locate(finding, snapshot, outcome, index[outcome.sheet.title])
        index[outcome.sheet.title] += 1
