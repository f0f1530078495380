"""Agency copies, drafts, and strict reports and exports."""

import html
import io
import re
import shlex

import openpyxl
import pytest

import airledger
from airledger import types as t
from airledger.errors import InvalidInputError, RefusedError
from airledger_cli.examples import elevator, station
from support.helpers import codes, csv_file, pdf_pages

MARK = "DRAFT: made despite errors"
INTERNAL = re.compile(
    r"\[[A-Z_]{5,}\]|[Uu]nconfirmed|[Rr]ecalled|not been checked|Findings|findings|problem-records|-O "
)
FORMS = ["summary", "mo-eiq", "tx-account", "tx-emissions", "pa-calculations", "ny-statement", "sara-summary"]
FORMS += ["fee-summary", "fee-backup", "permit-compliance", "calculation-backup", "greenhouse-gases"]


def words(report):
    """Returns the text of the HTML, without its styles."""
    return html.unescape(report.render("html").data.decode().partition("<body>")[2])


def options_for(name):
    return {"state": "MO", "rate": 50} if name.startswith("fee-") else {}


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    with airledger.local(folder / "ledger") as ledger:
        elevator.run(ledger, folder)
        station.run(ledger, folder)
        yield {example: ledger.inventory(example.SITE, example.YEAR) for example in (elevator, station)}


@pytest.fixture(scope="module")
def faulty(local, build_plant):
    """One emission has neither tons nor a factor."""
    inventory = build_plant(local)
    inventory.write([t.Emission(source_id="B1", point_id="S1", pollutant_id="NH3")])
    return inventory


@pytest.mark.parametrize("name", FORMS)
def test_an_agency_copy_holds_no_findings(examples, name):
    report = examples[station].report(name, agency_copy=True, **options_for(name))
    assert INTERNAL.findall(words(report)) == []


def test_a_models_unconfirmed_figures_go_to_the_user(examples):
    file = examples[station].report("calculation-backup", agency_copy=True).render("html")
    assert any("source model" in finding.message and "301" in finding.message for finding in file.findings)


def test_what_is_left_out_goes_to_the_user(examples):
    own = examples[elevator].report("mo-eiq")
    assert "Unconfirmed: Each pollutant is capped" in words(own) and not own.findings
    for file_name in ("eiq.pdf", "eiq.xlsx"):
        file = examples[elevator].export("mo-eiq", file_name, agency_copy=True, strict=True)
        assert {"UNCONFIRMED", "MO_CATEGORY_LIST"} <= set(codes(file.findings))
        assert len({(f.code, f.message, f.resource) for f in file.findings}) == len(file.findings)
    text = " ".join(pdf_pages(examples[elevator].export("mo-eiq", "eiq.pdf", agency_copy=True).data))
    assert "Total fee 205.23" in text and not INTERNAL.search(text) and "DRAFT" not in text


def test_pennsylvanias_remark_on_citations_is_said_once(examples):
    remark = "The table number and the control label are unconfirmed"
    text = words(examples[station].report("pa-calculations"))
    assert (text.count(remark), text.count("own factor is not published")) == (1, 1)
    assert text.index("Totals by source") < text.index(remark) < text.index("Chamber volume")
    copy = examples[station].report("pa-calculations", agency_copy=True)
    assert "AP-42 section 3.2" in words(copy)
    assert sum(remark in finding.message for finding in copy.findings) == 1


def test_a_citation_stored_by_an_earlier_release_says_unconfirmed(local):
    factor = {"value": 1, "unit": "lb/ton", "citation": "AP-42, library factor x. The edition is recalled."}
    activity = {"throughput": 1, "throughput_unit": "ton"}
    inventory = local.unstored([t.Emission(pollutant_id="CO", factor=factor, activity=activity)])
    for name in ("calculation-backup", "pa-calculations"):
        assert "The edition is unconfirmed." in words(inventory.report(name))


def test_caveats_stay_in_an_agency_copy(faulty):
    for name in ("summary", "mo-eiq", "tx-emissions", "pa-calculations", "ny-statement", "calculation-backup"):
        text = words(faulty.report(name, agency_copy=True))
        assert "cannot be calculated" in text and MARK in text and not INTERNAL.search(text), name
    fee = words(faulty.report("fee-summary", agency_copy=True, state="MO", rate=50))
    assert "adds a base fee, which this total leaves out" in fee and "--base-fee" not in fee


def test_a_report_of_findings_has_no_agency_copy(plant):
    with pytest.raises(InvalidInputError, match="no agency copy"):
        plant.report("qa", agency_copy=True).render()


def test_a_draft_is_marked_everywhere(faulty):
    report = faulty.report("mo-eiq")
    pages = pdf_pages(report.render("pdf").data)
    assert len(pages) > 3 and all(MARK in page for page in pages)
    assert codes(report.findings)[0] == "DRAFT"
    assert "DRAFT" in report.render("csv").data.decode().splitlines()[2]
    for file in (report.render("xlsx"), faulty.export("mo-eiq", "eiq.xlsx", force=True)):
        book = openpyxl.load_workbook(io.BytesIO(file.data))
        assert all(sheet.oddHeader.right.text == MARK for sheet in book)
        assert any("DRAFT" in str(cell) for row in book.active.values for cell in row)
        assert "DRAFT" in codes(file.findings)


def test_strict_refuses_errors_even_if_forced(faulty, plant):
    assert "DRAFT" not in words(plant.report("summary", strict=True))
    for name in ("summary", "detail"):
        with pytest.raises(RefusedError) as refusal:
            faulty.report(name, strict=True).render()
        assert {finding.severity for finding in refusal.value.findings} == {"error"}
    for file_format in ("lines", "mo-eiq", "tceq"):
        with pytest.raises(RefusedError, match="strict"):
            faulty.export(file_format, force=True, strict=True)
    with pytest.raises(RefusedError):  # only Missouri's own checks fail: no process has an SCC
        plant.export("mo-eiq", strict=True)


def test_the_commands(cli, tmp_path):
    with airledger.local(tmp_path / "cli-ledger") as ledger:
        ledger.inventory("A B", 2024).write([t.Emission(pollutant_id="xylenes", reported_tons=2)])
        ledger.inventory("BAD", 2024).write([t.Emission(pollutant_id="CO")])
    cli("report", "summary", "BAD", 2024, "--strict", "-o", "a.pdf", exit_code=1)
    cli("export", "BAD", 2024, "--strict", "-o", "a.csv", exit_code=1)
    assert not list(tmp_path.glob("a.*"))
    assert "[SITE_DETAILS]" in cli("report", "summary", "A B", 2024, "--agency-copy", "-o", "b.html").stderr
    assert "SITE_DETAILS" not in (tmp_path / "b.html").read_text(encoding="utf-8")


def test_an_empty_sara_report_gives_a_command_that_works(cli, tmp_path, printed):
    with airledger.local(tmp_path / "cli-ledger") as ledger:
        inventory = ledger.inventory("A B", 2024)
        inventory.write([t.Emission(pollutant_id="xylenes", reported_tons=2)])
        (page,) = pdf_pages(inventory.report("sara-summary").render().data)
        assert "airledger records" not in printed(inventory, "sara-summary", agency_copy=True)
    (command,) = re.findall(r"^airledger (records .*)$", page, re.MULTILINE)
    cli(*shlex.split(command))
    with airledger.local(tmp_path / "cli-ledger") as ledger:
        text = printed(ledger.inventory("A B", 2024), "sara-summary")
    assert "4,000.00" in text and "airledger records" not in text


def test_the_turbine_report_keeps_only_caveats(local):
    hours = ["T1,2025-01-01,0,1,20,15", "T1,2025-01-01,0,1,20,15", "T1,2025-01-01,5,1,20,15"]
    run = local.analyze_turbines(
        csv_file("unit,date,hour,operating_time,nox_ppm,o2_pct", *hours), limits={"nsps_limit": 25}
    )
    assert "DUPLICATE_HOURS" in run.render("html", "excess")[0].data.decode()
    (file,) = run.render("html", "excess", agency_copy=True, strict=True)
    text = file.data.decode()
    assert "more than once" not in text and "Clock hours with no row: 4" in text and "DATA_GAP" not in text
    assert "DUPLICATE_HOURS" in codes(file.findings)
