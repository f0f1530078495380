"""Published figures for leaks and vented gas."""

from typing import NamedTuple

from airledger_core import units

GUIDE = "PA DEP, Spreadsheet Reporting Guide for midstream compressor stations (18 November 2016)"
PROTOCOL = "EPA-453/R-95-017, Table 2-4"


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
    CONNECTOR: (2.0e-04, 7.5e-06, 2.1e-04, 1.1e-04),
    "Flange": (3.9e-04, 3.9e-07, 1.1e-04, 2.9e-06),
    "Open-Ended Line": (2.0e-03, 1.4e-04, 1.4e-03, 2.5e-04),
    "Pump Seal": (2.4e-03, None, 1.3e-02, 2.4e-05),
    "Valve": (4.5e-03, 8.4e-06, 2.5e-03, 9.8e-05),
    "Other": (8.8e-03, 3.2e-05, 7.5e-03, 1.4e-02),
}
"""Total hydrocarbon for one component in oil and gas production, by product. Only the gas column is confirmed."""
LB_PER_KG = units.convert(1, "kg", "lb")
