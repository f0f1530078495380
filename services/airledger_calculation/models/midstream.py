"""The estimates of Pennsylvania's midstream sheets, as live results: leaks, pigging, blowdowns, engines and heaters.

Users give these emissions their own factors, limits and totals, so an import or a calculation stores a copy of each.
Totals never rely on that copy.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.leak_model_pb2 import LeakModel
from airledger_api.inventory.v1.midstream_pb2 import StreamAnalysis
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.models import streams
from airledger_calculation.models.site import Site
from airledger_calculation.models.worksheet import ModelError, Worksheet
from airledger_core.findings import warning
from airledger_core.records import models, schema
from airledger_core.records.schema import AnyRecord
from airledger_core.records.snapshot import Snapshot
from airledger_states.pennsylvania import derived_records, layout

ROW_REMOVED = "PA_ROW_REMOVED"
_PRODUCTS = schema.rule_of(StreamAnalysis.DESCRIPTOR.fields_by_name["product"]).codes


def _in_order(stored: Iterable[AnyRecord], wanted: Iterable[AnyRecord], gone: Iterable[AnyRecord]) -> list[AnyRecord]:
    by_id = {schema.kind_of(record).id_of(record): record for record in (*stored, *wanted)}
    for record in gone:
        del by_id[schema.kind_of(record).id_of(record)]
    return list(by_id.values())


def _analysis(site: Site, product: str) -> StreamAnalysis:
    """A stream that cannot be read gives an empty analysis, which leaves the rows' tons unknown."""
    analysis = StreamAnalysis(product=product, citation="From the stream of that name.")
    with suppress(ModelError):
        stream = streams.of(Worksheet(LeakModel(stream=product), site), "stream")
        named = (item for item in stream.components if item.substance.pollutant_id)
        analysis.weight_fractions.update({item.substance.pollutant_id: item.weight_fraction for item in named})
        analysis.weight_fractions["VOC"] = stream.voc_fraction
        if stream.molecular_weight:
            analysis.molecular_weight = stream.molecular_weight
    return analysis


def with_analyses(snapshot: Snapshot) -> Snapshot:
    """Lets a stream that is named after one of the sheets' products, such as Gas, be that product's analysis."""
    named = {row.stream.casefold() for row in snapshot.records.stream_components}
    named -= {analysis.product.casefold() for analysis in snapshot.records.stream_analyses}
    products = [product for product in _PRODUCTS if product.casefold() in named]
    if not products or not layout.has_rows(snapshot.records):
        return snapshot
    records = Records()
    records.CopyFrom(snapshot.records)
    records.stream_analyses.extend(_analysis(Site(snapshot), product) for product in products)
    return Snapshot(records, is_live=snapshot.is_live)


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
        message = "Its row of the sheet was deleted, so this emission no longer counts."
        fix = "If it still applies, enter it again."
        for emission in filter(derived_records.is_own, self.gone.emissions):
            yield warning(ROW_REMOVED, message, fix, resource=self._snapshot.name_of(emission))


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
