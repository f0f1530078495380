"""airledger's SDK.

    with airledger.local("ledger") as ledger:  # or airledger.connect("host:443", token=...)
        ledger.import_file("plant.xlsx")
        inventory = ledger.inventory("JE0040F", 2025)
        inventory.calculate()
        inventory.report("summary").save("summary.pdf")

Results and records are in `airledger.types`, and exceptions in `airledger.errors`.
"""

import importlib
import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from airledger import display as display
    from airledger import errors as errors
    from airledger import fields as fields
    from airledger import types as types
    from airledger.errors import AirledgerError as AirledgerError
    from airledger.files import File as File
    from airledger.inventory import InventoryHandle as InventoryHandle
    from airledger.ledger import Ledger as Ledger
    from airledger.opening import connect as connect
    from airledger.opening import local as local
    from airledger.operating import create_token as create_token
    from airledger.operating import migrate as migrate
    from airledger.operating import public_key as public_key
    from airledger.operating import serve as serve

os.environ.setdefault("GRPC_VERBOSITY", "ERROR")  # else gRPC prints notes of its own on closing and forking

# Names load on first use, so that `airledger --help` does not wait for gRPC.
_HOMES = {
    "AirledgerError": "errors",
    "File": "files",
    "InventoryHandle": "inventory",
    "Ledger": "ledger",
    "connect": "opening",
    "local": "opening",
    "create_token": "operating",
    "migrate": "operating",
    "public_key": "operating",
    "serve": "operating",
}
_MODULES = ("display", "errors", "fields", "types")


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"airledger.{_HOMES[name]}"), name)
    if name in _MODULES:
        return importlib.import_module(f"airledger.{name}")
    raise AttributeError(f"module 'airledger' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*_HOMES, *_MODULES]
