"""An inventory's emissions, worked out from their present inputs. Totals, checks and reports all start here.

1. `models.live` adds the emissions of the source models. `inventory_lines` gathers each emission's inputs.
2. `network_control` gives each emission that has no efficiency of its own that of the devices on its paths.
3. `estimate` applies the equations. A reported total overrides the result.
4. `species` works out the emissions that are a weight percent of another.
5. `groups` and `category_rules` decide which totals each adds to, and `ozone` gives its daily rate, when asked.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_api.inventory.v1.emission_pb2 import Convention
from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding
from airledger_calculation.controls.routes import FLOW_MISSING, Network, Route, Share, Stream
from airledger_calculation.emissions import category_rules, groups, inventory_lines, network_control
from airledger_calculation.emissions.items import Item
from airledger_calculation.emissions.ozone import Rates
from airledger_calculation.emissions.species import Species
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.estimates.estimate import Estimates, estimate
from airledger_calculation.estimates.reported_totals import MISMATCH
from airledger_calculation.models.live import Live
from airledger_core import categories, editions, pollutants
from airledger_core.arrays.columns import Texts
from airledger_core.records import subjects
from airledger_core.records.frames import mapped
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection


class Evaluation:
    """Row i of every array and list is the inventory's emission i. NaN is unknown."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.models = Live(snapshot)
        self.snapshot = snapshot = self.models.snapshot
        self.emissions = list(snapshot.records.emissions)
        self.previous: Evaluation | None = None
        """An earlier year, for the checks that compare."""
        self.connection: Connection | None = None
        """For a stored inventory, the way to its ledger's reference tables."""
        self.network = Network(snapshot, apply_off_line_time=snapshot.inventory.settings.apply_off_line_time)
        self.species = Species(self.emissions, snapshot.catalog)

        self.controlled = {row: self.route(row) for row in network_control.rows_for(self.emissions, self.network)}
        """The rows whose efficiency comes from the devices on their paths, each with its route."""
        own_lines = inventory_lines.lines_of(snapshot, self.emissions)
        self.lines = network_control.with_routes(own_lines, self.controlled)
        if snapshot.edition < editions.PRINTED_NUMBERS:
            sent = self.column("calculated_uncontrolled_tons"), self.column("calculated_tons")
            self.lines = inventory_lines.as_submitted(self.lines, *sent)
        estimates = network_control.corrected(self._estimate(), self.lines, self.controlled, self.emissions)
        self.estimates = self.species.worked_out(self.lines, estimates)
        self.tons = self._tons_as_submitted() if snapshot.is_submittal else self.estimates.tons
        """Routine annual tons: the figure that every total uses."""

    @classmethod
    def of(cls, connection: Connection, subject: Subject) -> "Evaluation":
        """Evaluates a stored inventory, or the records in a request."""
        evaluation = cls(subjects.snapshot_of(connection, subject))
        if subject.inventory:
            evaluation.connection = connection
        return evaluation

    def _estimate(self) -> Estimates:
        """A model is worked out in full even where a reported total overrides it, and says itself why it cannot be."""
        results = self.models.results
        if not results:
            return estimate(self.lines)
        unreported = np.array(self.lines.reported_tons)
        unreported[list(results)] = np.nan
        estimates = estimate(replace(self.lines, reported_tons=unreported))
        is_reported = ~np.isnan(self.lines.reported_tons) & np.isnan(unreported)
        estimates.tons[is_reported] = self.lines.reported_tons[is_reported]
        kept = [
            found for found in estimates.findings if found.index not in results or not results[found.index].failures
        ]
        return replace(estimates, findings=kept)

    def _tons_as_submitted(self) -> Floats:
        """What was sent stands, even if a later release would calculate otherwise."""
        sent = self.column("calculated_tons")
        was_calculated = np.isnan(self.lines.reported_tons) & ~np.isnan(sent)
        return np.where(was_calculated, sent, self.estimates.tons)

    def column(self, field: str) -> Floats:
        """Returns one optional number of every emission."""
        return inventory_lines.numbers_of(self.emissions, field)

    def name(self, row: int) -> str:
        return self.snapshot.name_of(self.emissions[row])

    # What each emission is of

    @cached_property
    def items(self) -> list[Item]:
        """Each emission's place, pollutant, size, convention and tons."""

        def identify(key: tuple[str, pollutants.Size, Convention.ValueType]) -> tuple[Pollutant, pollutants.Size, bool]:
            identity = self.snapshot.catalog.identify(*key)
            return identity.pollutant, identity.size, identity.is_itemised

        places = map(attrgetter("source_id", "process_id", "point_id"), self.emissions)
        identities = mapped(identify, map(attrgetter("pollutant_id", "size", "convention"), self.emissions))
        rows = zip(places, identities, self.tons.tolist(), strict=True)
        return [Item._make((*place, *identity, tons)) for place, identity, tons in rows]

    @cached_property
    def overlaps(self) -> list[groups.Overlap]:
        """Where a group's total meets its members."""
        return groups.overlaps(self.items, self.snapshot.catalog)

    @cached_property
    def held(self) -> dict[int, groups.Overlap]:
        """The rows that are not added, as their group's total or their members are."""
        return groups.held_rows(self.overlaps)

    @cached_property
    def counted_in(self) -> list[list[str]]:
        """The category totals that each emission adds to."""
        return category_rules.counted_in(self.items, self.held, self.snapshot.edition)

    def category_named(self, spelling: str) -> str:
        """Returns the category that a spelling names, or blank if it names only a pollutant."""
        match = self.snapshot.catalog.find(spelling)
        if match.size or match.rivals:
            return ""
        key = match.pollutant.pollutant_id if match.known else categories.key_of(spelling)
        return key if key in pollutants.CATEGORIES else ""

    def rows_matching(self, source_id: str, spelling: str, *, include_uncounted: bool = False) -> list[int]:
        """Returns the rows of a source, and of a pollutant or the category of that name. Blank matches all.

        A category's rows are those that add to its total. With `include_uncounted` they are all that lie in it.
        """
        match = self.snapshot.catalog.find(spelling)
        category = self.category_named(spelling)

        def is_wanted(row: int, item: Item) -> bool:
            if not spelling or match.selects(item.pollutant.pollutant_id, item.size):
                return True
            if not category:
                return False
            return category in (categories.categories_of(item) if include_uncounted else self.counted_in[row])

        return [row for row, item in enumerate(self.items) if source_id in ("", item.source) and is_wanted(row, item)]

    @cached_property
    def month_shares(self) -> dict[int, Floats]:
        """By row, each month's share of an emission whose model goes by month."""
        shares = {row: result.month_shares for row, result in self.models.results.items()}
        return {row: own for row, own in shares.items() if own is not None}

    # Ozone season rates

    @cached_property
    def ozone(self) -> Rates:
        return Rates(self)

    @property
    def ozone_lb_per_day(self) -> Floats:
        return self.ozone.lb_per_day

    # Where each emission leaves. A species goes the way of its total.

    def _leading_row(self, row: int) -> int:
        return self.species.totals.get(row, row)

    def stream(self, row: int) -> Stream:
        """Returns what an emission sends down its paths."""
        return network_control.stream_of(self.emissions[self._leading_row(row)], self.snapshot.catalog)

    def route(self, row: int) -> Route:
        """Returns an emission's way through its paths and controls."""
        return self.network.route(self.stream(row))

    def release_route(self, row: int) -> Route:
        """Returns the route that gives each point's share. It differs from `route` only by a `point_split`."""
        emission = self.emissions[self._leading_row(row)]
        return self.network.route(network_control.release_stream_of(emission, self.snapshot.catalog))

    def shares(self, row: int) -> list[Share]:
        """Returns the points that an emission leaves by. A total that was reported for a point stays there."""
        emission = self.emissions[self._leading_row(row)]
        all_at_own_point = [Share(emission.point_id, 1.0, 1.0)]
        may_escape = emission.source_id in self.network.sources_with_fugitives
        if emission.point_id and (not may_escape or emission.HasField("reported_tons")):
            return all_at_own_point
        return self.release_route(row).shares or all_at_own_point

    def releases(self, row: int) -> list[tuple[str, float]]:
        """Returns the points that an emission leaves by, each with its fraction. A blank point is unknown."""
        return [(share.point_id, share.fraction) for share in self.shares(row)]

    # What is wrong

    def _about_emission(self, row: int, found: Finding) -> Finding:
        """Returns a copy of a finding that names the emission."""
        finding = Finding()
        finding.CopyFrom(found)
        finding.ClearField("index")
        finding.resource = self.name(row)
        return finding

    def _estimate_finding(self, found: Finding) -> Finding:
        finding = self._about_emission(found.index, found)
        if finding.code == MISMATCH and self.emissions[found.index].manual_entry:
            finding.severity = SEVERITY_WARNING
            finding.fix = "The total is marked as entered by hand. Explain the difference in its comment."
        return finding

    def _route_finding(self, row: int, problem: Finding) -> Finding:
        finding = self._about_emission(row, problem)
        finding.field = ""
        if problem.code == FLOW_MISSING and row not in self.controlled:  # its tons are known, and only its point is not
            finding.severity = SEVERITY_WARNING
        return finding

    @cached_property
    def findings(self) -> dict[int, list[Finding]]:
        """By row: what the estimates found, and what is wrong with the paths that they need."""
        by_row: dict[int, list[Finding]] = {}
        for found in self.estimates.findings:
            by_row.setdefault(found.index, []).append(self._estimate_finding(found))
        for row, result in self.models.results.items():
            if result.failures and np.isnan(self.tons[row]) and row not in by_row:
                by_row[row] = list(result.failures)
        sources_with_paths = {path.source_id for path in self.snapshot.records.paths}
        for row, emission in enumerate(self.emissions):
            is_placed_by_paths = not emission.point_id and emission.source_id in sources_with_paths
            if row in self.controlled or is_placed_by_paths:
                for problem in self.release_route(row).problems:
                    by_row.setdefault(row, []).append(self._route_finding(row, problem))
        return by_row

    @cached_property
    def pollutant_ids(self) -> Texts:
        return Texts.of([item.pollutant.pollutant_id for item in self.items])

    def about_emissions(self, found: Iterable[Finding]) -> list[Finding]:
        """Turns findings that have a row as their `index` into findings that name the emission."""
        return [self._about_emission(finding.index, finding) for finding in found]

    def all_findings(self) -> list[Finding]:
        return [finding for findings in self.findings.values() for finding in findings]
