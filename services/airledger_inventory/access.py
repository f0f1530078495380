"""Holds callers to their sites. All stored data passes through here."""

from airledger_api.inventory.v1.change_pb2 import Change
from airledger_core import names
from airledger_core.errors import PermissionDeniedError
from airledger_runtime import context


def require_read(name: str) -> None:
    """Refuses a name in a site that the caller may not see. The ledger's reference records are for all."""
    if site_id := names.site_id_of(name):
        context.caller().require_site(site_id)


def require_write(name: str) -> None:
    """As `require_read`, but a reference record serves every site, so its writer must have them all."""
    require_read(name)
    if not names.site_id_of(name):
        context.caller().require_all_sites(f"The {names.describe(name)} serves all sites")


def may_read(name: str) -> bool:
    sites, site_id = context.caller().sites, names.site_id_of(name)
    return sites is None or not site_id or site_id in sites


def require_whole_change(change: Change) -> None:
    """Refuses a change that touched a site which the caller may not see, without naming that site."""
    if not all(map(may_read, change.parents)):
        message = f"Change {change.change_id} concerns a site that your token does not cover."
        raise PermissionDeniedError("SITE_NOT_ALLOWED", message)


def redact(change: Change) -> None:
    """Takes out of a listed change what tells of sites that the caller may not see."""
    visible = [name for name in change.parents if may_read(name)]
    if len(visible) < len(change.parents):
        change.parents[:] = visible
        del change.counts[:], change.originals[:]
