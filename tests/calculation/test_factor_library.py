"""The factor library: searching, citing, checking, and EPA's tables."""

import csv

import pytest

import airledger
from airledger import types
from airledger.errors import InvalidInputError, NotFoundError
from airledger_calculation.equations import formula
from airledger_calculation.factors import built_in
from airledger_core import pollutants, units
from support.helpers import codes, csv_file, tons

WEBFIRE = (
    "FACTORID,SCC,POLLUTANT,FACTOR,UNIT,MEASURE,MATERIAL,FORMULA,CONTROL_1,QUALITY,REVOKED,CONDITION",
    "1,10300217,Sulfur oxides (SOx),FORMULA,Lb,Tons,Coal,3.96E+01*CS*(MR)^-1.9,UNCONTROLLED,E,,1.5<MR<7",
    "2,10300217,Carbon monoxide,18,Lb,Tons,Coal,FACTOR,UNCONTROLLED,U,9/1/1998,",
    '3,10200401,"PM10, filterable",FORMULA,Lb,1000 Gallons,Residual Oil,7.17*A,UNCONTROLLED,D,,',
    '4,10500113,"PM10, filterable",FORMULA,Lb,1000 Gallons,Waste Oil,57*FA,UNCONTROLLED,D,,',
    '5,30502011,"PM10, filterable",FORMULA,Lb,Tons,Stone,0.5*s,UNCONTROLLED,D,,',
    "6,10300217,Nitrogen oxides,See NOTES,Lb,Tons,Coal,,SNCR,D,,",
    "7,10200603,Sulfur oxides (SOx),0.6,Lb,Million Standard Cubic Feet,Gas,9.5E2 * (% Sulfur Content),,D,,",
)


def plant(ledger, site, scc, throughput, unit, **fuel):
    inventory = ledger.inventory(site, 2025)
    activity = {"throughput": throughput, "throughput_unit": unit, **fuel}
    inventory.write(
        [types.Source(source_id="B"), types.Process(source_id="B", process_id="P", scc=scc, activity=activity)]
    )
    return inventory


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    with airledger.local(tmp_path_factory.mktemp("factors")) as ledger:
        assert codes(ledger.import_file(csv_file(*WEBFIRE)).findings) == ["FACTOR_UNUSABLE", "FACTOR_AND_FORMULA"]
        yield ledger


@pytest.fixture(scope="module")
def real(tmp_path_factory, shared_data):
    names = (
        "webfire_factors_caers2021",
        "webfire_references_caers2021",
        "webfire_native_sox_2022",
        "scc_epa_download_2017",
    )
    with airledger.local(tmp_path_factory.mktemp("real")) as ledger:
        ledger.import_file(*(shared_data / f"reference/{name}.csv" for name in names))
        yield ledger


def test_search_by_scc_pollutant_and_words(ledger):
    def values(*words, **query):
        return [match.factor.value for match in ledger.search_factors(*words, built_in_only=True, **query)]

    assert values(scc="1-02-006-01", pollutant="Nitrogen oxides") == [280, 190, 140, 100]
    assert values("RICH engine", pollutant="50-00-0") == [0.0205]
    assert values(scc="202002", pollutant="CH4") == [0.0086, 1.45, 1.25, 0.23]
    cut = ledger.search_factors(scc="10200601", pollutant="NOX", limit=1, built_in_only=True)
    assert (len(cut.matches), cut.match_count, codes(cut.findings)) == (1, 4, ["MORE_FACTORS"])
    assert "unconfirmed" in cut.matches[0].cautions[0].message


def test_built_in_values_are_in_epas_table(shared_data):
    with (shared_data / "reference/webfire_factors_caers2021.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))

    def identity(scc, pollutant, value, text, unit):
        top, bottom = units.parse_ratio(unit)
        number = formula.parse(text).evaluate(dict.fromkeys(formula.parse(text).variables, 2)) if text else value
        return scc, pollutant, f"{float(number):.6g}", top.scale / bottom.scale

    wanted = {scc for factor in built_in.factors().values() for scc in factor.sccs}
    published = {
        identity(
            row["scc_code"],
            pollutants.standard().find(f"EPA:{row['pollutant_code']}").pollutant.pollutant_id,
            row["emission_factor"],
            row["emission_factor_formula"],
            f"{row['numerator_uom_code']}/{row['denominator_uom_code']}",
        )
        for row in rows
        if row["scc_code"] in wanted
    }
    absent = {
        f.factor_id: f
        for f in built_in.factors().values()
        for scc in set(f.sccs) - {"10200603", "10200604"}  # EPA lists only some factors for these
        if identity(scc, f.pollutant_id, f.value, f.formula, f.unit) not in published
    }
    doubted = {key for key, f in built_in.factors().items() if not f.unconfirmed.startswith("The table number")}
    assert (len(absent), absent.keys() - doubted) == (13, set())


def test_epas_files_load_and_every_formula_evaluates(real):
    audit = real.audit_factors()
    assert (audit.factor_count - len(built_in.factors()), audit.unusable_count) == (17_050 + 343, 0)
    assert real.search_sccs("10200602").stored_count == 12_977
    native = real.search_factors("webfire-", include_revoked=True, limit=1000).matches
    assert sum(bool(match.factor.revoked_date) for match in native) == 91
    assert real.search_factors(factor_id="webfire-7901").matches[0].variables == ["CS", "MR"]
    ammonia = {m.factor.value: m.factor for m in real.search_factors("anthracite", scc="10100101", pollutant="ammonia")}
    assert set(ammonia) == {0.565, 0.63, 0.31}
    assert ammonia[0.565].citation.startswith("Development and Selection of Ammonia")
    flare = {m.factor.value: codes(m.cautions) for m in real.search_factors("caers", scc="30190099")}
    assert "FACTOR_DOUBTFUL" in flare[137] and "FACTOR_DOUBTFUL" in flare[0.57]


def test_each_native_formula_agrees_with_python(real, shared_data):
    with (shared_data / "reference/webfire_native_sox_2022.csv").open(encoding="utf-8-sig") as file:
        rows = {f"webfire-{row['FACTORID']}": row for row in csv.DictReader(file) if row["FORMULA"] != "FACTOR"}
    loaded = {m.factor.factor_id: m.factor for m in real.search_factors("webfire-", include_revoked=True, limit=1000)}
    line = {"throughput": 2000, "throughput_unit": "ton", "factor_unit": "lb/ton", "sulfur_pct": 2}
    lines = [line | {"factor": loaded[key].formula, "variables": {"MR": 3, "FC": 5}} for key in rows]
    texts = [row["FORMULA"].replace("^", "**").replace("% Sulfur Content", "FS") for row in rows.values()]
    expected = [eval(text, {}, {"CS": 2, "FS": 2, "MR": 3, "FC": 5}) for text in texts]
    assert len(rows) == 231 and [r.tons for r in real.estimate_lines(lines).results] == pytest.approx(expected)


def test_each_caers_formula_agrees_with_python(local, shared_data):
    with (shared_data / "reference/webfire_factors_caers2021.csv").open(encoding="utf-8-sig") as file:
        texts = sorted({row["emission_factor_formula"] for row in csv.DictReader(file)} - {""})
    values = {"SU": 2, "A": 8, "SG": 3, "CaSu": 2.5, "CL": 0.1, "YI": 4, "TI": 3, "SPK": 1, "TS": 0.5}
    line = {"throughput": 2000, "throughput_unit": "ton", "factor_unit": "lb/ton", "variables": values}
    assert len(texts) == 169
    results = local.estimate_lines(line | {"factor": text} for text in texts).results
    expected = [eval(text.replace("^", "**"), {}, values) for text in texts]
    assert [result.tons for result in results] == pytest.approx(expected)


def test_unknown_and_retired_sccs(real, site):
    for year, scc, found in (
        (2025, "30790023", ["SCC_RETIRED"]),
        (2005, "30790023", []),
        (2024, "99999998", ["SCC_UNKNOWN"]),
    ):
        inventory = real.inventory(site, year)
        inventory.write([types.Source(source_id="B", scc=scc)])
        assert [code for code in codes(inventory.check().findings) if code.startswith("SCC_")] == found
    assert "SCC_RETIRED" in codes(real.search_factors(scc="3-07-900-23").findings)
    assert "SCC_UNKNOWN" not in codes(real.unstored(inventory.read()).check().findings)


def test_several_fits_are_listed_and_one_is_cited(local, site):
    inventory = plant(local, site, "10200602", 100, "MMscf")
    with pytest.raises(InvalidInputError) as refusal:
        inventory.cite_factor("B", "NOx")
    assert (refusal.value.reason, len(refusal.value.findings)) == ("SEVERAL_FACTORS", 3)
    assert inventory.cite_factor("B", "CO", dry_run=True).emission.tons == pytest.approx(4.2)
    assert tons(inventory) == {}
    cited = inventory.cite_factor("B", factor_id="ap42-1.4-small-low-nox-nox")
    assert tons(inventory) == {"NOX": pytest.approx(2.5)}
    assert "table 1.4-1" in cited.emission.trace.steps[1].note and "unconfirmed" in cited.emission.trace.steps[1].note
    with pytest.raises(NotFoundError):
        inventory.cite_factor("B", "ammonia")
    with pytest.raises(InvalidInputError, match="3 factors fit"):  # a cogeneration boiler need not be tangential
        plant(local, site + "2", "10200604", 100, "MMscf").cite_factor("B", "CO")


def test_an_emission_keeps_the_value_that_it_cited(empty_ledger, site):
    empty_ledger.import_file(
        csv_file("factor_id,pollutant,factor,unit,scc,description", "t/1,NOx,40,lb/MMscf,1-02-006-03,50% load")
    )
    assert [m.factor.factor_id for m in empty_ledger.search_factors("50% LOAD", scc="10200603")] == ["t/1"]
    inventory = plant(empty_ledger, site, "10200602", 100, "MMscf")
    assert codes(inventory.cite_factor("B", "NOx", "t/1").findings, "warning") == ["FACTOR_DOES_NOT_FIT"]
    library = empty_ledger.collection(types.LibraryFactor)
    library.update("t/1", value=80)
    assert tons(inventory) == {"NOX": 2} and "FACTOR_DIFFERS" in codes(inventory.check().findings)
    library.delete("t/1")
    assert tons(inventory) == {"NOX": 2} and "FACTOR_NOT_IN_LIBRARY" in codes(inventory.check().findings)


def test_a_table_of_own_factors_with_decimal_commas(loaded, site):
    rows = (
        "factor_id;pollutant;factor;unit",
        "a1;SO2;39,5*S;lb/ton",
        "a2;CO;0,5;lb/ton",
        "ap42-1.4-small-co;CO;1;lb/ton",
    )
    loaded.import_file(csv_file(*rows))
    inventory = plant(loaded, site, "10100202", 2000, "ton", sulfur_pct=2)
    assert inventory.cite_factor("B", factor_id="a1").emission.tons == 79
    assert inventory.cite_factor("B", factor_id="a2").emission.tons == 0.5
    own, shadowed = loaded.search_factors(factor_id="ap42-1.4-small-co")
    assert (codes(own.cautions, "error"), codes(shadowed.cautions, "error")) == ([], ["FACTOR_UNUSABLE"])
    loaded.collection(types.LibraryFactor).delete("ap42-1.4-small-co")


def test_revoked_unrated_and_out_of_range(loaded, site):
    inventory = plant(loaded, site, "10300217", 1000, "ton", sulfur_pct=2)
    assert codes(loaded.search_factors(scc="10300217", pollutant="CO").findings) == ["REVOKED_LEFT_OUT"]
    with pytest.raises(NotFoundError):
        inventory.cite_factor("B", "CO")
    assert inventory.cite_factor("B", "CO", "webfire-2").factor.revoked_date == "1998-09-01"
    assert inventory.cite_factor("B", "SO2", variables={"MR": 2}).emission.tons == pytest.approx(39.6 * 2 * 2**-1.9 / 2)
    assert [c for c in codes(inventory.check().findings) if c.startswith("FACTOR_")] == [
        "FACTOR_REVOKED",
        "FACTOR_UNRATED",
    ]
    inventory.cite_factor("B", "SO2", variables={"MR": 7})
    assert "FACTOR_CONDITION_NOT_MET" in codes(inventory.check().findings, "error")
    with pytest.raises(InvalidInputError, match="no value"):
        inventory.cite_factor("B", "NOx")
    assert loaded.audit_factors().unusable_count == 1


def test_residual_oil_never_takes_ash(loaded, site):
    inventory = plant(loaded, site, "10200401", 2000, "Mgal", sulfur_pct=1.5, ash_pct=0.1)
    with pytest.raises(InvalidInputError, match="not ash"):
        inventory.cite_factor("B", factor_id="webfire-3")
    cited = inventory.cite_factor("B", factor_id="webfire-3", oil_grade=6)
    assert (cited.emission.tons, codes(cited.findings, "warning")) == (pytest.approx(7.17 * 2.05), [])
    inventory.emissions.update(("B", "P", "", "PM10-FIL"), factor={"formula": "7.17*A"})
    assert "OIL_VARIABLE_NOT_ASH" in codes(inventory.check().findings, "error")


def test_waste_oil_takes_ash_and_silt_is_not_sulfur(loaded, site):
    oil = plant(loaded, site, "10500113", 2000, "Mgal", ash_pct=0.5)
    assert oil.cite_factor("B", "PM10-FIL").emission.tons == pytest.approx(28.5)
    stone = plant(loaded, site + "2", "30502011", 2000, "ton", sulfur_pct=2)
    assert stone.cite_factor("B", "PM10-FIL").emission.tons is None
    assert stone.cite_factor("B", "PM10-FIL", variables={"silt": 6}).emission.tons == 3


def test_bad_tables_are_refused_whole(loaded):
    rows = (
        "factor_id,pollutant,factor,unit",
        "a,CO,1,lb/ton",
        "a,CO,2,lb/ton",
        "b,CO,,lb/ton",
        "c,CO,1,lb",
    )
    with pytest.raises(InvalidInputError) as refusal:
        loaded.import_file(csv_file(*rows))
    assert [(f.location.row, f.code) for f in refusal.value.findings] == [
        (3, "DUPLICATE_ROW"),
        (4, "MISSING_INPUT"),
        (5, "BAD_UNITS"),
    ]
    assert not loaded.search_factors(factor_id="a").matches
    with pytest.raises(InvalidInputError) as refusal:
        loaded.import_file(csv_file(WEBFIRE[0], WEBFIRE[2].replace("2,10300217", "2,1.03E+07")))
    assert codes(refusal.value.findings) == ["BAD_SCC"]
    assert not loaded.import_file(
        csv_file(WEBFIRE[0], WEBFIRE[2].replace("2,10300217", "2.0,10300217.0"))
    ).change.counts
    with pytest.raises(InvalidInputError, match="together"):
        loaded.import_file(csv_file("reference_id,citation", "1,A book"))


def test_command_line(cli):
    cli("factors", "add", "mine", "SO2", "39*S", "lb/ton", "--citation", "Invented", "--scc", "10100202")
    (match,) = cli("factors", "search", "--scc", "10100202", "--json").json["matches"]
    assert (match["factor"]["formula"], match["variables"]) == ("39*S", ["S"])
