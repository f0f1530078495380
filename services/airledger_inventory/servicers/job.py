"""JobService: each method runs the job of its name as one transaction."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from airledger_api.inventory.v1.job_pb2 import JobResult
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.records import schema
from airledger_inventory.changes import transaction
from airledger_inventory.changes.workspace import Workspace
from airledger_inventory.jobs import confirm, copy_from_other, copy_year, fill_blanks, merge_twins, zero_and_delete
from airledger_inventory.stored_servicer import StoredServicer
from airledger_runtime.servicer import Environment

Job = Callable[[Workspace, Any], Iterable[Finding]]

_JOBS: tuple[Job, ...] = (
    copy_year.copy_inventory,
    copy_from_other.copy_missing_emissions,
    copy_from_other.copy_methods,
    copy_from_other.copy_permits,
    zero_and_delete.zero_emissions,
    zero_and_delete.delete_emissions,
    zero_and_delete.delete_materials,
    zero_and_delete.delete_orphans,
    fill_blanks.apply_defaults,
    fill_blanks.apply_path_defaults,
    fill_blanks.assign_voc_permits,
    merge_twins.merge_twins,
    confirm.confirm_figures,
)


class Servicer(StoredServicer):
    def __init__(self, environment: Environment) -> None:
        super().__init__(environment)
        for job in _JOBS:
            setattr(self, job.__name__, partial(self._run, job))

    def _run(self, job: Job, request: Any) -> JobResult:
        schema.parse_inventory(request.inventory)
        operation, origin = job.__name__.replace("_", " "), getattr(request, "from_inventory", None)
        if origin is not None:
            operation += " from {} {} ({})".format(*schema.parse_inventory(origin))
        findings: list[Finding] = []

        def edit(work: Workspace) -> None:
            if origin is None:  # a job with two inventories locks both, in order, before it reads either
                work.require(request.inventory)
            findings.extend(job(work, request))

        # A copy is faithful, orphans and all.
        outcome = transaction.run(self.database, request, operation, edit, allow_orphans=origin is not None)
        return JobResult(change=outcome.change, findings=[*findings, *outcome.findings])
