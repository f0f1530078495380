"""Fills an inventory's gaps from another: missing emissions, methods, and permits with their allowables."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from airledger_api.inventory.v1 import job_service_pb2 as api
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names, pollutants
from airledger_core.categories import categories_of
from airledger_core.errors import InvalidInputError
from airledger_core.findings import warning
from airledger_core.records import schema
from airledger_core.records.counterparts import Counterparts, relabel, renames
from airledger_core.records.job_selection import selector
from airledger_core.records.schema import AnyRecord
from airledger_inventory.changes.workspace import Workspace, copy_of
from airledger_inventory.jobs.copy_year import carried, years_between

_EMISSIONS, _PATHS = schema.KINDS["emissions"], schema.KINDS["paths"]
_AMOUNTS = ("allowable_tons", "allowable_lb_per_hr")
_FORMS = (("NOX", "NO"), ("NOX", "NO2"), *((size, f"{size}-FIL") for size in ("PM", "PM10", "PM25")))
"""Pollutants of which one holds the other, and which a total would add together."""
_OTHER_FORMS = {key: [b for pair in _FORMS for a, b in (pair, pair[::-1]) if a == key] for key in chain(*_FORMS)}


class _Lender:
    """The other inventory's records, under the ids that this one knows its equipment by."""

    def __init__(self, work: Workspace, origin: str, target: str) -> None:
        self.years = years_between(work, origin, target)
        work.require(target)
        self._work, self._origin, self._target = work, origin, target
        self._ids = renames(
            lambda collection: work.all(schema.KINDS[collection], origin).values(),
            lambda collection: work.all(schema.KINDS[collection], target).values(),
        )
        self._read: dict[str, dict[str, AnyRecord]] = {}

    def records(self, collection: str) -> dict[str, AnyRecord]:
        if collection not in self._read:
            kind = schema.KINDS[collection]
            copies = list(map(copy_of, self._work.all(kind, self._origin).values()))
            relabel(copies, self._ids)
            self._read[collection] = {kind.id_of(copy): copy for copy in copies}
            if len(self._read[collection]) < len(copies):
                message = f"A rename here has taken an id that the other inventory's {collection} use for another."
                raise InvalidInputError("DUPLICATE_KEY", f"{message} Rename one of the two first.")
        return self._read[collection]

    def lend(self, collection: str, record_id: str, *, with_events: bool = False) -> None:
        """Copies a record that this inventory lacks, and what it refers to."""
        kind, record = schema.KINDS[collection], self.records(collection).get(record_id)
        if record is not None and self._work.get(kind, self._target, record_id) is None:
            self._work.put(self._target, carried(record, self.years, with_events=with_events))
            for linked, fields in kind.links:
                self.lend(linked, schema.link_id(record, fields))


class _Holdings:
    """Finds an emission that already holds the mass of another, under another name or at another level."""

    def __init__(self, emissions: Iterable[AnyRecord], catalog: pollutants.Catalog) -> None:
        self._catalog, listed = catalog, list(emissions)
        self._counterparts = Counterparts(listed)
        self._by_level = {(bool(e.source_id), key): e for e in listed for key in self._totals(e)}

    def _totals(self, emission: AnyRecord) -> list[str]:
        lies_in = set(categories_of(self._catalog.identity_of(emission)))
        return [emission.pollutant_id, *sorted(lies_in - {"HAP", "OTHER", "FGAS"})]

    def overlapping(self, emission: AnyRecord) -> AnyRecord | None:
        found = [self._by_level.get((not emission.source_id, key)) for key in self._totals(emission)]
        for form in _OTHER_FORMS.get(emission.pollutant_id, ()):
            other = copy_of(emission)
            other.pollutant_id = form
            found += self._counterparts.of(other)
        return next((held for held in found if held is not None), None)


def copy_missing_emissions(work: Workspace, request: api.CopyMissingEmissionsRequest) -> Iterator[Finding]:
    target = request.inventory
    lender = _Lender(work, request.from_inventory, target)
    theirs, own, catalog = lender.records("emissions"), work.all(_EMISSIONS, target).values(), work.catalog(target)
    ours, lent = Counterparts(own), Counterparts(theirs.values())
    paths = lender.records("paths").values()
    is_selected = selector(request.selection, list(theirs.values()), paths, catalog, required=False)
    wanted = {key: emission for key, emission in theirs.items() if is_selected(emission) and not ours.of(emission)}
    holdings = _Holdings((emission for emission in own if not lent.of(emission)), catalog)
    for record_id, emission in list(wanted.items()):
        if (held := holdings.overlapping(emission)) is not None:
            del wanted[record_id]
            message = f"Not copied, as it would be added to {names.title(_EMISSIONS.name_of(target, held))}."
            fix = "If the two are separate emissions, enter it by hand."
            yield warning("COUNTED_ALREADY", message, fix, resource=_EMISSIONS.name(target, record_id))
    routed = {path.source_id for path in work.all(_PATHS, target).values()}
    for record_id in wanted:
        lender.lend("emissions", record_id, with_events=request.with_events)
    # A source that has paths keeps them as they are: one more would change how its flow divides.
    unrouted = {emission.source_id for emission in wanted.values()} - routed
    devices = set(work.all(schema.KINDS["control_devices"], target))
    for collection in ("paths", "path_devices"):
        for record_id, record in lender.records(collection).items():
            if record.source_id in unrouted:
                lender.lend(collection, record_id)
    new_devices = work.all(schema.KINDS["control_devices"], target).keys() - devices
    for record_id, efficiency in lender.records("chemical_efficiencies").items():
        if schema.link_id(efficiency, ("device_id",)) in new_devices:
            lender.lend("chemical_efficiencies", record_id)
    if wanted and lender.years[0] != lender.years[1]:
        message = f"Emissions added with the figures of {lender.years[0]}: {len(wanted):,}."
        yield warning("REPORTED_CARRIED", message, f"Bring them up to {lender.years[1]}.", resource=target)


def _copy_fields(
    work: Workspace, request: api.CopyMethodsRequest | api.CopyPermitsRequest, fields: Sequence[str]
) -> Iterator[Finding]:
    target = request.inventory
    theirs = Counterparts(_Lender(work, request.from_inventory, target).records("emissions").values())
    ours = work.all(_EMISSIONS, target)
    paths = work.all(_PATHS, target).values()
    is_selected = selector(request.selection, list(ours.values()), paths, work.catalog(target), required=False)
    matches = {record_id: theirs.of(emission) for record_id, emission in ours.items()}
    takers = Counter(id(match) for found in matches.values() for match in found)
    leaves = [leaf for leaf in _EMISSIONS.leaves if leaf.path in fields]
    for record_id in (record_id for record_id, emission in ours.items() if is_selected(emission)):
        copy, found, unclear = copy_of(ours[record_id]), matches[record_id], []
        for leaf in leaves:
            values = {leaf.get(match) for match in found} - {None}
            if not values or (request.only_blank and leaf.get(copy) is not None):
                continue
            # A limit given to each of several rows would be counted several times.
            if len(values) > 1 or (leaf.path in _AMOUNTS and (len(found) > 1 or takers[id(found[0])] > 1)):
                unclear.append(leaf.path)
            else:
                setattr(copy, leaf.path, values.pop())
        work.put(target, copy, record_id)
        if unclear:
            message = f"The two inventories divide this emission differently. Not copied: {', '.join(unclear)}."
            yield warning("AMBIGUOUS_MATCH", message, "Enter it by hand.", resource=_EMISSIONS.name(target, record_id))


def copy_methods(work: Workspace, request: api.CopyMethodsRequest) -> Iterator[Finding]:
    return _copy_fields(work, request, ("method", "agency_method_code"))


def copy_permits(work: Workspace, request: api.CopyPermitsRequest) -> Iterator[Finding]:
    return _copy_fields(work, request, ("permit_number", *_AMOUNTS))
