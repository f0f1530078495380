"""Takes the uncontrolled emissions in a request through an inventory's control network."""

from collections.abc import Iterator

from airledger_api.calculation.v1 import control_service_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.controls import route_traces
from airledger_calculation.controls.routes import Network, Route, Stream
from airledger_calculation.equations.emissions import MAX_TONS
from airledger_core.findings import error, is_error, quoted, suggest
from airledger_core.records.snapshot import Snapshot


def _amounts(line: api.UncontrolledLine) -> dict[str, float]:
    return {field.name: value for field, value in line.ListFields() if field.name in ("tons", "lb_per_hr")}


def _problems(snapshot: Snapshot, network: Network, line: api.UncontrolledLine) -> Iterator[Finding]:
    if not _amounts(line):
        yield error("MISSING_INPUT", "There is no amount.", "Give tons, lb_per_hr or both.", field="tons")
    for field, value in _amounts(line).items():
        if not 0 <= value <= MAX_TONS:
            yield error("OUT_OF_RANGE", f"{value} is out of range.", "Give zero to a trillion.", field=field)
    if not line.pollutant.strip():
        yield error("MISSING_INPUT", "There is no pollutant.", "Give a name, code or CAS number.", field="pollutant")
    elif problem := snapshot.catalog.problem(line.pollutant):
        yield problem
    if not network.paths_for(line.source_id, line.process_id, line.point_id):
        target = f" to {quoted(line.point_id)}" if line.point_id else ""
        hint = "" if line.source_id in snapshot.sources else suggest(line.source_id[:60], snapshot.sources)
        message = f"There is no path from {quoted(line.source_id)}{target}."
        yield error("NO_PATH", message, f"{hint}Correct the line, or add the path.", field="source_id")
    elif line.process_id and (line.source_id, line.process_id) not in snapshot.processes:
        message = f"The source has no process {quoted(line.process_id)}."
        yield error("NO_PATH", message, "Correct the process, or leave it blank.", field="process_id")


def _fill(result: api.ControlledLine, line: api.UncontrolledLine, route: Route) -> None:
    amounts = _amounts(line)
    for point_id, streams in route.emitted_pct.items():
        result.points.add(point_id=point_id, **{field: value * sum(streams) / 100 for field, value in amounts.items()})
    for field in amounts:
        setattr(result, field, sum(getattr(point, field) for point in result.points))
    result.overall_control_pct = route.abated_pct
    if "tons" in amounts:
        result.abated_tons = line.tons * route.abated_pct / 100


def apply(snapshot: Snapshot, request: api.ApplyControlsRequest) -> api.ApplyControlsResponse:
    settings = request if request.HasField("apply_off_line_time") else snapshot.inventory.settings
    network, response = Network(snapshot, apply_off_line_time=settings.apply_off_line_time), api.ApplyControlsResponse()
    for index, line in enumerate(request.lines):
        match, problems = snapshot.catalog.find(line.pollutant), list(_problems(snapshot, network, line))
        result = response.lines.add(
            source_id=line.source_id, pollutant_id=match.pollutant.pollutant_id, size=match.size
        )
        if not any(map(is_error, problems)):
            route = network.route(
                Stream(line.source_id, line.process_id, line.point_id, result.pollutant_id, match.size)
            )
            problems += route.problems
            if not route.problems:
                _fill(result, line, route)
            if not route.problems and request.include_trace:
                amount, unit = (line.tons, "tons") if line.HasField("tons") else (line.lb_per_hr, "lb/hr")
                result.trace.CopyFrom(route_traces.line_trace(route, amount, unit))
        for problem in problems:
            response.findings.append(problem)
            response.findings[-1].index = index
    return response
