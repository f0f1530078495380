"""Detailed reports, summaries by category and by contaminant, and control efficiency."""

from collections.abc import Iterator

from airledger_api.calculation.v1 import permit_service_pb2 as api
from airledger_reporting import limits
from airledger_reporting.document import Block, Heading
from airledger_reporting.listings import dimensions as by
from airledger_reporting.listings import measures as show
from airledger_reporting.listings.filters import is_inactive
from airledger_reporting.listings.measures import Lines
from airledger_reporting.listings.tabulation import Crosstab, Listing, declare
from airledger_reporting.report import Context
from airledger_reporting.sections import CONTROL_NOTE, COUNTS_NOTE


def _emits_while_inactive(lines: Lines) -> bool:
    inactive = [line for line in lines if is_inactive(line.source.status) or is_inactive(line.point.status)]
    return show.gross(inactive) != 0


def _split_limits(context: Context, lines: Lines) -> Iterator[Block]:
    """Gives each allowable that spans several points once, against all that it covers."""
    wanted = {(line.emission.source_id, line.result.pollutant_id) for line in lines if show.has_split_allowable(line)}
    if not wanted:
        return
    request = api.ComputePermitComplianceRequest(subject=context.whole_subject, permitted_only=True)
    result = context.peers.call(request, api.ComputePermitComplianceResponse)
    own = [row for row in result.limits if not row.limit_id]
    rows = [row for row in own if wanted.intersection((source_id, row.key) for source_id in row.source_ids)]
    yield Heading("Allowables that span several points")
    yield limits.table(rows, rows)


DETAILED = [
    declare(
        "detail",
        "Emissions detail",
        "Every emission by source and point, with its basis, rates and permit.",
        Listing(
            [by.SOURCE, by.POINT],
            [by.POLLUTANT.bare, by.PROCESS],
            [show.COUNTS_IN, show.BASIS, show.METHOD, *show.RATES, show.PERMIT, show.ALLOWABLE],
            appendix=_split_limits,
            note=COUNTS_NOTE,
        ),
        landscape=True,
    ),
    declare(
        "ranked-points",
        "Emissions by category and point, largest first",
        "Each category's points in falling order, with their shares.",
        Listing([by.CATEGORY], [by.POINT], [show.ANNUAL, show.OZONE], is_ranked=True),
    ),
    declare(
        "gross-by-point",
        "Gross emissions by point",
        "Each point's routine, event and maintenance emissions and their sum, by category.",
        Listing([by.POINT], [by.CATEGORY], [measure.always for measure in show.RELEASED]),
    ),
    declare(
        "gross-by-source-point",
        "Gross emissions by source and point",
        "Each path's routine, event and maintenance emissions and their sum, by category.",
        Listing([by.SOURCE, by.POINT], [by.CATEGORY], [measure.always for measure in show.RELEASED]),
    ),
    declare(
        "detail-by-point",
        "Detailed emissions by point",
        "Each point's pollutants, and the sources that they come from.",
        Listing([by.POINT], [by.POLLUTANT.bare, by.SOURCE.bare], [show.COUNTS_IN, *show.RATES], note=COUNTS_NOTE),
    ),
    declare(
        "detail-by-source-point",
        "Detailed emissions by source and point",
        "Each path's pollutants, with CAS numbers.",
        Listing([by.SOURCE, by.POINT], [by.POLLUTANT], [show.COUNTS_IN, *show.RATES], note=COUNTS_NOTE),
    ),
    declare(
        "equipment-status",
        "Emissions with source and point status",
        "Emissions beside the status of their equipment, with those from inactive equipment marked.",
        Listing(
            [by.SOURCE, by.POINT],
            [by.POLLUTANT.bare],
            [
                show.SOURCE_STATUS,
                show.POINT_STATUS,
                show.PERMIT.always,
                *show.RELEASED[:3],
                show.Measure(
                    "Remark", lambda lines: "Inactive, yet emits" * _emits_while_inactive(lines), in_totals=False
                ),
            ],
            alert=_emits_while_inactive,
        ),
        landscape=True,
    ),
]

BY_CATEGORY = [
    declare(f"category-by-{name}", f"Category summary by {words}", f"Category totals for each {words}.", layout)
    for name, words, layout in (
        ("process-unit", "process unit", Crosstab([], [by.PROCESS_UNIT])),
        ("equipment-type", "equipment type and subtype", Crosstab([], [by.EQUIPMENT_TYPE, by.EQUIPMENT_PROFILE])),
        ("source", "source", Crosstab([], [by.SOURCE])),
        ("point", "point", Crosstab([], [by.POINT])),
        ("source-point", "source and point", Crosstab([by.SOURCE], [by.POINT])),
        ("point-source", "point and source", Crosstab([by.POINT], [by.SOURCE])),
    )
]

BY_CONTAMINANT = [
    declare(
        f"contaminant-by-{words.replace(' ', '-')}",
        f"Contaminant summary by {words}",
        f"Pollutant totals for {'each' if groups else 'the'} {words}.",
        Listing(groups, [by.POLLUTANT], [show.COUNTS_IN, *show.RATES], note=COUNTS_NOTE),
    )
    for words, groups in {"site": [], "point": [by.POINT], "process unit": [by.PROCESS_UNIT]}.items()
]

CONTROL = [
    declare(
        f"control-by-{name}",
        f"Control efficiency by {words}",
        f"Uncontrolled, controlled and abated emissions for each {words}.",
        Listing(groups, [by.POLLUTANT.bare], show.CONTROL, alert=show.is_negative_abatement, note=CONTROL_NOTE),
    )
    for name, words, groups in (
        ("source", "source and point", [by.SOURCE, by.POINT]),
        ("process-unit", "process unit", [by.PROCESS_UNIT]),
    )
]
