"""The first promise: a program written against a release keeps working. `make lint` holds the protos to it."""

import pytest

from releases import interface, stored

pytestmark = pytest.mark.parametrize("release", stored.FOLDERS, ids=lambda folder: folder.name)


def released(release, name):
    return interface.from_text((release / name).read_text())


def test_the_sdk_keeps_its_names_and_arguments(release):
    assert interface.breaks(released(release, "sdk.txt"), interface.sdk()) == []


def test_the_command_line_keeps_its_commands_flags_reports_and_formats(release, local):
    assert interface.breaks(released(release, "cli.txt"), interface.command_line(local)) == []


def test_commands_keep_their_json_keys(release, demo, tmp_path):
    data_dir = stored.sqlite_ledger(release, tmp_path / "released")
    assert interface.breaks(released(release, "json.txt"), stored.json_keys(data_dir, demo)) == []
