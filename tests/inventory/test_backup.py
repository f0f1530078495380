"""Backup and restore, on both databases and between them."""

import gzip
import shutil

import hypothesis
import pytest
import sqlalchemy as sa

import airledger
from airledger import errors
from airledger_inventory.storage import migrate
from support.helpers import csv_file, tons
from support.records import contents, inventories

LINES = csv_file("site,year,source,pollutant,tons", "S,2025,B1,NOx,7.5")


@pytest.fixture(scope="module")
def ledgers(tmp_path_factory, postgres):
    folder = tmp_path_factory.mktemp("backups")
    with (
        airledger.local(folder / "first") as first,
        airledger.local(folder / "second", database_url=postgres.new_database()) as second,
        airledger.local(folder / "third") as third,
    ):
        first.import_file(LINES, reason="First figures")
        yield first, second, third


def rows(path):
    """Returns a backup's lines without the first and the last, which depend on when it was made."""
    return gzip.decompress(path.read_bytes()).splitlines()[1:-1]


@hypothesis.settings(max_examples=3, phases=[hypothesis.Phase.generate])
@hypothesis.given(records=inventories())
def test_sqlite_to_postgresql_and_back_loses_nothing(ledgers, tmp_path_factory, records):
    (first, second, third), folder = ledgers, tmp_path_factory.mktemp("files")
    first.inventory("RANDOM", 2024).write(records)
    first.backup(folder / "1")
    second.restore(folder / "1", replace=True)
    second.backup(folder / "2")
    third.restore(folder / "2", replace=True)
    third.backup(folder / "3")
    assert rows(folder / "1") == rows(folder / "2") == rows(folder / "3")
    history = list(first.history())
    for restored in (second, third):
        assert contents(restored.inventory("RANDOM", 2024)) == contents(first.inventory("RANDOM", 2024))
        assert list(restored.history()) == history
        assert restored.change(history[0].change_id) == first.change(history[0].change_id)
        assert restored.original(1, history[-1].originals[0].sha256).data == LINES.data
        assert restored.undo(1).change_id > history[0].change_id


def test_a_bad_or_unwanted_restore_changes_nothing(empty_ledger, tmp_path):
    empty_ledger.import_file(LINES)
    empty_ledger.backup(tmp_path / "good")
    empty_ledger.inventory("S", 2025).jobs.zero(all=True)
    good = (tmp_path / "good").read_bytes()
    text = gzip.decompress(good)
    cut_at_a_line = b"".join(text.splitlines(keepends=True)[:-1])
    for data in (b"", LINES.data, good[:-5], *map(gzip.compress, (text.replace(b"7.5", b"7.6"), cut_at_a_line))):
        (tmp_path / "bad").write_bytes(data)
        with pytest.raises(errors.InvalidInputError, match="cannot be used"):
            empty_ledger.restore(tmp_path / "bad", replace=True)
    with pytest.raises(errors.RefusedError, match="not empty"):
        empty_ledger.restore(tmp_path / "good")
    assert empty_ledger.restore(tmp_path / "good", replace=True, dry_run=True).row_counts["emissions"] == 1
    assert tons(empty_ledger.inventory("S", 2025)) == {"NOX": 0}
    empty_ledger.restore(tmp_path / "good", replace=True)
    assert tons(empty_ledger.inventory("S", 2025)) == {"NOX": 7.5}


_LATER_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9999", "{}"

def upgrade():
    op.add_column("sources", sa.Column("added", sa.Text))
    op.execute("UPDATE sources SET added = source_id")
"""


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_a_later_release_restores_through_its_migrations(database, ledgers, postgres, tmp_path, monkeypatch):
    ledgers[0].backup(tmp_path / "old")
    later = shutil.copytree(migrate.FOLDER, tmp_path / "migrations")
    (later / "versions/9999_later.py").write_text(_LATER_MIGRATION.format(migrate.revisions()[-1]))
    url = postgres.new_database() if database == "postgresql" else ""
    with monkeypatch.context() as patch:
        patch.setattr(migrate, "FOLDER", later)
        with airledger.local(tmp_path, database_url=url) as ledger:
            ledger.restore(tmp_path / "old")
            assert tons(ledger.inventory("S", 2025)) == {"NOX": 7.5}
            assert ledger.backup(tmp_path / "new").schema_revision == "9999"
    address = url.replace("postgresql:", "postgresql+psycopg:") or f"sqlite:///{tmp_path / 'ledger.db'}"
    with sa.create_engine(address, poolclass=sa.NullPool).connect() as connection:
        assert connection.exec_driver_sql("SELECT added FROM sources WHERE id = 'B1'").scalar_one() == "B1"
    with pytest.raises(errors.RefusedError, match="newer airledger"):
        ledgers[2].restore(tmp_path / "new", replace=True)
