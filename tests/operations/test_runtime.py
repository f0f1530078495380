"""What every service shares, as a caller with only generated stubs sees it."""

import http.client
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import grpc
import psycopg
import pytest
from google.rpc import error_details_pb2
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc
from grpc_status import rpc_status
from prometheus_client.parser import text_string_to_metric_families

import airledger
from airledger import errors
from airledger_api.calculation.v1 import calculation_service_pb2 as calculation
from airledger_api.calculation.v1.calculation_service_pb2_grpc import CalculationServiceStub
from airledger_api.gateway.v1.gateway_service_pb2 import ImportFilesRequest
from airledger_api.gateway.v1.gateway_service_pb2_grpc import GatewayServiceStub
from airledger_api.reporting.v1.reporting_service_pb2 import RenderReportRequest
from airledger_api.reporting.v1.reporting_service_pb2_grpc import ReportingServiceStub
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.rpc.transport import plain_channel
from airledger_runtime.settings import Settings
from support import rpcs, servers
from support.helpers import plant, tons
from support.rpcs import bearer


def metric(server, name, **labels):
    connection = http.client.HTTPConnection(server.serving["metrics_address"], timeout=30)
    connection.request("GET", "/metrics")
    families = text_string_to_metric_families(connection.getresponse().read().decode())
    connection.close()
    return sum(s.value for f in families for s in f.samples if s.name == name and labels.items() <= s.labels.items())


def logged(process, request_id):
    return {line["method"].rpartition("/")[2]: line for line in process.log() if line.get("request_id") == request_id}


def upload(file):
    return ImportFilesRequest(parts=[{"name": file.name, "data": file.data}])


def held(release, *requests):
    """A stream of requests that ends once `release` is set."""
    yield from requests
    release.wait(120)


def test_settings_come_from_the_environment(tmp_path):
    given = {"DATA": str(tmp_path), "WORKERS": "3", "INVENTORY_ADDRESS": "a:1", "DATABASE_URL": "postgres://u:pw@h/d"}
    settings = Settings.from_environment({f"AIRLEDGER_{name}": value for name, value in given.items()})
    assert (settings.data_dir, settings.workers, settings.addresses) == (tmp_path, 3, {"inventory": "a:1"})
    assert settings.listen == "127.0.0.1:50051"
    assert "pw@" not in repr(settings)


@pytest.mark.parametrize(
    ("name", "value"), [("WORKERS", "0"), ("MAX_CALLS", "many"), ("LOG_LEVEL", "loud"), ("PLAINTEXT", "maybe")]
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(errors.InvalidInputError, match=f"AIRLEDGER_{name} is '{value}'"):
        Settings.from_environment({f"AIRLEDGER_{name}": value})


def test_every_setting_is_documented():
    asked = set()

    class Noting(dict):
        def get(self, name, default=None):
            asked.add(name)
            return default

    Settings.from_environment(Noting())
    docs = Path(__file__).parents[2] / "docs"
    text = (docs / "operations.md").read_text() + (docs / "security.md").read_text()
    assert len(asked) > 20
    assert [name for name in asked if f"`{name}`" not in text] == []


def test_a_port_in_use_is_a_plain_error(server, cli):
    assert "port that is free" in cli("serve", "--listen", server.address, exit_code=1).stderr


def test_the_request_id_and_the_caller_follow_a_call_across_services(split_servers, site):
    with split_servers.connect() as ledger:
        ledger.import_file(plant(site))
    request = RenderReportRequest(report="summary", subject={"inventory": f"sites/{site}/inventories/2025"})
    headers = [*bearer(split_servers.token("auditor", role="reader")), ("x-request-id", site)]
    with plain_channel(split_servers.processes["reporting"].address) as channel:
        (piece,) = ReportingServiceStub(channel).RenderReport(iter([request]), metadata=headers)
    assert piece.parts[0].data.startswith(b"%PDF")
    for service in ("reporting", "calculation", "inventory"):
        lines = servers.wait_for(lambda service=service: logged(split_servers.processes[service], site))
        assert {(line["caller"], line["status"]) for line in lines.values()} == {("auditor", "OK")}


def test_health_is_open_and_reflection_is_not(server, channel):
    for name in ("", "liveness", "airledger_api.inventory.v1.InventoryService"):
        assert rpcs.health(server.address, name) == "SERVING"
    assert rpcs.health(server.address, "nothing") == "NOT_FOUND"

    def reflect(token, **question):
        stub = reflection_pb2_grpc.ServerReflectionStub(channel)
        requests = iter([reflection_pb2.ServerReflectionRequest(**question)])
        return next(stub.ServerReflectionInfo(requests, metadata=bearer(token)))

    token = server.token(role="reader")
    listed = {service.name for service in reflect(token, list_services="").list_services_response.service}
    assert listed >= {method.containing_service.full_name for method in rpcs.all_methods()}
    found = reflect(token, file_containing_symbol="airledger_api.gateway.v1.GatewayService")
    assert b"ImportFiles" in found.file_descriptor_response.file_descriptor_proto[0]
    with pytest.raises(grpc.RpcError) as refusal:
        reflect("", list_services="")
    assert refusal.value.code() == grpc.StatusCode.UNAUTHENTICATED


def test_an_error_has_a_reason_and_a_place_and_streams_every_finding(server, channel, site):
    call = GatewayServiceStub(channel).ImportFiles(
        iter([upload(plant(site, sources=300, throughput=-1))]), metadata=bearer(server.token())
    )
    streamed = []
    with pytest.raises(grpc.RpcError):
        streamed.extend(finding for piece in call for finding in piece.findings)
    assert call.code() == grpc.StatusCode.INVALID_ARGUMENT
    info, finding, bad_request = error_details_pb2.ErrorInfo(), Finding(), error_details_pb2.BadRequest()
    details = rpc_status.from_call(call).details
    assert details[0].Unpack(info) and details[1].Unpack(finding) and details[-1].Unpack(bad_request)
    assert (info.reason, info.domain, info.metadata["finding_count"]) == ("INVALID_FILE", "airledger", "300")
    assert (finding.location.file, finding.location.row) == ("plant.csv", 2)
    assert "row 2" in bad_request.field_violations[0].description
    assert [found.location.row for found in streamed] == list(range(2, 302))
    request_id = dict(call.trailing_metadata())["x-request-id"]
    assert servers.wait_for(lambda: logged(server, request_id).get("ImportFiles"))["reason"] == "INVALID_FILE"


def test_metrics_count_calls_by_method_and_status(server, admin):
    labels = {"method": "/airledger_api.inventory.v1.RecordService/GetSite", "status": "NOT_FOUND"}
    before = metric(server, "airledger_calls_total", **labels)
    with pytest.raises(errors.NotFoundError):
        admin.sites.get("nowhere")
    servers.wait_for(lambda: metric(server, "airledger_calls_total", **labels) == before + 1)
    assert metric(server, "airledger_call_seconds_count", method=labels["method"]) >= 1
    assert metric(server, "airledger_ready") == 1


@pytest.fixture(scope="module")
def small(tmp_path_factory, postgres):
    """A server with low limits, and its database's URL."""
    url = postgres.new_database()
    settings = {"DATABASE_URL": url, "MAX_CALLS": "3", "MAX_UPLOAD_MB": "2", "METRICS_LISTEN": "127.0.0.1:0"}
    folder = tmp_path_factory.mktemp("small")
    with servers.Process("all", folder, **{f"AIRLEDGER_{name}": value for name, value in settings.items()}) as process:
        yield process, url


@contextmanager
def history_locked(url):
    """Holds every change at the point where its records are written but not committed."""
    with psycopg.connect(url) as connection:
        connection.execute("LOCK TABLE changes")
        waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = 'changes'::regclass"
        yield lambda: servers.wait_for(lambda: connection.execute(waiting).fetchone()[0])


@pytest.mark.parametrize("how", ["cancel", "deadline"])
def test_an_abandoned_import_stops_in_every_service_and_stores_nothing(small, site, how):
    server, url = small
    with server.connect() as ledger, plain_channel(server.address) as channel:
        ledger.import_file(plant(site), dry_run=True)
        with history_locked(url) as wait_until_held:
            headers, timeout = [*bearer(server.token()), ("x-request-id", site)], 3 if how == "deadline" else None
            call = GatewayServiceStub(channel).ImportFiles(iter([upload(plant(site))]), timeout, headers)
            if how == "cancel":
                wait_until_held()
                call.cancel()
            assert call.code().name == {"cancel": "CANCELLED", "deadline": "DEADLINE_EXCEEDED"}[how]
            assert servers.wait_for(lambda: logged(server, site).get("ImportFiles"))["status"] != "OK"
        servers.wait_for(lambda: metric(server, "airledger_calls_running") == 0)
        assert site not in [found.site_id for found in ledger.sites]


def test_the_sdks_timeout_is_an_error_of_its_own(small, site):
    server, url = small
    with server.connect(timeout=0.2) as ledger, history_locked(url), pytest.raises(errors.DeadlineExceededError):
        ledger.sites.create(site_id=site)


def test_an_upload_past_the_limit_is_refused_by_name(small, site):
    with small[0].connect() as ledger, pytest.raises(errors.LimitExceededError, match=r"2 MB .AIRLEDGER_MAX_UPLOAD_MB"):
        ledger.import_file(plant(site, sources=60_000))


def test_a_call_past_the_concurrent_limit_is_refused_by_name(small):
    server, release = small[0], threading.Event()
    batch = calculation.EstimateBatchesRequest(lines=[{"pollutant": "NOx", "reported_tons": 1}])
    servers.wait_for(lambda: metric(server, "airledger_calls_running") == 0)
    with plain_channel(server.address) as channel, server.connect() as ledger:
        stub, headers = CalculationServiceStub(channel), bearer(server.token())
        calls = [stub.EstimateBatches(held(release, batch), metadata=headers) for _ in range(3)]
        assert [next(call).results[0].tons for call in calls] == [1, 1, 1]
        with pytest.raises(errors.LimitExceededError, match="AIRLEDGER_MAX_CALLS"):
            ledger.formats()
        release.set()
        assert [call.code().name for call in calls if not list(call)] == ["OK"] * 3


def test_sigterm_lets_a_running_import_finish_and_takes_no_new_call(tmp_path, site):
    release, listen = threading.Event(), {f"AIRLEDGER_{name}_LISTEN": "127.0.0.1:0" for name in ("HEALTH", "METRICS")}
    with servers.Process("all", tmp_path, **listen) as server, plain_channel(server.address) as channel:
        call = GatewayServiceStub(channel).ImportFiles(held(release, upload(plant(site))), None, bearer(server.token()))
        servers.wait_for(lambda: metric(server, "airledger_calls_running"))
        with ThreadPoolExecutor(1) as pool:
            exit_code = pool.submit(server.stop)
            servers.wait_for(lambda: rpcs.health(server.address) == "UNAVAILABLE")
            assert rpcs.health(server.serving["health_address"]) == "NOT_SERVING"
            release.set()  # only now does the gateway call the inventory service
            assert next(call).inventories[0].site == site
        assert (exit_code.result(), server.log()[-1]["event"]) == (0, "stopped")
    with airledger.local(server.data_dir) as ledger:
        assert tons(ledger.inventory(site, 2025)) == {"NOX": 10}


def test_a_file_above_four_megabytes_goes_up_and_comes_back(admin, site):
    small_file = plant(site)
    large = airledger.File("plant.csv", small_file.data + (b" " * 50_000 + b"\n") * 100)
    change = admin.import_file(large).change
    assert admin.original(change.change_id, change.originals[0].sha256).data == large.data
