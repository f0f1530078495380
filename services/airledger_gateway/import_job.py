"""One import in progress: formats add their records, and all are then written as one transaction."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from airledger_api.gateway.v1 import gateway_service_pb2 as api
from airledger_api.gateway.v1.sheet_reading_pb2 import SheetReading
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory_api
from airledger_api.inventory.v1 import site_pb2
from airledger_api.inventory.v1.inventory_service_pb2 import Write
from airledger_api.inventory.v1.job_pb2 import JobResult
from airledger_api.inventory.v1.job_service_pb2 import CopyInventoryRequest
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core import enums, names, pollutants
from airledger_core.errors import InvalidInputError, NotFoundError, refuse_errors
from airledger_core.findings import error, place, warning
from airledger_core.records import frame_messages, identity, schema, writes
from airledger_core.records.counterparts import EQUIPMENT
from airledger_core.records.frames import Frame
from airledger_core.rpc.calls import Connection
from airledger_core.rpc.chunks import File
from airledger_gateway import import_echoes, import_matches, import_models, import_modes, receipts

Locator = Callable[[str], Location]
"""Returns where a record came from, given one of its fields or blank."""


class Import:
    """What a format's `read` is given. A format refuses input by adding errors to `findings`."""

    def __init__(self, request: api.ImportFilesRequest, peers: Connection) -> None:
        if request.mode not in api.ImportMode.values():
            raise InvalidInputError("UNKNOWN_CODE", f"{request.mode} is not an import mode.", field="mode")
        self.request, self.peers = request, peers
        self.findings: list[Finding] = []
        self.writes: list[Write] = []
        self.sheets: list[SheetReading] = []
        """What has been read of each file."""
        self.inventories: dict[str, api.ImportedInventory] = {}
        self.has_models: set[str] = set()
        """The inventories that are given inputs of source models."""
        self._origins: dict[str, Locator] = {}
        self._emissions: dict[str, set[str]] = {}
        self._settled: set[str] = set()
        self._stored: dict[tuple[str, tuple[str, ...]], Records] = {}
        self._copies: dict[str, tuple[CopyInventoryRequest, Records]] = {}
        self.matching = import_matches.Matching(request, self.stored, self.catalog)

    def stored(self, parent: str, *collections: str) -> Records:
        """Returns what the ledger holds now under a parent, which need not exist."""
        if parent and names.site_id_of(parent) not in self._site_ids:  # one call answers for every new site
            return Records()
        if (parent, collections) not in self._stored:
            self._stored[parent, collections] = self._read(parent, collections)
            self.matching.show_moves(parent, self._stored[parent, collections])
        return self._stored[parent, collections]

    def _read(self, parent: str, collections: Sequence[str]) -> Records:
        if parent in self._copies:
            held = self._copies[parent][1].ListFields()
            return Records(
                **{field.name: records for field, records in held if field.name in (collections or [field.name])}
            )
        request = inventory_api.ReadRecordsRequest(parent=parent, collections=collections)
        try:
            return self.peers.call(request, inventory_api.ReadRecordsResponse).records
        except NotFoundError:
            return Records()

    def start_from(self, inventory: str, origin: str) -> None:
        """Makes a new inventory a copy of another, as part of the import. From here on it is read as that copy."""
        copy = CopyInventoryRequest(inventory=inventory, from_inventory=origin)
        trial = CopyInventoryRequest(inventory=inventory, from_inventory=origin, validate_only=True)
        change = self.peers.call(trial, JobResult).change
        self._copies[inventory] = (copy, receipts.as_it_would_be(self.peers, inventory, change))
        self._stored = {key: records for key, records in self._stored.items() if key[0] != inventory}

    def identify(self, inventory: str, table: Records, **how: bool) -> None:
        """Gives a table's records the keys of the stored ones that they mean. See `Matching.identify`.

        A format calls this before it claims or adds records that may meet stored ones.
        """
        self.matching.identify(inventory, table, **how)
        for (parent, _), records in self._stored.items():
            self.matching.show_moves(parent, records)

    @cached_property
    def _site_ids(self) -> set[str]:
        return {site.site_id for site in self.stored("", "sites").sites}

    def catalog(self, site_id: str) -> pollutants.Catalog:
        settings = self.stored(names.site(site_id), "contaminants").contaminants
        return pollutants.catalog_of(self.stored("", "pollutants").pollutants, settings)

    def site_id(self, own: str) -> str:
        """Returns the site to import into: the caller's, overriding the file's own."""
        return self.request.site_id.strip() or own

    def year(self, own: int | None) -> int | None:
        return self.request.year if self.request.HasField("year") else own

    def open(self, site: site_pb2.Site, inventory: site_pb2.Inventory) -> str:
        """Makes sure of a site and an inventory, with the fields given, and returns the inventory's name."""
        inventory.kind = self.request.kind or inventory.kind or site_pb2.INVENTORY_KIND_ACTIVE
        if not 1900 <= inventory.year <= 2200:
            raise InvalidInputError("BAD_YEAR", f"{inventory.year} is not a year. Give four digits.", field="year")
        name = schema.kind_of(inventory).name_of(names.site(site.site_id), inventory)
        self.add(name, Records(sites=[site], inventories=[inventory]))
        listed = api.ImportedInventory(name=name, site=site.site_id, year=inventory.year, kind=inventory.kind)
        self.inventories.setdefault(name, listed)
        return name

    def add(
        self,
        parent: str,
        records: Records,
        mode: inventory_api.WriteMode.ValueType = inventory_api.WRITE_MODE_MERGE,
        fields: Iterable[str] = (),
    ) -> None:
        """Adds a write. See `Write` for `mode` and `fields`."""
        self.writes.append(Write(parent=parent, records=records, mode=mode, fields=fields))
        if records.emissions:
            self._emissions.setdefault(parent, set()).update(map(schema.KINDS["emissions"].id_of, records.emissions))

    def add_first(self, inventory: str, frames: Sequence[Frame]) -> bool:
        """Adds all of an inventory's records as columns, the quick way. Returns False, having added nothing,
        unless they are from a lone file and only have to be created."""
        is_plain = self.request.mode in (api.IMPORT_MODE_UNSPECIFIED, api.IMPORT_MODE_MERGE, api.IMPORT_MODE_REPLACE)
        is_alone = sum(bool(part.name) for part in self.request.parts) == 1
        if not (is_plain and is_alone) or self.stored(inventory, "sources", "points", "emissions").ByteSize():
            return False
        for frame in (frame for frame in frames if frame.kind.collection in EQUIPMENT.values()):
            self.findings += identity.similar_ids(inventory, frame.kind.collection, frame.column(frame.kind.key[0]))
        pieces = [piece for frame in frames for piece in frame_messages.in_pieces(frame)]
        self.writes.append(Write(parent=inventory, columns=pieces, mode=inventory_api.WRITE_MODE_MERGE))
        self.inventories[inventory].emission_count += sum(f.rows for f in frames if f.kind.collection == "emissions")
        return True

    def claim(self, parent: str, record: schema.AnyRecord, origin: Locator, fix: str = "Give it once.") -> bool:
        """Notes where a record came from. If the import has it already, adds an error and returns False."""
        name = schema.kind_of(record).name_of(parent, record)
        first = self._origins.setdefault(name, origin)
        if first is not origin:
            message = f"This repeats {place(Finding(location=first('')))}: {names.describe(name)}."
            self.findings.append(error("DUPLICATE_ROW", message, fix, location=origin("")))
        return first is origin

    def note_origin(self, name: str, location: Location) -> None:
        """Notes where a change to a record came from, for the findings about it. Several rows may change one record."""
        self._origins.setdefault(name, lambda _: location)

    def settle(self, inventory: str, emission_count: int) -> None:
        """Says that the format has itself dealt with the stored emissions that its writes do not hold."""
        self._settled.add(inventory)
        self.inventories[inventory].emission_count += emission_count

    def _settle_the_rest(self, name: str) -> None:
        """Deletes the stored emissions first, or warns of those that the files do not hold."""
        kind, given = schema.KINDS["emissions"], self._emissions.get(name, set())
        self.inventories[name].emission_count += len(given)
        if not given or self.request.mode in import_modes.EXISTING_ONLY:
            return
        stored = self.stored(name, "emissions").emissions
        if stored and self.request.mode == api.IMPORT_MODE_REPLACE:
            self.writes.insert(0, Write(parent=name, replace_collections=["emissions"]))
        elif rest := [emission for emission in stored if kind.id_of(emission) not in given]:
            example = names.describe(kind.name_of(name, rest[0]))
            message = f"The inventory also holds {len(rest):,} other emissions, which were kept (such as {example})."
            fix = "If the file is the whole year, import it in replace mode."
            self.findings.append(warning("EMISSIONS_KEPT", message, fix, resource=name))

    def _located(self, findings: Iterable[Finding]) -> list[Finding]:
        for finding in findings:
            if origin := self._origins.get(finding.resource):
                finding.location.CopyFrom(origin(finding.field))
        return list(findings)

    def _write(self, request: inventory_api.WriteRecordsRequest) -> inventory_api.WriteRecordsResponse:
        try:
            return self.peers.call(request, inventory_api.WriteRecordsResponse)
        except InvalidInputError as failure:
            refuse_errors([*self.findings, *self._located(failure.findings)], "INVALID_FILE", "Nothing was imported.")
            raise

    def _try_models(self, request: inventory_api.WriteRecordsRequest) -> None:
        if not self.has_models:
            return
        trial = inventory_api.WriteRecordsRequest()
        trial.CopyFrom(request)
        trial.validate_only = True
        change = self._write(trial).change
        for name in sorted(self.has_models):
            self.findings += self._located(list(import_models.findings(self.peers, name, change, self._origins)))
        refuse_errors(self.findings, "INVALID_FILE", "Nothing was imported.")

    def finish(self, operation: str, originals: Sequence[File]) -> api.ImportFilesResponse:
        """Writes everything, or refuses with every finding."""
        self.findings += self._located(self.matching.findings)
        self.findings.sort(key=lambda finding: (finding.location.file, finding.location.sheet, finding.location.row))
        refuse_errors(self.findings, "INVALID_FILE", "Nothing was imported.")
        for name in (name for name in self.inventories if name not in self._settled):
            self._settle_the_rest(name)
        self.writes, notes = import_modes.narrow(self.request.mode, self.writes, self.peers, self.stored)
        self.findings += self._located(notes)
        refuse_errors(self.findings, "INVALID_FILE", "Nothing was imported.")
        for name in self.inventories:
            self.writes += import_echoes.evidence(name, self.writes, self.peers, self.stored)
            self.writes[:0] = import_echoes.of_engines(name, self.writes, self.stored)
        if self.request.mode:
            operation += f" ({enums.labels(api.ImportMode.DESCRIPTOR)[self.request.mode].replace('_', ' ')})"
        request = inventory_api.WriteRecordsRequest(
            request_id=self.request.request_id,
            reason=self.request.reason,
            validate_only=self.request.validate_only,
            operation=operation,
            writes=writes.in_pieces(self.writes),
            originals=[part for file in originals for part in file.parts()],
            allow_orphans=True,
            copies=[copy for copy, _ in self._copies.values()],
            moves=self.matching.moves(self.writes),
        )
        totals = receipts.Totals(self.peers, list(self.inventories.values()))
        self._try_models(request)
        written = self._write(request)
        findings = [*self.findings, *self._located(written.findings)]
        totals.finish(written.change, self.request.validate_only)
        return api.ImportFilesResponse(
            inventories=self.inventories.values(), change=written.change, findings=findings, sheets=self.sheets
        )
