"""The import modes that take only part of what the files hold. They narrow the writes of any format."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory_api
from airledger_api.inventory.v1.emission_pb2 import CONVENTION_ITEMISED, Emission
from airledger_api.inventory.v1.inventory_service_pb2 import Write
from airledger_api.inventory.v1.process_pb2 import ActivityData
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names, pollutants
from airledger_core.categories import categories_of
from airledger_core.errors import InvalidInputError, NotFoundError
from airledger_core.findings import error, info, listed, warning
from airledger_core.records import identity, schema, yearly
from airledger_core.records.counterparts import Counterparts
from airledger_core.records.schema import AnyRecord
from airledger_core.rpc.calls import Connection
from airledger_states.pennsylvania import derived_records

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
_TOTALS = ("VOC", "HAP", "PM", "PM10", "PM25")
_MEANINGS = ("a total that includes its species", "the unclassified rest beside its species")
_SETTING = ("sources", "points", "control_devices", "chemical_efficiencies", "paths", "path_devices")
CONTEXT = ("sites", "inventories", "contaminants", "pollutants", "processes", *_SETTING)
"""What an emission's tons can depend on, apart from its own inputs."""
_EMITTED = ("ozone_lb_per_day", "max_lb_per_hr", "event_tons", "smss_tons")
_AMOUNT = ("throughput", "throughput_unit", "rate", "rate_unit", "load_pct", "count")


def _take(target: AnyRecord, source: AnyRecord, fields: Sequence[str]) -> None:
    for field in fields:
        target.ClearField(field)
    target.MergeFrom(type(target)(**schema.set_fields(source, fields)))


class _Narrower:
    """One inventory's share of an import."""

    def __init__(self, name: str, writes: list[Write], peers: Connection, stored: Stored) -> None:
        self._name, self._writes, self._peers = name, writes, peers
        self._ledger = stored(name, "emissions", *CONTEXT)
        self._emissions = [emission for write in writes for emission in write.records.emissions]
        self._revision = self._ledger.inventories[0].revision if self._ledger.inventories else 0
        self.findings: list[Finding] = []

    def _annual_tons(self, pairs: Sequence[tuple[AnyRecord, AnyRecord]]) -> list[float | None]:
        """Returns each incoming emission's tons: reported, else from its inputs at the place of its stored twin,
        so that the devices on that one's paths apply."""
        given = (process for write in self._writes for process in write.records.processes)
        activities: dict[tuple[str, str], ActivityData] = defaultdict(ActivityData)
        for process in (*self._ledger.processes, *given):
            activities[process.source_id, process.process_id].MergeFrom(process.activity)
        records = Records(**{collection: getattr(self._ledger, collection) for collection in CONTEXT})
        for emission, twin in (pair for pair in pairs if not pair[0].HasField("reported_tons")):
            trial = records.emissions.add(activity=activities.get((emission.source_id, emission.process_id)))
            trial.MergeFrom(emission)
            _take(trial, twin, _EMISSIONS.key)
            trial.ignore_path_controls |= twin.ignore_path_controls
        request = calculation.EvaluateEmissionsRequest(subject=calculation.Subject(records=records, is_live=True))
        results = (
            self._peers.call(request, calculation.EvaluateEmissionsResponse).emissions if records.emissions else []
        )
        worked = (result.tons if result.HasField("tons") else None for result in results)
        return [emission.reported_tons if emission.HasField("reported_tons") else next(worked) for emission, _ in pairs]

    def _keeping(self, row: Emission, stored: Emission, *, has_tons: bool) -> Emission:
        """Returns a stored emission with those of a row's fields that are neither blank nor zero."""
        given = [field.name for field, value in row.ListFields() if value and (has_tons or field.name not in _ANNUAL)]
        if not any(row.control_pcts):
            given = [field for field in given if field != "control_pcts"]
        kept = Emission()
        kept.CopyFrom(stored)
        _take(kept, row, [field for field in given if field != "activity"])
        if "reported_tons" in given:
            _take(kept, row, ["reported_precision_tons"])
        if has_tons:
            kept.convention = row.convention
        if "factor" in given:  # a new factor must not meet the old throughput, which may now be on the process
            _take(kept.activity, row.activity, _AMOUNT)
            yearly.unmark(kept, yearly.OF_ACTIVITY)
        if "activity" in given:
            kept.activity.MergeFrom(row.activity)
        yearly.unmark(kept, given)
        kept.ozone_stale &= "ozone_lb_per_day" not in given
        if "factor" in given and "reported_tons" not in given and stored.reported_tons and not yearly.is_echo(stored):
            message = "Its stored reported total overrides the file's factor, as this mode erases nothing."
            name = _EMISSIONS.name_of(self._name, row)
            self.findings.append(warning("REPORTED_KEPT", message, "Clear its reported_tons.", resource=name))
        return kept

    def _drop_zero_properties(self) -> None:
        """A sulfur of zero, or the like, must not take the place of a stored one."""
        stored_processes = {_PROCESSES.id_of(process): process for process in self._ledger.processes}
        stored_emissions = {_EMISSIONS.id_of(emission): emission for emission in self._ledger.emissions}
        processes = (process for write in self._writes for process in write.records.processes)
        pairs: list[tuple[AnyRecord, AnyRecord]] = [(p, stored_processes.get(_PROCESSES.id_of(p))) for p in processes]
        pairs += [(row, stored_emissions.get(_EMISSIONS.id_of(row))) for row in self._emissions]
        for record, stored in pairs:
            for field, value in record.activity.ListFields() if stored else ():
                if not value and field.name not in _AMOUNT and getattr(stored.activity, field.name):
                    setattr(record.activity, field.name, getattr(stored.activity, field.name))

    def above_zero(self) -> list[Write]:
        self._drop_zero_properties()
        amounts = self._annual_tons([(emission, emission) for emission in self._emissions])
        tons = dict(zip(map(_EMISSIONS.id_of, self._emissions), amounts, strict=True))
        stored = {_EMISSIONS.id_of(emission): emission for emission in self._ledger.emissions}
        processes = {_PROCESSES.id_of(process): process for process in self._ledger.processes}
        with_tons = {(row.source_id, row.process_id) for row in self._emissions if tons[_EMISSIONS.id_of(row)]}
        updates = Write(parent=self._name)
        skipped = 0
        for write in self._writes:
            new = []
            for row in write.records.emissions:
                key = _EMISSIONS.id_of(row)
                if not (tons.get(key) or any(getattr(row, field) for field in _EMITTED)):
                    skipped += 1
                elif key in stored:
                    updates.records.emissions.append(self._keeping(row, stored[key], has_tons=bool(tons.get(key))))
                else:
                    new.append(row)
            _take(write.records, Records(emissions=new), ["emissions"])
            for process in write.records.processes:  # rows with no tons must not change those of the stored emissions
                if (before := processes.get(_PROCESSES.id_of(process))) is None:
                    continue
                if (process.source_id, process.process_id) not in with_tons:
                    _take(process, before, ("activity", "seasons", "carried_over"))
                elif not process.activity.throughput:
                    _take(process.activity, before.activity, _AMOUNT)
                    _take(process, before, ["carried_over"])
        if skipped:
            message = f"Rows passed over, as they have no figure above zero: {skipped:,}."
            self.findings.append(info("ZERO_ROWS_SKIPPED", message, resource=self._name))
        return [Write(parent=self._name, expected_revision=self._revision), *self._writes, updates]

    def _pairs(self, fields: Sequence[str]) -> list[identity.Match]:
        """Returns each incoming emission that gives one of `fields`, with the one stored emission that it means."""
        rows = [emission for emission in self._emissions if schema.set_fields(emission, fields)]
        matcher = identity.Matcher(self._name, self._ledger, derived_records.is_default)
        pairs = matcher.matches(rows, may_cover_several=True)
        for match in pairs:
            matcher.note(match, _EMISSIONS.name_of(self._name, match.row))
        self.findings += matcher.findings
        matched = {id(match.row) for match in pairs}
        counterparts = Counterparts(self._ledger.emissions)
        for row in (row for row in rows if id(row) not in matched):
            name = _EMISSIONS.name_of(self._name, row)
            if fitting := counterparts.of(row):
                places = listed([f"({identity.place_of(emission)})" for emission in fitting])
                message = f"The file and the inventory divide this emission differently. The inventory has: {places}."
                fix = "Give its point and process as they are stored."
                self.findings.append(error("AMBIGUOUS_MATCH", message, fix, resource=name))
            else:
                message = f"The inventory has no such emission ({names.describe(name)}), so it was passed over."
                self.findings.append(warning("NOT_STORED", message, "Import in merge mode to add it.", resource=name))
        return pairs

    def existing_only(self, fields: Sequence[str]) -> list[Write]:
        if not self._ledger.inventories:
            site_id, year, kind = schema.parse_inventory(self._name)
            message = f"This mode changes only stored emissions, and site {site_id} has no {kind} inventory for {year}."
            raise NotFoundError("NOT_FOUND", message, field="mode")
        is_annual = "reported_tons" in fields
        wanted = (*fields, "factor") if is_annual else fields
        if not any(schema.set_fields(emission, wanted) for emission in self._emissions):
            message = f"No row gives what this mode imports ({', '.join(fields)})."
            self.findings.append(warning("NOTHING_TO_IMPORT", message, "Check the mode.", resource=self._name))
        pairs = self._pairs(wanted)
        write = Write(parent=self._name, expected_revision=self._revision)
        if "permit_number" not in fields:
            self._require_same_convention(pairs)
        for (emission, _), tons in zip(pairs, self._annual_tons(pairs), strict=True) if is_annual else ():
            if tons is None:
                message, name = "Its annual tons cannot be worked out.", _EMISSIONS.name_of(self._name, emission)
                fix = "Give its tons, or complete its inputs and its source's paths."
                self.findings.append(error("NOT_CALCULATED", message, fix, resource=name))
            else:
                emission.reported_tons = tons
        for emission, stored in pairs:
            write.records.emissions.append(stored)
            updated = write.records.emissions[-1]
            taken = fields if is_annual else list(schema.set_fields(emission, fields))
            _take(updated, emission, taken)
            yearly.unmark(updated, taken)
            updated.ozone_stale &= "ozone_lb_per_day" not in taken
        return [write]

    def _require_same_convention(self, pairs: Sequence[tuple[AnyRecord, AnyRecord]]) -> None:
        """An unclassified rest cannot take the place of a total that includes its species, or the reverse."""
        catalog = pollutants.catalog_of(self._ledger.pollutants, self._ledger.contaminants)
        species = (e for e in self._ledger.emissions if e.pollutant_id not in pollutants.TOTALS)
        speciated = {(e.source_id, category) for e in species for category in categories_of(catalog.identity_of(e))}
        for emission, stored in pairs:
            ours, theirs = (_MEANINGS[e.convention == CONVENTION_ITEMISED] for e in (stored, emission))
            if (
                ours != theirs
                and stored.pollutant_id in _TOTALS
                and (stored.source_id, stored.pollutant_id) in speciated
            ):
                message = f"The file gives {stored.pollutant_id} as {theirs}, and the inventory keeps {ours}."
                fix = "Give it as it is kept, and say so in the convention column; or import in merge mode."
                name = _EMISSIONS.name_of(self._name, emission)
                self.findings.append(error("CONVENTION_DIFFERS", message, fix, resource=name))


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
