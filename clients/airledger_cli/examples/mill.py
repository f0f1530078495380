"""An engineer's own workbook and fuel log, for the walk through two years."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path

import airledger

Sheets = Mapping[str, Sequence[Sequence[object]]]

_EMISSIONS: Sheets = {
    "Boilers": [
        ["Example Mill (invented): gas-fired boilers, 2025"],
        [],
        ["EU ID", "Description", "SCC", "Fuel Usage", "Units", "NOx EF (lb/MMscf)", "CO EF (lb/MMscf)", "NOx (tpy)"],
        ["B-1", "North boiler", "1-02-006-02", 420, "MMscf", 100, 84, 21],
        ["B-2", "South boiler", "1-02-006-02", 310, "MMscf", 50, 84, 7.75],
        ["Total", None, None, 730, None, None, None, 28.75],
        [],
        ["Note: B-2 has low-NOx burners."],
    ],
    "Grain": [
        ["Source", "Description", "Grain handled (tons)", "PM10 factor (lb/ton)", "Control Eff. (%)"],
        ["ELEV", "Elevator leg", 30000, 0.91, 90],
    ],
    "Tanks": [["Tank", "Description", "VOC (tpy)"], ["T-1", "Gasoline tank", 1.4]],
}
_FUEL: Sheets = {
    "Fuel log": [
        ["Example Mill (invented): gas burned"],
        [
            "EU ID",
            "Units",
            *["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"],
            "Total",
        ],
        ["B-1", "Mscf", 52000, 48000, 44000, *[36000] * 6, 42000, 48000, 50000, 500000],
        ["B-2", "Mscf", 40000, 40000, 30000, *[0] * 6, 20000, 30000, 40000, 200000],
    ]
}


def _saved(sheets: Sheets, path: Path) -> Path:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return airledger.File(path.name, data.getvalue()).save(path)


def run(_ledger: airledger.Ledger, folder: Path) -> list[Path]:
    return [_saved(_EMISSIONS, folder / "mill-2025.xlsx"), _saved(_FUEL, folder / "mill-fuel-2026.xlsx")]
