"""Published figures for leaks and vented gas."""

from typing import NamedTuple

from airledger_core import oil_gas_leaks, units

GUIDE = "PA DEP, Spreadsheet Reporting Guide for midstream compressor stations (18 November 2016)"
PROTOCOL = oil_gas_leaks.CITATION


class Constituent(NamedTuple):
    """One of the Fugitives sheet's 18 pollutants."""

    pollutant_id: str
    label: str
    weight_fraction: float
    """In DEP's gas."""
    molecular_weight: float = 0
    """Of the compound, or the lightest of a group. Zero for VOC, the subtotal of all from propane on."""


CONSTITUENTS = (
    Constituent("VOC", "VOCs", 0.0838),
    Constituent("CH4", "Methane", 0.8132, 16.043),
    Constituent("ETHANE", "Ethane", 0.0864, 30.070),
    Constituent("PROPANE", "Propane", 0.0375, 44.097),
    Constituent("ISOBUTANE", "i-Butane", 0.0116, 58.123),
    Constituent("BUTANE", "n-Butane", 0.0102, 58.123),
    Constituent("PENTANE", "Pentane", 0.0094, 72.150),
    Constituent("METHYL-AND-CYCLO-HEXANES", "Methyl- & Cyclo- Hexanes", 0.0025, 84.161),
    Constituent("HEXANE", "n-Hexane", 0.0020, 86.177),
    Constituent("BENZENE", "Benzene", 0.0006, 78.114),
    Constituent("TOLUENE", "Toluene", 0.0014, 92.141),
    Constituent("ETHYLBENZENE", "Ethyl-Benzene", 0.0, 106.167),
    Constituent("XYLENES", "Xylene", 0.0009, 106.167),
    Constituent("HEPTANE", "Heptane", 0.0052, 100.204),
    Constituent("OCTANE", "Octane", 0.0012, 114.231),
    Constituent("NONANE", "Nonane", 0.0004, 128.258),
    Constituent("2-2-4-TRIMETHYLPENTANE", "2,2,4-Trimethylpentane", 0.0002, 114.231),
    Constituent("DECANES-PLUS", "Decane +", 0.0007, 142.285),
)
DEP_FRACTIONS = {item.pollutant_id: item.weight_fraction for item in CONSTITUENTS}
DEP_MOLECULAR_WEIGHT = sum(item.weight_fraction for item in CONSTITUENTS[1:]) / sum(
    item.weight_fraction / item.molecular_weight for item in CONSTITUENTS[1:]
)
"""The mean of the listed compounds. DEP gives none."""
DEP_CONNECTOR_LB_PER_DAY = 0.011

GAS, CONNECTOR = "Gas", "Connector"
PRODUCTS = (GAS, "Heavy Oil", "Light Oil", "Water/Oil")
LEAK_KG_PER_HR: dict[str, tuple[float | None, ...]] = {
    CONNECTOR: oil_gas_leaks.KG_PER_HR["connector"],
    "Flange": oil_gas_leaks.KG_PER_HR["flange"],
    "Open-Ended Line": oil_gas_leaks.KG_PER_HR["open_ended_line"],
    "Pump Seal": oil_gas_leaks.KG_PER_HR["pump"],
    "Valve": oil_gas_leaks.KG_PER_HR["valve"],
    "Other": oil_gas_leaks.KG_PER_HR["other"],
}
"""Total hydrocarbon for one component in oil and gas production, by product."""
LB_PER_KG = units.convert(1, "kg", "lb")
