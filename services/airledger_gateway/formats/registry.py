"""What a file format declares."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from airledger_core import plugins
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted
from airledger_core.rpc.chunks import File
from airledger_gateway import formats
from airledger_gateway.export_job import Export
from airledger_gateway.import_job import Import
from airledger_gateway.tables.upload import Upload


@dataclass(frozen=True)
class Format:
    """A file format. Declare one at the top level of a module in `formats/`."""

    name: str
    description: str
    detect: Callable[[Upload], bool] | None = None
    """Says whether a file is clearly of this format. A file that no format claims is read as `lines`."""
    read: Callable[[Upload, Import], None] | None = None
    write: Callable[[Export], File] | None = None
    template: Callable[[], File] | None = None
    """Writes the blank form."""
    extensions: tuple[str, ...] = ()
    options: Mapping[str, str] = field(default_factory=dict)

    def check_options(self, given: Mapping[str, str]) -> None:
        if unknown := sorted(given.keys() - self.options.keys()):
            known = ", ".join(self.options) or "none"
            message = f"The format {self.name} has no option {quoted(unknown[0])}. It has: {known}."
            raise InvalidInputError("UNKNOWN_OPTION", message, field="options")


def all_formats() -> list[Format]:
    return sorted(plugins.discover(formats, Format), key=lambda item: item.name)


def named(name: str, ability: str) -> Format:
    """Returns the format of a name that can `read`, `write` or `template`."""
    able = {item.name: item for item in all_formats() if getattr(item, ability)}
    if name.lower() not in able:
        verb = "write a template of" if ability == "template" else ability
        message = f"airledger cannot {verb} the format {quoted(name)}. Use one of: {', '.join(able)}."
        raise InvalidInputError("UNKNOWN_FORMAT", message, field="format")
    return able[name.lower()]


def detected(upload: Upload) -> Format:
    return next((item for item in all_formats() if item.detect and item.detect(upload)), None) or named("lines", "read")
