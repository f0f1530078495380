"""Seals each new submittal."""

from airledger_core import editions
from airledger_core.errors import RefusedError
from airledger_core.records import schema
from airledger_inventory.changes.workspace import Workspace

BY_RESTORE = "restore a backup"
"""Is in the operation of each change that a restore adds to the history."""
_SEALS = schema.KINDS["seals"]
_INVENTORIES = schema.KINDS["inventories"]


def is_submittal(name: str) -> bool:
    return "/inventories/" in name and name.endswith("-submittal")


def attach(work: Workspace) -> None:
    """Gives each submittal that the edits create this version's seal. A caller may supply only its tons."""
    new = set()
    for (site, kind), shelf in list(work.shelves.items()):
        for record_id, inventory in shelf.edits.items() if kind is _INVENTORIES else ():
            name = kind.name(site, record_id)
            if inventory is not None and is_submittal(name) and work.stored(kind, site, record_id) is None:
                new.add(name)
    for (parent, kind), shelf in work.shelves.items():
        if kind is _SEALS and any(shelf.edits.values()) and not is_submittal(parent):
            raise RefusedError("NOT_A_SUBMITTAL", "Only a submittal has a seal, and the server makes it.")
    for name in new:
        seal = editions.new_seal()
        for record_id, given in work.all(_SEALS, name).items():
            seal.tons.update(given.tons)
            work.delete(_SEALS, name, record_id)
        work.put(name, seal)


def title(submittal: str) -> str:
    return f"the submittal of {schema.parse_inventory(submittal)[1]}"
