"""Runs a change: checks it, then stores its records and its history in one transaction."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from google.protobuf.timestamp_pb2 import Timestamp

from airledger_api.inventory.v1.change_pb2 import Change
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core import names
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_core.records.writes import Intent
from airledger_core.rpc.chunks import File
from airledger_inventory.changes import bulk_loads, differences, following, history, persist, seals
from airledger_inventory.changes.workspace import Workspace
from airledger_inventory.storage.database import Database
from airledger_runtime import context

_MAX_REQUEST_ID = 128


@dataclass(frozen=True)
class Outcome:
    """What a change did, or would do."""

    change: Change
    findings: list[Finding]


def run(
    database: Database,
    intent: Intent,
    operation: str,
    edit: Callable[[Workspace], Any],
    *,
    originals: Sequence[File] = (),
    allow_orphans: bool = False,
    keep_times: bool = False,
    undoes: int | None = None,
) -> Outcome:
    """Calls `edit` on a workspace and stores the result. A repeated request id returns the first change."""
    if len(intent.request_id) > _MAX_REQUEST_ID:
        raise InvalidInputError("BAD_REQUEST_ID", f"A request id has at most {_MAX_REQUEST_ID} characters.")
    if any("\0" in text for text in (intent.request_id, intent.reason, operation, *(f.name for f in originals))):
        raise InvalidInputError("BAD_TEXT", "A request id, reason, operation or file name cannot hold a NUL.")
    actor, dry = context.caller().name, intent.validate_only
    with database.reading() if dry else database.writing() as connection:
        if not dry and (earlier := history.earlier(connection, actor, intent.request_id, operation)):
            return Outcome(earlier, [])
        work = Workspace(connection, for_writing=not dry)
        edit(work)
        now = Timestamp()
        now.FromMicroseconds(time.time_ns() // 1000)
        findings = []
        if not keep_times:  # an undo or a rename puts records back as they were
            findings = [*following.follow(work)]
            seals.attach(work)
        groups = differences.collect(work, None if keep_times else now, findings)
        differences.guard(work, [*groups, *(load.sample() for load in work.loads)], may_withdraw=undoes is not None)
        findings += differences.orphans(work, groups, allowed=allow_orphans)
        refuse_errors(findings, "INVALID_RECORDS", "Nothing was changed.")
        change = Change(time=now, actor=actor, operation=operation, reason=intent.reason, undoes_change_id=undoes)
        history.summarise(change, groups, work.loads, with_records=dry)
        if change.counts and not dry:
            if originals:  # a file also holds the sites that it left as they were, so reading it takes those too
                change.parents.extend(sorted(work.sites - {names.ancestor(name, 1) for name in change.parents}))
            for group in groups:
                persist.store(work, group)
            bulk_loads.store(connection, work.loads, now.ToMicroseconds())
            persist.raise_revisions(connection, change.parents)
            history.append(connection, change, groups, work.loads, originals, intent.request_id)
            context.stop_if_abandoned()
    return Outcome(change, findings)
