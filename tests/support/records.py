"""Random inventories of every kind of record, built from the protos, and a way to compare them."""

import datetime

from hypothesis import strategies as st

from airledger import model
from airledger_api.inventory.v1.site_pb2 import Inventory, Site
from airledger_core.records import schema

_AWKWARD = [
    *("001", "1", "1.0", "1e3", "=1+1", "+A", "-2", "@x", "'q", '="7"', "# 1", "Total", "yes", "None", "n/a", "50%"),
    *("a; b", "k=v", "[1]", "{x}", "a,b/c", "%2F", "_x000D_", "2025-01-02", "#N/A", "Ünï 北京 🙂", '<&>"'),
]
_TEXTS = [*_AWKWARD, " padded ", "  ", "two\nlines", "cr\r\nlf", "tab\t", "bell\x07", "long _x0041_" * 3000]
_NUMBERS = [0.0, 1.0, 0.1 + 0.2, 1 / 3, 1e-300, 5e-324, 123456789.12345679, 1e22, 99.9, 100.0, -40.5]


def _value(random, field, rule, texts):
    if field.enum_type is not None:
        return random.choice(field.enum_type.values[1:]).number
    if field.type == field.TYPE_STRING:
        day = datetime.date(random.choice([1850, 1999, 2024]), 2, 1) + datetime.timedelta(random.randrange(40))
        return day.isoformat() if rule.date else random.choice(rule.codes or texts)
    if field.type == field.TYPE_BOOL:
        return random.random() < 0.5
    if field.type == field.TYPE_BYTES:
        return random.randbytes(random.choice([3, 40_000]))
    low, high = rule.min if rule.HasField("min") else -1e30, rule.max if rule.HasField("max") else 1e30
    if field.type == field.TYPE_DOUBLE:
        return random.choice([n for n in _NUMBERS if low <= n <= high] + [random.uniform(low, min(high, low + 1e6))])
    return random.randint(int(max(low, 1)), int(min(high, 2**31 - 1)))


def _fill(random, record, kind, density):
    for leaf in kind.leaves:
        field, name, holder = leaf.descriptor, leaf.parts[-1], leaf.holder(record)
        if leaf.rule.output_only or leaf.path in kind.key or random.random() > density:
            continue
        if schema.is_map(field):
            for key in random.sample(_AWKWARD, 2):
                getattr(holder, name)[key] = _value(random, field.message_type.fields[1], leaf.rule, ["", *_TEXTS])
        elif field.is_repeated:
            getattr(holder, name).extend(_value(random, field, leaf.rule, _TEXTS) for _ in range(random.randint(1, 3)))
        elif field.message_type is not None:
            getattr(holder, name).FromMicroseconds(random.randrange(10**15))
        else:
            setattr(holder, name, _value(random, field, leaf.rule, _TEXTS))
    if getattr(record, "end_date", "") < getattr(record, "start_date", "") and hasattr(record, "end_date"):
        record.end_date = record.start_date
    return model.wrap(record)


def _keyed(random, kind, made):
    """Returns a record with only its key, which refers to records that exist; or None if it cannot."""
    record = kind.message()
    for name in kind.key:
        field = kind.descriptor.fields_by_name[name]
        texts = ["BENZENE", "PB", "not a pollutant"] if name == "pollutant_id" else _AWKWARD
        setattr(record, name, _value(random, field, schema.rule_of(field), texts))
    for collection, fields in kind.links:
        target = random.choice(made[collection])
        for name, theirs in zip(fields, schema.KINDS[collection].key, strict=True):
            setattr(record, name, getattr(target.proto, theirs))
    is_sound = all(
        not (wanted := schema.link_id(record, fields))
        or wanted in {schema.KINDS[collection].id_of(target.proto) for target in made[collection]}
        for collection, fields in kind.links
    )
    return record if is_sound else None


def _inventory(random, site_id, year):
    density = random.choice([0.1, 0.5, 1])
    made = {
        "sites": [_fill(random, Site(site_id=site_id), schema.KINDS["sites"], density)],
        "inventories": [_fill(random, Inventory(year=year), schema.KINDS["inventories"], density)],
    }
    made["seals"] = []  # only the server makes one
    for kind in (kind for kind in schema.KINDS.values() if kind.depth and kind.collection not in made):
        records, count = {}, random.randint(1, 3)
        for _ in range(500):
            if len(records) < count and (record := _keyed(random, kind, made)) is not None:
                _fill(random, record, kind, density)
                for name in (name for _, fields in kind.links for name in fields if name not in kind.key):
                    record.ClearField(name)
                if getattr(record, "pollutant_id", "") and "pollutant_id" not in kind.key:
                    record.pollutant_id = "BENZENE"
                records[kind.id_of(record)] = model.wrap(record)
        made[kind.collection] = list(records.values())
    return [record for records in made.values() for record in records]


def inventories(site_id="RANDOM", year=2024):
    """A strategy for one inventory's records, with some of every kind and any of their fields."""
    return st.randoms(use_true_random=True).map(lambda random: _inventory(random, site_id, year))


def contents(inventory, kinds=None, *, times=True):
    """Returns all that an inventory and its site hold, apart from the count of revisions."""
    records = inventory.read(*(kind.collection for kind in kinds or schema.KINDS.values() if kind.depth), "sites").proto
    records.inventories[0].revision = 0
    for emission in () if times else records.emissions:
        for name in ("create_time", "calculate_time", "update_time"):
            emission.ClearField(name)
    return records
