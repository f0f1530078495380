"""Drafts the migration that takes the schema to what the protos now describe.

Usage: python scripts/new_migration.py "Add tank heaters"
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from alembic import command

from airledger_inventory.storage import migrate
from airledger_inventory.storage.database import Database


def main(message: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        database = Database("", Path(folder))
        with database.writing() as connection:
            config = migrate.alembic_config(connection)
            command.upgrade(config, "head")
            revision = f"{len(migrate.revisions()) + 1:04}"
            command.revision(config, message, autogenerate=True, rev_id=revision)
        database.engine.dispose()
    (path,) = (migrate.FOLDER / "versions").glob(f"{revision}_*.py")
    text = re.sub(r" *# ###.*\n", "", path.read_text("utf-8"))
    name_type = "sa.Text().with_variant(sa.Text(collation='C'), 'postgresql')"
    if name_type in text:
        text = text.replace(name_type, "NAME").replace("\n\n\ndef", f"\n\nNAME = {name_type}\n\n\ndef", 1)
    path.write_text(text, "utf-8")
    subprocess.run([sys.executable, "-m", "ruff", "format", "--quiet", str(path)], check=True)


main(*sys.argv[1:])
