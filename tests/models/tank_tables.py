"""Builds tank tables from rows that are written as dicts."""

import csv
import io

from support.helpers import csv_file
from support.models import run

TULSA = {"t_min_f": 51.1, "t_max_f": 70.8, "insolation": 1407, "pressure_psia": 14.36}
NO_WEATHER = dict.fromkeys(TULSA, "")
CONE = TULSA | {
    "roof": "cone",
    "diameter_ft": 20,
    "height_ft": 16,
    "roof_absorptance": 0.25,
    "shell_absorptance": 0.58,
    "throughput": 10000,
    "throughput_unit": "bbl",
    "stock": "gasoline",
    "rvp": 10,
}
EXAMPLE_4 = TULSA | {
    "roof": "internal_floating",
    "diameter_ft": 70,
    "height_ft": 35,
    "roof_absorptance": 0.25,
    "shell_absorptance": 0.25,
    "throughput": 1735 * 3848.451 / 5.614,  # the level's fall, and the floor's area
    "throughput_unit": "bbl",
    "stock": "gasoline",
    "rvp": 13,
    "deck": "welded",
    "primary_seal": "liquid_mounted",
    "secondary_seal": "rim_mounted",
    "fittings": "access hatch unbolted ungasketed=2; gauge-float well unbolted ungasketed=1; ladder well gasketed=1;"
    "column well pipe fabric sleeve=1; deck legs adjustable=20; slotted guidepole gasketed=1;"
    "vacuum breaker gasketed=1",
}


def lines(**rows):
    """Returns a table's lines. Each keyword is a source, unless its row has its own."""
    full = [{"source": source, **row} for source, row in rows.items()]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in full for key in row)))
    writer.writeheader()
    writer.writerows(full)
    return text.getvalue().splitlines()


def file(name="tanks.csv", **rows):
    return csv_file(*lines(**rows), name=name)


def tanks(ledger, also=(), **rows):
    return run(ledger, "tank", *lines(**rows), also=also)
