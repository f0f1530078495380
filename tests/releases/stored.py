"""A release's folder, and ways to look at everything that a ledger holds."""

import gzip
import hashlib
import json
import subprocess
from pathlib import Path

import airledger
from releases import interface
from support import servers

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/api.binpb.gz"))
WORKBOOKS = ("DEMO-1", "DEMO-NET", "PA-EXAMPLE")
"""The sites whose year 2025 is also kept as a workbook."""

# Commands that change nothing, run in a folder that `airledger demo` has filled.
COMMANDS = (
    "estimate plant.csv",
    "import plant.csv --site NEW --dry-run",
    "calculate DEMO-1 2025 --dry-run",
    "explain DEMO-1 2025 B2 SO2",
    "totals DEMO-1 2025",
    "check PA-EXAMPLE 2025 --state TX",
    "ozone DEMO-1 2025 --dry-run",
    "fee DEMO-1 2025 --state TX --rate 60",
    "copy-year DEMO-1 2025 2026 --dry-run",
    "job zero DEMO-1 2025 --source B1 --dry-run",
    "history DEMO-1 2025",
    "export DEMO-1 2025 --format lines -o lines.csv",
    "report --list",
    "turbine turbine-hours.csv --nsps-limit 25",
    "backup again.backup",
)


def unpacked(folder, name):
    return gzip.decompress((folder / f"{name}.gz").read_bytes())


def sqlite_ledger(folder, data_dir):
    """Puts the release's SQLite file in `data_dir`, and returns that."""
    data_dir.mkdir(exist_ok=True)
    (data_dir / "ledger.db").write_bytes(unpacked(folder, "ledger.db"))
    return data_dir


def json_keys(data_dir, working_folder):
    """Lists the keys that each command prints with `--json`."""
    listing = {}
    for words in map(str.split, COMMANDS):
        command = [*servers.COMMAND, "--data", str(data_dir), *words, "--json"]
        result = subprocess.run(command, capture_output=True, cwd=working_folder, env=servers.clean_environment())
        document = json.loads(result.stdout)
        assert "error" not in document, (words, document)
        if words[0] != "check" and "findings" in document:  # whether there are any is no part of the promise
            document["findings"] = []
        listing[f"json/{words[0]}"] = {path for path in interface.key_paths(document) if " " not in path}
    return listing


def _kinds(scope):
    return [kind.model for kind in airledger.fields.record_types() if kind.scope == scope]


def _by_name(collections):
    return {record.name: record.to_dict() for collection in collections for record in collection}


def records_of(inventory):
    """Returns every record in an inventory, by name."""
    return _by_name(map(inventory.collection, _kinds("inventory")))


def _records(ledger):
    found = _by_name(map(ledger.collection, _kinds("ledger")))
    for site in ledger.sites:
        found |= _by_name(ledger.collection(kind, site.site_id) for kind in _kinds("site"))
    for inventory in _inventories(ledger):
        found |= records_of(inventory)
    return found


def _inventories(ledger):
    for site in ledger.sites:
        for record in ledger.inventories(site.site_id):
            yield ledger.inventory(site.site_id, record.year, record.kind)


def _submittal(inventory):
    totals = {by: inventory.totals(by).to_dict()["rows"] for by in ("category", "pollutant", "source", "point")}
    fee = inventory.fee("TX", rate=60)
    lines = {line.pollutant: [line.tons, line.chargeable_tons] for line in fee.lines}
    return {"totals": totals, "fee_lines": lines, "fee_usd": fee.total_usd}


def contents(ledger):
    """Returns the records, the history, the originals of imports and the submittals' figures, as plain values."""
    changes = [ledger.change(change.change_id) for change in ledger.history()]
    originals = {}
    for change in changes:
        for file in change.originals:
            data = ledger.original(change.change_id, file.sha256).data
            originals[f"{change.change_id}/{file.file_name}"] = hashlib.sha256(data).hexdigest()
    submittals = [inventory for inventory in _inventories(ledger) if inventory.name.endswith("-submittal")]
    return {
        "records": _records(ledger),
        "history": {str(change.change_id): change.to_dict() for change in changes},
        "originals": originals,
        "submittals": {inventory.name: _submittal(inventory) for inventory in submittals},
    }


def losses(then, now, path="", passed_over=("etag",)):
    """Yields each place where `now` lacks or differs from what was in `then`. It may hold more."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key in then.keys() - set(passed_over):
            if key in now:
                yield from losses(then[key], now[key], f"{path}/{key}", passed_over)
            else:
                yield f"{path}/{key} is gone"
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for position, pair in enumerate(zip(then, now, strict=True)):
            yield from losses(*pair, f"{path}/{position}", passed_over)
    elif then != now:
        yield f"{path} was {then!r:.200} and is {now!r:.200}"


def migration_hashes():
    """Returns the SHA-256 of each migration of the installed version, by file name."""
    import airledger_inventory

    files = Path(airledger_inventory.__file__).parent.glob("**/versions/*.py")
    return {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
