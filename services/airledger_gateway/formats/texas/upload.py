"""Makes the upload file: checks the inventory, writes the delta, and records any forcing."""

import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.calculation.v1.texas_service_pb2 import ItemiseEmissionsRequest, ItemiseEmissionsResponse
from airledger_api.inventory.v1 import inventory_service_pb2 as inventory_api
from airledger_api.inventory.v1.filing_pb2 import Filing
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.site_pb2 import INVENTORY_KIND_ACTIVE
from airledger_api.type.v1.finding_pb2 import SEVERITY_WARNING, Finding
from airledger_core import names, pollutants
from airledger_core.errors import ConflictError, InvalidInputError, NotFoundError, PermissionDeniedError, refuse_errors
from airledger_core.findings import error, info, is_error, quoted, warning
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord
from airledger_core.records.snapshot import Snapshot
from airledger_core.rpc.chunks import File
from airledger_gateway.export_job import Export
from airledger_gateway.formats.texas import entries
from airledger_gateway.formats.texas import layout as layouts
from airledger_gateway.formats.texas.delta import delta
from airledger_gateway.formats.texas.extract import AMOUNTS
from airledger_states.texas import tceq

OPTIONS = {"greenhouse_gases": "no leaves them out of an export."}
UNTRIED = "airledger has not been tried against a real TCEQ extract, and TCEQ has not accepted a file from it."
_FLAGS = dict.fromkeys(("yes", "true", "1"), True) | dict.fromkeys(("no", "false", "0"), False)


@dataclass(frozen=True)
class Prepared:
    """The upload file, and the record of how it was made."""

    file: File
    filing: Filing
    checked: calculation.Subject
    """What the checks ran on."""

    @property
    def forcing(self) -> str:
        """Words what was forced, for the history. Blank if nothing was."""
        filing = self.filing
        return f"Forced past errors ({filing.error_count:,}): {', '.join(filing.error_codes)}." if filing.forced else ""


def _drop_greenhouse_gases(job: Export) -> int:
    snapshot, dropped = job.snapshot, 0
    spellings = {
        "emissions": "pollutant_id",
        "material_factors": "pollutant_class",
        "special_emissions": "contaminant_code",
    }
    for collection, field in spellings.items():
        records, issuer = getattr(snapshot.records, collection), "TCEQ:" if collection == "special_emissions" else ""
        for position in reversed(range(len(records))):
            if pollutants.is_greenhouse_gas(
                snapshot.catalog.find(issuer + getattr(records[position], field)).pollutant
            ):
                del records[position]
                dropped += 1
    job.findings.append(info("GHG_LEFT_OUT", f"Greenhouse gas records left out: {dropped:,}.", resource=snapshot.name))
    return dropped


def _refuse_if_changed(job: Export) -> None:
    site_id, year, _ = schema.parse_inventory(job.request.inventory)
    request = inventory_api.ReadRecordsRequest(parent=names.site(site_id), collections=["inventories"])
    stored = job.peers.call(request, inventory_api.ReadRecordsResponse).records.inventories
    read = job.snapshot.inventory
    if not any((item.year, item.kind, item.revision) == (year, read.kind, read.revision) for item in stored):
        raise ConflictError("INVENTORY_CHANGED", "The inventory changed while it was being checked. Try again.")


def _errors(job: Export, subject: calculation.Subject) -> list[Finding]:
    """Runs Texas's checks. Their errors stop the export, unless it is forced."""
    request = calculation.CheckInventoryRequest(subject=subject, state="TX")
    found = job.peers.call(request, calculation.CheckInventoryResponse).findings
    if subject.inventory:
        _refuse_if_changed(job)
    errors = [finding for finding in found if is_error(finding)]
    errors += [error(f.code, f.message, f.fix, resource=f.resource) for f in found if f.code == "TX_SITE_LEVEL"]
    if not job.request.force:
        refuse_errors(errors, "CHECK_FAILED", "Nothing was written. Correct the errors, or force it (--force).")
    job.findings += (finding for finding in found if finding.code == "TX_MATERIAL_TONS" and not finding.acknowledgement)
    if warnings := Counter(f.code for f in found if f.severity == SEVERITY_WARNING and not f.acknowledgement):
        counts = ", ".join(f"{code} ({count:,})" for code, count in warnings.items())
        message, fix = f"The checks also gave warnings: {counts}.", "See them with `check --state TX`."
        job.findings.append(warning("CHECK_WARNINGS", message, fix, resource=job.snapshot.name))
    return errors


def _download(job: Export) -> Snapshot | None:
    site_id, year, _ = schema.parse_inventory(job.request.inventory)
    try:
        return Snapshot.read(job.peers, names.inventory(site_id, year, "download"), job.snapshot.as_of)
    except NotFoundError:
        message = f"There is no download for {year}, so every record is marked as new."
        job.findings.append(warning("NO_DOWNLOAD", message, "If TCEQ knows the site, import its extract first."))
        return None


def _left_from(download: Snapshot, snapshot: Snapshot) -> Iterator[Finding]:
    """The active inventory starts with the download's figures, which may be an earlier year's."""

    def figures(inventory: Snapshot) -> Iterator[tuple[tuple[object, ...], AnyRecord]]:
        for emission in inventory.records.emissions:
            source = inventory.sources.get(emission.source_id)
            key = (tceq.label_of(source) if source else emission.source_id, emission.pollutant_id, emission.size)
            unmarked = [name for name in AMOUNTS if name not in emission.carried_over]  # a doubt names the others
            yield from (((*key, name, value), emission) for name in unmarked if (value := getattr(emission, name)))

    held = dict(figures(download))
    if same := [(key[-2], emission) for key, emission in figures(snapshot) if key in held]:
        example = f"{same[0][0]} of {names.describe(snapshot.name_of(same[0][1]))}"
        message = f"Reported figures that are still those of the download: {len(same):,}, such as {example}."
        fix = f"Make sure that they are right for {snapshot.inventory.year}."
        yield warning("SAME_AS_DOWNLOAD", message, fix, resource=snapshot.name)


def prepare(job: Export) -> Prepared:
    """Returns the upload file. Without greenhouse gases, they are gone from `job.snapshot` too."""
    wanted = job.request.options.get("greenhouse_gases", "yes")
    if wanted.strip().lower() not in _FLAGS:
        message = f"The option greenhouse_gases cannot be {quoted(wanted)}. Write yes or no."
        raise InvalidInputError("BAD_OPTION", message, field="options")
    layout, snapshot = layouts.in_use(job), job.snapshot
    origin = (
        "Its keys and attribute names are unconfirmed or stand-ins." if layout.is_built_in else "Your layout was used."
    )
    job.findings.append(warning("LAYOUT_UNTRIED", f"{UNTRIED} {origin}", "Compare the file with your own extract."))
    is_cut = not _FLAGS[wanted.strip().lower()] and _drop_greenhouse_gases(job) > 0
    # Only a stored inventory is also compared with earlier years and the ledger's reference tables.
    checked = job.subject if is_cut else calculation.Subject(inventory=snapshot.name)
    errors = [] if snapshot.is_submittal else _errors(job, checked)
    itemised = job.peers.call(ItemiseEmissionsRequest(subject=job.subject), ItemiseEmissionsResponse)
    download = _download(job)
    records, findings = delta(snapshot, itemised.emissions, download, layout)
    if download and snapshot.inventory.kind == INVENTORY_KIND_ACTIVE:
        findings += _left_from(download, snapshot)
    job.findings += [*(warning(f.code, f.message, f.fix, resource=f.resource) for f in itemised.findings), *findings]
    held: tuple[AnyRecord, ...] = (
        *snapshot.records.sources,
        *snapshot.records.materials,
        *snapshot.records.material_factors,
    )
    if any(record.confidential for record in held):
        message = "The file holds process rates, quantities or factors that are marked confidential."
        job.findings.append(warning("CONFIDENTIAL_SENT", message, "Ask TCEQ how to send them.", resource=snapshot.name))
    file = File(job.file_name, entries.as_bytes(records, layout), "text/plain")
    digest, revision = hashlib.sha256(file.data).hexdigest(), snapshot.inventory.revision
    filing = Filing(
        filing_id=f"{revision}-{digest[:8]}",
        format=layouts.FORMAT,
        file_name=file.name,
        sha256=digest,
        inventory_revision=revision,
        forced=bool(errors),
        error_count=len(errors),
        error_codes=sorted({finding.code for finding in errors}),
    )
    prepared = Prepared(file, filing, checked)
    if errors:
        job.findings.append(warning("FORCED", prepared.forcing, "That is in the history.", resource=snapshot.name))
    return prepared


def write(job: Export) -> File:
    prepared = prepare(job)
    if prepared.filing.forced:
        request = inventory_api.WriteRecordsRequest(
            operation="force export tceq",
            reason=prepared.forcing,
            writes=[inventory_api.Write(parent=job.snapshot.name, records=Records(filings=[prepared.filing]))],
            originals=prepared.file.parts(),
        )
        try:
            job.peers.call(request, inventory_api.WriteRecordsResponse)
        except PermissionDeniedError as failure:
            message = "Forcing an export is recorded in the history, so it needs an editor's token."
            raise PermissionDeniedError(failure.reason, message, field="force") from None
    return prepared.file
