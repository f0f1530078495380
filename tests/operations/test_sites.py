"""A token's list of sites holds in lists, history and stored files."""

import pytest

from airledger import errors, types
from airledger_api.calculation.v1 import turbine_service_pb2 as turbines
from airledger_api.inventory.v1 import record_service_pb2 as api
from airledger_api.inventory.v1.record_service_pb2_grpc import RecordServiceStub
from support.helpers import csv_file, plant, tons
from support.rpcs import bearer


@pytest.fixture
def limited(server, site):
    with server.connect(server.token("site engineer", role="editor", sites=[site])) as ledger:
        yield ledger


def test_a_caller_works_in_its_own_site_and_lists_no_other(admin, limited, site):
    admin.import_file(plant(site + "X"))
    limited.import_file(plant(site))
    inventory = limited.inventory(site, 2025)
    inventory.calculate()
    assert tons(inventory) == {"NOX": 10}
    assert [found.site_id for found in limited.sites] == [site]
    assert [(change.actor, change.operation) for change in limited.history()] == [
        ("site engineer", "calculate"),
        ("site engineer", "import lines"),
    ]


def test_a_file_with_a_row_for_another_site_imports_nothing(admin, limited, site):
    with pytest.raises(errors.PermissionDeniedError, match="token"):
        limited.import_file(plant(site, site + "X"))
    assert not [found for found in admin.sites if found.site_id.startswith(site)]


def test_a_change_to_two_sites_shows_nothing_of_the_other(admin, limited, site):
    change = admin.import_file(plant(site, site + "X")).change
    (listed,) = limited.history()
    assert listed.change_id == change.change_id
    assert site + "X" not in str(listed.to_dict())
    assert (list(listed.counts), list(listed.originals)) == ([], [])
    for attempt in (limited.change, limited.undo, lambda number: limited.original(number, change.originals[0].sha256)):
        with pytest.raises(errors.PermissionDeniedError) as refusal:
            attempt(change.change_id)
        assert site + "X" not in str(refusal.value)


def test_an_original_needs_even_the_sites_that_it_left_unchanged(admin, limited, site):
    admin.import_file(plant(site + "X"))
    both = plant(site, site + "X")
    change = admin.import_file(both).change
    assert admin.original(change.change_id, change.originals[0].sha256).data == both.data
    with pytest.raises(errors.PermissionDeniedError):
        limited.original(change.change_id, change.originals[0].sha256)


def test_reference_records_are_read_by_all_and_written_with_every_site(server, admin, limited, site):
    with server.connect(server.token(sites=[site])) as site_admin, pytest.raises(errors.PermissionDeniedError):
        site_admin.collection(types.Pollutant).create(pollutant_id=site)
    admin.collection(types.Pollutant).create(pollutant_id=site)
    assert limited.collection(types.Pollutant).get(site).pollutant_id == site
    with pytest.raises(errors.PermissionDeniedError, match="serves all sites"):
        limited.collection(types.Pollutant).delete(site)
    limited.import_file(csv_file("site,year,source,point,pollutant,tons", f"{site},2025,B1,S1,Unlisted solvent,2"))
    assert sum(tons(limited.inventory(site, 2025), "pollutant").values()) == 2


def test_a_request_id_is_its_callers_own(server, channel, site):
    def create(caller, site_id):
        request = api.CreateSiteRequest(request_id=site, site={"site_id": site_id})
        return RecordServiceStub(channel).CreateSite(request, metadata=bearer(server.token(caller))).site_id

    assert [create("one", site), create("two", site + "X"), create("one", site)] == [site, site + "X", site]


def test_a_roll_up_and_a_comparison_keep_to_the_callers_sites(admin, limited, site):
    admin.import_file(plant(site), plant(site + "X", throughput=4000))

    def rollup(ledger, **options):
        return ledger.inventory(site, 2025).report("corporate-rollup", **options).render("csv").data.decode()

    assert "110" in rollup(admin, site=[site, site + "X"]).replace(site, "")
    shown = rollup(limited)
    assert site in shown and site + "X" not in shown and "110" not in shown.replace(site, "")
    with pytest.raises(errors.InvalidInputError):  # as for a site that does not exist
        rollup(limited, site=site + "X")
    with pytest.raises(errors.PermissionDeniedError):
        limited.inventory(site, 2025).report("compare-sites", compare_site=site + "X").render("csv")


def test_totals_kept_for_one_caller_are_refused_to_another(admin, limited, site):
    admin.import_file(plant(site + "X"))
    assert tons(admin.inventory(site + "X", 2025)) == {"NOX": 10}
    with pytest.raises(errors.PermissionDeniedError):
        limited.inventory(site + "X", 2025).totals()


@pytest.mark.parametrize("units", [(), ("7001/GT1",)], ids=["both plants", "one plant"])
def test_an_analysis_saved_from_a_fleets_files_holds_nothing_of_other_plants(server, admin, site, units):
    hours = csv_file(
        "oris,unit,date,hour,operating_time,nox_ppm,o2_pct",
        "7001,GT1,2025-01-01,0,1,9,15",
        "7002,GT1,2025-01-01,0,1,8,15",
    )
    events = csv_file(
        "oris,unit,start,end,kind,note",
        *(f"{oris},GT1,2025-01-01 00:00,2025-01-01 00:30,startup,Note {oris}" for oris in (7001, 7002)),
    )
    limits = {"7001/GT1": {"permit_limit": 5}, "7002/GT1": {"permit_limit": 6}}
    admin.analyze_turbines(hours, units=units, events=events, unit_limits=limits, save_as=site)
    request = turbines.LoadTurbineAnalysisRequest(analysis={"name": f"sites/7001/turbineAnalyses/{site}"})
    with server.connect(server.token(sites=["7001"])) as ledger:
        loaded = str(ledger._session.call(request, turbines.LoadTurbineAnalysisResponse))
        assert "Note 7001" in loaded and "7002" not in loaded
        with pytest.raises(errors.PermissionDeniedError):
            ledger.load_turbine_analysis("7002", site)
        with pytest.raises(errors.PermissionDeniedError):
            ledger.analyze_turbines(hours, save_as=site + "2")
        assert site + "2" not in [saved.analysis_id for saved in ledger.turbine_analyses("7001")]
