"""BackupService."""

import tempfile
from collections.abc import Iterator

from airledger_api.inventory.v1 import backup_service_pb2 as api
from airledger_core.errors import LimitExceededError
from airledger_inventory.backup import backups
from airledger_inventory.stored_servicer import StoredServicer
from airledger_runtime.servicer import streaming

_IN_MEMORY_BYTES = 64 << 20


class Servicer(StoredServicer):
    @streaming
    def back_up_ledger(self, _request: api.BackUpLedgerRequest) -> Iterator[api.BackUpLedgerResponse]:
        summary = api.BackupSummary()
        yield from (api.BackUpLedgerResponse(data=data) for data in backups.back_up(self.database, summary))
        yield api.BackUpLedgerResponse(summary=summary)

    @streaming
    def restore_ledger(self, requests: Iterator[api.RestoreLedgerRequest]) -> api.RestoreLedgerResponse:
        first = next(requests, api.RestoreLedgerRequest())
        # All of it arrives and is verified before the ledger is locked.
        with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as file:
            try:
                file.write(first.data)
                for request in requests:
                    file.write(request.data)
            except OSError as failure:
                message = f"The server cannot hold the backup in its temporary folder: {failure.strerror}."
                raise LimitExceededError("NO_ROOM", message) from None
            summary = backups.restore(self.database, file, replace=first.replace, validate_only=first.validate_only)
        return api.RestoreLedgerResponse(summary=summary)
