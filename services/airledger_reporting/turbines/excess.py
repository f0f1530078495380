"""The summary report of 40 CFR 60.7(d), followed by the periods that 60.7(c) asks for."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from airledger_api.calculation.v1.turbine_pb2 import LimitSummary
from airledger_core.records.schema import optional
from airledger_core.rounding import fixed
from airledger_core.turbines import hours
from airledger_reporting.document import Block, Column, Facts, Heading, Paragraph, Row, Signature, Table
from airledger_reporting.turbines.analysis import derivation
from airledger_reporting.turbines.unit import NO_DATA, TITLES, Unit, episode_table, excess_cell, monitor_cell

PARTICULARS = {
    "company": "Company",
    "address": "Address",
    "description": "Process unit",
    "monitor": "Monitor make and model",
    "last_audit": "Latest certification or audit",
    "changes": "Changes since the last report",
}
_CERTIFICATION = "I certify that the information contained in this report is true, accurate, and complete."


def _percent(test: LimitSummary, field: str) -> str | None:
    share = optional(test, field)
    return None if share is None else f"{fixed(share)}%"


def _causes(test: LimitSummary) -> Table:
    excess: dict[int, float] = {cause.cause: cause.duration for cause in test.excess_causes}
    outage: dict[int, float] = {cause.cause: cause.duration for cause in test.unmonitored_causes}
    rows = [
        Row([left, excess_cell(test, excess.get(one, 0)), right, monitor_cell(test, outage.get(other, 0))])
        for (one, left), (other, right) in zip(hours.EXCESS_CAUSES.items(), hours.OUTAGE_CAUSES.items(), strict=True)
    ]
    total = excess_cell(test, test.excess_duration)
    downtime = monitor_cell(test, test.unmonitored_duration)
    rows.append(Row(["Total excess emissions", total, "Total monitor downtime", downtime], "total"))
    share = excess_cell(test, _percent(test, "excess_duration_pct"))
    label = "Share of operating time"
    rows.append(Row([label, share, label, monitor_cell(test, _percent(test, "unmonitored_duration_pct"))], "total"))
    places = 0 if test.whole_hours else 2
    columns = [
        Column("Excess emissions due to"),
        Column("Excess hours", places),
        Column("Monitor downtime due to"),
        Column("Downtime hours", places),
    ]
    return Table(columns, rows, name="Causes")


def _basis(test: LimitSummary) -> str:
    counted = "as a whole hour" if test.whole_hours else "for the time that the unit ran in it"
    words = [f"Downtime includes hours with invalid data. Every hour counts {counted}, in the total too."]
    if test.untested_hours:
        words.append(f"Hours that had no average, and were not tested: {test.untested_hours:,}.")
    if test.excluded_hours:
        words.append(f"Hours left out as events: {test.excluded_hours:,}.")
    return " ".join(words)


def _verdict(test: LimitSummary) -> str:
    if hours.has_no_data(test):
        return "Hours of this period are missing, and the data has no operating hour. Nothing was tested."
    if not test.averaged_hours:
        downtime = " Monitor downtime reaches 5%, so the full report of 40 CFR 60.7(c) must go with this summary."
        return "No hour had an average, so none was tested against the limit." + (
            downtime if test.needs_full_report else ""
        )
    if test.needs_full_report:
        return (
            "Excess emissions reach 1% of operating time, or monitor downtime reaches 5%. "
            "The full report of 40 CFR 60.7(c) must go with this summary."
        )
    return (
        "Excess emissions are under 1% of operating time and monitor downtime is under 5%. "
        "This summary is enough, unless the agency asks for more."
    )


def _facts(unit: Unit, test: LimitSummary, particulars: Mapping[str, str]) -> list[tuple[str, str]]:
    time = NO_DATA if hours.has_no_data(test) else f"{fixed(test.total_duration)} hours"
    facts = [("Pollutant", "NOx"), ("Reporting period", unit.period), ("Emission limit", test.limit)]
    facts += [("Averaging", test.averaging), ("Total operating time", time)]
    return [*facts, *((label, particulars.get(key) or "Not given") for key, label in PARTICULARS.items())]


def labelled_tables(unit: Unit, particulars: Mapping[str, str]) -> Iterator[Block]:
    """Yields the forms for a CSV file, which holds only tables. Each names its unit and test."""
    for name, test in unit.tests.items():
        title = f"{unit.title}: {TITLES[name]} limit"
        facts = [*_facts(unit, test, particulars), ("Result", _verdict(test)), ("Basis", _basis(test))]
        yield Table([Column("Item"), Column("Value")], [Row(fact) for fact in facts], name=f"{title}: Summary")
        yield replace(_causes(test), name=f"{title}: Causes")
        for what, is_outage in (("excess emissions", False), ("monitor downtime", True)):
            yield replace(episode_table(unit, name, is_outage), name=f"{title}: Periods of {what}")


def forms(unit: Unit, particulars: Mapping[str, str], is_first: bool) -> Iterator[Block]:
    """Yields a form for each of a unit's tests."""
    for number, (name, test) in enumerate(unit.tests.items()):
        yield Heading(f"{unit.title}: {TITLES[name]} limit", on_new_page=bool(number) or not is_first)
        yield Facts(_facts(unit, test, particulars))
        yield _causes(test)
        yield Paragraph(_verdict(test))
        yield Paragraph(_basis(test), is_note=True)
        yield from derivation(unit)
        yield Signature(_CERTIFICATION)
        yield Heading("Periods of excess emissions", 2)
        yield episode_table(unit, name, is_outage=False)
        yield Heading("Periods of monitor downtime", 2)
        yield episode_table(unit, name, is_outage=True)
