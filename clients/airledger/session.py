"""The SDK's connection to a server."""

import os
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from airledger import model
from airledger_core.errors import AirledgerError, RefusedError, UnauthenticatedError
from airledger_core.rpc import calls

M = TypeVar("M", bound=model.Model)


@contextmanager
def typed_findings() -> Iterator[None]:
    try:
        yield
    except AirledgerError as failure:
        failure.findings = model.Rows(model.wrap(f) if isinstance(f, Message) else f for f in failure.findings)
        raise failure.with_traceback(None) from None


class Session(calls.Connection):
    """Gives every call a deadline, and every change a request id, which makes retrying it safe."""

    def __init__(
        self,
        address_of: Callable[[str], str],
        open_channel: Callable[[str], grpc.Channel],
        token: str | Callable[[], str],
        timeout: float,
        retry_seconds: float,
    ) -> None:
        super().__init__()
        self._addresses = {service: address_of(service) for service in calls.SERVICES}
        self._channels = {address: open_channel(address) for address in set(self._addresses.values())}
        self._token, self._timeout, self.retry_seconds = token, timeout, retry_seconds

    def channel(self, service: str) -> tuple[str, grpc.Channel]:
        if not self._channels:
            raise RefusedError("CLOSED", "The ledger has been closed.")
        return self._addresses[service], self._channels[self._addresses[service]]

    def metadata(self) -> calls.Metadata:
        request_id = (calls.REQUEST_ID_HEADER, os.urandom(8).hex())
        token = (self._token if isinstance(self._token, str) else self._token()).strip()
        if not (token.isascii() and token.isprintable()):
            raise UnauthenticatedError("BAD_TOKEN", "The token has a line break or other stray character in it.")
        return (request_id, ("authorization", f"Bearer {token}")) if token else (request_id,)

    def timeout(self) -> float:
        return self._timeout

    def close(self) -> None:
        while self._channels:
            self._channels.popitem()[1].close()

    def ask(self, request_type: type[Message], result: type[M], /, **fields: Any) -> M:
        """Calls the method that takes `request_type`. `fields` are as `model.build` takes them."""
        if "request_id" in request_type.DESCRIPTOR.fields_by_name and not fields.get("request_id"):
            fields["request_id"] = str(uuid.uuid4())
        with typed_findings():
            answer: M = model.wrap(self.call(model.build(request_type, **fields), result.message_type()))
            return answer

    def ask_stream(self, request_type: type[Message], requests: Iterable[Message]) -> Iterator[Any]:
        """Yields the raw responses of a method that answers as it reads."""
        with typed_findings():
            yield from self.stream(request_type, requests)

    def pages(self, request_type: type[Message], /, **fields: Any) -> Iterator[Any]:
        """Yields the items of a List method, fetching pages as they are needed."""
        response, token = calls.method_of(request_type).response, ""
        while True:
            with typed_findings():
                page = model.wrap(self.call(model.build(request_type, page_token=token, **fields), response))
            yield from page
            if not (token := page.next_page_token):
                return


class LedgerPart:
    """The base of each group of `Ledger` methods."""

    _session: Session


class InventoryPart:
    """The base of each group of `InventoryHandle` methods."""

    _session: Session
    _subject: dict[str, Any]
    """The `Subject` of a calculation or a report: the stored name, or the records."""

    @property
    def name(self) -> str:
        """The stored inventory's resource name."""
        if "inventory" not in self._subject:
            raise RefusedError("NOT_STORED", "This needs a stored inventory. These records are only in memory.")
        return str(self._subject["inventory"])
