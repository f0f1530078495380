"""The main job from the command line."""

import pytest

from support.helpers import pdf_pages

PLANT = "site,year,source,point,pollutant,throughput,throughput_unit,factor,factor_unit,control_pct,tons\n"
GRAIN = "MILL,2025,[b]Elevator,EP1,PM10,30000,ton,0.91,lb/ton,90,{}\n"


def test_the_demo_runs_twice_to_the_same_totals(cli, tmp_path):
    printed = cli("demo", "-o", "out").stdout
    again = cli("demo", "-o", "out", "--json").json
    # B1 412.6 x 0.6, and B2 86.5 x 142 x 0.05, in pounds.
    so2 = next(row["tons"] for row in again["rows"] if row["key"] == "SO2")
    assert so2 == pytest.approx((412.6 * 0.6 + 86.5 * 142 * 0.05) / 2000)
    assert "0.4309" in printed and "Errors: 0." in printed
    pages = pdf_pages((tmp_path / "out/summary.pdf").read_bytes())
    assert "0.4309" in pages[0] and f"Page 1 of {len(pages)}" in pages[0]


def test_from_a_spreadsheet_to_a_report(cli, tmp_path):
    (tmp_path / "plant.csv").write_text(PLANT + GRAIN.format(""))
    (line,) = cli("estimate", "plant.csv", "--json").json["lines"]
    assert (line["tons"], line["uncontrolled_tons"]) == pytest.approx((1.365, 13.65))
    assert not (tmp_path / "cli-ledger").exists()
    (inventory,) = cli("import", "*.csv", "--json").json["inventories"]
    assert (inventory["site"], inventory["year"]) == ("MILL", 2025)
    assert "1 calculated" in cli("calculate", "MILL", 2025).stdout
    (row,) = cli("totals", "MILL", 2025, "--by", "source", "--json").json["rows"]
    assert (row["key"], row["category"], row["ozone_lb_per_day"], row["unknown_count"]) == (
        "[b]Elevator",
        "PM10",
        None,
        0,
    )
    assert "30,000 × 0.91 ÷ 2,000 = 13.65 tons" in cli("explain", "MILL", 2025, "[b]Elevator", "pm-10").stdout
    cli("check", "MILL", 2025)
    cli("export", "MILL", 2025, "--format", "lines", "-o", "out.csv")
    cli("report", "summary", "MILL", 2025, "-o", "summary.html")
    assert "1.365" in (tmp_path / "out.csv").read_text("utf-8") and "1.3650" in (tmp_path / "summary.html").read_text(
        "utf-8"
    )


def test_exit_codes(cli, tmp_path):
    (tmp_path / "bad.csv").write_text(PLANT + GRAIN.format("-1"))
    refused = cli("import", "bad.csv", exit_code=1)
    assert "bad.csv, row 2, column tons" in refused.stderr and not refused.stdout
    assert cli("totals", "MILL", 2025, "--json", exit_code=1).json["error"]["status"] == "NOT_FOUND"
    cli("totals", "MILL", "soon", exit_code=2)
    (tmp_path / "off.csv").write_text(PLANT + GRAIN.format("13.65"))
    cli("import", "off.csv")
    finding = cli("check", "MILL", 2025, "--json", exit_code=1).json["findings"][0]
    assert (finding["code"], finding["severity"]) == ("REPORTED_MISMATCH", "error")
