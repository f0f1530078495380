"""An invented compressor station, under the headings as DEP's guide spells them."""

from states.books import changed, workbook

SOURCE = "AIMS Source ID –Name"
PIGGING, ENGINES, HEATERS, TANKS = "Pigging Operations", "Stationary Engines", "Heaters-Reboilers", "Tanks-Vessels"
DEHYS, PUMPS, BLOWDOWNS, FUGITIVES = "Dehydrators", "Pneumatic Pumps", "Venting-Blowdowns", "Fugitives"
SUMMARY = {
    "PF ID": "700001",
    "Primary Facility Name": "Invented Station",
    "AQ Reporting Year": 2025,
    "Contact Name": "Coordinator",
    "Address": "1 Example Road",
    "Phone Number": "555-0100",
    "Email Address": "air@example.com",
    "Report Comments": None,
}
_CONTROL = {"Controlled": "N", "Control Type": None, "Total Hours of Controlled Operations (hrs)": None}
ROWS = {
    PIGGING: {
        SOURCE: "801 - Receiver",
        "Type": "Receiving",
        "Chamber Length (Ft.)": 10,
        "Chamber Diam. (Ft.)": 1,
        "PSIG of Chamber": 1000,
        "Temp. of Chamber": 60,
        "Molecular Weight of gas mixture (lb/lb-mole)": 17.5,
        "Compressibility Factor": 0.87,
        "# of Events": 50,
        "# of Purges Per Event": 2,
    },
    ENGINES: {
        SOURCE: "031 - Engines",
        "Engine Make": "Example",
        "Engine Model": "EX-1",
        "Engine Model Year": 2015,
        "Engine Type": "Rich Burn",
        "Number of Engines": 2,
        "Fuel Type": "Natural Gas",
        "Total Fuel Quantity": 100,
        "Fuel % Sulfur": 0,
        "Total hp (hp)": 2000,
        "Average Load (%)": 90,
        "Total Hours (hrs)": 14000,
        "Emissions Factor Basis": "AP-42",
        "Type of Control": None,
    },
    HEATERS: {SOURCE: "201 - Reboiler", "Heater/ Reboiler Hours": 5100, "Total MMBTU/hr": 2, "Number of Units": 1},
    TANKS: {
        SOURCE: "301 - Tanks",
        "Unit Type": "Tank",
        "Number of Units": 2,
        "Total Hours Operated (hrs)": 17520,
        **_CONTROL,
    },
    DEHYS: {
        SOURCE: "401 - Dehydrator",
        "Gas Processed (mcf)": 2_000_000,
        "Dehydration Unit design Rating (MMSCFD)": 10,
        "Actual Operating Hours (hrs)": 8000,
        "Actual Lean Glycol Circulation Rate (gpm)": 4,
        **_CONTROL,
    },
    PUMPS: {
        SOURCE: "501 - Controllers",
        "Gas Processed (mcf)": 2_000_000,
        "Condensate Processed (bbls)": 0,
        "Unit Type": "Controllers",
        "Number of Devices": 3,
        "Total Operated Hours": 26280,
        **_CONTROL,
    },
    BLOWDOWNS: {
        SOURCE: "601 - Vent",
        "Number of Blowdowns": 10,
        "Purpose of Blowdown": "Maintenance",
        "Average Blowdown rate (scf/hr)": 18969,
        "Average Blowdown Length (hrs)": 2,
        **_CONTROL,
    },
    FUGITIVES: {
        SOURCE: "701 - Piping",
        "Component Type": "Connector",
        "Product": "Gas",
        "Component Count": 365,
        "Operating Days per year": 100,
    },
}
PRINTED = {
    "VOCs": ("VOC", "0.01682"),
    "Methane": ("CH4", "0.16325"),
    "Ethane": ("ETHANE", "0.01734"),
    "Propane": ("PROPANE", "0.00753"),
    "i-Butane": ("ISOBUTANE", "0.00233"),
    "n-Butane": ("BUTANE", "0.00205"),
    "Pentane": ("PENTANE", "0.00189"),
    "Methyl- & Cyclo- Hexanes": ("METHYL-AND-CYCLO-HEXANES", "0.00050"),
    "n-Hexane": ("HEXANE", "0.00040"),
    "Benzene": ("BENZENE", "0.00012"),
    "Toluene": ("TOLUENE", "0.00028"),
    "Ethyl-Benzene": ("ETHYLBENZENE", "0.00000"),
    "Xylene": ("XYLENES", "0.00018"),
    "Heptane": ("HEPTANE", "0.00104"),
    "Octane": ("OCTANE", "0.00024"),
    "Nonane": ("NONANE", "0.00008"),
    "2,2,4-Trimethylpentane": ("2-2-4-TRIMETHYLPENTANE", "0.00004"),
    "Decane +": ("DECANES-PLUS", "0.00014"),
}
"""The tons of the guide's fugitives example, by its labels, with our ids."""


def station(sheets=None, summary=None):
    """`sheets` gives each sheet's rows as changes to its row above. The default is all eight as they are."""
    sheets = sheets or {title: [{}] for title in ROWS}
    return workbook(
        {
            "Summary": [changed(SUMMARY, summary or {})],
            "Source ID - Name": [{SOURCE: row[SOURCE]} for row in sorted(ROWS.values(), key=lambda row: row[SOURCE])],
            **{title: [changed(ROWS[title], changes) for changes in rows] for title, rows in sheets.items()},
        }
    )
