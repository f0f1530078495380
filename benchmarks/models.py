"""Source models: storage tanks by month, from a file to their results."""

import tempfile
import time

import airledger
from benchmarks import harness
from benchmarks.harness import Result

HEADING = (
    "source,roof,diameter_ft,height_ft,length_ft,throughput,throughput_unit,stock,rvp,station,"
    "primary_seal,deck,fittings"
)
STOCKS = ["gasoline,10", "crude,5", "diesel,", "toluene,", "benzene=20; toluene=50; m-xylene=30,"]
STATIONS = ["Houston", "Midland", "Pittsburgh", "St. Louis"]
INTERNAL = "mechanical_shoe,bolted,access hatch bolted gasketed=2; column well pipe gasketed=1; leg adjustable=20"
EXTERNAL = (
    "mechanical_shoe,,slotted guidepole gasketed=1; vacuum breaker gasketed=1; deck drain=0; leg center gasketed=30"
)
ROOFS = [("cone", ",,"), ("dome", ",,"), ("horizontal", ",,"), ("cone", ",,"), ("cone", ",,")]
ROOFS += [("internal_floating", INTERNAL), ("pontoon", EXTERNAL)]


def _row(number):
    roof, deck = ROOFS[number % len(ROOFS)]
    size = f"{8 + number % 5},,30" if roof == "horizontal" else f"{30 + number % 90},{24 + number % 25},"
    stock = STOCKS[number % len(STOCKS)]
    return f"T{number},{roof},{size},{10_000 + 97 * number},bbl,{stock},{STATIONS[number % len(STATIONS)]},{deck}"


def run(scale):
    count = 2000 * scale
    file = harness.helpers.csv_file(HEADING, *map(_row, range(count)))
    cpu_times = []
    with tempfile.TemporaryDirectory() as folder, airledger.local(folder) as ledger:

        def work_out():
            started = time.process_time()
            result = ledger.model_file("tank", file)
            cpu_times.append(time.process_time() - started)
            return result

        ((elapsed, result),) = harness.race(work_out)
    totals = [row for row in result.rows if row.pollutant == "VOC"]
    assert len(totals) == count
    assert all(len(row.monthly_tons) == 12 for row in totals)
    work = f"{count:,} tanks by month, from a file"
    yield Result(work, elapsed, "a millisecond a tank", count / 1000, 1.0)
    yield Result(f"{work}, least CPU time", min(cpu_times))
