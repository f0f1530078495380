"""Submittals whose figures a later release's corrections would move. Run with a release's own code to record them.

PYTHONPATH=tests ../release/.venv/bin/python -m releases.submittals COMMIT
"""

import gzip
import json
import os
import sys
import tempfile
from pathlib import Path

import airledger

_CASES = Path(__file__).resolve().parents[1] / "cases"
_INPUTS = [*sorted((_CASES / "rules").glob("*.csv")), _CASES / "sheets/times-ten.csv"]
YEAR = 2024
_RATES = {"TX": 60, "MO": 55, "PA": 100}


def figures(inventory):
    totals = {by: inventory.totals(by).to_dict()["rows"] for by in ("category", "pollutant", "source", "point")}
    for row in (row for rows in totals.values() for row in rows):
        del row["description"]
    fees = {state: inventory.fee(state, rate=rate) for state, rate in _RATES.items()}
    return {
        "site": inventory.read("sites").sites[0].display_name,
        "totals": totals,
        "fees": {
            state: [fee.total_usd, [[line.pollutant, line.tons] for line in fee.lines]] for state, fee in fees.items()
        },
        "co2e_tons": inventory.co2e().co2e_tons,
        "texas": [[row.source_id, row.code, row.tons] for row in inventory.itemise().emissions],
    }


def _one_site(path):
    """One case gives the emissions of several sites."""
    heading, *rows = path.read_text("utf-8").splitlines()
    kept = [row for row in rows if path.stem != "fees" or row.startswith("F,")]
    return airledger.File(path.name, "\n".join([heading, *kept]).encode())


def record(folder, scratch):
    """Each site's fee set-up and name change after its submittal is made."""
    sent = {}
    with airledger.local(scratch) as ledger:
        for path in _INPUTS:
            site = path.stem
            ledger.import_file(_one_site(path), site=site, year=YEAR)
            active = ledger.inventory(site, YEAR)
            active.copy_to(YEAR, "submittal")
            sent[site] = figures(ledger.inventory(site, YEAR, "submittal"))
            active.keep_fee_setting(active.fee("TX", rate=60, regulated=["H2S"]).setting)
            ledger.sites.update(site, display_name="Renamed since")
        ledger.backup(folder / "submittals.backup")
    (folder / "submittals.json.gz").write_bytes(gzip.compress(json.dumps(sent, sort_keys=True).encode(), mtime=0))


if __name__ == "__main__":
    os.environ["LOGNAME"] = "engineer"  # the author of the changes in the history
    with tempfile.TemporaryDirectory() as temporary:
        record(Path(__file__).resolve().parent / sys.argv[1], Path(temporary))
