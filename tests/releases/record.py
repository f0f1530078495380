"""Records a release, for the tests beside this file. CONTRIBUTING.md says how to run it.

It must run under the release's own code. Everything that it stores is invented.
"""

import gzip
import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import airledger
from airledger import types
from releases import interface, stored
from support import postgres, servers
from support.helpers import csv_file

_HEADING = "site,year,source,point,pollutant,throughput,throughput_unit,factor,factor_unit"


def _fill(ledger, checkout):
    """Adds to the demo's sites a submittal, a saved analysis, settings, and an import that can be undone."""
    ledger.import_file(checkout / "examples/texas/extract.txt", year=2025)
    ledger.collection(types.Pollutant).create(pollutant_id="RESIN-X", display_name="Resin X", category="VOC")
    ledger.contaminants("ZZ0001A").create(pollutant_id="ACETONE", hap=False)
    ledger.collection(types.LibraryFactor).create(factor_id="OWN-1", pollutant_id="NOX", value=32, unit="lb/MMscf")
    ledger.inventory("ZZ0001A", 2025).package(reason="Sent")
    hours = [f"GT-1,2025-07-01,{hour},1,{20 if hour < 4 else 40},15,800" for hour in range(8)]
    file = csv_file("unit,date,hour,operating_time,nox_ppm,o2_pct,heat_input", *hours, name="hours.csv")
    ledger.analyze_turbines(file, limits={"nsps_limit": 25}, save_as="july", saving={"site": "DEMO-1"})
    ledger.import_file(csv_file(_HEADING, "MILL,2025,B1,S1,NOx,400,MMscf,100,lb/MMscf"), reason="First figures")
    corrected = ("MILL,2025,B1,S1,NOx,600,MMscf,100,lb/MMscf", "MILL,2025,B2,S2,CO,100,MMscf,84,lb/MMscf")
    ledger.import_file(csv_file(_HEADING, *corrected), reason="Corrected figures")


def _pack(folder, name, data):
    (folder / f"{name}.gz").write_bytes(gzip.compress(data, mtime=0))


def _postgresql_dump(backup):
    """Returns SQL that gives the ledger as the release keeps it on PostgreSQL."""
    with postgres.running() as server:
        url = server.new_database()
        with airledger.local(backup.parent, database_url=url) as ledger:
            ledger.restore(backup)
        command = [postgres.programs() / "pg_dump", "--inserts", "--no-owner", "--no-privileges", url]
        dump = subprocess.run(command, capture_output=True, check=True).stdout
    # Comments, psql's own commands and session settings differ between versions of PostgreSQL.
    return re.sub(rb"(?m)^(--|\\|SET ).*\n", b"", dump)


def record(folder, scratch):
    checkout = Path(airledger.__file__).parents[2]
    data_dir = scratch / "ledger"
    subprocess.run([*servers.COMMAND, "demo", "-o", scratch], check=True, env=servers.clean_environment())
    with airledger.local(data_dir) as ledger:
        _fill(ledger, checkout)
        ledger.backup(folder / "ledger.backup")
        for site in stored.WORKBOOKS:
            ledger.inventory(site, 2025).export("workbook").save(folder / f"{site}.xlsx")
        contents = stored.contents(ledger) | {"migrations": stored.migration_hashes()}
        (folder / "cli.txt").write_text(interface.to_text(interface.command_line(ledger)))
    with closing(sqlite3.connect(data_dir / "ledger.db")) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    _pack(folder, "ledger.db", (data_dir / "ledger.db").read_bytes())
    _pack(folder, "ledger.sql", _postgresql_dump(folder / "ledger.backup"))
    _pack(folder, "contents.json", json.dumps(contents, indent=0, sort_keys=True).encode())
    (folder / "sdk.txt").write_text(interface.to_text(interface.sdk()))
    (folder / "json.txt").write_text(interface.to_text(stored.json_keys(data_dir, scratch)))
    buf = [Path(sys.executable).with_name("buf"), "build", "--exclude-source-info", "-o", folder / "api.binpb.gz"]
    subprocess.run(buf, check=True, cwd=checkout)


if __name__ == "__main__":
    os.environ["LOGNAME"] = "engineer"  # the author of the changes in the history
    target = Path(__file__).resolve().parent / sys.argv[1]
    target.mkdir()
    with tempfile.TemporaryDirectory() as temporary:
        record(target, Path(temporary))
