"""Two replicas of each service under load, while one of each is killed and PostgreSQL restarts."""

import time
from contextlib import ExitStack
from functools import partial

from proofs.load import Load
from support import postgres, servers


def _calls(process):
    return sum(line["event"] == "call" for line in process.log())


def run(folder, clients, actions, retry_seconds=15, seed=1):
    with ExitStack() as stack:
        database = stack.enter_context(postgres.running(durable=True))
        pairs, addresses = {}, {}
        for service in servers.SERVICES:
            settings = {f"AIRLEDGER_{name.upper()}_ADDRESS": address for name, address in addresses.items()}
            settings |= {"AIRLEDGER_DATABASE_URL": database.url} if service == "inventory" else {}
            pairs[service] = [stack.enter_context(servers.Process(service, folder, **settings)) for _ in range(2)]
            addresses[service] = ",".join(process.address for process in pairs[service])
        load = Load(partial(pairs["gateway"][0].connect, addresses=addresses, retry_seconds=retry_seconds), seed)
        with load.running(clients):
            load.wait_for(actions)
            servers.wait_for(lambda: all(_calls(process) for pair in pairs.values() for process in pair))
            shares = {service: [*map(_calls, pair)] for service, pair in pairs.items()}
            for first, _ in pairs.values():
                first.kill()
                load.wait_for(actions // 4)
            for mode in ("fast", "immediate"):  # a restart, and a crash
                database.stop(mode)
                time.sleep(actions / 200)
                database.start()
                load.wait_for(actions)
    return f"{load.summary()}; calls to each replica before the kills {shares}"


def in_full(folder, seed):
    yield run(folder, clients=16, actions=400, seed=seed)
