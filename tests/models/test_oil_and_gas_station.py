"""The oil and gas models beside Pennsylvania's midstream sheets, in a ledger."""

import pytest
from pytest import approx

from airledger import errors, types
from states.books import imported, opened, tables
from states.station import BLOWDOWNS, DEHYS, ENGINES, PUMPS, SOURCE, station
from support.calculator import redo
from support.helpers import codes, csv_file, tons

GAS = types.StreamAnalysis(product="Gas", weight_fractions={"methane": 0.8, "propane": 0.05}, molecular_weight=18)
VOC_TONS_PER_SCF = 18 / 379.38 * 0.05 / 2000
FLARED = {"Controlled": "Y", "Control Type": "Flared", "Total Hours of Controlled": 6000}


def voc(inventory):
    results = inventory.evaluate().emissions
    return {(found.source_id, found.process_id): found.tons for found in results if found.pollutant_id == "VOC"}


def test_the_sheets_rows_take_their_models(local, site):
    def add(*lines):
        return local.import_file(csv_file(*lines), site=site, year=2025)

    file = station({DEHYS: [FLARED], PUMPS: [{}, {"Unit Type": "Pumps", "Total Operated": 3000}]})
    inventory = imported(local, site, file)
    inventory.write([GAS])
    sheets = tables(inventory.export("pa-midstream", force=True))
    with pytest.raises(errors.InvalidInputError, match="dries 6 MMscf a day"):
        add("source,method,MMscfd", "401,small,")
    add("source,device,segment", "501,low bleed,gathering")
    add("source,results are,VOC (lb/hr),benzene (lb/hr),CH4 (lb/hr),control_pct", "401,before,10,1,5,98")
    expected = {
        ("401", "Dehydrator 1"): 10 * (2000 + 6000 * 0.02) / 2000,
        ("501", "Pneumatic Controllers"): 26_280 * 6.8 * VOC_TONS_PER_SCF,
    }
    partly = voc(inventory)
    assert partly.pop(("501", "Pneumatic Pumps")) is None
    assert partly == approx(expected, rel=1e-4)
    (missing,) = (found for found in inventory.check("PA").findings if found.code == "PA_NO_ESTIMATE")
    assert "`pneumatic` table" in missing.fix

    add("source,device,segment", "501,pump,gathering")
    expected["501", "Pneumatic Pumps"] = 3000 * 13.3 * VOC_TONS_PER_SCF
    imported(local, site, file)
    inventory.calculate()
    assert voc(inventory) == approx(expected, rel=1e-4)
    assert all(redo(row.trace) for row in inventory.run_models(include_trace=True).rows)
    assert not any("/processes/" in found.resource for found in inventory.check().findings if found.severity != "info")
    assert tables(inventory.export("pa-midstream")) == sheets
    report = opened(inventory.report("pa-calculations").render("xlsx"))
    assert any("3 × 6.8 × 8,760" in str(row) for row in report["Emissions and factors"].values)

    own = types.Emission(source_id="401", process_id="Dehydrator 1", pollutant_id="VOC", reported_tons=12)
    inventory.write([own], mode="merge")
    assert voc(inventory) == approx(expected | {("401", "Dehydrator 1"): 12}, rel=1e-4)


def test_further_models_leave_a_sources_rows_as_they_are(local, site):
    def add(*lines):
        return local.import_file(csv_file(*lines), site=site, year=2025).findings

    inventory = imported(local, site, station({ENGINES: [{}], BLOWDOWNS: [{}], PUMPS: [{SOURCE: "031 - Engines"}]}))
    inventory.write([GAS])
    before = voc(inventory)
    add("source,seal,scfh,hours", "031,rod packing,10,1000")
    beside = add("source,events,volume_ft3,psia,temperature_f", "601,1,100,161.7,60")
    miscounted = add("source,device,count,scfh", "031,low,1,1", "031,high,1,10")
    added = {("031", "compressor_seal"): 10_000, ("601", "blowdown"): 1000, ("031", "Pneumatic Controllers"): 96_360}
    assert voc(inventory) == approx(before | {key: scf * VOC_TONS_PER_SCF for key, scf in added.items()}, rel=1e-4)
    assert any("both are counted" in found.message for found in beside)
    assert any("has 2 devices" in found.message for found in miscounted)

    own = types.Emission(source_id="031", process_id="compressor_seal", pollutant_id="VOC", reported_tons=1)
    inventory.write([own])
    assert voc(inventory)["031", "Engines EX-1"] == before["031", "Engines EX-1"]


def test_a_small_dehydrators_voc_is_unknown_until_it_is_reported(local, site):
    inventory = imported(local, site, station({DEHYS: [{"Gas Processed": 100_000}]}))
    local.import_file(csv_file("source,method,MMscfd", "401,small,"), site=site, year=2025)
    totals = tons(inventory)
    assert (totals["VOC"], totals["HAP"], totals["CH4"]) == (None, None, approx(1.55347, rel=1e-5))
    assert codes(inventory.check().findings, "error") == ["MODEL_INPUT_MISSING"]
    local.import_file(csv_file("source,pollutant,tons", "401,VOC,2", "401,benzene,0.5"), site=site, year=2025)
    assert (tons(inventory)["VOC"], tons(inventory)["HAP"]) == (2, 0.5)
    assert not codes(inventory.check("PA").findings, "error")
