"""Rewrites the docs' tables of checks and reports from the code. With --check, only says if they are stale."""

import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path

from airledger_calculation.checks.registry import all_checks
from airledger_reporting.listings import comparison, filters
from airledger_reporting.report import COMMON_OPTIONS, Report, all_reports

DOCS = Path(__file__).resolve().parents[1] / "docs"
_SETS = {"*filters*": filters.OPTIONS, "*comparison*": comparison.OTHER_OPTIONS}


def _table(headings: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def _options_of(report: Report) -> str:
    sets = {name: options for name, options in _SETS.items() if options.keys() <= report.options.keys()}
    own = [name for name in report.options if name in report.needs or not any(name in s for s in sets.values())]
    return ", ".join([*sets, *(f"`{name}`" + " (required)" * (name in report.needs) for name in own)])


def _options_table(options: Mapping[str, str]) -> str:
    return _table(["Option", "Meaning"], ([f"`{name}`", about] for name, about in options.items()))


def _checks_table(state: str) -> str:
    checks = sorted((check for check in all_checks() if check.state == state), key=lambda check: check.codes)
    rows = ([", ".join(f"`{code}`" for code in check.codes), check.description] for check in checks)
    heading = f"With `--state {state}`" if state else "Always"
    return f"### {heading}\n\n{_table(['Codes', 'Found when'], rows)}\n"


def current(text: str) -> str:
    reports = ([f"`{report.name}`", report.description, _options_of(report)] for report in all_reports())
    tables = {
        "checks": "".join(map(_checks_table, sorted({check.state for check in all_checks()}))),
        "reports": _table(["Report", "Shows", "Options"], reports),
        "filters": _options_table(COMMON_OPTIONS | filters.OPTIONS),
        "comparison": _options_table(comparison.OTHER_OPTIONS | comparison.CHANGE_OPTION),
    }
    return re.sub(r"(<!-- generated: (\w+) -->\n).*?(?=<!-- end -->)", lambda m: m[1] + tables[m[2]], text, flags=re.S)


def main() -> None:
    for page in (DOCS / "checks.md", DOCS / "reports.md"):
        text = page.read_text(encoding="utf-8")
        if "--check" not in sys.argv:
            page.write_text(current(text), encoding="utf-8", newline="\n")
        elif current(text) != text:
            sys.exit(f"docs/{page.name} is stale. Run: make docs")


if __name__ == "__main__":
    main()
