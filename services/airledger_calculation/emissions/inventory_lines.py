"""The inputs of an inventory's estimates, gathered a field at a time."""

import math
from collections.abc import Sequence
from operator import attrgetter, methodcaller
from typing import Any

import numpy as np

from airledger_api.inventory.v1.emission_pb2 import FACTOR_STATUS_CONTROLLED, Emission
from airledger_calculation.equations.lines import Floats, Lines
from airledger_calculation.estimates import batches
from airledger_core.arrays.columns import Texts
from airledger_core.records.snapshot import Snapshot


def numbers_of(messages: Sequence[Any], field: str) -> Floats:
    """Returns an optional number of every message, with NaN where it is unset."""
    is_set = np.fromiter(map(methodcaller("HasField", field), messages), bool, len(messages))
    if not is_set.any():
        return np.full(len(messages), math.nan)
    return np.where(is_set, np.fromiter(map(attrgetter(field), messages), float, len(messages)), math.nan)


def _texts_of(messages: Sequence[Any], field: str) -> Texts:
    return Texts.of(list(map(attrgetter(field), messages)))


def lines_of(snapshot: Snapshot, emissions: Sequence[Emission]) -> Lines:
    # The emissions of a process mostly share one activity message, which is then read once.
    each = list(map(snapshot.activity_of, emissions))
    positions = {key: position for position, key in enumerate(dict.fromkeys(map(id, each)))}
    activities = list({id(activity): activity for activity in each}.values())
    owner = np.fromiter(map(positions.__getitem__, map(id, each)), np.intp, len(each))
    fields: dict[str, Any] = {
        name: numbers_of(activities, name)[owner] for name in ("throughput", "heat_content", "sulfur_pct", "ash_pct")
    }
    for name in ("throughput_unit", "heat_content_unit"):
        texts = _texts_of(activities, name)
        fields[name] = Texts(texts.values, texts.codes[owner])
    for name in ("capture_pct", "uncontrolled_tons", "reported_tons", "reported_precision_tons"):
        fields[name] = numbers_of(emissions, name)
    factors = list(map(attrgetter("factor"), emissions))
    formulas = _texts_of(factors, "formula")
    variables = {row: dict(factors[row].variables) for row in range(len(factors)) if formulas[row]}
    devices = {row: list(pcts) for row, pcts in enumerate(map(attrgetter("control_pcts"), emissions)) if pcts}
    names, most = {name for values in variables.values() for name in values}, max(map(len, devices.values()), default=0)
    batches.within_limits(0, most, len(names))

    def sparse(values: dict[int, float]) -> Floats:
        column = np.full(len(emissions), math.nan)
        column[list(values)] = list(values.values())
        return column

    return Lines(
        factor=numbers_of(factors, "value"),
        factor_formula=formulas,
        factor_unit=_texts_of(factors, "unit"),
        is_net_of_control=np.fromiter(map(attrgetter("status"), factors), int, len(factors))
        == FACTOR_STATUS_CONTROLLED,
        control_pcts=[sparse({row: pcts[at] for row, pcts in devices.items() if at < len(pcts)}) for at in range(most)],
        variables={name: sparse({row: v[name] for row, v in variables.items() if name in v}) for name in names},
        **fields,
    )
