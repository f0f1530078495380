"""Where an inventory keeps each figure that changes from year to year."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.process_pb2 import ActivityData
from airledger_core.records import schema, yearly
from airledger_core.records.factors import has_factor, is_tier1
from airledger_core.records.schema import AnyRecord
from airledger_core.records.snapshot import Snapshot
from airledger_states.pennsylvania import derived_records, engine_activity, layout

THROUGHPUT = "throughput"
HOURS = "hours"
DAYS = "days"
COUNT = "count"
TONS = "tons"
MATERIAL = "material"
FUEL = "fuel"
"""The quantity of a fuel use, for greenhouse gases, where it has one of its own."""
OZONE = "ozone rate"
OF_EMISSIONS = {
    TONS: "reported_tons",
    "uncontrolled tons": "uncontrolled_tons",
    "event tons": "event_tons",
    "smss tons": "smss_tons",
    OZONE: "ozone_lb_per_day",
}
_OF_MIDSTREAM_ROWS = {
    "fuel_quantity": (THROUGHPUT, ""),
    "gas_mcf": (THROUGHPUT, "Mcf"),
    "condensate_bbl": (THROUGHPUT, "bbl"),
    "hours": (HOURS, "hr"),
    "controlled_hours": ("controlled hours", "hr"),
    "load_pct": ("load", "%"),
    "event_count": (COUNT, ""),
    "component_count": (COUNT, ""),
    "operating_days": (DAYS, "day"),
}
FIGURES = tuple(dict.fromkeys((*(figure for figure, _ in _OF_MIDSTREAM_ROWS.values()), MATERIAL, FUEL, *OF_EMISSIONS)))
"""What a figure can be."""


@dataclass(eq=False, slots=True)
class Holder:
    """One field of one record."""

    record: AnyRecord
    path: str
    figure: str
    unit: str = ""
    process_id: str = ""
    """For a material, what tells it from the source's others."""
    emission: Emission | None = None
    """The one emission that it is for, if it is not for a whole process or source."""
    is_only_listed: bool = False
    """It goes on an agency's forms, and no tons are worked out from it."""

    @property
    def is_in_a_map(self) -> bool:
        """A midstream row keeps its reported tons by pollutant."""
        return self.emission is not None and self.emission is not self.record

    @property
    def value(self) -> float | None:
        held = yearly.leaves(schema.kind_of(self.record))[self.path].get(self.record)
        value: float | None = held[self.emission.pollutant_id] if self.emission and self.is_in_a_map else held
        return value

    @property
    def is_carried_over(self) -> bool:
        return self.path in self.record.carried_over

    @property
    def key(self) -> tuple[str, ...]:
        """Names it in any year."""
        kind = schema.kind_of(self.record)
        own = self.process_id if kind.collection == "materials" else kind.id_of(self.record)
        return (
            kind.collection,
            self.record.source_id,
            own,
            self.path,
            self.emission.pollutant_id if self.emission else "",
        )


def _of_activity(record: AnyRecord, *, needs_throughput: bool) -> Iterator[Holder]:
    activity: ActivityData = record.activity
    emission = record if isinstance(record, Emission) else None
    if activity.HasField("throughput") or needs_throughput:
        figure = FUEL if emission is not None and is_tier1(emission) else THROUGHPUT
        yield Holder(record, "activity.throughput", figure, activity.throughput_unit, record.process_id, emission)
    if activity.HasField("count"):
        yield Holder(record, "activity.count", COUNT, "", record.process_id, emission)


def _of_processes(snapshot: Snapshot) -> Iterator[Holder]:
    users = (e for e in snapshot.records.emissions if has_factor(e) and not e.activity.HasField("throughput"))
    in_use = {(emission.source_id, emission.process_id) for emission in users}
    for key, process in snapshot.processes.items():
        if derived_records.MARK not in process.attributes:
            yield from _of_activity(process, needs_throughput=key in in_use or bool(process.activity.throughput_unit))
        if process.schedule.HasField("hours_per_year"):
            yield Holder(process, "schedule.hours_per_year", HOURS, "hr", process.process_id, is_only_listed=True)
    for use in snapshot.records.fuel_uses:
        if use.HasField("quantity"):
            yield Holder(use, "quantity", FUEL, use.unit, use.process_id)


def _of_midstream_rows(snapshot: Snapshot) -> Iterator[Holder]:
    for sheet in layout.SHEETS:
        for row in sheet.rows(snapshot.records):
            process_id = sheet.process_id(row)
            process = snapshot.processes.get((row.source_id, process_id))
            fuel_unit = process.activity.throughput_unit if process else ""
            for path in [path for path in yearly.given(row) if path in _OF_MIDSTREAM_ROWS]:
                figure, unit = _OF_MIDSTREAM_ROWS[path]
                yield Holder(row, path, figure, fuel_unit if path == "fuel_quantity" else unit, process_id)
            for pollutant_id in sorted(getattr(row, "reported_tons", ())):
                emission = Emission(source_id=row.source_id, process_id=process_id, pollutant_id=pollutant_id)
                yield Holder(row, "reported_tons", TONS, "ton", process_id, emission)


def _of_emissions(snapshot: Snapshot) -> Iterator[Holder]:
    for emission in (e for e in snapshot.records.emissions if engine_activity.MARK not in e.attributes):
        yield from _of_activity(emission, needs_throughput=has_factor(emission) and not emission.process_id)
    for emission in snapshot.records.emissions:
        is_from_a_row = emission.attributes.get(derived_records.MARK) == derived_records.OVERRIDDEN
        for figure, path in OF_EMISSIONS.items():
            if not (is_from_a_row and figure == TONS):
                yield Holder(
                    emission, path, figure, "lb/day" if figure == OZONE else "ton", emission.process_id, emission
                )


def _of_texas_forms(snapshot: Snapshot) -> Iterator[Holder]:
    """A material that has several periods is told by the day on which each starts."""
    periods = defaultdict(list)
    for material in snapshot.records.materials:
        periods[material.source_id, material.material_id].append(material)
    for (_, material_id), own in periods.items():
        for material in own:
            start = f" {material.activity_id} from {material.start_date[5:]}" if len(own) > 1 else ""
            yield Holder(material, "quantity", MATERIAL, material.unit, material_id + start, is_only_listed=True)
    for source in snapshot.records.sources:
        if source.HasField("annual_process_rate"):
            yield Holder(source, "annual_process_rate", MATERIAL, source.process_rate_unit, "process rate", None, True)
        yield Holder(source, "schedule.hours_per_year", HOURS, "hr", is_only_listed=True)


def by_source(snapshot: Snapshot) -> dict[str, list[Holder]]:
    """Returns each source's holders. Some have no value yet."""
    found: dict[str, list[Holder]] = defaultdict(list)
    for find in (_of_processes, _of_midstream_rows, _of_emissions, _of_texas_forms):
        for holder in find(snapshot):
            found[holder.record.source_id].append(holder)
    return dict(found)
