"""A file that the server made holds what its extension says."""

import pickle

import pytest

import airledger
from airledger.errors import ConflictError, InvalidInputError
from support import turbines
from support.helpers import plant


@pytest.fixture
def inventory(local, site):
    local.import_file(plant(site))
    return local.inventory(site, 2025)


def test_an_export_is_made_in_the_type_that_it_is_saved_as(inventory, tmp_path):
    export = inventory.export()
    assert export.save(tmp_path / "x.XLSX").read_bytes().startswith(b"PK")
    assert "site\tyear" in export.save(tmp_path / "x.tsv").read_text(encoding="utf-8")
    assert inventory.export("lines", "x.xlsx").save(tmp_path / "x.csv").read_bytes() == export.data
    assert inventory.export("mo-eiq", force=True).save(tmp_path / "x.pdf").read_bytes().startswith(b"%PDF")


def test_a_type_that_the_file_lacks_is_refused_and_nothing_is_written(local, inventory, tmp_path):
    (hours,) = local.analyze_turbines(turbines.series(10), limits={"permit_limit": 9}).render("html")
    cases = [
        (inventory.export(), "x.pdf", "Use .csv, .xlsx, .tsv."),
        (inventory.export("workbook"), "x.pdf", "Use .xlsx."),
        (inventory.export("workbook"), "x.txt", "Use .xlsx."),
        (local.template(), "x.xls", "End its name in .xlsx."),
        (local.template("tceq-layout"), "x.json", "End its name in .toml."),
        (inventory.report("summary").render("csv"), "x.htm", "End its name in .csv."),
        (hours, "x.pdf", "End its name in .html."),
    ]
    for file, name, advice in cases:
        with pytest.raises(InvalidInputError) as raised:
            file.save(tmp_path / "new" / name)
        assert raised.value.reason == "UNKNOWN_EXTENSION"
        assert raised.value.message.endswith(advice)
    assert not (tmp_path / "new").exists()


def test_other_names_and_the_users_own_files_are_written_as_they_are(local, inventory, tmp_path):
    export = inventory.export("lines", "no extension")
    for name in ("x", "x.bak", "x.xlsx.dat", "x.txt", "x.csv"):
        assert export.save(tmp_path / name).read_bytes() == export.data
    change = next(inventory.history())
    original = local.original(change.change_id, change.originals[0].sha256)
    for file in (airledger.File("x.csv", export.data, "text/csv"), original):
        assert file.save(tmp_path / "x.pdf").read_bytes() == file.data


def test_an_earlier_export_never_takes_on_later_figures(local, site, inventory, tmp_path):
    before = inventory.export()
    local.import_file(plant(site, throughput=800))
    with pytest.raises(ConflictError, match="Export it again"):
        before.save(tmp_path / "before.xlsx")
    assert not (tmp_path / "before.xlsx").exists()
    assert before.save(tmp_path / "before.csv").read_bytes() == before.data


def test_a_file_is_still_a_plain_value(local, inventory):
    template = local.template()
    assert template == airledger.File(template.name, template.data, template.media_type)
    assert pickle.loads(pickle.dumps(template)) == template


def test_the_command_line_refuses_before_it_writes(cli, tmp_path):
    assert "End its name in .xlsx" in cli("export", "--blank", "-o", "x.pdf", exit_code=1).stderr
    assert not list(tmp_path.glob("x.*"))
