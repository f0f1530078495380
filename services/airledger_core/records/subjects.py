"""Gets the inventory that a request is about, whether it is stored or given in the request."""

from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_core.findings import error
from airledger_core.records import field_rules, schema
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection


def snapshot_of(connection: Connection, subject: Subject) -> Snapshot:
    """Reads a stored inventory, or vets given records as storing them would."""
    if bool(subject.inventory) == subject.HasField("records"):
        raise InvalidInputError("BAD_SUBJECT", "Give either an inventory's name or its records.", field="subject")
    if subject.inventory:
        return Snapshot.read(connection, subject.inventory)
    snapshot, findings, seen = Snapshot(subject.records, is_live=subject.is_live), [], set()
    for kind in schema.KINDS.values():
        for record in getattr(subject.records, kind.collection):
            name, problems = snapshot.name_of(record), field_rules.vet(record)
            if name in seen:
                problems.append(error("DUPLICATE_KEY", f"The {kind.label} is given twice.", "Give it once."))
            seen.add(name)
            for problem in problems:
                problem.resource = name
            findings += problems
    refuse_errors(findings, "INVALID_RECORDS", "Nothing was calculated.")
    return snapshot


def of(snapshot: Snapshot) -> Subject:
    """Returns the very records of a snapshot, for calls whose results must agree with them."""
    return Subject(records=snapshot.records, is_live=snapshot.is_live)
