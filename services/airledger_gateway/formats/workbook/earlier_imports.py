"""What the caller's earlier imports of the same workbook stored, so that it can be edited and imported again."""

from airledger_api.inventory.v1 import inventory_service_pb2 as api
from airledger_api.inventory.v1.change_pb2 import Change
from airledger_core.rpc import chunks
from airledger_gateway.formats.workbook import reader, values
from airledger_gateway.import_job import Import
from airledger_gateway.tables.upload import Upload
from airledger_runtime import context

_CHANGES_SEARCHED = 100


def _export_of(change: Change, upload: Upload, job: Import) -> reader.State | None:
    """Returns the export behind a change, if the caller made that change with a file of this name."""
    if change.actor != context.caller().name or [file.file_name for file in change.originals] != [upload.file.name]:
        return None
    request = api.GetOriginalRequest(change_id=change.change_id, sha256=change.originals[0].sha256)
    (file,) = chunks.files_from(job.peers.call(request, api.GetOriginalResponse).parts)
    return reader.read_state(Upload(file, upload.options, []))


def fingerprints(upload: Upload, state: reader.State, job: Import) -> dict[str, str]:
    """Returns the fingerprint that each record was left with, by name. It is blank for a deleted one."""
    request = api.ListChangesRequest(resource=state.inventory, page_size=_CHANGES_SEARCHED)
    found: dict[str, str] = {}
    for change in job.peers.call(request, api.ListChangesResponse).changes:
        if (export := _export_of(change, upload, job)) is None:
            continue
        if export.entries() != state.entries():
            break
        made = job.peers.call(api.GetChangeRequest(change_id=change.change_id), api.GetChangeResponse).change
        for record in made.records:
            after = next((values.row_of(held) for _, held in record.after.ListFields()), None)
            found.setdefault(record.resource, values.fingerprint(after))
    return found
