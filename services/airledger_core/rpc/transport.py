"""Channels, and when they use TLS. Plaintext is the default on loopback only."""

import ipaddress
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import grpc

from airledger_core.errors import InvalidInputError
from airledger_core.rpc.calls import CHANNEL_OPTIONS


def flag(environment: Mapping[str, str], name: str) -> bool:
    text = environment.get(name, "").strip().lower()
    if text not in ("", "0", "false", "no", "1", "true", "yes"):
        raise InvalidInputError("BAD_SETTING", f"{name} is {text!r}. Set it to true or false.")
    return text in ("1", "true", "yes")


def host_and_port(address: str) -> tuple[str, int]:
    host, _, port = address.strip().rpartition(":")
    if not host or "/" in host or not port.isdecimal() or int(port) > 65535:
        raise InvalidInputError("BAD_ADDRESS", f"{address!r} is not an address. Write it as HOST:PORT.")
    return host.strip("[]"), int(port)


def _ip(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(address: str) -> bool:
    """Says whether an address, or each of a list with commas, stays on this machine."""
    hosts = [host_and_port(part)[0] for part in address.split(",")]
    return all(host.lower() == "localhost" or getattr(_ip(host), "is_loopback", False) for host in hosts)


def _target(address: str) -> str:
    if "," not in address:
        return address.strip()
    if not all(isinstance(_ip(host_and_port(part)[0]), ipaddress.IPv4Address) for part in address.split(",")):
        message = f"{address!r} lists replicas, so each must be an IPv4 address. Or give one DNS name for them all."
        raise InvalidInputError("BAD_ADDRESS", message)
    return "ipv4:" + address.replace(" ", "")


def _pem(path: str, what: str) -> bytes | None:
    if not path:
        return None
    try:
        data = Path(path).read_bytes()
    except OSError as failure:
        raise InvalidInputError("BAD_SETTING", f"Cannot read the TLS {what} {path}: {failure.strerror}.") from None
    if b"-----BEGIN " not in data:
        raise InvalidInputError("BAD_SETTING", f"The TLS {what} {path} is not a PEM file.")
    return data


@dataclass(frozen=True)
class Transport:
    """How one party, client or server, secures its connections. Files are PEM."""

    certificate: str = ""
    key: str = ""
    authority: str = ""
    """Whose signature a server's certificate must have. By default, a public authority's."""
    client_authority: str = ""
    """On a server: callers must show a certificate with this signature."""
    plaintext: bool = False
    """Allows plaintext beyond loopback."""

    def __post_init__(self) -> None:
        if bool(self.certificate) != bool(self.key):
            message = "A TLS certificate and its key go together. Set both AIRLEDGER_TLS_CERT and AIRLEDGER_TLS_KEY."
            raise InvalidInputError("BAD_SETTING", message)

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Transport":
        return cls(
            certificate=environment.get("AIRLEDGER_TLS_CERT", ""),
            key=environment.get("AIRLEDGER_TLS_KEY", ""),
            authority=environment.get("AIRLEDGER_TLS_CA", ""),
            client_authority=environment.get("AIRLEDGER_TLS_CLIENT_CA", ""),
            plaintext=flag(environment, "AIRLEDGER_PLAINTEXT"),
        )

    def uses_tls(self, address: str) -> bool:
        """Says whether calls to an address are encrypted. Given certificates, they always are."""
        local = is_loopback(address)
        return bool(self.authority or self.certificate) or not (local or self.plaintext)

    def channel(self, address: str) -> grpc.Channel:
        """Opens a channel that spreads calls over all the replicas at an address."""
        if not self.uses_tls(address):
            return plain_channel(_target(address))
        files = _pem(self.authority, "authority"), _pem(self.key, "key"), _pem(self.certificate, "certificate")
        # gRPC would take the whole of a list for the name to find in the certificate.
        name = [("grpc.ssl_target_name_override", host_and_port(address.split(",")[0])[0])] if "," in address else []
        return grpc.secure_channel(_target(address), grpc.ssl_channel_credentials(*files), [*CHANNEL_OPTIONS, *name])

    def server_credentials(self, listen: str) -> grpc.ServerCredentials | None:
        """Returns what a server presents, or None where it may serve plaintext."""
        local = is_loopback(listen)
        key, certificate = _pem(self.key, "key"), _pem(self.certificate, "certificate")
        if key and certificate:
            clients = _pem(self.client_authority, "client authority")
            return grpc.ssl_server_credentials([(key, certificate)], clients, require_client_auth=bool(clients))
        if self.client_authority:
            message = "AIRLEDGER_TLS_CLIENT_CA needs AIRLEDGER_TLS_CERT and AIRLEDGER_TLS_KEY as well."
            raise InvalidInputError("BAD_SETTING", message)
        if not (local or self.plaintext):
            message = (
                f"Serving on {listen} without TLS would send tokens and data across the network unencrypted. "
                "Give --tls-cert and --tls-key, or --plaintext if something else encrypts the traffic."
            )
            raise InvalidInputError("TLS_REQUIRED", message)
        return None


def plain_channel(target: str) -> grpc.Channel:
    return grpc.insecure_channel(target, CHANNEL_OPTIONS)
