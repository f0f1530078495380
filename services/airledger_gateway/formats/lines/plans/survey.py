"""Decides which of a file's sheets and tables are read, and for what."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto

from airledger_core.findings import listed, quoted
from airledger_gateway.formats.lines.layout import LAYOUT
from airledger_gateway.formats.lines.plans import (
    column_choices,
    column_roles,
    meanings,
    roles,
    sheet_columns,
    sheet_tables,
)
from airledger_gateway.formats.lines.plans.mapping import FileMap, SheetMap
from airledger_gateway.formats.lines.plans.sheet_columns import Columns, SheetColumn
from airledger_gateway.formats.lines.plans.sheet_tables import SheetTable
from airledger_gateway.tables import row_kinds, text, vocabulary
from airledger_gateway.tables.cells import Sheet
from airledger_gateway.tables.layout import fold
from airledger_gateway.tables.upload import Upload

ONLY_A_LOG = "it has throughputs or hours, and no factors or emissions (`import` lays those over a stored year)"
_NOT_ACTUAL = {"limit": "limits", "potential": "potential emissions"}
_TOTAL_OF_A_CLASS = re.compile(r"total (?:HAP|VOC|PM)", re.IGNORECASE)
_SCORED_CELLS = 100
_SEPARATORS = re.compile(r"\S[;\t|]\S")


def year_in(name: str) -> int:
    """`Mar-25` gives a year. Among other words, as in `Totals as of Dec 31`, two digits may be a day."""
    year = meanings.of_name(name).year
    return year if str(year) in name or len(name.split()) <= 2 else 0


def periods_in(name: str) -> frozenset[str]:
    """Returns the months or quarters that a name or a title gives, unless they span the whole year."""
    named = {meanings.of_cell(word).period for word in re.split(r"[-–—/]| to | through ", name)} - {""}
    return frozenset(() if {"Jan", "Dec"} <= named else named)


class Use(Enum):
    NONE = auto()
    EMISSIONS = auto()
    LOG = auto()
    """It gives sources' throughputs or hours, for the emissions on other sheets."""


@dataclass(eq=False)
class Plan:
    """How one table is read."""

    table: SheetTable
    settings: SheetMap
    columns: Columns
    name: str
    """Its sheet's name; or where a sheet has several tables, its title."""
    use: Use = Use.NONE
    reason: str = ""
    """Why it is not read."""
    is_summary: bool = False
    is_for_a_period: bool = False
    """It is one of several tables that are named for different parts of the year. One such name may be only a date."""
    has_assumed_source: bool = False

    def having(self, *wanted: str) -> list[SheetColumn]:
        return self.columns.having(*wanted)

    def leave(self, reason: str) -> None:
        self.use = Use.NONE
        self.reason = reason

    def assume(self, role: str, value: str, origin: str) -> None:
        column = sheet_columns.given_value(role, value, origin)
        column.assumption = f"The {role} of its rows, {quoted(value)}, was taken from {origin}."
        self.columns.append(column)

    @property
    def names_pollutants(self) -> bool:
        return bool(self.having("pollutant")) or any(c.meaning.pollutants for c in self.having(*roles.RESULTS))

    @property
    def names_sources(self) -> bool:
        return bool(self.having("source")) or any(column.meaning.source for column in self.columns)

    @property
    def own_year(self) -> int:
        """The year in its name, or else in its sheet's."""
        return year_in(self.name) or year_in(self.table.sheet.name)

    @property
    def is_added(self) -> bool:
        """It repeats no other table: a mapping says so, or it is named for a part of the year."""
        return self.is_for_a_period if self.settings.summary is None else not self.settings.summary

    @property
    def periods(self) -> frozenset[str]:
        """The months or quarters that it is named for, unless it covers the whole year."""
        has_own_months = any(column.periods for column in self.columns)
        return frozenset() if has_own_months else periods_in(self.name)

    @property
    def not_actual(self) -> str:
        """What its name or a title says that it holds, if that is not actual emissions."""
        said = [meanings.of_name(name).qualifiers for name in (self.name, *self.table.titles[-1:])]
        is_actual = any("actual" in qualifiers for qualifiers in said)
        if is_actual or any(column.says("actual") for column in self.having("tons")):
            return ""
        is_named_so = {qualifier for qualifier in _NOT_ACTUAL if qualifier in said[0]} | (said[-1] & {"potential"})
        return next((kind for qualifier, kind in _NOT_ACTUAL.items() if qualifier in is_named_so), "")


@dataclass
class SheetPlan:
    sheet: Sheet
    plans: list[Plan] = field(default_factory=list)
    reason: str = ""
    """Why none of it is read."""
    is_asked_for: bool = True
    """Off where the caller chose to leave it out."""

    @property
    def is_read(self) -> bool:
        return any(plan.use is not Use.NONE for plan in self.plans)


def _text_sheet(upload: Upload, settings: SheetMap) -> Sheet:
    """Splits a text file by the separator that gives the most known headings, or else the most cells."""

    def score(row: list[str]) -> int:
        cells = [meanings.text_of(cell) for cell in row[:_SCORED_CELLS] if cell.strip()]
        if len(cells) < 2 or any(map(row_kinds.is_figure, cells[:2])):
            return len(cells)
        if any(_SEPARATORS.search(cell) for cell in row[:_SCORED_CELLS]):
            return len(cells)  # as where `source;NOx, tons` was split at its comma
        known = [cell for cell in cells if meanings.of(cell).is_understood or settings.entry_for(cell)]
        return _SCORED_CELLS * len(known) + len(cells)

    return text.split(upload.file, upload.text, text.sniff(upload.text, score).delimiter)


def _why_no_emissions(plan: Plan) -> str:
    unclear = [quoted(column.label, 30) for column in plan.columns if column.has_figures and column.is_undecided]
    if unclear:
        return f"it is not clear what these columns hold, or in what unit: {listed(unclear, 5)}"
    other_years = [column for column in plan.columns if column.reason.startswith(column_choices.OTHER_YEAR)]
    if other_years:
        return f"its columns are for other years: {listed(sorted({str(c.meaning.year) for c in other_years}))}"
    return "it has no column of actual emissions or of factors"


def _settle_use(plan: Plan) -> None:
    model_inputs = [quoted(column.label, 30) for column in plan.having("model") if column.has_figures]
    for column in plan.having("model"):
        column.leave("only a source model could use it")
    if model_inputs and not plan.having("tons", "uncontrolled_tons", "pollutant"):
        plan.leave(f"{listed(model_inputs)} need a coating model; to read the rest, ignore them in a mapping")
    elif plan.having(*roles.RESULTS):
        plan.use = Use.EMISSIONS
    elif plan.having("source") and plan.having(*roles.ACTIVITY) and not plan.having("pollutant"):
        plan.use = Use.LOG
    else:
        plan.leave(_why_no_emissions(plan))


def _plan(table: SheetTable, settings: SheetMap, name: str, year: int) -> Plan:
    columns = sheet_columns.of_table(table, settings)
    column_roles.by_heading(columns, table)
    columns += [sheet_columns.given_value(role, value, "the mapping") for role, value in settings.values.items()]
    column_roles.by_neighbours(columns, table)
    column_choices.choose(columns, year)
    plan = Plan(table, settings, columns, name)
    _settle_use(plan)
    if plan.use is Use.EMISSIONS and not plan.names_pollutants and (named := column_roles.pollutant_of_titles(table)):
        plan.assume("pollutant", named, "its title")
    return plan


def _plans(sheet: Sheet, settings: SheetMap, year: int) -> list[Plan]:
    tables = sheet_tables.find(sheet, settings)
    names = [table.titles[-1] if len(tables) > 1 and table.titles else sheet.name for table in tables]
    return [_plan(table, settings, name, year) for table, name in zip(tables, names, strict=True)]


def _why_left_beside_others(plan: Plan, has_log: bool, year: int) -> str:
    """Says why a table is not read where the file has others, though alone it would be tried."""
    has_activity = plan.having(*roles.ACTIVITY) or (has_log and plan.names_sources)
    if plan.settings.read:
        return ""
    if plan.table.sheet.is_hidden:
        return "it is hidden"
    if not (plan.having("tons", "uncontrolled_tons") or has_activity):
        return "it has factors or rates, and no throughput or hours"
    if not plan.names_pollutants:
        return "it does not say which pollutant its figures are for"
    if year and plan.own_year not in (0, year):
        return f"its name says that it is for {plan.own_year}"
    return plan.not_actual and f"its name or title says that it holds {plan.not_actual}"


def _leave_some(plans: list[Plan], year: int) -> None:
    emissions = [plan for plan in plans if plan.use is Use.EMISSIONS]
    has_log = any(plan.use is Use.LOG for plan in plans)
    is_own = [plan for plan in emissions if fold(plan.table.sheet.name) in LAYOUT.sheet_names]
    if is_own:
        others = [plan for plan in plans if plan not in is_own and not plan.settings.read]
        reasons = dict.fromkeys(others, "the sheet named lines is read instead")
    else:
        reasons = {plan: _why_left_beside_others(plan, has_log, year) for plan in emissions}
    if is_own or (len(emissions) > 1 and not all(reasons.values())):
        for plan in [plan for plan, reason in reasons.items() if reason]:
            plan.leave(reasons[plan])
    for plan in plans:
        if plan.use is Use.LOG and not emissions:
            plan.leave(ONLY_A_LOG)
        elif plan.use is Use.LOG and plan.table.sheet.is_hidden:
            plan.leave("it is hidden")


def _is_summary(plan: Plan) -> bool:
    if plan.settings.summary is not None:
        return plan.settings.summary
    names = (_TOTAL_OF_A_CLASS.sub("", name) for name in (plan.name, plan.table.sheet.name))
    says_so = any("summary" in vocabulary.found_in(name, "words") for name in names)
    return says_so and not (plan.having("factor", "weight_pct") or plan.is_for_a_period)


def _give_source(plan: Plan, read: list[Plan]) -> None:
    """A table with no column of sources is about the one that its title, or its sheet, is named for."""
    is_calculation_sheet = plan.table.values and plan.having(*roles.ACTIVITY)
    if plan.names_sources or plan.is_summary or (len(read) == 1 and not is_calculation_sheet):
        return
    sheet = plan.table.sheet
    beside = [other for other in read if other.table.sheet is sheet and other is not plan]
    has_twin = any(other.table.headings == plan.table.headings for other in beside)
    is_beside_sources = any(other.names_sources and not other.has_assumed_source for other in beside)
    if (has_twin or is_beside_sources) and plan.table.titles:
        plan.assume("source", plan.table.titles[-1], "its title")
    elif sheet.name:
        plan.assume("source", sheet.name, "the sheet's name")
    plan.has_assumed_source = plan.names_sources


def _why_unread(sheet: SheetPlan) -> str:
    if sheet.plans:
        return next((plan.reason for plan in sheet.plans if plan.table.body), sheet.plans[0].reason)
    return "no heading of a table was found" if row_kinds.holds_figures(sheet.sheet.rows) else "it holds no figures"


def _sheet_plan(sheet: Sheet, settings: SheetMap, chosen: Sheet | None, year: int) -> SheetPlan:
    if chosen is not None and sheet is not chosen:
        return SheetPlan(sheet, reason="another sheet was asked for", is_asked_for=False)
    if chosen is None and settings.read is False:
        return SheetPlan(sheet, reason="the mapping says not to read it", is_asked_for=False)
    return SheetPlan(sheet, _plans(sheet, settings, year))


def _sheet_plans(upload: Upload, mapping: FileMap, year: int) -> list[SheetPlan]:
    chosen = upload.chosen_sheet()
    grids = upload.worksheets if upload.is_workbook else [_text_sheet(upload, mapping.of_sheet(""))]
    return [_sheet_plan(sheet, mapping.of_sheet(sheet.name), chosen, year) for sheet in grids]


def _say_why_unread(sheets: list[SheetPlan]) -> list[SheetPlan]:
    for sheet in sheets:
        if not (sheet.is_read or sheet.reason):
            sheet.reason = _why_unread(sheet)
    return sheets


def survey_logs(upload: Upload, mapping: FileMap, year: int) -> list[SheetPlan]:
    """As `survey`, but only the tables of throughputs and hours are read."""
    sheets = _sheet_plans(upload, mapping, year)
    plans = [plan for sheet in sheets for plan in sheet.plans if plan.use is not Use.NONE]
    for plan in plans:
        if plan.use is Use.EMISSIONS:
            plan.leave("it has factors or emissions, which the format lines reads")
        elif plan.table.sheet.is_hidden and not plan.settings.read:
            plan.leave("it is hidden")
        elif year and plan.own_year not in (0, year) and not plan.settings.read:
            plan.leave(f"its name says that it is for {plan.own_year}")
        elif plan.not_actual and not plan.settings.read:
            plan.leave(f"its name or title says that it holds {plan.not_actual}")
    return _say_why_unread(sheets)


def survey(upload: Upload, mapping: FileMap, year: int) -> list[SheetPlan]:
    """Returns a plan for each sheet. With a `year`, columns and sheets that are headed with another are left."""
    sheets = _sheet_plans(upload, mapping, year)
    plans = [plan for sheet in sheets for plan in sheet.plans]
    _leave_some(plans, year)
    read = [plan for plan in plans if plan.use is Use.EMISSIONS]
    is_by_period = len({plan.periods for plan in read if plan.periods}) > 1
    for plan in read:
        plan.is_for_a_period = is_by_period and bool(plan.periods)
        plan.is_summary = len(read) > 1 and _is_summary(plan)
        _give_source(plan, read)
        if len(read) > 1 and plan.own_year and not plan.having("year"):
            plan.assume("year", str(plan.own_year), "its name or title")
    return _say_why_unread(sheets)
