"""Importing 100,000 lines and totalling them, on both databases."""

import csv
import io
import itertools
import math
import sqlite3
from contextlib import closing

import numpy as np
import psycopg

import airledger
from benchmarks import harness
from benchmarks.harness import Result

POLLUTANTS = ["NOX", "CO", "VOC", "SO2", "PM", "PM10", "PM25", "NH3", "CO2", "CH4"]
COLUMNS = {
    **dict.fromkeys(("source", "point", "scc", "pollutant"), "text"),
    "throughput": "float8",
    "throughput_unit": "text",
    "factor": "float8",
    "factor_unit": "text",
    "control_pct": "float8",
}
BY_HAND = (
    "SELECT pollutant_id, sum(coalesce(reported_tons, calculated_tons)) FROM emissions WHERE parent = '{}' GROUP BY 1"
)


def lines(count):
    """Ten pollutants to a source, and two sources to a point."""
    random = np.random.default_rng(1)
    throughputs, factors = (
        random.uniform(1, 1e4, count // 10).round(2).tolist(),
        random.uniform(0.01, 50, count).round(4).tolist(),
    )
    return [
        (
            f"SRC{n // 10}",
            f"PT{n // 20}",
            "10200502",
            name,
            throughputs[n // 10],
            "Mgal",
            factors[n],
            "lb/Mgal",
            90.0 if name[0] == "P" else None,
        )
        for n, name in zip(range(count), itertools.cycle(POLLUTANTS))
    ]


def as_file(rows):
    text = io.StringIO()
    csv.writer(text).writerows([list(COLUMNS), *rows])
    return airledger.File("lines.csv", text.getvalue().encode())


def insert(connection, table, columns, rows):
    """The driver's own bulk insert."""
    target = f"{table} ({', '.join(columns)})"
    if isinstance(connection, sqlite3.Connection):
        connection.executemany(f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})", rows)
        return
    with connection.cursor().copy(f"COPY {target} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)


def stored_rows(connection, parent):
    """Returns what an import stored: each table's columns that hold anything, and its rows."""
    tables = {}
    for table in ("sources", "points", "processes", "paths", "emissions"):
        cursor = connection.execute(f"SELECT * FROM {table} WHERE parent = '{parent}'")
        columns = dict(
            zip((column[0] for column in cursor.description), zip(*cursor.fetchall(), strict=True), strict=True)
        )
        tables[table] = {name: values for name, values in columns.items() if any(values)}
    connection.commit()
    return tables


def importing(name, ledger, process, connection, count):
    rows, numbers = lines(count), itertools.count()
    file = as_file(rows)
    ledger.import_file(file, site="FIRST", year=2025)
    tables = stored_rows(connection, ledger.inventory("FIRST", 2025).name) if count <= 100_000 else {}

    def plain():
        table = f"plain{next(numbers)}"
        connection.execute(f"CREATE TABLE {table} ({', '.join(map(' '.join, COLUMNS.items()))})")
        insert(connection, table, COLUMNS, rows)
        connection.commit()

    def same_tables():
        inventory = ledger.inventory(f"S{next(numbers)}", 2025)
        inventory.write([])
        for table, columns in tables.items():
            values = columns | {"parent": [inventory.name] * len(columns["id"])}
            insert(connection, table, values, list(zip(*values.values(), strict=True)))
        connection.commit()

    def ours():
        return ledger.import_file(file, site=f"S{next(numbers)}", year=2025)

    repeats = harness.REPEATS if tables else 1
    (took, imported), (bare, _), (keyed, _) = harness.race(ours, plain, same_tables, repeats=repeats, warm_up=False)
    assert imported.inventories[0].emission_count == count
    work = f"Import {count:,} lines, {name}"
    yield Result(work, took, "driver, into one bare table", bare, 5.0, harness.peak_mb(process.pid))
    if tables:
        yield Result(work, took, "driver, into the ledger's tables", keyed)


def totalling(name, ledger, connection):
    inventory, edits = ledger.inventory("FIRST", 2025), itertools.count()
    inventory.calculate()

    def by_hand():
        return dict(connection.execute(BY_HAND.format(inventory.name)).fetchall())

    def after_an_edit():
        inventory.sources.update("SRC0", comment=str(next(edits)))
        return inventory.totals()

    (fresh, _), (again, totals), (theirs, sums) = harness.race(after_an_edit, inventory.totals, by_hand)
    assert len(totals.rows) == len(sums) and all(math.isclose(row.tons, sums[row.key], rel_tol=1e-9) for row in totals)
    yield Result(f"Totals of 100,000 emissions, first call after a change, {name}", fresh, "GROUP BY", theirs, 2.0)
    yield Result(f"The same, later calls, {name}", again, "GROUP BY", theirs, 2.0)


def measure(name, scale, connect, **settings):
    with harness.server(**settings) as (ledger, process, folder), closing(connect(folder)) as connection:
        yield from importing(name, ledger, process, connection, 100_000 * scale)
        if scale == 1:
            yield from totalling(name, ledger, connection)


def open_sqlite(folder):
    connection = sqlite3.connect(folder / "data/ledger.db")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA cache_size = -65536")
    return connection


def run(scale):
    yield from measure("SQLite", scale, open_sqlite)
    with harness.postgres.running(durable=True) as postgres:
        url = postgres.new_database()
        yield from measure("PostgreSQL", scale, lambda _: psycopg.connect(url), AIRLEDGER_DATABASE_URL=url)
