"""The command-line application, its global options, and the arguments that commands share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import typer
from typer.core import TyperGroup

import airledger
from airledger_cli import paths

F = TypeVar("F", bound=Callable[..., Any])
SECTIONS = ("Start", "Files", "Calculate", "Maintain", "Operate")


class _Sections(TyperGroup):
    """Lists commands by section, a line each, so that the help fits one screen."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        listed = [command for command in self.commands.values() if not command.hidden]
        for section in SECTIONS:
            names = [command for command in listed if getattr(command, "rich_help_panel", "") == section]
            for number, command in enumerate(names):
                lead = "" if number else section
                formatter.write("\n" if lead == SECTIONS[0] else "")
                formatter.write(f"{lead:<11}{command.name:<11}{command.get_short_help_str(58)}\n")


app = typer.Typer(
    cls=_Sections, add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)


def command(section: str, name: str | None = None) -> Callable[[F], F]:
    """Adds a command to a section of the help."""
    return app.command(name, rich_help_panel=section)


def group(section: str, name: str, summary: str) -> typer.Typer:
    """Adds a command that has subcommands."""
    subcommands = typer.Typer(help=summary, no_args_is_help=True, rich_markup_mode=None)
    app.add_typer(subcommands, name=name, rich_help_panel=section)
    return subcommands


@dataclass
class Globals:
    """The global options of this run."""

    data: Path | None = None
    server: str | None = None
    wants_json: bool = False
    opened: "list[airledger.Ledger]" = field(default_factory=list)


run = Globals()


def ledger(default_data: Path | None = None) -> "airledger.Ledger":
    """Opens the ledger that the global options name. It closes when the command ends."""
    opened = airledger.connect(run.server, retry_seconds=5) if run.server else airledger.local(run.data or default_data)
    run.opened.append(opened)
    return opened


def _note_json(value: bool) -> bool:
    run.wants_json = value
    return value


def pairs(texts: list[str] | None, option: str = "--option") -> dict[str, str]:
    """Reads repeated NAME=VALUE arguments."""
    split = [text.partition("=") for text in texts or ()]
    if not all(name and sign for name, sign, _ in split):
        raise typer.BadParameter("write each as NAME=VALUE", param_hint=option)
    return {name.replace("-", "_"): value for name, _, value in split}


Site = Annotated[str, typer.Argument(metavar="SITE", help="The site's id.")]
Year = Annotated[int, typer.Argument(metavar="YEAR", help="The inventory year.", min=1900, max=2200)]
KindName = Literal["active", "download", "submittal"]
Kind = Annotated[KindName, typer.Option("--kind", help="Which of the year's inventories.", case_sensitive=False)]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.", callback=_note_json, is_eager=True)]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change, and change nothing.")]
Reason = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why, for the history.")]
Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.", callback=paths.location)
]
Options = Annotated[list[str] | None, typer.Option("--option", "-O", metavar="NAME=VALUE", help="A further option.")]
Encoding = Annotated[str | None, typer.Option("--encoding", metavar="NAME", help="The text encoding, such as cp1251.")]
Decimal = Annotated[Literal[".", ","] | None, typer.Option("--decimal", help="The decimal mark, if it is unclear.")]
DateOrder = Annotated[Literal["mdy", "dmy"] | None, typer.Option("--date-order", help="For dates like 01/02/2025.")]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The worksheet to read.")]
Map = Annotated[
    Path | None,
    typer.Option("--map", metavar="MAP.toml", help="How to read it, as `inspect` writes.", callback=paths.input_file),
]
BelowLimit = Annotated[
    Literal["limit", "half", "zero"] | None,
    typer.Option("--below-limit", help="What <0.01 counts as. By default, limit."),
]
FileYear = Annotated[
    int | None,
    typer.Option("--year", metavar="Y", min=1900, max=2200, help="Of a file's several years, the one to read."),
]
