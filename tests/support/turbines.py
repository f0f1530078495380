"""Invented hourly data, in each layout."""

import html
import re
from datetime import datetime, timedelta

import airledger

START = datetime(2025, 1, 1)
HEADING = "unit,date,hour,operating_time,nox_ppm,o2_pct,nox_lb_per_mmbtu,heat_input,fuel,modc"


def row(hour, ppm=10, *, time=1, o2=15, rate="", heat="", fuel="", modc="", unit="GT1", start=START):
    moment = start + timedelta(hours=hour)
    return f"{unit},{moment:%Y-%m-%d},{moment.hour},{time},{ppm},{o2},{rate},{heat},{fuel},{modc}"


def table(rows, name="hours.csv", heading=HEADING):
    return airledger.File(name, "\n".join([heading, *rows, ""]).encode())


def series(*ppms, **fields):
    return table(row(hour, ppm, **fields) for hour, ppm in enumerate(ppms))


def listed(values):
    """Returns an array as a list, with None for NaN."""
    return [None if value != value else round(value, 9) for value in values.tolist()]


def record(kind, *fields, unit="GT1"):
    """Returns an EDR record from pairs of a start column and a text."""
    line = f"{kind}{unit:<6}"
    for start, text in fields:
        line = line.ljust(start - 1) + text
    return line


def edr_hour(hour, ppm=10.0, o2=15.0, *, modc="01", formula="N01", time=1.0, heat=500.0, fuel="PNG", unit="GT1"):
    stamp = f"{START + timedelta(hours=hour):%y%m%d%H}"
    return {
        "201": record(201, (16, stamp), (24, f"{ppm:6.1f}"), (30, "01"), unit=unit),
        "211": record(211, (16, stamp), (24, f"{o2:5.1f}"), (29, "01"), unit=unit),
        "300": record(300, (10, stamp), (18, f"{time:4.2f}"), (36, f"{heat:7.1f}"), unit=unit),
        "303": record(302 if fuel == "DSL" else 303, (13, stamp), (52, "1.00"), (56, fuel), unit=unit),
        "320": record(320, (13, stamp), (36, " 0.037"), (42, " 0.040"), (50, formula), (53, modc), unit=unit),
    }


def edr(*hours, code="F-5", heading="10000999912025V2.2 ", name="q1.edr"):
    lines = [heading, *(line for hour in hours for line in hour.values())]
    lines += [record(504, (10, "CT")), record(520, (10, "U"), (11, "N01"), (14, "NOX"), (18, code))]
    return airledger.File(name, "\r\n".join([*lines, ""]).encode())


def emissions(unit="SCT9", basis=None):
    monitors = [("NOXC", 21.4, None), ("O2C", 15.6, basis)]
    hour = {
        "unitId": unit,
        "date": "2025-01-01",
        "operatingTime": 0.5,
        "monitorHourlyValueData": [
            {"parameterCode": code, "unadjustedHourlyValue": value, "modcCode": "01", "moistureBasis": wet}
            for code, value, wet in monitors
        ],
        "derivedHourlyValueData": [
            {"parameterCode": "HI", "adjustedHourlyValue": 800},
            {
                "parameterCode": "NOXR",
                "unadjustedHourlyValue": 0.088,
                "adjustedHourlyValue": 0.09,
                "modcCode": "01",
                "formulaId": "M9H",
            },
        ],
        "hourlyFuelFlowData": [{"fuelCode": "PNG", "fuelUsageTime": 0.5}],
    }
    idle = {"unitId": unit, "date": "2025-01-01", "hour": 1, "operatingTime": 0}
    return {"orisCode": 54, "year": 2025, "quarter": 1, "hourlyOperatingData": [hour | {"hour": 0}, idle]}


def as_xml(content):
    spelled = {"orisCode": "ORISCode", "unitId": "UnitID", "modcCode": "MODCCode", "formulaId": "FormulaIdentifier"}
    parts = []
    for key, value in content.items():
        tag = spelled.get(key, key[0].upper() + key[1:])
        texts = map(as_xml, value) if isinstance(value, list) else ["" if value is None else value]
        parts += [f"<{tag}>{text}</{tag}>" for text in texts]
    return "".join(parts)


def text_of(run, kind, **options):
    """Returns the words of an HTML report."""
    page = run.render("html", kind, **options)[0].data.decode()
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())
