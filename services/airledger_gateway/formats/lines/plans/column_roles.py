"""Gives each column a role, from its heading, its cells and the columns beside it."""

from airledger_gateway.formats.lines.layout import UNIT_OF
from airledger_gateway.formats.lines.plans import column_units, mapping, meanings, roles, unit_kinds
from airledger_gateway.formats.lines.plans.labelled_values import A_CITATION
from airledger_gateway.formats.lines.plans.meanings import Meaning
from airledger_gateway.formats.lines.plans.sheet_columns import Columns, SheetColumn
from airledger_gateway.formats.lines.plans.sheet_tables import SheetTable
from airledger_gateway.formats.lines.plans.unit_kinds import Kind, kind_of
from airledger_gateway.tables import numbers, row_kinds, vocabulary

_CLASSES = {"HAP", "VOC", "PM"}
"""A heading may name one of these over rows that each name one of its species."""


def _is_a_figure(cell: str) -> bool:
    return row_kinds.is_figure(cell) or bool(unit_kinds.split(cell)[1]) or numbers.is_no_figure(cell)


def _is_a_label(column: SheetColumn) -> bool:
    """`Fuel` is a label over names, and a throughput over figures."""
    meaning = column.meaning
    if meaning.text_role in ("", "unit") or not meaning.names_a_figure or meaning.is_id:
        return bool(meaning.text_role)
    if not column.samples:
        return not meaning.is_exact
    return column.mostly(lambda cell: not _is_a_figure(cell))


def _is_a_bare_unit(cell: str) -> bool:
    """`Unit A` and `Ton Mill` begin as units do, and are names."""
    parts = unit_kinds.parts_of(cell)
    return kind_of(cell) is not None and not (len(parts) == 1 and parts[0].words)


def _holds_units(column: SheetColumn) -> bool:
    """`Unit` may be over MMscf or over boilers. `Source` is never over units, whatever its ids look like."""
    meaning = column.meaning
    may_hold_units = column.says("units") or meaning.text_role in ("", "factor_citation")
    return may_hold_units and not meaning.is_exact and column.mostly(_is_a_bare_unit)


def _text_role(column: SheetColumn) -> str:
    meaning = column.meaning
    is_open = not (column.is_mapped or meaning.is_id or column.has_figures or column.value)
    if is_open and _holds_units(column):
        return "unit"
    if is_open and meaning.text_role == "source" and column.mostly(A_CITATION.search):
        return "factor_citation"  # `Source` may be over AP-42's tables
    if _is_a_label(column):
        return meaning.text_role
    return "substance" if is_open and column.mostly(meanings.is_pollutant) else ""


def _takes_title_unit(column: SheetColumn) -> bool:
    """A title's unit is that of the emissions or of the months, and never that of a column that names its own role."""
    meaning = column.meaning
    says_no_role = not (column.role or meaning.role) and meaning != Meaning()
    return column.role in ("tons", "uncontrolled_tons") or says_no_role or bool(meaning.period)


def _doubt_an_efficiency(column: SheetColumn) -> None:
    """`Baghouse` may be over names. A `Control factor` may be the share that is removed, or the share that is left."""
    if column.samples and not any(row_kinds.starts_as_figure(cell) or "%" in cell for cell in column.samples):
        column.role = ""
        column.amend(role="")
    elif "factor" in column.label.lower() and column.usual_unit != "%":
        column.role = ""


def _settle_figures(column: SheetColumn, title_unit: str) -> None:
    column.unit = column.meaning.unit
    if not column.usual_unit and column.samples and all("%" in cell for cell in column.samples):
        column.unit = "%"
    column.role = roles.settled(column.meaning, column.usual_unit)
    lacks_unit = not (column.usual_unit or column.unit_column or column.value)
    if lacks_unit and title_unit and _takes_title_unit(column):
        role = roles.settled(column.meaning, title_unit)
        if not role or roles.fits(role, title_unit):
            column.role = role
            column.unit = title_unit
            column.assumption = f"The unit {title_unit} was taken from a title or a note."
    if column.role in roles.EMISSIONS and not (column.usual_unit or column.unit_column):
        column.unit = UNIT_OF[column.role] if column.says(mapping.IN_OWN_UNIT) else ""
        column.role = column.role if column.unit else ""
    if column.role in roles.EFFICIENCIES and not column.meaning.is_exact:
        _doubt_an_efficiency(column)
    if column.role == roles.UNRELATED:
        column.leave("it is no part of the year's emissions", is_minor=True)


def _named_results(columns: Columns) -> list[SheetColumn]:
    return [column for column in columns.having(*roles.RESULTS, *roles.EMISSIONS) if column.meaning.pollutants]


def _choose_pollutant_column(columns: Columns) -> None:
    """Beside `HAP (tpy)`, a column of compounds names each row's pollutant. Beside `VOC (tpy)` it names a stock."""
    named = _named_results(columns)
    pollutant_ids = {meanings.id_of(name) for column in named for name in column.meaning.pollutants}
    substances = sorted(columns.having("substance"), key=lambda column: "cas" in column.label.lower())
    if substances and pollutant_ids <= {"HAP"} and not columns.having("pollutant"):
        substances.pop(0).role = "pollutant"
    is_long = bool(columns.having("pollutant"))
    for column in substances:
        column.role = "remark" if is_long else "detail"
    is_a_class = len(pollutant_ids) == 1 and pollutant_ids <= _CLASSES
    for column in named if is_long else ():
        is_alone = all(other in named for other in columns.having(column.role))
        if is_a_class and is_alone and (column.role != "weight_pct" or pollutant_ids == {"HAP"}):
            column.amend(pollutants=())
        elif column.role in roles.EMISSIONS:
            column.role = ""


def _free_materials(columns: Columns) -> None:
    """`Propane burned (gal)` names a fuel, and serves every pollutant, unless the table has propane's own results."""
    emitted = {meanings.id_of(name) for column in _named_results(columns) for name in column.meaning.pollutants}
    emitted.update(meanings.id_of(name) for column in columns.having("pollutant") for name in column.samples)
    for column in columns.having("throughput", "rate", "heat_content", "density"):
        named = set(map(meanings.id_of, column.meaning.pollutants))
        if named and named.isdisjoint(emitted | _CLASSES):
            column.amend(pollutants=())


def _is_only_a_name(column: SheetColumn) -> bool:
    """Says whether a column of masses has a name for its heading and little else, as `Clinker (tons)` has."""
    meaning = column.meaning
    if not (column.is_undecided and column.has_figures and meaning.other_words) or column.value or meaning.pollutants:
        return False
    is_for_the_year = not column.says("mean", "periodic", "each", "most", "limit")
    is_plain = not (column.is_suspect or any(map(roles.changes_a_unit, meaning.other_words)))
    return is_for_the_year and is_plain and meaning.role in ("", "tons") and kind_of(column.usual_unit) is Kind.MASS


def _name_other_pollutants(columns: Columns) -> None:
    """After a column for a known pollutant, one of the same kind with an unknown name is for a pollutant too."""
    masses = [column for column in columns if _is_only_a_name(column)]
    factors = [column for column in columns.in_table("factor") if column.meaning.other_words]
    for role, candidates in (("tons", masses), ("factor", factors)):
        known = [column.position for column in columns.in_table(role) if column.meaning.pollutants]
        for column in candidates:
            if known and column.position > known[0] and not column.meaning.pollutants:
                column.role = role
                column.amend(pollutants=(" ".join(column.meaning.other_words),), other_words=())


def _plain_masses(columns: Columns) -> list[SheetColumn]:
    """Returns the columns that were taken for emissions only as their unit is a mass."""
    plain = [column for column in columns.having("tons") if not (column.meaning.pollutants or column.is_mapped)]
    plain = [column for column in plain if column.meaning.qualifiers <= {"total", "actual"}]
    return [column for column in plain if "tons" not in vocabulary.found_in(column.label, "figures")]


def _masses_as_throughputs(columns: Columns, has_pollutant_in_title: bool) -> list[SheetColumn]:
    """Returns the columns of tons that a table's factors need to multiply, or that make it a log of throughputs."""
    plain = _plain_masses(columns)
    months = [column for column in plain if column.meaning.period]
    factors = columns.having("factor", "weight_pct")
    if not factors:
        names_pollutants = columns.having("pollutant") or has_pollutant_in_title or _named_results(columns)
        return plain if months and not names_pollutants else []
    if not any(unit_kinds.is_per_mass(column.usual_unit) for column in factors):
        return []
    if months:
        return [column for column in plain if column in months or column.says("total")]
    named = [column for column in columns if _is_only_a_name(column) and not column.meaning.role]
    has_other_result = _named_results(columns) or len(plain) < len(columns.having("tons"))
    return named or (plain[:1] if has_other_result else [])


def _name_sources(columns: Columns) -> None:
    """A table with a row for each pollutant, and no column of sources, may have a column for each source."""
    masses = [column for column in columns if _is_only_a_name(column)]
    if len(masses) > 1 and not columns.in_table("source", "id", "point", "factor", "source_description"):
        for column in masses:
            column.role = "tons"
            column.amend(source=meanings.without_brackets(column.name), other_words=())


def pollutant_of_titles(table: SheetTable) -> str:
    """Returns the one pollutant that a table's nearest title speaks of; or else its titles and its sheet's name."""
    for texts in (table.titles[-1:], (table.sheet.name, *table.titles)):
        pollutant_ids = {meanings.id_of(name) for text in texts for name in meanings.of_cell(text).pollutants}
        if pollutant_ids:
            return pollutant_ids.pop() if len(pollutant_ids) == 1 else ""
    return ""


def by_heading(columns: Columns, table: SheetTable) -> None:
    """Gives a role to each column that says enough of itself."""
    for column in columns:
        if column.meaning.text_role == mapping.IGNORE:
            column.leave("the mapping says to ignore it", is_minor=True)
        else:
            column.role = _text_role(column)
    column_units.attach(columns)
    title_unit = column_units.of_titles(table)
    for column in columns:
        if column.is_undecided:
            _settle_figures(column, title_unit)


def by_neighbours(columns: Columns, table: SheetTable) -> None:
    """Gives a role to the columns that can be told only from the rest of their table."""
    _choose_pollutant_column(columns)
    _free_materials(columns)
    if not columns.having("pollutant"):
        _name_other_pollutants(columns)
    if not columns.having("throughput"):
        for column in _masses_as_throughputs(columns, bool(pollutant_of_titles(table))):
            column.role = "throughput"
    if columns.having("pollutant"):
        _name_sources(columns)
