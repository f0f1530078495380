"""Says that figures which were carried over hold for this year too."""

from airledger_api.inventory.v1.job_service_pb2 import ConfirmFiguresRequest
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted, suggest
from airledger_core.records import schema, yearly
from airledger_inventory.changes.workspace import Workspace, copy_of


def require_sources(work: Workspace, inventory: str, source_ids: list[str]) -> None:
    """A misspelled id would leave its source out of a job without a word."""
    present = {source.source_id for source in work.all(schema.KINDS["sources"], inventory).values()}
    for source_id in filter(None, source_ids):
        if source_id not in present:
            message = f"There is no source {quoted(source_id)}. {suggest(source_id, present)}Nothing was changed."
            raise InvalidInputError("NOTHING_SELECTED", message, field="source_ids")


def confirm_figures(work: Workspace, request: ConfirmFiguresRequest) -> list[Finding]:
    if not (request.all or request.source_ids):
        raise InvalidInputError("NOTHING_SELECTED", "Say which figures: give a source, or ask for all.", field="all")
    require_sources(work, request.inventory, list(request.source_ids))
    wanted = set(request.source_ids)
    for kind in yearly.KINDS:
        for record_id, record in work.all(kind, request.inventory).items():
            if record.carried_over and (not wanted or record.source_id in wanted):
                confirmed = copy_of(record)
                confirmed.ClearField("carried_over")
                work.put(request.inventory, confirmed, record_id)
    return []
