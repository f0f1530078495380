"""What a draft may hold and an agency will not take: blank mandatory fields, long text, and broken references."""

from collections.abc import Callable, Collection, Iterator
from functools import cache

from airledger_api.inventory.v1 import common_pb2, point_pb2
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_core import names
from airledger_core.findings import error, info, quoted, warning
from airledger_core.records import schema
from airledger_core.records.schema import AnyRecord, Kind, Leaf
from airledger_core.records.snapshot import Snapshot

Report = Callable[..., Finding]
"""`error`, `warning` or `info`."""

_POINT_PROFILES = {
    point_pb2.POINT_KIND_STACK: "stack",
    point_pb2.POINT_KIND_FLARE: "flare",
    point_pb2.POINT_KIND_FUGITIVE: "fugitive",
}
_SOURCE_PROFILES = {
    "TANKS": "tank.capacity_thousand_gal",
    "COMBUSTN": "combustion.design_capacity_mmbtu_per_hr",
    "WASTEWATER": "wastewater.flow_million_gal_per_day",
    "COOLNGTWR": "cooling_tower.design_flow_million_gal_per_day",
    "EQUIPLKFUG": "leaks.calculation_method",
}
"""The profile that each type of equipment needs. Any of its fields will do, and a message names this one."""
_RUNNING = (common_pb2.OPERATING_STATUS_UNSPECIFIED, common_pb2.OPERATING_STATUS_ACTIVE)
_ALWAYS_WANTED = {
    "inventories": ("account", "account.schedule", "account.seasons"),
    "contacts": ("address",),
    "sources": ("schedule", "seasons"),
}
# TCEQ's codes, as the COMPASS-EI manual lists them in section 3.3.
_TITLES = {
    "CONSULTANT": ["CONSULTANT"],
    "EMISSINV": """AIRCOMPDIR AIRQLTENG AIRQLTSPEC COMPENG COMPPRES CONSULTANT CONTRLR EHSCOORD EHSMGR ENGINEER ENVCOORD
        ENVENGR ENVMGR ENVSPEC GENMGR MGR OPMGR PLANTENGR PLANTMGR PLTCONTACT PLTSUPER PRODMGR REGSPEC SAFENVDIR
        SITE_CORD TECHMGR UNITENGR VPOPER VP_MFGING""".split(),  # noqa: SIM905
}


def _records(snapshot: Snapshot) -> Iterator[tuple[Kind, AnyRecord]]:
    for kind in schema.KINDS.values():
        if kind.depth == schema.INVENTORY or kind.collection == "inventories":
            yield from ((kind, record) for record in getattr(snapshot.records, kind.collection))


@cache
def _mandatory(kind: Kind) -> dict[str, list[Leaf]]:
    """Returns a kind's mandatory fields, by the group that they are in."""
    groups: dict[str, list[Leaf]] = {}
    for leaf in kind.leaves:
        if leaf.rule.mandatory:
            groups.setdefault(".".join(leaf.parts[:-1]), []).append(leaf)
    return groups


@cache
def _limited(kind: Kind) -> list[Leaf]:
    return [leaf for leaf in kind.leaves if leaf.rule.agency_length]


def _applies(kind: Kind, record: AnyRecord, group: str, first: Leaf) -> bool:
    """A point needs the profile of its kind. An optional group, once begun, needs all of its mandatory fields."""
    if kind.collection == "points" and group in _POINT_PROFILES.values():
        return group == _POINT_PROFILES.get(record.kind)
    if kind.collection == "sources" and group and record.status not in _RUNNING:
        return False
    return not group or group in _ALWAYS_WANTED.get(kind.collection, ()) or bool(first.holder(record).ByteSize())


def _conditional(kind: Kind, record: AnyRecord) -> Iterator[str]:
    """Yields the blank fields whose need depends on other fields."""
    if kind.collection == "points":
        given = {field.name for field, _ in record.coordinates.ListFields()}
        if not (given >= {"latitude_deg", "longitude_deg"} or given >= {"utm_zone", "utm_easting_m", "utm_northing_m"}):
            yield from (f"coordinates.{name}" for name in ("latitude_deg", "longitude_deg") if name not in given)
    elif kind.collection == "sources":
        field = _SOURCE_PROFILES.get(record.equipment_type, "")
        if field and not record.HasField(field.partition(".")[0]):
            yield field
    elif kind.collection == "contacts":
        wanted = ("foreign_postal_code",) if record.address.country_code not in ("", "US", "USA") else ("state", "zip")
        yield from (f"address.{name}" for name in wanted if not getattr(record.address, name))
    elif kind.collection == "inventories" and not record.account.schedule.HasField("hours_per_day"):
        yield "account.schedule.hours_per_day"


def blank_fields(record: AnyRecord) -> list[str]:
    """Returns the paths of a record's mandatory fields that are blank."""
    kind = schema.kind_of(record)
    groups = (leaves for group, leaves in _mandatory(kind).items() if _applies(kind, record, group, leaves[0]))
    blank = [leaf.path for leaves in groups for leaf in leaves if leaf.get(record) is None]
    return [*blank, *_conditional(kind, record)]


def too_long(
    snapshot: Snapshot, report: Report, code: str = "TOO_LONG", skip: Collection[str] = ()
) -> Iterator[Finding]:
    """Yields a finding for each record with text over TCEQ's limits.

    `skip` holds the collections, and fields such as `sources.scc`, that an agency does not ask for.
    """
    for kind, record in _records(snapshot):
        over = {
            leaf.path: f"{leaf.path} has {length:,} characters (limit {leaf.rule.agency_length:,})"
            for leaf in (() if kind.collection in skip else _limited(kind))
            if (length := len(leaf.get(record) or "")) > leaf.rule.agency_length
            and f"{kind.collection}.{leaf.path}" not in skip
        }
        if over:
            message, fix = f"Too long for TCEQ: {'; '.join(over.values())}.", "Shorten it if the site reports to Texas."
            field = next(iter(over)) * (len(over) == 1)
            yield report(code, message, fix, resource=snapshot.name_of(record), field=field)


@check("MISSING_FIELDS")
def mandatory_fields(evaluation: Evaluation) -> Iterator[Finding]:
    """A record leaves blank what an agency may ask for. A note, so that a draft can be worked on. Emissions that lack
    the same fields share one note."""
    snapshot, fix = evaluation.snapshot, "Fill in those that your agency asks for."
    groups: dict[tuple[int, tuple[str, ...]], list[AnyRecord]] = {}
    for number, (kind, record) in enumerate(_records(snapshot)):
        if blank := tuple(blank_fields(record)):
            groups.setdefault((-1 if kind.collection == "emissions" else number, blank), []).append(record)
    for (_, paths), records in groups.items():
        name, listed = snapshot.name_of(records[0]), ", ".join(paths)
        if len(records) == 1:
            yield info(
                "MISSING_FIELDS", f"Left blank: {listed}.", fix, resource=name, field=paths[0] * (len(paths) == 1)
            )
        else:
            message = f"Left blank on {len(records):,} emissions (such as {names.describe(name)}): {listed}."
            yield info("MISSING_FIELDS", message, fix, resource=snapshot.name)


@check("TOO_LONG")
def agency_lengths(evaluation: Evaluation) -> Iterator[Finding]:
    """Text is longer than TCEQ takes. Not tested for a site that names another state."""
    if evaluation.snapshot.site.state.upper() in ("", "TX"):
        yield from too_long(evaluation.snapshot, warning)


@check("CONTACT_TITLE")
def contact_titles(evaluation: Evaluation) -> Iterator[Finding]:
    """A contact has one of TCEQ's roles, and a title that is not among TCEQ's codes for that role."""
    for contact in evaluation.snapshot.records.contacts:
        titles = _TITLES.get(contact.role.upper())
        if titles and contact.title and contact.title.upper() not in titles:
            message = f"{quoted(contact.title)} is not a title code for the role {contact.role.upper()}."
            name = evaluation.snapshot.name_of(contact)
            yield warning("CONTACT_TITLE", message, f"Use one of: {', '.join(titles)}.", resource=name, field="title")


@check("ORPHAN")
def references_exist(evaluation: Evaluation) -> Iterator[Finding]:
    """A record refers to a source, point or other record that does not exist. Only an import can bring one."""
    snapshot = evaluation.snapshot
    targets = {schema.KINDS[collection] for kind in schema.KINDS.values() for collection, _ in kind.links}
    present = {kind.collection: set(map(kind.id_of, getattr(snapshot.records, kind.collection))) for kind in targets}
    for kind, record in _records(snapshot):
        absent = [
            names.describe(schema.KINDS[collection].name(snapshot.name, target))
            for collection, fields in kind.links
            if (target := schema.link_id(record, fields)) and target not in present[collection]
        ]
        if absent:
            fix = "Create that, correct the reference, or run the job delete-orphans."
            message = f"It refers to what does not exist: {'; '.join(absent)}."
            yield error("ORPHAN", message, fix, resource=snapshot.name_of(record))
