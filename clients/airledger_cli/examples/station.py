"""An invented Pennsylvania compressor station."""

from pathlib import Path
from typing import Any

import airledger
from airledger import types

SITE, YEAR = "PA-EXAMPLE", 2025
_SOURCES = {
    "101": "Compressor engines",
    "201": "Reboiler",
    "301": "Condensate tanks",
    "401": "Glycol dehydrator",
    "501": "Pneumatic controllers",
    "601": "Blowdowns",
    "701": "Fugitives",
    "801": "Pig receiver",
}
_GAS = {"methane": 0.86, "ethane": 0.07, "propane": 0.025, "n-butane": 0.01, "n-hexane": 0.001, "benzene": 0.0003}


def _sheets() -> list[Any]:
    return [
        types.MidstreamSummary(
            workbook="station",
            facility_id=SITE,
            facility_name="Example Compressor Station (invented)",
            contact_name="Environmental coordinator",
            contact_address="1 Example Road, Pennsylvania",
            contact_phone="555-0100",
            contact_email="air@example.com",
        ),
        types.PiggingRow(
            source_id="801",
            row_id="Receiving",
            operation="Receiving",
            length_ft=10,
            diameter_ft=1,
            pressure_psig=1000,
            temperature_f=60,
            molecular_weight=17.5,
            compressibility=0.87,
            event_count=52,
            purges_per_event=1,
        ),
        types.EngineRow(
            source_id="101",
            row_id="EX-1380",
            make="Example",
            model="EX-1380",
            model_year="2015",
            engine_type="Lean Burn",
            unit_count=2,
            fuel_type="Natural Gas",
            fuel_quantity=140,
            fuel_unit="MMscf",
            scc="20200254",
            sulfur_pct=0,
            total_hp=2760,
            load_pct=85,
            hours=16000,
            factor_basis="AP-42",
        ),
        types.HeaterRow(source_id="201", row_id="1", hours=8400, total_mmbtu_per_hr=0.75, unit_count=1),
        types.VesselRow(source_id="301", row_id="Tank", unit_type="Tank", unit_count=2, hours=17520, controlled=False),
        types.DehydratorRow(
            source_id="401",
            row_id="1",
            gas_mcf=9_500_000,
            rating_mmscf_per_day=35,
            hours=8400,
            glycol_gal_per_min=4,
            controlled=True,
            control_type="Flared",
            controlled_hours=8300,
        ),
        types.PneumaticRow(
            source_id="501",
            row_id="Controllers",
            gas_mcf=9_500_000,
            condensate_bbl=1200,
            unit_type="Controllers",
            unit_count=6,
            hours=52560,
            controlled=False,
        ),
        types.BlowdownRow(
            source_id="601",
            row_id="Maintenance",
            event_count=24,
            purpose="Maintenance",
            rate_scf_per_hr=9000,
            length_hr=1,
            controlled=False,
        ),
        *(
            types.FugitiveRow(
                source_id="701",
                row_id=f"{component} Gas",
                position=position,
                component=component,
                product="Gas",
                component_count=count,
                operating_days=365,
            )
            for position, component, count in ((1, "Connector", 420), (2, "Valve", 95))
        ),
    ]


def _models() -> list[Any]:
    """What DEP's sheets lack for the tanks, the dehydrator and the controllers."""
    return [
        types.TankModel(
            source_id="301",
            roof="cone",
            diameter_ft=12,
            height_ft=20,
            stock="crude",
            rvp=10,
            throughput=1200,
            throughput_unit="bbl",
            station="Pittsburgh",
        ),
        types.DehydratorModel(
            source_id="401",
            simulator="an invented simulation",
            results_basis="before_control",
            voc_lb_per_hr=8.5,
            methane_lb_per_hr=14.2,
            benzene_lb_per_hr=0.62,
            control_pct=98,
        ),
        types.PneumaticModel(source_id="501", device="low_bleed", segment="gathering"),
    ]


def run(ledger: airledger.Ledger, folder: Path) -> list[Path]:
    inventory = ledger.inventory(SITE, YEAR)
    records = [
        types.Site(site_id=SITE, display_name="Example Compressor Station (invented)", state="PA"),
        *(types.Source(source_id=source_id, description=name) for source_id, name in _SOURCES.items()),
        types.StreamAnalysis(product="Gas", weight_fractions=_GAS, molecular_weight=17.5, citation="Invented."),
        *_sheets(),
        *_models(),
    ]
    inventory.write(records, mode="merge", reason="Demonstration")
    inventory.cite_midstream_factors(reason="Demonstration")
    workbook = inventory.export("pa-midstream").save(folder / "station.xlsx")
    return [workbook, inventory.report("pa-calculations").save(folder / "station-calculations.xlsx")]
