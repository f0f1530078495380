"""Lets an engine's factor by work or by the hour come with no throughput, where a Pennsylvania engine row gives it."""

from airledger_gateway.formats.lines.rows.entries import Entries
from airledger_gateway.import_job import Import
from airledger_states.pennsylvania import engine_activity


def excuse(entries: Entries, job: Import, inventory: str) -> None:
    """Withdraws the errors that ask for those throughputs."""
    missing = [finding for finding in entries.findings if finding.code == "MISSING_INPUT"]
    if not missing:
        return
    engines = {row.source_id for row in job.stored(inventory, "engine_rows").engine_rows}
    rows = zip(*map(entries.column, ("source", "throughput", "factor_unit")), strict=True)
    cells = [
        entries.locate(entry, "throughput")
        for entry, (source, throughput, factor_unit) in enumerate(rows)
        if source in engines and throughput is None and engine_activity.basis_of(factor_unit or "")
    ]
    for finding in missing:
        if finding.location in cells:
            entries.findings.remove(finding)
