"""The record, job, history and backup commands, and the example plant."""

from pathlib import Path

from airledger_cli import examples
from airledger_cli.examples import a_equipment
from support.helpers import codes, tons

ENTITIES = """contaminants contacts sources component_counts points control_devices chemical_efficiencies
processes paths path_devices activities materials material_factors emissions"""


def test_the_example_plant_uses_every_entity_and_is_complete(local, site):
    local.import_file(Path(examples.__file__).with_name("plant.csv"), site=site)
    plant = local.inventory(site, 2025)
    before = tons(plant, "source")
    a_equipment.extend_plant(local, plant)
    records = plant.read()
    assert all(getattr(records, collection) for collection in ENTITIES.split())
    for profile in ("tank", "combustion", "wastewater", "cooling_tower", "leaks"):
        assert any(source.proto.HasField(profile) for source in records.sources)
    assert {point.kind for point in records.points} == {"stack", "flare", "fugitive"}
    findings = plant.check().findings
    assert not codes(findings, "error") and not {"MISSING_FIELDS", "TOO_LONG"} & set(codes(findings))
    assert before.items() <= tons(plant, "source").items()


def test_a_year_from_the_command_line(cli, tmp_path):
    (tmp_path / "in.csv").write_text("site,year,source,point,pollutant,tons\nS,2024,B1,S1,NOx,4\n")
    cli("import", "in.csv")
    cli("copy-year", "S", 2024, 2025)
    edited = cli("records", "set", "emissions", "S", 2025, "B1", "pollutant_id=nox", "reported_tons=6", "--json").json
    assert (edited["point_id"], edited["pollutant_id"], edited["reported_tons"]) == ("S1", "NOX", 6)
    zeroed = cli("job", "zero", "S", 2025, "--category", "NOX", "--reason", "Idle", "--json").json["change"]
    assert "reported_tons: 6 -> 0" in cli("history", "--change", zeroed["change_id"]).stdout
    cli("undo", zeroed["change_id"])
    cli("backup", "all.gz")
    elsewhere = {"AIRLEDGER_DATA": str(tmp_path / "other")}
    cli("restore", "all.gz", **elsewhere)
    changes = cli("history", "S", 2025, "--json", **elsewhere).json["changes"]
    assert [change["reason"] for change in changes] == ["", "Idle", "", ""]
    cli("history", "--change", 1, "-o", "original.csv", **elsewhere)
    assert (tmp_path / "original.csv").read_bytes() == (tmp_path / "in.csv").read_bytes()
