"""Parts that several reports share."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from airledger_api.inventory.v1.common_pb2 import Address
from airledger_api.type.v1.finding_pb2 import Finding, Severity
from airledger_core import enums, findings
from airledger_core.records.schema import optional
from airledger_core.rounding import significant
from airledger_reporting.document import Block, Cell, Column, Facts, Heading, Internal, Paragraph, Row, Table
from airledger_reporting.redaction import WITHHELD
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
GREENHOUSE = ("CO2", "CH4", "N2O", "FGAS")
CONTROL_NOTE = (
    "Abated is uncontrolled less controlled, and efficiency is abated over uncontrolled. They are unknown for a factor "
    "that is net of control, and for a reported total with no inputs. A negative amount means that a reported total is "
    "above the calculated uncontrolled one."
)
COUNTS_NOTE = (
    "“Counts in” names the totals that a row adds to. A species is not added to a total that already includes it."
)
OVERLAP_NOTE = Paragraph(
    "Categories overlap and must not be added: PM2.5 lies within PM10, which lies within total particulate, and a "
    "hazardous air pollutant may lie within VOC or particulate. Tons are short tons (2,000 lb). A dash is unknown.",
    is_note=True,
)
UNKNOWN_NOTE = Paragraph(
    "Some emissions cannot be calculated, so they and every total that includes them are shown as a dash.",
    warning="UNKNOWN_TOTAL",
    fix="The report problem-records gives the reasons.",
)


def entered(message: Any, field: str) -> Any:
    """Returns an optional field's value, or blank where leaving it unset does not make anything unknown."""
    return getattr(message, field) if message.HasField(field) else ""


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


def severity_label(severity: int) -> str:
    return enums.labels(Severity.DESCRIPTOR)[severity].replace("info", "note").capitalize()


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


def _listed(places: Sequence[str], most: int | None) -> str:
    if most and len(places) > most:
        return "\n".join([*places[:most], f"and {len(places) - most:,} more, in the QA report"])
    return ("; " if len(places) > 12 else "\n").join(places)


def findings_table(found: Sequence[Finding], most_places: int | None = None) -> Iterator[Block]:
    """Lists findings, with those that say the same thing of several records in one row. A fix is printed once.

    With `most_places`, a row names that many records at most, and a check has that many rows.
    """
    places, full = defaultdict(list), []
    labels = enums.labels(Severity.DESCRIPTOR)
    for finding in found:
        accepted = f" Acknowledged: {finding.acknowledgement}" if finding.acknowledgement else ""
        where = findings.place(Finding(resource=finding.resource, location=finding.location))
        places[finding.severity, finding.code, finding.message, finding.fix, accepted].append(where)
        texts = (finding.code, where, finding.message, finding.fix, finding.acknowledgement)
        full.append(Row([severity_label(finding.severity), *texts]))
    if found:
        counts = {label: sum(f.severity == number for f in found) for number, label in labels.items() if label}
        yield Paragraph(f"Errors: {counts['error']:,}. Warnings: {counts['warning']:,}. Notes: {counts['info']:,}.")
    rows, seen, left_out = [], Counter[str](), 0
    advised: set[tuple[str, str]] = set()
    for (severity, code, message, fix, accepted), listed in places.items():
        advice = "" if (code, fix) in advised else fix
        advised.add((code, fix))
        text = f"{message} {advice}".strip() + accepted
        seen[code] += 1
        if most_places and seen[code] > most_places:
            left_out += len(listed)
        else:
            cells = [severity_label(severity), _listed(listed, most_places), f"{text} [{code}]"]
            rows.append(Row(cells, "alert" if labels[severity] == "error" else ""))
    if left_out:
        yield Paragraph(f"The QA report has {left_out:,} more of the same kinds as those printed here.", is_note=True)
    yield Table(
        [Column("Severity"), Column("Where", if_used=True), Column("Finding")],
        rows,
        if_empty="The checks found nothing to report.",
        in_sheets=False,
    )
    if full:
        headings = ("Severity", "Check", "Where", "Finding", "Fix", "Acknowledged")
        yield Table([*map(Column, headings)], full, in_print=False)


def findings_section(found: Sequence[Finding], heading: str = "Findings", most_places: int | None = None) -> Internal:
    """Gives findings a section, which an agency copy leaves out."""
    return Internal([Heading(heading), *findings_table(found, most_places)], found)


def remarks(found: Sequence[Finding], heading: str = "Findings") -> Iterator[Block]:
    """Gives a calculation's findings a section, if it has any."""
    if found:
        yield findings_section(found, heading)


def aside(finding: Finding) -> Internal:
    """Returns one sentence for the preparer."""
    return Internal([Paragraph(finding.message, is_note=True)], [finding])


def unknown_tons(context: Context) -> Iterator[Paragraph]:
    """Says so if the tons of any emission are unknown."""
    if not all(result.HasField("tons") for result in context.results):
        yield UNKNOWN_NOTE


def secret(context: Context, record: Any, field: str) -> Cell:
    """Returns a figure that may be confidential, or says that it is withheld."""
    return WITHHELD if context.withholds(record) else optional(record, field)


def throughputs(context: Context, source_ids: Collection[str] | None = None) -> Table:
    """Lists each process's throughput, and any other that one of its emissions has of its own."""
    snapshot, rows = context.snapshot, dict[tuple[Cell, ...], None]()
    owners: list[tuple[Any, Any]] = [(process, process.activity) for process in snapshot.records.processes]
    owners += [(emission, snapshot.activity_of(emission)) for emission in snapshot.records.emissions]
    for record, activity in owners:
        amount = WITHHELD if context.withholds(record) else optional(activity, "throughput")
        if (amount is not None or activity.throughput_unit) and (source_ids is None or record.source_id in source_ids):
            process = snapshot.processes.get((record.source_id, record.process_id))
            about = (process.scc, process.material or process.description) if process else ("", "")
            rows[record.source_id, record.process_id, *about, amount, activity.throughput_unit] = None
    columns = [
        *(Column(heading, if_used=True) for heading in ("Source", "Process", "SCC", "Material")),
        Column("Throughput", numeric=True, digits=10),
        Column("Unit"),
    ]
    ordered = sorted(rows, key=lambda cells: [natural(str(cell)) for cell in cells[:2]])
    return Table(columns, [Row(cells) for cells in ordered], if_empty="No throughputs are on record.")
