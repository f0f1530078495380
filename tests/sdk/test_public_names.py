"""What the SDK declares."""

import tomllib
from pathlib import Path

import pytest

import airledger
from releases import interface


def test_every_declared_name_loads():
    for name in set(airledger.__all__) - {"__version__"}:
        assert getattr(airledger, name).__name__.rpartition(".")[2] == name
    with pytest.raises(AttributeError):
        airledger.Legder  # noqa: B018


def test_the_version_is_the_distributions(cli):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert airledger.__version__ == project["version"]
    assert cli("--version").stdout == f"airledger {project['version']}\n"


def test_every_class_that_a_method_returns_is_declared():
    assert interface.returned_classes() <= {*airledger.__all__, *airledger.fields.__all__}


def test_a_misspelled_input_is_refused_with_a_suggestion(local):
    with pytest.raises(airledger.errors.InvalidInputError, match="Did you mean throughput") as raised:
        local.estimate(throughputs=1)
    assert raised.value.reason == "UNKNOWN_FIELD"


def test_the_two_ways_to_give_an_efficiency_are_not_mixed(local):
    with pytest.raises(airledger.errors.InvalidInputError, match="control_pct"):
        local.estimate(uncontrolled_tons=10, control_pct=50, control_pcts=[90])
