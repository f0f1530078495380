"""The extract and the delta."""

import itertools

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import airledger
from airledger import types
from airledger.errors import InvalidInputError
from support.helpers import codes, csv_file, tons

SITES = (f"TXP{number}" for number in itertools.count())


def text_file(text, name="extract.txt"):
    return airledger.File(name, text.encode())


def lines(text):
    text = text if isinstance(text, str) else text.data.decode()
    return [tuple(line.split("|")) for line in text.replace("\r\n", "\n").split("\n") if line]


def actions(file):
    return {(table, key): crud for crud, table, key, *_ in lines(file)}


def annual(file):
    return {tuple(line[2].split()): float(line[4]) for line in lines(file) if line[3] == "ANNUAL"}


def test_an_extract_makes_the_download_and_the_active_inventory(ledger, site, extract):
    result = ledger.import_file(text_file(extract), site=site, year=2025)
    assert [(item.kind, item.emission_count) for item in result.inventories] == [("download", 10), ("active", 10)]
    assert codes(result.findings, "warning") == ["REPORTED_CARRIED", "UNKNOWN_ATTRIBUTE"]
    inventory = ledger.inventory(site, 2025)
    assert (tons(inventory)["VOC"], tons(inventory)["HAP"]) == (6.1, 2.5)
    point = inventory.points.get("S1")
    assert (point.stack.height_ft, point.coordinates.longitude_deg) == (60, -94.1)
    assert not codes(inventory.check("TX").findings, "error")
    file = inventory.export("tceq")
    assert sorted(line[1:] for line in lines(file)) == sorted(line[1:] for line in lines(extract))
    assert list(dict.fromkeys(line[1] for line in lines(file))) == list(
        dict.fromkeys(line[1] for line in lines(extract))
    )
    assert "LAYOUT_UNTRIED" in codes(file.findings)


def test_the_delta_marks_what_changed(downloaded):
    downloaded.points.update("S2", description="New | name\r\nhere")
    downloaded.write([downloaded.points.get("S1").replace(point_id="S3")])
    file = downloaded.export("tceq")
    marks = actions(file)
    assert [marks["EPN", key] for key in ("S1", "S2", "S3")] == ["N", "U", "A"]
    assert {crud for (table, _), crud in marks.items() if table == "EMISSION"} == {"A"}
    assert ("U", "EPN", "S2", "NAME", "New / name here", "") in lines(file)
    assert "TEXT_CHANGED" in codes(file.findings)


def test_a_second_download_replaces_the_first_and_leaves_the_active_alone(local, site, extract, downloaded):
    later = "\n".join(line for line in extract.splitlines() if "90100" not in line)
    result = local.import_file(text_file(later), site=site, year=2025)
    assert "EMISSIONS_KEPT" not in codes(result.findings)
    assert ("CO2" in tons(local.inventory(site, 2025, "download")), "CO2" in tons(downloaded)) == (False, True)


def test_a_rename_goes_under_the_agency_id_until_the_agency_takes_it(local, site, extract, downloaded):
    before = downloaded.export("tceq").data
    downloaded.sources.rename("MIXER 2", "MIX-200")
    assert downloaded.export("tceq").data == before
    local.import_file(text_file(extract), site=site, year=2025)
    assert downloaded.sources.get("MIX-200").agency_id == "MIXER 2"
    result = local.import_file(text_file(extract.replace("MIXER 2", "MIX-200")), site=site, year=2026)
    assert "RENAME_TAKEN" in codes(result.findings)
    assert downloaded.sources.get("MIX-200").agency_id == ""


def test_greenhouse_gases_can_be_left_out(downloaded):
    whole, without = (annual(downloaded.export("tceq", options={"greenhouse_gases": v})) for v in ("yes", "no"))
    assert whole.keys() - without.keys() == {("B1", "S1", "90100")}


def test_unknown_tables_attributes_and_codes_go_back_unchanged(local, site, extract):
    added = "E|NEW TABLE| K 1  |Thing|7|KG\nE|FIN|B1|NOTE|a|\nE|FIN|B1|NOTE|b|M\n"
    added += "E|EMISSION|B1        S1        59992|ANNUAL|2|TPY\n"
    text = (extract + added).replace("DETERMINATION|B", "DETERMINATION|H").replace("HEIGHT|60|FEET", "HEIGHT|18|METERS")
    result = local.import_file(text_file(text), site=site, year=2025)
    assert {"UNKNOWN_TABLE", "UNKNOWN_ATTRIBUTE", "UNKNOWN_VALUE", "UNKNOWN_POLLUTANT"} <= set(codes(result.findings))
    inventory = local.inventory(site, 2025)
    assert inventory.points.get("S1").stack.height_ft is None
    assert codes(inventory.check("TX").findings).count("TX_UNREAD_VALUE") == 4
    assert sorted(line[1:] for line in lines(inventory.export("tceq", force=True))) == sorted(
        x[1:] for x in lines(text)
    )


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("E|FIN|B9|NAME|a|b|c", "BAD_LINE"),
        ("E|EMISSION|B1        S1        70510|ANNUAL|1", "BAD_LINE"),
        ("D|FIN|B9|NAME|a|", "UNKNOWN_ACTION"),
        ("E|EMISSION|B1 S1 70510|ANNUAL|1|", "BAD_KEY"),
        ("E|EMISSION|B1        S1        70510|ANNUAL|-1|", "BAD_AMOUNT"),
        ("E|EMISSION|B1        S1        70510|ANNUAL|1|LB", "BAD_AMOUNT"),
        ("E|EMISSION|B1        S1        70400|ANNUAL|21|TPY", "DUPLICATE_ROW"),
        ("E|FIN||NAME|a|", "BAD_KEY"),
    ],
)
def test_a_bad_line_is_refused_with_its_row(local, site, extract, line, code):
    with pytest.raises(InvalidInputError) as failure:
        local.import_file(text_file(extract + line), site=site, year=2025)
    errors = [(f.code, f.location.row) for f in failure.value.findings if f.severity == "error"]
    assert errors == [(code, extract.count("\n") + 1)]


def test_the_year_must_be_given(local, extract):
    with pytest.raises(InvalidInputError, match="Give --year"):
        local.import_file(text_file(extract))


def test_an_upload_file_is_archived_as_a_submittal_and_does_not_replace_a_download(local, site, downloaded):
    file = downloaded.export("tceq")
    with pytest.raises(InvalidInputError, match="--kind submittal"):
        local.import_file(file, site=site, year=2025)
    local.import_file(file, site=site, year=2025, kind="submittal")
    assert tons(local.inventory(site, 2025, "submittal")) == tons(downloaded)


def test_a_spreadsheet_exports_when_forced_with_its_totals_kept(ledger, site):
    rows = [
        "VOC,10",
        "benzene,2",
        "chrysene,0.5",
        "PM-FIL,6",
        "PM10-FIL,4",
        "PM25-FIL,3",
        "PM-CON,1",
        "lead,0.25",
        "HCl,1",
    ]
    ledger.import_file(
        csv_file("source,pollutant,tons", *(f"KILN NUMBER ONE,{row}" for row in rows)), site=site, year=2025
    )
    inventory = ledger.inventory(site, 2025)
    shares = {"S1": 75, "S2": 25}
    paths = [types.Path(source_id="KILN NUMBER ONE", point_id=point, flow_pct=share) for point, share in shares.items()]
    inventory.write([*(types.Point(point_id=point) for point in shares), *paths])
    with pytest.raises(InvalidInputError) as failure:
        inventory.export("tceq")
    assert {"TX_MISSING_FIELDS", "TX_CONTACT", "TX_BAD_LABEL"} <= set(codes(failure.value.findings, "error"))
    file = inventory.export("tceq", force=True)
    assert set(actions(file).values()) == {"A"}
    by_code = {"50001": 8, "52420": 2, "75001": 0.5, "10000": 6.75, "14310": 0.25, "20000": 5, "39999": 4, "70200": 1}
    written = {(line[2][10:12], line[2][20:]): float(line[4]) for line in lines(file) if line[3] == "ANNUAL"}
    assert written == {(p, code): value * share / 100 for p, share in shares.items() for code, value in by_code.items()}
    latest = next(inventory.history())
    assert latest.operation == "force export tceq"
    assert "TX_BAD_LABEL" in latest.reason
    assert ledger.original(latest.change_id, latest.originals[0].sha256).data == file.data
    ledger.import_file(file, site=site, year=2026)
    assert tons(ledger.inventory(site, 2026)) == pytest.approx(tons(inventory))


def test_species_draw_on_the_total_at_their_sources_other_points(local):
    def itemised(benzene):
        amounts = [("S1", "VOC", 1), ("S2", "VOC", 5), ("S1", "BENZENE", benzene)]
        emissions = (types.Emission(source_id="T1", point_id=p, pollutant_id=k, reported_tons=t) for p, k, t in amounts)
        return local.unstored(emissions).itemise()

    assert [row.tons for row in itemised(3).emissions] == [0, 3, 3]
    assert codes(itemised(7).findings, "error") == ["TX_SPECIES_ABOVE_TOTAL"]


def test_a_species_figures_leave_the_unclassified_rows_alone(local):
    given = {
        "20000": {"reported_tons": 5, "ozone_lb_per_day": 30},
        "14310": {"reported_tons": 2},
        "24310": {"reported_tons": 1, "event_tons": 0.5},
        "75001": {"reported_tons": 3, "event_tons": 4, "ozone_lb_per_day": 16},
    }
    emissions = (types.Emission(source_id="T1", point_id="S1", pollutant_id=f"TCEQ:{k}", **v) for k, v in given.items())
    rows = local.unstored(emissions).itemise().emissions
    assert {row.code: (row.tons, row.ozone_lb_per_day, row.event_tons) for row in rows} == {
        "20000": (5, 30, None),
        "14310": (2, None, None),
        "24310": (1, None, 0.5),
        "75001": (3, 16, 4),
    }


def test_figures_left_from_the_download_are_not_sent_quietly(local, site, downloaded):
    (carried,) = (f for f in downloaded.export("tceq").findings if f.code == "CARRIED_OVER")
    assert carried.repeat_count == 13  # ten annual figures, a daily rate, an event and a material
    downloaded.jobs.confirm(all=True)
    (same,) = (f for f in downloaded.export("tceq").findings if f.code == "SAME_AS_DOWNLOAD")
    assert "download: 12," in same.message
    year = csv_file("source,point,scc,pollutant,tons,method", "B1,S1,10200602,NOx,21,cems")
    local.import_file(year, site=site, year=2025, add_as_new=True)
    with pytest.raises(InvalidInputError) as failure:
        downloaded.export("tceq")
    assert codes(failure.value.findings, "error") == ["TX_COUNTED_TWICE"]
    local.import_file(year, site=site, year=2025, mode="replace")
    file = downloaded.export("tceq")
    assert annual(file) == {("B1", "S1", "70400"): 21}
    assert "SAME_AS_DOWNLOAD" not in codes(file.findings)


@pytest.mark.parametrize(
    ("record", "code"),
    [
        (types.Contact(contact_id="2", role="EMISSINV"), "TX_CONTACT"),
        (types.Contact(contact_id="EMISSINV", phone="409-555"), "TX_BAD_CODE"),
        (types.Contact(contact_id="EMISSINV", title="Boss"), "TX_BAD_CODE"),
        (types.Contact(contact_id="EMISSINV", last_name="x" * 36), "TX_TOO_LONG"),
        (types.Source(source_id="MIXER 2", agency_id="B1"), "TX_BAD_LABEL"),
        (types.Emission(pollutant_id="SO2", reported_tons=1), "TX_NO_PLACE"),
        (types.Emission(source_id="B1", point_id="S1", pollutant_id="NMOC", reported_tons=1), "TX_NO_CODE"),
        (types.Emission(source_id="B1", point_id="S1", pollutant_id="PM10", reported_tons=2), "PM_ORDER_SITE"),
    ],
)
def test_errors_stop_an_export(downloaded, record, code):
    downloaded.write([record], mode="merge")
    with pytest.raises(InvalidInputError) as failure:
        downloaded.export("tceq")
    assert code in codes(failure.value.findings, "error")


def test_pm10_needs_total_particulate_and_orphans_are_errors(local, site, extract):
    kept = (line for line in extract.splitlines() if "10000|" not in line and "|EPN|S2|" not in line)
    local.import_file(text_file("\n".join(kept)), site=site, year=2025)
    assert {"TX_PM_BALANCE", "ORPHAN"} <= set(codes(local.inventory(site, 2025).check("TX").findings, "error"))


def test_a_users_layout_replaces_the_built_in_one(tmp_path, extract):
    with airledger.local(tmp_path) as ledger:
        layout = ledger.template("tceq-layout").data.decode()
        for old, new, words in (
            ('"scc"', '"sic"', "no field 'sic'"),
            ("[codes]", "[codes", "line"),
            ("= 8", "= []", "width"),
        ):
            with pytest.raises(InvalidInputError, match=words):
                ledger.import_file(text_file(layout.replace(old, new), "layout.toml"))
        layout = layout.replace('"SCC CODE"', '"SCC"').replace('"crud", "table"', '"table", "crud"')
        ledger.import_file(text_file(layout, "layout.toml"))
        swapped = "\n".join("|".join((table, crud, *rest)) for crud, table, *rest in lines(extract))
        ledger.import_file(text_file(swapped.replace("SCC CODE", "SCC")), year=2026)
        inventory = ledger.inventory("ZZ0001A", 2026)
        assert inventory.sources.get("B1").scc == "10200602"
        assert b"FIN|N|B1|SCC|10200602|" in inventory.export("tceq").data
        assert inventory.export("tceq-layout").data.decode() == layout


words = st.text(st.characters(categories=("L", "N", "P", "S"), exclude_characters="|"), min_size=1, max_size=10)
texts = st.lists(words, max_size=3).map(" ".join)
amounts = st.floats(0, 1e9) | st.integers(0, 10**8).map(lambda n: n / 10**4)
percents = st.none() | st.floats(0, 100)
days = st.dates().filter(lambda day: day.year > 1900).map(str)
unknown = st.dictionaries(st.from_regex(r"tceq:X[A-Za-z #]{0,6}[A-Z]", fullmatch=True), texts, max_size=2)
CODES = (
    "10000",
    "20000",
    "39999",
    "14310",
    "24310",
    "24020",
    "29993",
    "50001",
    "52420",
    "59993",
    "70400",
    "75001",
    "90100",
)


@st.composite
def inventories(draw):
    """Records that use only what the file can hold."""

    def some(kind, /, **fields):
        return draw(
            st.builds(
                kind, attributes=unknown, **{k: v if hasattr(v, "map") else st.just(v) for k, v in fields.items()}
            )
        )

    labels = st.lists(words, min_size=1, max_size=2, unique=True)
    sources, points, device = draw(labels), draw(labels), draw(words)
    status = st.sampled_from([None, "active", "idle", "demolished", "never_built"])
    records = [some(types.Contact, contact_id="EMISSINV", role="EMISSINV", last_name=texts, comment=texts)]
    for source in sources:
        tank = st.fixed_dictionaries({"diameter_ft": amounts, "shell_color": st.sampled_from(["", "Light gray"])})
        records.append(
            some(types.Source, source_id=source, description=texts, status=status, status_date=days, tank=tank)
        )
    for point in points:
        kind = draw(st.sampled_from(["stack", "flare", "fugitive"]))
        place = {"longitude_deg": draw(st.floats(-107, -93))}
        records.append(
            some(types.Point, point_id=point, kind=kind, coordinates=place, **{kind: {"height_ft": draw(amounts)}})
        )
    path = {"source_id": sources[0], "point_id": points[0]}
    records += [types.Path(**path), types.PathDevice(**path, device_id=device)]
    records.append(some(types.ControlDevice, device_id=device, off_line_pct=percents, unit_count=st.integers(1, 99)))
    keys = st.tuples(*map(st.sampled_from, (sources, points, CODES)))
    for source, point, code in draw(st.lists(keys, max_size=6, unique=True)):
        extras = dict.fromkeys(("ozone_lb_per_day", "event_tons", "smss_tons"), st.none() | amounts)
        key = {"source_id": source, "point_id": point, "pollutant_id": f"TCEQ:{code}"}
        records.append(some(types.Emission, **key, reported_tons=amounts, method="cems", comment=texts, **extras))
    activity = {"source_id": sources[0], "activity_id": draw(words)}
    material = activity | {"material_id": draw(words), "start_date": draw(days)}
    hour = path | {"contaminant_code": "70400", "date": days, "hour": "01"}
    return [
        *records,
        some(types.Activity, **activity, start_date=days),
        some(types.Material, **material, quantity=st.none() | amounts, unit=texts),
        some(types.MaterialFactor, **material, pollutant_class=words, quantity=amounts, numerator_unit=texts),
        some(types.SpecialEmission, **hour, quantity=amounts, unit=texts),
        types.AgencyRecord(
            table_name="OTHER", record_id=device, business_key=device, attributes={"tceq:A": draw(texts)}
        ),
    ]


@settings(max_examples=20, phases=[Phase.generate])  # shrinking through a ledger takes minutes
@given(inventories())
def test_export_then_import_keeps_all_that_the_file_can_hold(local, records):
    site = next(SITES)
    sent = local.inventory(site, 2025)
    sent.write(records)
    local.import_file(sent.export("tceq", force=True), site=site, year=2025, kind="submittal")

    def held(inventory):
        passed_over = ("inventories", "sites", "filings", "paths", "seals")
        stored = inventory.read().to_dict()
        for emission in stored["emissions"]:
            del emission["create_time"]
        return {key: value for key, value in stored.items() if key not in passed_over}

    assert held(local.inventory(site, 2025, "submittal")) == held(sent)


@pytest.mark.parametrize(("process", "count"), [("1", 0), ("2", 1)])
def test_sizes_of_different_processes_are_not_merged_quietly(local, process, count):
    lead = types.Emission(source_id="B", process_id="1", point_id="S", pollutant_id="PB", reported_tons=2)
    found = local.unstored([lead, lead.replace(process_id=process, size="pm10", reported_tons=1)]).itemise().findings
    assert codes(found).count("TX_SIZES_MERGED") == count
