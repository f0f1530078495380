"""Findings for what a draft may hold and an agency will not take."""

from airledger import types


def found(local, code, *records):
    return [finding for finding in local.unstored(records).check().findings if finding.code == code]


def test_a_point_needs_only_the_profile_of_its_kind(local):
    point = types.Point(point_id="F", description="Yard", status="active", kind="fugitive", fugitive={"height_ft": 0})
    (finding,) = found(local, "MISSING_FIELDS", point)
    assert (finding.severity, finding.message) == (
        "info",
        "Left blank: fugitive.length_ft, fugitive.width_ft, coordinates.latitude_deg, coordinates.longitude_deg.",
    )
    utm = {"utm_zone": 15, "utm_easting_m": 300000, "utm_northing_m": 3300000}
    whole = point.replace(coordinates=utm, fugitive={"height_ft": 0, "length_ft": 1, "width_ft": 1})
    assert not found(local, "MISSING_FIELDS", whole)


def test_a_source_needs_a_schedule_only_if_it_ran(local):
    source = types.Source(
        source_id="A",
        description="Mixer",
        scc="1",
        equipment_type="OTHER",
        equipment_profile="Other",
        max_capacity_pct=0,
    )
    assert not found(local, "MISSING_FIELDS", source.replace(status="shut_down"))
    (finding,) = found(local, "MISSING_FIELDS", source.replace(status="active", equipment_type="TANKS"))
    assert "schedule.days_per_week" in finding.message and finding.message.endswith("tank.capacity_thousand_gal.")


def test_long_text_is_a_warning_unless_the_site_is_in_another_state(local):
    sources = [types.Source(source_id="1234567890"), types.Source(source_id="12345678901")]
    (finding,) = found(local, "TOO_LONG", *sources)
    assert (finding.severity, finding.field, finding.resource[-11:]) == ("warning", "source_id", "12345678901")
    assert not found(local, "TOO_LONG", types.Site(site_id="S", state="MO"), *sources)


def test_a_consultants_title_is_consultant(local):
    contacts = [types.Contact(contact_id=role, role=role, title="ENVMGR") for role in ("EMISSINV", "CONSULTANT", "Own")]
    assert [finding.resource.split("/")[-1] for finding in found(local, "CONTACT_TITLE", *contacts)] == ["CONSULTANT"]


def test_emissions_that_lack_the_same_field_share_one_note(local):
    emissions = [types.Emission(pollutant_id=key, reported_tons=1) for key in ("CO", "NOX", "VOC")]
    (finding,) = (f for f in found(local, "MISSING_FIELDS", *emissions) if "method" in f.message)
    assert finding.message.startswith("Left blank on 3 emissions")
