"""The layout of TCEQ's file: layout.toml, or a user's copy of it that the ledger keeps."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from airledger_api.inventory.v1.agency_file_pb2 import FileLayout
from airledger_api.inventory.v1.inventory_service_pb2 import ReadRecordsRequest, ReadRecordsResponse
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Location
from airledger_core import enums
from airledger_core.errors import InvalidInputError
from airledger_core.findings import error, info, quoted, suggest
from airledger_core.records import schema
from airledger_core.rpc.calls import Connection
from airledger_core.rpc.chunks import File
from airledger_gateway.export_job import Export
from airledger_gateway.import_job import Import
from airledger_gateway.tables import toml
from airledger_gateway.tables.upload import Upload

FORMAT = "tceq"
COLUMNS = ("crud", "table", "key", "attribute", "value", "unit")
_ACTIONS = ("extract", "add", "update", "unchanged")
_KEYS = {"inventories": {"account.regulated_entity_number"}, "contacts": {"role"}}
_KEYS["emissions"] = {"source_id", "point_id", "pollutant_id"}
_OTHERS = ("sources", "points", "control_devices", "activities", "materials", "material_factors", "special_emissions")
_KEYS |= {collection: set(schema.KINDS[collection].key) for collection in _OTHERS}


def fold(name: str) -> str:
    return " ".join(name.upper().split())


@dataclass(frozen=True)
class Attribute:
    """An attribute that has a field. With `profile`, only for points of that kind."""

    name: str
    leaf: schema.Leaf
    profile: str
    units: Sequence[str]
    unit_leaf: schema.Leaf | None
    codes: Mapping[str, Any]
    """The field's value for each of the file's codes."""


@dataclass(frozen=True)
class TableLayout:
    name: str
    kind: schema.Kind
    key: Sequence[tuple[schema.Leaf, int]]
    attributes: Sequence[Attribute]
    yearly: bool
    path_attributes: Sequence[str]
    also_named: Sequence[str]

    def attributes_of(self, record: schema.AnyRecord) -> list[Attribute]:
        """Returns those that apply to a record: the common ones, then those of its profile."""
        is_point = self.kind.collection == "points"
        profile = enums.labels(record.DESCRIPTOR.fields_by_name["kind"].enum_type).get(record.kind) if is_point else ""
        return [attribute for attribute in self.attributes if attribute.profile in ("", profile)]


@dataclass(frozen=True)
class Layout:
    columns: Sequence[str]
    date_format: str
    crud: Mapping[str, str]
    tables: Sequence[TableLayout]
    text: str

    @cached_property
    def by_name(self) -> dict[str, TableLayout]:
        return {fold(name): table for table in self.tables for name in (table.name, *table.also_named)}

    @property
    def is_built_in(self) -> bool:
        return self.text == built_in().text


def _require(condition: object, message: str) -> None:
    if not condition:
        raise ValueError(message)


def _only(entry: Mapping[str, Any], *known: str) -> None:
    for name in entry:
        _require(name in known, f"{quoted(name)} is not a setting here. Use one of: {', '.join(known)}")


def _texts(values: Any) -> list[str]:
    is_plain = isinstance(values, list) and all(text.isprintable() and "|" not in text for text in values)
    _require(is_plain, f"{quoted(str(values))} must be a list of texts without pipes or line breaks")
    return list(values)


def _leaf(kind: schema.Kind, path: str) -> schema.Leaf:
    leaves = {leaf.path: leaf for leaf in kind.leaves if not (leaf.descriptor.is_repeated or leaf.rule.output_only)}
    _require(path in leaves, f"a {kind.label} has no field {quoted(path)}. {suggest(path, leaves)}".rstrip(". "))
    return leaves[path]


def _meanings(leaf: schema.Leaf, codes: Mapping[str, str]) -> Iterator[tuple[str, Any]]:
    descriptor = leaf.descriptor
    _require(codes or not (descriptor.enum_type or descriptor.type == descriptor.TYPE_BOOL), f"{leaf.path} needs codes")
    for code, meaning in zip(_texts(list(codes)), _texts(list(codes.values())), strict=True):
        if descriptor.enum_type is not None:
            yield fold(code), enums.parse(descriptor.enum_type, meaning, leaf.path)
        elif descriptor.type == descriptor.TYPE_BOOL:
            _require(meaning in ("yes", "no"), f"the codes of {leaf.path} must mean yes or no")
            yield fold(code), meaning == "yes"
        else:
            _require(descriptor.type == descriptor.TYPE_STRING, f"{leaf.path} is a number, and takes no codes")
            yield fold(code), meaning


def _attribute(kind: schema.Kind, name: str, given: Any, profile: str, codes: Mapping[str, Any]) -> Attribute:
    entry = {"field": given} if isinstance(given, str) else given
    _only(entry, "field", "units", "unit_field", "codes")
    leaf, unit_leaf = _leaf(kind, entry["field"]), _leaf(kind, entry["unit_field"]) if "unit_field" in entry else None
    _require(leaf.path not in kind.key or leaf.path == "kind" != kind.key[-1], f"{leaf.path} is part of the key")
    _require(not unit_leaf or unit_leaf.descriptor.type == unit_leaf.descriptor.TYPE_STRING, "a unit_field holds text")
    meanings = dict(_meanings(leaf, codes[entry["codes"]] if "codes" in entry else {}))
    return Attribute(fold(_texts([name])[0]), leaf, profile, _texts(entry.get("units", [])), unit_leaf, meanings)


def _table(name: str, entry: Mapping[str, Any], codes: Mapping[str, Any]) -> TableLayout:
    _only(entry, "records", "key", "attributes", "profiles", "yearly", "path_attributes", "also_named")
    _require(entry["records"] in _KEYS, f"the records of {name} must be one of: {', '.join(_KEYS)}")
    kind, wanted = schema.KINDS[entry["records"]], _KEYS[entry["records"]]
    _require(set(entry["key"]) == wanted, f"the key of {name} must have the fields {', '.join(sorted(wanted))}")
    _require(all(type(n) is int and 2 <= n <= 100 for n in entry["key"].values()), f"a width in {name} is not 2 to 100")
    groups = {"": entry["attributes"], **entry.get("profiles", {})}
    _only(groups, "", *(("stack", "flare", "fugitive") if kind.collection == "points" else ()))
    attributes = [
        _attribute(kind, title, given, profile, codes)
        for profile, group in groups.items()
        for title, given in group.items()
    ]
    _require(entry["attributes"], f"{name} has no attributes")
    pairs = _texts(entry.get("path_attributes", []))
    is_pair = len(pairs) == 2 and all(text.count("{n}") == 1 for text in pairs) and kind.collection == "control_devices"
    _require(is_pair or not pairs, "path_attributes belongs to control devices, and has two names, each with {n}")
    key = [(_leaf(kind, path), width) for path, width in entry["key"].items()]
    names = _texts([name, *_texts(entry.get("also_named", []))])
    return TableLayout(names[0], kind, key, attributes, bool(entry.get("yearly")), pairs, names[1:])


def _layout(text: str) -> Layout:
    data = toml.loads(text)
    _only(data, "columns", "date_format", "crud", "codes", "tables")
    _require(sorted(data["columns"]) == sorted(COLUMNS), f"columns must name each of {', '.join(COLUMNS)} once")
    _require(sorted(data["crud"]) == sorted(_ACTIONS), f"crud must give each of {', '.join(_ACTIONS)}")
    form, day = _texts([data["date_format"], *data["crud"].values()])[0], date(2025, 12, 31)
    _require(datetime.strptime(day.strftime(form), form).date() == day, "date_format must hold a whole date")  # noqa: DTZ007
    tables = [_table(name, entry, data.get("codes", {})) for name, entry in data["tables"].items()]
    _require(sorted(t.kind.collection for t in tables) == sorted(_KEYS), f"give one table each for {', '.join(_KEYS)}")
    return Layout(data["columns"], form, data["crud"], tables, text)


@lru_cache(maxsize=8)
def parse(text: str, file_name: str = "the stored layout") -> Layout:
    try:
        return _layout(text)
    except KeyError as failure:
        problem = f"{failure} is missing"
    except (TypeError, AttributeError):
        problem = "a setting has the wrong type"
    except (ValueError, InvalidInputError) as failure:
        problem = str(failure).rstrip(".")
    fix = "Compare it with the built-in layout."
    finding = error("BAD_LAYOUT", f"The layout cannot be used: {problem}.", fix, location=Location(file=file_name))
    raise InvalidInputError("BAD_LAYOUT", "The layout of TCEQ's file cannot be used.", [finding])


def built_in() -> Layout:
    return parse((Path(__file__).parent / "layout.toml").read_text(encoding="utf-8"))


def _stored_text(peers: Connection, as_of: str = "") -> str:
    request = ReadRecordsRequest(collections=["file_layouts"], as_of=as_of)
    stored = peers.call(request, ReadRecordsResponse).records.file_layouts
    return next((item.text for item in stored if item.format == FORMAT), built_in().text)


def in_use(job: Import | Export) -> Layout:
    """Returns a layout that the import has just read, else the ledger's own, else the built-in one."""
    pending = [item for write in getattr(job, "writes", ()) for item in write.records.file_layouts]
    as_of = job.snapshot.as_of if isinstance(job, Export) else ""
    return parse(pending[-1].text if pending else _stored_text(job.peers, as_of))


def detect(upload: Upload) -> bool:
    return upload.file.extension == "toml" and "[tables." in upload.text


def read(upload: Upload, job: Import) -> None:
    text = upload.text.replace("\r\n", "\n")
    parse(text, upload.file.name)
    job.add("", Records(file_layouts=[FileLayout(format=FORMAT, text=text)]))
    message = "This layout is now used for every TCEQ file in the ledger."
    job.findings.append(info("LAYOUT_REPLACED", message, location=Location(file=upload.file.name)))


def template() -> File:
    return File("tceq-layout.toml", built_in().text.encode(), "application/toml")


def write(job: Export) -> File:
    return File(job.file_name, _stored_text(job.peers).encode(), "application/toml")
