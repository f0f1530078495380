"""demo."""

import importlib
import pkgutil
import sys
from pathlib import Path
from typing import Annotated

import typer

import airledger
from airledger_cli import app, examples, output, paths, views
from airledger_cli.app import command

EXAMPLES = Path(examples.__file__).parent
Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write.", callback=paths.location)]


@command("Start")
def demo(
    folder: Folder = Path("airledger-demo"),
    _json: app.Json = False,
) -> None:
    """Run the whole job on an invented plant."""
    example = airledger.File("plant.csv", (EXAMPLES / "plant.csv").read_bytes()).save(folder / "plant.csv")
    ledger = app.ledger(default_data=folder / "ledger")
    (imported,) = ledger.import_file(example, mode="replace", reason="Demonstration").inventories
    inventory = ledger.inventory(imported.site, imported.year)
    modules = [
        importlib.import_module(m.name) for m in pkgutil.iter_modules(examples.__path__, examples.__name__ + ".")
    ]
    for module in modules:
        if hasattr(module, "extend_plant"):
            module.extend_plant(ledger, inventory)
    calculated, checked, totals = inventory.calculate(), inventory.check(), inventory.totals()
    reports = [inventory.report("summary").save(folder / name) for name in ("summary.pdf", "summary.html")]
    further = [(module.__doc__, module.run(ledger, folder)) for module in modules if hasattr(module, "run")]
    files = [str(path) for path in (example, *reports, *(path for _, written in further for path in written))]
    if output.as_json(
        {
            "site": imported.site,
            "year": imported.year,
            "rows": totals.rows,
            "findings": checked.findings,
            "files": files,
        }
    ):
        return
    output.say(f"Imported {example}, an invented plant, as site {imported.site}, year {imported.year}.")
    output.say(f"Calculated {calculated.calculated_count} emissions, and kept {calculated.reported_count} as reported.")
    output.findings(checked.findings, sys.stdout)
    output.say(f"Checked. {views.tally(checked.findings)}")
    output.say()
    views.totals(totals)
    output.say()
    output.say(f"Wrote {' and '.join(map(str, reports))}.")
    for about, written in further:
        output.say(f"{(about or '').splitlines()[0]} Wrote {', '.join(path.name for path in written)}.")
    output.say("Next, try:")
    where = ("--server", app.run.server) if app.run.server else ("--data", app.run.data or folder / "ledger")
    words = ("airledger", *where, "explain", imported.site, imported.year, "B2", "SO2")
    output.say("  " + " ".join(map(airledger.display.shell_quote, words)))
