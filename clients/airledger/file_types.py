"""Which type of file an extension promises."""

import os
from pathlib import Path

from airledger_core.errors import InvalidInputError
from airledger_core.spreadsheets import XLSX_TYPE

_TEXT = {
    "text/plain": ".txt",
    "text/csv": ".csv",
    "text/tab-separated-values": ".tsv",
    "text/html": ".html",
    "application/toml": ".toml",
}
_EXTENSIONS = _TEXT | {XLSX_TYPE: ".xlsx", "application/pdf": ".pdf", "application/zip": ".zip"}
_OTHERS = (".age", ".doc", ".docx", ".gz", ".json", ".ods", ".parquet", ".png", ".xls", ".xlsb", ".xlsm", ".xml")
_TYPED = {*_EXTENSIONS.values(), *_OTHERS}
"""Extensions that say what a file holds. Any other, such as .bak or .dat, promises nothing."""


def extension_of(name: str, media_type: str) -> str:
    """Returns the extension that suits a file from the server."""
    return _EXTENSIONS.get(media_type, Path(name).suffix)


def fits(path: str | os.PathLike[str], extension: str) -> bool:
    """Says whether `path` may hold a file of the type that `extension` names."""
    asked = Path(path).suffix.lower()
    if asked == ".htm":
        return extension == ".html"
    if asked == ".txt":
        return extension in _TEXT.values()
    return asked == extension or asked not in _TYPED


def check_name(path: str | os.PathLike[str], extension: str) -> None:
    """Refuses a name that promises another type of file."""
    if not fits(path, extension):
        message = (
            f"Cannot write {path}: this file is {extension}, not {Path(path).suffix}. End its name in {extension}."
        )
        raise InvalidInputError("UNKNOWN_EXTENSION", message)
