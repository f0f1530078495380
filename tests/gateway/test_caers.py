"""EPA's real CAERS reports. Expected values are read from the files by plain code."""

import json

import pytest

from airledger import File, errors, types
from support.helpers import codes, pdf_pages, tons

TONS = {"TON": 1, "LB": 1 / 2000}


def load(ledger, path, site):
    imported = ledger.import_file(path, site=site)
    inventory = ledger.inventory(site, imported.inventories[0].year)
    return json.loads(path.read_text("utf-8")), inventory, imported


@pytest.mark.parametrize(("name", "own_id"), [("assembly_plant_2019", "12100364"), ("sawmill_2018", "12700027")])
def test_a_report_imports_whole_calculates_and_renders(ledger, shared_data, site, name, own_id):
    path = shared_data / f"caers/{name}.json"
    assert ledger.import_file(path, dry_run=True).inventories[0].site == own_id
    report, inventory, _ = load(ledger, path, site)
    records = inventory.read()
    lists = {
        "sources": "emissionsUnits",
        "points": "releasePoints",
        "processes": "emissionsProcesses",
        "control_devices": "controls",
    }
    lists |= {
        "paths": "releasePointAppts",
        "emissions": "emissions",
        "chemical_efficiencies": "controlPollutants",
        "contacts": "facilityContacts",
    }
    assert {ours: len(getattr(records, ours)) for ours in lists} == {
        ours: len(report[theirs]) for ours, theirs in lists.items()
    }
    assert inventory.calculate().unknown_count == 0
    filed = [
        (row["pollutantCode"], float(row["totalEmissions"]) * TONS[row["emissionsUomCode"]])
        for row in report["emissions"]
    ]
    assert sorted(emission.reported_tons for emission in inventory.emissions) == pytest.approx(
        sorted(t for _, t in filed)
    )
    totals = tons(inventory)
    for category, prefix in {"NOX": "NOX", "VOC": "VOC", "PM10": "PM10-", "PM25": "PM25-"}.items():
        assert totals[category] == pytest.approx(sum(t for code, t in filed if code.startswith(prefix)))
    assert report["facilitySites"][0]["name"] in pdf_pages(inventory.report("summary").render().data)[0]
    assert ledger.import_file(path, site=site).change.counts == []


def test_the_assembly_plants_factor_rows_recompute(local, shared_data, site):
    report, inventory, _ = load(local, shared_data / "caers/assembly_plant_2019.json", site)
    inventory.calculate()
    rows = [emission for emission in inventory.emissions if emission.factor.unit and not emission.manual_entry]
    assert (
        len(rows)
        == sum(bool(row["emissionsFactor"]) and not row["totalManualEntry"] for row in report["emissions"])
        == 19
    )
    assert [row.calculated_tons for row in rows] == pytest.approx([row.reported_tons for row in rows], rel=0.01)
    # Half of the furnace's 9.5 tons of SO2, and all of Boiler 2's 86.904 lb.
    assert tons(inventory, "point")["Coal Handler", "SO2"] == pytest.approx(4.75 + 86.904 / 2000)
    assert sorted(device.flow_pct for device in inventory.collection(types.PathDevice)) == [6.25, 6.25, 12.5, 25, 50]


def test_the_sawmills_rows_that_cannot_be_recomputed_are_findings(local, shared_data, site):
    _, inventory, imported = load(local, shared_data / "caers/sawmill_2018.json", site)
    found = codes(inventory.check().findings, "warning")
    assert (found.count("BAD_UNITS"), found.count("NOT_RECOMPUTED"), found.count("REPORTED_MISMATCH")) == (5, 21, 2)
    assert codes(imported.findings).count("CONTROL_PATH_ABSENT") == 3


def small_report(**emission):
    return {
        "year": "2025",
        "facilitySites": [{"id": 1, "agencyFacilityIdentifier": "X"}],
        "emissionsUnits": [{"id": 2, "unitIdentifier": "Road"}],
        "emissionsProcesses": [{"id": 3, "emissionsUnitId": 2, "emissionsProcessIdentifier": "1"}],
        "reportingPeriods": [
            {"id": 4, "emissionsProcessId": "3", "calculationParameterValue": 1000, "calculationParameterUom": "MILE"}
        ],
        "emissions": [
            {
                "id": 5,
                "reportingPeriodId": 4,
                "pollutantCode": "PM10-FIL",
                "emissionsNumeratorUom": "LB",
                "emissionsDenominatorUom": "MILE",
                **emission,
            }
        ],
    }


def as_file(report):
    return File("report.json", json.dumps(report).encode())


def test_s_is_silt_and_never_sulfur(local, site):
    report = small_report(emissionsFactorFormula="2*S")
    local.import_file(as_file(report), site=site)
    inventory = local.inventory(site, 2025)
    inventory.processes.update(("Road", "1"), activity={"sulfur_pct": 1})
    assert tons(inventory) == {"PM10": None}
    report["emissionFormulaVariables"] = [{"emissionId": 5, "emissionFormulaVariableCode": "S", "value": ".5"}]
    local.import_file(as_file(report), site=site)
    assert tons(inventory) == {"PM10": 0.5}


@pytest.mark.parametrize(
    ("emission", "code"),
    [
        ({"totalEmissions": "-1", "emissionsUomCode": "TON"}, "OUT_OF_RANGE"),
        ({"totalEmissions": "NaN"}, "NOT_A_NUMBER"),
        ({"overallControlPercent": 101}, "OUT_OF_RANGE"),
        ({"reportingPeriodId": 9}, "BAD_REFERENCE"),
        ({"emissionsFactorFormula": "9^9^9"}, "BAD_FORMULA"),
        ({"emissionsFactor": 1, "emissionsDenominatorUom": "TON"}, "BAD_UNITS"),
    ],
)
def test_bad_items_are_refused_with_their_place(local, site, emission, code):
    with pytest.raises(errors.InvalidInputError) as refusal:
        local.import_file(as_file(small_report(**emission)), site=site)
    assert [(f.code, f.location.sheet, f.location.row) for f in refusal.value.findings] == [(code, "emissions", 1)]
