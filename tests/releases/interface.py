"""Lists what a program can be written against, and says what a later version has taken away.

A listing gives each module, class, function, command, report and format a line of words:

    name           a member, a flag, or an argument that must be given
    name=default   an argument or option that may be left out
    1:name         the first argument by position
    --by:source    a value that an option takes
    * and **       any further arguments
"""

import ast
import importlib
import inspect
import pkgutil
import re
import textwrap
import typing
from pathlib import Path

import typer

import airledger

_PROTOCOLS = ("__enter__", "__exit__", "__iter__")
_SDK_MODULES = ("display", "errors", "fields", "types")


def _word(value):
    if callable(value):
        return "<function>"
    return re.sub(r"\s", "", repr(str(value) if isinstance(value, Path) else value))


def _argument_words(function):
    parameters = [item for item in inspect.signature(function).parameters.values() if item.name != "self"]
    for position, item in enumerate(parameters, 1):
        if item.kind is item.VAR_POSITIONAL:
            yield "*"
        elif item.kind is item.VAR_KEYWORD and typing.get_origin(item.annotation) is typing.Unpack:
            (keywords,) = typing.get_args(item.annotation)
            yield from (f"{name}=" for name in keywords.__annotations__)
        elif item.kind is item.VAR_KEYWORD:
            yield "**"
        else:
            if item.kind is not item.KEYWORD_ONLY:
                yield f"{position}:{item.name}"
            yield item.name if item.default is item.empty else f"{item.name}={_word(item.default)}"


def _is_ours(value):
    return getattr(value, "__module__", "").startswith("airledger")


def _members(cls):
    """Returns the names of a class's methods and fields, and of the attributes that its `__init__` sets."""
    names = set()
    for base in filter(_is_ours, cls.__mro__):
        names.update(vars(base), inspect.get_annotations(base))
        if "__init__" in vars(base) and "__dataclass_fields__" not in vars(base):
            tree = ast.parse(textwrap.dedent(inspect.getsource(base.__init__)))
            attributes = (node for node in ast.walk(tree) if isinstance(node, ast.Attribute))
            names.update(node.attr for node in attributes if isinstance(node.ctx, ast.Store))
    return {name for name in names if not name.startswith("_") or name in _PROTOCOLS}


def _public_names(module):
    if hasattr(module, "__all__"):
        return module.__all__
    if module is airledger:
        return dir(module)
    defined = (name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__)
    return [name for name in defined if not name.startswith("_")]


class _Sdk:
    """Walks the SDK's public names, and the classes that its methods return."""

    def __init__(self):
        self.listing = {}
        self.returned = set()
        self._classes = {}
        for found in pkgutil.walk_packages(airledger.__path__, "airledger."):
            if found.name != "airledger.types":
                for name, value in vars(importlib.import_module(found.name)).items():
                    if inspect.isclass(value) and value.__module__ == found.name:
                        self._classes[name] = value
        self._add_module(airledger)
        self._add_class(self._classes["Model"])

    def _add_module(self, module):
        self.listing[module.__name__] = set(_public_names(module))
        for name in _public_names(module):
            value = getattr(module, name)
            if inspect.ismodule(value):
                self._add_module(value)
            elif module is airledger.types:
                self.listing[f"types.{name}"] = set(inspect.get_annotations(value))
            elif inspect.isclass(value):
                self._add_class(value)
            elif callable(value):
                self._add_function(f"{module.__name__}.{name}", value)

    def _add_class(self, cls):
        if cls.__name__ in self.listing:
            return
        self.listing[cls.__name__] = _members(cls) | {base.__name__ for base in cls.__mro__[1:] if _is_error(base)}
        for name in _members(cls) - set(_PROTOCOLS):
            member = getattr(cls, name, None)
            if isinstance(member, property):
                self._add_returned(member.fget)
            elif inspect.isfunction(member):
                self._add_function(f"{cls.__name__}.{name}", member)

    def _add_function(self, name, function):
        self.listing[name] = set(_argument_words(function))
        self._add_returned(function)

    def _add_returned(self, function):
        returns = re.sub(r"airledger\.types\.\w+", "", str(inspect.signature(function).return_annotation))
        for name in self._classes.keys() & re.findall(r"\w+", returns):
            self.returned.add(name)
            self._add_class(self._classes[name])


def _is_error(cls):
    return issubclass(cls, Exception) and _is_ours(cls)


def returned_classes():
    """Returns the names of the SDK's own classes that its methods return, apart from those in `types`."""
    return _Sdk().returned


def sdk():
    """Lists the SDK. A file is the one class that users make themselves."""
    return _Sdk().listing | {"File.__init__": set(_argument_words(airledger.File.__init__))}


def _command_words(command):
    arguments = [item for item in command.params if item.param_type_name == "argument"]
    for item in command.params:
        names = [f"argument{arguments.index(item) + 1}"] if item in arguments else [*item.opts, *item.secondary_opts]
        yield from (name if item.required else f"{name}={_word(item.default)}" for name in names)
        choices = re.findall(r"'(.+?)'[],]", str(item.type_descriptor.annotation))
        yield from (f"{names[0]}:{choice}" for choice in choices)
        if item.nargs == -1 or item.multiple:
            yield f"{names[0]}:several"


def _commands(name, command):
    yield name, set(_command_words(command))
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from _commands(f"{name}/{word}", subcommand)


def command_line(ledger):
    """Lists the commands, and the reports and formats that they name."""
    from airledger_cli import app, commands, main  # noqa: F401 - main adds the global options

    for found in pkgutil.iter_modules(commands.__path__, commands.__name__ + "."):
        importlib.import_module(found.name)
    listing = dict(_commands("airledger", typer.main.get_command(app.app)))
    for report in ledger.reports():
        listing[f"report/{report.name}"] = {f"{option.name}=" for option in report.options} | set(report.needs)
    for item in ledger.formats():
        abilities = {name for name, value in item.to_dict().items() if value is True}
        listing[f"format/{item.name}"] = abilities | {f"{option}=" for option in item.options}
    return listing


def key_paths(document, path=""):
    """Returns the path of every key in a JSON document, such as `rows[].tons`."""
    if isinstance(document, list):
        return {found for item in document for found in key_paths(item, f"{path}[]")}
    if isinstance(document, dict):
        inner = {f"{path}.{key}".lstrip("."): value for key, value in document.items()}
        return set(inner).union(*(key_paths(value, key) for key, value in inner.items()))
    return set()


def to_text(listing):
    return "".join(f"{' '.join([name, *sorted(words)])}\n" for name, words in sorted(listing.items()))


def from_text(text):
    lines = (line.split() for line in text.splitlines() if not line.startswith("#"))
    return {name: set(words) for name, *words in lines}


def _is_kept(word, words):
    """An argument that had to be given, or that had no stated default, may since have gained one."""
    name, _, default = word.partition("=")
    return word in words or (not default and any(other.startswith(f"{name}=") for other in words))


def _takes_arguments(name):
    is_method = re.fullmatch(r"[A-Z]\w*\.\w+", name)
    is_function = name.startswith("airledger.") and name.removeprefix("airledger.") not in _SDK_MODULES
    return bool(is_method or is_function or name.startswith(("airledger/", "report/")))


def breaks(released, present):
    """Returns a sentence for each thing that a program written against `released` could trip on."""
    found = []
    for name, words in released.items():
        if name not in present:
            found.append(f"{name} is gone")
            continue
        found += [f"{name} has lost {word}" for word in sorted(words) if not _is_kept(word, present[name])]
        if _takes_arguments(name):
            demanded = (word for word in present[name] - words if not re.search(r"[=:*]", word))
            found += [f"{name} now demands {word}" for word in sorted(demanded)]
    return found
