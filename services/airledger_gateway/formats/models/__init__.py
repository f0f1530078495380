"""The tables of the source models. Each follows from its record's proto."""

from functools import partial

from airledger_core.records import models
from airledger_gateway.formats.models import importing, tables
from airledger_gateway.formats.registry import Format

FORMATS = [
    Format(
        name,
        f"The {name} table of the source models.",
        partial(tables.is_first_found, kind),
        partial(importing.read, kind),
        is_model=True,
    )
    for name, kind in models.TABLES.items()
]
