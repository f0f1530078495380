"""Typed, read-only views of the API's messages, in which unknown is None and never zero."""

import base64
import importlib
from collections.abc import Iterator, Mapping
from datetime import UTC, date, datetime
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform

from google.protobuf.message import Message

from airledger_core import enums
from airledger_core.errors import InvalidInputError
from airledger_core.findings import suggest

_TIMESTAMP = "google.protobuf.Timestamp"
M = TypeVar("M", bound="Model")
P = TypeVar("P", bound=Message)


def _is_map(descriptor: Any) -> bool:
    return descriptor.message_type is not None and descriptor.message_type.GetOptions().map_entry


def _read_one(descriptor: Any, value: Any) -> Any:
    if descriptor.enum_type is not None:
        return enums.labels(descriptor.enum_type).get(value, str(value)) or None
    if descriptor.message_type is None:
        return value
    return value.ToDatetime(UTC) if descriptor.message_type.full_name == _TIMESTAMP else wrap(value)


def read_field(message: Any, name: str) -> Any:
    """Returns a field as a model gives it."""
    descriptor, value = message.DESCRIPTOR.fields_by_name[name], getattr(message, name)
    if _is_map(descriptor):
        return {key: _read_one(descriptor.message_type.fields[1], value[key]) for key in sorted(value)}
    if descriptor.is_repeated:
        items = (_read_one(descriptor, item) for item in value)
        return Rows(items) if descriptor.message_type else list(items)
    is_group = (
        descriptor.message_type and descriptor.message_type.full_name != _TIMESTAMP and not descriptor.containing_oneof
    )
    if descriptor.has_presence and not is_group and not message.HasField(name):
        return None
    return _read_one(descriptor, value)


def _write_one(descriptor: Any, value: Any) -> Any:
    if isinstance(value, Model):
        return value.proto
    if descriptor.enum_type is not None and isinstance(value, str):
        return enums.parse(descriptor.enum_type, value, descriptor.name)
    if descriptor.message_type is not None and isinstance(value, Mapping):
        return _arguments(descriptor.message_type, value)
    return value.isoformat() if type(value) is date else value


def unknown_field(message: Any, name: str) -> InvalidInputError:
    hint = suggest(name, message.fields_by_name)
    return InvalidInputError("UNKNOWN_FIELD", f"{message.name} has no field {name!r}. {hint}".strip(), field=name)


def _arguments(message: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for name, value in values.items():
        descriptor = message.fields_by_name.get(name)
        if descriptor is None:
            raise unknown_field(message, name)
        if value is None:
            continue
        if _is_map(descriptor):
            arguments[name] = {key: _write_one(descriptor.message_type.fields[1], item) for key, item in value.items()}
        elif descriptor.is_repeated and not isinstance(value, str | float | int):
            arguments[name] = [_write_one(descriptor, item) for item in value]
        else:
            arguments[name] = (
                [_write_one(descriptor, value)] if descriptor.is_repeated else _write_one(descriptor, value)
            )
    return arguments


def build(message: type[P], /, **values: Any) -> P:
    """Makes a message from Python values: models or dicts for messages, labels for enums, None for unset."""
    try:
        return message(**_arguments(message.DESCRIPTOR, values))
    except (TypeError, ValueError) as failure:
        raise InvalidInputError("BAD_VALUE", f"A value does not fit {message.__name__}: {failure}") from None


class _Field:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, model: Any, owner: type) -> Any:
        if model is None:
            return self
        value = model.__dict__[self._name] = read_field(model.proto, self._name)
        return value


def slot(*, default: None) -> Any:
    """Declares a model's field. `default` tells type checkers that it may be left out."""
    return _Field()


def _plain(value: Any) -> Any:
    if isinstance(value, Model):
        return value.to_dict()
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, datetime) else value


@dataclass_transform(kw_only_default=True, field_specifiers=(slot,))
class Model:
    """A message. An unset number is None, an enum is its lower-case label, and `proto` is the message itself."""

    _module: ClassVar[str]
    proto: Any

    def __init__(self, **values: Any) -> None:
        self.__dict__["proto"] = build(self.message_type(), **values)

    @classmethod
    def message_type(cls) -> Any:
        return getattr(importlib.import_module(cls._module), cls.__name__)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"{type(self).__name__} is read-only. Use replace({name}=...) for a changed copy.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and bool(self.proto == other.proto)

    def __repr__(self) -> str:
        fields = (f"{descriptor.name}={getattr(self, descriptor.name)!r}" for descriptor, _ in self.proto.ListFields())
        return f"{type(self).__name__}({', '.join(fields)})"

    def replace(self, **changes: Any) -> Self:
        """Returns a copy with some fields changed. None clears a field."""
        return type(self)(
            **{descriptor.name: getattr(self, descriptor.name) for descriptor, _ in self.proto.ListFields()} | changes
        )

    def to_dict(self) -> dict[str, Any]:
        """Returns every field as JSON-ready values, with zeros included and None for what is unset."""
        result = {}
        for descriptor in self.proto.DESCRIPTOR.fields:
            is_unset = descriptor.has_presence and not self.proto.HasField(descriptor.name)
            if not (is_unset and descriptor.containing_oneof and len(descriptor.containing_oneof.fields) > 1):
                result[descriptor.name] = None if is_unset else _plain(getattr(self, descriptor.name))
        return result

    def _main_rows(self) -> "Rows[Any]":
        for descriptor in self.proto.DESCRIPTOR.fields:
            if descriptor.is_repeated and descriptor.message_type and not _is_map(descriptor):
                rows: Rows[Any] = getattr(self, descriptor.name)
                return rows
        raise TypeError(f"{type(self).__name__} holds no rows")

    def __iter__(self) -> Iterator[Any]:
        """Iterates over a result's main list, such as the rows of totals."""
        return iter(self._main_rows())

    def to_pandas(self) -> Any:
        """Returns a result's main list as a DataFrame."""
        return self._main_rows().to_pandas()


class Rows(list[M]):
    """A list of models."""

    def to_pandas(self) -> Any:
        """Returns a DataFrame, with nested fields as dotted columns. Needs pandas, which airledger does not install."""
        import pandas

        return pandas.json_normalize([row.to_dict() for row in self])


def wrap(message: Message) -> Any:
    """Returns the model for a message."""
    from airledger import types

    model = object.__new__(getattr(types, message.DESCRIPTOR.name))
    model.__dict__["proto"] = message
    return model
