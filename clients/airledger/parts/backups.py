"""Backup and restore of the whole ledger."""

import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from airledger import model, types
from airledger.session import LedgerPart
from airledger_api.inventory.v1 import backup_service_pb2 as api
from airledger_core.errors import InvalidInputError
from airledger_core.rpc import chunks


class Backups(LedgerPart):
    def _download(self, file: IO[bytes]) -> types.BackupSummary:
        piece = api.BackUpLedgerResponse()
        for piece in self._session.ask_stream(api.BackUpLedgerRequest, [api.BackUpLedgerRequest()]):
            file.write(piece.data)
        summary: types.BackupSummary = model.wrap(piece.summary)
        return summary

    def backup(self, path: str | os.PathLike[str]) -> types.BackupSummary:
        """Writes the whole ledger to a file that only its owner can read. It is written whole or not at all."""
        target = Path(path)
        draft = target.parent / f".airledger-{secrets.token_hex(6)}"
        try:
            if target.exists() and not target.is_file():  # a device or a pipe is written to, not replaced
                with target.open("wb") as file:
                    return self._download(file)
            target.parent.mkdir(parents=True, exist_ok=True)
            draft.touch(mode=0o600)
            try:
                with draft.open("wb") as file:
                    summary = self._download(file)
                    file.flush()
                    os.fsync(file.fileno())
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as failure:
            raise InvalidInputError("CANNOT_WRITE", f"Cannot write {target}: {failure.strerror}.") from None
        return summary

    def restore(
        self, path: str | os.PathLike[str], *, replace: bool = False, dry_run: bool = False
    ) -> types.BackupSummary:
        """Makes this ledger what a backup holds. It must be empty, unless `replace` discards it, history too.

        A dry run only verifies the file.
        """

        def pieces(file: IO[bytes]) -> Iterator[api.RestoreLedgerRequest]:
            yield api.RestoreLedgerRequest(replace=replace, validate_only=dry_run)
            while data := file.read(chunks.PIECE_BYTES):
                yield api.RestoreLedgerRequest(data=data)

        try:
            with Path(path).open("rb") as file:
                (response,) = self._session.ask_stream(api.RestoreLedgerRequest, pieces(file))
        except OSError as failure:
            raise InvalidInputError("CANNOT_READ", f"Cannot read {path}: {failure.strerror}.") from None
        summary: types.BackupSummary = model.wrap(response.summary)
        return summary
