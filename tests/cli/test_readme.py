"""The README and the docs point at what exists."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *ROOT.glob("docs/**/*.md")]


@pytest.mark.usefixtures("demo")
def test_the_readmes_trace_is_what_the_demo_prints(cli):
    command, shown = re.search(r"```console\n\$ airledger (.+)\n((?:.+\n)+?)  \.\.\.\n", PAGES[0].read_text()).groups()
    assert cli(*command.split()).stdout.startswith(shown)


def test_every_link_leads_to_a_file():
    links = [(page, target) for page in PAGES for target in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text())]
    assert len(links) > 50
    assert [(page.name, target) for page, target in links if not (page.parent / target).exists()] == []
