"""What the services agree on about Texas: the labels that TCEQ knows, and the data that is carried for it."""

import re
from collections import defaultdict

from airledger_api.inventory.v1.records_pb2 import Records
from airledger_core.records import schema
from airledger_core.records.snapshot import Snapshot

LABEL_LENGTH = 10
EQUIPMENT = {"sources": "source_id", "points": "point_id", "control_devices": "device_id"}
"""The collections that have an agency id, with the field of their own."""
UNREAD = "tceq-unread:"
"""Begins the key of an attribute that says of a field: the file gave a value, which is carried as text."""


def fits(label: str) -> bool:
    return len(label) <= LABEL_LENGTH and not re.search(r"[|\x85\u2028\u2029]", label)


def label_of(record: schema.AnyRecord) -> str:
    """Returns the label that TCEQ knows equipment by. A former id that its file cannot hold was never sent."""
    own: str = getattr(record, schema.kind_of(record).key[0])
    return record.agency_id if record.agency_id and fits(record.agency_id) else own


def as_filed(snapshot: Snapshot) -> Snapshot:
    """Texas's file has no processes. Returns a copy in which a source takes what it lacks and they all agree on."""
    records = Records()
    records.CopyFrom(snapshot.records)
    processes = defaultdict(list)
    for process in records.processes:
        processes[process.source_id].append(process)
    for source in (source for source in records.sources if processes[source.source_id]):
        first, *others = processes[source.source_id]
        for field in ("scc", "schedule", "seasons"):
            value = getattr(first, field)
            if all(getattr(other, field) == value for other in others):
                if field == "scc":
                    source.scc = source.scc or first.scc
                elif value.ByteSize() and not getattr(source, field).ByteSize():
                    getattr(source, field).CopyFrom(value)
    return Snapshot(records)
