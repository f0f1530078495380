"""One unit's results, and the blocks that every turbine report has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from airledger_api.calculation.v1 import turbine_pb2 as api
from airledger_api.calculation.v1.turbine_settings_pb2 import NOX_UNITS_LB_HR, TurbineEventKind
from airledger_core import enums
from airledger_core.arrays import column_sets
from airledger_core.errors import InvalidInputError
from airledger_core.records.schema import optional
from airledger_core.turbines import hours
from airledger_reporting.document import Cell, Column, Row, Table

NOT_TESTED = "Not tested"
NO_DATA = "No data"
TITLES = {"nsps": "NSPS", "permit": "Permit"}
EVENT_KINDS = enums.labels(TurbineEventKind.DESCRIPTOR)


@dataclass(frozen=True)
class Unit:
    result: api.TurbineResult
    frame: column_sets.Frame
    episodes: Sequence[api.Episode]

    @property
    def title(self) -> str:
        plant = [self.result.facility, self.result.state, self.result.oris and f"ORIS {self.result.oris}"]
        return ", ".join(filter(None, [f"Unit {self.result.unit}", *plant]))

    @property
    def period(self) -> str:
        first, last = self.days
        if first and last:
            return f"{first} to {last}"
        return f"From {first}" if first else f"Up to {last}" if last else "No hours"

    @property
    def days(self) -> tuple[str, str]:
        """The dates that were asked for, or else those of the data."""
        result = self.result
        return result.first_date or result.first_hour[:10], result.last_date or result.last_hour[:10]

    @property
    def has_no_data(self) -> bool:
        return any(map(hours.has_no_data, self.tests.values()))

    @property
    def tests(self) -> dict[str, api.LimitSummary]:
        return {name: getattr(self.result, name) for name in TITLES if self.result.HasField(name)}  # type: ignore[arg-type]


def units_of(results: api.TurbineResults) -> Iterator[Unit]:
    pieces, episodes = hours.by_unit(results.hours), hours.by_unit(results.episodes)
    for result in results.units:
        key = result.oris, result.unit
        unit = Unit(result, column_sets.join([*map(column_sets.read, pieces.get(key, ()))]), episodes.get(key, ()))
        needed = {"excess", "status", "reason", "event", "operating_time", "nox_lb"}
        needed |= {f"{name}_{part}" for name in unit.tests for part in ("value", "average", "limit")}
        if column_sets.length(unit.frame) != result.operating_hours or (unit.frame and needed - unit.frame.keys()):
            message = f"A report needs unit {result.unit}'s hourly results. Analyse with include_hours."
            raise InvalidInputError("HOURS_NEEDED", message, field="results.hours")
        yield unit


def places_of(test: api.LimitSummary) -> int:
    usual = 1 if test.units in (0, 1, NOX_UNITS_LB_HR) else 3
    return max(usual, min(test.decimal_places, 9))


def excess_cell(test: api.LimitSummary, figure: Cell) -> Cell:
    """Returns a figure about excess, unless it would stand for hours of which none was tested."""
    return NOT_TESTED if hours.is_untested(test) else figure


def monitor_cell(test: api.LimitSummary, figure: Cell) -> Cell:
    """Returns a figure about downtime, unless there are no hours to judge the monitor by."""
    return NO_DATA if hours.has_no_data(test) else figure


def _without_outages(test: api.LimitSummary) -> str:
    if hours.has_no_data(test):
        return "There is no data on the monitor for this period."
    if not test.total_duration:
        return "The unit did not operate."
    if test.has_missing_hours:
        return "There was no downtime in the hours given. Other hours of the period are missing."
    return "The monitor gave valid data in every operating hour."


def units_name(test: api.LimitSummary) -> str:
    return hours.UNIT_NAMES.get(test.units, "ppm")


def episode_table(unit: Unit, test: str, is_outage: bool) -> Table:
    summary, names = unit.tests[test], hours.OUTAGE_CAUSES if is_outage else hours.EXCESS_CAUSES
    sizes = [Column(f"{what} ({units_name(summary)})", places_of(summary)) for what in ("Highest average", "Limit")]
    rows = []
    for episode in (episode for episode in unit.episodes if (episode.test, episode.is_outage) == (test, is_outage)):
        size: list[Cell] = [] if is_outage else [optional(episode, "highest_average"), optional(episode, "limit")]
        kinds = ", ".join(EVENT_KINDS.get(kind, "") for kind in episode.kinds)
        causes = "; ".join(names.get(cause, "") for cause in episode.causes)
        rows.append(
            Row(
                [
                    episode.start,
                    episode.end,
                    episode.hours,
                    episode.duration,
                    *size,
                    kinds,
                    causes,
                    " ".join(episode.notes),
                ]
            )
        )
    columns = [
        Column("Start"),
        Column("End"),
        Column("Hours", 0),
        Column("Duration (hr)", 2),
        *([] if is_outage else sizes),
    ]
    columns += [Column("Event"), Column("Cause"), Column("Note and remedy")]
    if is_outage:
        return Table(columns, rows, if_empty=_without_outages(summary))
    none = "There were no excess emissions."
    if not summary.averaged_hours:
        none = "No hour had an average to test."
    elif summary.untested_hours:
        none = f"There were no excess emissions in the hours tested. Hours not tested: {summary.untested_hours:,}."
    elif summary.has_missing_hours:
        none = "There were no excess emissions in the hours given. Other hours of the period are missing."
    return Table(columns, rows, if_empty=none)
