"""The guide's one column for a contact's name, address, phone number and email address."""

import pytest

from airledger import types
from states.books import tables, workbook
from states.station import station
from support.helpers import codes

HEADING = "Contact Name, address, phone number, and email address"
ADDRESS = "1 Mill Rd, Erie, PA 16501-1234"


@pytest.mark.parametrize(
    ("entry", "parts"),
    [
        (f"J Doe, {ADDRESS}, 555-0100, a@example.com", ("J Doe", ADDRESS, "555-0100", "a@example.com")),
        (
            f"Doe, Jane\n{ADDRESS}\nEmail: a@example.com\nPhone: (814) 555-0100 x12",
            ("Doe, Jane", ADDRESS, "(814) 555-0100 x12", "a@example.com"),
        ),
        ("J Doe PO Box 7 Erie 814.555.0100 a@example.com", ("J Doe", "PO Box 7 Erie", "814.555.0100", "a@example.com")),
        ("J Doe; a@example.com", ("J Doe", "", "", "a@example.com")),
    ],
)
def test_the_single_contact_column_is_divided(local, site, entry, parts):
    summary = {"PF ID": "1", "Primary Facility Name": "Station", "AQ Reporting Year": 2025, HEADING: entry}
    result = local.import_file(workbook(tables(station()) | {"Summary": [summary]}), site=site)
    (stored,) = local.inventory(site, 2025).collection(types.MidstreamSummary)
    assert (stored.contact_name, stored.contact_address, stored.contact_phone, stored.contact_email) == parts
    assert codes(result.findings).count("PA_REQUIRED") == parts.count("")
