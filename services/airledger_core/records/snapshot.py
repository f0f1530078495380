"""One inventory's records at one moment, indexed for look-ups."""

from collections import defaultdict
from functools import cached_property
from typing import TypeVar

from google.protobuf.message import Message

from airledger_api.inventory.v1 import site_pb2
from airledger_api.inventory.v1.common_pb2 import Schedule, Seasons
from airledger_api.inventory.v1.control_pb2 import ControlDevice, Path
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.inventory_service_pb2 import ReadRecordsRequest, ReadRecordsResponse
from airledger_api.inventory.v1.point_pb2 import Point
from airledger_api.inventory.v1.process_pb2 import ActivityData, Process
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.source_pb2 import Source
from airledger_core import editions, names, pollutants
from airledger_core.records import schema
from airledger_core.rpc.calls import Connection

M = TypeVar("M", bound=Message)


def _first_set(default: M, *candidates: M | None) -> M:
    return next((item for item in candidates if item is not None and item.ByteSize()), default)


def inherited_activity(emission: Emission, shared: ActivityData | None) -> ActivityData:
    """Returns an emission's activity data, with its process's where it has none of its own."""
    if shared is None or not emission.HasField("activity"):
        return emission.activity if shared is None else shared
    activity = ActivityData()
    activity.CopyFrom(shared)
    # A quantity never borrows another's unit.
    for quantity in ("throughput", "rate", "heat_content"):
        unit = f"{quantity}_unit"
        if emission.activity.HasField(quantity):
            activity.ClearField(unit)  # type: ignore[arg-type]
        elif getattr(emission.activity, unit):
            activity.ClearField(quantity)
    activity.MergeFrom(emission.activity)
    return activity


class Snapshot:
    """An inventory's records, and the rules by which an emission inherits from its equipment."""

    def __init__(self, records: Records, *, is_live: bool = False) -> None:
        """A live snapshot already holds the emissions of its source models."""
        self.records = records
        self.is_live = is_live
        self.site = records.sites[0] if records.sites else site_pb2.Site()
        self.inventory = records.inventories[0] if records.inventories else site_pb2.Inventory()
        self.name = schema.kind_of(self.inventory).name_of(names.site(self.site.site_id or "-"), self.inventory)

    @classmethod
    def read(cls, connection: Connection, inventory: str, as_of: str = "") -> "Snapshot":
        """Reads a stored inventory, as it is now or as it stood when a submittal was made."""
        schema.parse_inventory(inventory)
        return cls(connection.call(ReadRecordsRequest(parent=inventory, as_of=as_of), ReadRecordsResponse).records)

    def name_of(self, record: schema.AnyRecord) -> str:
        """Returns the resource name of one of its records."""
        kind = schema.kind_of(record)
        return kind.name_of(names.ancestor(self.name, kind.depth), record)

    def name_of_place(self, source_id: str, process_id: str = "") -> str:
        """Returns the name of a process if it exists, else of its source, else of the inventory."""
        owner = self.processes.get((source_id, process_id)) or self.sources.get(source_id)
        return self.name if owner is None else self.name_of(owner)

    @property
    def is_submittal(self) -> bool:
        return self.inventory.kind == site_pb2.INVENTORY_KIND_SUBMITTAL

    @property
    def holds_its_models(self) -> bool:
        """Says whether it holds the emissions of its models. A submittal has them as they were when it was made."""
        if self.is_live or not self.is_submittal:
            return self.is_live
        return self.edition < editions.SOURCE_MODELS or any(seal.tons for seal in self.records.seals)

    @property
    def as_of(self) -> str:
        """What to read other inventories as of, where its own figures or forms draw on them."""
        return self.name if self.is_submittal else ""

    @cached_property
    def edition(self) -> int:
        """The edition of the rules that its figures follow. See `airledger_core.editions`."""
        if not self.is_submittal:
            return editions.CURRENT
        return self.records.seals[0].rules_edition if self.records.seals else editions.FIRST

    @cached_property
    def catalog(self) -> pollutants.Catalog:
        """A submittal keeps the built-in catalog that it was made with."""
        table = editions.catalog_table(self.records.seals) if self.is_submittal else None
        is_literal = self.edition < editions.LISTED_GROUPS
        found = pollutants.catalog_of(self.records.pollutants, self.records.contaminants, table, is_literal=is_literal)
        return found.in_year(self.inventory.year)

    @cached_property
    def sources(self) -> dict[str, Source]:
        return {source.source_id: source for source in self.records.sources}

    @cached_property
    def points(self) -> dict[str, Point]:
        return {point.point_id: point for point in self.records.points}

    @cached_property
    def devices(self) -> dict[str, ControlDevice]:
        return {device.device_id: device for device in self.records.control_devices}

    @cached_property
    def processes(self) -> dict[tuple[str, str], Process]:
        return {(process.source_id, process.process_id): process for process in self.records.processes}

    @cached_property
    def _activities(self) -> dict[tuple[str, str], ActivityData]:
        return {key: process.activity for key, process in self.processes.items() if process.HasField("activity")}

    @cached_property
    def _paths(self) -> dict[tuple[str, str], list[Path]]:
        paths = defaultdict(list)
        for path in self.records.paths:
            paths[path.source_id, path.process_id].append(path)
        return dict(paths)

    def paths_of(self, source_id: str, process_id: str = "") -> list[Path]:
        """Returns a process's own paths, or its source's if it has none."""
        return self._paths.get((source_id, process_id)) or self._paths.get((source_id, ""), [])

    def process_of(self, emission: Emission) -> Process | None:
        return self.processes.get((emission.source_id, emission.process_id))

    def activity_of(self, emission: Emission) -> ActivityData:
        """Returns the emission's activity data, with the process's where it has none of its own."""
        return inherited_activity(emission, self._activities.get((emission.source_id, emission.process_id)))

    def seasons_of(self, emission: Emission) -> Seasons:
        """Returns the first seasons given among the emission, its process, its source and the site."""
        owners = (emission, self.process_of(emission), self.sources.get(emission.source_id), self.inventory.account)
        return _first_set(Seasons(), *(owner.seasons for owner in owners if owner is not None))

    def schedule_of(self, emission: Emission) -> Schedule:
        """Returns the first schedule given among the emission's process, its source and the site."""
        owners = (self.process_of(emission), self.sources.get(emission.source_id), self.inventory.account)
        return _first_set(Schedule(), *(owner.schedule for owner in owners if owner is not None))
