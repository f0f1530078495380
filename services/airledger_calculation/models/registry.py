"""What a source model declares, and how the models are found."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from google.protobuf.message import Message

from airledger_api.inventory.v1 import emission_pb2
from airledger_calculation.models import kinds
from airledger_calculation.models.worksheet import Worksheet
from airledger_core import plugins
from airledger_core.records import schema

Method: TypeAlias = emission_pb2.DeterminationMethod.ValueType


@dataclass(frozen=True)
class Model:
    """A source model. Declare one at the top level of a module in `kinds`."""

    inputs: type[Message]
    """Its record, whose `model_table` option is the model's name."""
    work_out: Callable[[Worksheet[Any]], None]
    pollutants: Callable[[Any], tuple[str, ...]] | tuple[str, ...]
    """Those whose totals are unknown while a record cannot be worked out, or a function that gives them."""
    method: Callable[[Any], Method] | Method = emission_pb2.DETERMINATION_METHOD_AP42
    """The determination method, or a function that gives a record's."""
    is_proportional: bool = True
    """Its results are in proportion to its throughput. Otherwise it is run again at capacity."""
    goes_by_sulfur: bool = False
    """Its results are in proportion to its fuel's sulfur, which may be higher at capacity."""

    @property
    def kind(self) -> schema.Kind:
        return schema.kind_of(self.inputs)

    @property
    def name(self) -> str:
        return self.kind.model_table

    def method_for(self, record: Any) -> Method:
        return self.method(record) if callable(self.method) else self.method

    def unknown_for(self, record: Any) -> tuple[str, ...]:
        return self.pollutants(record) if callable(self.pollutants) else self.pollutants


def all_models() -> tuple[Model, ...]:
    return plugins.discover(kinds, Model)
