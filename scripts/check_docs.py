"""Writes the list of checks in docs/checks.md from the code. With --check it only says whether that is current."""

import re
import sys
from pathlib import Path

from airledger_calculation.checking import all_checks

PAGE = Path(__file__).resolve().parents[1] / "docs/checks.md"


def _table(state: str) -> str:
    checks = sorted((check for check in all_checks() if check.state == state), key=lambda check: check.codes)
    cells = ((", ".join(f"`{code}`" for code in c.codes), c.description.replace("|", "\\|")) for c in checks)
    rows = "".join(f"| {codes} | {description} |\n" for codes, description in cells)
    heading = f"With `--state {state}`" if state else "Always"
    return f"### {heading}\n\n| Codes | Found when |\n|---|---|\n{rows}\n"


def current(text: str) -> str:
    tables = "".join(map(_table, sorted({check.state for check in all_checks()})))
    return re.sub(r"(<!-- generated: checks -->\n).*?(?=<!-- end -->)", lambda m: m[1] + tables, text, flags=re.S)


def main() -> None:
    text = PAGE.read_text(encoding="utf-8")
    if "--check" not in sys.argv:
        PAGE.write_text(current(text), encoding="utf-8", newline="\n")
    elif current(text) != text:
        sys.exit("docs/checks.md is stale. Run: make docs")


if __name__ == "__main__":
    main()
