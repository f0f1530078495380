"""`inspect`, the mapping that corrects it, and an import's receipt."""

import pytest

from support.helpers import codes, csv_file, tons
from support.sheets import mapping, refusal, table, totals, workbook

KILNS = "Tag|Stuff|{year} Fed|Multiplier|Venturi (%)\nK-1|PM10|{fed}|2|90"
KILNS_MAP = """
[columns]
Stuff = "pollutant"
"2025 Fed" = { as = "throughput", unit = "ton" }
Multiplier = { as = "factor", unit = "lb/ton" }
"Venturi (%)" = "control_pct"
"""


def test_an_unknown_layout_points_to_inspect_which_shows_its_columns(local):
    file = table(KILNS.format(year=2025, fed=1000))
    assert all("airledger inspect" in error.fix for error in refusal(local.estimate_file, file))
    (sheet,) = local.inspect_file(file).sheets
    assert not sheet.is_read
    assert [column.heading for column in sheet.columns] == ["Tag", "Stuff", "2025 Fed", "Multiplier", "Venturi (%)"]


def test_one_mapping_serves_every_year(ledger, site):
    for year, fed, expected in ((2025, 1000, 0.1), (2026, 3000, 0.3)):
        file = table(KILNS.format(year=year, fed=fed))
        answer = ledger.import_file(file, site=site, year=year, mapping=mapping(KILNS_MAP))
        assert codes(answer.findings, "warning") == []
        assert tons(ledger.inventory(site, year), "source") == {("K-1", "PM10"): pytest.approx(expected)}


SETTINGS = {
    "values": ("Month total (lb)|x\n4000|", '[values]\npollutant = "CO"\n[columns]\n"column A" = "emissions"', 2),
    "skip_rows": ("Source|CO (tpy)\nA|1\nB|2\nC|4", 'skip_rows = ["B", 4]', 1),
    "keep_rows": ("Source|CO (tpy)\nA|1\nB|2\nKilns Total|3", 'keep_rows = ["Kilns Total"]', 6),
    "an efficiency among words": (
        "Source|Feed (tons)|CO (lb/ton)|Controls\nA|4000|2|Oxidizer (75%)\nB|1000|2|None",
        '[columns]\nControls = "control_pct"',
        2,
    ),
    "heading_row": ("Source|CO (tpy)\nOld|9\n\nSource|CO (lb)\nA|2000", "heading_row = 4", 1),
}


@pytest.mark.parametrize("case", SETTINGS)
def test_a_setting_changes_what_is_read(local, case):
    text, settings, co_tons = SETTINGS[case]
    assert totals(local.estimate_file(table(text), mapping=mapping(settings))) == {"CO": co_tons}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[columns]\nFuel use = throughput", "not TOML"),
        ('[columns]\nFuel = "thruput"', "cannot be read as 'thruput'"),
        ('[columns]\nFuel = { as = "factor", unit = "gal" }', "not a unit of factor"),
        ('[columns]\nFuel = { as = "throughput", units = "gal" }', "no setting 'units'"),
        ('[sheets.A]\nread = "no"', "cannot have 'no' for read"),
    ],
)
def test_a_bad_mapping_is_refused_with_its_fault(local, text, said):
    (error,) = refusal(local.estimate_file, table("Source|CO (tpy)\nA|1"), mapping=mapping(text))
    assert (error.code, said in error.message) == ("BAD_MAPPING", True)


@pytest.mark.parametrize(
    ("text", "entry"),
    [
        ("Source|Avg monthly usage (gal)|CO (lb/gal)\nA|100|5", '"Avg monthly usage (gal)" = "throughput"'),
        ("Pollutant|Units|A|B\nCO|lb/yr|2|4", 'B = { as = "emissions", unit = "ton", source = "B" }'),
    ],
)
def test_a_mapping_never_quietly_overrides_the_files_own_unit(local, text, entry):
    assert refusal(local.estimate_file, table(text), mapping=mapping(f"[columns]\n{entry}"))


def test_an_entry_that_matches_nothing_is_named(local):
    answer = local.estimate_file(table("Source|CO (tpy)\nA|1"), mapping=mapping('[columns]\nDRE = "control_pct"'))
    assert codes(answer.findings, "warning") == ["MAPPING_NOT_USED"]


@pytest.mark.parametrize("dry_run", [True, False])
def test_the_receipt_has_what_was_skipped_and_the_tons_before_and_after(ledger, site, dry_run):
    ledger.import_file(table("Source|NOx (tpy)|CO (tpy)\nA|1|5\nB|2|"), site=site, year=2025)
    sheets = {"Now": "Source|NOx (tpy)|VOC (tpy)|Belt\nA|10|3|4\nTotal|10|3", "Scratch": "1|2"}
    answer = ledger.import_file(workbook(sheets), site=site, year=2025, dry_run=dry_run)
    now, scratch = answer.sheets
    assert (now.row_count, [(each.reason, list(each.rows)) for each in now.skipped]) == (1, [("totals", [3])])
    assert ([column.heading for column in now.columns if not column.is_read], scratch.is_read) == (["Belt"], False)
    receipt = {row.category: (row.tons_before, row.tons_after) for row in answer.inventories[0].totals}
    assert receipt == {"NOX": (3, 12), "CO": (5, 5), "VOC": (0, 3)}
    assert tons(ledger.inventory(site, 2025))["NOX"] == (3 if dry_run else 12)


def test_a_fixed_layout_skips_totals_and_notes_and_names_other_sheets(local, site):
    local.import_file(csv_file("source,pollutant,tons", "B1,NOx,3"), site=site, year=2025)
    months = "month|source|pollutant|tons\nJan|B1|NOx|1\nFeb|B1|NOx|2*\nTotal|||9\n\n* Estimated by hand"
    file = workbook({"Months": months, "Scratch": "1|2"})
    assert local.inspect_file(file).format == "monthly"
    answer = local.import_file(file, site=site, year=2025)
    assert sorted(codes(answer.findings, "warning")) == ["IGNORED_SHEET", "INCOMPLETE_YEAR", "TOTAL_DIFFERS"]
    assert {each.reason: list(each.rows) for each in answer.sheets[0].skipped} == {"totals": [4], "notes": [6]}


def test_the_command_line_inspects_maps_and_prints_a_receipt(cli, tmp_path):
    table(KILNS.format(year=2025, fed=1000)).save(tmp_path / "kilns.csv")
    assert [(each["name"], each["is_read"]) for each in cli("inspect", "kilns.csv", "--json").json["sheets"]] == [
        ("", False)
    ]
    cli("inspect", "kilns.csv", "-o", "map.toml")
    assert '# "Multiplier" = "ignore"' in (tmp_path / "map.toml").read_text()
    (tmp_path / "map.toml").write_text(KILNS_MAP)
    assert "Particulate to 10 microns" in cli("estimate", "kilns.csv", "--map", "map.toml").stdout
    printed = cli("import", "kilns.csv", "--map", "map.toml", "--site", "S", "--year", 2025).stdout
    assert printed.split()[-3:] == ["PM10", "0.0000", "0.1000"]
