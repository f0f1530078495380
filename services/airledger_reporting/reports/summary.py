"""The summary of a year's inventory."""

from collections.abc import Iterator, Sequence

from airledger_api.calculation.v1 import totals_pb2
from airledger_api.calculation.v1.totals_pb2 import TotalRow
from airledger_core import pollutants
from airledger_reporting import charts, sections
from airledger_reporting.document import Block, Cell, Column, Heading, Paragraph, Row, Table
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import TONS_PLACES, category_label, optional

_EXTRAS = {"ozone_lb_per_day": "Ozone season (lb/day)", "event_tons": "Events (tons)", "smss_tons": "SMSS (tons)"}
_BASES = {totals_pb2.BASIS_REPORTED: "Reported", totals_pb2.BASIS_CALCULATED: "Calculated"}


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
            f"No total can be given for {', '.join(unknown)}: some emissions cannot be calculated. See the findings."
        )
    charted = [total for total in totals if total.key not in sections.GREENHOUSE]
    if totals:
        yield sections.OVERLAP_NOTE
    if charted:
        unit = "Annual tons" + (" (greenhouse gases not shown)" if len(charted) < len(totals) else "")
        labels, tons = [category_label(total.key) for total in charted], [optional(total, "tons") for total in charted]
        yield charts.bars("Annual tons by category", labels, {"Annual": tons}, unit)


def _by_source(context: Context) -> Table:
    order = {category: position for position, category in enumerate(pollutants.CATEGORIES)}
    rows, source_id = [], None
    for result in sorted(
        context.results, key=lambda r: (r.source_id, r.process_id, order[r.category], r.pollutant_name)
    ):
        if result.source_id != source_id:
            source_id, source = result.source_id, context.snapshot.sources.get(result.source_id)
            name = f"{source_id}: {source.description}" if source and source.description else source_id
            rows.append(Row([name or "Site-level totals"], "group"))
        points = ", ".join(release.point_id for release in result.releases)
        control = optional(result, "overall_control_pct")
        basis, tons = _BASES.get(result.basis, "Unknown"), optional(result, "tons")
        cells = [result.pollutant_name, result.process_id, points, basis, control or "", tons]
        rows.append(Row(cells, "alert" if tons is None else ""))
    columns = [Column(heading) for heading in ("Pollutant", "Process", "Point", "Basis")]
    columns += [Column("Control (%)", 2), Column("Annual (tons)", TONS_PLACES)]
    return Table(columns, rows, if_empty="The inventory has no emissions.")


def _build(context: Context) -> Iterator[Block]:
    yield sections.site_facts(context)
    yield Heading("Totals by category")
    yield from _by_category(context.totals(totals_pb2.GROUPING_CATEGORY))
    yield Heading("Emissions by source")
    yield _by_source(context)
    yield Heading("Findings")
    yield from sections.findings_table(context.findings(), most_places=6)


REPORT = Report(
    name="summary",
    title="Emissions inventory summary",
    description="The site, its totals by category with a chart, its emissions by source, and the findings.",
    build=_build,
)
