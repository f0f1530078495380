"""Applies `airledger_core.records.identity` to each table of an import, and keeps track of what must move."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.inventory_service_pb2 import EmissionMove, Write
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names
from airledger_core.findings import error, is_error
from airledger_core.pollutants import Catalog
from airledger_core.records import identity, schema
from airledger_core.records.counterparts import EQUIPMENT
from airledger_core.records.former_spellings import FormerSpellings
from airledger_core.records.schema import AnyRecord
from airledger_gateway import import_modes
from airledger_states.pennsylvania import derived_records

_EMISSIONS = schema.KINDS["emissions"]
_NAMED = (*EQUIPMENT.values(), "processes")


def _all_in(records: Records) -> list[AnyRecord]:
    kinds = (kind for kind in schema.KINDS.values() if kind.depth == schema.INVENTORY)
    return [record for kind in kinds for record in getattr(records, kind.collection)]


class Matching:
    def __init__(
        self, request: api.ImportFilesRequest, stored: Callable[..., Records], catalog: Callable[[str], Catalog]
    ) -> None:
        self._catalog = catalog
        self._request = request
        self._stored = stored
        self._earlier: dict[str, list[Records]] = defaultdict(list)
        """By inventory, the import's tables so far. A later one is matched with those too."""
        self._moves: dict[str, dict[str, Emission]] = defaultdict(dict)
        """By inventory and stored id, the row whose key an emission takes."""
        self.findings: list[Finding] = []

    def _known(self, inventory: str, *, with_emissions: bool) -> Records:
        """Returns what a table is matched with: the stored records, and those of the import's earlier tables."""
        parts = [self._stored(inventory, *_NAMED)]
        if with_emissions and self._request.mode != api.IMPORT_MODE_REPLACE:
            parts.append(self._stored(inventory, "emissions"))
        known = Records()
        for collection in (*_NAMED, "emissions"):
            records = (record for part in (*self._earlier[inventory], *parts) for record in getattr(part, collection))
            by_id = {schema.KINDS[collection].id_of(record): record for record in records}
            getattr(known, collection).extend(by_id.values())
        return known

    def _match_emissions(self, inventory: str, matcher: identity.Matcher, rows: list[Emission], *, whole: bool) -> None:
        of_other_files = {_EMISSIONS.id_of(e) for table in self._earlier[inventory] for e in table.emissions}
        matches = matcher.matches(rows, may_cover_several=whole)
        if not whole and not any(map(is_error, matcher.findings)):
            matcher.note_additions(rows, matches)
        for match in matches:
            if not matcher.join(match):
                continue
            stored_id = _EMISSIONS.id_of(match.stored)
            if stored_id in of_other_files:
                message = f"Another file of this import gives it too, with {identity.place_of(match.stored)}."
                name = _EMISSIONS.name_of(inventory, match.row)
                self.findings.append(error("DUPLICATE_ROW", message, f"Give it once. {identity.AS_NEW}", resource=name))
            else:
                self._moves[inventory][stored_id] = match.row

    def _keep_spellings(self, inventory: str, table: Records) -> None:
        stored = self._stored(inventory, "emissions").emissions if table.emissions else ()
        if stored:
            former = FormerSpellings(stored, self._catalog(names.site_id_of(inventory)))
            for emission in table.emissions:
                former.restore(emission)

    def identify(
        self,
        inventory: str,
        table: Records,
        *,
        with_emissions: bool = True,
        by_agency_id: bool = False,
        whole_processes: bool = False,
    ) -> None:
        """Gives a table's records the keys of the stored ones that they mean.

        With `whole_processes`, a row that fits several stored emissions is left for the format to put in their place.
        """
        self._keep_spellings(inventory, table)
        with_emissions &= self._request.mode not in import_modes.EXISTING_ONLY  # those modes move nothing
        known = self._known(inventory, with_emissions=with_emissions)
        matcher = identity.Matcher(inventory, known, derived_records.is_default)
        if known.ByteSize() and not self._request.add_as_new:
            matcher.relabel(_all_in(table), by_agency_id=by_agency_id)
            if with_emissions:
                self._match_emissions(inventory, matcher, list(table.emissions), whole=whole_processes)
        self.findings += matcher.findings
        for collection in EQUIPMENT.values():
            ids = [map(identity.own_id, getattr(records, collection)) for records in (table, known)]
            self.findings += identity.similar_ids(inventory, collection, *ids)
        self._earlier[inventory].append(table)

    def source_ids(self, inventory: str, given: Iterable[str]) -> dict[str, str]:
        """Returns the stored id for each id of a table that only refers to sources."""
        sources = {source_id: schema.KINDS["sources"].message(source_id=source_id) for source_id in given}
        matcher = identity.Matcher(inventory, self._stored(inventory, *_NAMED), derived_records.is_default)
        matcher.relabel(sources.values())
        self.findings += matcher.findings
        return {source_id: source.source_id for source_id, source in sources.items()}

    def show_moves(self, inventory: str, stored: Records) -> None:
        """Gives stored emissions the keys that they will have."""
        moves = self._moves.get(inventory)
        for emission in stored.emissions if moves else ():
            if moves and (row := moves.get(_EMISSIONS.id_of(emission))) is not None:
                emission.process_id = row.process_id
                emission.point_id = row.point_id

    def moves(self, writes: Iterable[Write]) -> Iterator[EmissionMove]:
        """Yields the moves for the rows that are still to be written. A mode may have passed some over."""
        relevant = (write for write in writes if self._moves.get(write.parent))
        written = {(write.parent, _EMISSIONS.id_of(e)) for write in relevant for e in write.records.emissions}
        for inventory, moves in self._moves.items():
            for stored_id, row in moves.items():
                if (inventory, _EMISSIONS.id_of(row)) in written:
                    name = _EMISSIONS.name(inventory, stored_id)
                    yield EmissionMove(name=name, process_id=row.process_id, point_id=row.point_id)
