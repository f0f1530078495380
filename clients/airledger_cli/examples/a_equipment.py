"""The example plant's particulars, equipment, controls and materials. All of it is invented."""

from typing import Any

import airledger
from airledger import Model, types

_ALL_YEAR = {"hours_per_day": 24, "days_per_week": 7, "weeks_per_year": 52, "hours_per_year": 8736}
_TWO_SHIFTS = {"hours_per_day": 16, "days_per_week": 5, "weeks_per_year": 50, "hours_per_year": 4000}
_STANDBY = {"hours_per_day": 8, "days_per_week": 3, "weeks_per_year": 26, "hours_per_year": 624}
_TESTING = {"hours_per_day": 2, "days_per_week": 1, "weeks_per_year": 48, "hours_per_year": 96}
_EVEN = (25, 25, 25, 25)
_PLANT = {"line1": "100 Example Road", "city": "Example City", "state": "TX", "zip": "77000"}
_MAIL = {**_PLANT, "line1": "PO Box 100"}
_PERMIT = "EXAMPLE-1"
_OWN_POINTS = ("TK102", "FL1", "WW1", "CT1", "FUG1")


def _make(model: type[Model], **fields: Any) -> Model:
    """Makes a record from plain values: dicts for its groups of fields."""
    return model(**fields)


def _seasons(percents: tuple[int, ...]) -> dict[str, int]:
    return dict(zip(("winter_pct", "spring_pct", "summer_pct", "fall_pct"), percents, strict=True))


def _place(step: int) -> dict[str, float]:
    return {"latitude_deg": round(29.72 + step * 0.0002, 4), "longitude_deg": round(-95.1 - step * 0.0002, 4)}


def _site(year: int) -> list[Model]:
    account = {
        "account_name": "Larkspur Coatings",
        "organization": "Larkspur Coatings (invented)",
        "site_name": "Larkspur Coatings (an invented plant)",
        "agency_account_number": "ZZ0000Z",
        "regulated_entity_number": "RN000000000",
        "owner_operator_type": "Both",
        "description": "Makes industrial paint",
        "address": _PLANT,
        "mailing_address": _MAIL,
        "nearest_city": "Example City",
        "county": "Harris",
        "county_fips": "201",
        "primary_sic": "2851",
        "primary_naics": "325510",
        "status": "active",
        "coordinates": _place(0),
        "schedule": _ALL_YEAR,
        "seasons": _seasons(_EVEN),
    }
    contact = {
        "contact_id": "1",
        "role": "EMISSINV",
        "title": "ENVMGR",
        "first_name": "Environmental",
        "last_name": "Manager",
        "email": "environment@example.com",
        "phone": "7135550100",
        "address": _PLANT,
        "second_address": _MAIL,
    }
    return [
        _make(types.Inventory, year=year, account=account, comment="An invented plant, for demonstration."),
        _make(types.Contact, **contact),
        _make(types.Contaminant, pollutant_id="Toluene", ozone_factor=1.3, sara=True),
    ]


def _sources() -> list[Model]:
    boiler = {"firing_type": "Front", "design_capacity_mmbtu_per_hr": 80}
    turbine = {"design_capacity_mmbtu_per_hr": 95, "rating_hp": 10700, "generator_capacity_mw": 8}
    engine = {
        "firing_type": "Internal",
        "design_capacity_mmbtu_per_hr": 3.5,
        "rating_hp": 500,
        "cycles": "4",
        "burn_type": "Lean",
    }
    flare = {"design_capacity_mmbtu_per_hr": 6, "assist_type": "Air", "service_type": "Both", "hrvoc_service": False}
    tank = {
        "diameter_ft": 15,
        "height_ft": 24,
        "capacity_thousand_gal": 30,
        "vapor_space_height_ft": 12,
        "location": "Above ground",
        "fill_method": "Submerged",
        "shell_color": "White",
        "roof_color": "White",
        "shell_construction": "Welded",
        "paint_condition": "Good",
    }
    basin = {
        "depth_ft": 8,
        "surface_area_ft2": 1200,
        "flow_million_gal_per_day": 0.04,
        "flow_model": "Flowthrough",
        "aeration": "None",
        "biodegradation": "None",
        "device_type": "Surface impoundment",
        "pre_stripped": False,
    }
    tower = {
        "design_flow_million_gal_per_day": 2.2,
        "draft_type": "Mechanical",
        "cell_count": 2,
        "sampled_for_voc": False,
    }
    leaks = {
        "voc_in_gas_pct": 100,
        "voc_in_light_liquid_pct": 100,
        "calculation_method": "SOCMI without ethylene",
        "ldar_in_use": True,
        "ldar_program": "28VHP",
        "leak_definition_ppm": 500,
    }
    rows: list[tuple[Any, ...]] = [
        ("B1", "", "10200602", "COMBUSTN", "Boiler", 60, _ALL_YEAR, (31, 24, 20, 25), {"combustion": boiler}),
        ("B2", "", "10200502", "COMBUSTN", "Boiler", 24, _STANDBY, (70, 10, 5, 15), {"combustion": boiler}),
        ("GT1", "", "20200201", "COMBUSTN", "Turbine", 80, _ALL_YEAR, (23, 24, 29, 24), {"combustion": turbine}),
        ("EG1", "", "20200102", "COMBUSTN", "IC Engine", 98, _TESTING, _EVEN, {"combustion": engine}),
        ("MILL1", "", "30101402", "OTHER", "Other", 65, _TWO_SHIFTS, (24, 26, 26, 24), {}),
        ("MIX1", "", "30101401", "VOCPROCESS", "Mixing", 74, _TWO_SHIFTS, (22, 26, 28, 24), {}),
        ("TK101", "", "40703616", "TANKS", "Fixed Roof Tank", 70, _ALL_YEAR, (18, 25, 33, 24), {"tank": tank}),
        ("TK102", "Thinner tank", "40703616", "TANKS", "Fixed Roof Tank", 70, _ALL_YEAR, _EVEN, {"tank": tank}),
        ("FL1", "Process flare", "30190023", "COMBUSTN", "Flare", 10, _ALL_YEAR, _EVEN, {"combustion": flare}),
        ("WW1", "Wastewater basin", "30182002", "WASTEWATER", "Basin", 55, _ALL_YEAR, _EVEN, {"wastewater": basin}),
        ("CT1", "Cooling tower", "38500101", "COOLNGTWR", "Tower", 70, _ALL_YEAR, _EVEN, {"cooling_tower": tower}),
        ("FUG1", "Solvent piping", "30180001", "EQUIPLKFUG", "Leak Fugitives", 100, _ALL_YEAR, _EVEN, {"leaks": leaks}),
    ]
    names = ("source_id", "description", "scc", "equipment_type", "equipment_profile", "max_capacity_pct", "schedule")
    return [
        _make(
            types.Source,
            **dict(zip(names, values, strict=True)),
            **profile,
            seasons=_seasons(seasons),
            status="active",
            process_unit="UTILITIES" if values[3] in ("COMBUSTN", "COOLNGTWR") else "PAINT",
            permit_type="Permitted",
        )
        for *values, seasons, profile in rows
    ]


def _points() -> list[Model]:
    stacks = [
        ("STK-1", "Main boiler stack", 3.5, 80, 32, 340, 16),
        ("STK-2", "Standby boiler stack", 3, 60, 18, 380, 11),
        ("STK-3", "Turbine stack", 6, 65, 58, 320, 8),
        ("STK-4", "Generator exhaust", 0.7, 14, 125, 880, 7),
        ("STK-5", "Mill baghouse stack", 2, 45, 48, 90, 2),
        ("STK-6", "Oxidizer stack", 2.5, 55, 40, 310, 4),
        ("TK101", "Solvent tank vent", 3, 24, 0.01, 70, 0),
        ("TK102", "Thinner tank vent", 3, 24, 0.01, 70, 0),
        ("CT1", "Cooling tower fans", 10, 22, 25, 90, 5),
    ]
    names = ("diameter_ft", "height_ft", "velocity_ft_per_s", "temperature_f", "moisture_pct")
    points: list[tuple[str, str, str, dict[str, Any]]] = [
        (point_id, text, "stack", {**dict(zip(names, values, strict=True)), "horizontal_discharge": False})
        for point_id, text, *values in stacks
    ]
    flare = {
        "molecular_weight": 24,
        "height_ft": 50,
        "temperature_f": 1400,
        "flow_thousand_scfm": 0.01,
        "pilot_count": 1,
        "lower_heating_value_btu_per_scf": 950,
        "tip_diameter_ft": 0.5,
        "flow_determination": "Engineering estimate",
        "composition_determination": "Engineering estimate",
    }
    area = {"height_ft": 3, "angle_deg": 15, "angle_direction": "E"}
    points += [
        ("FL1", "Flare tip", "flare", flare),
        ("WW1", "Basin surface", "fugitive", {"length_ft": 40, "width_ft": 30, **area}),
        ("FUG1", "Solvent pipe rack", "fugitive", {"length_ft": 220, "width_ft": 20, **area}),
    ]
    return [
        _make(
            types.Point,
            point_id=point_id,
            description=text,
            kind=kind,
            status="active",
            coordinates=_place(step),
            permits=[_PERMIT],
            **{kind: profile},
        )
        for step, (point_id, text, kind, profile) in enumerate(points, 1)
    ]


def _controls() -> list[Model]:
    """The devices' efficiencies are those that plant.csv gives on its rows. The abatement codes are invented."""
    devices = [
        ("CYC1", "Mill cyclone", "Cyclone", "007", {"pm_pct": 70, "pm10_pct": 70}),
        ("BH1", "Mill baghouse", "Fabric filter", "018", {"pm_pct": 99, "pm10_pct": 99}),
        ("RTO1", "Mixing line oxidizer", "Thermal oxidizer", "021", {"voc_pct": 98}),
    ]
    mill, mixing = {"source_id": "MILL1", "point_id": "STK-5"}, {"source_id": "MIX1", "point_id": "STK-6"}
    return [
        *(
            _make(
                types.ControlDevice,
                device_id=device_id,
                description=text,
                abatement_description=kind,
                abatement_code=code,
                efficiency=efficiency,
                status="active",
                unit_count=1,
                inspection_schedule="M",
                hours_per_year=4000,
                off_line_pct=0,
            )
            for device_id, text, kind, code, efficiency in devices
        ),
        _make(types.ChemicalEfficiency, device_id="RTO1", pollutant_id="Toluene", design_pct=99, operating_pct=98),
        _make(types.Path, **mill, flow_pct=100, capture_pct=98),
        _make(types.Path, **mixing, flow_pct=100, capture_pct=90),
        _make(types.Path, source_id="TK101", point_id="TK101", flow_pct=100, use_ozone=True),
        *(_make(types.Path, source_id=key, point_id=key, flow_pct=100) for key in _OWN_POINTS),
        _make(types.PathDevice, **mill, device_id="CYC1", flow_pct=100),
        _make(types.PathDevice, **mill, device_id="BH1", feeding_device_id="CYC1", flow_pct=100),
        _make(types.PathDevice, **mixing, device_id="RTO1", flow_pct=100),
    ]


def _materials(year: int) -> list[Model]:
    period = {"start_date": f"{year}-01-01", "end_date": f"{year}-12-31"}
    records = [
        _make(
            types.ComponentCount, source_id="FUG1", component=part, service=service, monitoring="Monitored", count=count
        )
        for part, service, count in (
            ("Valve", "Light liquid", 140),
            ("Flange", "Light liquid", 410),
            ("Pump", "Light liquid", 6),
        )
    ]
    for source_id, activity_id, material_id, quantity, unit, pollutant, factor in (
        ("B1", "COMBUSTION", "NATGAS", 412.6, "MMscf", "NOX", 50),
        ("MIX1", "MIXING", "PAINT", 14800, "ton", "VOC", 30),
    ):
        activity = {"source_id": source_id, "activity_id": activity_id}
        material = {**activity, "material_id": material_id, "start_date": period["start_date"]}
        records += [
            _make(types.Activity, **activity, **period),
            _make(types.Material, **material | period, quantity=quantity, unit=unit),
            _make(
                types.MaterialFactor,
                **material,
                pollutant_class=pollutant,
                quantity=factor,
                numerator_unit="lb",
                denominator_unit=unit,
                rating="U",
            ),
        ]
    return records


def _wastewater() -> list[Model]:
    process = {"source_id": "WW1", "process_id": "30182002"}
    activity = {"throughput": 14600, "throughput_unit": "Mgal"}
    factor = {"value": 0.05, "unit": "lb/Mgal", "citation": "Invented for this example"}
    return [
        _make(types.Process, **process, scc="30182002", activity=activity),
        _make(types.Emission, **process, point_id="WW1", pollutant_id="VOC", factor=factor, method="estimate"),
    ]


def extend_plant(_ledger: airledger.Ledger, inventory: airledger.InventoryHandle) -> None:
    year = inventory.read("inventories").inventories[0].year
    records = [*_site(year), *_sources(), *_points(), *_controls(), *_materials(year), *_wastewater()]
    inventory.write(records, mode="merge", reason="Demonstration: equipment and materials")
