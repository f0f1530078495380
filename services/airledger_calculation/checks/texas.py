"""What TCEQ's file needs, beyond the general checks, which already refuse orphans and particulate out of order."""

import re
from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks import completeness
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions import category_rules
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.states.texas.codes import code_of
from airledger_calculation.states.texas.itemised_emissions import itemise
from airledger_core.findings import error, quoted, warning
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord
from airledger_core.records.snapshot import Snapshot
from airledger_states.texas import tceq

_FILED = ("inventories", "contacts", *tceq.EQUIPMENT, "emissions", "activities", "materials", "material_factors")
# The COMPASS-EI manual, sections 3.2 and 3.3. Real account numbers also have three letters and three digits.
_SHAPES = (
    ("inventories", "account.agency_account_number", r"[A-Z]{2}[A-Z0-9][0-9]{3}[A-Z]", "one like JE0040F or JEA007G"),
    ("inventories", "account.regulated_entity_number", r"RN[0-9]{9}", "RN and nine digits"),
    ("inventories", "account.primary_sic", r"[0-9]{4}", "four digits"),
    ("inventories", "account.secondary_sic", r"[0-9]{4}", "four digits"),
    ("inventories", "account.coordinates.utm_zone", r"1[345]", "13, 14 or 15"),
    ("points", "coordinates.utm_zone", r"1[345]", "13, 14 or 15"),
    ("contacts", "role", r"(?i)EMISSINV|CONSULTANT", "EMISSINV or CONSULTANT"),
    ("contacts", "phone", r"[0-9]{10}", "ten digits, with no punctuation"),
    ("sources", "scc", r"[0-9]{8}([0-9]{2})?", "eight or ten digits"),
)


def _is_site_level(snapshot: Snapshot) -> bool:
    """Says whether the inventory is published totals alone, of which no equipment or contact can be asked."""
    emissions = snapshot.records.emissions
    return bool(emissions) and not snapshot.sources and not any(emission.source_id for emission in emissions)


def _filed(snapshot: Snapshot) -> Iterator[AnyRecord]:
    return (record for collection in _FILED for record in getattr(snapshot.records, collection))


@check("TX_MISSING_FIELDS", "TX_CONTACT", "TX_NO_PLACE", "TX_SITE_LEVEL", state="TX")
def mandatory_fields(evaluation: Evaluation) -> Iterator[Finding]:
    """A mandatory field is blank, the inventory contact is missing, two contacts share a role, or an emission has no
    source or no point. An inventory of site totals alone gets one warning instead."""
    snapshot = tceq.as_filed(evaluation.snapshot)
    if _is_site_level(snapshot):
        message = "The inventory holds only site totals, so its equipment and contacts were not checked."
        yield warning(
            "TX_SITE_LEVEL", message, "A submittal needs emissions by source and point.", resource=snapshot.name
        )
        return
    for record in _filed(snapshot):
        if blank := [path for path in completeness.blank_fields(record) if tceq.UNREAD + path not in record.attributes]:
            message, field = f"Texas needs: {', '.join(blank)}.", blank[0] if len(blank) == 1 else ""
            fix = f"Fill them in: `records set {schema.kind_of(record).collection} ... {blank[0]}=VALUE`."
            yield error("TX_MISSING_FIELDS", message, fix, resource=snapshot.name_of(record), field=field)
    roles = [contact.role.upper() for contact in snapshot.records.contacts]
    if "EMISSINV" not in roles:
        yield error("TX_CONTACT", "No contact has the role EMISSINV.", "Add one.", resource=snapshot.name)
    for role in sorted({role for role in roles if role and roles.count(role) > 1}):
        message = f"Several contacts have the role {quoted(role)}, and the file holds one."
        yield error("TX_CONTACT", message, "Keep one.", resource=snapshot.name)
    for row, emission in enumerate(evaluation.emissions):
        if not (emission.source_id and all(point for point, _ in evaluation.releases(row))):
            fix = (
                "Give it a point, or give its source paths that total 100%." if emission.source_id else "Give it both."
            )
            yield error("TX_NO_PLACE", "Texas lists emissions by source and point.", fix, resource=evaluation.name(row))


@check("TX_BAD_CODE", "TX_UNREAD_VALUE", state="TX")
def code_lists(evaluation: Evaluation) -> Iterator[Finding]:
    """An account number, RN, SIC, SCC, UTM zone, phone number, role or title is not of TCEQ's form. A code that came
    from TCEQ's own file and is not known here is a warning."""
    snapshot = tceq.as_filed(evaluation.snapshot)
    for collection, path, pattern, wanted in _SHAPES:
        for record in getattr(snapshot.records, collection):
            if (value := attrgetter(path)(record)) and not re.fullmatch(pattern, str(value)):
                message, name = f"Texas does not take {quoted(str(value))} here.", snapshot.name_of(record)
                yield error("TX_BAD_CODE", message, f"Give {wanted}.", resource=name, field=path)
    for title in completeness.contact_titles.function(evaluation):
        yield error("TX_BAD_CODE", title.message, title.fix, resource=title.resource, field=title.field)
    for record in _filed(snapshot):
        for leaf in schema.kind_of(record).leaves if record.attributes else ():
            if tceq.UNREAD + leaf.path in record.attributes and leaf.get(record) is None:
                message = f"TCEQ's file gave {quoted(record.attributes[tceq.UNREAD + leaf.path])}, which is not known."
                fix = "It goes back unchanged, unless you set the field."
                yield warning("TX_UNREAD_VALUE", message, fix, resource=snapshot.name_of(record), field=leaf.path)


@check("TX_TOO_LONG", "TX_BAD_LABEL", state="TX")
def lengths_and_labels(evaluation: Evaluation) -> Iterator[Finding]:
    """Text is longer than TCEQ takes; or a FIN, EPN or CIN label is over 10 characters, holds a pipe, or is the label
    that TCEQ knows other equipment by."""
    snapshot = evaluation.snapshot
    skip = {
        *(schema.KINDS.keys() - set(_FILED)),
        *(f"{collection}.{key}" for collection, key in tceq.EQUIPMENT.items()),
    }
    yield from completeness.too_long(snapshot, error, "TX_TOO_LONG", skip)
    for collection, key in tceq.EQUIPMENT.items():
        owners: dict[str, str] = {}
        for record in sorted(getattr(snapshot.records, collection), key=lambda record: not record.agency_id):
            label, name = tceq.label_of(record), snapshot.name_of(record)
            if not tceq.fits(label):
                message = f"The label {quoted(label)} is over {tceq.LABEL_LENGTH} characters, or holds a pipe."
                yield error("TX_BAD_LABEL", message, "Rename it.", resource=name, field=key)
            elif (owner := owners.setdefault(label, getattr(record, key))) != getattr(record, key):
                message = f"TCEQ knows {quoted(owner)} as {quoted(label)}, so this would take its label."
                yield error("TX_BAD_LABEL", message, "Rename it, or correct the agency_id.", resource=name, field=key)


@check("TX_NO_CODE", "TX_SPECIES_ABOVE_TOTAL", "TX_TOTAL_RAISED", "TX_SIZES_MERGED", "TX_PM_BALANCE", state="TX")
def contaminants(evaluation: Evaluation) -> Iterator[Finding]:
    """A pollutant has no TCEQ code; a source's species cannot be taken from its total, or are in different sizes in
    different processes; or a particulate size is given without the larger one,
    which is an error for the site and a warning for a source or a species."""
    itemised, snapshot = itemise(evaluation), evaluation.snapshot
    yield from itemised.findings
    sizes: dict[str | None, set[str]] = defaultdict(set)
    for item, categories in zip(evaluation.items, evaluation.counted_in, strict=True):
        if category_rules.has_no_size(item):
            continue
        for owner in (None, item.source) if item.source else (None,):
            sizes[owner].update(categories, (f"{category} above zero" for category in categories if item.tons > 0))
    for source, given in sizes.items():
        for small, large, words in (("PM25", "PM10", "PM2.5 but no PM10"), ("PM10", "PM", "PM10 but no total PM")):
            if f"{small} above zero" in given and large not in given:
                name = snapshot.name_of_place(source or "")
                report, fix = error if source is None else warning, "Give the larger size too, at least as great."
                yield report("TX_PM_BALANCE", f"It has {words}.", fix, resource=name)
    listed = {(row.source_id, row.point_id, row.code) for row in itemised.emissions}
    for row in itemised.emissions:
        twin = f"1{row.code[1:]}"
        if row.code[0] == "2" and twin != "10000" and row.tons and (row.source_id, row.point_id, twin) not in listed:
            message = f"{row.description} is listed under {row.code} and not under {twin}."
            yield warning(
                "TX_PM_BALANCE",
                message,
                "List it as total particulate too.",
                resource=snapshot.name_of_place(row.source_id),
            )


@check("TX_COUNTED_TWICE", state="TX")
def rows_beside_processes(evaluation: Evaluation) -> Iterator[Finding]:
    """A reported row as TCEQ lists it, with no process, stands beside the same emission by process. The file would add
    the two."""
    rows = [(row, item) for row, item in enumerate(evaluation.items) if item.tons > 0]

    def keys(row: int) -> set[tuple[str, str, str, str]]:
        item = evaluation.items[row]
        what = (item.pollutant.pollutant_id, code_of(item))
        return {(item.source, point, *what) for point, _ in evaluation.releases(row)}

    by_process = {key for row, item in rows if item.process for key in keys(row)}
    for row, item in rows:
        is_as_listed = item.is_itemised and not item.process and evaluation.emissions[row].HasField("reported_tons")
        if is_as_listed and keys(row) & by_process:
            message = "The source also gives this pollutant by process, and the file would hold their sum."
            fix = "Delete this row if it is left from the download. If it is a further emission, give it a process."
            yield error("TX_COUNTED_TWICE", message, fix, resource=evaluation.name(row))
