"""The maintenance jobs. Expected figures are hand arithmetic."""

import pytest

from airledger import errors, types
from airledger_api.inventory.v1.inventory_service_pb2 import WriteRecordsRequest
from support.helpers import codes, csv_file, tons
from support.records import contents

BOILER = {"source_id": "B1", "process_id": "gas", "point_id": "S1"}
TANK = {"source_id": "T1", "point_id": "V1"}
NOX, VOC = ("B1", "gas", "S1", "NOX"), ("T1", "", "V1", "VOC")


def build(ledger, site):
    """Makes an active inventory, in which B1 is the agency's OLD, and the agency's download beside it."""
    active, download = ledger.inventory(site, 2024), ledger.inventory(site, 2024, "download")
    period = {"source_id": "B1", "activity_id": "BURN", "start_date": "2024-01-01", "end_date": "2024-02-29"}
    active.write(
        [
            types.Source(source_id="B1", agency_id="OLD", status_date="2024-05-01", schedule={"hours_per_year": 8784}),
            types.Source(source_id="T1", comment="Cleaned"),
            types.Point(point_id="S1", kind="stack"),
            types.Point(point_id="V1", kind="fugitive"),
            types.Process(source_id="B1", process_id="gas", activity={"throughput": 100, "throughput_unit": "MMscf"}),
            types.Activity(**period),
            types.Material(**period, material_id="GAS", quantity=100),
            types.MaterialFactor(source_id="B1", activity_id="BURN", material_id="GAS", start_date="2024-01-01"),
            types.Emission(**BOILER, pollutant_id="NOX", factor={"value": 100, "unit": "lb/MMscf"}, event_tons=1),
            types.Emission(**BOILER, pollutant_id="PM10", factor={"value": 8, "unit": "lb/MMscf"}),
            types.Emission(**TANK, pollutant_id="VOC", reported_tons=2, permit_number="P-1", method="vendor"),
            types.Emission(**TANK, pollutant_id="Benzene", reported_tons=0.5, ozone_lb_per_day=3),
        ]
    )
    old = {"source_id": "OLD", "point_id": "S1", "method": "cems"}
    download.write(
        [
            *(types.Source(source_id=key) for key in ("OLD", "GONE")),
            *(types.Point(point_id=key) for key in ("S1", "S9")),
            types.Path(source_id="GONE", point_id="S9"),
            types.Emission(**old, pollutant_id="NOX", reported_tons=9, permit_number="P-2", allowable_tons=12),
            types.Emission(**old, pollutant_id="CO", reported_tons=4),
            types.Emission(source_id="GONE", point_id="S9", pollutant_id="SO2", reported_tons=6),
        ]
    )
    return active, download


def add_orphans(ledger, inventory):
    """Writes orphans as an import does."""
    records = {
        "emissions": [{"source_id": "LOST", "pollutant_id": "NH3", "reported_tons": 1}],
        "materials": [{"source_id": "LOST", "activity_id": "A", "material_id": "M"}],
    }
    write = {"parent": inventory.name, "records": records}
    ledger._session.ask(WriteRecordsRequest, types.WriteRecordsResponse, writes=[write], allow_orphans=True)


@pytest.fixture
def pair(local, site):
    return build(local, site)


@pytest.fixture
def plant(pair):
    return pair[0]


JOBS = {
    "copy_from": lambda jobs, other, **how: jobs.copy_from(other, overwrite=True, **how),
    "copy_missing": lambda jobs, other, **how: jobs.copy_missing(other, **how),
    "copy_methods": lambda jobs, other, **how: jobs.copy_methods(other, **how),
    "copy_permits": lambda jobs, other, **how: jobs.copy_permits(other, **how),
    "zero": lambda jobs, _, **how: jobs.zero(category="NOX", **how),
    "delete_emissions": lambda jobs, _, **how: jobs.delete_emissions(all=True, **how),
    "create_total_pm": lambda jobs, _, **how: jobs.create_total_pm(**how),
    "assign_voc_permits": lambda jobs, _, **how: jobs.assign_voc_permits(**how),
    "adjust_uncontrolled": lambda jobs, _, **how: jobs.adjust_uncontrolled(90, source="T1", **how),
    "adjust_annual": lambda jobs, _, **how: jobs.adjust_annual(90, pollutant="NOx", **how),
    "delete_orphans": lambda jobs, _, **how: jobs.delete_orphans(**how),
    "delete_materials": lambda jobs, _, **how: jobs.delete_materials(**how),
    "apply_defaults": lambda jobs, _, **how: jobs.apply_defaults(method="ap42", moisture_pct=5, **how),
    "apply_path_defaults": lambda jobs, _, **how: jobs.apply_path_defaults(**how),
    "merge_twins": lambda jobs, _, **how: jobs.merge_twins(**how),
    "confirm": lambda jobs, _, **how: jobs.confirm(all=True, **how),
}


def test_each_job_has_a_true_dry_run_and_undo_gives_back_the_start(ledger, site):
    active, download = build(ledger, site)
    add_orphans(ledger, active)
    twin = types.Emission(source_id="TWICE", pollutant_id="CO", reported_tons=1, carried_over=["reported_tons"])
    equipment = [types.Source(source_id="TWICE"), types.Point(point_id="P")]
    active.write([*equipment, twin, twin.replace(point_id="P")])
    active.calculate()
    start = contents(active)
    assert set(JOBS) == {name for name in dir(active.jobs) if not name.startswith("_")}
    for name, run in JOBS.items():
        preview = run(active.jobs, download, dry_run=True).change
        assert preview.records and contents(active) == start, name
        change = run(active.jobs, download, reason="Year end").change
        assert (change.counts, change.reason) == (preview.counts, "Year end"), name
        assert contents(active) != start, name
        ledger.undo(change.change_id)
        assert contents(active) == start, name


def test_copying_a_year_moves_periods_and_leaves_events_and_results(local, plant, site):
    plant.calculate()
    result, copy = plant.copy_to(2025), local.inventory(site, 2025)
    assert tons(copy) == tons(plant)
    assert "REPORTED_CARRIED" in codes(result.findings)
    nox, boiler, (material,) = copy.emissions.get(NOX), copy.sources.get("B1"), copy.collection(types.Material)
    assert (nox.event_tons, nox.calculated_tons) == (None, None)
    assert (material.start_date, material.end_date) == ("2025-01-01", "2025-02-28")
    assert (boiler.status_date, boiler.schedule.hours_per_year) == ("2024-05-01", 8760)
    assert "ORPHAN" not in codes(copy.check().findings)
    local.undo(result.change.change_id)
    with pytest.raises(errors.NotFoundError):
        copy.read()


def test_overwriting_a_year_takes_a_flag(local, plant, site):
    plant.copy_to(2025)
    copy = local.inventory(site, 2025)
    copy.sources.create(source_id="EXTRA")
    with pytest.raises(errors.AlreadyExistsError, match="overwrite"):
        plant.copy_to(2025)
    plant.emissions.update(NOX, reported_tons=5)
    plant.copy_to(2025, overwrite=True, with_events=True, without_comments=True, without_reported=True)
    assert [(source.source_id, source.comment) for source in copy.sources] == [("B1", ""), ("T1", "")]
    assert (copy.emissions.get(NOX).event_tons, copy.emissions.get(NOX).reported_tons) == (1, None)
    assert copy.emissions.get(VOC).reported_tons == 2


def test_a_submittal_is_copied_with_present_figures_and_then_takes_no_job(local, plant, site):
    plant.calculate()
    plant.processes.update(("B1", "gas"), activity={"throughput": 200})
    plant.copy_to(2024, "submittal")
    sent = local.inventory(site, 2024, "submittal")
    assert (tons(sent)["NOX"], sent.emissions.get(NOX).event_tons) == (10, 1)
    for job in (lambda: sent.jobs.zero(all=True), sent.jobs.create_total_pm):
        with pytest.raises(errors.RefusedError, match="submittal"):
            job()


def test_copying_from_the_download_follows_renames_and_counts_nothing_twice(pair):
    active, download = pair
    active.jobs.copy_missing(download)
    assert [tons(active, "source")[key] for key in (("B1", "NOX"), ("B1", "CO"), ("GONE", "SO2"))] == [5, 4, 6]
    assert [path.point_id for path in active.paths] == ["S9"]
    active.jobs.copy_methods(download)
    active.jobs.copy_permits(download)
    nox = active.emissions.get(NOX)
    assert (nox.method, nox.permit_number, nox.allowable_tons, nox.reported_tons) == ("cems", "P-2", 12, None)


def test_one_allowable_is_not_given_to_two_processes(pair):
    active, download = pair
    oil = {**BOILER, "process_id": "oil"}
    active.write([types.Process(source_id="B1", process_id="oil"), types.Emission(**oil, pollutant_id="NOX")])
    assert codes(active.jobs.copy_permits(download).findings) == ["AMBIGUOUS_MATCH"] * 2
    assert (active.emissions.get(NOX).permit_number, active.emissions.get(NOX).allowable_tons) == ("P-2", None)


def test_zero_and_delete_by_category(plant):
    plant.jobs.zero(category="NOX", rates="events")
    assert (tons(plant)["NOX"], plant.emissions.get(NOX).event_tons) == (5, 0)
    plant.jobs.zero(category=["nox", "VOC"])
    assert tons(plant) == {"NOX": 0, "VOC": 0, "HAP": 0, "PM10": 0.4}
    plant.jobs.delete_emissions(category="HAP")
    assert set(tons(plant, "pollutant")) == {"NOX", "VOC", "PM10"}


@pytest.mark.parametrize("selection", [{}, {"category": "VOCS"}, {"source": ["B1", "B2"]}, {"pollutant": "benzine"}])
def test_an_empty_or_misspelled_selection_is_refused(plant, selection):
    with pytest.raises(errors.InvalidInputError):
        plant.jobs.delete_emissions(**selection)


@pytest.mark.parametrize(
    ("given", "total", "rows"),
    [
        (["PM10,3", "PM2.5,2"], 3, {"PM": 3}),
        (["PM,1", "PM10,3", "PM2.5,4"], 4, {"PM": 4}),
        (["PM,9", "PM10,3"], 9, {"PM": 9}),
        (["PM10-FIL,3", "PM-CON,1"], 4, {"PM": 4}),
        (["PM-FIL,2", "PM10-FIL,3", "PM-CON,1"], 4, {"PM": 4}),
        # Texas's codes: 10000 and 20000 are unclassified, 14310 and 24310 are lead, and 39999 is PM2.5.
        (["20000,3", "24310,1", "39999,2"], 4, {"PM": 3, "PB": 1}),
        (["10000,10", "20000,3", "24310,1"], 10, {"PM": 9, "PB": 1}),
        (["10000,3.5", "14310,0.25", "20000,3", "24310,1"], 4, {"PM": 3, "PB": 1}),
    ],
)
def test_total_pm_covers_the_smaller_sizes_and_counts_nothing_twice(local, site, given, total, rows):
    local.import_file(csv_file("source,pollutant,tons", *(f"M,{row}" for row in given)), site=site, year=2024)
    inventory = local.inventory(site, 2024)
    before = tons(inventory)
    inventory.jobs.create_total_pm()
    assert tons(inventory) == before | {"PM": total}
    coarse = (e for e in inventory.emissions if e.pollutant_id == "PM" or e.size == "pm")
    assert {emission.pollutant_id: emission.reported_tons for emission in coarse} == rows
    assert not inventory.jobs.create_total_pm().change.counts


def test_total_pm_follows_present_inputs_not_the_last_calculation(plant):
    plant.calculate()
    plant.processes.update(("B1", "gas"), activity={"throughput": 200})
    plant.jobs.create_total_pm()
    assert tons(plant)["PM"] == 0.8


def test_adjusting_by_an_efficiency(plant):
    assert codes(plant.jobs.adjust_annual(50, source="T1").findings) == ["NOT_ADJUSTED"] * 2
    plant.jobs.adjust_uncontrolled(90, pollutant="VOC")
    assert (plant.emissions.get(VOC).uncontrolled_tons, tons(plant)["VOC"]) == (20, 2)
    plant.jobs.adjust_annual(75, pollutant=["VOC", "NOx"])
    assert (tons(plant)["VOC"], tons(plant)["NOX"]) == (5, 1.25)
    assert "REPORTED_MISMATCH" not in codes(plant.check().findings)
    with pytest.raises(errors.InvalidInputError, match="100"):
        plant.jobs.adjust_uncontrolled(100, all=True)


def test_species_get_the_voc_permit(plant):
    plant.jobs.assign_voc_permits()
    permits = {e.pollutant_id: (e.permit_number, e.suppress_exceedance) for e in plant.emissions if e.permit_number}
    assert permits == {"VOC": ("P-1", False), "BENZENE": ("P-1", True)}


def test_orphans_are_found_and_deleted(local, plant):
    start = contents(plant)
    add_orphans(local, plant)
    assert codes(plant.check().findings, "error").count("ORPHAN") == 2
    assert [count.collection for count in plant.jobs.delete_orphans("materials").change.counts] == ["materials"]
    plant.jobs.delete_orphans()
    assert contents(plant) == start


def test_defaults_fill_only_blanks(plant):
    plant.jobs.apply_defaults(method="estimate", moisture_pct=0)
    assert (plant.emissions.get(NOX).method, plant.emissions.get(VOC).method) == ("estimate", "vendor")
    assert [point.stack.moisture_pct for point in plant.points] == [0, None]


def test_path_defaults_never_guess_a_split(plant):
    plant.paths.create(source_id="B1", point_id="V1")
    assert codes(plant.jobs.apply_path_defaults().findings) == ["FLOW_NOT_SET"]
    plant.paths.update(("B1", "", "V1"), flow_pct=2.1)
    plant.jobs.apply_path_defaults()
    assert [path.flow_pct for path in plant.paths] == [97.9, 2.1, 100]


def test_a_list_of_sources_follows_a_rename_and_a_cascade(plant):
    limits = plant.collection(types.PermitLimit)
    limits.create(limit_id="CAP", group_source_ids=["B1", "T1", "X 1"])
    plant.sources.create(source_id="X 1")
    plant.sources.rename("X 1", "X 2")
    assert limits.get("CAP").group_source_ids == ["B1", "T1", "X 2"]
    with pytest.raises(errors.RefusedError, match="permit limits: 1"):
        plant.sources.delete("X 2")
    plant.sources.delete("X 2", cascade=True)
    plant.sources.delete("B1", cascade=True)
    assert limits.get("CAP").group_source_ids == ["T1"]
    plant.sources.delete("T1", cascade=True)
    assert not list(limits)


def test_months_stay_in_their_year(local, plant, site):
    plant.write([types.MonthlyActivity(source_id="B1", process_id="gas", year=2024, month=1, throughput=9)])
    assert "NOT_CARRIED" in codes(plant.copy_to(2025).findings)
    assert not local.inventory(site, 2025).read().monthly_activities


def test_a_point_takes_in_the_emissions_that_its_paths_bring(plant):
    carbon = types.Emission(source_id="B1", pollutant_id="CO", reported_tons=3)
    plant.write([carbon, types.Path(source_id="B1", point_id="S1"), types.Path(source_id="B1", point_id="V1")])
    with pytest.raises(errors.InvalidInputError, match="CO of source B1 also leaves by V1"):
        plant.jobs.zero(point="S1")
    plant.paths.update(("B1", "", "V1"), alternative=True)
    plant.jobs.zero(point="S1")
    assert [tons(plant)[key] for key in ("CO", "NOX", "VOC")] == [0, 0, 2]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (["B1,NOX,5", "B1,PM10-FIL,5", "B1,PM-CON,1"], ["B1,70402,4", "B1,20000,4"]),
        (["B1,VOC,5", "B1,NOX,5"], [",Benzene,4", ",NOX,4"]),
        ([",VOC,5", ",NOX,5"], ["B1,VOC,4", "B1,NOX,4"]),
    ],
)
def test_what_is_held_in_another_form_is_not_missing(local, site, ours, theirs):
    for kind, rows in (("active", ours), ("download", [*theirs, "B1,CO,9"])):
        local.import_file(csv_file("source,pollutant,tons", *rows), site=site, year=2024, kind=kind)
    plant = local.inventory(site, 2024)
    before = tons(plant)
    result = plant.jobs.copy_missing(local.inventory(site, 2024, "download"))
    assert codes(result.findings) == ["COUNTED_ALREADY"] * 2
    assert tons(plant) == before | {"CO": 9}


def test_a_weight_percent_is_adjusted_through_its_total(plant):
    plant.emissions.update(VOC, uncontrolled_tons=20)
    plant.emissions.create(**TANK, pollutant_id="Toluene", speciation={"total_pollutant_id": "VOC", "weight_pct": 10})
    alone = plant.jobs.adjust_annual(50, pollutant="Toluene")
    assert (codes(alone.findings), alone.change.counts) == (["NOT_ADJUSTED"], [])
    assert not plant.jobs.adjust_annual(50, pollutant=["VOC", "Toluene"]).findings
    assert tons(plant, "pollutant")["TOLUENE"] == 1


def test_a_submittals_totals_do_not_follow_later_contaminant_settings(ledger, site):
    plant, settings = build(ledger, site)[0], ledger.contaminants(site)
    settings.create(pollutant_id="NOX", category="OTHER")
    plant.copy_to(2024, "submittal")
    sent = tons(plant)
    settings.create(pollutant_id="BENZENE", hap=False)
    settings.update("NOX", category="CO")
    settings.delete("NOX")
    assert (sent["HAP"], sent["OTHER"], "HAP" in tons(plant)) == (0.5, 5, False)
    assert tons(ledger.inventory(site, 2024, "submittal")) == sent
    settings.delete("BENZENE")  # the site now has no setting at all
    assert tons(ledger.inventory(site, 2024, "submittal")) == sent


def test_a_refused_undo_names_the_changes_in_its_way(local, plant):
    (first,) = plant.history()
    second = plant.jobs.zero(all=True).change
    plant.calculate()
    third = plant.sources.rename("T1", "T2").change
    with pytest.raises(errors.RefusedError) as refused:
        local.undo(first.change_id)
    assert [int(finding.message.split()[1]) for finding in refused.value.findings] == [
        third.change_id,
        second.change_id,
    ]
    undone = [local.undo(change.change_id) for change in (third, second, first)]
    with pytest.raises(errors.RefusedError, match=f"undone already, by change {undone[0].change_id}"):
        local.undo(third.change_id)
