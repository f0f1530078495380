"""The sheets of the questionnaire's workbook. Headings follow the instructions for Form 2.0."""

from airledger_gateway.tables.layout import Column, Layout


def _number(name: str, *aliases: str, percent: bool = False) -> Column:
    return Column(name, aliases, numeric=True, percent=percent)


UNIT = Column("Emission Unit Number", ("Emission Unit No.", "Emission Unit", "Unit Number"), required=True)
SEGMENT = Column("Segment Number", ("Segment", "Segment No.", "Seg. No."), required=True)
POLLUTANT = Column("Air Pollutant", ("Pollutant",))
HEADER = {
    "site": Column("Site ID"),
    "name": Column("Facility Name"),
    "county": Column("FIPS County Number", ("FIPS County No.", "County Number", "FIPS")),
    "plant": Column("Plant Number", ("Plant No.",)),
    "year": Column("Year of Data", ("Data Year",)),
}
DESCRIPTION = Column("Emission Unit Description", ("Unit Description",))
SCC = Column("Source Classification Code", ("SCC", "Source Classification Code (SCC)"))
SCC_DESCRIPTION = Column("SCC Description")
HAS_STACK = Column("Emissions Flow Through Stack or Vent", ("Stack or Vent", "Stack"))
IS_FUGITIVE = Column("Fugitive Emissions", ("Fugitive",))
FUGITIVE_PCT = _number("Fugitive (percent)", "Percent Fugitive", "Fugitive Emissions (percent)", percent=True)
PROCESS = {
    "activity.throughput": _number("Annual Throughput"),
    "activity.throughput_unit": Column("Annual Throughput Units", ("Throughput Units", "Units")),
    "schedule.hours_per_day": _number("Hours/Day"),
    "schedule.days_per_week": _number("Days/Week"),
    "schedule.weeks_per_year": _number("Weeks/Year"),
    "schedule.hours_per_year": _number("Total Hours Per Year", "Total Hours/Year"),
    "seasons.winter_pct": _number("Dec-Feb (percent)", "Dec-Feb", percent=True),
    "seasons.spring_pct": _number("Mar-May (percent)", "Mar-May", percent=True),
    "seasons.summer_pct": _number("Jun-Aug (percent)", "Jun-Aug", percent=True),
    "seasons.fall_pct": _number("Sept-Nov (percent)", "Sep-Nov (percent)", "Sept-Nov", "Sep-Nov", percent=True),
    "activity.heat_content": _number("Heat Content"),
    "activity.heat_content_unit": Column("Heat Content Units"),
    "activity.ash_pct": _number("Ash Content (percent)", "Ash Content", percent=True),
    "activity.sulfur_pct": _number("Sulfur Content (percent)", "Sulfur Content", percent=True),
}
"""By the field that each fills, in a process and in an `EiqForm` alike."""
SOURCE = Column("Source of Emission Factor")
FACTOR = _number("Emission Factor")
FACTOR_UNIT = Column("Emission Factor Units", ("Emission Factor Unit",))
STATUS = Column("Emission Factor Control Status", ("Control Status",))
CONTROL = _number("Overall Control Efficiency (percent)", "Overall Control Efficiency", percent=True)
TONS = _number("Actual Emissions (tons/year)", "Actual Emissions", "Actual Emissions (tons/yr)")
POUNDS = _number("Actual Emissions (lb/year)")
BACK_CALCULATED = Column("Factor Back-Calculated")
CAS, HAP_CATEGORY, COUNTED_AS = Column("CAS Number"), Column("HAP Category"), Column("Reported As")
_ESTIMATE = (SOURCE, FACTOR, FACTOR_UNIT, STATUS, CONTROL)

FORM = Layout(
    "Form 2.0",
    (
        *(HEADER[key] for key in ("name", "county", "plant", "year")),
        *(UNIT, DESCRIPTION, SEGMENT, SCC, SCC_DESCRIPTION, HAS_STACK, IS_FUGITIVE, FUGITIVE_PCT),
        *PROCESS.values(),
        *(POLLUTANT, *_ESTIMATE, TONS, BACK_CALCULATED, HEADER["site"]),
    ),
    sheet_names=("Form 2.0", "2.0"),
    least_headings=4,
)
HAPS = Layout(
    "Form 2.T",
    (UNIT, SEGMENT, SCC, POLLUTANT, CAS, HAP_CATEGORY, COUNTED_AS, *_ESTIMATE, POUNDS, BACK_CALCULATED),
)
DEVICE = Column("Device Number", ("Device No.",), required=True)
DEVICE_DESCRIPTION, DEVICE_CODE, FED_BY = Column("Device Description"), Column("Device Code"), Column("Fed by Device")
POINT = Column("Stack Number", ("Stack No.",))
FLOW = _number("Share of Feed (percent)", percent=True)
CAPTURE = _number("Capture Efficiency (percent)", "Capture Efficiency", percent=True)
EFFICIENCY = _number("Control Efficiency (percent)", "Control Efficiency", percent=True)
DEVICES = Layout(
    "Form 2.0C",
    (UNIT, SEGMENT, SCC, DEVICE, DEVICE_DESCRIPTION, DEVICE_CODE, POINT, FED_BY, FLOW, CAPTURE, POLLUTANT, EFFICIENCY),
)
POINT_DESCRIPTION, POINT_KIND = Column("Stack Description"), Column("Release Type")
SHARE = _number("Share of Emissions (percent)", percent=True)
STACK = {
    "height_ft": _number("Height (ft)"),
    "diameter_ft": _number("Diameter (ft)"),
    "temperature_f": _number("Temperature (°F)"),
    "velocity_ft_per_s": _number("Velocity (ft/s)"),
    "flow_acfm": _number("Flow Rate (acfm)"),
}
STACKS = Layout("Form 2.0S", (UNIT, SEGMENT, SCC, POINT, POINT_DESCRIPTION, POINT_KIND, SHARE, *STACK.values()))
SIGNATURE = Layout("Form 2.0", (UNIT, SEGMENT, PROCESS["activity.throughput"]), least_headings=3)
"""Headings that only this form has together."""
