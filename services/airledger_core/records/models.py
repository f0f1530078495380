"""What the services agree on about source models. Their emissions are worked out afresh, and are not stored."""

from collections.abc import Iterable

from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_api.calculation.v1.model_service_pb2 import ReadLiveEmissionsRequest, ReadLiveEmissionsResponse
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.process_pb2 import Process
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord, Kind
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection

TABLES = {kind.model_table: kind for kind in schema.KINDS.values() if kind.model_table}
"""By name, the kinds of record that hold the models' inputs."""
MARK = "model"
"""The attribute that names the model behind an emission or a process."""
CONTROL_MARK = "model_control"
"""The attribute of an emission whose efficiency is its model's."""
KEPT_MARK = "midstream"
"""The attribute of a result that an import or a calculation also stores a copy of, so that users can add to it."""
_DERIVED = ("derived", "overridden")
ROW_KINDS = [kind for kind in schema.KINDS.values() if kind.process_noun]
"""The rows of agencies' sheets that have estimates."""
REFUSED = "MODEL_INPUT"
"""The code of an input for which a method has no meaning. An import refuses it."""


def is_modelled(record: Emission | Process) -> bool:
    return MARK in record.attributes


def belongs_to_a_process(kind: Kind) -> bool:
    return "process_id" in kind.key


def process_id_of(record: AnyRecord) -> str:
    """Returns the process that a model's emissions belong to."""
    own: str = record.process_id
    return own or schema.kind_of(record).model_table


def process_id_of_row(row: AnyRecord) -> str:
    return f"{schema.kind_of(row).process_noun} {row.row_id}"


def tables_by_process(records: Records) -> dict[tuple[str, str], str]:
    """Returns the name of the model of each source and process that has one."""
    return {
        (record.source_id, process_id_of(record)): table
        for table, kind in TABLES.items()
        if belongs_to_a_process(kind)
        for record in getattr(records, kind.collection)
    }


def has_sheet_estimates(records: Records) -> bool:
    """Says whether an inventory has rows of agencies' sheets, or stored copies of what earlier rows gave."""
    if any(getattr(records, kind.collection) for kind in ROW_KINDS):
        return True
    return any(KEPT_MARK in process.attributes for process in records.processes)


def has_any(records: Records) -> bool:
    """Says whether an inventory's stored emissions may differ from its live ones."""
    if any(getattr(records, kind.collection) for kind in TABLES.values()):
        return True
    return has_sheet_estimates(records) or any(map(is_modelled, records.processes))


def is_hand_edit(stored: AnyRecord, edited: AnyRecord) -> bool:
    """Says whether an edit changes a figure that is only a stored copy of a result, and so would have no effect."""
    if isinstance(stored, Process):
        return KEPT_MARK in stored.attributes and stored.activity.throughput != edited.activity.throughput
    is_derived = isinstance(stored, Emission) and stored.attributes.get(KEPT_MARK) in _DERIVED
    return is_derived and stored.factor.value != edited.factor.value


def with_emissions(records: Records, processes: Iterable[Process], emissions: Iterable[Emission]) -> Records:
    """Returns a copy of some records with other processes and emissions."""
    kept = {field.name: value for field, value in records.ListFields() if field.name not in ("processes", "emissions")}
    return Records(**kept, processes=processes, emissions=emissions)


def live(connection: Connection, snapshot: Snapshot) -> Snapshot:
    """Returns an inventory with the processes and emissions of its models, in the order of their results."""
    if snapshot.holds_its_models or not has_any(snapshot.records):
        return snapshot
    request = ReadLiveEmissionsRequest(subject=Subject(records=snapshot.records))
    found = connection.call(request, ReadLiveEmissionsResponse)
    return Snapshot(with_emissions(snapshot.records, found.processes, found.emissions), is_live=True)
