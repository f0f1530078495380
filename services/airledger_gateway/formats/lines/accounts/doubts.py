"""Spots what a table leaves open about its control efficiencies, and its rows that give one emission twice."""

from collections import Counter

from airledger_core.findings import info, listed, warning
from airledger_gateway.formats.lines.layout import CONTROLS
from airledger_gateway.formats.lines.plans import meanings
from airledger_gateway.formats.lines.plans.sheet_columns import SheetColumn
from airledger_gateway.formats.lines.rows import body_rows
from airledger_gateway.formats.lines.rows.entries import Entries
from airledger_gateway.formats.lines.rows.figures import PlanReader

_BEFORE_CONTROL = "It was taken to be before control, and the efficiency was applied. If not, head it Controlled."


def _may_be_after_control(column: SheetColumn) -> bool:
    """An emission rate or a grain loading is often measured at the outlet."""
    is_a_loading = column.role == "factor" and column.usual_unit.lower().startswith("gr/")
    return (is_a_loading or column.role == "emission_rate") and not column.says("uncontrolled")


def of_controls(reader: PlanReader, entries: Entries, calculated: list[int]) -> None:
    """Marks the columns that are in doubt. `calculated` are the table's entries that report no tons."""
    if "control_pcts" not in entries.columns:
        return
    efficiencies = entries.columns["control_pcts"]
    statuses = entries.column("factor_status")
    controlled = [entry for entry in calculated if any(efficiencies[entry] or ()) and statuses[entry] != "controlled"]
    plan = reader.plan
    names = {entries.columns["pollutant"][entry] for entry in controlled}
    families = set(map(meanings.family_of, names))
    for column in plan.having(*CONTROLS) if len(families) > 1 else ():
        if not column.meaning.pollutants and (column.value or not plan.having("pollutant")):
            column.doubt = "It was applied to every pollutant. For only one, put that one's name in its heading."
    named = set(map(meanings.id_of, names))
    headed = {meanings.id_of(name) for column in plan.having(*CONTROLS) for name in column.meaning.pollutants}
    if named - headed and all(column.meaning.pollutants for column in plan.having(*CONTROLS)):
        within = listed(sorted(named - headed))
        plan.having(*CONTROLS)[0].doubt = f"The efficiency of its class was applied to {within}, which had none."
    rates = {reader.key(column): column for column in plan.columns if _may_be_after_control(column)}
    used = {entries.key(entry, "factor") for entry in controlled} if rates else set()
    for key in used & rates.keys():
        rates[key].doubt = _BEFORE_CONTROL


def of_repeated_rows(entries: Entries) -> None:
    """An estimate adds such rows together, where an import refuses them. Under titles they may be two years'."""
    names = ("site", "year", "source", "process", "scc", "point", "pollutant", "size")
    keys = list(zip(*map(entries.column, names), strict=True))
    counts = Counter(keys)
    repeated = [entry for entry, key in enumerate(keys) if counts[key] > 1 and entries.columns["source"][entry]]
    if repeated:
        report = warning if entries.reader(repeated[0]).body.skipped.get(body_rows.NOTES) else info
        message = f"{len(repeated):,} rows give the same source and pollutant as another, and are added to it."
        entries.report(repeated[0], "", report("REPEATED_ROWS", message, "An import needs a process for each."))
