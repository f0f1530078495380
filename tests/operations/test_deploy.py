"""Validates the manifests, and runs their commands and settings as local processes.

Only what a container engine would provide is swapped: host names and ports, mounted files and secrets.
"""

import json
import re
import shutil
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import kubernetes_validate
import pytest
import yaml

import airledger
from support import certificates, rpcs, servers
from support.helpers import plant, skip_or_fail, tons
from support.postgres import free_port

ROOT = Path(__file__).parents[2]
DOCKERFILE = (ROOT / "deploy/Dockerfile").read_text()
IMAGE_SETTINGS = dict(re.findall(r"(AIRLEDGER_\w+)=(\S+)", DOCKERFILE))


@pytest.fixture(scope="module")
def manifests():
    if not shutil.which("kubectl"):
        skip_or_fail("kubectl is not installed")
    text = subprocess.check_output(["kubectl", "kustomize", ROOT / "deploy/kubernetes/overlays/production"])
    return {(item["kind"], item["metadata"]["name"]): item for item in yaml.safe_load_all(text)}


def pod(manifests, name, kind="Deployment"):
    return manifests[kind, f"airledger-{name}"]["spec"]["template"]


def swapped(text, swaps):
    text = re.sub("|".join(map(re.escape, swaps)), lambda match: swaps[match[0]], text)
    assert "0.0.0.0" not in text
    return text


@contextmanager
def running(command, settings, log_path, is_ready):
    with log_path.open("w") as log:
        process = subprocess.Popen(command, env=servers.clean_environment(**settings), stdout=log, stderr=log)
    try:
        servers.wait_for(lambda: process.poll() is not None or is_ready(), 120)
        assert process.poll() is None, log_path.read_text()
        yield
    finally:
        process.terminate()
        process.wait(60)


def run_the_job(ledger, site):
    ledger.import_file(plant(site))
    inventory = ledger.inventory(site, 2025)
    inventory.calculate()
    assert tons(inventory) == {"NOX": 10}
    assert b"10.0" in inventory.report("summary").render("html").data
    assert len(list(inventory.history())) == 2


def test_the_manifests_are_valid_and_nothing_runs_as_root(manifests):
    for item in manifests.values():
        kubernetes_validate.validate(item, "1.32", strict=True)
    pods = [item["spec"]["template"]["spec"] for (kind, _), item in manifests.items() if kind in ("Deployment", "Job")]
    assert len(pods) == 6
    assert all(
        spec["securityContext"]["runAsNonRoot"] and spec["containers"][0]["resources"]["limits"] for spec in pods
    )
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.MULTILINE) == ["10001:10001"]
    for line in re.findall(r"^COPY (?!--)(.*) \S+$", DOCKERFILE, re.MULTILINE):
        assert all((ROOT / path).exists() for path in line.split())


def test_each_service_and_policy_selects_the_right_pods(manifests):
    for position, name in enumerate(servers.SERVICES):
        assert (
            manifests["Service", f"airledger-{name}"]["spec"]["selector"] == pod(manifests, name)["metadata"]["labels"]
        )
        assert manifests["HorizontalPodAutoscaler", f"airledger-{name}"]["spec"]["minReplicas"] == 2
        (rule,) = manifests["NetworkPolicy", f"airledger-{name}"]["spec"]["ingress"]
        callers = rule["from"][0]["podSelector"]["matchExpressions"][0]["values"]
        assert callers == [*servers.SERVICES[position + 1 :], "front"]


class Cluster:
    """The manifests' pods as processes."""

    def __init__(self, manifests, folder, database_url):
        self.manifests, self.folder, self.database_url = manifests, folder, database_url
        self.ports = {name: free_port() for name in (*servers.SERVICES, "front")}
        self.mounts = {
            "airledger-tls": certificates.issue(folder / "tls", *(f"airledger-{name}" for name in servers.SERVICES)),
            "airledger-public-tls": certificates.issue(folder / "public"),
            "airledger-token-keys": folder,
        }
        (folder / "keys").write_text(airledger.public_key(folder / "signer"))
        self.token = airledger.create_token(data_dir=folder / "signer").token

    def mounted(self, spec):
        secrets = {volume["name"]: volume.get("secret", {}).get("secretName") for volume in spec.get("volumes", ())}
        mounts = spec["containers"][0].get("volumeMounts", ())
        return {m["mountPath"]: str(self.mounts[secrets[m["name"]]]) for m in mounts if secrets[m["name"]]}

    def settings(self, spec, ports):
        (container,) = spec["containers"]
        settings = dict(IMAGE_SETTINGS)
        for source in container.get("envFrom", ()):
            settings |= self.manifests["ConfigMap", source["configMapRef"]["name"]]["data"]
        for variable in container.get("env", ()):
            assert variable["valueFrom"]["secretKeyRef"] == {"name": "airledger-database", "key": "url"}
            settings[variable["name"]] = self.database_url
        swaps = self.mounted(spec) | {"/data": str(self.folder / "read-only")}
        swaps |= {f"0.0.0.0:{inside}": f"127.0.0.1:{outside}" for inside, outside in ports.items()}
        swaps |= {f"airledger-{name}:50051": f"127.0.0.1:{port}" for name, port in self.ports.items()}
        return json.loads(swapped(json.dumps(settings), swaps))

    def migrate(self):
        spec = pod(self.manifests, "migrate", "Job")["spec"]
        environment = servers.clean_environment(**self.settings(spec, {50051: 0}))
        subprocess.run([*servers.COMMAND, *spec["containers"][0]["args"]], env=environment, check=True)

    def service(self, name):
        spec = pod(self.manifests, name)["spec"]
        (container,) = spec["containers"]
        ports = {port["containerPort"]: free_port() for port in container["ports"]} | {50051: self.ports[name]}
        probes = [container[f"{kind}Probe"]["grpc"] for kind in ("startup", "liveness", "readiness")]
        return running(
            [*servers.COMMAND, *container["args"]],
            self.settings(spec, ports),
            self.folder / f"{name}.log",
            lambda: (
                '"serving"' in (self.folder / f"{name}.log").read_text()
                and all(rpcs.health(f"127.0.0.1:{ports[p['port']]}", p.get("service", "")) == "SERVING" for p in probes)
            ),
        )

    def front(self):
        spec = pod(self.manifests, "front")["spec"]
        (container,) = spec["containers"]
        config = self.manifests["ConfigMap", spec["volumes"][0]["configMap"]["name"]]["data"]["envoy.yaml"]
        swaps = self.mounted(spec) | {"0.0.0.0, port_value: 8443": f"127.0.0.1, port_value: {self.ports['front']}"}
        swaps |= {f"airledger-{n}, port_value: 50051": f"127.0.0.1, port_value: {p}" for n, p in self.ports.items()}
        (self.folder / "envoy.yaml").write_text(swapped(config, swaps))
        command = [part.replace("/etc/envoy", str(self.folder)) for part in container["command"] + container["args"]]
        log = self.folder / "front.log"
        return running(command, {}, log, lambda: "starting workers" in log.read_text())


@pytest.fixture(scope="module")
def cluster(manifests, tmp_path_factory, postgres):
    cluster = Cluster(manifests, tmp_path_factory.mktemp("cluster"), postgres.new_database())
    cluster.migrate()
    with ExitStack() as stack:
        for name in servers.SERVICES:
            stack.enter_context(cluster.service(name))
        yield cluster


def test_the_pods_do_the_job_over_mutual_tls(cluster, site):
    addresses, tls = (
        {name: f"127.0.0.1:{port}" for name, port in cluster.ports.items()},
        cluster.mounts["airledger-tls"],
    )
    files = {"tls_ca": tls / "ca.crt", "tls_cert": tls / "tls.crt", "tls_key": tls / "tls.key"}
    with airledger.connect(addresses["gateway"], addresses=addresses, token=cluster.token, **files) as ledger:
        run_the_job(ledger, site)
    assert not (cluster.folder / "read-only").exists()


@pytest.mark.skipif(not shutil.which("envoy"), reason="Envoy is not installed")
def test_one_address_reaches_every_service(cluster, site):
    address, authority = f"127.0.0.1:{cluster.ports['front']}", cluster.mounts["airledger-public-tls"] / "ca.crt"
    with cluster.front(), airledger.connect(address, token=cluster.token, tls_ca=authority) as ledger:
        run_the_job(ledger, site)
        with pytest.raises(airledger.errors.InvalidInputError) as refusal:
            ledger.import_file(plant(site, throughput=-1))
    assert refusal.value.reason == "INVALID_FILE"


def test_the_compose_services_do_the_job(tmp_path, postgres, site):
    services, port = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())["services"], free_port()
    swaps = {
        "postgresql://airledger@postgres:5432/airledger": postgres.new_database(),
        "0.0.0.0:50051": f"127.0.0.1:{port}",
        "/data": str(tmp_path),
    }

    def settings(name):
        return json.loads(swapped(json.dumps(IMAGE_SETTINGS | services[name]["environment"]), swaps))

    def execute(name, *command):
        environment = servers.clean_environment(**settings(name))
        return subprocess.check_output([*servers.COMMAND, *command], env=environment, text=True)

    assert "now at revision" in execute("migrate", *services["migrate"]["command"])
    command, log = [*servers.COMMAND, *services["airledger"]["command"]], tmp_path / "log"
    with (
        running(command, settings("airledger"), log, lambda: '"serving"' in log.read_text()),
        airledger.connect(f"127.0.0.1:{port}", token=execute("airledger", "token", "create")) as ledger,
    ):
        run_the_job(ledger, site)


@pytest.mark.skipif(not (ROOT / "examples/node/node_modules").exists(), reason="run npm install in examples/node")
def test_the_node_example(server):
    command = ["node", ROOT / "examples/node/client.js", server.address]
    printed = subprocess.check_output(command, env=servers.clean_environment(AIRLEDGER_TOKEN=server.token()), text=True)
    # 400 MMscf at 50 and at 84 lb/MMscf, over 2,000 lb a ton
    assert {"One estimate: 10 tons of NOX", "NOX: 10 tons", "CO: 16.8 tons"} <= set(printed.splitlines())
