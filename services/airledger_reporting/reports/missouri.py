"""Missouri's Emissions Inventory Questionnaire, in print."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from airledger_api.calculation.v1 import missouri_service_pb2 as api
from airledger_api.calculation.v1.fee_service_pb2 import ComputeFeeResponse
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_core import agency_forms
from airledger_core.records.schema import optional
from airledger_core.rounding import fixed, round_half_up, significant
from airledger_core.units import LB_PER_TON
from airledger_reporting import sections
from airledger_reporting.document import UNKNOWN, Block, Cell, Column, Facts, Heading, Internal, Paragraph, Row, Table
from airledger_reporting.drawings import flow
from airledger_reporting.listings.measures import add
from airledger_reporting.redaction import WITHHELD
from airledger_reporting.report import Context, Report
from airledger_states.missouri import eiq

_HEADER = {"name": "Facility name", "county": "FIPS county number", "plant": "Plant number", "year": "Year of data"}
_SCHEDULE = {
    "hours_per_day": "Hours/day",
    "days_per_week": "Days/week",
    "weeks_per_year": "Weeks/year",
    "hours_per_year": "Total hours per year",
}
_SEASONS = {
    "winter_pct": "Dec-Feb (%)",
    "spring_pct": "Mar-May (%)",
    "summer_pct": "Jun-Aug (%)",
    "fall_pct": "Sept-Nov (%)",
}
_STACK = {
    "height_ft": "Height (ft)",
    "diameter_ft": "Diameter (ft)",
    "temperature_f": "Temp. (°F)",
    "velocity_ft_per_s": "Velocity (ft/s)",
    "flow_acfm": "Flow (acfm)",
}
_BACK = " (back-calculated)"


def _header(context: Context) -> Facts:
    values = eiq.header(context.snapshot)
    return Facts([(label, str(values[key] or UNKNOWN)) for key, label in _HEADER.items()])


def _shown(value: float | None, unit: str = "") -> str:
    return UNKNOWN if value is None else f"{significant(value)} {unit}".strip()


def _numbers(*headings: str) -> list[Column]:
    return [Column(heading, numeric=True) for heading in headings]


def _estimate(line: api.EiqLine) -> list[Cell]:
    source = (line.factor_source or UNKNOWN) + _BACK * line.back_calculated
    control: Cell = None if line.control_unknown else line.overall_control_pct or ""
    return [source, optional(line, "factor_lb"), eiq.STATUS[line.factor_status], control]


def _estimate_columns(form: api.EiqForm) -> list[Column]:
    factor = f"Factor ({eiq.factor_unit(form.activity.throughput_unit) or 'lb per unit'})"
    return [Column("Source of factor"), *_numbers(factor), Column("Status"), *_numbers("Overall control (%)")]


def _form(context: Context, form: api.EiqForm) -> Iterator[Block]:
    activity, fugitive, place = form.activity, optional(form, "fugitive_pct"), f"{form.source_id} {form.segment}"
    is_withheld = context.withholds(Emission(source_id=form.source_id, process_id=form.process_id))
    yield Heading(f"Form 2.0 Emission unit information: {form.source_id}, segment {form.segment}", on_new_page=True)
    yield _header(context)
    yield Heading("Emission unit and process", 2)
    yield Facts(
        [
            ("Unit number", form.source_id),
            ("Unit description", form.unit_description or UNKNOWN),
            ("Stack or vent", UNKNOWN if fugitive is None else "Yes" if form.has_stack else "No"),
            (
                "Fugitive emissions",
                UNKNOWN if fugitive is None else f"Yes, {significant(fugitive, 4)}%" if fugitive else "No",
            ),
            ("Segment number", form.segment),
            ("SCC", form.scc or UNKNOWN),
            ("SCC description", form.scc_description or UNKNOWN),
        ]
    )
    yield Heading("Operating rate, schedule and fuel", 2)
    yield Facts(
        [
            (
                "Annual throughput",
                WITHHELD if is_withheld else _shown(optional(activity, "throughput"), activity.throughput_unit),
            ),
            ("Heat content", _shown(optional(activity, "heat_content"), activity.heat_content_unit)),
            ("Ash content", _shown(optional(activity, "ash_pct"), "%")),
            ("Sulfur content", _shown(optional(activity, "sulfur_pct"), "%")),
        ]
    )
    cells = [
        *(optional(form.schedule, name) for name in _SCHEDULE),
        *(optional(form.seasons, name) for name in _SEASONS),
    ]
    yield Table(_numbers(*_SCHEDULE.values(), *_SEASONS.values()), [Row(cells)], name=f"Schedule {place}")
    yield Heading("Emissions calculations", 2)
    rows = [
        Row([line.label, *_estimate(line), round_half_up(line.tons, 2) if line.HasField("tons") else None])
        for line in form.lines
    ]
    yield Table(
        [Column("Pollutant"), *_estimate_columns(form), Column("Actual (tons/yr)", 2)], rows, name=f"2.0 {place}"
    )
    yield from _uncaptured(form)
    yield from _attachments(context, form, place)


def _uncaptured(form: api.EiqForm) -> Iterator[Paragraph]:
    parts = [
        f"{fixed(line.uncaptured_tons, 3)} of the {fixed(line.tons, 3)} tons of {line.label}"
        for line in form.lines
        if line.uncaptured_tons
    ]
    if parts:
        yield Paragraph(f"Uncaptured, and so fugitive: {'; '.join(parts)}.")


def _attachments(context: Context, form: api.EiqForm, place: str) -> Iterator[Block]:
    if form.controls:
        yield Heading("Form 2.0C Control devices", 2)
        columns = [*map(Column, ("Device", "Description", "Code", "Fed by", "Stack")), *_numbers("Capture (%)")]
        rows = [
            Row(
                [
                    *(c.device_id, c.description, c.device_code, c.feeding_device_id, c.point_id),
                    *(optional(c, "capture_pct"), c.pollutant, optional(c, "control_pct")),
                ]
            )
            for c in eiq.controls_of(context.snapshot, form)
        ]
        yield Table([*columns, Column("Pollutant"), *_numbers("Control (%)")], rows, name=f"2.0C {place}")
    if form.releases:
        yield Heading("Form 2.0S Stacks, vents and fugitive areas", 2)
        rows = [
            Row(
                [
                    *(r.point.point_id, sections.label_of(r.point, "kind"), eiq.share_pct(r)),
                    *(optional(r.point.stack, name) for name in _STACK),
                ]
            )
            for r in form.releases
        ]
        if form.uncaptured_pct:
            rows.append(Row(["Uncaptured", "Fugitive", form.uncaptured_pct, *[""] * len(_STACK)]))
        columns = [Column("Number"), Column("Type"), Column("Share (%)", 2), *_numbers(*_STACK.values())]
        yield Table(columns, rows, name=f"2.0S {place}")
    if form.haps:
        yield Heading("Form 2.T Hazardous air pollutants", 2)
        rows = [
            Row(
                [
                    *(line.label, line.cas_number, line.hap_category, line.counted_as, *_estimate(line)),
                    line.tons * LB_PER_TON if line.HasField("tons") else None,
                ]
            )
            for line in form.haps
        ]
        columns = [*map(Column, ("HAP", "CAS", "Category", "Reported as")), *_estimate_columns(form)]
        yield Table([*columns, Column("Actual (lb/yr)", 2)], rows, name=f"2.T {place}")


def _by_unit(forms: Sequence[api.EiqForm], places: int) -> Table:
    rows = []
    by_category: dict[str, list[float | None]] = defaultdict(list)
    for form in forms:
        tons = {line.pollutant: optional(line, "tons") for line in form.lines}
        rows.append(Row([form.source_id, form.segment, *(tons.get(category, "") for category in eiq.LINES)]))
        for category, amount in tons.items():
            by_category[category].append(amount)
    if rows:
        totals = [add(by_category[category]) if category in by_category else "" for category in eiq.LINES]
        rows.append(Row(["Total", "", *totals], "total"))
    amounts = [Column(f"{label} (tons)", places, if_used=True) for label in eiq.LINES.values()]
    return Table([Column("Unit"), Column("Segment"), *amounts], rows, name="3.0 by unit", key_columns=2, adds_up=True)


def _chargeable(fee: ComputeFeeResponse, places: int) -> Table:
    rows = [Row([label, "" if tons is None else tons, charged]) for label, tons, charged in eiq.fee_lines(fee)]
    rows.append(Row(["Chargeable tons", "", fee.chargeable_tons], "total"))
    columns = [Column("Pollutant"), Column("Plant total (tons)", places), Column("Chargeable (tons)", places)]
    return Table(columns, rows, name="3.0 tons", adds_up=True)


def _fee(context: Context, forms: Sequence[api.EiqForm]) -> Iterator[Block]:
    fee, reason = eiq.fee(context.peers, context.whole_subject, context.options)
    places = 2 if fee is None else eiq.fee_places(fee)
    yield Heading("Form 3.0 Emissions fee calculation", on_new_page=True)
    yield _header(context)
    yield _by_unit(forms, places)
    if fee is not None:
        yield _chargeable(fee, places)
    if fee is None or reason:
        why = reason.removeprefix(eiq.NO_FEE).strip()
        yield Paragraph(eiq.NO_FEE, warning="MO_NO_FEE", fix=f"{why} {eiq.FEE_FIX}")
        return
    rows = [Row([label, usd], "total" if label == "Total fee" else "") for label, usd in eiq.amounts(fee)]
    yield Table([Column("Fee"), Column("Dollars", 2, keeps_places=True)], rows, name="3.0 fee")
    yield Internal([Paragraph(f"{finding.message} {finding.fix}") for finding in fee.findings], fee.findings)
    yield Paragraph("The plant totals and the fee cover all units, reportable or not.", is_note=True)
    yield from map(sections.aside, agency_forms.unconfirmed_of(fee))


def _build(context: Context) -> Iterator[Block]:
    prepared = eiq.questionnaire(context.peers, context.subject, context.options)
    yield _header(context)
    yield Paragraph(
        "These pages follow the instructions for Form 2.0 (780-2087). They are not the department's own blank forms. "
        "Tons = throughput × factor × (100 - overall control) ÷ 100 ÷ 2,000, rounded half up. Status C is a factor "
        "that is net of control. A dash is an entry that the inventory lacks.",
        is_note=True,
    )
    yield from sections.unknown_tons(context)
    yield Heading("Form 1.1 Process flow diagram")
    yield from flow.diagram(context.snapshot)
    yield Heading("Form 1.2 Summary of emission units and related processes")
    yield Table([*map(Column, eiq.SUMMARY_HEADINGS)], [*map(Row, eiq.summary_rows(prepared))], name="1.2")
    for form in prepared.forms:
        yield from _form(context, form)
    yield from _fee(context, prepared.forms)
    noted = ("MO_REPORTABLE", "MO_NOT_REPORTABLE", "MISSING_FIELDS")
    yield sections.findings_section([*(f for f in context.findings("MO") if f.code not in noted), *prepared.findings])


REPORT = Report(
    name="mo-eiq",
    title="Missouri Emissions Inventory Questionnaire",
    description="Form 2.0 for each unit and SCC, with Forms 1.1, 1.2, 2.0C, 2.0S, 2.T and 3.0.",
    build=_build,
    options=eiq.OPTIONS,
    is_form=True,
    state="MO",
)
