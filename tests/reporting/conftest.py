"""An invented plant, small enough for every expected figure to be hand arithmetic. In tons, in 2025:

source   point  pollutant             uncontrolled  emitted
B1       S1     NOx                   50            50        1,000 MMscf x 100 lb
B1       S1     VOC                   3             3         includes the benzene
B1       S1     benzene               0.000001      0.000001
MIX      S2/F1  VOC                   200           20        90% control; 75% to S2, 25% to F1
MIX      S2/F1  toluene               40            4         within the VOC; events 0.5
MILL     S2     PM, PM10, PM2.5                     10, 6, 2
MILL     S2     lead in PM, in PM10                 0.5, 0.3
OLD      F1     CO                                  0         shut down
"""

import csv
import io
import uuid

import pytest

from airledger import types as t


def _factored(source, pollutant, factor, unit, **fields):
    factor = {"value": factor, "unit": unit, "citation": "Test table 1"}
    return t.Emission(source_id=source, process_id="P", pollutant_id=pollutant, factor=factor, **fields)


def _reported(source, point, pollutant, tons, **fields):
    return t.Emission(source_id=source, point_id=point, pollutant_id=pollutant, reported_tons=tons, **fields)


def _records(gas, paint, more):
    return [
        t.Source(source_id="B1", description="Boiler", process_unit="UTIL", equipment_type="COMBUSTN", status="active"),
        t.Source(source_id="MIX", description="Mixer", process_unit="PAINT", comment="Second by name."),
        t.Source(source_id="MILL", description="Mill", process_unit="PAINT", comment="Pigment is ground and mixed."),
        t.Point(point_id="S1", kind="stack", permits=["100"]),
        t.Point(point_id="S2", kind="stack"),
        t.Point(point_id="F1", kind="fugitive"),
        t.Process(source_id="B1", process_id="P", activity={"throughput": gas, "throughput_unit": "MMscf"}),
        t.Process(source_id="MIX", process_id="P", activity={"throughput": paint, "throughput_unit": "ton"}),
        t.Path(source_id="B1", point_id="S1"),
        t.Path(source_id="MIX", point_id="S2", flow_pct=75),
        t.Path(source_id="MIX", point_id="F1", flow_pct=25),
        _factored("B1", "NOX", 100, "lb/MMscf", allowable_tons=45, permit_number="100"),
        _factored("B1", "VOC", 6, "lb/MMscf"),
        _factored("B1", "benzene", 0.000002, "lb/MMscf"),
        _factored("MIX", "VOC", 40, "lb/ton", control_pcts=[90]),
        _factored("MIX", "toluene", 8, "lb/ton", control_pcts=[90], event_tons=0.5),
        _reported("MILL", "S2", "PM", 10),
        _reported("MILL", "S2", "PM10", 6),
        _reported("MILL", "S2", "PM2.5", 2),
        _reported("MILL", "S2", "lead", 0.5, size="pm"),
        _reported("MILL", "S2", "lead", 0.3, size="pm10"),
        *more,
    ]


@pytest.fixture(scope="package")
def build_plant():
    """Stores the plant. In 2024 it burned 800 MMscf, mixed 5% less, and had a kiln in place of OLD."""

    def build(ledger):
        site = f"R{uuid.uuid4().hex[:8].upper()}"
        kiln = [t.Source(source_id="KILN"), _reported("KILN", "S1", "SO2", 7)]
        old = [t.Source(source_id="OLD", status="shut_down"), _reported("OLD", "F1", "CO", 0)]
        ledger.inventory(site, 2024).write(_records(800, 9500, kiln))
        ledger.inventory(site, 2025).write(_records(1000, 10000, old))
        ledger.contaminants(site).create(pollutant_id="TOLUENE", sara=True)
        inventory = ledger.inventory(site, 2025)
        inventory.site_id = site
        return inventory

    return build


@pytest.fixture(scope="package")
def plant(local, build_plant):
    """Tests must not change it."""
    return build_plant(local)


@pytest.fixture(scope="package")
def rows():
    """Reads a report's CSV, as dicts. For one with several tables, name the table."""

    def read(inventory, name, table=None, **options):
        text = inventory.report(name, **options).render("csv").data.decode("utf-8-sig")
        found = list(csv.reader(io.StringIO(text)))
        if [table] in found:
            found = [*found[found.index([table]) + 1 :], []]
            found = found[: found.index([])]
        return [dict(zip(found[0], row, strict=True)) for row in found[1:]]

    return read


@pytest.fixture(scope="package")
def printed():
    """Reads a report's PDF, as one line of text."""
    from support.helpers import pdf_pages

    def read(inventory, name, **options):
        return " ".join(" ".join(pdf_pages(inventory.report(name, **options).render("pdf").data)).split())

    return read
