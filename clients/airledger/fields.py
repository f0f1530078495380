"""Records by the name of their collection, and their fields as text: for command lines and forms."""

from collections.abc import Iterator, Mapping
from typing import Any

from airledger import types
from airledger.model import Model
from airledger_core import angles, enums
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted, suggest
from airledger_core.records import schema
from airledger_core.rounding import plain

__all__ = ["RecordType", "entered", "record_types"]

_TRUTH = {"yes": True, "true": True, "no": False, "false": False}


class RecordType:
    """One kind of record."""

    def __init__(self, collection: str) -> None:
        self._kind = schema.kind_named(collection.lower().replace("-", "_"))
        self.collection, self.key = self._kind.collection, self._kind.key
        self.scope = ("ledger", "site", "inventory")[self._kind.depth]
        self.model: type[Model] = getattr(types, self._kind.descriptor.name)
        self._leaves = {leaf.path: leaf for leaf in self._kind.leaves}

    def describe(self) -> Iterator[tuple[str, str]]:
        """Yields the path of each field that can be set, with what it takes."""
        for path, leaf in self._leaves.items():
            field, rule = leaf.descriptor, leaf.rule
            takes = {field.TYPE_BOOL: "yes or no", field.TYPE_STRING: "text"}.get(field.type, "number")
            if rule.HasField("min"):
                takes = f"{plain(rule.min)} " + (f"to {plain(rule.max)}" if rule.HasField("max") else "or more")
            if field.name in angles.FIELDS:
                takes += f", or like {angles.FIELDS[field.name]}"
            choices = filter(None, enums.labels(field.enum_type).values()) if field.enum_type else rule.codes
            takes = "YYYY-MM-DD" if rule.date else ", ".join(choices) or takes
            if field.is_repeated:
                takes = "a=1; b=2" if schema.is_map(field) else f"{takes}; several with semicolons"
            if not rule.output_only:
                yield path, takes

    def _value(self, field: Any, text: str) -> Any:
        if schema.is_map(field):
            pairs = (part.split("=", 1) for part in text.split(";") if part.strip())
            return {key.strip(): self._item(field.message_type.fields[1], value.strip()) for key, value in pairs}
        if field.is_repeated:
            return [self._item(field, part.strip()) for part in text.split(";") if part.strip()]
        return self._item(field, text)

    @staticmethod
    def _item(field: Any, text: str) -> Any:
        if field.name in angles.FIELDS and (degrees := angles.parse(text, field.name)) is not None:
            return degrees
        readers: dict[int, Any] = {field.TYPE_DOUBLE: float, field.TYPE_INT32: int, field.TYPE_INT64: int}
        return _TRUTH[text.lower()] if field.type == field.TYPE_BOOL else readers.get(field.type, str)(text)

    def parse(self, texts: Mapping[str, str]) -> dict[str, Any]:
        """Turns `{"stack.height_ft": "80"}` into the arguments of `create` and `update`. Blank clears a field."""
        takes, result = dict(self.describe()), dict[str, Any]()
        for path, text in texts.items():
            if path not in takes:
                message = f"{self.collection} have no field {quoted(path)} to set. {suggest(path, takes)}"
                raise InvalidInputError("UNKNOWN_FIELD", message.strip(), field=path)
            *groups, name = path.split(".")
            holder = result
            for group in groups:
                holder = holder.setdefault(group, {})
            try:
                holder[name] = self._value(self._leaves[path].descriptor, text) if text else None
            except (KeyError, ValueError):
                message = f"{quoted(text)} does not fit {path}, which takes: {takes[path]}."
                raise InvalidInputError("BAD_VALUE", message, field=path) from None
        return result

    def texts(self, record: Model) -> dict[str, str]:
        """Returns the fields that a record has set, by path."""
        texts = {}
        for path, leaf in self._leaves.items():
            if leaf.get(record.proto) is not None:
                value: Any = record
                for part in leaf.parts:
                    value = getattr(value, part)
                texts[path] = _spelled(value)
        return texts


def _spelled(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}={_spelled(item)}" for key, item in value.items())
    if isinstance(value, list):
        return "; ".join(map(_spelled, value))
    if isinstance(value, bytes):
        return f"({len(value):,} bytes)"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return plain(value) if isinstance(value, float) else str(value)


def entered(holder: types.Record | None) -> dict[str, str]:
    """Returns, as text, the fields of one side of a change, apart from its key and what the server stamps on it."""
    for field, record in holder.proto.ListFields() if holder is not None else ():
        record_type = RecordType(schema.kind_of(record).collection)
        shown = dict(record_type.describe()).keys() - record_type.key
        return {path: text for path, text in record_type.texts(getattr(holder, field.name)).items() if path in shown}
    return {}


def record_types() -> list[RecordType]:
    return list(map(RecordType, schema.KINDS))
