"""Emissions against another year or site, as tables and as a chart."""

from collections.abc import Iterator

from airledger_reporting import sections
from airledger_reporting.document import Block, Paragraph
from airledger_reporting.drawings import charts
from airledger_reporting.listings import dimensions as by
from airledger_reporting.listings import filters, lines, measures, tabulation
from airledger_reporting.listings.comparison import OTHER_OPTIONS, Comparison, Pair, declare
from airledger_reporting.listings.tabulation import EVERYTHING, Listing
from airledger_reporting.report import Context, Report
from airledger_reporting.sections import GREENHOUSE, category_label

_WHOLE = Comparison({"By category": [by.CATEGORY], "By pollutant": [by.POLLUTANT.bare]})
_PATH = [by.SOURCE.bare, by.POINT.bare]


def _chart(context: Context) -> Iterator[Block]:
    pair = Pair.of(context)
    sides = filters.select(context, *filter(None, [pair.other]))
    yield pair.introduction()
    yield from filters.notes(context)
    if not any(sides):
        yield Paragraph(EVERYTHING.why_empty(context))
        return
    totals = {
        label: {
            part[0].category: measures.tons(part) for part in tabulation.split(lines.by_category(side), [by.CATEGORY])
        }
        for label, side in reversed(list(zip((pair.this_label, pair.other_label), sides, strict=False)))
    }
    present = [category for category in by.CATEGORY_ORDER if any(category in side for side in totals.values())]
    for is_greenhouse, unit in ((False, "Annual tons"), (True, "Annual tons of greenhouse gases")):
        if keys := [key for key in present if (key in GREENHOUSE) == is_greenhouse]:
            series = {label: [side.get(key, "none") for key in keys] for label, side in totals.items()}
            yield charts.bars(f"{unit} by category", [category_label(key) for key in keys], series, unit)
    if pair.other:
        yield pair.table(sides, [by.CATEGORY])
    else:
        yield Listing([], [by.CATEGORY], [measures.ANNUAL], has_totals=False).table(context, sides[0])
    yield sections.OVERLAP_NOTE


REPORTS = [
    declare("compare-years", "Comparison of two years", "Categories and pollutants against another year.", _WHOLE),
    declare(
        "compare-sites",
        "Comparison of two sites",
        "Categories and pollutants against another site.",
        _WHOLE,
        needs=("compare_site",),
    ),
    declare(
        "compare-paths",
        "Comparison of paths",
        "Each path's category totals against another year or site.",
        Comparison({"By path and category": [*_PATH, by.CATEGORY]}),
    ),
    declare(
        "compare-path-contaminants",
        "Comparison of paths with contaminants",
        "Each path's pollutants against another year or site.",
        Comparison({"By path and pollutant": [*_PATH, by.POLLUTANT.bare]}),
    ),
    Report(
        "two-year-chart",
        "Emissions by category in two years",
        "A bar chart of two years, for the site or a process unit, source or point.",
        _chart,
        OTHER_OPTIONS | filters.OPTIONS,
    ),
]
