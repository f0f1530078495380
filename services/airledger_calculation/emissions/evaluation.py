"""An inventory's emissions, worked out from their present inputs. Totals, checks and reports all start here."""

import math
from dataclasses import replace
from functools import cached_property
from operator import attrgetter

import numpy as np

from airledger_api.calculation.v1 import totals_pb2
from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_api.inventory.v1.emission_pb2 import CONVENTION_ITEMISED, FACTOR_STATUS_CONTROLLED, Emission
from airledger_api.inventory.v1.pollutant_pb2 import Pollutant
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_calculation.controls import route_traces
from airledger_calculation.controls.routes import FLOW_MISSING, Network, Route, Share, Stream
from airledger_calculation.emissions import category_rules, inventory_lines
from airledger_calculation.emissions.ozone import Rates
from airledger_calculation.emissions.species import Species, has_factor
from airledger_calculation.equations import reported
from airledger_calculation.equations.estimate import Estimates, estimate
from airledger_calculation.equations.lines import Floats
from airledger_calculation.equations.trace import trace_of
from airledger_calculation.estimates import batches
from airledger_core import pollutants
from airledger_core.records import subjects
from airledger_core.records.frames import mapped
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection


def _own_controls(emission: Emission) -> tuple[float, ...] | None:
    """Returns the efficiencies that stand in for those of the emission's paths, or None if the paths' apply."""
    if emission.factor.status == FACTOR_STATUS_CONTROLLED:
        return ()
    return tuple(emission.control_pcts) if emission.control_pcts or emission.ignore_path_controls else None


class Evaluation:
    """Row i of every array and list is the inventory's emission i. NaN is unknown."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.emissions = list(snapshot.records.emissions)
        self.lines = inventory_lines.lines_of(snapshot, self.emissions)
        self.network = Network(snapshot, apply_off_line_time=snapshot.inventory.settings.apply_off_line_time)
        self.controlled: dict[int, Route] = {}
        """The rows whose efficiency comes from the devices on their paths."""
        self.previous: Evaluation | None = None
        """An earlier year, for the checks that compare."""
        self.connection: Connection | None = None
        """For a stored inventory, the way to its ledger's reference tables."""
        self.species = Species(self.emissions, snapshot.catalog)
        estimates = self._through_network() if self.network.sources_with_devices else estimate(self.lines)
        self.estimates = self.species.worked_out(self.lines, estimates)
        self.tons = self.estimates.tons
        if snapshot.is_submittal:  # what was sent stands, even if a later release would calculate otherwise
            sent = self.column("calculated_tons")
            self.tons = np.where(np.isnan(self.lines.reported_tons) & ~np.isnan(sent), sent, self.tons)

    def _takes_network_control(self, emission: Emission) -> bool:
        return (
            emission.source_id in self.network.sources_with_devices
            and _own_controls(emission) is None
            and (has_factor(emission) or not (emission.HasField("reported_tons") or emission.HasField("speciation")))
            and self.network.has_devices(emission.source_id, emission.process_id, emission.point_id)
        )

    def _is_from_network(self, finding: Finding) -> bool:
        is_own = finding.field == "capture_pct" and self.emissions[finding.index].HasField("capture_pct")
        return finding.index in self.controlled and not is_own

    def _through_network(self) -> Estimates:
        """Estimates with each route put into `lines`, as the one capture and one device that it amounts to."""
        rows = (row for row, emission in enumerate(self.emissions) if self._takes_network_control(emission))
        self.controlled = {row: self.route(row) for row in rows}
        first, *others = self.lines.control_pcts or [np.full(len(self.lines), math.nan)]
        capture, control = np.array(self.lines.capture_pct), np.array(first)
        for row, route in self.controlled.items():
            if route.captured_pct:
                capture[row], control[row] = route.captured_pct, min(100, 100 * route.abated_pct / route.captured_pct)
        self.lines = replace(self.lines, capture_pct=capture, control_pcts=[control, *others])
        estimates = estimate(self.lines)
        broken = {row for row, route in self.controlled.items() if route.problems}
        for row in broken:
            estimates.calculated_tons[row] = estimates.overall_control_pct[row] = math.nan
            estimates.tons[row] = self.lines.reported_tons[row]
        findings = [
            finding
            for finding in estimates.findings
            if not (finding.code == "PERCENT_LOOKS_LIKE_FRACTION" and self._is_from_network(finding))
            and not (finding.code == reported.MISMATCH and finding.index in broken)
        ]
        return replace(estimates, findings=findings)

    @classmethod
    def of(cls, connection: Connection, subject: Subject) -> "Evaluation":
        evaluation = cls(subjects.snapshot_of(connection, subject))
        evaluation.connection = connection if subject.inventory else None
        return evaluation

    def column(self, field: str) -> Floats:
        """Returns one optional number of every emission."""
        return inventory_lines.numbers_of(self.emissions, field)

    def name(self, row: int) -> str:
        return self.snapshot.name_of(self.emissions[row])

    @cached_property
    def items(self) -> list[category_rules.Item]:
        """Each emission's place, pollutant, size and convention."""

        def identify(key: tuple[str, pollutants.Size, int]) -> tuple[Pollutant, pollutants.Size, bool]:
            spelling, size, convention = key
            match = self.snapshot.catalog.find(spelling)
            by_code = match.by_tceq_code and spelling != match.pollutant.pollutant_id
            is_itemised = convention == CONVENTION_ITEMISED if convention else by_code
            return match.pollutant, size or (match.size if by_code else size), is_itemised

        places = map(attrgetter("source_id", "process_id", "point_id"), self.emissions)
        identities = mapped(identify, map(attrgetter("pollutant_id", "size", "convention"), self.emissions))
        return [
            category_rules.Item._make((*a, *b, tons))
            for a, b, tons in zip(places, identities, self.tons.tolist(), strict=True)
        ]

    @cached_property
    def counted_in(self) -> list[list[str]]:
        """The category totals that each emission adds to."""
        return category_rules.counted_in(self.items)

    @cached_property
    def ozone(self) -> Rates:
        return Rates(self)

    @property
    def ozone_lb_per_day(self) -> Floats:
        return self.ozone.lb_per_day

    def category(self, row: int) -> str:
        """Returns an emission's own category: for a particulate species other than lead, its size."""
        item = self.items[row]
        return (
            "PB"
            if item.pollutant.category == "PB"
            else category_rules.size_category(item) or item.pollutant.category or "OTHER"
        )

    def stream(self, row: int) -> Stream:
        """Returns what an emission sends down its paths. A species goes the way of its total."""
        emission = self.emissions[self.species.totals.get(row, row)]
        match, own = self.snapshot.catalog.find(emission.pollutant_id), _own_controls(emission)
        has_capture = emission.HasField("capture_pct") and emission.factor.status != FACTOR_STATUS_CONTROLLED
        place = (emission.source_id, emission.process_id, emission.point_id)
        what = (match.pollutant.pollutant_id, emission.size or match.size)
        return Stream(*place, *what, emission.capture_pct if has_capture else None, own)

    def route(self, row: int) -> Route:
        """Returns an emission's way through its paths and controls."""
        return self.network.route(self.stream(row))

    def shares(self, row: int) -> list[Share]:
        """Returns the points that an emission leaves by. A total that was reported for a point stays there."""
        emission = self.emissions[self.species.totals.get(row, row)]
        may_escape = emission.source_id in self.network.sources_with_fugitives
        if emission.point_id and (not may_escape or emission.HasField("reported_tons")):
            return [Share(emission.point_id, 1.0, 1.0)]
        return self.route(row).shares or [Share(emission.point_id, 1.0, 1.0)]

    def releases(self, row: int) -> list[tuple[str, float]]:
        """Returns the points that an emission leaves by, each with its fraction. A blank point is unknown."""
        return [(share.point_id, share.fraction) for share in self.shares(row)]

    def _network_findings(self, row: int) -> list[Finding]:
        findings = []
        for problem in self.route(row).problems:
            finding = Finding()
            finding.CopyFrom(problem)
            finding.resource, finding.field = self.name(row), ""
            if problem.code == FLOW_MISSING and row not in self.controlled:  # only its point is unknown
                finding.severity = SEVERITY_WARNING
            findings.append(finding)
        return findings

    @cached_property
    def findings(self) -> dict[int, list[Finding]]:
        """What the estimates found, and what is wrong with the paths that they need, by row."""
        found: dict[int, list[Finding]] = {}
        for finding in self.estimates.findings:
            row, finding.resource = finding.index, self.name(finding.index)
            finding.ClearField("index")
            if finding.code == reported.MISMATCH and self.emissions[row].manual_entry:
                finding.severity = SEVERITY_WARNING
                finding.fix = "The total is marked as entered by hand. Explain the difference in its comment."
            found.setdefault(row, []).append(finding)
        branched = {path.source_id for path in self.snapshot.records.paths}
        for row, emission in enumerate(self.emissions):
            needs_paths = row in self.controlled or (not emission.point_id and emission.source_id in branched)
            if needs_paths and self.route(row).problems:
                found.setdefault(row, []).extend(self._network_findings(row))
        return found

    def all_findings(self) -> list[Finding]:
        return [finding for findings in self.findings.values() for finding in findings]

    def trace(self, row: int) -> Trace:
        network = route_traces.control_steps(self.controlled[row]) if row in self.controlled else ()
        if row in self.species.rows:
            total = self.species.totals.get(row)
            trace = self.species.trace(row, Trace() if total is None else self.trace(total), self.estimates)
        else:
            trace = trace_of(self.lines, self.estimates, row, network)
        for step in trace.steps:
            if step.label == "Emission factor":
                step.note = f"{step.note} {self.emissions[row].factor.citation}".strip()
        if not math.isnan(self.tons[row]) and self.tons[row] != self.estimates.tons[row]:
            trace.steps.add(label="Submitted", value=self.tons[row], unit="tons", note="As stored in the submittal.")
        return trace

    def _release_trace(self, row: int) -> Trace | None:
        if len(self.shares(row)) == 1 or math.isnan(self.tons[row]):
            return None
        route = self.route(row)
        is_shown = row in self.controlled and not math.isnan(self.estimates.calculated_tons[row])
        paths = [] if is_shown else route_traces.control_steps(route)[:-1]
        return Trace(steps=[*paths, *route_traces.release_steps(route, self.tons[row], "tons")])

    def result(self, row: int, *, include_trace: bool = False) -> totals_pb2.EmissionResult:
        emission, item, estimates, known = self.emissions[row], self.items[row], self.estimates, batches.known
        basis = totals_pb2.BASIS_REPORTED if emission.HasField("reported_tons") else totals_pb2.BASIS_CALCULATED
        return totals_pb2.EmissionResult(
            name=self.name(row),
            source_id=emission.source_id,
            process_id=emission.process_id,
            pollutant_id=item.pollutant.pollutant_id,
            size=item.size,
            pollutant_name=pollutants.display_name(item.pollutant, item.size),
            category=self.category(row),
            counted_in=self.counted_in[row],
            basis=totals_pb2.BASIS_UNSPECIFIED if math.isnan(item.tons) else basis,
            tons=known(item.tons),
            calculated_tons=known(estimates.calculated_tons[row]),
            uncontrolled_tons=known(estimates.uncontrolled_tons[row]),
            overall_control_pct=known(estimates.overall_control_pct[row]),
            factor=known(estimates.factor[row]),
            ozone_lb_per_day=known(self.ozone_lb_per_day[row]),
            event_tons=emission.event_tons if emission.HasField("event_tons") else None,
            smss_tons=emission.smss_tons if emission.HasField("smss_tons") else None,
            releases=[
                totals_pb2.Release(point_id=point, fraction=part, uncontrolled_fraction=before, ozone_fraction=daily)
                for (point, part, before), daily in zip(self.shares(row), self.ozone.fractions(row), strict=True)
            ],
            trace=self.trace(row) if include_trace else None,
            ozone_trace=self.ozone.trace(row) if include_trace else None,
            release_trace=self._release_trace(row) if include_trace else None,
        )

    def category_named(self, pollutant: str) -> str:
        """Returns the category that a spelling names, or blank if it names only a pollutant."""
        match = self.snapshot.catalog.find(pollutant)
        key = match.pollutant.pollutant_id if match.known else match.pollutant.pollutant_id.upper()
        return key if key in pollutants.CATEGORIES and not match.size else ""

    def rows_matching(self, source_id: str, pollutant: str) -> list[int]:
        """Returns the rows of a source, and of a pollutant or the category of that name. Blank matches all."""
        match = self.snapshot.catalog.find(pollutant)
        wanted, category = match.pollutant.pollutant_id, self.category_named(pollutant)
        return [
            row
            for row, item in enumerate(self.items)
            if source_id in ("", item.source)
            and (
                not pollutant
                or (item.pollutant.pollutant_id == wanted and match.size in (0, item.size))
                or category in self.counted_in[row]
            )
        ]
