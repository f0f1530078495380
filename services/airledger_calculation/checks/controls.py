"""Checks on paths, control devices, and the efficiencies that emissions claim. Ranges are those of EPA's CAERS."""

from collections import defaultdict
from collections.abc import Iterator

from airledger_api.inventory.v1 import emission_pb2
from airledger_api.inventory.v1.common_pb2 import OPERATING_STATUS_TRANSFERRED
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.controls.efficiencies import OUT_OF_SERVICE
from airledger_calculation.controls.routes import FLOW_MISSING, describe, is_controlled
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.network_control import has_point_split
from airledger_calculation.equations.networks import SOURCE
from airledger_calculation.states.missouri import intakes
from airledger_core.findings import error, is_error, quoted, warning
from airledger_core.records import models
from airledger_core.records.schema import AnyRecord
from airledger_core.rounding import significant as show

MEASURED = (
    emission_pb2.DETERMINATION_METHOD_CEMS,
    emission_pb2.DETERMINATION_METHOD_PEMS,
    emission_pb2.DETERMINATION_METHOD_MEASURED,
)
_CAERS_METHODS_BEFORE_CONTROL = ("24", "28", "29", "30", "31", "32", "33")
_MOST_CONTROL_PCT = 99.999999
_SAME_CONTROL_PCT = 0.01
_SAME_EMISSIONS = 0.01
_RANGES = {"efficiency": (5, 99.9), "capture": (5, 100), "effectiveness": (1, 100)}


@check("CONTROL_CYCLE", "CONTROL_UNFED", "FLOW_SUM")
def networks_can_be_followed(evaluation: Evaluation) -> Iterator[Finding]:
    """A path's devices form a cycle, or one is fed by a device that is not on the path; or the flows of parallel
    devices, or of a source's primary paths, do not total 100."""
    network, groups = evaluation.network, defaultdict(list)
    for path in evaluation.snapshot.records.paths:
        if network.links_of(path) and (problem := network.path_problem(path)):
            yield problem
        if not path.alternative:
            groups[path.source_id, path.process_id].append(path)
    for paths in groups.values():
        if any(path.HasField("flow_pct") for path in paths) and (problem := network.split_problem(paths)):
            yield problem


@check(FLOW_MISSING)
def flows_given_where_needed(evaluation: Evaluation) -> Iterator[Finding]:
    """An emission with no point must divide among paths that have no flows. That is an error where its tons depend
    on the split, and a warning where only its point does."""
    return (finding for finding in evaluation.all_findings() if finding.code == FLOW_MISSING)


@check("CONTROL_PATH_ABSENT")
def cited_paths_exist(evaluation: Evaluation) -> Iterator[Finding]:
    """A CAERS report cited a control path that it did not hold, and the path still has no devices."""
    for path in evaluation.snapshot.records.paths:
        if (cited := path.attributes.get("caers.absentControlPath")) and not evaluation.network.links_of(path):
            message = f"It cites the control path {quoted(cited)}, which was not in the report."
            fix = "Put its devices on the path, or remove the reference."
            yield warning("CONTROL_PATH_ABSENT", message, fix, resource=evaluation.snapshot.name_of(path))


def _is_same_control(own_pct: float, path_pct: float) -> bool:
    return abs(own_pct - path_pct) <= min(_SAME_CONTROL_PCT, _SAME_EMISSIONS * (100 - own_pct)) + 1e-9


@check("CONTROL_PATH_MISMATCH", "CONTROL_WITHOUT_DEVICE")
def own_control_against_path(evaluation: Evaluation) -> Iterator[Finding]:
    """An emission has its own control percent (in a CAERS row, blank is none), and its path gives another, or has no
    device for the pollutant. Not tested in an inventory that describes no devices, unless it came from CAERS."""
    has_devices = bool(evaluation.snapshot.records.control_devices)
    for row, emission in enumerate(evaluation.emissions):
        is_of_a_model = models.CONTROL_MARK in emission.attributes
        if is_of_a_model and not emission.control_pcts:
            continue
        is_comparable = emission.ignore_path_controls or (has_devices and emission.control_pcts)
        if not is_comparable or emission.factor.status == emission_pb2.FACTOR_STATUS_CONTROLLED:
            continue
        stream = evaluation.stream(row)
        own = evaluation.network.route(stream._replace(point_id=stream.point_id or "-")).abated_pct
        route = evaluation.network.route(stream._replace(own_controls_pct=None, capture_pct=None))
        if any(map(is_error, route.problems)) or _is_same_control(own, route.abated_pct):
            continue
        path_pct = (intakes.together(evaluation.network, stream) or route).abated_pct
        if _is_same_control(own, path_pct):
            continue
        if path_pct:
            message = f"Its own control is {show(own, 7)}%, and its path gives {show(path_pct, 7)}%."
            fix = "Its own figure was used. Correct whichever is wrong."
            yield warning("CONTROL_PATH_MISMATCH", message, fix, resource=evaluation.name(row), field="control_pcts")
        elif not is_of_a_model:
            message = f"It claims {show(own, 7)}% control, and no device on its path has an efficiency for it."
            fix = "Put the device on the path, with its efficiency."
            yield warning("CONTROL_WITHOUT_DEVICE", message, fix, resource=evaluation.name(row), field="control_pcts")


def _is_overall(evaluation: Evaluation, row: int) -> bool:
    """Says whether an emission's own control is known to allow for capture: a job set it, or its path gives it too."""
    if has_point_split(evaluation.emissions[row]):
        return True
    by_path = evaluation.network.route(evaluation.stream(row)._replace(own_controls_pct=None))
    return bool(abs(evaluation.estimates.overall_control_pct[row] - by_path.abated_pct) <= _SAME_CONTROL_PCT)


@check("PATH_CAPTURE_NOT_USED")
def own_control_has_own_capture(evaluation: Evaluation) -> Iterator[Finding]:
    """An emission has its own control percent and no capture, and its path has a capture below 100. That is not
    applied to it, so its tons may be too low. A control that equals its path's overall one already allows for it."""
    for row in (evaluation.estimates.overall_control_pct > 0).nonzero()[0].tolist():
        emission = evaluation.emissions[row]
        if not emission.control_pcts or emission.HasField("capture_pct") or _is_overall(evaluation, row):
            continue
        for path in evaluation.network.paths_for(emission.source_id, emission.process_id, emission.point_id):
            if is_controlled(path) and path.HasField("capture_pct") and path.capture_pct < 100:
                message = f"Its control was applied to all of it; {describe(path)} captures {show(path.capture_pct)}%."
                fix = "Give the emission its capture_pct: 100 if its control already allows for capture."
                yield warning("PATH_CAPTURE_NOT_USED", message, fix, resource=evaluation.name(row), field="capture_pct")


@check("CONTROL_NOT_REACHED")
def devices_reach_their_emissions(evaluation: Evaluation) -> Iterator[Finding]:
    """A calculated emission gets no control, as the devices at its point are on a process's path and it names no
    process, or are on the source's path and its process has other paths of its own."""
    network, with_devices = evaluation.network, defaultdict(list)
    for path in filter(network.uses_devices, evaluation.snapshot.records.paths):
        with_devices[path.source_id].append(path)
    for row in (evaluation.estimates.overall_control_pct == 0).nonzero()[0].tolist() if with_devices else ():
        source_id, process_id, point_id, *_, own = evaluation.stream(row)
        is_aside = own is not None or row in evaluation.controlled or row in evaluation.species.rows
        if is_aside or (process_id and network.paths_for(source_id, process_id, point_id)):
            continue
        for path in with_devices.get(source_id, ()):
            if point_id in ("", path.point_id) and bool(path.process_id) != bool(process_id):
                message = f"It is calculated with no control, as it does not take {describe(path)}, which has devices."
                fix = "Give the emission and the path the same process, or give the emission a control of 0."
                yield warning("CONTROL_NOT_REACHED", message, fix, resource=evaluation.name(row), field="process_id")
                break


@check("CONTROL_TWICE", "CONTROL_COMPLETE")
def doubtful_credit(evaluation: Evaluation) -> Iterator[Finding]:
    """Control is applied to a factor whose method (a monitor, a stack test, or a CAERS method without control)
    usually includes it already; or the overall control is above 99.999999%."""
    estimates = evaluation.estimates
    for row in (estimates.overall_control_pct > 0).nonzero()[0].tolist():
        emission, pct = evaluation.emissions[row], estimates.overall_control_pct[row]
        code = emission.agency_method_code if emission.ignore_path_controls else ""
        is_net = code not in _CAERS_METHODS_BEFORE_CONTROL if code else emission.method in MEASURED
        if is_net and estimates.factor[row] > 0 and not emission.factor.status:
            message = f"Control of {show(pct, 7)}% was applied to a factor whose method usually includes control."
            fix = "Set the factor's status: C if it is net of control, or U if not."
            yield warning("CONTROL_TWICE", message, fix, resource=evaluation.name(row), field="factor.status")
        if pct > _MOST_CONTROL_PCT:
            message, fix = "Its overall control is 100%, so nothing is emitted.", "Give the real efficiency."
            yield warning("CONTROL_COMPLETE", message, fix, resource=evaluation.name(row))


@check("DEVICE_NOT_OPERATING", "CAPTURE_NOT_USED")
def devices_on_paths(evaluation: Evaluation) -> Iterator[Finding]:
    """A source with emissions has a device on its path that is idle or shut down, and so earns no credit; or a device
    that is not first on its path has a capture below 100, which is not applied."""
    snapshot, emitting = evaluation.snapshot, {item.source for item in evaluation.items if item.tons != 0}
    for path in snapshot.records.paths:
        links = evaluation.network.links_of(path) if path.source_id in emitting else []
        first = {link.device for link in links if link.feed == SOURCE}
        for device in filter(None, map(snapshot.devices.get, sorted({link.device for link in links}))):
            if device.status in OUT_OF_SERVICE:
                message = f"{device.device_id}, on {describe(path)}, is {OUT_OF_SERVICE[device.status]}."
                fix = "It earns no credit. Take it off the path, or correct its status."
                yield error("DEVICE_NOT_OPERATING", message, fix, resource=snapshot.name_of(path))
            elif device.device_id not in first and device.HasField("capture_pct") and device.capture_pct < 100:
                message = f"{device.device_id} is fed by another device, so its capture was not applied."
                fix = "Give the capture on the path."
                yield warning("CAPTURE_NOT_USED", message, fix, resource=snapshot.name_of(path))


@check("DEVICE_NO_POLLUTANT")
def devices_remove_something(evaluation: Evaluation) -> Iterator[Finding]:
    """A device that operates has no efficiency for any class or chemical."""
    snapshot = evaluation.snapshot
    rated = {
        entry.device_id for entry in snapshot.records.chemical_efficiencies if entry.operating_pct or entry.design_pct
    }
    for device in snapshot.records.control_devices:
        has_class = any(value for _, value in device.efficiency.ListFields())
        if not (has_class or device.device_id in rated or device.status in OUT_OF_SERVICE):
            message, fix = "It has no efficiency for any pollutant.", "Give one by class or by chemical."
            yield warning("DEVICE_NO_POLLUTANT", message, fix, resource=snapshot.name_of(device), field="efficiency")


@check("DEVICE_NO_PATH")
def devices_are_on_paths(evaluation: Evaluation) -> Iterator[Finding]:
    """A device that operates is on no path, so it controls nothing."""
    snapshot = evaluation.snapshot
    placed = {link.device for path in snapshot.records.paths for link in evaluation.network.links_of(path)}
    for device in snapshot.records.control_devices:
        is_at_work = device.status not in OUT_OF_SERVICE and device.status != OPERATING_STATUS_TRANSFERRED
        if is_at_work and device.device_id not in placed:
            message = "It operates and is on no path, so no emission gets credit for it."
            fix = "Add a path device with its device_id and the path's source_id and point_id, or correct its status."
            yield warning("DEVICE_NO_PATH", message, fix, resource=snapshot.name_of(device))


def _percents(evaluation: Evaluation) -> Iterator[tuple[AnyRecord, str, str, float]]:
    records = evaluation.snapshot.records
    for device in records.control_devices:
        yield from ((device, f"efficiency.{f.name}", "efficiency", pct) for f, pct in device.efficiency.ListFields())
        yield device, "capture_pct", "capture", device.capture_pct
        yield device, "effectiveness_pct", "effectiveness", device.effectiveness_pct
    for entry in records.chemical_efficiencies:
        yield from ((entry, field, "efficiency", getattr(entry, field)) for field in ("design_pct", "operating_pct"))
    yield from ((path, "capture_pct", "capture", path.capture_pct) for path in records.paths)


@check("CONTROL_RANGE")
def plausible_percents(evaluation: Evaluation) -> Iterator[Finding]:
    """A device's efficiency is outside 5 to 99.9%, a capture is below 5%, or an effectiveness is below 1%. Zero is
    taken to mean none."""
    for record, field, what, pct in _percents(evaluation):
        low, high = _RANGES[what]
        if pct and not low <= pct <= high:
            message = f"The {what} of {show(pct)}% is outside the usual {low} to {high}%."
            fix = f"If you meant {show(100 * pct)}%, write that." if pct <= 1 else "Check it against its source."
            yield warning("CONTROL_RANGE", message, fix, resource=evaluation.snapshot.name_of(record), field=field)
