"""docs/year.md, followed to the letter."""

import re
import shlex
from pathlib import Path

import airledger
from airledger_cli.examples import mill

PAGE = (Path(__file__).parents[2] / "docs/year.md").read_text()


def test_the_walk_through_two_years(cli, tmp_path):
    mill.run(None, tmp_path)  # the demo's part in it
    for name, text in re.findall(r"Save this as `(.+?)`:\n\n```csv\n(.+?)```", PAGE, re.DOTALL):
        (tmp_path / name).write_text(text)
    _demo, *commands = re.findall(r"^airledger (.+)$", PAGE, re.MULTILINE)
    results = [cli(*shlex.split(command)) for command in commands]
    copied, final = (result for command, result in zip(commands, results, strict=True) if command.startswith("totals"))
    assert "Also 3 more" in copied.stderr and "CARRIED_OVER" in copied.stderr and not final.stderr
    shown = [line.split() for line in re.search(r"```text\n(.+?)```", PAGE, re.DOTALL)[1].splitlines()]
    assert len(shown) == 4
    for category, tons in shown:
        assert re.search(rf"^{category} .* {tons}\b", final.stdout, re.MULTILINE)
    with airledger.local(tmp_path / "cli-ledger") as ledger:
        sent = ledger.inventory("MILL", 2025, "submittal").totals().rows
    assert {row.key: round(row.tons, 4) for row in sent} == {"NOX": 28.75, "CO": 30.66, "VOC": 1.52, "PM10": 1.365}
