"""The guards themselves tell a break from an addition."""

import pytest

from releases import interface, stored

RELEASED = "Ledger undo\nLedger.undo 1:change_id change_id reason='' dry_run="


def test_the_first_release_is_guarded():
    assert "aaee06a" in [folder.name for folder in stored.FOLDERS]


@pytest.mark.parametrize(
    ("present", "expected"),
    [
        ("Ledger undo redo\nLedger.undo 1:change_id change_id=None reason='' dry_run=False force=False", []),
        ("Ledger", ["Ledger has lost undo", "Ledger.undo is gone"]),
        (RELEASED.replace("reason=''", "why=''"), ["Ledger.undo has lost reason=''"]),
        (RELEASED.replace("reason=''", "reason='none'"), ["Ledger.undo has lost reason=''"]),
        (RELEASED.replace("1:", "2:"), ["Ledger.undo has lost 1:change_id"]),
        (RELEASED + " site", ["Ledger.undo now demands site"]),
    ],
)
def test_a_listing_may_only_grow(present, expected):
    assert interface.breaks(interface.from_text(RELEASED), interface.from_text(present)) == expected


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ({"B1": {"tons": None, "pcts": [90], "added": 1}, "B2": {}}, []),
        ({}, ["/B1 is gone"]),
        ({"B1": {"tons": 0, "pcts": [90]}}, ["/B1/tons was None and is 0"]),
        ({"B1": {"tons": None, "pcts": []}}, ["/B1/pcts was [90] and is []"]),
    ],
)
def test_stored_values_may_only_gain_fields(now, expected):
    assert list(stored.losses({"B1": {"tons": None, "pcts": [90]}}, now)) == expected
