"""Feeds damaged copies of valid input to every parser, through the public API.

Each must give a result, or an error that says where the problem is. Never INTERNAL, and never a hang.
"""

import itertools
import random
import subprocess
import time
from collections import Counter
from pathlib import Path

import airledger
from airledger import errors
from benchmarks.harness import servers
from benchmarks.proofs import mutations

SHARED_DATA = Path(__file__).resolve().parents[3] / "shared/data"
HANG_SECONDS = 60
_REFUSALS = (errors.InvalidInputError, errors.LimitExceededError, errors.RefusedError)
_LINE = {"pollutant": "SO2", "throughput": 10, "throughput_unit": "ton", "factor_unit": "lb/ton", "sulfur_pct": 2}


def _head(path, lines):
    return airledger.File(path.name, b"".join(path.read_bytes().splitlines(keepends=True)[:lines]))


def targets(ledger, folder, shared_data):
    """Yields a name, a valid input, and a function that gives such input to the ledger."""
    sites = (f"F{number}" for number in itertools.count())

    def importing(format_name):
        def send(file):
            for stored in ledger.import_file(file, site=next(sites), format=format_name).inventories[:1]:
                ledger.inventory(stored.site, stored.year, stored.kind).totals()

        return send

    def as_text(function):
        return lambda file: function(file.data.decode(errors="replace"))

    demo = ledger.inventory("DEMO-1", 2025)
    for listed in ledger.formats():
        for extension in listed.extensions if listed.can_import and listed.can_export else ():
            file = demo.export(listed.name, f"export.{extension}", force=True)
            yield f"{listed.name} .{extension}", file, importing(listed.name)
    table = airledger.File("plant.csv", (folder / "plant.csv").read_bytes())
    yield "detected table", table, importing(None)
    yield "estimated table", table, ledger.estimate_file
    yield "caers", _head(shared_data / "caers/sawmill_2018.json", None), importing("caers")
    yield "tceq-totals", _head(shared_data / "texas/stars_site_totals.csv", 2), importing("tceq-totals")
    for name, valid, function in (
        ("formula", "(39*S + 2.5e-1) / 2 ^ 1.5", lambda text: ledger.estimate(factor=text, **_LINE)),
        (
            "unit",
            "lb/1000 gal",
            lambda text: ledger.estimate(factor=1, **_LINE | {"throughput_unit": "gal", "factor_unit": text}),
        ),
        ("pollutant", "7439-92-1", lambda text: ledger.estimate(factor=1, **_LINE | {"pollutant": text})),
        (
            "filter",
            'status = active AND stack.height_ft > 50 AND description : "a"',
            lambda text: list(demo.points.list(text)),
        ),
    ):
        yield name, airledger.File("", valid.encode()), as_text(function)


def _outcome(send, file):
    try:
        send(file)
    except _REFUSALS as refusal:
        places = [finding.location.file or finding.resource or finding.field for finding in refusal.findings]
        is_located = any(places) or refusal.field or file.name in refusal.message
        return "refused" if is_located or isinstance(refusal, errors.LimitExceededError) else f"not located: {refusal}"
    except Exception as failure:
        return f"{type(failure).__name__}: {failure}"
    return "read"


def run(folder, shared_data, cases, seed=1, seconds=60):
    """Returns each target's outcomes, and the failures. A target stops early after `seconds`."""
    subprocess.run(
        [*servers.COMMAND, "demo", "-o", folder], env=servers.clean_environment(), check=True, capture_output=True
    )
    outcomes, failures = {}, []
    with airledger.local(folder / "ledger", timeout=HANG_SECONDS) as ledger:
        for name, valid, send in targets(ledger, folder, shared_data):
            assert (outcome := _outcome(send, valid)) == "read", f"{name} refuses its undamaged input: {outcome}"
            outcomes[name], give_up = Counter(), time.monotonic() + seconds
            for case in itertools.takewhile(lambda _, end=give_up: time.monotonic() < end, range(cases)):
                file = airledger.File(valid.name, mutations.mutate(valid.data, random.Random(f"{seed} {name} {case}")))
                if (outcome := _outcome(send, file)) in ("read", "refused"):
                    outcomes[name][outcome] += 1
                else:
                    failures.append(f"{name}, seed {seed}, case {case}: {outcome[:300]}")
    return outcomes, failures


def in_full(folder, seed):
    outcomes, failures = run(folder, SHARED_DATA, cases=2000, seed=seed, seconds=15)
    yield from (f"{name}: {dict(counts)}" for name, counts in outcomes.items())
    assert not failures, "\n".join(failures)
    yield f"{sum(counts.total() for counts in outcomes.values()):,} inputs, no failure"
