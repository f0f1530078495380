"""The emissions fee: a summary, and the backup by source, point and contaminant."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from airledger_api.calculation.v1 import fee_service_pb2 as api
from airledger_core import pollutants
from airledger_core.errors import InvalidInputError
from airledger_core.records.schema import optional
from airledger_core.rounding import fixed, significant
from airledger_reporting import options, sections
from airledger_reporting.document import Block, Column, Facts, Heading, Paragraph, Row, Table
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import TONS_PLACES, category_label, natural

_TERMS = {
    "rate": ("rate_usd_per_ton", "Dollars a ton. Needed where no rate is known for the year."),
    "base_rate": ("base_rate_usd_per_ton", "TX: the base of the rule's CPI formula."),
    "cpi": ("cpi", "TX: the formula's mean CPI-U."),
    "co_fraction": ("co_fraction", "TX, fiscal 2003 to 2011: the formula's CO share."),
    "inspection_fee": ("inspection_fee_usd", "TX: the inspection fee."),
    "base_fee": ("base_fee_usd", "MO, from 2025: the base fee."),
}
_OPTIONS = {
    "state": "TX, MO or PA. By default, the site's state.",
    **{name: about for name, (_, about) in _TERMS.items()},
    "fiscal_year": "TX: the fiscal year, if not two years after the inventory's.",
    "regulated": "Further pollutants to charge, separated by semicolons.",
    "allowable": "yes charges allowable tons where they are higher.",
}
_NO_FEE = ("NO_FEE_RATE", "NO_FEE_RULE")
_EXTRAS = {"event_tons": "Events (tons)", "smss_tons": "SMSS (tons)", "allowable_extra_tons": "To allowable (tons)"}


def _request(context: Context) -> api.ComputeFeeRequest:
    given = context.options
    request = api.ComputeFeeRequest(subject=context.whole_subject, include_items=True)
    request.state = options.text(given, "state") or context.snapshot.site.state
    if not request.state:
        raise InvalidInputError("NO_FEE_RULE", "The site names no state. Give the option state: TX, MO or PA.")
    for name, (field, _) in _TERMS.items():
        if text := options.text(given, name):
            try:
                setattr(request.terms, field, float(text.removeprefix("$")))
            except ValueError:
                raise options.refusal(name, text, "Write a number, such as 28.63.") from None
    if fiscal_year := options.year(given, "fiscal_year", 0):
        request.terms.fiscal_year = fiscal_year
    if options.text(given, "allowable"):
        request.use_allowable = options.flag(given, "allowable")
    request.regulated_pollutants.extend(filter(None, map(str.strip, options.text(given, "regulated").split(";"))))
    return request


def _amount_due(context: Context, fee: api.ComputeFeeResponse) -> Iterator[Block]:
    setting = fee.setting
    yield Facts(
        [
            *sections.site_facts(context).pairs,
            ("Fee rule", fee.rule),
            ("Basis", "Allowable tons where higher" if setting.use_allowable else "Actual tons"),
            ("Added pollutants", ", ".join(setting.regulated_pollutants)),
            ("Amount due", f"${fixed(fee.total_usd)}"),
        ]
    )
    if fee.findings:
        yield Heading("Warnings")
        yield from sections.findings_table(fee.findings)
    yield Heading("Chargeable tons")
    rows = [
        Row(
            [
                category_label(line.pollutant),
                line.description,
                line.tons,
                line.tons - line.chargeable_tons,
                line.chargeable_tons,
            ],
            "alert" if line.capped else "",
        )
        for line in fee.lines
    ]
    tons, before = sum(line.tons for line in fee.lines), sum(line.chargeable_tons for line in fee.lines)
    if fee.HasField("total_cap_tons") and before > fee.total_cap_tons:
        over = before - fee.chargeable_tons
        rows.append(Row(["", f"Cap of {significant(fee.total_cap_tons)} tons in all", "", over, -over], "alert"))
    rows.append(Row(["Total", "", tons, max(0, round(tons - fee.chargeable_tons, 6)), fee.chargeable_tons], "total"))
    amounts = [
        Column(heading, TONS_PLACES) for heading in ("Before cap (tons)", "Over cap (tons)", "Chargeable (tons)")
    ]
    yield Table([Column("Pollutant"), Column("Description"), *amounts], rows)
    yield Paragraph(f"Each pollutant is capped at {significant(fee.pollutant_cap_tons)} tons.", is_note=True)
    yield Heading("Amount due")
    steps = [
        Row([s.label, s.expression, s.value, s.unit, s.note], "total" if s.label == "Due" else "")
        for s in fee.trace.steps
    ]
    yield Table([Column("Step"), Column("Arithmetic"), Column("Result", 2), Column("Unit"), Column("Basis")], steps)


def _grounds(fee: api.ComputeFeeResponse) -> Iterator[Block]:
    yield Heading("Left out")
    rows, reason = [], ""
    for exclusion in fee.exclusions:
        if exclusion.reason != reason:
            reason = exclusion.reason
            rows.append(Row([reason, reason], "group"))
        rows.append(Row([exclusion.description, optional(exclusion, "tons")]))
    columns = [Column("Pollutant"), Column("Left out (tons)", TONS_PLACES)]
    yield Table(columns, rows, if_empty="Nothing was left out.", group_columns=["Reason"])
    yield Heading("Assumptions")
    rows = [
        Row(["Confirmed" if item.confirmed else "Unconfirmed", item.text, item.citation]) for item in fee.assumptions
    ]
    yield Table([Column("Status"), Column("Assumption"), Column("Support")], rows)


def _by_place(fee: api.ComputeFeeResponse, field: str, heading: str) -> Table:
    """Sums the charged tons of each source or point, with a column for each category and one for the rest."""
    keys = [line.pollutant for line in fee.lines if line.pollutant in pollutants.CATEGORIES and not line.hap]
    sums: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for item in (item for item in fee.items if item.line):
        sums[getattr(item, field)][item.line if item.line in keys else "OTHER"] += item.counted_tons
    keys += ["OTHER"] if len(keys) < len(fee.lines) else []
    rows = [
        Row([place or "(none)", *(sums[place].get(key, "") for key in keys)]) for place in sorted(sums, key=natural)
    ]
    rows.append(Row(["Total before caps", *(sum(tons.get(key, 0) for tons in sums.values()) for key in keys)], "total"))
    columns = [Column(f"{category_label(key)} (tons)", TONS_PLACES) for key in keys]
    return Table([Column(heading), *columns], rows, key_columns=1)


def _detail(items: Sequence[api.FeeItem]) -> Table:
    extras = [field for field in _EXTRAS if any(getattr(item, field) for item in items)]
    rows, place = [], None
    for item in sorted(items, key=lambda i: (natural(i.source_id), natural(i.point_id), not i.line, i.pollutant_name)):
        if (item.source_id, item.point_id) != place:
            place = (item.source_id, item.point_id)
            name = f"Source {place[0]}, point {place[1] or '(none)'}" if item.source_id else "Site-level totals"
            rows.append(Row([name, *place], "group"))
        amounts = [optional(item, "routine_tons"), *(getattr(item, field) or "" for field in extras)]
        counted = item.counted_tons if item.line else ""
        rows.append(
            Row([item.pollutant_name, item.process_id, *amounts, counted, category_label(item.line), item.note])
        )
    headings = ("Routine (tons)", *(_EXTRAS[field] for field in extras), "Counted (tons)")
    columns = [Column("Contaminant"), Column("Process"), *(Column(heading, TONS_PLACES) for heading in headings)]
    return Table([*columns, Column("Charged as"), Column("Why not in full")], rows, group_columns=["Source", "Point"])


def _summary(context: Context) -> Iterator[Block]:
    fee = context.peers.call(_request(context), api.ComputeFeeResponse)
    yield from _amount_due(context, fee)
    yield from _grounds(fee)


def _backup(context: Context) -> Iterator[Block]:
    fee = context.peers.call(_request(context), api.ComputeFeeResponse)
    yield from _amount_due(context, fee)
    if any(item.source_id for item in fee.items):
        yield from (Heading("By source"), _by_place(fee, "source_id", "Source"))
        yield from (Heading("By point"), _by_place(fee, "point_id", "Point"))
    yield from (Heading("By source, point and contaminant"), _detail(fee.items))
    yield from _grounds(fee)


REPORTS = [
    Report(
        name="fee-summary",
        title="Emissions fee summary",
        description="The fee, with what was capped, what was left out and the assumptions.",
        build=_summary,
        inapplicable=_NO_FEE,
        options=_OPTIONS,
    ),
    Report(
        name="fee-backup",
        title="Emissions fee backup",
        description="The fee, and each emission's part in it by source, point and contaminant.",
        build=_backup,
        inapplicable=_NO_FEE,
        options=_OPTIONS,
        landscape=True,
    ),
]
