"""Holds callers to their sites. All stored data passes through here."""

from airledger_api.type.v1.annotations_pb2 import ROLE_ADMIN
from airledger_core import names
from airledger_runtime import context


def require_read(name: str) -> None:
    """Refuses a name in a site that the caller may not see. The ledger's reference records are for all."""
    if site_id := names.site_id_of(name):
        context.caller().require_site(site_id)


def require_write(name: str) -> None:
    """As `require_read`, but a reference record serves every site, so its writer must have them all."""
    require_read(name)
    caller = context.caller()
    if not names.site_id_of(name) and caller.sites is not None:
        caller.require_role(ROLE_ADMIN)
