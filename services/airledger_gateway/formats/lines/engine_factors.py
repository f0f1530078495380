"""Lets an engine's factor by work or by the hour come with no throughput, where a Pennsylvania engine row gives it."""

from airledger_gateway.formats.lines.rows.entries import Entries
from airledger_gateway.import_job import Import
from airledger_states.pennsylvania import engine_activity

_LEAVE_BLANK = "Leave the throughput and its unit blank: the source's engine row gives the work or the hours."


def excuse(entries: Entries, job: Import, inventory: str) -> None:
    """Withdraws the errors that ask for those throughputs. Where one does not fit the factor, says to leave it out."""
    errors = [finding for finding in entries.findings if finding.code in ("MISSING_INPUT", "BAD_UNITS")]
    if not errors:
        return
    engines = {row.source_id for row in job.stored(inventory, "engine_rows").engine_rows}
    rows = zip(*map(entries.column, ("source", "throughput", "factor_unit")), strict=True)
    blank_cells, unit_cells = [], []
    for entry, (source, throughput, factor_unit) in enumerate(rows):
        if source in engines and engine_activity.basis_of(factor_unit or ""):
            unit_cells.append(entries.locate(entry, "throughput_unit"))
            if throughput is None:
                blank_cells.append(entries.locate(entry, "throughput"))
    for finding in errors:
        if finding.code == "MISSING_INPUT" and finding.location in blank_cells:
            entries.findings.remove(finding)
        elif finding.code == "BAD_UNITS" and finding.location in unit_cells:
            finding.fix = _LEAVE_BLANK
