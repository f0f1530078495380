"""The summary of a year's inventory."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from airledger_api.calculation.v1 import totals_pb2
from airledger_api.calculation.v1.totals_pb2 import TotalRow
from airledger_core.records.schema import optional
from airledger_reporting import sections
from airledger_reporting.document import Block, Cell, Column, Heading, Paragraph, Row, Table
from airledger_reporting.drawings import charts
from airledger_reporting.listings import dimensions as by
from airledger_reporting.listings import lines, measures
from airledger_reporting.listings.tabulation import Listing
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import TONS_PLACES, category_label

_EXTRAS = {"ozone_lb_per_day": "Ozone season (lb/day)", "event_tons": "Events (tons)", "smss_tons": "SMSS (tons)"}


def _extra(total: TotalRow, field: str) -> Cell:
    """A missing daily rate is unknown, whereas missing events or maintenance are none on record."""
    return (optional if field == "ozone_lb_per_day" else sections.entered)(total, field)  # type: ignore[no-any-return]


def _by_category(totals: Sequence[TotalRow]) -> Iterator[Block]:
    extras = [field for field in _EXTRAS if any(optional(total, field) is not None for total in totals)]
    columns = [Column("Category"), Column("Description"), Column("Annual (tons)", TONS_PLACES)]
    columns += [Column(_EXTRAS[field], TONS_PLACES) for field in extras]
    rows = [
        Row(
            [
                category_label(total.key),
                total.description,
                optional(total, "tons"),
                *(_extra(total, field) for field in extras),
            ],
            "alert" if total.unknown_count else "",
        )
        for total in totals
    ]
    yield Table(columns, rows, if_empty="The inventory has no emissions.")
    if unknown := [category_label(total.key) for total in totals if total.unknown_count]:
        yield Paragraph(
            f"No total can be given for {', '.join(unknown)}: some emissions cannot be calculated.",
            warning="UNKNOWN_TOTAL",
            fix="See the findings.",
        )
    charted = [total for total in totals if total.key not in sections.GREENHOUSE]
    if totals:
        yield sections.OVERLAP_NOTE
    if charted:
        unit = "Annual tons" + (" (greenhouse gases not shown)" if len(charted) < len(totals) else "")
        labels, tons = [category_label(total.key) for total in charted], [optional(total, "tons") for total in charted]
        yield charts.bars("Annual tons by category", labels, {"Annual": tons}, unit)


def _control(found: measures.Lines) -> Cell:
    """An emission that leaves by several points has no one efficiency at each. The control reports give those."""
    is_whole = len(found) == 1 and len(found[0].result.releases) == 1
    return (is_whole and found[0].result.overall_control_pct) or ""


_BY_SOURCE = Listing(
    [by.SOURCE],
    [by.POLLUTANT.bare, by.PROCESS, replace(by.POINT.bare, blank="")],
    [measures.COUNTS_IN, measures.BASIS, measures.Measure("Control (%)", _control, places=2), measures.ANNUAL],
    has_totals=False,
)


def _build(context: Context) -> Iterator[Block]:
    yield sections.site_facts(context)
    yield Heading("Totals by category")
    yield from _by_category(context.totals(totals_pb2.GROUPING_CATEGORY))
    yield Heading("Emissions by source")
    if found := lines.of(context):
        yield Paragraph(sections.COUNTS_NOTE, is_note=True)
    yield _BY_SOURCE.table(context, found)
    yield sections.findings_section(context.findings(), most_places=6)


REPORT = Report(
    name="summary",
    title="Emissions inventory summary",
    description="The site, its totals by category with a chart, its emissions by source, and the findings.",
    build=_build,
    is_form=True,
)
