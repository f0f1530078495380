"""CAERS control paths as networks. The report is invented."""

import json

import pytest

from airledger import File
from airledger.errors import InvalidInputError
from support.helpers import codes, tons

EFFICIENCIES = {"A": 50, "B": 80, "C": 90, "D": 75}
STEPS = [
    {"controlPathId": "main", "sequenceNumber": 1, "controlId": "A", "percentApportionment": 100},
    {"controlPathId": "main", "sequenceNumber": 2, "controlPathChildId": "child", "percentApportionment": 60},
    {"controlPathId": "main", "sequenceNumber": 2, "controlId": "D", "percentApportionment": 40},
    {"controlPathId": "child", "sequenceNumber": 2, "controlId": "C", "percentApportionment": 100},
    {"controlPathId": "child", "sequenceNumber": 1, "controlId": "B", "percentApportionment": 100},
]
"""Of 100 tons, A leaves 50. Then 30 pass B and C, which leave 0.6, and 20 pass D, which leaves 5."""


def report(control_pct, steps=STEPS):
    emission = {"id": 5, "reportingPeriodId": 4, "pollutantCode": "VOC", "overallControlPercent": control_pct}
    emission |= {"emissionsFactor": 1, "emissionsNumeratorUom": "TON", "emissionsDenominatorUom": "TON"}
    content = {
        "year": 2025,
        "facilitySites": [{"id": 1, "agencyFacilityIdentifier": "X"}],
        "emissionsUnits": [{"id": 2, "unitIdentifier": "R"}],
        "emissionsProcesses": [{"id": 3, "emissionsUnitId": 2, "emissionsProcessIdentifier": "1"}],
        "reportingPeriods": [
            {"id": 4, "emissionsProcessId": 3, "calculationParameterValue": 100, "calculationParameterUom": "TON"}
        ],
        "emissions": [emission],
        "releasePoints": [{"id": 6, "releasePointIdentifier": "S"}],
        "releasePointAppts": [
            {"id": 7, "releasePointId": 6, "emissionProcessId": 3, "percent": 100, "controlPathId": "main"}
        ],
        "controls": [{"id": name, "identifier": name} for name in EFFICIENCIES],
        "controlPollutants": [
            {"controlId": name, "pollutantCode": "VOC", "percentReduction": pct} for name, pct in EFFICIENCIES.items()
        ],
        "controlPaths": [{"id": "main"}, {"id": "child"}],
        "controlAssignments": steps,
    }
    return File("report.json", json.dumps(content).encode())


@pytest.mark.parametrize(("control_pct", "emitted", "differs"), [(94.4, 5.6, False), (90, 10, True), (None, 100, True)])
def test_a_nested_path_is_followed_and_never_changes_the_row(local, site, control_pct, emitted, differs):
    local.import_file(report(control_pct), site=site)
    inventory = local.inventory(site, 2025)
    (line,) = inventory.apply_controls([{"source_id": "R", "process_id": "1", "pollutant": "VOC", "tons": 100}]).lines
    assert line.tons == pytest.approx(5.6)
    assert tons(inventory) == pytest.approx({"VOC": emitted})
    assert ("CONTROL_PATH_MISMATCH" in codes(inventory.check().findings)) == differs


def test_a_step_that_does_not_total_100_names_its_path(local, site):
    local.import_file(report(94.4, STEPS[:2] + STEPS[3:]), site=site)
    (problem,) = (finding for finding in local.inventory(site, 2025).check().findings if finding.severity == "error")
    assert (problem.code, "from R, process 1, to S" in problem.message) == ("FLOW_SUM", True)


def test_a_path_that_contains_itself_is_refused(local, site):
    loop = {"controlPathId": "child", "sequenceNumber": 3, "controlPathChildId": "main"}
    with pytest.raises(InvalidInputError) as refusal:
        local.import_file(report(94.4, [*STEPS, loop]), site=site)
    assert codes(refusal.value.findings) == ["CONTROL_CYCLE"]
