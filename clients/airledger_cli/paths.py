"""Expands the arguments that name files and folders, which Windows shells leave to the program.

Every `Path` argument or option takes one of `location`, `input_file` and `input_files` as its callback.
No other argument is ever rewritten.
"""

import glob
import os
import re
from pathlib import Path

import typer

import airledger

_VARIABLE = re.compile(r"%([^%]+)%|\$\{(\w+)\}|\$(\w+)")
_NAMED_MATCHES = 3


def _with_variables(path: Path) -> Path:
    """PowerShell leaves %NAME% to the program. Unlike `expandvars`, this keeps $$ and %% whole."""

    def value(match: re.Match[str]) -> str:
        name = match[1] or match[2] or match[3]
        return os.environ.get(name, match[0])

    return Path(_VARIABLE.sub(value, str(path)))


def _with_home(path: Path) -> Path:
    """A name such as `~draft.csv` is no user's home, and stays."""
    if not str(path).startswith("~"):
        return path
    first, *rest = path.parts
    home = os.path.expanduser(first)  # noqa: PTH111 - never raises
    is_home = first == "~" or os.path.isdir(home)  # noqa: PTH112 - never raises
    return Path(home, *rest) if is_home else path


def _located(path: Path) -> Path:
    if os.path.lexists(path):
        return path
    if os.name == "nt":
        path = _with_variables(path)
    return _with_home(path)


def _matches(given: Path) -> list[Path]:
    """Only * and ? are wildcards. Brackets are common in names, so they stand for themselves."""
    path = _located(given)
    has_wildcard = "*" in str(path) or "?" in str(path).removeprefix(path.drive)
    if os.path.lexists(path) or not has_wildcard:
        return [path]
    pattern = str(path).replace("[", "[[]")
    found = sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207 - Path.glob takes no absolute pattern
    files = [Path(name) for name in found if not Path(name).is_dir()]
    if not files:
        raise airledger.errors.InvalidInputError("CANNOT_READ", f"Cannot read {path}: no file matches it.")
    return files


def location(path: Path | None) -> Path | None:
    """Expands a folder, or a file to write. A wildcard never chooses what is overwritten."""
    return None if path is None else _located(path)


def input_files(paths: list[Path]) -> list[Path]:
    """Expands files to read, with their wildcards."""
    return [file for path in paths for file in _matches(path)]


def input_file(path: Path | None) -> Path | None:
    """Expands one file to read. A wildcard must match exactly one."""
    if path is None:
        return None
    files = _matches(path)
    if len(files) > 1:
        named = ", ".join(file.name for file in files[:_NAMED_MATCHES])
        raise typer.BadParameter(f"give one file; {path} matches {len(files):,}, such as {named}")
    return files[0]
