"""Writes the API reference, a page for each package, from the protos' comments."""

import re
from collections.abc import Iterator
from pathlib import Path

from google.protobuf import descriptor_pb2 as pb
from google.protobuf.unknown_fields import UnknownFieldSet

from codegen import toolchain

FOLDER = Path("docs/reference")
_PREFIX = ".airledger_api."
_ROLE_OPTION = 51000
_ROLES = {1: "reader", 2: "editor", 3: "admin"}
# Where each kind of element stands in a descriptor's comment paths.
_MESSAGE, _ENUM, _SERVICE, _MEMBER = 4, 5, 6, 2
Comments = dict[tuple[int, ...], str]


def _link(type_name: str) -> str:
    name = type_name.rpartition(".")[2]
    if not type_name.startswith(_PREFIX):
        return f"`{type_name.lstrip('.')}`"
    return f"[{name}]({type_name.removeprefix(_PREFIX).partition('.')[0]}.md#{name.lower()})"


def _element(field: pb.FieldDescriptorProto) -> str:
    return _link(field.type_name) if field.type_name else field.Type.Name(field.type).removeprefix("TYPE_").lower()


def _type(message: pb.DescriptorProto, field: pb.FieldDescriptorProto) -> str:
    for entry in message.nested_type:
        if entry.options.map_entry and field.type_name.endswith(f".{entry.name}"):
            return f"map of {_element(entry.field[0])} to {_element(entry.field[1])}"
    if field.label == field.LABEL_REPEATED:
        return f"repeated {_element(field)}"
    if field.HasField("oneof_index") and not field.proto3_optional:
        return f"{_element(field)} (one of `{message.oneof_decl[field.oneof_index].name}`)"
    return f"{'optional ' * field.proto3_optional}{_element(field)}"


def _section(title: str, about: str, headings: list[str], rows: list[list[str]]) -> Iterator[str]:
    yield f"### {title}\n\n{about}\n" if about else f"### {title}\n"
    if rows:
        for row in (headings, ["---"] * len(headings), *rows):
            yield "| " + " | ".join(re.sub(r"\|", r"\\|", cell) for cell in row) + " |"
        yield ""


def _role(method: pb.MethodDescriptorProto) -> str:
    options = UnknownFieldSet(method.options)
    given = [options[n].data for n in range(len(options)) if options[n].field_number == _ROLE_OPTION]
    if not given:
        raise SystemExit(f"{method.name} has no (role) option")
    return _ROLES[int(given[0])]


def _services(file: pb.FileDescriptorProto, comments: Comments) -> Iterator[str]:
    for number, service in enumerate(file.service):
        rows = [
            [
                method.name,
                "stream " * method.client_streaming + _link(method.input_type),
                "stream " * method.server_streaming + _link(method.output_type),
                _role(method),
                comments.get((_SERVICE, number, _MEMBER, position), ""),
            ]
            for position, method in enumerate(service.method)
        ]
        about = f"{comments.get((_SERVICE, number), '')} In `{file.name}`."
        yield from _section(service.name, about, ["Method", "Request", "Response", "Role", "What it does"], rows)


def _messages(file: pb.FileDescriptorProto, comments: Comments) -> Iterator[str]:
    for number, message in enumerate(file.message_type):
        rows = [
            [f"`{field.name}`", _type(message, field), comments.get((_MESSAGE, number, _MEMBER, position), "")]
            for position, field in enumerate(message.field)
        ]
        yield from _section(message.name, comments.get((_MESSAGE, number), ""), ["Field", "Type", "Meaning"], rows)


def _enums(file: pb.FileDescriptorProto, comments: Comments) -> Iterator[str]:
    for number, enum in enumerate(file.enum_type):
        rows = [
            [f"`{value.name}`", comments.get((_ENUM, number, _MEMBER, position), "")]
            for position, value in enumerate(enum.value)
        ]
        yield from _section(enum.name, comments.get((_ENUM, number), ""), ["Value", "Meaning"], rows)


def render(descriptors: pb.FileDescriptorSet) -> dict[Path, bytes]:
    """Returns each page by its path in the repository."""
    ours = sorted((f for f in descriptors.file if f".{f.package}".startswith(_PREFIX)), key=lambda file: file.name)
    pages = {}
    for package in sorted({file.package for file in ours}):
        files = [(file, toolchain.comments(file)) for file in ours if file.package == package]
        lines = [f"# {package}\n", "Generated from the protos by `make protos`. See the [conventions](../api.md).\n"]
        for heading, write in (("Services", _services), ("Messages", _messages), ("Enums", _enums)):
            if body := [line for file, comments in files for line in write(file, comments)]:
                lines += [f"## {heading}\n", *body]
        pages[FOLDER / f"{package.split('.')[1]}.md"] = "\n".join(lines).encode()
    return pages
