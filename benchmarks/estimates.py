"""Stateless estimates: a million lines in columns, and one line per call."""

import subprocess
import sys
import time

import grpc
import numpy as np
import pandas

from benchmarks import harness
from benchmarks.harness import Result

# Throughput unit, factor unit, and how many of the factor's denominator make one of the throughput's.
UNITS = [
    ("MMscf", "lb/MMscf", 1),
    ("Mcf", "lb/MMscf", 1e-3),
    ("gal", "lb/1000 gal", 1e-3),
    ("bbl", "lb/1000 gal", 0.042),
    ("ton", "lb/ton", 1),
    ("lb", "lb/ton", 1 / 2000),
    ("MMBtu", "lb/MMBtu", 1),
    ("therm", "lb/MMBtu", 0.1),
]
FORMULAS = ["142*S", "157*S", "39*S", "9.19*S+3.22", "2.3*A", "0.6*A", "0.79*(2.3*A)", "5.9*(1.12*S+0.37)"]


def lines(rows):
    random = np.random.default_rng(1)
    unit = random.integers(len(UNITS), size=rows)
    formula = np.where(random.random(rows) < 0.1, random.integers(len(FORMULAS), size=rows) + 1, 0)

    def texts(values, codes):
        return pandas.array(values, dtype="str").take(codes)

    return pandas.DataFrame(
        {
            "throughput": random.uniform(1, 1e4, rows),
            "throughput_unit": texts([pair[0] for pair in UNITS], unit),
            "factor": np.where(formula > 0, np.nan, random.uniform(0.01, 100, rows)),
            "factor_formula": texts([None, *FORMULAS], formula),
            "factor_unit": texts([pair[1] for pair in UNITS], unit),
            "sulfur_pct": random.uniform(0.01, 3, rows),
            "ash_pct": random.uniform(1, 15, rows),
            "control_pct": np.where(random.random(rows) < 0.5, random.uniform(50, 99.9, rows), np.nan),
        }
    )


def with_pandas(table):
    conversions = pandas.DataFrame(UNITS, columns=["throughput_unit", "factor_unit", "ratio"])
    table = table.merge(conversions, on=["throughput_unit", "factor_unit"], how="left")
    for formula, group in table.groupby("factor_formula"):
        table.loc[group.index, "factor"] = group.rename(columns={"sulfur_pct": "S", "ash_pct": "A"}).eval(formula)
    uncontrolled = table["throughput"] * table["ratio"] * table["factor"] / 2000
    return (uncontrolled * (1 - table["control_pct"].fillna(0) / 100)).to_numpy()


def in_columns(rows):
    table = lines(rows)
    with harness.server() as (ledger, process, _):
        (ours, result), (theirs, tons) = harness.race(
            lambda: ledger.estimate_columns(table), lambda: with_pandas(table)
        )
        np.testing.assert_allclose(result.tons, tons, rtol=1e-9)
        work = f"{rows:,} estimate lines in columns"
        return Result(work, ours, "pandas merge, eval and multiply", theirs, 1.0, harness.peak_mb(process.pid))


def one_per_call(calls=2000):
    line = {"throughput": 30000, "throughput_unit": "ton", "factor": 0.91, "factor_unit": "lb/ton", "control_pct": 90}
    command = [sys.executable, "-m", "benchmarks.echo"]
    with (
        harness.server() as (ledger, _, _),
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as echo_server,
        grpc.insecure_channel(f"127.0.0.1:{echo_server.stdout.readline().strip()}") as channel,
    ):
        echo = channel.unary_unary("/echo/Echo")
        assert abs(ledger.estimate(**line).result.tons - 1.365) < 1e-12

        def percentiles(call):
            times = np.empty(calls)
            for number in range(calls):
                started = time.perf_counter()
                call()
                times[number] = time.perf_counter() - started
            return np.percentile(times, [50, 99])

        contenders = (lambda: ledger.estimate(**line).result.tons, lambda: echo(b""))
        ours, theirs = np.median([[percentiles(call) for call in contenders] for _ in range(harness.REPEATS)], axis=0)
    for position, name in enumerate(("median", "99th percentile")):
        yield Result(f"One estimate per call, {name}", ours[position], "empty gRPC echo", theirs[position], 2.0)


def run(scale):
    yield in_columns(1_000_000 * scale)
    if scale == 1:
        yield from one_per_call()
