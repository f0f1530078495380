"""The package and the frozen submittal."""

import hashlib
import io
import json
import zipfile

import pyrage
import pytest

import airledger
from airledger import errors, files, types
from airledger_api.gateway.v1.package_service_pb2 import CreatePackageRequest
from support.helpers import codes, pdf_pages, tons


def unpacked(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_package_holds_the_delta_and_its_reports_and_freezes_what_was_sent(ledger, site, extract):
    ledger.import_file(airledger.File("extract.txt", extract.encode()), site=site, year=2025)
    inventory, submittal = ledger.inventory(site, 2025), ledger.inventory(site, 2025, "submittal")
    factor = {"factor": {"value": 10, "unit": "lb/ton"}, "activity": {"throughput": 600, "throughput_unit": "ton"}}
    inventory.write([types.Emission(source_id="B1", point_id="S1", pollutant_id="SO2", method="ap42", **factor)])
    inventory.sources.rename("B1", "BOILER-1")
    made = inventory.package(without_greenhouse_gases=True)
    contents = unpacked(made.file.data)
    manifest = json.loads(contents.pop("manifest.json"))
    assert {f["name"]: f["sha256"] for f in manifest["files"]} == {
        n: hashlib.sha256(d).hexdigest() for n, d in contents.items()
    }
    assert list(contents) == [f"{site}-2025-delta.txt", "qa.pdf", "tx-account.pdf", "tx-emissions.pdf"]
    assert contents[f"{site}-2025-delta.txt"] == submittal.export("tceq").data
    assert "BOILER-1" in pdf_pages(contents["tx-account.pdf"])[0]
    assert "70510" in " ".join(pdf_pages(contents["tx-emissions.pdf"]))
    assert tons(submittal) == {key: value for key, value in tons(inventory).items() if key != "CO2"}
    assert [e.calculated_tons for e in submittal.emissions if e.pollutant_id == "SO2"] == [3]
    with pytest.raises(errors.RefusedError):
        submittal.points.update("S1", description="x")
    with pytest.raises(errors.AlreadyExistsError, match="undo"):
        inventory.package()
    ledger.undo(made.change.change_id)
    assert inventory.package().submittal == submittal.name


def test_the_submittal_has_the_daily_rate_that_was_sent_not_an_older_one(local, site, downloaded):
    downloaded.ozone()
    downloaded.write(
        [types.Emission(source_id="B1", point_id="S1", pollutant_id="CO", reported_tons=36.5)], mode="merge"
    )
    sent = unpacked(downloaded.package().file.data)[f"{site}-2025-delta.txt"]
    assert b"90300|OZONE|200|" in sent
    assert local.inventory(site, 2025, "submittal").export("tceq").data == sent


def test_the_qa_report_compares_with_the_year_before_as_check_does(local, site, downloaded):
    local.inventory(site, 2024).write(
        [types.Source(source_id="B1"), types.Emission(source_id="B1", pollutant_id="NOX", reported_tons=2)]
    )
    expected = set(codes(downloaded.check("TX").findings, "warning"))
    assert expected > {"NOT_RECOMPUTED"}
    text = " ".join(pdf_pages(unpacked(downloaded.package().file.data)["qa.pdf"]))
    assert all(code in text for code in expected)


def test_errors_stop_a_package_and_forcing_is_recorded(local, site, downloaded):
    downloaded.points.update("S1", description=None)
    with pytest.raises(errors.InvalidInputError, match="description"):
        downloaded.package()
    assert len(list(local.inventories(site))) == 2
    made = downloaded.package(force=True, reason="Due today.")
    assert made.change.reason == "Due today. Forced past errors (1): TX_MISSING_FIELDS."
    assert json.loads(unpacked(made.file.data)["manifest.json"])["forced"]


def test_a_retry_gives_the_package_that_is_on_record(local, downloaded):
    def ask():
        fields = {"inventory": downloaded.name, "request_id": downloaded.name}
        return files.received(local._session.ask(CreatePackageRequest, types.CreatePackageResponse, **fields)).data

    assert ask() == ask()


def test_the_command_encrypts_and_keeps_the_passphrase_to_itself(cli, extract, tmp_path):
    (tmp_path / "extract.txt").write_text(extract)
    cli("import", "extract.txt", "--year", 2025)
    secret = "an invented phrase"
    settings = {"AIRLEDGER_PASSPHRASE": secret, "AIRLEDGER_LOG_LEVEL": "debug"}
    result = cli("package", "ZZ0001A", 2025, "-o", "sent.zip.age", "--encrypt", **settings)
    assert "manifest.json" in unpacked(pyrage.passphrase.decrypt((tmp_path / "sent.zip.age").read_bytes(), secret))
    assert secret not in result.stdout + result.stderr
    assert not any(secret.encode() in path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
