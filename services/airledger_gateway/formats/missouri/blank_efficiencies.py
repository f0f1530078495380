"""Gives a line whose overall control efficiency is blank that of its process's Form 2.0C.

The instructions make it capture x control, for devices in series or with separate intakes. Where the stored paths give
that figure, the emission follows them. They do not where Form 2.0 sends a share past the devices, or where a device
is rated differently in another process. The figure then becomes the emission's own.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_api.calculation.v1.control_service_pb2 import ApplyControlsRequest, ApplyControlsResponse
from airledger_api.inventory.v1.control_pb2 import ChemicalEfficiency, ClassEfficiencies, ControlDevice, Path
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.point_pb2 import Point
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.source_pb2 import Source
from airledger_core import pollutants
from airledger_core.findings import info, warning
from airledger_core.records import schema, writes
from airledger_core.rounding import significant, to_decimal
from airledger_core.rpc.calls import Connection
from airledger_gateway.formats.missouri import intakes, layout
from airledger_gateway.formats.missouri.intakes import Entry
from airledger_gateway.formats.missouri.rows import Row

Ratings = dict[tuple[str, str], float]
"""Efficiencies by device and pollutant."""
_NETWORK = ("sources", "processes", "points", "control_devices", "chemical_efficiencies", "paths", "path_devices")
_WIDER = {"PM25": ("PM10", "PM"), "PM10": ("PM",)}
_GIVE_IT = "To use another figure, give the overall control efficiency."


@dataclass(frozen=True)
class Controls:
    """One process's Form 2.0C."""

    rows: list[Row]
    flows: Mapping[str, float]
    by_point: Mapping[str, list[Entry]]

    def _arrangements(self) -> set[frozenset[Entry]]:
        return {frozenset(own) for point_id, own in self.by_point.items() if own or self.flows[point_id]}

    def has_intakes_apart(self) -> bool:
        """Says whether the paths differ, and each one's capture is a percent of the whole process."""
        return len(self._arrangements()) > 1 and bool(self.as_one_path())

    def as_one_path(self) -> list[Entry]:
        """Returns the devices as one arrangement. It is empty where the form's formulas do not cover them."""
        arrangements = self._arrangements()
        devices = [entry for arrangement in arrangements for entry in arrangement]
        if len(arrangements) > 1:
            ids = [key for arrangement in arrangements for key in {entry.device_id for entry in arrangement}]
            has_captures = all(entry.feeding_device_id or entry.capture_pct is not None for entry in devices)
            if len(ids) > len(set(ids)) or not has_captures:
                return []
        return sorted(devices, key=lambda entry: (entry.device_id, entry.feeding_device_id))


@dataclass(frozen=True)
class Blank:
    """A line of Form 2.0 or 2.T with no overall efficiency."""

    row: Row
    emission: Emission
    line: str
    """The pollutant of the Form 2.0 line that holds it."""
    controls: Controls


def set_overall(emission: Emission, overall_pct: float) -> None:
    """An overall efficiency already allows for capture."""
    emission.control_pcts[:] = [overall_pct]
    emission.capture_pct = 100


def _listed_ratings(controls: Controls, shared: Ratings, catalog: pollutants.Catalog) -> Ratings:
    """Returns a process's ratings. A device that it lists with no efficiency at all has those of other processes."""
    own = {
        (row[layout.DEVICE], catalog.find(row[layout.POLLUTANT]).pollutant.pollutant_id): row[layout.EFFICIENCY]
        for row in controls.rows
        if row[layout.POLLUTANT] and row[layout.EFFICIENCY] is not None
    }
    unrated = {row[layout.DEVICE] for row in controls.rows} - {device_id for device_id, _ in own}
    return own | {key: pct for key, pct in shared.items() if key[0] in unrated}


def _ratings_for(blank: Blank, listed: Ratings) -> dict[str, float]:
    """Returns each device's efficiency for the pollutant, else for the line that holds it."""
    of_line = {device_id: pct for (device_id, key), pct in listed.items() if key == blank.line}
    return of_line | {device_id: pct for (device_id, key), pct in listed.items() if key == blank.emission.pollutant_id}


def _warn_if_nearly_rated(blank: Blank, listed: Ratings) -> None:
    is_species = blank.line != blank.emission.pollutant_id
    wider = ("HAP",) if is_species else _WIDER.get(blank.line, ())
    if rated := sorted({key for _, key in listed if key in wider}):
        message = f"Form 2.0C has an efficiency for {rated[0]} and none for this pollutant, so no control was applied."
        fix = "Give the pollutant a row on Form 2.0C, or give its overall control efficiency, even 0."
        blank.row.report(layout.CONTROL, warning("MO_NO_EFFICIENCY", message, fix))


def _overall_pcts(peers: Connection, request: ApplyControlsRequest) -> list[float]:
    """NaN is a network that cannot be followed."""
    lines = peers.call(request, ApplyControlsResponse).lines
    return [line.overall_control_pct if line.HasField("overall_control_pct") else math.nan for line in lines]


def _alone(name: str, blank: Blank, ratings: Mapping[str, float]) -> Iterator[schema.AnyRecord]:
    """Yields a source that has only one line's devices. Their ids begin with its name."""
    devices = [
        entry._replace(
            device_id=f"{name} {entry.device_id}",
            feeding_device_id=entry.feeding_device_id and f"{name} {entry.feeding_device_id}",
        )
        for entry in blank.controls.as_one_path()
    ]
    yield Source(source_id=name)
    if not devices:
        return
    path = Path(source_id=name, point_id=name)
    links = intakes.connect(path, devices)
    yield from (Point(point_id=name), path, *links)
    for device_id in {row[layout.DEVICE] for row in blank.controls.rows}:
        yield ControlDevice(
            device_id=f"{name} {device_id}", efficiency=ClassEfficiencies(voc_pct=ratings.get(device_id))
        )


def _by_the_form(peers: Connection, rated: Sequence[tuple[Blank, dict[str, float]]]) -> list[float]:
    """Any pollutant can stand for a line's, as its devices have only that line's ratings."""
    request = ApplyControlsRequest()
    for number, (blank, ratings) in enumerate(rated):
        request.subject.records.MergeFrom(writes.records_of(_alone(str(number), blank, ratings)))
        request.lines.add(source_id=str(number), pollutant="VOC", tons=1)
    return _overall_pcts(peers, request)


def _by_the_paths(peers: Connection, blanks: Sequence[Blank], new: Records, stored: Records) -> list[float]:
    """A stored device keeps the ratings that the form does not give."""
    network = Records(pollutants=stored.pollutants, contaminants=stored.contaminants)
    for kind in map(schema.kind_named, _NETWORK):
        is_kept = kind.collection in ("control_devices", "chemical_efficiencies")
        merged = {kind.id_of(record): kind.message() for record in getattr(new, kind.collection)}
        for records in (stored, new) if is_kept else (new,):
            for record in getattr(records, kind.collection):
                merged.setdefault(kind.id_of(record), kind.message()).MergeFrom(record)
        getattr(network, kind.collection).extend(merged.values())
    request = ApplyControlsRequest(subject=Subject(records=network))
    for emission in (blank.emission for blank in blanks):
        request.lines.add(
            source_id=emission.source_id, process_id=emission.process_id, pollutant=emission.pollutant_id, tons=1
        )
    return _overall_pcts(peers, request)


def _settle(blank: Blank, form_pct: float, path_pct: float) -> None:
    if not math.isnan(form_pct) and not math.isclose(form_pct, path_pct):
        set_overall(blank.emission, float(to_decimal(form_pct)))
        message = f"Form 2.0C gives {significant(form_pct, 6)}%, which was kept as the emission's own efficiency."
        blank.row.report(layout.CONTROL, info("MO_OVERALL_EFFICIENCY", message))
        return
    blank.emission.ignore_path_controls = False
    if math.isnan(path_pct):
        message = "Form 2.0C's devices are neither in series nor on intakes that total 100% or less: no tons follow."
        fix = "Name each later device's feed in Fed by Device, correct the captures, or give the overall efficiency."
        blank.row.report(layout.CONTROL, warning("MO_OVERALL_EFFICIENCY", message, fix))
    elif math.isnan(form_pct):
        message = (
            "Form 2.0C does not say what share of the process each device captures. The stack and fugitive shares "
            f"were taken as shares before control, which gives {significant(path_pct, 6)}%."
        )
        blank.row.report(layout.CONTROL, warning("MO_OVERALL_EFFICIENCY", message, _GIVE_IT))


def fill(
    blanks: Sequence[Blank], records: list[Any], stored: Records, catalog: pollutants.Catalog, peers: Connection
) -> None:
    """Changes the blank lines' emissions. A species that takes its line's rating adds that to `records`."""
    given = [
        record for record in records if isinstance(record, ChemicalEfficiency) and record.HasField("operating_pct")
    ]
    shared = {(record.device_id, record.pollutant_id): record.operating_pct for record in given}
    named = {(record.device_id, record.pollutant_id) for record in records if isinstance(record, ChemicalEfficiency)}
    rated = []
    for blank in blanks:
        listed = _listed_ratings(blank.controls, shared, catalog)
        ratings = _ratings_for(blank, listed)
        if not ratings:
            _warn_if_nearly_rated(blank, listed)
            continue
        rated.append((blank, ratings))
        pollutant_id = blank.emission.pollutant_id
        for device_id, pct in ratings.items():
            if (device_id, pollutant_id) not in named:
                named.add((device_id, pollutant_id))
                records.append(ChemicalEfficiency(device_id=device_id, pollutant_id=pollutant_id, operating_pct=pct))
    if not rated:
        return
    controlled = [blank for blank, _ in rated]
    by_paths = _by_the_paths(peers, controlled, writes.records_of(records), stored)
    for blank, form_pct, path_pct in zip(controlled, _by_the_form(peers, rated), by_paths, strict=True):
        _settle(blank, form_pct, path_pct)
