"""New York's emission statement. Its processes are the sources' process units."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from airledger_core.findings import info, warning
from airledger_reporting import options, sections
from airledger_reporting.document import Block, Facts, Heading, Paragraph, Signature
from airledger_reporting.listings import dimensions as by
from airledger_reporting.listings import lines, measures
from airledger_reporting.listings.lines import Line
from airledger_reporting.listings.tabulation import Listing
from airledger_reporting.report import Context, Report

_SECTIONS = {
    "facility": "Section 1. Facility emissions summary",
    "combustion": "Section 2. Combustion processes",
    "industrial": "Section 3. Industrial processes",
}
_CERTIFICATION = (
    "I certify that I have examined this emission statement and that, to the best of my knowledge and after "
    "reasonable inquiry, the information in it is true, accurate and complete."
)


def _cas(line: Line) -> str:
    return line.pollutant.cas_number and line.pollutant.cas_number.zfill(11)


_SHOWN = [measures.COUNTS_IN, *measures.RELEASED]
_BY_CAS = Listing([], [by.Dimension("CAS number", _cas), by.POLLUTANT.bare], _SHOWN, unit="lb", has_totals=False)
_BY_CATEGORY = Listing([], [by.CATEGORY], measures.RELEASED, unit="lb", has_totals=False)


def _section_of(context: Context) -> dict[str, str]:
    """A source is a combustion source if its equipment type says so, or if it has none and an SCC begins 1 or 2."""
    records = context.snapshot.records
    burning = {record.source_id for record in records.processes if record.scc.startswith(("1", "2"))}
    burning |= {source.source_id for source in records.sources if source.scc.startswith(("1", "2"))}
    return {
        source.source_id: "combustion"
        if source.equipment_type == "COMBUSTN" or (not source.equipment_type and source.source_id in burning)
        else "industrial"
        for source in records.sources
    }


def _processes(context: Context, found: list[Line], section: str) -> Iterator[Block]:
    sources, section_of = context.snapshot.sources, _section_of(context)
    members: dict[str, list[str]] = defaultdict(list)
    for key in sorted(sources):
        unit = sources[key].process_unit
        members[f"Process {unit}" if unit else f"Source {key} (no process unit)"].append(key)
    by_source = defaultdict(list)
    for line in found:
        by_source[line.emission.source_id].append(line)
    if section not in section_of.values():
        yield Paragraph(f"The inventory has no {section} sources.")
    for title in sorted(members, key=sections.natural):
        if ids := [key for key in members[title] if section_of[key] == section]:
            own = [line for key in ids for line in by_source[key]]
            first = sources[members[title][0]]
            yield Heading(title, 2)
            if first.comment:
                yield Paragraph(first.comment)
            else:
                message = f"No description: source {first.source_id} has no comment."
                yield sections.aside(info("NY_NO_DESCRIPTION", message, "Describe the process in that comment."))
            yield Facts(
                [
                    ("Sources", "; ".join(f"{key} {sources[key].description}".strip() for key in ids)),
                    ("Points", ", ".join(sorted({line.point_id for line in own} - {""}, key=sections.natural))),
                    ("Control devices", ", ".join(sorted({key for line in own for key in line.device_ids}))),
                ]
            )
            if (throughputs := sections.throughputs(context, ids)).rows:
                yield replace(throughputs, name=f"Throughputs, {title}")
            yield replace(_BY_CAS.table(context, own, title), if_empty="It has no emissions.")


def _build(context: Context) -> Iterator[Block]:
    chosen, found = options.choice(context.options, "section", _SECTIONS), lines.of(context)
    yield sections.site_facts(context)
    if (state := context.snapshot.site.state) not in ("", "NY"):
        yield sections.aside(warning("NY_OTHER_STATE", f"This site reports to {state}, not to New York."))
    yield Paragraph(
        "This follows the sections of New York's emission statement. It is not the Department's own form.", is_note=True
    )
    for section in [chosen] if chosen else _SECTIONS:
        yield Heading(_SECTIONS[section])
        if section != "facility":
            yield from _processes(context, found, section)
            continue
        yield _BY_CAS.table(context, found, "Facility totals")
        if found:
            yield Paragraph(sections.COUNTS_NOTE, is_note=True)
            yield Heading("Totals by category", 2)
            yield _BY_CATEGORY.table(context, found)
            yield sections.OVERLAP_NOTE
    if count := len({line.result.name for line in found if line.emission.source_id not in context.snapshot.sources}):
        yield Paragraph(f"Emissions with no source on record ({count}) are in the facility totals only.")
    if measures.tons(found) is None:
        yield Paragraph(
            "This statement is incomplete: emissions shown as a dash cannot be calculated.", warning="UNKNOWN_TOTAL"
        )
    yield Heading("Certification")
    yield Signature(_CERTIFICATION)


REPORT = Report(
    "ny-statement",
    "New York emission statement",
    "Facility totals in pounds by CAS number, combustion and industrial processes, and a certification.",
    _build,
    {"section": "Only one section: facility, combustion or industrial."},
    is_form=True,
)
