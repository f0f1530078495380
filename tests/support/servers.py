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
        self.log_path = Path(folder) / f"{service}-{time.monotonic_ns()}.log"
        environment = clean_environment(AIRLEDGER_DATA=str(Path(folder) / "data"), **settings)
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen(
                [*COMMAND, "serve", service, "--listen", listen], env=environment, stderr=log
            )
        give_up = time.monotonic() + 120
        while not (serving := [line for line in self.log() if line["event"] == "serving"]):
            if self.process.poll() is not None or time.monotonic() > give_up:
                self.stop()
                raise RuntimeError(f"{service} did not start: {self.log_path.read_text()}")
            time.sleep(0.05)
        self.address = serving[0]["address"]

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

    def connect(self):
        addresses = {service: process.address for service, process in self.processes.items()}
        return airledger.connect(addresses["gateway"], addresses=addresses)


@contextmanager
def split(folder, database_url):
    with ExitStack() as stack:
        processes, addresses = {}, {}
        for service in SERVICES:
            database = {"AIRLEDGER_DATABASE_URL": database_url} if service == "inventory" else {}
            processes[service] = stack.enter_context(Process(service, folder, **addresses, **database))
            addresses[f"AIRLEDGER_{service.upper()}_ADDRESS"] = processes[service].address
        yield Split(processes)
