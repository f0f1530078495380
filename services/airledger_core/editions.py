"""What keeps a submittal's figures as they were sent, whatever a later release corrects.

A submittal's `Seal` holds the built-in catalog, and the edition of the rules, that it was made with. A correction that
would move a figure starts a new edition: add it below, and apply the correction only where `Snapshot.edition` has it.
"""

import zlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from airledger_api.inventory.v1.filing_pb2 import Seal
from airledger_core import pollutants
from airledger_core.errors import InvalidInputError

FIRST = 1
"""The first release, whose submittals have no seal. It read a factor such as `2.1 x 10-3` as arithmetic."""
PRINTED_NUMBERS = 2
LISTED_GROUPS = 3
"""Names are read as they are typed, a lone particulate species counts in PM, the warming potentials change with 2024,
and a liquid fuel is not taken in cubic feet. Its groups and the HAP list's years are in the sealed catalog."""
SOURCE_MODELS = 4
"""The emissions of models and of Pennsylvania's sheets are live. Before it, every emission was stored."""
CURRENT = SOURCE_MODELS

SEAL_ID = "seal"
_MOST_CATALOG_BYTES = 8 << 20


def new_seal() -> Seal:
    from importlib import metadata

    catalog = zlib.compress(pollutants.built_in_table().encode())
    return Seal(seal_id=SEAL_ID, program_version=metadata.version("airledger"), rules_edition=CURRENT, catalog=catalog)


@cache
def _first_catalog() -> str:
    return (Path(__file__).parent / "data/pollutants-first-release.csv").read_text(encoding="utf-8")


def catalog_table(seals: Sequence[Seal]) -> str:
    """Returns the text of the built-in catalog that a submittal was made with."""
    if not seals:
        return _first_catalog()
    try:
        table = zlib.decompressobj().decompress(seals[0].catalog, _MOST_CATALOG_BYTES).decode()
        pollutants.read_table(table)
    except (zlib.error, ValueError, KeyError, TypeError, AttributeError):
        raise InvalidInputError("BAD_SEAL", "The seal's catalog is damaged.", field="seals") from None
    return table
