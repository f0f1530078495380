"""The chemicals that a site has flagged for SARA section 313, in pounds."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse

from airledger_api.inventory.v1.point_pb2 import POINT_KIND_FLARE, POINT_KIND_FUGITIVE, POINT_KIND_STACK
from airledger_core import pollutants
from airledger_core.shell import shell_quote
from airledger_reporting.document import Block, Paragraph, Table
from airledger_reporting.listings import comparison
from airledger_reporting.listings import dimensions as by
from airledger_reporting.listings import measures as show
from airledger_reporting.listings.dimensions import Dimension
from airledger_reporting.listings.lines import Line
from airledger_reporting.listings.measures import Measure
from airledger_reporting.listings.tabulation import Listing, Scope, declare
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import CONTROL_NOTE

_EXAMPLE = "TOLUENE"
_SIZES = "A chemical's PM10 or PM2.5 row is part of its total, not an addition to it."
_NOT_FLAGGED = "This report is empty because no chemical is flagged for SARA. It does not say that none is emitted."
_SEALED = "A submittal keeps the flags that it was made with, so flagging now cannot fill it. Use the active inventory."
_RELEASED = [measure.always for measure in show.RELEASED]


def _flagged(lines: list[Line]) -> list[Line]:
    def is_flagged(line: Line) -> bool:
        setting = line.snapshot.catalog.settings.get(line.result.pollutant_id)
        return setting is not None and setting.sara

    return list(filter(is_flagged, lines))


def _untyped(lines: list[Line]) -> Iterator[Paragraph]:
    if untyped := [line for line in _flagged(lines) if not line.point.kind]:
        points = sorted({line.point_id or "no point" for line in untyped})
        listed = ", ".join(points[:20]) + (f" and {len(points) - 20} more" if len(points) > 20 else "")
        yield Paragraph(
            "This report is incomplete. It leaves out SARA chemicals whose point is not marked as a stack, a flare or "
            f"fugitive: {listed}.",
            warning="POINT_KIND_MISSING",
            fix="Give each point its kind.",
        )


def _from(words: str, *kinds: int) -> Scope:
    return Scope(
        lambda lines: [line for line in _flagged(lines) if line.point.kind in kinds],
        f"No chemical flagged for SARA leaves by {words}.",
        _untyped,
    )


_ALL = Scope(_flagged, "No chemical flagged for SARA is emitted.")
_FUGITIVE = _from("a fugitive point", POINT_KIND_FUGITIVE)
_STACK = _from("a stack or flare", POINT_KIND_STACK, POINT_KIND_FLARE)


def _listing(
    name: str,
    words: str,
    groups: Sequence[Dimension] = (),
    rows: Sequence[Dimension] = (by.POLLUTANT,),
    shown: Sequence[Measure] = _RELEASED,
    scope: Scope = _ALL,
) -> Report:
    is_control = shown is show.CONTROL
    note = f"{CONTROL_NOTE} {_SIZES}" if is_control else _SIZES
    alert = show.is_negative_abatement if is_control else lambda _: False
    layout = Listing(groups, rows, shown, scope, "lb", has_totals=False, alert=alert, note=note)
    return declare(f"sara-{name}", f"SARA {words}", f"SARA {words}, in pounds.", layout)


def _how_to_flag(context: Context) -> str:
    """The command's example is a hazardous air pollutant that the site emits, if it has any."""
    snapshot = context.snapshot
    if snapshot.is_submittal:
        return _SEALED
    emitted = sorted({result.pollutant_id for result in context.results} - pollutants.CATEGORIES.keys())
    example = next((key for key in emitted if snapshot.catalog.find(key).pollutant.hap), _EXAMPLE)
    site = shell_quote(snapshot.site.site_id or "SITE")
    command = f"airledger records set contaminants {site} {shell_quote(example)} sara=true"
    return f"Flag each chemical that you report, as in:\n{command}"


def _declares_none(block: Block) -> bool:
    """Says whether a block states that no flagged chemical is emitted, which misleads where none is flagged."""
    statements = {scope.if_empty for scope in (_ALL, _FUGITIVE, _STACK)}
    if isinstance(block, Table):
        return not block.rows and block.if_empty in statements
    return isinstance(block, Paragraph) and block.text in statements


def _as_form(report: Report) -> Report:
    def build(context: Context) -> Iterator[Block]:
        if any(setting.sara for setting in context.snapshot.catalog.settings.values()):
            yield from report.build(context)
            return
        yield Paragraph(_NOT_FLAGGED, warning="SARA_NOT_FLAGGED", fix=_how_to_flag(context))
        yield from filterfalse(_declares_none, report.build(context))

    return replace(report, build=build, is_form=True)


_LAYOUTS = (
    _listing("summary", "summary of uncontrolled and released amounts", shown=[show.UNCONTROLLED, *_RELEASED]),
    _listing("by-contaminant", "emissions by contaminant"),
    _listing("fugitive", "emissions from fugitive points", scope=_FUGITIVE),
    _listing("stack", "emissions from stacks and flares", scope=_STACK),
    _listing(
        "by-source",
        "emissions by process unit, source and point",
        [by.PROCESS_UNIT, by.SOURCE],
        [by.POINT.bare, by.POLLUTANT],
    ),
    _listing("by-point-type", "emissions by process unit and point type", [by.PROCESS_UNIT, by.POINT_TYPE]),
    _listing("by-point", "emissions by process unit and point", [by.PROCESS_UNIT, by.POINT]),
    _listing("control-by-source", "control efficiency by source", [by.PROCESS_UNIT, by.SOURCE], shown=show.CONTROL),
    _listing(
        "control-by-device",
        "control efficiency by control device",
        [by.PROCESS_UNIT],
        [by.POLLUTANT, by.DEVICES],
        show.CONTROL,
    ),
    *(
        comparison.declare(
            f"sara-compare-{name}",
            f"SARA comparison for {words}",
            f"SARA chemicals from {words}, this year against last.",
            comparison.Comparison(
                {"By contaminant": [by.POLLUTANT]},
                scope,
                "lb",
                show.GROSS,
                f"Routine, event and maintenance emissions together. {_SIZES}",
            ),
        )
        for name, words, scope in (("fugitive", "fugitive points", _FUGITIVE), ("stack", "stacks and flares", _STACK))
    ),
)
REPORTS = [_as_form(report) for report in _LAYOUTS]
