"""The figures that belong to one year: which were carried over, and which totals only echo their factor."""

import math
from collections.abc import Iterable
from functools import cache

from airledger_api.inventory.v1 import emission_pb2
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_core.records import schema
from airledger_core.records.factors import has_factor
from airledger_core.records.schema import AnyRecord, Kind, Leaf
from airledger_core.rounding import is_within_rounding, last_place, plain

KINDS = [kind for kind in schema.KINDS.values() if "carried_over" in kind.descriptor.fields_by_name]
"""The kinds of record that hold such figures. Each has a `source_id`."""
OF_ACTIVITY = ("activity.throughput", "activity.count")
"""The yearly figures that an emission can take from its process."""
_MONITORED = (emission_pb2.DETERMINATION_METHOD_CEMS, emission_pb2.DETERMINATION_METHOD_PEMS)


@cache
def leaves(kind: Kind) -> dict[str, Leaf]:
    """Returns a kind's yearly figures, by path."""
    return {leaf.path: leaf for leaf in kind.leaves if leaf.rule.yearly and kind in KINDS}


def given(record: AnyRecord) -> list[str]:
    """Returns the paths of the yearly figures that a record has."""
    return [path for path, leaf in leaves(schema.kind_of(record)).items() if leaf.get(record) is not None]


def mark(record: AnyRecord) -> None:
    """Marks each of a record's yearly figures as carried over. An echo needs no mark, as its inputs have one."""
    paths = given(record)
    if isinstance(record, Emission) and is_echo(record):
        paths.remove("reported_tons")
    if paths:
        record.carried_over[:] = paths


def unmark(record: AnyRecord, paths: Iterable[str]) -> None:
    settled = set(paths)
    record.carried_over[:] = [path for path in record.carried_over if path not in settled]


def may_echo(emission: Emission) -> bool:
    """Says whether an emission has both a factor and a total, and nothing says that the total has another origin."""
    if not emission.HasField("reported_tons") or emission.manual_entry:
        return False
    return has_factor(emission) and emission.method not in _MONITORED


def echoes(reported_tons: float, precision_tons: float | None, calculated_tons: float | None) -> bool:
    """Says whether a reported total is a calculated one, as far as it was written out."""
    if calculated_tons is None or not math.isfinite(reported_tons):
        return False
    place = precision_tons or last_place(plain(reported_tons))
    noise = 1e-12 * reported_tons  # a spreadsheet's own product may differ in its last digits
    return bool(is_within_rounding(reported_tons, calculated_tons, max(place, noise)))


def is_echo(emission: Emission) -> bool:
    """Says whether an emission's reported total only repeats what its factor gave when it was last worked out."""
    calculated_tons = schema.optional(emission, "calculated_tons")
    return may_echo(emission) and echoes(emission.reported_tons, emission.reported_precision_tons, calculated_tons)
