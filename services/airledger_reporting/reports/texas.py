"""The account and emission summary pages that go with a Texas submittal."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from airledger_api.calculation.v1 import texas_service_pb2 as api
from airledger_api.calculation.v1.totals_pb2 import GROUPING_CATEGORY
from airledger_core.records.schema import optional
from airledger_reporting import sections
from airledger_reporting.document import Block, Column, Facts, Heading, Paragraph, Row, Signature, Table
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import TONS_PLACES
from airledger_states.texas import tceq

_NOT_A_FORM = Paragraph("These pages summarize the inventory. They are not a TCEQ form.", is_note=True)
_MEASURES = {
    "tons": "Annual (tons)",
    "ozone_lb_per_day": "Ozone season (lb/day)",
    "event_tons": "Events (tons)",
    "smss_tons": "SMSS (tons)",
}
_AMOUNTS = [Column(heading, TONS_PLACES) for heading in _MEASURES.values()]
_EQUIPMENT = {
    "sources": "Facilities (FIN)",
    "points": "Emission points (EPN)",
    "control_devices": "Control devices (CIN)",
}
_SCHEDULE = {
    "hours_per_day": "Hours a day",
    "days_per_week": "Days a week",
    "weeks_per_year": "Weeks",
    "hours_per_year": "Hours",
}
_SEASONS = {f"{season}_pct": f"{season.capitalize()} (%)" for season in ("winter", "spring", "summer", "fall")}


def _identity(context: Context) -> Facts:
    account = context.snapshot.inventory.account
    return Facts([*sections.site_facts(context).pairs, ("Account number", account.agency_account_number)])


def _contacts(context: Context) -> Table:
    rows = [
        Row(
            [
                contact.role,
                " ".join(filter(None, (contact.prefix, contact.first_name, contact.last_name, contact.suffix))),
                contact.title,
                "\n".join(filter(None, (contact.phone, contact.email))),
                sections.one_line(contact.address),
            ]
        )
        for contact in context.snapshot.records.contacts
    ]
    return Table([Column(heading) for heading in ("Role", "Name", "Title", "Phone and e-mail", "Address")], rows)


def _account(context: Context) -> Iterator[Block]:
    records, account = context.snapshot.records, context.snapshot.inventory.account
    yield from (_NOT_A_FORM, _identity(context), Heading("Operation"))
    cells = [*(optional(account.schedule, f) for f in _SCHEDULE), *(optional(account.seasons, f) for f in _SEASONS)]
    yield Table([Column(heading, numeric=True) for heading in (*_SCHEDULE.values(), *_SEASONS.values())], [Row(cells)])
    yield from (Heading("Contacts"), _contacts(context), Heading("Equipment"))
    counts = [Row([label, len(getattr(records, collection))]) for collection, label in _EQUIPMENT.items()]
    yield Table([Column("Kind"), Column("Count", 0)], counts)
    renamed = [
        Row([label, tceq.label_of(record), own, record.description])
        for collection, label in _EQUIPMENT.items()
        for record in getattr(records, collection)
        if tceq.label_of(record) != (own := getattr(record, tceq.EQUIPMENT[collection]))
    ]
    if renamed:
        yield Heading("Renames for TCEQ to take")
        yield Table([Column(heading) for heading in ("Kind", "TCEQ's id", "New id", "Name")], renamed)
    if context.snapshot.inventory.comment:
        yield from (Heading("Comment"), Paragraph(context.snapshot.inventory.comment))
    yield Signature("I have reviewed this summary. It does not replace the certification that TCEQ asks for.")


def _sum(rows: Sequence[Any], field: str) -> float | None:
    """Annual tons need every row, and a daily rate every row above zero. Events need only one."""
    given = [getattr(row, field) for row in rows if row.HasField(field)]
    needed = [row for row in rows if field == "tons" or (field == "ozone_lb_per_day" and optional(row, "tons") != 0)]
    return sum(given) if given and all(row.HasField(field) for row in needed) else None


def _emissions(context: Context) -> Iterator[Block]:
    yield _NOT_A_FORM
    yield _identity(context)
    yield from sections.unknown_tons(context)
    yield Heading("Totals by category")
    totals = [
        Row([sections.category_label(total.key), total.description, *(optional(total, field) for field in _MEASURES)])
        for total in context.totals(GROUPING_CATEGORY)
    ]
    yield Table([Column("Category"), Column("Description"), *_AMOUNTS], totals, if_empty="There are no emissions.")
    yield from (sections.OVERLAP_NOTE, Heading("Totals by contaminant code"))
    itemised = context.peers.call(
        api.ItemiseEmissionsRequest(subject=context.whole_subject), api.ItemiseEmissionsResponse
    )
    by_code = defaultdict(list)
    for row in itemised.emissions:
        by_code[row.code, row.description].append(row)
    rows = [Row([*key, *(_sum(by_code[key], field) for field in _MEASURES)]) for key in sorted(by_code)]
    yield Table([Column("Code"), Column("Contaminant"), *_AMOUNTS], rows, if_empty="There are no emissions.")
    note = "As in the upload file: an unclassified row is its category's total less the species listed by themselves."
    yield Paragraph(note, is_note=True)
    yield from sections.remarks(itemised.findings, "Where the file differs from the totals")


REPORTS = [
    Report(
        "tx-account",
        "Texas account summary",
        "The account, its contacts, its equipment and its renames.",
        _account,
        is_form=True,
        state="TX",
    ),
    Report(
        "tx-emissions",
        "Texas emission summary",
        "Site totals by category and by TCEQ contaminant code.",
        _emissions,
        is_form=True,
        state="TX",
    ),
]
