"""Finds what the modules of a package declare, so that adding a format, a check or a report means adding a file."""

import importlib
import pkgutil
from functools import cache
from types import ModuleType
from typing import Any, TypeVar

T = TypeVar("T")


@cache
def _values(package: ModuleType) -> tuple[Any, ...]:
    found: dict[int, Any] = {}
    for module in pkgutil.iter_modules(package.__path__, package.__name__ + "."):
        for value in vars(importlib.import_module(module.name)).values():
            found.update((id(item), item) for item in (value if isinstance(value, list) else [value]))
    return tuple(found.values())


def discover(package: ModuleType, kind: type[T]) -> tuple[T, ...]:
    """Returns each instance of `kind` that a module in `package` holds at its top level, alone or in a list."""
    return tuple(value for value in _values(package) if isinstance(value, kind))
