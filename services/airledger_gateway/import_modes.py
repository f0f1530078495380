"""The import modes that take only part of what the files hold. They narrow the writes of any format."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory_api
from airledger_api.inventory.v1.inventory_service_pb2 import Write
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names, schema
from airledger_core.calls import Connection
from airledger_core.counterparts import Counterparts
from airledger_core.errors import InvalidInputError, NotFoundError
from airledger_core.findings import error, info, warning
from airledger_core.schema import AnyRecord

Stored = Callable[..., Records]
"""`Import.stored`."""

EXISTING_ONLY = {
    api.IMPORT_MODE_EXISTING_ANNUAL: ("reported_tons", "reported_precision_tons"),
    api.IMPORT_MODE_EXISTING_OZONE: ("ozone_lb_per_day",),
    api.IMPORT_MODE_EXISTING_UPSET: ("event_tons", "smss_tons"),
    api.IMPORT_MODE_EXISTING_PERMITS: ("permit_number", "allowable_tons", "allowable_lb_per_hr"),
}
"""The fields that each of these modes replaces."""
_EMISSIONS, _PROCESSES = schema.KINDS["emissions"], schema.KINDS["processes"]
_ANNUAL = ("reported_tons", "reported_precision_tons", "factor", "activity", "capture_pct", "control_pcts")
_EMITTED = ("ozone_lb_per_day", "max_lb_per_hr", "event_tons", "smss_tons")
_FIGURES = (*_EMITTED, "uncontrolled_tons", "uncontrolled_lb_per_hr", "allowable_tons", "allowable_lb_per_hr")


def _given(record: AnyRecord, fields: Sequence[str]) -> dict[str, object]:
    return {field.name: value for field, value in record.ListFields() if field.name in fields}


def _take(target: AnyRecord, source: AnyRecord, fields: Sequence[str]) -> None:
    for field in fields:
        target.ClearField(field)
    target.MergeFrom(type(target)(**_given(source, fields)))


class _Narrower:
    """One inventory's share of an import."""

    def __init__(self, name: str, writes: list[Write], peers: Connection, stored: Stored) -> None:
        self._name, self._writes, self._peers = name, writes, peers
        self._ledger = stored(name, "inventories", "processes", "emissions")
        self._emissions = [emission for write in writes for emission in write.records.emissions]
        self._revision = self._ledger.inventories[0].revision if self._ledger.inventories else 0
        self.findings: list[Finding] = []

    def _annual_tons(self) -> dict[str, float]:
        """Returns each incoming emission's known tons by its id: reported, else from the file's own inputs."""
        tons = {_EMISSIONS.id_of(e): e.reported_tons for e in self._emissions if e.HasField("reported_tons")}
        others = {key: e for e in self._emissions if (key := _EMISSIONS.id_of(e)) not in tons}
        if others:
            processes = [*self._ledger.processes, *(p for write in self._writes for p in write.records.processes)]
            records = Records(processes={_PROCESSES.id_of(p): p for p in processes}.values(), emissions=others.values())
            request = calculation.EvaluateEmissionsRequest(subject=calculation.Subject(records=records))
            results = self._peers.call(request, calculation.EvaluateEmissionsResponse).emissions
            tons |= {key: result.tons for key, result in zip(others, results, strict=True) if result.HasField("tons")}
        return tons

    def above_zero(self) -> list[Write]:
        tons, skipped = self._annual_tons(), 0
        stored = {_EMISSIONS.id_of(emission): emission for emission in self._ledger.emissions}
        processes = {_PROCESSES.id_of(process): process for process in self._ledger.processes}
        for write in self._writes:
            kept = []
            for emission in write.records.emissions:
                key = _EMISSIONS.id_of(emission)
                if not (tons.get(key) or any(getattr(emission, field) for field in _EMITTED)):
                    skipped += 1
                    continue
                if key in stored:
                    blank = [field for field in _FIGURES if not getattr(emission, field)]
                    _take(emission, stored[key], blank if tons.get(key) else [*blank, *_ANNUAL])
                kept.append(emission)
            _take(write.records, Records(emissions=kept), ["emissions"])
            for process in write.records.processes:  # a throughput of zero would zero the stored emissions too
                if not process.activity.throughput and (before := processes.get(_PROCESSES.id_of(process))):
                    _take(process.activity, before.activity, ("throughput", "throughput_unit"))
        if skipped:
            message = f"Rows passed over, as they have no figure above zero: {skipped:,}."
            self.findings.append(info("ZERO_ROWS_SKIPPED", message, resource=self._name))
        return [Write(parent=self._name, expected_revision=self._revision), *self._writes]

    def _pairs(self, fields: Sequence[str]) -> Iterator[tuple[AnyRecord, AnyRecord]]:
        """Yields each incoming emission that gives one of `fields`, with the one stored emission that it means."""
        counterparts, taken = Counterparts(self._ledger.emissions), set[str]()
        for emission in (emission for emission in self._emissions if _given(emission, fields)):
            found, name = counterparts.of(emission), _EMISSIONS.name_of(self._name, emission)
            if not found:
                message = f"The inventory has no such emission ({names.describe(name)}), so it was passed over."
                self.findings.append(warning("NOT_STORED", message, "Import in merge mode to add it.", resource=name))
            elif len(found) > 1 or _EMISSIONS.id_of(found[0]) in taken:
                message = f"The file and the inventory divide this emission differently ({names.describe(name)})."
                fix = "Give its point and process as they are stored."
                self.findings.append(error("AMBIGUOUS_MATCH", message, fix, resource=name))
            else:
                taken.add(_EMISSIONS.id_of(found[0]))
                yield emission, found[0]

    def existing_only(self, fields: Sequence[str]) -> list[Write]:
        if not self._ledger.inventories:
            site_id, year, kind = names.parse_inventory(self._name)
            message = f"This mode changes only stored emissions, and site {site_id} has no {kind} inventory for {year}."
            raise NotFoundError("NOT_FOUND", message, field="mode")
        is_annual = "reported_tons" in fields
        tons = self._annual_tons() if is_annual else {}
        for emission in self._emissions:
            if (key := _EMISSIONS.id_of(emission)) in tons:
                emission.reported_tons = tons[key]
        if not any(_given(emission, fields) for emission in self._emissions):
            message = f"No row gives what this mode imports ({', '.join(fields)})."
            self.findings.append(warning("NOTHING_TO_IMPORT", message, "Check the mode.", resource=self._name))
        write = Write(parent=self._name, expected_revision=self._revision)
        for emission, stored in self._pairs(fields):
            write.records.emissions.append(stored)
            _take(write.records.emissions[-1], emission, fields if is_annual else list(_given(emission, fields)))
        return [write]


def narrow(
    mode: api.ImportMode.ValueType, writes: list[Write], peers: Connection, stored: Stored
) -> tuple[list[Write], list[Finding]]:
    """Returns the writes that a mode lets through, and what it has to say. None of these modes deletes."""
    if mode != api.IMPORT_MODE_ABOVE_ZERO and mode not in EXISTING_ONLY:
        return writes, []
    by_parent = defaultdict(list)
    for write in writes:
        if write.mode != inventory_api.WRITE_MODE_DELETE:
            write.ClearField("replace_collections")
            by_parent[write.parent].append(write)
    if not any(schema.depth_of(parent) == schema.INVENTORY for parent in by_parent):
        raise InvalidInputError("NO_EMISSIONS", "This mode is for emissions, and the files hold none.", field="mode")
    narrowed, findings = list[Write](), list[Finding]()
    for parent, own in by_parent.items():
        if schema.depth_of(parent) != schema.INVENTORY:
            narrowed += [] if mode in EXISTING_ONLY else own
            continue
        narrower = _Narrower(parent, own, peers, stored)
        narrowed += narrower.existing_only(EXISTING_ONLY[mode]) if mode in EXISTING_ONLY else narrower.above_zero()
        findings += narrower.findings
    return narrowed, findings
