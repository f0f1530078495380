"""One inventory, written in a random layout and dressing, gives its own totals or a located refusal."""

import csv
import io
from collections import Counter, defaultdict
from decimal import Decimal
from typing import NamedTuple

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import airledger
from support.helpers import tons
from support.sheets import totals

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
SPELLINGS = {
    "NOX": ["NOx", "NOX", "Nitrogen oxides"],
    "CO": ["CO", "Carbon monoxide"],
    "VOC": ["VOC", "VOCs"],
    "SO2": ["SO2", "SO₂", "Sulfur dioxide"],
}
NAMES = ["B-1", "B-2", "EU 007", "Kiln", "Total Enclosure 1", "Heater #2", "Sump Vent", "101", "Max Dryer", "CO Boiler"]
SOURCE = ["source", "EU ID", "Emission Unit", "FIN", "Unit ID", "Equipment"]
RAISED = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


class Emission(NamedTuple):
    source: str
    pollutant: str
    mmscf: Decimal
    lb_per_mmscf: Decimal
    control_pct: int

    @property
    def tons(self):
        return self.mmscf * self.lb_per_mmscf * (100 - self.control_pct) / 100 / 2000


def an_inventory(rng):
    """A throughput is a multiple of 12, so that its months are whole numbers."""
    pollutants = rng.sample(list(SPELLINGS), rng.randint(1, 4))
    emissions = []
    for source in rng.sample(NAMES, rng.randint(1, 6)):
        mmscf = Decimal(12 * rng.randint(1, 250))
        for pollutant in rng.sample(pollutants, rng.randint(1, len(pollutants))):
            factor = Decimal(rng.randint(11, 999)).scaleb(rng.randint(-4, -1))
            emissions.append(Emission(source, pollutant, mmscf, factor, rng.choice([0, 0, 50, 85, 98])))
    return emissions


def by_source(emissions):
    groups = defaultdict(dict)
    for emission in emissions:
        groups[emission.source][emission.pollutant] = emission
    return groups


def by_pollutant(emissions):
    sums = Counter()
    for emission in emissions:
        sums[emission.pollutant] += emission.tons
    return sums


class Column(NamedTuple):
    name: str
    unit: str
    cells: list
    is_summed: bool = False


class Writer:
    """Lays emissions out as rows of cells. A figure is a Decimal until the file is saved."""

    def __init__(self, rng):
        self.rng = rng
        self.names = {key: rng.choice(spellings) for key, spellings in SPELLINGS.items()}
        self.unit, self.per_ton = rng.choice([("tpy", 1), ("tons/yr", 1), ("tons", 1), ("lb/yr", 2000), ("lbs", 2000)])

    def activity(self, emissions):
        pick = self.rng.choice
        amounts = [emission.mmscf for emission in emissions]
        ways = [
            [
                Column(
                    pick(["Fuel Usage", "Throughput", "Gas burned"]), pick(["MMscf", "MMscf/yr", "10^6 scf"]), amounts
                )
            ],
            [Column("Fuel use", "Mscf", [amount * 1000 for amount in amounts])],
            [Column(month, "MMscf", [amount / 12 for amount in amounts]) for month in MONTHS],
            [
                Column("Fuel rate", "scf/hr", [amount * 125 for amount in amounts]),
                Column(pick(["Hours", "Run time", "Operating hours"]), "hr/yr", [Decimal(8000)] * len(amounts)),
            ],
        ]
        return pick(ways)

    def long(self, emissions):
        pick = self.rng.choice
        reported = Column("Emissions", self.unit, [each.tons * self.per_ton for each in emissions], is_summed=True)
        inputs = [
            *self.activity(emissions),
            Column(pick(["EF", "Emission Factor"]), "lb/MMscf", [each.lb_per_mmscf for each in emissions]),
            Column(pick(["DRE", "Control Eff.", "Control"]), "%", [Decimal(each.control_pct) for each in emissions]),
        ]
        return [
            Column(pick(SOURCE), "", [each.source for each in emissions]),
            Column("Pollutant", "", [self.names[each.pollutant] for each in emissions]),
            *pick([inputs, [reported], [*inputs, reported]]),
        ]

    def wide(self, emissions, has_inputs):
        groups = by_source(emissions)
        blank = self.rng.choice(["", "--", "N/A"])
        columns = [Column(self.rng.choice(SOURCE), "", list(groups))]
        if has_inputs:
            columns += self.activity([next(iter(own.values())) for own in groups.values()])
        for pollutant in by_pollutant(emissions):
            name = self.names[pollutant]
            found = [own.get(pollutant) for own in groups.values()]
            if has_inputs:
                columns.append(Column(f"{name} EF", "lb/MMscf", [e.lb_per_mmscf if e else blank for e in found]))
                columns.append(Column(f"{name} control", "%", [Decimal(e.control_pct) if e else "" for e in found]))
            else:
                columns.append(Column(name, self.unit, [e.tons * self.per_ton if e else blank for e in found], True))
        return columns

    def heading(self, columns):
        way = self.rng.choice(["{name} ({unit})", "{name} [{unit}]", "{name}, {unit}", "{name}\n({unit})", "row"])
        if way == "row":
            return [[column.name for column in columns], [column.unit for column in columns]]
        return [[way.format(name=c.name, unit=c.unit) if c.unit else c.name for c in columns]]

    def totals(self, columns, rows, label):
        """Returns a row of totals, or in a long table one for each pollutant."""
        is_long = columns[1].name == "Pollutant"
        groups = defaultdict(list)
        for row in rows:
            groups[row[1] if is_long else ""].append(row)
        found = []
        for pollutant, own in groups.items():
            cells = [
                sum(row[at] for row in own if isinstance(row[at], Decimal)) + Decimal(0) if column.is_summed else ""
                for at, column in enumerate(columns)
            ]
            found.append([label, pollutant or cells[1], *cells[2:]])
        return found if any(column.is_summed for column in columns) else []

    def body(self, columns):
        rng = self.rng
        rows = [list(cells) for cells in zip(*(column.cells for column in columns), strict=True)]
        cut = rng.randint(1, len(rows))
        subtotal = self.totals(columns, rows[:cut], rng.choice(["Subtotal", "Boilers Subtotal", "Sub-total"]))
        total = self.totals(columns, rows, rng.choice(["Total", "TOTAL", "Facility Total", "Site-wide totals"]))
        if rng.random() < 0.3:
            for above, row in zip(columns[0].cells[: cut - 1], rows[1:cut], strict=True):
                row[0] = "" if row[0] == above else row[0]
        return [*rows[:cut], *rng.choice([[], [[]], subtotal]), *rows[cut:], *rng.choice([[], total, [[], *total]])]

    def sheet(self, columns):
        pick = self.rng.choice
        titles = pick([[], [["Example Works"], []], [["2025 Air Emissions Inventory"], ["Prepared 3/1/2026"], []]])
        notes = pick([[], [[], ["Notes:"], ["(a) AP-42 Table 1.4-1, 7/98"]], [["* Estimated from 11 months of data"]]])
        margin = pick([[], [], [""]])
        return [[*margin, *row] for row in (*titles, *self.heading(columns), *self.body(columns), *notes)]

    def table(self, emissions):
        columns = self.rng.choice([self.long(emissions), self.wide(emissions, True), self.wide(emissions, False)])
        return self.sheet(columns)

    def sheets(self, emissions):
        sources = list(by_source(emissions))
        first = sources[: self.rng.randint(1, len(sources))]
        parts = {
            "Plant A": [each for each in emissions if each.source in first],
            "Plant B": [each for each in emissions if each.source not in first],
        }
        sheets = [(name, self.table(own)) for name, own in parts.items() if own]
        if self.rng.random() < 0.5:
            sheets.append(("Summary", self.sheet(self.wide(emissions, False))))
        self.rng.shuffle(sheets)
        return sheets


def printed(rng, figure):
    """Returns a figure as text, in any of the ways that people print it."""
    mantissa, power = f"{figure.normalize():E}".split("E")
    power = int(power)
    ways = [f"{figure:f}"] * 8 + [f"{figure:,f}", f"{mantissa}E{power:+03}", f"{mantissa} x 10^{power}"]
    ways += [f"{mantissa} × 10{str(power).translate(RAISED)}", f"{figure:f} (a)", f"{figure:f}*", f"{figure:f} [2]"]
    return rng.choice([*ways, f"{mantissa} x 10{power}"] if power < 0 else ways)


def as_text(rng, rows):
    separator, decimal_mark = rng.choice([(",", "."), ("\t", "."), (";", ","), (";", ".")])
    marks = str.maketrans(".,", ",." if decimal_mark == "," else ".,")
    cells = [[printed(rng, c).translate(marks) if isinstance(c, Decimal) else c for c in row] for row in rows]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(cells)
    return airledger.File("plant.csv", text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])))


def as_workbook(rng, sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, rows in sheets:
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                is_typed = rng.random() < 0.2
                cells = [(printed(rng, c) if is_typed else float(c)) if isinstance(c, Decimal) else c for c in row]
                sheet.write_row(number, 0, cells)
    return airledger.File("plant.xlsx", buffer.getvalue())


def a_file(rng, emissions):
    writer = Writer(rng)
    return as_text(rng, writer.table(emissions)) if rng.random() < 0.4 else as_workbook(rng, writer.sheets(emissions))


def test_any_layout_gives_the_same_totals_or_a_located_refusal(local, site):
    outcomes = Counter()

    @settings(max_examples=150)
    @given(st.randoms(use_true_random=True))
    def write_and_read(rng):
        emissions = an_inventory(rng)
        expected = pytest.approx({key: float(total) for key, total in by_pollutant(emissions).items()})
        file = a_file(rng, emissions)
        try:
            answer = local.estimate_file(file)
        except airledger.errors.InvalidInputError as refused:
            errors = [finding for finding in refused.findings if finding.severity == "error"]
            assert errors
            assert all(finding.location.row and finding.fix for finding in errors)
            outcomes["refused"] += 1
            return
        assert totals(answer) == expected
        local.import_file(file, site=site, year=2025, mode="replace")
        assert tons(local.inventory(site, 2025)) == expected
        outcomes["read"] += 1

    write_and_read()
    assert outcomes["read"] > 9 * outcomes["refused"]
