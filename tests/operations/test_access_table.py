"""Every RPC against no token, an expired one, a wrong key, a lower role and another site."""

from datetime import timedelta

import pytest
from google.protobuf.json_format import ParseDict

import airledger
from airledger_api.type.v1 import annotations_pb2
from airledger_core import schema
from airledger_core.transport import plain_channel
from support import rpcs
from support.helpers import csv_file, plant

METHODS = list(rpcs.all_methods())
ROLES = [None, "reader", "editor", "admin"]
SITE, SECRET = "THEIRS", "Zq7Secret"
INVENTORY = f"sites/{SITE}/inventories/2025"
OWN = "sites/OURS/inventories/2025"
SOURCE = f"{INVENTORY}/sources/B0"
# What a request needs, beyond the generic names, to get past validation and as far as the data.
EXTRAS = {
    "RenameRecord": {"name": SOURCE, "new_id": "B9"},
    "WriteRecords": {"writes": [{"parent": INVENTORY, "records": {"sources": [{"source_id": "B9"}]}}]},
    "ExportInventory": {"format": "lines"},
    "RenderReport": {"report": "summary"},
    "SearchPollutants": {"site": f"sites/{SITE}"},
    "ComputeFee": {"state": "TX"},
}


def role_of(method):
    return method.GetOptions().Extensions[annotations_pb2.role]


def record_name(kind):
    parent = kind.parent_in(INVENTORY)
    return kind.name(parent, {"sites": SITE, "inventories": "2025"}.get(kind.collection, "B0"))


def aim_at_record(method, request):
    """Fills in a standard method's request. Says whether a caller of another site must be refused."""
    for kind in schema.KINDS.values():
        verb = method.name.removesuffix(kind.descriptor.name)
        if method.name == "List" + kind.collection.title().replace("_", ""):
            if kind.depth:
                request.parent = kind.parent_in(INVENTORY)
            return bool(kind.depth)
        if verb in ("Get", "Delete"):
            request.name = record_name(kind)
        elif verb == "Update":
            getattr(request, kind.singular).name = record_name(kind)
        elif verb == "Create" and kind.depth:
            request.parent = kind.parent_in(INVENTORY)
        elif verb == "Create":
            setattr(getattr(request, kind.singular), kind.key[0], SITE)
        else:
            continue
        # Reference records belong to no site, and any caller may look for one.
        return bool(kind.depth) or kind.collection == "sites" or verb == "Create"
    raise AssertionError(f"{method.name} is not a standard method")


def aim(message, change):
    """Names the other site in each field that can. Says whether any did."""
    values = {
        "inventory": INVENTORY,
        "from_inventory": f"sites/{SITE}/inventories/2024",
        "parent": INVENTORY,
        "resource": INVENTORY,
        "site": SITE,
        "site_id": SITE,
        "change_id": change.change_id,
    }
    aimed = False
    for field in message.DESCRIPTOR.fields:
        value = values.get(field.name, INVENTORY if field.name.endswith(("_inventory", "inventories")) else None)
        if field.name in ("subject", "job"):
            aimed |= aim(getattr(message, field.name), change)
        elif value and not field.message_type:
            message.MergeFrom(type(message)(**{field.name: [value] if field.is_repeated else value}))
            aimed = True
        elif field.name == "parts":
            message.parts.add(name="plant.csv", data=plant(SITE).data)
        elif field.name == "sha256":
            message.sha256 = change.originals[0].sha256
    return aimed


@pytest.fixture(scope="module", params=["all-in-one", "split"])
def target(request):
    """A server, and a function that calls any of its methods."""
    if request.param == "split":
        processes = request.getfixturevalue("split_servers").processes
    else:
        processes = dict.fromkeys(
            ("inventory", "calculation", "reporting", "gateway"), request.getfixturevalue("server")
        )
    channels = {service: plain_channel(process.address) for service, process in processes.items()}

    def call(method, token, message=None):
        channel = channels[method.full_name.split(".")[1]]
        return rpcs.call(channel, method, rpcs.new_request(method) if message is None else message, token)

    addresses = {service: process.address for service, process in processes.items()}
    with processes["gateway"].connect(addresses=addresses) as ledger:
        yield processes["inventory"], call, ledger
    for channel in channels.values():
        channel.close()


def test_a_method_that_changes_anything_takes_an_editor():
    changing = [method for method in METHODS if "request_id" in method.input_type.fields_by_name]
    assert len(changing) > 30
    assert [method.name for method in changing if role_of(method) < annotations_pb2.ROLE_EDITOR] == []


@pytest.mark.parametrize("credential", ["none", "expired", "wrong key"])
def test_no_method_admits_a_bad_token(target, credential, tmp_path):
    server, call, _ = target
    token, reason = {
        "none": ("", b"NO_TOKEN"),
        "expired": (server.token(lifetime=timedelta(seconds=-1)), b"TOKEN_EXPIRED"),
        "wrong key": (airledger.create_token(role="admin", data_dir=tmp_path).token, b"BAD_TOKEN"),
    }[credential]
    for method in METHODS:
        status, answer = call(method, token)
        assert (status, reason in answer, b"token" in answer) == ("UNAUTHENTICATED", True, True), method.name


def test_each_method_admits_its_role_and_none_lower(target):
    server, call, _ = target
    tokens = {role: server.token(role=role) for role in ROLES[1:]}
    for method in METHODS:
        for lower in ROLES[1 : role_of(method)]:
            status, answer = call(method, tokens[lower])
            assert (status, b"ROLE_TOO_LOW" in answer) == ("PERMISSION_DENIED", True), method.name
        status, answer = call(method, tokens[ROLES[role_of(method)]])
        assert status in ("OK", "INVALID_ARGUMENT", "NOT_FOUND", "FAILED_PRECONDITION"), (method.name, answer)


def test_no_method_reaches_another_site(target):
    server, call, ledger = target
    theirs = csv_file(
        "site,site_name,year,source,source_description,point,pollutant,tons",
        f"{SITE},{SECRET},2025,B0,{SECRET},S0,NOx,1",
    )
    change = ledger.import_file(theirs, reason=SECRET).change
    ledger.import_file(plant("OURS"))
    token, newest, wrong = server.token(sites=["OURS"]), next(ledger.history()).change_id, {}
    for method in METHODS:
        request = rpcs.new_request(method)
        is_standard = method.containing_service.name == "RecordService"
        aimed = aim_at_record(method, request) if is_standard else aim(request, change)
        ParseDict(EXTRAS.get(method.name, {}), request)
        status, answer = call(method, token, request)
        must_refuse = aimed or method.name in EXTRAS or role_of(method) == annotations_pb2.ROLE_ADMIN
        if SECRET.encode() in answer or (must_refuse and status != "PERMISSION_DENIED"):
            wrong[method.name] = (status, answer[:150])
    assert not wrong, "\n".join(map(str, wrong.items()))
    assert next(ledger.history()).change_id == newest


def test_no_job_copies_from_another_site(target):
    server, call, ledger = target
    ledger.import_file(plant("OURS", SITE))
    copying = [method for method in METHODS if "from_inventory" in method.input_type.fields_by_name]
    assert copying
    for method in copying:
        request = rpcs.new_request(method)
        request.inventory, request.from_inventory = OWN, INVENTORY
        assert call(method, server.token(sites=["OURS"]), request)[0] == "PERMISSION_DENIED", method.name
