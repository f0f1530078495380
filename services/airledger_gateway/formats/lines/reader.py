"""Imports a `lines` table. It works a column at a time, which keeps a file of 100,000 rows quick."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from airledger_api.gateway.v1.gateway_service_pb2 import IMPORT_MODE_MERGE, IMPORT_MODE_UNSPECIFIED
from airledger_api.inventory.v1 import emission_pb2, pollutant_pb2
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.site_pb2 import Inventory, Site
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core import enums, pollutants
from airledger_core.findings import error, is_error, warning
from airledger_core.records import field_rules, schema
from airledger_core.records.frames import Frame, mapped
from airledger_gateway.formats.lines import estimates, inputs, processes
from airledger_gateway.formats.lines.layout import CONTROLS, EMISSION_FLAGS, EMISSION_NUMBERS, EMISSION_TEXTS, SEASONS
from airledger_gateway.import_job import Import
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_IDS = ("site", "source", "point", "process")
_LABELS = ("scc", "pollutant", "site_name", "state", "source_description", "point_description")
_METHOD_LETTERS = dict(
    zip("ABDEMVFSO", list(enums.labels(emission_pb2.DeterminationMethod.DESCRIPTOR).values())[1:], strict=False)
)
_ENUMS: dict[str, tuple[Any, dict[str, str]]] = {
    "size": (pollutant_pb2.SizeFraction.DESCRIPTOR, {}),
    "convention": (emission_pb2.Convention.DESCRIPTOR, {"itemized": "itemised"}),
    "method": (emission_pb2.DeterminationMethod.DESCRIPTOR, _METHOD_LETTERS),
}
_ACTIVITY = ("throughput", "throughput_unit", "heat_content", "heat_content_unit", "sulfur_pct", "ash_pct")
_PATH_OF = {
    **{name: f"activity.{name}" for name in _ACTIVITY},
    **{name: f"seasons.{name}" for name in SEASONS},
    **{f"factor_{name}": f"factor.{name}" for name in ("formula", "unit", "status", "citation")},
    "factor": "factor.value",
    "factor_id": "factor.library_id",
    "variables": "factor.variables",
}
_COLUMN_OF = {"source_id": "source", "point_id": "point", "process_id": "process", "pollutant_id": "pollutant"}
_REPEATED = "Add the rows together, or tell them apart by point, scc or a process column."


def _own_fields(table: Table) -> inputs.Inputs:
    """Reads the columns that go onto an emission and play no part in its estimate."""
    fields: inputs.Inputs = {name: table.numbers(name) for name in EMISSION_NUMBERS[1:] if name in table}
    for name in (*EMISSION_TEXTS, "factor_citation", "factor_id", *EMISSION_FLAGS):
        if name in table:
            fields[name] = [
                value or None for value in (table.flags(name) if name in EMISSION_FLAGS else table.texts(name))
            ]
    for name, (enum, others) in _ENUMS.items():
        words = {label: label for label in enums.labels(enum).values() if label}
        fields[name] = table.choices(name, words | others, f"Use one of: {', '.join(words)}.")
    return fields


def _replaced_fields(table: Table) -> list[str]:
    """Lists what the file speaks for in a stored emission. An estimate's inputs go together; the rest by column."""
    fields = [name for name in (*EMISSION_NUMBERS, *EMISSION_TEXTS, *EMISSION_FLAGS, "method") if name in table]
    if "factor" in table or ("uncontrolled_tons" in table and "control_pct" in table):
        fields += ["factor", "activity", "capture_pct", "control_pcts"]
    fields += ["reported_tons", "reported_precision_tons"] if "tons" in table else []
    fields += ["seasons"] if any(name in table for name in SEASONS) else []
    return [f"emissions.{name}" for name in (*fields, "convention")]


def _surprises(table: Table, inventory: str, new: Records, stored: Records) -> Iterator[Finding]:
    """Warns where a column that the file lacks keeps its rows from giving the tons that their user expects."""
    kind = schema.KINDS["emissions"]
    estimated = {kind.id_of(e) for e in new.emissions if e.factor.formula or e.factor.HasField("value")}
    changed = [emission for emission in stored.emissions if kind.id_of(emission) in estimated]
    if "tons" not in table and (kept := [e for e in changed if e.HasField("reported_tons")]):
        message = f"Stored reported totals count ahead of the file's factors: {len(kept):,}, such as this one."
        fix = "To clear them, add a blank tons column."
        yield warning("REPORTED_KEPT", message, fix, resource=kind.name_of(inventory, kept[0]))
    if not any(name in table for name in CONTROLS) and (lost := [e for e in changed if any(e.control_pcts)]):
        message = f"The file has no control_pct, so stored efficiencies are cleared: {len(lost):,}, such as this one."
        fix = "To keep them, give them beside the factors."
        yield warning("CONTROL_CLEARED", message, fix, resource=kind.name_of(inventory, lost[0]))


def _locate(table: Table, index: int, field: str) -> Location:
    return table.locate(index, _COLUMN_OF.get(field, field.rpartition(".")[2]))


def _equipment(collection: str, ids: Sequence[str | None], descriptions: Sequence[str]) -> Frame:
    kind, distinct = schema.KINDS[collection], [key for key in dict.fromkeys(ids) if key]
    first = {key: text for key, text in reversed(dict.fromkeys(zip(ids, descriptions, strict=True))) if text}
    return Frame(kind, len(distinct), {kind.key[0]: distinct, "description": list(map(first.get, distinct))})


class _Reader:
    def __init__(self, table: Table, job: Import) -> None:
        self._table, self._job = table, job
        self._texts = {name: table.texts(name) for name in _LABELS}
        # A pasted no-break space must not make a second id.
        self._texts.update({name: mapped(lambda text: text.replace("\xa0", " "), table.texts(name)) for name in _IDS})
        self._own, self._inputs = _own_fields(table), inputs.read(table)
        self._fields = {**self._own, **inputs.read_seasons(table), **self._inputs}

    def read(self) -> None:
        groups = self._rows_by_inventory()
        estimates.vet(self._table, self._inputs, self._job.peers)
        for (site_id, year), rows in groups.items():
            self._read_inventory(site_id, year, rows)

    def _rows_by_inventory(self) -> dict[tuple[str, int], list[int]]:
        """Sorts out the rows that have all of their key, and refuses the others."""
        table, job, texts = self._table, self._job, self._texts
        years = [job.request.year] * len(table) if job.request.HasField("year") else table.integers("year")
        places = zip(mapped(job.site_id, texts["site"]), years, texts["source"], texts["pollutant"], strict=True)
        groups, has_sources = defaultdict(list), any(texts["source"])
        for index, (site_id, year, source, pollutant) in enumerate(places):
            year = year if year and 1900 <= year <= 2200 else 0
            if (site_id and year and source and pollutant) or self._vet_key(index, site_id, year, has_sources):
                groups[site_id, year].append(index)
        return groups

    def _vet_key(self, index: int, site_id: str, year: int, has_sources: bool) -> bool:
        """Reports what a row's key lacks. Returns True if that is only the source of a site-level total."""
        table, text = self._table, {name: column[index] for name, column in self._texts.items()}
        for column, value in (("site", site_id), ("year", year)):
            if not value and (column in table or not index):
                fix = f"Give it in a {column} column, or give the import a {column} (--{column})."
                table.refuse(index, column, "MISSING_KEY", f"There is no usable {column}.", fix)
        if not text["pollutant"]:
            table.refuse(
                index, "pollutant", "MISSING_KEY", "There is no pollutant.", "Give a name, a code or a CAS number."
            )
        has_factor = any(
            name in self._inputs and self._inputs[name][index] is not None for name in ("factor", "factor_formula")
        )
        if not text["source"] and (text["point"] or text["scc"] or text["process"] or has_factor):
            table.refuse(index, "source", "MISSING_KEY", "There is no source.", "Name the source on every row.")
            return False
        if not text["source"] and has_sources and text["pollutant"]:
            message = "There is no source, so this is stored as a total for the site, on top of the sources' own."
            table.report(
                index, "source", warning("SITE_LEVEL_ROW", message, "If it is a sum of other rows, remove it.")
            )
        return bool(site_id and year and text["pollutant"])

    def _pick(self, column: list[Any], rows: list[int]) -> list[Any]:
        return column if len(rows) == len(self._table) else [column[index] for index in rows]

    def _emissions(self, rows: list[int], texts: dict[str, list[str]], catalog: pollutants.Catalog) -> Frame:
        def identify(row: tuple[str, str | None, str | None]) -> tuple[str, str | None, str | None]:
            spelling, size, convention = row
            match = catalog.find(spelling)
            found = match.pollutant.pollutant_id
            if match.by_tceq_code and spelling != found:
                size = size or enums.labels(pollutant_pb2.SizeFraction.DESCRIPTOR)[match.size] or None
                convention = convention or "itemised"
            return found, None if found in pollutants.PM_TOTALS else size, convention

        columns: dict[str, Sequence[Any]] = {
            _PATH_OF.get(name, name): self._pick(column, rows) for name, column in self._fields.items()
        }
        identities = mapped(identify, zip(texts["pollutant"], columns["size"], columns["convention"], strict=True))
        columns["pollutant_id"], columns["size"], columns["convention"] = zip(*identities, strict=True)
        columns["source_id"], columns["point_id"] = (
            [text or None for text in texts[name]] for name in ("source", "point")
        )
        columns["process_id"] = [
            process or scc or None for process, scc in zip(texts["process"], texts["scc"], strict=True)
        ]
        for path, shape in (("control_pcts", list), ("factor.variables", dict)):
            if path in columns:
                columns[path] = mapped(lambda items, shape=shape: items and json.dumps(shape(items)), columns[path])  # type: ignore[misc]
        return Frame(schema.KINDS["emissions"], len(rows), columns)

    def _vet(self, emissions: Frame, rows: list[int]) -> None:
        """Reports repeated rows, and the impossible values that the estimate does not look at."""
        table = self._table
        for path in (*_COLUMN_OF, *(name for name in EMISSION_NUMBERS[1:] if name in self._own)):
            problems = field_rules.column_problems(emissions, path)
            for index, value in zip(rows, emissions.columns[path], strict=True) if problems else ():
                if value in problems:
                    table.report(index, _COLUMN_OF.get(path, path), error(*problems[value]))
        keys = list(zip(*map(emissions.column, emissions.kind.key), strict=True))
        first: dict[tuple[Any, ...], int] = {}
        for index, key in zip(rows, keys, strict=True) if len(set(keys)) < len(keys) else ():
            if first.setdefault(key, index) != index:
                message = f"This repeats row {table.row_numbers[first[key]]}: {', '.join(filter(None, key))}."
                table.report(index, "", error("DUPLICATE_ROW", message, _REPEATED))
        sources = emissions.column("source_id")
        for source_id in (key for key in set(sources) if key and re.fullmatch(r"(?i)(?:sub|grand )?totals?:?", key)):
            message = f"{source_id!r} was read as a source, so its rows add to the others."
            table.report(
                rows[sources.index(source_id)],
                "source",
                warning("TOTAL_ROW", message, "If they are sums, remove them."),
            )

    def _read_inventory(self, site_id: str, year: int, rows: list[int]) -> None:
        table, job, catalog = self._table, self._job, self._job.catalog(site_id)
        texts = {name: self._pick(column, rows) for name, column in self._texts.items()}
        site_name, state = (next(filter(None, texts[column]), "") for column in ("site_name", "state"))
        name = job.open(Site(site_id=site_id, display_name=site_name, state=state.upper()), Inventory(year=year))
        inputs.note_pollutants(table, texts["pollutant"], rows, catalog)
        emissions = self._emissions(rows, texts, catalog)
        self._vet(emissions, rows)
        if any(map(is_error, job.findings)):
            return
        sources, points = emissions.column("source_id"), emissions.column("point_id")
        routes = [route for route in dict.fromkeys(zip(sources, points, strict=True)) if route[1]]
        frames = [
            _equipment("sources", sources, texts["source_description"]),
            _equipment("points", points, texts["point_description"]),
            processes.gather(emissions, texts["scc"]),
            Frame(
                schema.KINDS["paths"],
                len(routes),
                {"source_id": [s for s, _ in routes], "point_id": [p for _, p in routes]},
            ),
            emissions,
        ]
        if not job.add_first(name, frames):
            records = Records.FromString(b"".join(frame.as_records() for frame in frames))
            for index, emission in zip(rows, records.emissions, strict=True):
                job.claim(name, emission, partial(_locate, table, index), _REPEATED)
            job.findings += processes.warn_of_others(
                name, records, job.stored(name, "emissions"), job.stored(name, "processes")
            )
            if job.request.mode in (IMPORT_MODE_UNSPECIFIED, IMPORT_MODE_MERGE):
                job.findings += _surprises(table, name, records, job.stored(name, "emissions"))
            job.add(name, records, fields=_replaced_fields(table))


def read(upload: Upload, job: Import) -> None:
    _Reader(inputs.open_table(upload), job).read()
