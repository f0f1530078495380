"""Writes the containers and the standard methods for every message marked as a record."""

import re
from pathlib import Path
from typing import Any

import jinja2
from google.protobuf import descriptor_pool, message_factory

from codegen import toolchain

FOLDER = Path("airledger_api/inventory/v1")
TEMPLATES = ("records.proto", "record_service.proto")
_PARENTS = {1: "", 2: "The site.", 3: "The inventory."}


def _kinds(protos: Path) -> list[dict[str, object]]:
    models = [p for p in (protos / FOLDER).glob("*.proto") if "v1.record) =" in p.read_text("utf-8")]
    descriptors = toolchain.describe(protos, models)
    pool = descriptor_pool.DescriptorPool()
    for file in descriptors.file:
        pool.Add(file)
    extension: Any = pool.FindExtensionByName("airledger_api.type.v1.record")
    options = message_factory.GetMessageClass(extension.containing_type)
    kinds: dict[int, dict[str, object]] = {}
    for file in descriptors.file:
        for message in file.message_type:
            kind = options.FromString(message.options.SerializeToString()).Extensions[extension]
            if not kind.collection:
                continue
            if kind.number in kinds:
                raise SystemExit(f"{message.name}: record number {kind.number} is taken")
            kinds[kind.number] = {
                "file": file.name,
                "message": message.name,
                "field": re.sub(r"(?<!^)(?=[A-Z])", "_", message.name).lower(),
                "collection": kind.collection,
                "plural": kind.collection.title().replace("_", ""),
                "number": kind.number,
                "parent": _PARENTS[kind.scope],
            }
    return [kinds[number] for number in sorted(kinds)]


def write(protos: Path) -> list[Path]:
    """Writes the derived protos under `protos` and returns their paths."""
    kinds = _kinds(protos)
    environment = jinja2.Environment(  # noqa: S701 - the output is not markup
        loader=jinja2.FileSystemLoader(Path(__file__).parent), trim_blocks=True, keep_trailing_newline=True
    )
    files = sorted({str(kind["file"]) for kind in kinds})
    for name in TEMPLATES:
        text = environment.get_template(f"{name}.jinja").render(kinds=kinds, files=files)
        (protos / FOLDER / name).write_text(text, "utf-8")
    return [protos / FOLDER / name for name in TEMPLATES]
