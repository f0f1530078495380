"""Equipment against another inventory's: source status, and the agency's download against the active inventory."""

from collections.abc import Iterator
from typing import Any

from airledger_core import enums
from airledger_core.records import schema
from airledger_core.rounding import plain
from airledger_reporting.document import Block, Column, Heading, Paragraph, Row, Table
from airledger_reporting.listings import dimensions as by
from airledger_reporting.listings import lines, measures
from airledger_reporting.listings.comparison import CHANGE_OPTION, OTHER_OPTIONS, Pair, change_notes
from airledger_reporting.redaction import WITHHELD
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import natural, status_of

_COMPARED = {
    "sources": "Sources",
    "processes": "Processes",
    "points": "Points",
    "control_devices": "Control devices",
    "paths": "Paths",
    "path_devices": "Devices on paths",
}


def _source_status(context: Context) -> Iterator[Block]:
    pair = Pair.of(context)
    yield pair.introduction()
    if pair.other is None:
        return
    old, new, rows = pair.other.snapshot.sources, context.snapshot.sources, []
    for key in sorted(old.keys() | new.keys(), key=natural):
        before, now = ((status_of(side[key]) or "Not given") if key in side else "" for side in (old, new))
        verdict = "New" if not before else "Vanished" if not now else "Same" if before == now else "Changed"
        rows.append(Row([key, (new.get(key) or old[key]).description, before, now, verdict]))
    headings = ("Source", "Source name", f"Status, {pair.other_label}", f"Status, {pair.this_label}", "Difference")
    yield Table([*map(Column, headings)], rows, if_empty="Neither inventory has any sources.")


def _spelled(leaf: schema.Leaf, record: Any) -> str:
    value = leaf.get(record)
    if value is None:
        return ""
    if leaf.descriptor.enum_type:
        return enums.labels(leaf.descriptor.enum_type).get(value, str(value)).replace("_", " ")
    if schema.is_map(leaf.descriptor):
        return "; ".join(f"{key}={value[key]}" for key in sorted(value))
    if leaf.descriptor.is_repeated:
        return "; ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return plain(value) if isinstance(value, float) else str(value)


def _differences(sides: tuple[Context, Context], kind: schema.Kind) -> Iterator[Row]:
    old, new = (
        {tuple(getattr(record, field) for field in kind.key): record for record in getattr(records, kind.collection)}
        for records in (side.snapshot.records for side in sides)
    )
    for key in sorted(old.keys() | new.keys(), key=lambda key: [*map(natural, key)]):
        name = " / ".join(filter(None, key))
        if key not in old or key not in new:
            about = [getattr(side.get(key), "description", "") for side in (old, new)]
            yield Row([name, "New" if key in new else "Vanished", "", *about])
            continue
        is_secret = sides[0].withholds(old[key]) or sides[1].withholds(new[key])
        for leaf in kind.leaves:
            before, now = _spelled(leaf, old[key]), _spelled(leaf, new[key])
            if before != now and is_secret and (leaf.rule.confidential or leaf.path in ("comment", "attributes")):
                yield Row([name, "Not compared", leaf.path, WITHHELD, WITHHELD])
            elif before != now:
                yield Row([name, "Changed", leaf.path, before, now])


def _download(context: Context) -> Iterator[Block]:
    pair = Pair.of(context, "active" if context.kind == "download" else "download")
    notes = list(change_notes(context))
    yield pair.introduction()
    if pair.other is None:
        return
    yield Paragraph("Only differences are listed.", is_note=True)
    for collection, heading in _COMPARED.items():
        rows = list(_differences((pair.other, context), schema.KINDS[collection]))
        headings = ("Record", "Difference", "Field", pair.other_label.capitalize(), pair.this_label.capitalize())
        yield Heading(heading)
        yield Table([*map(Column, headings)], rows, if_empty="No differences.")
    sides = [lines.of(context), lines.of(pair.other)]
    yield Heading("Emissions")
    yield from notes
    for measure in measures.RELEASED[:3]:
        if not measure.shown_if or any(measure.shown_if(line) for side in sides for line in side):
            table = pair.table(sides, [by.SOURCE.bare, by.POINT.bare, by.POLLUTANT.bare], measure=measure)
            yield Heading(measure.heading, 2)
            rows = [row for row in table.rows if row.cells[-1] != "Same"]
            yield Table(table.columns, rows, f"Emissions, {measure.heading}", "No differences.")


REPORTS = [
    Report(
        "compare-source-status",
        "Comparison of source status",
        "Each source's status against another site or year.",
        _source_status,
        OTHER_OPTIONS,
    ),
    Report(
        "compare-download",
        "Comparison with the agency's download",
        "Equipment and emissions that differ between the download and the active inventory.",
        _download,
        OTHER_OPTIONS | CHANGE_OPTION,
        landscape=True,
    ),
]
