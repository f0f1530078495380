"""Totals that were worked out before, kept until their inventory changes.

Every call still asks the inventory service, which checks the caller and says whether the version holds.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable

from airledger_api.calculation.v1.calculation_service_pb2 import ComputeTotalsRequest, ComputeTotalsResponse
from airledger_api.inventory.v1.inventory_service_pb2 import ReadRecordsRequest, ReadRecordsResponse
from airledger_core.records import schema
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection

_MOST_BYTES = 32 << 20
_OVERHEAD_BYTES = 1000


class KeptTotals:
    """The most recently used totals of stored inventories."""

    def __init__(self) -> None:
        self._kept: OrderedDict[bytes, tuple[str, bytes]] = OrderedDict()
        self._size = 0
        self._lock = threading.Lock()

    def get(
        self,
        connection: Connection,
        request: ComputeTotalsRequest,
        compute: Callable[[Snapshot], ComputeTotalsResponse],
    ) -> ComputeTotalsResponse:
        schema.parse_inventory(request.subject.inventory)
        key = request.SerializeToString()
        version, data = self._kept.get(key, ("", b""))
        read = connection.call(
            ReadRecordsRequest(parent=request.subject.inventory, known_version=version), ReadRecordsResponse
        )
        if read.version != version:
            data = compute(Snapshot(read.records)).SerializeToString()
        self._keep(key, read.version, data)
        return ComputeTotalsResponse.FromString(data)

    def _keep(self, key: bytes, version: str, data: bytes) -> None:
        with self._lock:
            if key in self._kept:
                self._size -= len(key) + len(self._kept.pop(key)[1]) + _OVERHEAD_BYTES
            self._kept[key] = (version, data)
            self._size += len(key) + len(data) + _OVERHEAD_BYTES
            while self._size > _MOST_BYTES:
                old_key, (_, old_data) = self._kept.popitem(last=False)
                self._size -= len(old_key) + len(old_data) + _OVERHEAD_BYTES
