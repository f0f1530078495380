"""Where a PDF's pages break."""

import pytest

from airledger import types as t
from support.helpers import pdf_pages


@pytest.mark.parametrize("name", ["category-by-source", "ranked-points"])
def test_no_page_holds_only_a_footnote(local, name):
    """Somewhere in this range of rows, the table ends at the very foot of a page."""
    counts = {"category-by-source": range(22, 31), "ranked-points": range(34, 44)}[name]
    page_counts = set()
    for count in counts:
        records = [
            t.Emission(source_id=f"S{n}", point_id=f"P{n}", pollutant_id="CO", reported_tons=1) for n in range(count)
        ]
        pages = pdf_pages(local.unstored(records).report(name).render().data)
        assert "Categories overlap" in pages[-1] and "1.0000" in pages[-1], count
        page_counts.add(len(pages))
    assert page_counts == {1, 2}
