"""Fuels, by their codes in Part 75 filings."""

import re

# The codes are those of the ECMPS Emissions Reporting Instructions, Table 9. CAMPD writes the names out.
_CODES = {
    "PIPELINE NATURAL GAS": "PNG",
    "NATURAL GAS": "NNG",
    "PROCESS GAS": "PRG",
    "OTHER GAS": "OGS",
    "LIQUEFIED PETROLEUM GAS": "LPG",
    "LIQUIFIED PETROLEUM GAS": "LPG",
    "PROPANE": "PRP",
    "BUTANE": "BUT",
    "REFINERY GAS": "RFG",
    "LANDFILL GAS": "LFG",
    "DIGESTER GAS": "DGG",
    "BLAST FURNACE GAS": "BFG",
    "COKE OVEN GAS": "COG",
    "COAL DERIVED GAS": "CDG",
    "PRODUCER GAS": "PDG",
    "SOUR GAS": "SRG",
    "DIESEL": "DSL",
    "DIESEL OIL": "DSL",
    "RESIDUAL OIL": "OIL",
    "OTHER OIL": "OOL",
    "COAL": "C",
    "COAL REFUSE": "CRF",
    "PETROLEUM COKE": "PTC",
    "WOOD": "W",
    "WASTE LIQUID": "WL",
    "REFUSE": "R",
    "TIRE DERIVED FUEL": "TDF",
    "PROCESS SLUDGE": "PRS",
    "OTHER SOLID FUEL": "OSF",
}


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.upper())


_BY_LETTERS = {_letters(name): code for name, code in _CODES.items()}


def code_of(fuel: str) -> str:
    """Returns `PRG` for `prg` or `Process Gas`. A fuel that has no code keeps its name, in capitals."""
    return _BY_LETTERS.get(_letters(fuel), fuel.strip().upper())


def codes_of(text: str) -> str:
    """Returns `DSL+PNG` for `png, Diesel Oil`."""
    return "+".join(sorted({code_of(fuel) for fuel in re.split(r"[+/,;&]", text)} - {""}))
