"""A public copy gives no confidential figure away, in any report."""

import pytest

from airledger import types as t

SECRETS = ("7654321", "3.14159", "27182", "1.61803", "86421", "424242")


@pytest.fixture(scope="module", params=["process", "emission", "source"])
def inventory(request, local):
    def marked(kind):
        return {"confidential": kind == request.param}

    place = {"source_id": "K", "process_id": "P"}
    inventory = local.inventory(f"SECRET-{request.param}", 2025)
    inventory.write(
        [
            t.Source(source_id="K", annual_process_rate=7654321, **marked("source")),
            t.Process(
                **place,
                activity={"throughput": 7654321, "throughput_unit": "lb"},
                comment="Made 7654321 lb.",
                **marked("process"),
            ),
            t.Emission(**place, pollutant_id="NOX", factor={"value": 3.14159, "unit": "lb/ton"}, **marked("emission")),
            t.Emission(**place, pollutant_id="CO", factor={"formula": "27182*Q", "unit": "lb/ton"}),
            t.Emission(**place, pollutant_id="SO2", factor={"value": 1.61803, "unit": "lb/ton"}, reported_tons=1),
            t.PermitLimit(limit_id="1", source_id="K", allowable_throughput=7e6, throughput_unit="lb"),
            t.MonthlyActivity(**place, year=2025, month=1, throughput=424242),
            t.Source(source_id="OPEN"),
            t.Activity(source_id="OPEN", activity_id="COAT"),
            t.Material(source_id="OPEN", activity_id="COAT", material_id="INK", quantity=86421, confidential=True),
            t.Emission(
                source_id="OPEN",
                pollutant_id="NOX",
                activity={"throughput": 555, "throughput_unit": "ton"},
                factor={"value": 4, "unit": "lb/ton"},
            ),
        ]
    )
    return inventory


def _leaks(inventory, names, **options):
    leaks = set()
    for name in names:
        text = inventory.report(name, **options).render("html").data.decode().replace(",", "")
        leaks.update((name, secret) for secret in SECRETS if secret in text)
    return leaks


def test_no_report_gives_a_confidential_figure_away(local, inventory, request):
    telling = ["calculation-backup", "materials", "qa", "problem-records", "summary", "nox-profile", "ny-statement"]
    telling += ["permit-compliance", "rolling-totals"]
    assert {secret for _, secret in _leaks(inventory, telling)} == set(SECRETS)
    every = [info.name for info in local.reports() if not info.needs and info.name != "corporate-rollup"]
    assert _leaks(inventory, every if "process" in request.node.name else telling, public=True) == set()


def test_emissions_findings_and_open_inputs_stay(inventory, printed):
    text = printed(inventory, "calculation-backup", public=True)
    # 7,654,321 lb / 2,000 x 3.14159 lb/ton / 2,000 = 6.0117 tons, and 555 x 4 / 2,000 = 1.11.
    assert "NOx 7.1217" in text and "555 × 4 ÷ 2,000" in text and "Withheld" in text and "public copy" in text
    assert "REPORTED_MISMATCH" in printed(inventory, "qa", public=True)
