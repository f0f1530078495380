"""Permit, rolling and greenhouse gas figures, read back out of the PDFs."""

from airledger import types as t


def test_a_suppressed_exceedance_is_not_flagged(local, printed):
    def report(suppress):
        place = {"source_id": "T", "point_id": "V", "convention": "itemised"}
        records = [
            t.Emission(**place, pollutant_id="VOC", reported_tons=1, allowable_tons=10),
            t.Emission(
                **place, pollutant_id="toluene", reported_tons=3, allowable_tons=2, suppress_exceedance=suppress
            ),
        ]
        return printed(local.unstored(records), "permit-compliance")

    assert "Toluene 3.0000 2.0000 150.0 EXCEEDED" in report(False)
    assert "Toluene 3.0000 2.0000 150.0 Not flagged" in report(True) and "EXCEEDED" not in report(True)


def test_rolling_totals_run_on_from_the_year_before(local, site, printed):
    # At 2,000 lb a ton, each ton of throughput emits a ton: 1 a month in 2024, and 2 a month in 2025.
    place = {"source_id": "K", "process_id": "P"}
    for year, monthly in ((2024, 1), (2025, 2)):
        local.inventory(site, year).write(
            [
                t.Source(source_id="K"),
                t.Process(**place, activity={"throughput": 12 * monthly, "throughput_unit": "ton"}),
                t.Emission(**place, pollutant_id="NOX", factor={"value": 2000, "unit": "lb/ton"}),
                t.PermitLimit(limit_id="C1", pollutant_id="NOX", allowable_tons=20),
                *(t.MonthlyActivity(**place, year=year, month=month, throughput=monthly) for month in range(1, 13)),
            ]
        )
    text = printed(local.inventory(site, 2025), "rolling-totals")
    assert "2025-08 tons 2.0000 20.0000 20.0000 0.0000 100.0 Within" in text
    assert "2025-09 tons 2.0000 21.0000 20.0000 -1.0000 105.0 EXCEEDED" in text


def test_greenhouse_gases_use_the_years_potentials(local, site, printed):
    inventory = local.inventory(site, 2020)
    inventory.write([t.Emission(pollutant_id=gas, reported_tons=n) for gas, n in {"CO2": 1000, "CH4": 4}.items()])
    text = printed(inventory, "greenhouse-gases")
    # 4 x 25 = 100, and 1,100 tons x 0.90718474 = 997.90 metric tons.
    assert "Methane 4.0000 3.6287 25 100.00 90.72" in text and "CO2e total 1,100.00 997.90" in text


def test_the_gravest_limit_comes_first(local, site, printed):
    place = {"source_id": "K", "process_id": "P"}
    inventory = local.inventory(site, 2025)
    inventory.write(
        [
            t.Source(source_id="K"),
            t.Process(**place, activity={"throughput": 12, "throughput_unit": "ton"}),
            t.Emission(**place, pollutant_id="NOX", factor={"value": 2000, "unit": "lb/ton"}),
            *(t.PermitLimit(limit_id=f"C{tons}", pollutant_id="NOX", allowable_tons=tons) for tons in (100, 20, 9)),
            *(t.MonthlyActivity(**place, year=2025, month=month, throughput=1) for month in range(1, 13)),
        ]
    )
    text = printed(inventory, "permit-compliance")
    assert text.index("Limits exceeded: 1.") < text.index("C9") < text.index("C20") < text.index("C100")
    text = printed(inventory, "rolling-totals")
    assert text.index("Limits exceeded: 1.") < text.index("C9") < min(text.index("C20"), text.index("C100"))
    assert text.count("with 0 for an idle month") == 1
