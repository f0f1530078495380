"""The plant's Texas emissions fee, at an invented rate."""

from pathlib import Path

import airledger


def run(ledger: airledger.Ledger, folder: Path) -> list[Path]:
    return [ledger.inventory("DEMO-1", 2025).report("fee-summary", state="TX", rate=60).save(folder / "fee.pdf")]
