"""The emissions fee: a summary, and the backup by source, point and contaminant."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from airledger_api.calculation.v1 import fee_service_pb2 as api
from airledger_core import agency_forms, option_hints, pollutants, printed_sums
from airledger_core.errors import InvalidInputError
from airledger_core.records.schema import optional
from airledger_core.rounding import fixed, round_half_up, significant
from airledger_reporting import options, sections
from airledger_reporting.document import Block, Column, Facts, Heading, Internal, Paragraph, Row, Table
from airledger_reporting.listings.measures import difference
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


def _fee(context: Context) -> api.ComputeFeeResponse:
    """Computes the fee. Its advice names the report's options, not the flags of the `fee` command."""
    try:
        fee = context.peers.call(_request(context), api.ComputeFeeResponse)
    except InvalidInputError as failure:
        message = option_hints.restated(failure.message, _OPTIONS)
        raise InvalidInputError(failure.reason, message, failure.findings, field=failure.field) from None
    for finding in fee.findings:
        finding.fix = option_hints.restated(finding.fix, _OPTIONS)
    return fee


def _chargeable(fee: api.ComputeFeeResponse, places: int) -> Table:
    rows = []
    for line in fee.lines:
        amounts = [line.tons, difference(line.tons, line.chargeable_tons), line.chargeable_tons]
        rows.append(Row([category_label(line.pollutant), line.description, *amounts], "alert" if line.capped else ""))
    tons = math.fsum(line.tons for line in fee.lines)
    under_own_caps = math.fsum(line.chargeable_tons for line in fee.lines)
    if fee.HasField("total_cap_tons") and under_own_caps > fee.total_cap_tons:
        over = under_own_caps - fee.chargeable_tons
        rows.append(Row(["", f"Cap of {significant(fee.total_cap_tons)} tons in all", "", over, -over], "alert"))
    rows.append(Row(["Total", "", tons, difference(tons, fee.chargeable_tons), fee.chargeable_tons], "total"))
    columns = [Column(heading, places) for heading in ("Before cap (tons)", "Over cap (tons)", "Chargeable (tons)")]
    return Table([Column("Pollutant"), Column("Description"), *columns], rows, adds_up=True)


def _steps(fee: api.ComputeFeeResponse, tons_places: int) -> Table:
    """Gives the arithmetic in the very tons that the table above it prints."""
    places = {"tons": tons_places, "USD/ton": printed_sums.places_of(fee.rate_usd_per_ton, 2)}
    unrounded = f"{significant(fee.chargeable_tons, 12)} x "
    printed = f"{significant(round_half_up(fee.chargeable_tons, tons_places), 12)} x "
    rows = []
    for step in fee.trace.steps:
        arithmetic = step.expression.replace(unrounded, printed, 1) if step.unit == "USD" else step.expression
        result = round_half_up(step.value, places.get(step.unit, 2))
        rows.append(Row([step.label, arithmetic, result, step.unit, step.note], "total" if step.label == "Due" else ""))
    result_column = Column("Result", numeric=True, keeps_places=True)
    return Table([Column("Step"), Column("Arithmetic"), result_column, Column("Unit"), Column("Basis")], rows)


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
    yield from sections.remarks(fee.findings, "Warnings")
    chargeable = [line.chargeable_tons for line in fee.lines]
    places = printed_sums.places_for_fee(chargeable, fee.chargeable_tons, fee.rate_usd_per_ton, TONS_PLACES)
    yield Heading("Chargeable tons")
    yield _chargeable(fee, places)
    yield Paragraph(f"Each pollutant is capped at {significant(fee.pollutant_cap_tons)} tons.", is_note=True)
    yield Heading("Amount due")
    yield _steps(fee, places)


def _by_reason(exclusions: Sequence[api.FeeExclusion], heading: str) -> Table:
    rows, reason = [], ""
    for exclusion in exclusions:
        if exclusion.reason != reason:
            reason = exclusion.reason
            rows.append(Row([reason, reason], "group"))
        rows.append(Row([exclusion.description, optional(exclusion, "tons")]))
    columns = [Column("Pollutant"), Column(f"{heading} (tons)", TONS_PLACES)]
    return Table(columns, rows, if_empty="Nothing was left out.", group_columns=["Reason"])


def _grounds(fee: api.ComputeFeeResponse) -> Iterator[Block]:
    yield Heading("Left out")
    yield _by_reason([exclusion for exclusion in fee.exclusions if not exclusion.charged_elsewhere], "Left out")
    if within := [exclusion for exclusion in fee.exclusions if exclusion.charged_elsewhere]:
        yield Heading("Charged within another pollutant")
        yield _by_reason(within, "Not added again")
    rows = [
        Row(["Confirmed" if item.confirmed else "Unconfirmed", item.text, item.citation]) for item in fee.assumptions
    ]
    table = Table([Column("Status"), Column("Assumption"), Column("Support")], rows)
    yield Internal([Heading("Assumptions"), table], agency_forms.unconfirmed_of(fee))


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
    return Table([Column(heading), *columns], rows, key_columns=1, adds_up=True)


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
    fee = _fee(context)
    yield from _amount_due(context, fee)
    yield from _grounds(fee)


def _backup(context: Context) -> Iterator[Block]:
    fee = _fee(context)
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
        is_form=True,
        inapplicable=_NO_FEE,
        options=_OPTIONS,
    ),
    Report(
        name="fee-backup",
        title="Emissions fee backup",
        description="The fee, and each emission's part in it by source, point and contaminant.",
        build=_backup,
        is_form=True,
        inapplicable=_NO_FEE,
        options=_OPTIONS,
        landscape=True,
    ),
]
