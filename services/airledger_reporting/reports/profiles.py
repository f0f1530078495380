"""NOx and VOC profiles, and emissions by facility type."""

from airledger_core.records.schema import optional
from airledger_reporting.listings import dimensions as by
from airledger_reporting.listings import measures as show
from airledger_reporting.listings.tabulation import Listing, Scope, declare

_CAPACITY = show.given(
    "Capacity (MMBtu/hr)", lambda line: optional(line.source.combustion, "design_capacity_mmbtu_per_hr"), 1
)
_RATING = show.given("Rating (hp)", lambda line: optional(line.source.combustion, "rating_hp"), 0)
_HOURS = show.given(
    "Operation (hr/yr)", lambda line: optional(line.snapshot.schedule_of(line.emission), "hours_per_year"), 0
)
_VOC = Scope.of_category("VOC")
_NOX = Scope.of_category("NOX")
_COUNTED_VOC = Scope(lambda lines: [line for line in _VOC.pick(lines) if line.counted_in], _VOC.if_empty)

REPORTS = [
    declare(
        "nox-profile",
        "NOx profile",
        "NOx sources in falling order, with capacity, hours, method and factor.",
        Listing(
            [],
            [by.SOURCE, by.POINT.bare],
            [show.SCC, _CAPACITY, _RATING, _HOURS, show.BASIS, show.METHOD, show.FACTOR, show.ANNUAL, show.OZONE],
            _NOX,
            is_ranked=True,
        ),
        landscape=True,
    ),
    declare(
        "voc-profile",
        "VOC profile",
        "VOC species in falling order, each as a share of all VOC.",
        Listing(
            [],
            [by.POLLUTANT],
            [show.COUNTS_IN, show.ANNUAL, show.OZONE],
            _VOC,
            is_ranked=True,
            note="A species that does not count in VOC lies within a VOC figure above, so shares can add to over 100%.",
        ),
    ),
    declare(
        "voc-emissions",
        "VOC emissions",
        "VOC by source and point, in falling order.",
        Listing(
            [],
            [by.SOURCE, by.POINT.bare],
            [show.SCC, show.METHOD, *show.RATES],
            _COUNTED_VOC,
            is_ranked=True,
        ),
        landscape=True,
    ),
    declare(
        "facility-type",
        "Emissions by facility type",
        "Each category's emissions by type of equipment, in falling order.",
        Listing([by.CATEGORY], [by.EQUIPMENT_TYPE], is_ranked=True),
    ),
]
