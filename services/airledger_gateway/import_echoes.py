"""Works out which reported totals only echo their factor, so that the ledger can let them follow their inputs.

The inventory service does not calculate. It knows an echo by the `calculated_tons` that is stored beside it.
"""

import math
from collections.abc import Callable, Iterator, Sequence

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.calculation.v1.totals_pb2 import EmissionResult
from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_core.errors import InvalidInputError
from airledger_core.records import schema, yearly
from airledger_core.records.factors import has_factor
from airledger_core.records.schema import AnyRecord, optional
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.calls import Connection
from airledger_gateway.import_modes import CONTEXT
from airledger_states.pennsylvania.engine_activity import Engines

_EMISSIONS = schema.KINDS["emissions"]
_FIELDS = ["emissions.calculated_tons", "emissions.calculated_uncontrolled_tons"]
_WHOLE = (api.WRITE_MODE_UNSPECIFIED, api.WRITE_MODE_PUT)


def _laid_over(stored: Records, writes: Sequence[api.Write]) -> Records:
    """Returns an inventory's equipment and processes as the writes will leave them, near enough to calculate with."""
    records = Records()
    for kind in map(schema.kind_named, CONTEXT):
        by_id: dict[str, AnyRecord] = {}
        for write in (api.Write(records=stored), *writes):
            for record in getattr(write.records, kind.collection):
                if write.mode in _WHOLE:
                    by_id.pop(kind.id_of(record), None)
                held: AnyRecord = by_id.setdefault(kind.id_of(record), kind.message())
                held.MergeFrom(record)
        getattr(records, kind.collection).extend(by_id.values())
    return records


def _results(peers: Connection, context: Records, emissions: list[Emission]) -> list[EmissionResult]:
    request = calculation.EvaluateEmissionsRequest(subject=calculation.Subject(records=context, is_live=True))
    request.subject.records.emissions.extend(emissions)
    try:
        return list(peers.call(request, calculation.EvaluateEmissionsResponse).emissions)
    except InvalidInputError:  # the write will be refused too, and will say why
        return []


def _to_store(emission: Emission, result: EmissionResult, held: Emission) -> Iterator[Emission]:
    """Yields the result, if `held` needs it to be known for an echo, or not to be taken for one."""
    tons = optional(result, "calculated_tons")
    held_tons = optional(held, "calculated_tons")
    is_held = tons is not None and held_tons is not None and math.isclose(tons, held_tons, rel_tol=1e-12)
    figure = (emission.reported_tons, emission.reported_precision_tons)
    if not is_held and (yearly.echoes(*figure, tons) or yearly.echoes(*figure, held_tons)):
        key = {field: getattr(emission, field) for field in _EMISSIONS.key}
        yield Emission(**key, calculated_tons=tons, calculated_uncontrolled_tons=optional(result, "uncontrolled_tons"))


def _sorted_rows(stored: dict[str, Emission], writes: Sequence[api.Write]) -> tuple[list[Emission], list[Emission]]:
    """Returns the totals that the files state beside a factor, and those that stand beside a stored factor."""
    stated = {}
    beside_stored = {}
    touched: set[str] = set()
    for write in writes:
        touched.update(getattr(r, "source_id", "") for _, records in write.records.ListFields() for r in records)
        for row in (row for row in write.records.emissions if row.HasField("reported_tons")):
            key = _EMISSIONS.id_of(row)
            old = stored.get(key, Emission())
            is_untouched = write.mode in _WHOLE and optional(old, "reported_tons") == row.reported_tons
            if yearly.may_echo(row) and not is_untouched:
                stated[key] = row
            elif has_factor(old) and not is_untouched:
                beside_stored[key] = Emission()
                beside_stored[key].CopyFrom(old)
                beside_stored[key].reported_tons = row.reported_tons
                beside_stored[key].reported_precision_tons = row.reported_precision_tons
    for key, old in stored.items():
        if old.source_id in touched and key not in stated and yearly.may_echo(old) and not yearly.is_echo(old):
            beside_stored.setdefault(key, old)
    return list(stated.values()), list(beside_stored.values())


def evidence(
    inventory: str, writes: Sequence[api.Write], peers: Connection, read: Callable[..., Records]
) -> list[api.Write]:
    """Returns the write that stores the calculated tons beside each echo that an inventory's writes touch.

    A total that a file states is compared with the file's inputs. Any other is compared with the stored ones.
    """
    own = [write for write in writes if write.parent == inventory and write.mode != api.WRITE_MODE_DELETE]
    if any(write.columns for write in own):  # the format has put its own results among them
        return []
    is_replaced = any("emissions" in write.replace_collections for write in own)
    stored = {} if is_replaced else {_EMISSIONS.id_of(e): e for e in read(inventory, "emissions").emissions}
    stated, beside_stored = _sorted_rows(stored, own)
    write = api.Write(parent=inventory, mode=api.WRITE_MODE_UPDATE_EXISTING, fields=_FIELDS)
    for emissions, changes in ((stated, own), (beside_stored, [])):
        results = _results(peers, _laid_over(read(inventory, *CONTEXT), changes), emissions) if emissions else []
        for emission, result in zip(emissions, results, strict=False):
            write.records.emissions.extend(
                _to_store(emission, result, stored.get(_EMISSIONS.id_of(emission), emission))
            )
    return [write] if write.records.emissions else []


def of_engines(inventory: str, writes: Sequence[api.Write], read: Callable[..., Records]) -> list[api.Write]:
    """Returns the write that marks each throughput which repeats an engine row, before an import changes the row."""
    own = [write for write in writes if write.parent == inventory]
    if not any(write.records.engine_rows for write in own):
        return []
    stored = read(inventory, "engine_rows", "processes", "emissions")
    written = {_EMISSIONS.id_of(emission) for write in own for emission in write.records.emissions}
    engines = Engines(Snapshot(stored))
    write = api.Write(parent=inventory, mode=api.WRITE_MODE_PUT)
    for emission in stored.emissions:
        if (marked := engines.in_step(emission)) != emission and _EMISSIONS.id_of(emission) not in written:
            write.records.emissions.append(marked)
    return [write] if write.records.emissions else []
