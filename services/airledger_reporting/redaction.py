"""The public copy of an inventory. Reports are given these records, so they cannot show what was withheld."""

from collections.abc import Sequence

from airledger_api.calculation.v1.totals_pb2 import EmissionResult
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord

WITHHELD = "Withheld"
NOTE = (
    "Public copy. Throughputs and factors marked confidential are withheld, along with those from which they could "
    "be worked out. Emissions are shown in full."
)


def _material(record: AnyRecord) -> tuple[str, ...]:
    return record.source_id, record.activity_id, record.material_id, record.start_date


class Secrets:
    """Which records' throughputs and factors are withheld.

    Tons divided by a factor give the throughput, and the reverse. So a mark on either withholds both, for
    every emission of the process.
    """

    def __init__(self, records: Records) -> None:
        marked = [
            record
            for kind in schema.KINDS.values()
            if "confidential" in kind.descriptor.fields_by_name
            for record in getattr(records, kind.collection)
            if record.confidential
        ]
        self.exist = bool(marked)
        self._materials = {_material(record) for record in marked if hasattr(record, "material_id")}
        self._places = {
            (record.source_id, getattr(record, "process_id", ""))
            for record in marked
            if hasattr(record, "source_id") and not hasattr(record, "material_id")
        }
        self._sources = {source_id for source_id, _ in self._places}

    def cover(self, record: AnyRecord) -> bool:
        if getattr(record, "confidential", False):
            return True
        if hasattr(record, "material_id") and _material(record) in self._materials:
            return True
        source_id, process_id = getattr(record, "source_id", None), getattr(record, "process_id", "")
        if process_id:
            return (source_id, process_id) in self._places or (source_id, "") in self._places
        return source_id in self._sources


def _freeze(emission: Emission, result: EmissionResult) -> None:
    """Keeps the emission's tons, which can no longer be calculated from what is left of it."""
    emission.factor.citation = emission.factor.library_id = ""
    if result.HasField("tons"):
        emission.reported_tons = result.tons
    if result.HasField("uncontrolled_tons"):
        emission.uncontrolled_tons = result.uncontrolled_tons


def public_records(records: Records, secrets: Secrets, results: Sequence[EmissionResult]) -> Records:
    public = Records()
    public.CopyFrom(records)
    for emission, result in zip(public.emissions, results, strict=True):
        if secrets.cover(emission):
            _freeze(emission, result)
    for kind in schema.KINDS.values():
        leaves = [leaf for leaf in kind.leaves if leaf.rule.confidential]
        for record in filter(secrets.cover, getattr(public, kind.collection) if leaves else ()):
            for leaf in leaves:
                if leaf.get(record) is not None:
                    leaf.holder(record).ClearField(leaf.parts[-1])
            # Remarks and agency fields may quote the figures. A source's describe it, unless it is marked itself.
            if kind.collection != "sources" or record.confidential:
                for field in {"comment", "attributes"} & set(kind.descriptor.fields_by_name):
                    record.ClearField(field)
    return public


def public_result(result: EmissionResult) -> EmissionResult:
    public = EmissionResult()
    public.CopyFrom(result)
    public.ClearField("factor")
    public.ClearField("trace")
    return public


def public_findings(found: Sequence[Finding], without_secrets: Sequence[Finding]) -> list[Finding]:
    """Keeps every finding, but its words only if the checks say the same without the confidential figures."""
    safe = {(finding.resource, finding.message, finding.fix) for finding in without_secrets}
    return [
        finding
        if (finding.resource, finding.message, finding.fix) in safe
        else Finding(
            code=finding.code,
            severity=finding.severity,
            resource=finding.resource,
            field=finding.field,
            message="The details are withheld, as they rest on confidential figures.",
            acknowledgement=finding.acknowledgement and f"{WITHHELD}.",
        )
        for finding in found
    ]
