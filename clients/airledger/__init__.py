"""airledger's SDK.

    with airledger.local("ledger") as ledger:  # or airledger.connect("host:443", token=...)
        ledger.import_file("plant.xlsx")
        inventory = ledger.inventory("JE0040F", 2025)
        inventory.calculate()
        inventory.report("summary").save("summary.pdf")

Results and records are in `airledger.types`, and exceptions in `airledger.errors`.

What `__all__` lists is public, and keeps working from release to release. So do the gRPC stubs in `airledger_api`.
Every other module here, and every other `airledger_*` package, is private and may move.
"""

import importlib
import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from airledger import display, errors, fields, types
    from airledger.arrays import EstimatedColumns
    from airledger.errors import AirledgerError
    from airledger.files import File
    from airledger.inventory import InventoryHandle
    from airledger.ledger import Ledger
    from airledger.model import Model, Rows
    from airledger.opening import connect, local
    from airledger.operating import IssuedToken, create_token, migrate, public_key, serve
    from airledger.parts.jobs import Jobs
    from airledger.parts.records import Collection
    from airledger.parts.reporting import Report
    from airledger.parts.texas import Package
    from airledger.turbine_run import TurbineRun

    __version__: str

__all__ = [
    "AirledgerError",
    "Collection",
    "EstimatedColumns",
    "File",
    "InventoryHandle",
    "IssuedToken",
    "Jobs",
    "Ledger",
    "Model",
    "Package",
    "Report",
    "Rows",
    "TurbineRun",
    "__version__",
    "connect",
    "create_token",
    "display",
    "errors",
    "fields",
    "local",
    "migrate",
    "public_key",
    "serve",
    "types",
]

os.environ.setdefault("GRPC_VERBOSITY", "ERROR")  # else gRPC prints notes of its own on closing and forking

# Names load on first use, so that `airledger --help` does not wait for gRPC.
_HOMES = {
    "AirledgerError": "errors",
    "Collection": "parts.records",
    "EstimatedColumns": "arrays",
    "File": "files",
    "InventoryHandle": "inventory",
    "IssuedToken": "operating",
    "Jobs": "parts.jobs",
    "Ledger": "ledger",
    "Model": "model",
    "Package": "parts.texas",
    "Report": "parts.reporting",
    "Rows": "model",
    "TurbineRun": "turbine_run",
    "connect": "opening",
    "create_token": "operating",
    "local": "opening",
    "migrate": "operating",
    "public_key": "operating",
    "serve": "operating",
}


def _load(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("airledger")
    if name in _HOMES:
        return getattr(importlib.import_module(f"airledger.{_HOMES[name]}"), name)
    if name in __all__:
        return importlib.import_module(f"airledger.{name}")
    raise AttributeError(f"module 'airledger' has no attribute {name!r}")


if not TYPE_CHECKING:  # a type checker that saw this would accept any misspelled name
    __getattr__ = _load


def __dir__() -> list[str]:
    return list(__all__)
