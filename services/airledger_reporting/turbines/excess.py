"""The summary report of 40 CFR 60.7(d), followed by the periods that 60.7(c) asks for."""

from collections.abc import Iterator, Mapping

from airledger_api.calculation.v1.turbine_pb2 import LimitSummary
from airledger_core.records.schema import optional
from airledger_core.rounding import fixed
from airledger_core.turbines import hours
from airledger_reporting.document import Block, Column, Facts, Heading, Paragraph, Row, Signature, Table
from airledger_reporting.turbines.analysis import derivation
from airledger_reporting.turbines.unit import TITLES, Unit, episode_table

PARTICULARS = {
    "company": "Company",
    "address": "Address",
    "description": "Process unit",
    "monitor": "Monitor make and model",
    "last_audit": "Latest certification or audit",
    "changes": "Changes since the last report",
}
_CERTIFICATION = "I certify that the information contained in this report is true, accurate, and complete."


def _causes(test: LimitSummary) -> Table:
    excess, outage = (
        {cause.cause: cause.hours for cause in causes} for causes in (test.excess_causes, test.unmonitored_causes)
    )
    rows = [
        Row([left, excess.get(one, 0), right, outage.get(other, 0)])  # type: ignore[call-overload]
        for (one, left), (other, right) in zip(hours.EXCESS_CAUSES.items(), hours.OUTAGE_CAUSES.items(), strict=True)
    ]
    shares = [
        None if (pct := optional(test, f"{name}_pct")) is None else f"{fixed(pct)}%"
        for name in ("excess", "unmonitored")
    ]
    rows.append(
        Row(["Total excess emissions", test.excess_hours, "Total monitor downtime", test.unmonitored_hours], "total")
    )
    rows.append(Row(["Share of operating time", shares[0], "Share of operating time", shares[1]], "total"))
    columns = [
        Column("Excess emissions due to"),
        Column("Excess hours", 0),
        Column("Monitor downtime due to"),
        Column("Downtime hours", 0),
    ]
    return Table(columns, rows, name="Causes")


def _verdict(test: LimitSummary) -> str:
    if not (test.averaged_hours or test.needs_full_report):
        return "No hour had an average, so none was tested against the limit."
    if test.needs_full_report:
        return (
            "Excess emissions reach 1% of operating time, or monitor downtime reaches 5%. "
            "The full report of 40 CFR 60.7(c) must go with this summary."
        )
    return (
        "Excess emissions are under 1% of operating time and monitor downtime is under 5%. "
        "This summary is enough, unless the agency asks for more."
    )


def forms(unit: Unit, particulars: Mapping[str, str], is_first: bool) -> Iterator[Block]:
    """Yields a form for each of a unit's tests."""
    for number, (name, test) in enumerate(unit.tests.items()):
        yield Heading(f"{unit.title}: {TITLES[name]} limit", on_new_page=bool(number) or not is_first)
        facts = [("Pollutant", "NOx"), ("Reporting period", unit.period), ("Emission limit", test.limit)]
        facts += [("Averaging", test.averaging), ("Total operating time", f"{fixed(unit.result.operating_time)} hours")]
        yield Facts([*facts, *((label, particulars.get(key) or "Not given") for key, label in PARTICULARS.items())])
        yield _causes(test)
        yield Paragraph(_verdict(test))
        note = (
            "Downtime includes hours with invalid data. Each counts as a whole hour, however long the unit ran in it."
        )
        yield Paragraph(
            note + f" Hours left out as events: {test.excluded_hours:,}." * bool(test.excluded_hours), is_note=True
        )
        yield from derivation(unit)
        yield Signature(_CERTIFICATION)
        yield Heading("Periods of excess emissions", 2)
        yield episode_table(unit, name, is_outage=False)
        yield Heading("Periods of monitor downtime", 2)
        yield episode_table(unit, name, is_outage=True)
