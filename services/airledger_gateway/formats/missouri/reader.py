"""Imports the questionnaire's workbook. The forms' tons become reported values."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from airledger_api.inventory.v1 import emission_pb2
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.inventory_service_pb2 import WRITE_MODE_DELETE, Write
from airledger_api.inventory.v1.process_pb2 import Process
from airledger_api.inventory.v1.site_pb2 import Account, Inventory, Site
from airledger_api.inventory.v1.source_pb2 import Source
from airledger_core.findings import is_error, quoted, warning
from airledger_core.records import schema, writes
from airledger_core.rounding import significant
from airledger_core.units import LB_PER_TON
from airledger_gateway.formats.missouri import blank_efficiencies, equipment, layout
from airledger_gateway.formats.missouri.rows import Row, agreed, rows_of
from airledger_gateway.import_job import Import
from airledger_gateway.tables.layout import Column, Layout, fold
from airledger_gateway.tables.text import unreadable
from airledger_gateway.tables.upload import Upload
from airledger_states.missouri import eiq

Key = tuple[str, str]
_STATUS = {letter: status for status, letter in eiq.STATUS.items()}
_METHODS = {fold(words): method for method, words in eiq.METHODS.items()}
_EMISSION_COLUMNS = {"factor.value": layout.FACTOR, "control_pcts": layout.CONTROL, "pollutant_id": layout.POLLUTANT}
_REPLACED = [
    *(f"processes.{name}" for name in ("scc", "segment", "description", "activity", "schedule", "seasons")),
    *(f"emissions.{name}" for name in ("factor", "activity", "capture_pct", "control_pcts", "ignore_path_controls")),
    *(
        f"emissions.{name}"
        for name in ("reported_tons", "reported_precision_tons", "convention", "method", "attributes")
    ),
    *("emissions.point_split", "paths.capture_pct", "path_devices.flow_pct"),
]
_EMISSIONS = schema.KINDS["emissions"]


def _by_process(rows: list[Row]) -> dict[Key, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.key].append(row)
    return groups


def _side_rows(upload: Upload, table: Layout) -> list[Row]:
    names = (fold(table.name), fold(table.name.removeprefix("Form")))
    sheet = next((sheet for sheet in upload.worksheets if fold(sheet.name) in names), None)
    found = upload.table_on(sheet, table) if sheet else None
    if sheet and found is None and any(map(any, sheet.rows)):
        fix = f"Head its columns: {', '.join(column.name for column in table.columns)}."
        raise unreadable(upload.file, f"The sheet {quoted(sheet.name)} has no heading row.", fix)
    return rows_of(found)


def _emission(row: Row, process: Process, pollutant_id: str, amount: Column) -> Emission:
    source, factor = row[layout.SOURCE] or "", row[layout.FACTOR]
    emission = Emission(
        source_id=process.source_id,
        process_id=process.process_id,
        pollutant_id=pollutant_id,
        method=_METHODS.get(fold(source), emission_pb2.DETERMINATION_METHOD_UNSPECIFIED),
        ignore_path_controls=True,
        attributes={eiq.FACTOR_SOURCE: source} if source and fold(source) not in _METHODS else {},
    )
    if row[layout.CONTROL]:
        blank_efficiencies.set_overall(emission, row[layout.CONTROL])
    if factor is not None:
        emission.factor.value = factor
        emission.factor.unit = row[layout.FACTOR_UNIT] or eiq.factor_unit(process.activity.throughput_unit)
    if row[layout.STATUS]:
        emission.factor.status = _STATUS[row[layout.STATUS]]
    if row[amount] is not None:
        per_ton = LB_PER_TON if amount is layout.POUNDS else 1
        emission.reported_tons, emission.reported_precision_tons = row[amount] / per_ton, 0.01 / per_ton
    elif factor is None:
        row.refuse(
            amount, "MISSING_INPUT", "The row has neither emissions nor a factor.", "Give one, or delete the row."
        )
    row.vet(emission, _EMISSION_COLUMNS | {"reported_tons": amount})
    return emission


def _amounts(line: Row, species: list[Row]) -> list[tuple[Row, Column]]:
    return [(line, layout.TONS), *((row, layout.POUNDS) for row in species)]


class _Reader:
    def __init__(self, upload: Upload, job: Import) -> None:
        self._job, self._rows = job, rows_of(upload.table(layout.FORM))
        if not self._rows:
            raise unreadable(upload.file, "Form 2.0 has no usable rows.", "Give a row for each process and pollutant.")
        self._haps, self._controls, self._stacks = (
            _side_rows(upload, table) for table in (layout.HAPS, layout.DEVICES, layout.STACKS)
        )
        own = {key: agreed(self._rows, column) for key, column in layout.HEADER.items()}
        county, plant = (own["county"] or "").zfill(3) if own["county"] else "", own["plant"] or ""
        site_id, year = (
            job.site_id(own["site"] or "-".join(filter(None, (county if plant else "", plant)))),
            job.year(own["year"]),
        )
        if not (site_id and year):
            lack, option = ("Year of Data", "year") if site_id else ("Plant Number", "site")
            raise unreadable(
                upload.file, f"The form has no {lack}.", f"Give it, or give the import a {option} (--{option})."
            )
        account = Account(site_name=own["name"], county_fips=county, agency_account_number=plant)
        self._name = job.open(
            Site(site_id=site_id, display_name=own["name"], state="MO"), Inventory(year=year, account=account)
        )
        self._catalog, self._stored = job.catalog(site_id), job.stored(self._name)
        self._sums = set[tuple[str, str, str]]()
        """Form 2.0's Lead and HAPs, by unit and process, whether or not Form 2.T leaves anything of them."""

    def _process_ids(self, sccs: dict[Key, str]) -> dict[Key, str]:
        """Finds each form's stored process by its segment, else by its SCC. A new one is named by its SCC."""
        stored, counts = self._stored.processes, Counter((unit, scc) for (unit, _), scc in sccs.items())
        ids = {(p.source_id, p.segment): p.process_id for p in stored if (p.source_id, p.segment) in sccs}
        for (unit, segment), scc in sorted(sccs.items()):
            taken = {process_id for key, process_id in ids.items() if key[0] == unit}
            alike = sorted(p.process_id for p in stored if p.source_id == unit and p.scc == scc and not p.segment)
            is_free = (
                scc and counts[unit, scc] == 1 and not any((p.source_id, p.process_id) == (unit, scc) for p in stored)
            )
            new = scc if is_free else "-".join(filter(None, (scc, segment)))
            ids.setdefault((unit, segment), next((key for key in alike if key not in taken), new))
        return ids

    def _process(self, rows: list[Row], process_id: str) -> Process:
        unit, segment = rows[0].key
        process = Process(
            source_id=unit, process_id=process_id, segment=segment, description=agreed(rows, layout.SCC_DESCRIPTION)
        )
        process.scc = agreed(rows, layout.SCC) or ""
        for path, column in layout.PROCESS.items():
            if (value := agreed(rows, column)) is not None:
                setattr(getattr(process, path.partition(".")[0]), path.partition(".")[2], value)
        schedule = process.schedule
        if schedule.hours_per_year == schedule.hours_per_day * schedule.days_per_week * schedule.weeks_per_year > 8784:
            schedule.ClearField("hours_per_year")  # 53 weeks multiply to more than a year holds
        rows[0].vet(process, layout.PROCESS)
        return process

    def _identify(self, row: Row) -> str:
        text = row[layout.POLLUTANT] or row[layout.CAS] or ""
        if not self._catalog.find(text).known and self._catalog.find(row[layout.CAS] or "").known:
            text = row[layout.CAS]
        if not text:
            row.refuse(layout.POLLUTANT, "MISSING_KEY", "There is no pollutant.", "Name it.")
        elif problem := self._catalog.problem(text):
            row.report(layout.POLLUTANT, problem)
        return self._catalog.find(text).pollutant.pollutant_id

    def _line_of(self, row: Row, pollutant_id: str) -> str:
        """Returns the pollutant of the Form 2.0 line that holds a row of Form 2.T."""
        category = self._catalog.find(pollutant_id).pollutant.category
        if category in ("PB", "VOC"):
            return category
        return "PM10" if fold(row[layout.COUNTED_AS] or "") == "pm10" else "HAP"

    def _emissions(self, process: Process, rows: list[Row], haps: list[Row]) -> Iterator[tuple[Row, Emission]]:
        """Form 2.T overrides Form 2.0's Lead and HAPs, which are its sums to fewer places."""
        itemised = {"PB": 0.0, "HAP": 0.0}
        listed = defaultdict[str, list[Row]](list)
        for row in haps:
            if pollutant_id := self._identify(row):
                emission = _emission(row, process, pollutant_id, layout.POUNDS)
                if (line := self._line_of(row, pollutant_id)) in itemised:
                    itemised[line] += emission.reported_tons
                    listed[line].append(row)
                yield row, emission
        for row in rows:
            has_entry = any(row[column] is not None for column in (layout.POLLUTANT, layout.FACTOR, layout.TONS))
            if not (has_entry and (pollutant_id := self._identify(row))):
                continue
            emission = _emission(row, process, pollutant_id, layout.TONS)
            if pollutant_id == "HAP":
                emission.convention = emission_pb2.CONVENTION_ITEMISED
            if pollutant_id in itemised:
                self._sums.add((process.source_id, process.process_id, pollutant_id))
            if pollutant_id not in listed:
                yield row, emission
            elif blank := [(r, c) for r, c in _amounts(row, listed[pollutant_id]) if r[c] is None]:
                message = "Forms 2.0 and 2.T both hold these emissions, and cannot be compared without the amount."
                blank[0][0].refuse(blank[0][1], "MISSING_INPUT", message, "Give it, or delete Form 2.0's line.")
            elif (rest := emission.reported_tons - itemised[pollutant_id]) > 0.00501 and pollutant_id == "HAP":
                emission.ClearField("factor")
                emission.reported_tons = rest
                yield row, emission
            elif abs(rest) > 0.00501:
                message = (
                    f"Form 2.T adds up to {significant(itemised[pollutant_id], 4)} tons for this line, and was used."
                )
                row.report(layout.TONS, warning("MO_FORMS_DIFFER", message, "Make the two forms agree."))

    def _displaced(self, records: list[Any]) -> list[Any]:
        """Returns the stored records that the forms stand in for, which would otherwise be counted beside them."""
        processes = {(r.source_id, r.process_id) for r in records if isinstance(r, Process)}
        fresh = {unit for unit, _ in processes - {(p.source_id, p.process_id) for p in self._stored.processes}}
        emissions = {(e.source_id, e.process_id, e.pollutant_id): e for e in records if isinstance(e, Emission)}
        units, rivals = {(unit, pollutant) for unit, _, pollutant in emissions}, defaultdict(list)
        for stored in self._stored.emissions:
            pollutant = self._catalog.find(stored.pollutant_id).pollutant
            key = "NOX" if pollutant.category == "NOX" else pollutant.pollutant_id
            if (place := (stored.source_id, stored.process_id, key)) in emissions or place in self._sums:
                rivals[place].append(stored)
            elif not stored.process_id and stored.source_id in fresh and (stored.source_id, key) in units:
                rivals[stored.source_id, "", key].append(stored)
        gone: list[Any] = []
        for place, found in rivals.items():
            if place in emissions and len(found) == 1 and found[0].pollutant_id == place[2]:
                emissions[place].point_id, emissions[place].size = found[0].point_id, found[0].size
                emissions[place].attributes.update({**found[0].attributes, **emissions[place].attributes})
            else:
                gone += (
                    e
                    for e in found
                    if place not in emissions or _EMISSIONS.id_of(e) != _EMISSIONS.id_of(emissions[place])
                )
        named = {(type(r), schema.kind_of(r).id_of(r)) for r in records}
        routed = {(r.source_id, r.process_id) for r in records if schema.kind_of(r).collection == "paths"}
        links: list[Any] = [*self._stored.paths, *self._stored.path_devices]
        routes = (r for r in links if (r.source_id, r.process_id) in routed)
        return gone + [r for r in routes if (type(r), schema.kind_of(r).id_of(r)) not in named]

    def read(self) -> None:
        forms = _by_process(self._rows)
        haps, controls, stacks = map(_by_process, (self._haps, self._controls, self._stacks))
        for row in (row for row in (*self._haps, *self._controls, *self._stacks) if row.key not in forms):
            row.refuse(layout.SEGMENT, "MO_NO_FORM", "There is no Form 2.0 for this unit and segment.", "Add one.")
        points = {point.point_id: point for point in equipment.points(self._stacks)}
        ids = self._process_ids(
            {key: next((r[layout.SCC] for r in rows if r[layout.SCC]), "") for key, rows in forms.items()}
        )
        records: list[Any] = [*equipment.devices(self._controls, self._catalog)]
        for unit in dict.fromkeys(unit for unit, _ in forms):
            rows = [row for key, group in forms.items() if key[0] == unit for row in group]
            records.append(Source(source_id=unit, description=agreed(rows, layout.DESCRIPTION)))
        blanks = []
        for key, rows in forms.items():
            records.append(process := self._process(rows, ids[key]))
            flows = equipment.shares(rows, stacks[key], controls[key], points)
            by_point = equipment.devices_by_point(flows, controls[key], points)
            own_controls = blank_efficiencies.Controls(controls[key], flows, by_point)
            records += equipment.paths(process, flows, by_point, has_intakes_apart=own_controls.has_intakes_apart())
            for row, emission in self._emissions(process, rows, haps[key]):
                if self._job.claim(self._name, emission, lambda _, row=row: row.at(layout.POLLUTANT)):  # type: ignore[misc]
                    records.append(emission)
                if row[layout.CONTROL] is None and row[layout.STATUS] != "C":
                    line = self._line_of(row, emission.pollutant_id) if row in haps[key] else emission.pollutant_id
                    blanks.append(blank_efficiencies.Blank(row, emission, line, own_controls))
        records += points.values()
        if not any(map(is_error, self._job.findings)):
            blank_efficiencies.fill(blanks, records, self._stored, self._catalog, self._job.peers)
            table = writes.records_of(records)
            self._job.identify(self._name, table, whole_processes=True)
            displaced = self._displaced([record for _, own in table.ListFields() for record in own])
            self._job.add(self._name, table, fields=_REPLACED)
            self._job.writes.append(
                Write(parent=self._name, records=writes.records_of(displaced), mode=WRITE_MODE_DELETE)
            )


def read(upload: Upload, job: Import) -> None:
    _Reader(upload, job).read()


def detect(upload: Upload) -> bool:
    return upload.has(layout.SIGNATURE)
