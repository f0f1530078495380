"""The estimates of Pennsylvania's midstream sheets, as live results: leaks, pigging, blowdowns, engines and heaters.

Users give these emissions their own factors, limits and totals, so an import or a calculation stores a copy of each.
Totals never rely on that copy.
"""

from collections.abc import Iterable, Iterator

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.findings import warning
from airledger_core.records import models, schema
from airledger_core.records.schema import AnyRecord
from airledger_core.records.snapshot import Snapshot
from airledger_states.pennsylvania import derived_records

ROW_REMOVED = "PA_ROW_REMOVED"


def _in_order(stored: Iterable[AnyRecord], wanted: Iterable[AnyRecord], gone: Iterable[AnyRecord]) -> list[AnyRecord]:
    by_id = {schema.kind_of(record).id_of(record): record for record in (*stored, *wanted)}
    for record in gone:
        del by_id[schema.kind_of(record).id_of(record)]
    return list(by_id.values())


def removed_findings(snapshot: Snapshot, gone: Iterable[Emission]) -> Iterator[Finding]:
    for emission in filter(derived_records.is_own, gone):
        message = "Its row of the sheet was deleted, so this emission no longer counts."
        yield warning(ROW_REMOVED, message, "If it still applies, enter it again.", resource=snapshot.name_of(emission))


class Midstream:
    """What follows from an inventory's rows, and which stored copies have outlived theirs."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.wanted = derived_records.records_of(snapshot, derived_records.outcomes(snapshot))
        self.gone = derived_records.unused(snapshot, self.wanted)

    def laid_over(self) -> Snapshot:
        if not (self.wanted.ByteSize() or self.gone.ByteSize()):
            return self._snapshot
        records = self._snapshot.records
        processes = _in_order(records.processes, self.wanted.processes, self.gone.processes)
        emissions = _in_order(records.emissions, self.wanted.emissions, self.gone.emissions)
        return Snapshot(models.with_emissions(records, processes, emissions))

    def findings(self) -> Iterator[Finding]:
        return removed_findings(self._snapshot, self.gone.emissions)


def refreshed_copies(stored: Snapshot, live: Snapshot) -> list[api.Write]:
    """Returns the writes that bring the stored copies up to date. What a user added to a deleted row stays stored."""
    live_ids = set(map(schema.KINDS["emissions"].id_of, live.records.emissions))
    changed = Records()
    for collection in ("processes", "emissions"):
        kind = schema.KINDS[collection]
        before = {kind.id_of(record): record for record in getattr(stored.records, collection)}
        own = (record for record in getattr(live.records, collection) if derived_records.is_marked(record))
        getattr(changed, collection).extend(
            record for record in own if not models.is_modelled(record) and before.get(kind.id_of(record)) != record
        )
    outlived = Records(
        emissions=(
            emission
            for emission in stored.records.emissions
            if not derived_records.is_own(emission) and schema.KINDS["emissions"].id_of(emission) not in live_ids
        )
    )
    writes = [
        api.Write(records=changed, mode=api.WRITE_MODE_PUT),
        api.Write(records=outlived, mode=api.WRITE_MODE_DELETE),
    ]
    return [write for write in writes if write.records.ByteSize()]
