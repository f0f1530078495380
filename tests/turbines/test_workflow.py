"""Reports, saved analyses, posting, and the commands."""

import csv
import io
import json
import os
import re
import subprocess
from contextlib import suppress

import numpy as np
import pytest

from airledger import types
from airledger.errors import AlreadyExistsError, InvalidInputError, NotFoundError, RefusedError
from airledger_api.gateway.v1 import hourly_service_pb2 as api
from airledger_core.rpc import chunks
from support import servers
from support.helpers import codes, pdf_pages, tons
from support.turbines import row, table

HOURS = table(
    row(n, ppm, rate=0.1, heat=500, modc=6 if n == 7 else 1) for n, ppm in enumerate([5, 5, 5, 5, 50, 50, 5, 5])
)
LIMITS = {"nsps_limit": 20, "permit_limit": 9}


def test_the_reports_show_the_results(ledger):
    run = ledger.analyze_turbines(HOURS, limits=LIMITS)
    text = " ".join(" ".join(pdf_pages(run.render("pdf")[0].data)).split())
    assert "2025-01-01 5 1.00 NP Valid 50.0 15.0 50.0 27.5 20.0 50.0 50.0 9.0" in text
    text = " ".join(" ".join(pdf_pages(run.render("pdf", "excess", company="A & <B>")[0].data)).split())
    assert all(part in text for part in ("A & <B>", "37.50%", "12.50%", "must go with this summary"))
    hours, summary = (
        list(csv.DictReader(io.StringIO(f.data.decode("utf-8-sig")))) for f in run.render("csv", excess="nsps")
    )
    assert [(line["hour"], line["excess"], line["status"]) for line in hours] == [
        ("5", "NP", "Valid"),
        ("6", "N", "Valid"),
        ("7", "N", "Downtime"),
    ]
    assert (summary[0]["nsps_excess_hours"], summary[0]["permit_limit"]) == ("3", "9 ppm at 15% O2")


@pytest.mark.parametrize("format", ["pdf", "html", "xlsx", "csv"])
@pytest.mark.parametrize("kind", ["full", "summary", "excess"])
def test_idle_and_invalid_units_with_hostile_names_render(local, format, kind):
    file = table([row(0, time=0, unit="=<script>"), row(0, "", unit="B")])
    data = b"".join(file.data for file in local.analyze_turbines(file, limits=LIMITS).render(format, kind))
    assert len(data) > 300
    assert b"<script>" not in data if format == "html" else b",=<script>" not in data


def test_one_call_gives_a_report(local):
    request = api.AnalyzeHourlyFilesRequest(
        options={"settings": {"limits": LIMITS}}, report={"format": 2}, parts=chunks.File("h.csv", HOURS.data).parts()
    )
    response = local._session.call(request, api.AnalyzeHourlyFilesResponse)
    assert b"<svg" in chunks.files_from(response.parts)[0].data


def test_save_load_revise_and_delete(ledger, site):
    saving = {"site": site}
    run = ledger.analyze_turbines(HOURS, limits=LIMITS, save_as='H1 "a"/b', saving=saving)
    (listed,) = ledger.turbine_analyses(site)
    assert (listed.name, listed.nsps_excess_hours, listed.units) == (run.names[0], 3, ["GT1"])
    assert ledger.load_turbine_analysis(site, listed.analysis_id).units == run.units
    looser = {"limits": {"permit_limit": 60}, "save_as": listed.analysis_id}
    with pytest.raises(AlreadyExistsError):
        ledger.load_turbine_analysis(site, listed.analysis_id, **looser)
    ledger.load_turbine_analysis(site, listed.analysis_id, **looser, saving={"replace": True})
    (unit,) = ledger.load_turbine_analysis(site, listed.analysis_id)
    assert (unit.nsps_excess_hours, unit.permit_excess_hours) == (3, 0)
    ledger.turbine_analyses(site).delete(listed.analysis_id, cascade=True)
    assert not list(ledger.collection(types.TurbineDataPiece, site))
    with pytest.raises(NotFoundError):
        ledger.load_turbine_analysis(site, listed.analysis_id)


def test_a_large_analysis_is_kept_in_pieces_under_each_plant(local, site):
    hour = np.arange(200_000)
    columns = {"oris": np.where(hour % 2, site, site + "B"), "unit": "1", "operating_time": 1, "o2_pct": 15}
    columns |= {
        "time": np.datetime64("2010-01-01T00") + hour // 2,
        "nox_ppm": np.random.default_rng(1).random(200_000) * 12,
    }
    run = local.analyze_turbine_hours(columns, limits=LIMITS, save_as="all")
    assert local.load_turbine_analysis(site, "all").units == run.units[:1]
    pieces = local.collection(types.TurbineDataPiece, site)
    assert len(list(pieces)) > 1
    pieces.delete(("all", "000001"))
    with pytest.raises(RefusedError, match="not as they were saved"):
        local.load_turbine_analysis(site, "all")


def test_saving_needs_a_site(local):
    with pytest.raises(InvalidInputError, match="Give a site"):
        local.analyze_turbines(HOURS, save_as="H1")


def test_posting_replaces_the_sources_nox(ledger, site):
    inventory = ledger.inventory(site, 2025)
    inventory.write([types.Source(source_id="T1"), types.Emission(source_id="T1", pollutant_id="NOX", reported_tons=7)])
    ledger.analyze_turbines(HOURS, save_as="2025", saving={"site": site})
    with pytest.raises(RefusedError, match="no row for 8,752 hours"):
        inventory.post_turbine_nox("2025", source="T1")
    posted = inventory.post_turbine_nox("2025", source="T1", allow_missing_hours=True)
    assert (tons(inventory)["NOX"], codes(posted.findings)) == (pytest.approx(0.2), ["REPORTED_REPLACED"])
    assert [emission.method for emission in inventory.emissions] == ["cems"]
    ledger.analyze_turbines(table([row(0)]), save_as="no heat", saving={"site": site})
    with pytest.raises(RefusedError, match="heat input"):
        inventory.post_turbine_nox("no heat", source="T1", allow_missing_hours=True)


def test_the_commands(cli, tmp_path):
    HOURS.save(tmp_path / "hours.csv")
    limits = "--nsps-limit 20 --iso-factor 1.1 --iso-applies both --permit-limit 9 --permit-units ppm --permit-o2 15"
    result = cli("turbine", "hours.csv", *limits.split(), "--period", 2, "--method", "block", "-o", "out.csv", "--json")
    keys = "oris unit operating_hours operating_time downtime_hours invalid_hours nsps_excess_hours permit_excess_hours"
    assert [result.json["units"][0][key] for key in keys.split()] == ["", "GT1", 8, 8, 1, 0, 3, 2]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["hours.csv", "out-summary.csv", "out.csv"]
    options = ["--nsps-digits", 2, "--whole-hours", "--same-unit", "GT1=T1", "--save", "H1", "--site", "S"]
    assert re.search(r" T1 .* 3 \(3 untested\)", cli("turbine", "hours.csv", "--nsps-limit", 20, *options).stdout)
    assert cli("analyses", "list", "--json").json["analyses"][0]["nsps_excess_hours"] == 3
    assert (
        "2025-01-01 04:00"
        in cli(
            "analyses", "rerun", "S", "H1", "--permit-fuel-limit", "DSL=42", "--permit-limit", 9, "--episodes"
        ).stdout
    )


def test_a_terminal_shows_progress(tmp_path):
    pty = pytest.importorskip("pty")
    screen, terminal = pty.openpty()
    command = [*servers.COMMAND, "turbine", HOURS.save(tmp_path / "hours.csv"), "--nsps-limit", "20", "--json"]
    environment, shown = servers.clean_environment(TERM="xterm"), b""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        os.close(terminal)
        with suppress(OSError), os.fdopen(screen, "rb", 0) as reader:  # Linux ends a terminal with an error
            while chunk := reader.read(4096):
                shown += chunk
        assert json.load(process.stdout)["units"][0]["nsps_excess_hours"] == 3
    assert re.search(rb"Reading.*0%.*Analysing", shown, re.DOTALL)
