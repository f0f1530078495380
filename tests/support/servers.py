"""Services as separate processes on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import airledger

COMMAND = [sys.executable, "-m", "airledger_cli"]
SERVICES = ("inventory", "calculation", "reporting", "gateway")


def clean_environment(**settings):
    return {name: value for name, value in os.environ.items() if not name.startswith("AIRLEDGER_")} | settings


class Process:
    """One `airledger serve`, ready for calls once it is made."""

    def __init__(self, service, folder, listen="127.0.0.1:0", **settings):
        self.data_dir = Path(folder) / "data"
        self.log_path = Path(folder) / f"{service}-{time.monotonic_ns()}.log"
        self._command = [*COMMAND, "serve", service]
        self._environment = clean_environment(**{"AIRLEDGER_DATA": str(self.data_dir)} | settings)
        self.address = listen
        self.start()

    def start(self):
        """Starts the server; after `kill` or `stop`, on the port that it had."""
        with self.log_path.open("w") as log:
            command = [*self._command, "--listen", self.address]
            self.process = subprocess.Popen(command, env=self._environment, stdout=log, stderr=log)
        give_up = time.monotonic() + 120
        while not (serving := [line for line in self.log() if line["event"] == "serving"]):
            if self.process.poll() is not None or time.monotonic() > give_up:
                self.stop()
                raise RuntimeError(f"{self._command[-1]} did not start: {self.log_path.read_text()}")
            time.sleep(0.05)
        self.serving = serving[0]
        self.address = self.serving["address"]

    def token(self, name="tester", role="admin", **options):
        return airledger.create_token(name, role=role, data_dir=self.data_dir, **options).token

    def connect(self, token=None, **options):
        return airledger.connect(self.address, token=token or self.token(), **options)

    def kill(self):
        self.process.kill()
        self.process.wait(60)

    def log(self):
        lines = self.log_path.read_text().split("\n")[:-1]
        return [json.loads(line) for line in lines if line.startswith("{")]

    def stop(self):
        self.process.terminate()
        return self.process.wait(60)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Split:
    """The four services, each in a process of its own."""

    def __init__(self, processes):
        self.processes = processes

    def token(self, *arguments, **options):
        return self.processes["inventory"].token(*arguments, **options)

    def connect(self, token=None, **options):
        addresses = {service: process.address for service, process in self.processes.items()}
        return self.processes["gateway"].connect(token, addresses=addresses, **options)


@contextmanager
def split(folder, database_url):
    with ExitStack() as stack:
        processes, addresses = {}, {}
        for service in SERVICES:
            database = {"AIRLEDGER_DATABASE_URL": database_url} if service == "inventory" else {}
            processes[service] = stack.enter_context(Process(service, folder, **addresses, **database))
            addresses[f"AIRLEDGER_{service.upper()}_ADDRESS"] = processes[service].address
        yield Split(processes)


def wait_for(condition, seconds=60):
    """Returns the first true result of `condition`."""
    give_up = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < give_up, "it never came true"
        time.sleep(0.02)
    return result


def write_demo(folder):
    subprocess.run([*COMMAND, "demo", "-o", folder], env=clean_environment(), check=True, capture_output=True)
