"""Parts that several reports share."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from airledger_api.inventory.v1.common_pb2 import Address
from airledger_api.type.v1.finding_pb2 import Finding, Severity
from airledger_core import enums, findings
from airledger_core.rounding import significant
from airledger_reporting.document import Block, Column, Facts, Paragraph, Row, Table
from airledger_reporting.report import Context

TONS_PLACES = 4
CATEGORY_LABELS = {
    "NOX": "NOx",
    "PM25": "PM2.5",
    "PB": "Lead",
    "FGAS": "F-gases",
    "OTHER": "Other",
    "UNKNOWN": "Unknown",
}
OVERLAP_NOTE = Paragraph(
    "Categories overlap and must not be added: PM2.5 lies within PM10, which lies within total particulate, and a "
    "hazardous air pollutant may lie within VOC or particulate. Tons are short tons (2,000 lb). A dash is unknown.",
    is_note=True,
)


def optional(message: Any, field: str) -> Any:
    """Returns an optional field's value, or None where it is unset."""
    return getattr(message, field) if message.HasField(field) else None


def natural(text: str) -> tuple[tuple[str, int, str], ...]:
    """Returns a key that sorts B2 before B10."""
    pieces = re.findall(r"([^0-9]*)([0-9]*)", text)
    return (*((word.casefold(), len(n.lstrip("0")), n.lstrip("0")) for word, n in pieces), (text, 0, ""))


def label_of(record: Any, field: str) -> str:
    """Words one of a record's enum fields: `Shut down`. Blank if it is not given, or there is no record."""
    if record is None:
        return ""
    labels = enums.labels(record.DESCRIPTOR.fields_by_name[field].enum_type)
    return labels.get(getattr(record, field), "").replace("_", " ").capitalize()


def status_of(record: Any) -> str:
    return label_of(record, "status")


def category_label(category: str) -> str:
    return CATEGORY_LABELS.get(category, category)


def one_line(address: Address) -> str:
    region = f"{address.state} {address.zip or address.foreign_postal_code}".strip()
    return ", ".join(filter(None, (address.line1, address.line2, address.city, region, address.country_code)))


def site_facts(context: Context) -> Facts:
    site, inventory = context.snapshot.site, context.snapshot.inventory
    account = inventory.account
    place = [optional(account.coordinates, field) for field in ("latitude_deg", "longitude_deg")]
    return Facts(
        [
            ("Site", context.site_name),
            ("Site ID", site.site_id),
            ("Organization", account.organization or account.account_name),
            ("Address", one_line(account.address)),
            ("County", account.county),
            ("State", site.state),
            ("Inventory year", str(inventory.year or "")),
            ("Inventory", f"{context.kind.capitalize()}, revision {inventory.revision}"),
            ("Regulated entity", account.regulated_entity_number),
            ("EPA ID", account.epa_id),
            ("NAICS", account.primary_naics),
            ("SIC", account.primary_sic),
            ("Location", "" if None in place else ", ".join(significant(degrees, 8) for degrees in place)),
        ]
    )


def findings_table(found: Sequence[Finding]) -> Iterator[Block]:
    """Lists findings, with those that say the same thing of several records in one row."""
    places = defaultdict(list)
    for finding in found:
        accepted = f" Acknowledged: {finding.acknowledgement}" if finding.acknowledgement else ""
        where = findings.place(Finding(resource=finding.resource, location=finding.location))
        places[finding.severity, finding.code, f"{finding.message} {finding.fix}{accepted}".strip()].append(where)
    labels = enums.labels(Severity.DESCRIPTOR)
    if found:
        counts = {label: sum(f.severity == number for f in found) for number, label in labels.items() if label}
        yield Paragraph(f"Errors: {counts['error']}. Warnings: {counts['warning']}. Notes: {counts['info']}.")
    rows = [
        Row(
            [labels[severity].capitalize(), "\n".join(where), f"{text} [{code}]"],
            "alert" if labels[severity] == "error" else "",
        )
        for (severity, code, text), where in places.items()
    ]
    yield Table(
        [Column("Severity"), Column("Where"), Column("Finding")], rows, if_empty="The checks found nothing to report."
    )
