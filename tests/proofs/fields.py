"""Sends every RPC requests with senseless values in their fields, as a caller without the SDK may."""

import random
from collections import Counter

import airledger
from airledger import errors
from airledger_core.rpc import calls
from proofs import mutations
from proofs.fuzz import HANG_SECONDS
from support import rpcs
from support.servers import write_demo

_LINE = {"pollutant": "NOx", "throughput": 4, "throughput_unit": "MMscf", "factor": 50, "factor_unit": "lb/MMscf"}
_SITES = {"DEMO-1": 2025, "DEMO-NET": 2025, "MO-EXAMPLE": 2024, "PA-EXAMPLE": 2025}


def _plausible(method, name, records, report):
    """Returns a request that would get well into its method, and change nothing."""
    values = {
        **dict.fromkeys(("inventory", "from_inventory", "parent"), name),
        "subject": {"records": records},
        "validate_only": True,
        "line": _LINE,
        "state": "MO" if "MO-" in name else "TX",
        "report": report,
    }
    fields = method.input_type.fields_by_name
    fitting = {
        key: value
        for key, value in values.items()
        if key in fields and isinstance(value, dict) == bool(fields[key].message_type)
    }
    return type(rpcs.new_request(method))(**fitting)


def run(folder, cases, seed=1):
    write_demo(folder)
    outcomes, failures = Counter(), []
    with airledger.local(folder / "ledger", timeout=HANG_SECONDS) as ledger:
        stored = [(i.name, i.read().proto) for i in map(ledger.inventory, _SITES, _SITES.values())]
        reports = [report.name for report in ledger.reports()]
        for method in rpcs.all_methods():
            is_standard = method.containing_service.name == "RecordService"
            for case in range(cases // 10 if is_standard else cases * (5 if method.name == "RenderReport" else 1)):
                chance = random.Random(f"{seed} {method.name} {case}")
                request = _plausible(method, *chance.choice(stored), chance.choice(reports))
                for _ in range(chance.choice([1, 1, 2, 4])):
                    mutations.message(request, chance)
                try:
                    ledger._session.call(request, calls.method_of(type(request)).response)
                    outcomes["answered"] += 1
                except errors.AirledgerError as failure:
                    if failure.status in ("INTERNAL", "UNAVAILABLE", "DEADLINE_EXCEEDED"):
                        failures.append(f"{method.name}, seed {seed}, case {case}: {failure.message[:300]}")
                    outcomes["refused"] += 1
    return outcomes, failures


def in_full(folder, seed):
    outcomes, failures = run(folder, cases=40, seed=seed)
    assert not failures, "\n".join(failures)
    yield f"{outcomes.total():,} requests to {len(list(rpcs.all_methods()))} RPCs {dict(outcomes)}, no failure"
