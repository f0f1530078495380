"""Inputs that once gave a wrong total, test or fee. Each expected figure is hand arithmetic on the file."""

from pathlib import Path

import pytest

import airledger
from airledger import errors, types
from support.helpers import codes, csv_file, tons

CASES = Path(__file__).parents[1] / "cases/rules"


@pytest.fixture
def imported(local, site):
    def load(name, year):
        heading, *rows = (CASES / name).read_text("utf-8").splitlines()
        kept = [row for row in rows if name != "fees.csv" or row.startswith("F,")]
        result = local.import_file(airledger.File(name, "\n".join([heading, *kept]).encode()), site=site, year=year)
        load.findings = result.findings
        return local.inventory(site, year)

    return load


def thresholds_of(inventory):
    """Returns each threshold test's potential and status, at a capacity of 1 ton an hour."""
    (process,) = inventory.read("processes").processes
    inventory.write([types.ProcessCapacity(source_id="B1", process_id=process.process_id, hourly_throughput=1)])
    rows = inventory.potential_to_emit().rows
    return {row.key: (round(row.potential_tons, 6), row.status) for row in rows if row.threshold_tons}


@pytest.mark.parametrize(
    ("name", "year", "expected"),
    [
        (
            "hap-groups.csv",
            2025,
            {"VOC": (24, "below"), "HAP": (24, "below"), "XYLENES": (12, "major"), "GLYCOL-ETHERS": (12, "major")},
        ),
        ("pa-voc.csv", 2025, {"VOC": (70, "major"), "H2S": (150, "major")}),
        (
            "hap-missing.csv",
            2025,
            {
                "VOC": (27, "below"),
                "HAP": (27, "major"),
                "DIETHYLENE-GLYCOL-MONOBUTYL-ETHER-ACETATE": (26, "major"),
                "TOLUENE": (1, "below"),
            },
        ),
        ("bp-2019.csv", 2019, {"VOC": (12, "below")}),
        ("bp-2019.csv", 2022, {"VOC": (12, "below"), "HAP": (12, "below"), "1-BROMOPROPANE": (12, "major")}),
    ],
)
def test_major_sources(imported, name, year, expected):
    assert thresholds_of(imported(name, year)) == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("group-and-members.csv", {"HAP": 8, "VOC": 7, "PM": 1}),
        ("nei-hap-codes.csv", {"HAP": 4, "VOC": 4}),
        ("texas-event-names.csv", {"VOC": 6, "HAP": 1, "NOX": 1}),
        ("pollutant-names.csv", {"PM": 1, "PM10": 1, "PM25": 1, "NOX": 5, "VOC": 1, "HAP": 1, "UNKNOWN": 1}),
    ],
)
def test_totals(imported, name, expected):
    assert tons(imported(name, 2025)) == pytest.approx(expected)


def test_names_in_an_estimate(local):
    result = local.estimate_file(CASES / "pollutant-names.csv")
    assert [line.pollutant for line in result.lines] == ["PM", "PM10", "PM25", "NOX", "NOX", "XYLENES", "NMNEHC"]
    (finding,) = (finding for finding in result.findings if finding.code == "UNKNOWN_POLLUTANT")
    assert "write VOC" in finding.fix


def test_a_row_of_co2e_is_explained_and_never_counted_twice(imported):
    inventory = imported("co2e-row.csv", 2025)
    (note,) = (finding for finding in imported.findings if "CO2e" in finding.message)
    assert (note.code, note.severity, "warming potentials" in note.message) == ("CO2E_ROW", "info", True)
    assert tons(inventory) == {"CO2": 1000, "CH4": 1}
    assert inventory.co2e().co2e_tons == 1028

    inventory.write(
        [types.Source(source_id="B2"), types.Emission(source_id="B2", pollutant_id="CO2e", reported_tons=5)]
    )
    inventory.write([types.Emission(source_id="B1", pollutant_id="CO2e", reported_tons=2000)])
    assert inventory.co2e().co2e_tons == 1033
    assert "CO2E_DIFFERS" in codes(inventory.co2e().findings, "warning")


def test_acid_mist_is_charged_as_particulate(imported):
    fee = imported("acid.csv", 2024).fee("TX", rate=60)
    assert ({line.pollutant: line.tons for line in fee.lines}, fee.total_usd) == ({"NOX": 10, "PM": 105}, 6900)


def test_the_fee_says_what_it_leaves_out(imported):
    fee = imported("fees.csv", 2022).fee("MO")
    free = {item.description: item.tons for item in fee.exclusions if not item.charged_elsewhere}
    assert free == {
        "Sulfur dioxide: event and maintenance tons": 10,
        "Volatile organic compounds: event and maintenance tons": 20,
        "Carbon monoxide": 110,
        "Ammonia": 40,
        "Carbon dioxide": 1e6,
        "Total particulate": 300,
    }
    assert {item.pollutant for item in fee.exclusions if item.events_only} == {"SO2", "VOC"}
    assert {item.pollutant for item in fee.exclusions if item.charged_elsewhere} == {"BENZENE", "PM25"}


def test_the_warming_potentials_change_with_2024(imported):
    assert imported("ch4-2024.csv", 2024).co2e().co2e_metric_tons == pytest.approx(25_401.2, abs=0.05)
    assert imported("ch4-2024.csv", 2023).co2e().co2e_metric_tons == pytest.approx(22_679.6, abs=0.05)


@pytest.mark.parametrize("fuel", ["propane", "propane gas"])
def test_propane_gas(local, fuel):
    (line,) = local.tier1(2025, [{"fuel": fuel, "quantity": 1e6, "unit": "scf"}]).lines
    assert (line.fuel, line.amounts.co2_metric_tons) == ("propane-gas", pytest.approx(2516 * 61.46 / 1000))


@pytest.mark.parametrize(
    ("fuel", "unit"), [("propane", "ft3"), ("propane", "m3"), ("lpg", "1000 cubic feet"), ("diesel", "acf")]
)
def test_a_liquid_fuel_in_a_unit_of_gas_is_refused(local, fuel, unit):
    with pytest.raises(errors.InvalidInputError, match="is a liquid"):
        local.tier1(2025, [{"fuel": fuel, "quantity": 1e6, "unit": unit}])


def test_cubic_feet_under_a_factor_for_a_liquid_are_doubted(local):
    table = csv_file("pollutant,throughput,throughput_unit,factor,factor_unit", "NOx,1000000,ft3,13,lb/Mgal")
    assert codes(local.estimate_file(table).findings) == ["GAS_AS_LIQUID"]


def test_pennsylvanias_rate_is_published_or_only_offered(local):
    assert local.price_fee("PA", 100, year=2023).total_usd == 11_041
    with pytest.raises(errors.InvalidInputError, match=r"own estimate.*113\.92"):
        local.price_fee("PA", 100, year=2024)
    asked = local.price_fee("PA", 100, year=2024, rate=113.92)
    assert any("estimate" in item.text and not item.confirmed for item in asked.assumptions)
