"""Imports a `lines` table."""

import re
from collections import defaultdict
from functools import partial
from typing import Any

from airledger_api.calculation.v1.estimate_pb2 import EstimateLine
from airledger_api.inventory.v1 import emission_pb2, inventory_service_pb2, pollutant_pb2
from airledger_api.inventory.v1.common_pb2 import Seasons
from airledger_api.inventory.v1.emission_pb2 import Emission, EmissionFactor
from airledger_api.inventory.v1.process_pb2 import ActivityData
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.site_pb2 import Inventory, Site
from airledger_api.type.v1.finding_pb2 import Location
from airledger_core import enums, pollutants, rules
from airledger_core.findings import warning
from airledger_gateway.formats.lines import estimates, processes
from airledger_gateway.formats.lines.layout import EMISSION_FLAGS, EMISSION_NUMBERS, EMISSION_TEXTS, SEASONS
from airledger_gateway.importing import Import
from airledger_gateway.tables.table import Table
from airledger_gateway.tables.upload import Upload

_LABELS = ("site", "source", "point", "scc", "process", "pollutant", "factor_citation", "factor_id")
_NAMES = ("site_name", "state", "source_description", "point_description")
_ENUMS: dict[str, tuple[Any, dict[str, int]]] = {
    "size": (pollutant_pb2.SizeFraction.DESCRIPTOR, {}),
    "convention": (emission_pb2.Convention.DESCRIPTOR, {"itemized": emission_pb2.CONVENTION_ITEMISED}),
    "method": (emission_pb2.DeterminationMethod.DESCRIPTOR, {letter: n for n, letter in enumerate("ABDEMVFSO", 1)}),
}
_ACTIVITY = ("throughput", "throughput_unit", "heat_content", "heat_content_unit", "sulfur_pct", "ash_pct")
_FACTOR = {
    "factor": "value",
    "factor_formula": "formula",
    "factor_unit": "unit",
    "factor_status": "status",
    "variables": "variables",
}
_COLUMN_OF = {"source_id": "source", "point_id": "point", "process_id": "process", "pollutant_id": "pollutant"}
_REPEATED = "Add the rows together, or tell them apart by point, scc or a process column."


def _own_fields(table: Table) -> dict[str, list[Any]]:
    """Reads the columns that hold an emission's field of the same name."""
    readers: dict[tuple[str, ...], Any] = {
        EMISSION_NUMBERS[1:]: table.numbers,
        EMISSION_TEXTS: table.texts,
        EMISSION_FLAGS: table.flags,
    }
    fields: dict[str, list[Any]] = {
        name: read(name) for names, read in readers.items() for name in names if name in table
    }
    for name, (enum, others) in _ENUMS.items():
        words = {label: number for number, label in enums.labels(enum).items() if label}
        if name in table:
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


def _emission(line: EstimateLine, fields: dict[str, Any]) -> Emission:
    activity, factor = {}, {}
    for field, value in line.ListFields():
        if field.name in _ACTIVITY:
            activity[field.name] = value
        elif field.name in _FACTOR:
            factor[_FACTOR[field.name]] = value
        else:
            fields[field.name] = value
    return Emission(
        activity=ActivityData(**activity) if activity else None,
        factor=EmissionFactor(**factor) if factor else None,
        **fields,
    )


def _locate(table: Table, index: int, field: str) -> Location:
    return table.locate(index, _COLUMN_OF.get(field, field.rpartition(".")[2]))


class _Reader:
    def __init__(self, table: Table, job: Import) -> None:
        self._table, self._job = table, job
        self._texts = {name: table.texts(name) for name in (*_LABELS, *_NAMES)}
        for name in ("site", "source", "point", "process"):  # a pasted no-break space must not make a second id
            self._texts[name] = [text.replace("\xa0", " ") for text in self._texts[name]]
        self._own, self._seasons = _own_fields(table), estimates.read_seasons(table)
        self._lines = estimates.read_lines(table)
        self._has_sources = any(self._texts["source"])
        self._noted: set[str] = set()

    def read(self) -> None:
        table, job = self._table, self._job
        years = [job.request.year] * len(table) if job.request.HasField("year") else table.integers("year")
        groups = defaultdict(list)
        for index, (own_site, year) in enumerate(zip(self._texts["site"], years, strict=True)):
            site_id = job.site_id(own_site)
            for column, is_good in (("site", site_id), ("year", year and 1900 <= year <= 2200)):
                if not is_good and (column in table or not index):
                    fix = f"Give it in a {column} column, or give the import a {column} (--{column})."
                    table.refuse(index, column, "MISSING_KEY", f"There is no usable {column}.", fix)
            if site_id and year and 1900 <= year <= 2200:
                groups[site_id, year].append(index)
        estimates.work_out(table, self._lines, job.peers)
        for (site_id, year), rows in groups.items():
            self._read_inventory(site_id, year, rows)

    def _first(self, column: str, rows: list[int]) -> str:
        return next(filter(None, (self._texts[column][index] for index in rows)), "")

    def _read_inventory(self, site_id: str, year: int, rows: list[int]) -> None:
        job, texts = self._job, self._texts
        site = Site(
            site_id=site_id, display_name=self._first("site_name", rows), state=self._first("state", rows).upper()
        )
        name, catalog, records = job.open(site, Inventory(year=year)), job.catalog(site_id), Records()
        equipment: dict[str, dict[str, list[int]]] = {"source": defaultdict(list), "point": defaultdict(list)}
        sccs = []
        for index in rows:
            emission = self._read_row(index, catalog)
            if emission is not None and job.claim(name, emission, partial(_locate, self._table, index), _REPEATED):
                records.emissions.append(emission)
                sccs.append(texts["scc"][index])
                for column, by_id in equipment.items():
                    if texts[column][index]:
                        by_id[texts[column][index]].append(index)
        for source_id, users in equipment["source"].items():
            if re.fullmatch(r"(?i)(?:sub|grand )?totals?:?", source_id):
                message = f"{source_id!r} was read as a source, so its rows add to the others."
                self._table.report(users[0], "source", warning("TOTAL_ROW", message, "If they are sums, remove them."))
            records.sources.add(source_id=source_id, description=self._first("source_description", users))
        for point_id, users in equipment["point"].items():
            records.points.add(point_id=point_id, description=self._first("point_description", users))
        processes.gather(records, sccs)
        job.findings += processes.warn_of_others(
            name, records, job.stored(name, "emissions"), job.stored(name, "processes")
        )
        job.add(name, records, fields=_replaced_fields(self._table))
        paths = Records()
        for source_id, point_id in dict.fromkeys((e.source_id, e.point_id) for e in records.emissions if e.point_id):
            paths.paths.add(source_id=source_id, point_id=point_id)
        job.add(name, paths, inventory_service_pb2.WRITE_MODE_CREATE_MISSING)

    def _read_row(self, index: int, catalog: pollutants.Catalog) -> Emission | None:
        table = self._table
        text = {name: self._texts[name][index] for name in _LABELS}
        emission = _emission(self._lines[index], {name: values[index] for name, values in self._own.items()})
        if not text["pollutant"]:
            table.refuse(
                index, "pollutant", "MISSING_KEY", "There is no pollutant.", "Give a name, a code or a CAS number."
            )
            return None
        if not text["source"] and (text["point"] or text["scc"] or text["process"] or emission.HasField("factor")):
            table.refuse(index, "source", "MISSING_KEY", "There is no source.", "Name the source on every row.")
            return None
        if not text["source"] and self._has_sources:
            message = "There is no source, so this is stored as a total for the site, on top of the sources' own."
            table.report(
                index, "source", warning("SITE_LEVEL_ROW", message, "If it is a sum of other rows, remove it.")
            )
        estimates.note_pollutant(table, index, text["pollutant"], catalog, self._noted)
        match = catalog.find(text["pollutant"])
        emission.source_id, emission.point_id = text["source"], text["point"]
        emission.process_id, emission.pollutant_id = text["process"] or text["scc"], match.pollutant.pollutant_id
        if match.by_tceq_code and text["pollutant"] != emission.pollutant_id:
            emission.size = emission.size or match.size
            emission.convention = emission.convention or emission_pb2.CONVENTION_ITEMISED
        emission.MergeFrom(
            Emission(
                seasons=Seasons(**self._seasons[index]),
                factor=EmissionFactor(citation=text["factor_citation"], library_id=text["factor_id"]),
            )
        )
        for problem in rules.vet(emission):
            column = _COLUMN_OF.get(problem.field, problem.field)
            if column in (*_COLUMN_OF.values(), *self._own):  # the estimate has reported on the others
                table.report(index, column, problem)
        return emission


def read(upload: Upload, job: Import) -> None:
    _Reader(estimates.open_table(upload), job).read()
