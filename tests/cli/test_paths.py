"""Which arguments are expanded, and how."""

import importlib
import inspect
import os
import pkgutil
import subprocess
import sys

import pytest
import typer

from airledger_cli import app, commands, main, paths  # noqa: F401 - main adds the global options
from support import servers
from support.helpers import plant


def imported(cli, *arguments, **settings):
    return [item["site"] for item in cli("import", *arguments, "--json", **settings).json["inventories"]]


def parameters(command):
    yield from ((command.name, item) for item in command.params)
    for subcommand in getattr(command, "commands", {}).values():
        yield from parameters(subcommand)


def test_every_path_is_expanded_and_nothing_else_is():
    for found in pkgutil.iter_modules(commands.__path__, commands.__name__ + "."):
        importlib.import_module(found.name)
    for name, item in parameters(typer.main.get_command(app.app)):
        callback = inspect.unwrap(item.callback)
        is_expanded = callback in (paths.location, paths.input_file, paths.input_files)
        assert is_expanded == ("pathlib" in str(item.type_descriptor.annotation)), (name, item.name)
        assert "--output" not in item.opts or callback is paths.location


@pytest.mark.parametrize("reason", ["~5% more fuel", "$$ for %PATH% or $PATH", "*.csv"])
def test_a_reason_is_stored_as_typed_where_typer_sees_windows(cli, tmp_path, reason):
    plant("A").save(tmp_path / "a.csv")
    program = (
        "import os, types, typer.core; from airledger_cli.main import main;"
        "typer.core.os = types.SimpleNamespace(**vars(os) | {'name': 'nt'}); main()"
    )
    command = [sys.executable, "-c", program, "--data", "ledger", "import", "a.csv", "--reason", reason]
    subprocess.run(command, cwd=tmp_path, env=servers.clean_environment(), check=True)
    assert cli("--data", "ledger", "history", "--json").json["changes"][0]["reason"] == reason


def test_brackets_stand_for_themselves(cli, tmp_path):
    names = {"A": "Data [2025]/a.csv", "B": "Data [2025]/b.csv", "C": "Data 2/c.csv", "OLD": "plant [old].csv"}
    for site, name in (names | {"O": "plant o.csv"}).items():
        plant(site).save(tmp_path / name)
    assert imported(cli, tmp_path / "Data [2025]/*.csv", "plant [old].csv") == ["A", "B", "OLD"]
    assert "Cannot read plant [too].csv" in cli("import", "plant [too].csv", exit_code=1).stderr


def test_a_command_that_takes_one_file_needs_exactly_one_match(cli, tmp_path):
    plant("A").save(tmp_path / "in/deep/a1.csv")
    (tmp_path / "in/a2.csv").mkdir()
    assert len(cli("estimate", "in/**/a?.csv", "--json").json["lines"]) == 1
    plant("B").save(tmp_path / "in/deep/a3.csv")
    assert "matches 2, such as a1.csv, a3.csv" in cli("estimate", "in/deep/*.csv", exit_code=2).stderr
    failed = cli("turbine", "--limits", "*.toml", "in/deep/a1.csv", "--json", exit_code=1)
    assert failed.json["error"]["message"] == "Cannot read *.toml: no file matches it."


def test_a_leading_tilde_is_the_home_folder(cli, tmp_path):
    home = dict.fromkeys(("HOME", "USERPROFILE"), str(tmp_path / "home"))
    plant("A").save(tmp_path / "home/a.csv")
    assert imported(cli, "~/*.csv", **home) == ["A"]
    cli("--data", "~/ledger", "backup", "~/copy", **home)
    assert {path.name for path in (tmp_path / "home").iterdir()} >= {"ledger", "copy"}
    assert cli("export", "--blank", "-o", "~draft.xlsx", "--json", **home).json["file"] == "~draft.xlsx"


@pytest.mark.skipif(os.name == "nt", reason="a name cannot hold * there")
def test_a_wildcard_never_chooses_what_is_overwritten(cli, tmp_path):
    (tmp_path / "kept.backup").write_text("kept")
    cli("backup", "*.backup")
    assert (tmp_path / "kept.backup").read_text() == "kept"
