"""What to look into before signing: the QA report, problem records and orphans."""

from collections import Counter
from collections.abc import Iterator

from airledger_api.calculation.v1.totals_pb2 import EmissionResult
from airledger_api.type.v1.finding_pb2 import SEVERITY_ERROR, SEVERITY_INFO, Finding
from airledger_core import names
from airledger_core.findings import is_error
from airledger_core.records import schema
from airledger_core.records.schema import optional
from airledger_reporting import equipment_problems, options, sections
from airledger_reporting.document import Block, Column, Heading, Paragraph, Row, Table
from airledger_reporting.report import Context, Report

_STATE = {"state": "Also run this state's checks, such as TX. By default the site's own state; `none` for no state."}


def _state(context: Context) -> str:
    state = options.text(context.options, "state").upper()
    if state not in ("", "NONE") and not (len(state) == 2 and state.isalpha()):
        raise options.refusal("state", context.options["state"], "Write a postal abbreviation, such as TX, or none.")
    return "" if state == "NONE" else state or context.snapshot.site.state


def _qa(context: Context) -> Iterator[Block]:
    state = _state(context)
    found = context.findings(state)
    yield sections.site_facts(context)
    has_own = state and not any(finding.code == "NO_STATE_CHECKS" for finding in found)
    verdict = (
        "Errors must be fixed before the inventory is signed."
        if any(finding.severity == SEVERITY_ERROR for finding in found)
        else "They found no errors."
    )
    yield Paragraph(f"The general checks were run{f', and those for {state}' if has_own else ''}. {verdict}")
    if found:
        counts = Counter((finding.severity, finding.code) for finding in found)
        accepted = Counter((finding.severity, finding.code) for finding in found if finding.acknowledgement)
        rows = [
            Row(
                [sections.severity_label(key[0]), key[1], count, accepted[key]],
                "alert" if key[0] == SEVERITY_ERROR else "",
            )
            for key, count in counts.items()
        ]
        yield Heading("Findings by check")
        yield Table([Column("Severity"), Column("Check"), Column("Findings", 0), Column("Acknowledged", 0)], rows)
    yield Heading("Findings")
    yield from sections.findings_table(found)


def _problem(result: EmissionResult, finding: Finding) -> Row:
    accepted = f" Acknowledged: {finding.acknowledgement}" if finding.acknowledgement else ""
    cells = [
        result.source_id,
        result.process_id,
        ", ".join(release.point_id for release in result.releases),
        result.pollutant_name,
        optional(result, "tons") if result.name else "",
        sections.severity_label(finding.severity),
        f"{finding.message} {finding.fix}".strip() + f"{accepted} [{finding.code}]",
    ]
    return Row(cells, "alert" if is_error(finding) else "")


def _problems(context: Context) -> Iterator[Block]:
    found = context.findings(_state(context))
    results = {result.name: result for result in context.results}
    problems = [*equipment_problems.stopped(context, found), *equipment_problems.orphaned(context, found)]
    for finding in found:
        if finding.resource in results and finding.severity != SEVERITY_INFO and finding.code != "ORPHAN":
            problems.append((results[finding.resource], finding))
    columns = [Column(heading) for heading in ("Source", "Process", "Point", "Pollutant")]
    columns += [Column("Annual (tons)", sections.TONS_PLACES), Column("Severity"), Column("Problem")]
    rows = [_problem(result, finding) for result, finding in problems]
    yield Table(columns, rows, if_empty="No emission record has an error or a warning.")


def _orphans(context: Context) -> Iterator[Block]:
    snapshot, rows = context.snapshot, []
    tons = {result.name: optional(result, "tons") for result in context.results}
    kinds = {name: kind for name, kind in schema.KINDS.items() if kind.depth == schema.INVENTORY}
    ids = {name: {kind.id_of(record) for record in getattr(snapshot.records, name)} for name, kind in kinds.items()}
    for collection, kind in kinds.items():
        for record in getattr(snapshot.records, collection):
            missing = [
                names.describe(kinds[target].name(snapshot.name, key))
                for target, fields in kind.links
                if target in kinds and (key := schema.link_id(record, fields)) and key not in ids[target]
            ]
            if missing:
                name = snapshot.name_of(record)
                rows.append(
                    Row([kind.label.capitalize(), names.describe(name), "\n".join(missing), tons.get(name, "")])
                )
    if rows:
        yield Paragraph("These records refer to others that do not exist. Their emissions still count in the totals.")
    columns = [Column("Kind"), Column("Record"), Column("Missing"), Column("Annual (tons)", sections.TONS_PLACES)]
    yield Table(columns, rows, if_empty="There are no orphans: everything that a record refers to exists.")


REPORTS = [
    Report(
        "qa", "Quality assurance report", "Every finding of the checks, with its fix.", _qa, _STATE, is_internal=True
    ),
    Report(
        "problem-records",
        "Problem emission records",
        "Emissions of shut-down or orphaned equipment, then others with an error or a warning.",
        _problems,
        _STATE,
        landscape=True,
        is_internal=True,
    ),
    Report(
        "orphans",
        "Orphan records",
        "Records whose source, point or other link does not exist.",
        _orphans,
        is_internal=True,
    ),
]
