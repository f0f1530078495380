"""A fleet's hours to Subpart GG summaries, from files and from arrays; and a half-year report."""

import io
import json
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import pandas
import pyarrow
from pyarrow import csv, parquet

from benchmarks import harness, turbine_script
from benchmarks.harness import Result, servers
from benchmarks.start_up import AIRLEDGER
from benchmarks.turbine_script import COUNTS, LIMIT_PPM

LIMITS = {"nsps_limit": LIMIT_PPM}
UNITS, YEAR_HOURS = 500, 8760


def unit_year(number, hours=YEAR_HOURS):
    """An invented turbine that runs on five days in six, with part hours, monitor outages and bad O2 readings."""
    random, hour = np.random.default_rng(number), np.arange(hours)
    runs = np.repeat(random.random(-(-hours // 24)) < 5 / 6, 24)[:hours]
    time = np.where(random.random(hours) < 0.03, random.integers(1, 100, hours) / 100, 1) * runs
    o2 = np.where(random.random(hours) < 0.002, 20.9, random.uniform(13.5, 16, hours))
    columns = {
        "unit": pyarrow.repeat(f"GT{number:04}", hours),
        "date": np.datetime64("2025-01-01") + hour // 24,
        "hour": hour % 24,
        "operating_time": time,
        "nox_ppm": pyarrow.array(random.lognormal(2.9, 0.3, hours).round(1), mask=~runs),
        "o2_pct": pyarrow.array(o2.round(1), mask=~runs),
        "modc": pyarrow.array(np.where(random.random(hours) < 0.02, 11, 1), mask=~runs),
    }
    return pyarrow.table(columns)


def write_fleet(folder, units):
    paths, schema = (folder / f"{units}.csv", folder / f"{units}.parquet"), unit_year(0).schema
    plain = csv.WriteOptions(include_header=False, quoting_style="none")
    with paths[0].open("wb") as text, parquet.ParquetWriter(paths[1], schema) as columns:
        text.write(",".join(schema.names).encode() + b"\n")
        for start in range(0, units, 100):
            table = pyarrow.concat_tables(map(unit_year, range(start, min(start + 100, units))))
            csv.write_csv(table, text, plain)
            columns.write_table(table)
    return paths


def with_polars(path):
    import polars
    from polars import col

    down = col("modc").is_in(turbine_script.SUBSTITUTE).fill_null(False)
    valid = ~down & (col("nox_ppm") > 0) & (col("o2_pct") > 0) & (col("o2_pct") < 20.9)
    mean = col("ppm").rolling_mean(4, min_samples=1).slice(3)
    hours = polars.scan_csv(path, schema_overrides={"operating_time": polars.Float64}).filter(col("operating_time") > 0)
    hours = hours.with_columns(down=down, ppm=polars.when(valid).then(col("nox_ppm") * 5.9 / (20.9 - col("o2_pct"))))
    summaries = hours.group_by("unit").agg(
        operating_hours=polars.len(),
        operating_time=col("operating_time").sum(),
        downtime_hours=col("down").sum(),
        invalid_hours=(col("ppm").is_null() & ~col("down")).sum(),
        nsps_excess_hours=(mean >= turbine_script.LEAST_EXCESS).sum(),
    )
    return summaries.sort("unit").collect().to_dicts()


def check(ours, theirs):
    """Takes two lists of summaries."""
    ours, theirs = (pandas.DataFrame(units)[["unit", *COUNTS]] for units in (ours, theirs))
    pandas.testing.assert_frame_equal(ours, theirs, check_dtype=False, rtol=1e-12, atol=0)
    assert (ours[COUNTS] > 0).all(axis=None)


def against(work, ours, baseline, theirs, target=None):
    """Races `ours`, which takes a ledger, on a server of its own so that the peak memory is this work's."""
    with harness.server() as (ledger, process, _):
        (our_time, run), (their_time, summaries) = harness.race(partial(ours, ledger), theirs)
        check([unit.to_dict() for unit in run], summaries)
        return Result(work, our_time, baseline, their_time, target, harness.peak_mb(process.pid))


def cold(path):
    commands = (
        [AIRLEDGER, "turbine", path, "--nsps-limit", str(LIMIT_PPM), "--json"],
        [sys.executable, turbine_script.__file__, path],
    )
    run = partial(subprocess.check_output, env=servers.clean_environment())
    (ours, printed), (theirs, expected) = harness.race(*(partial(run, command) for command in commands))
    check(json.loads(printed)["units"], json.loads(expected))
    return Result("The same CSV, `airledger turbine` from cold", ours, "the pandas script from cold", theirs, 1.25)


def on_replicas(folder, hours):
    """Each replica is a process of its own. The client shares the machine's cores with them."""
    with ExitStack() as stack:
        replicas = [stack.enter_context(servers.Process("calculation", folder)) for _ in range(3)]
        addresses = ",".join(replica.address for replica in replicas[:2]), replicas[2].address
        ledgers = [stack.enter_context(replicas[0].connect(addresses={"calculation": where})) for where in addresses]
        (two, spread), (one, alone) = harness.race(
            *(partial(ledger.analyze_turbine_hours, hours, limits=LIMITS) for ledger in ledgers)
        )
        calls = [sum(line["event"] == "call" for line in replica.log()) for replica in replicas[:2]]
    assert spread.units == alone.units
    assert all(calls)
    shares = " and ".join(f"{count / sum(calls):.0%}" for count in calls)
    return Result(f"The same arrays on two calculation replicas, which took {shares}", two, "one replica", one)


def bare_table(rows):
    from reportlab.lib.pagesizes import landscape, letter
    from reportlab.platypus import LongTable, SimpleDocTemplate

    table = LongTable(rows, repeatRows=1, style=[("FONTSIZE", (0, 0), (-1, -1), 7)])
    SimpleDocTemplate(file := io.BytesIO(), pagesize=landscape(letter)).build([table])
    return file.getvalue()


def half_year_pdf(hours=4400):
    """Ours includes the analysis, the summary, two charts and the episodes."""
    columns = unit_year(0, 6000).to_pandas().query("operating_time > 0")[:hours]
    limits = LIMITS | {"permit_limit": 30, "period_hours": 3, "method": "block"}
    with harness.server() as (ledger, process, _):
        analyze = partial(ledger.analyze_turbine_hours, columns, limits=limits, hourly=True)
        listed = pandas.DataFrame(analyze().hours()).drop(columns=["oris", "unit", "reason", "event", "nox_lb"])
        rows = [list(listed), *listed.round(dict.fromkeys(listed.select_dtypes(float), 1)).map(str).values.tolist()]
        (ours, pdf), (theirs, bare) = harness.race(lambda: analyze().render()[0].data, lambda: bare_table(rows))
        peak = harness.peak_mb(process.pid)
    listings = ["".join(harness.helpers.pdf_pages(data)).lower() for data in (pdf, bare)]
    assert all(text.count("valid") + text.count("downtime") >= hours for text in listings)
    return Result(f"A half-year hourly PDF, {hours:,} rows", ours, "a bare ReportLab table", theirs, 1.5, peak)


def from_file(path):
    return lambda ledger: ledger.analyze_turbines(path, limits=LIMITS)


def script(read, path):
    return lambda: turbine_script.summaries(read(path))


def growth(folder, large, scale):
    small, _ = write_fleet(folder, UNITS)
    with harness.server() as (ledger, _, _):
        (ours, _), (before, _) = harness.race(*(partial(from_file(path), ledger) for path in (large, small)))
    return Result("The same CSV", ours, f"ours on {UNITS} turbines", before, 1.2 * scale)


def run(scale):
    with tempfile.TemporaryDirectory() as name:
        folder, units = Path(name), UNITS * scale
        text, columns = write_fleet(folder, units)
        work = f"{units:,} turbines x {YEAR_HOURS:,} hours, CSV of {text.stat().st_size / 1e6:,.0f} MB"
        yield against(work, from_file(text), "pandas read_csv, groupby, rolling", script(pandas.read_csv, text), 1.0)
        if scale == 1:
            yield against("The same CSV", from_file(text), "polars", partial(with_polars, text))
            yield cold(text)
        else:
            yield growth(folder, text, scale)
        baseline = script(partial(pandas.read_parquet, columns=turbine_script.USED), columns)
        yield against("The same hours as Parquet", from_file(columns), "pandas read_parquet", baseline)
        hours = parquet.read_table(columns).to_pandas(date_as_object=False)
        in_arrays = partial(
            against, "The same hours, in arrays", lambda ledger: ledger.analyze_turbine_hours(hours, limits=LIMITS)
        )
        yield in_arrays("pandas without the read, rolling unit by unit", partial(turbine_script.summaries, hours), 0.5)
        if scale == 1:
            in_one_call = partial(turbine_script.summaries, hours, turbine_script.excess_in_one_call)
            yield in_arrays("pandas without the read, groupby().rolling()", in_one_call, 0.5)
            yield on_replicas(folder, hours)
            yield half_year_pdf()
