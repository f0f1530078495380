"""An inventory's emissions, worked out from their present inputs. Totals, checks and reports all start here."""

import math
from functools import cached_property

import numpy as np

from airledger_api.calculation.v1 import totals_pb2
from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_api.calculation.v1.estimate_pb2 import EstimateLine
from airledger_api.inventory.v1.emission_pb2 import CONVENTION_ITEMISED, Emission
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding
from airledger_api.type.v1.trace_pb2 import Trace
from airledger_calculation import batches, counting
from airledger_calculation.equations import reported
from airledger_calculation.equations.estimate import estimate
from airledger_calculation.equations.lines import Floats
from airledger_calculation.equations.trace import trace_of
from airledger_core import pollutants, subjects
from airledger_core.calls import Connection
from airledger_core.snapshot import Snapshot

_OWN = ("capture_pct", "uncontrolled_tons", "reported_tons", "reported_precision_tons")


def line_of(snapshot: Snapshot, emission: Emission) -> EstimateLine:
    """Returns the inputs of an emission's estimate."""
    factor = emission.factor
    return EstimateLine(
        factor=factor.value if factor.HasField("value") else None,
        factor_formula=factor.formula,
        factor_unit=factor.unit,
        factor_status=factor.status,
        variables=factor.variables,
        control_pcts=emission.control_pcts,
        **{field.name: value for field, value in snapshot.activity_of(emission).ListFields()},
        **{name: getattr(emission, name) for name in _OWN if emission.HasField(name)},  # type: ignore[arg-type]
    )


class Evaluation:
    """Row i of every array and list is the inventory's emission i. NaN is unknown."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self.emissions = list(snapshot.records.emissions)
        self.lines = batches.from_rows([line_of(snapshot, emission) for emission in self.emissions])
        self.estimates = estimate(self.lines)
        self.tons = self.estimates.tons
        if snapshot.is_submittal:  # what was sent stands, even if a later release would calculate otherwise
            sent = self.column("calculated_tons")
            self.tons = np.where(np.isnan(self.lines.reported_tons) & ~np.isnan(sent), sent, self.tons)

    @classmethod
    def of(cls, connection: Connection, subject: Subject) -> "Evaluation":
        return cls(subjects.snapshot_of(connection, subject))

    def column(self, field: str) -> Floats:
        """Returns one optional number of every emission."""
        return np.array([getattr(e, field) if e.HasField(field) else math.nan for e in self.emissions], float)  # type: ignore[arg-type]

    def name(self, row: int) -> str:
        return self.snapshot.name_of(self.emissions[row])

    @cached_property
    def items(self) -> list[counting.Item]:
        """Each emission's place, pollutant, size and convention."""
        items = []
        for emission, tons in zip(self.emissions, self.tons.tolist(), strict=True):
            match = self.snapshot.catalog.find(emission.pollutant_id)
            by_code = match.by_tceq_code and emission.pollutant_id != match.pollutant.pollutant_id
            is_itemised = emission.convention == CONVENTION_ITEMISED if emission.convention else by_code
            place = (emission.source_id, emission.process_id, emission.point_id)
            size = emission.size or (match.size if by_code else emission.size)
            items.append(counting.Item(*place, match.pollutant, size, is_itemised, tons))
        return items

    @cached_property
    def counted_in(self) -> list[list[str]]:
        """The category totals that each emission adds to."""
        return counting.counted_in(self.items)

    @cached_property
    def ozone_lb_per_day(self) -> Floats:
        given = self.column("ozone_lb_per_day")
        return np.where(np.isnan(given), self.column("calculated_ozone_lb_per_day"), given)

    def category(self, row: int) -> str:
        """Returns an emission's own category: for a particulate species other than lead, its size."""
        item = self.items[row]
        return (
            "PB"
            if item.pollutant.category == "PB"
            else counting.size_category(item) or item.pollutant.category or "OTHER"
        )

    def releases(self, row: int) -> list[tuple[str, float]]:
        """Returns the points that an emission leaves by, each with its fraction. A blank point is unknown."""
        emission = self.emissions[row]
        if not emission.point_id:
            paths = [p for p in self.snapshot.paths_of(emission.source_id, emission.process_id) if not p.alternative]
            flows = [path.flow_pct if path.HasField("flow_pct") else 100 for path in paths]
            if math.isclose(sum(flows), 100, abs_tol=0.015):
                return [(path.point_id, flow / sum(flows)) for path, flow in zip(paths, flows, strict=True)]
        return [(emission.point_id, 1.0)]

    @cached_property
    def findings(self) -> dict[int, list[Finding]]:
        """What the estimates found, by row."""
        found: dict[int, list[Finding]] = {}
        for finding in self.estimates.findings:
            row, finding.resource = finding.index, self.name(finding.index)
            finding.ClearField("index")
            if finding.code == reported.MISMATCH and self.emissions[row].manual_entry:
                finding.severity = SEVERITY_WARNING
                finding.fix = "The total is marked as entered by hand. Explain the difference in its comment."
            found.setdefault(row, []).append(finding)
        return found

    def all_findings(self) -> list[Finding]:
        return [finding for findings in self.findings.values() for finding in findings]

    def trace(self, row: int) -> Trace:
        trace = trace_of(self.lines, self.estimates, row)
        for step in trace.steps:
            if step.label == "Emission factor":
                step.note = f"{step.note} {self.emissions[row].factor.citation}".strip()
        if not math.isnan(self.tons[row]) and self.tons[row] != self.estimates.tons[row]:
            trace.steps.add(label="Submitted", value=self.tons[row], unit="tons", note="As stored in the submittal.")
        return trace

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
            releases=[totals_pb2.Release(point_id=point, fraction=fraction) for point, fraction in self.releases(row)],
            trace=self.trace(row) if include_trace else None,
        )

    def rows_matching(self, source_id: str, pollutant: str) -> list[int]:
        """Returns the rows of a source, and of a pollutant or the category of that name. Blank matches all."""
        match = self.snapshot.catalog.find(pollutant)
        wanted = match.pollutant.pollutant_id
        return [
            row
            for row, item in enumerate(self.items)
            if source_id in ("", item.source)
            and (
                not pollutant
                or (item.pollutant.pollutant_id == wanted and match.size in (0, item.size))
                or (wanted if match.known else wanted.upper()) in self.counted_in[row]
            )
        ]
