"""Names each column, row, table and sheet that holds figures and is not read, and what was assumed of the others.

An unread column that could change the tons is an error. Any other is a warning, or only a note.
"""

from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding, Location
from airledger_core.findings import error, info, listed, quoted, warning
from airledger_gateway.formats.lines.layout import LAYOUT
from airledger_gateway.formats.lines.plans import mapping, meanings, roles
from airledger_gateway.formats.lines.plans.sheet_columns import SheetColumn
from airledger_gateway.formats.lines.plans.survey import Plan, SheetPlan, Use
from airledger_gateway.formats.lines.plans.unit_kinds import SHARES, Kind, kind_of
from airledger_gateway.formats.lines.rows import body_rows
from airledger_gateway.formats.lines.rows.figures import PlanReader
from airledger_gateway.tables import numbers, row_kinds
from airledger_gateway.tables.table import misspelling

_MULTIPLY_A_FACTOR = (*roles.EFFICIENCIES, "weight_pct", "load_pct", "count", "factor", "content", meanings.CLASH)
_LEAST_EFFICIENCY = 50
_TOO_SHORT_TO_MISSPELL = ("rate", "count")
_ONLY_DESCRIBE = ("detail", "source_description", "comment", "factor_citation")
_NOT_NEEDED = "no row's factor needs it"


def _is_all_zero(column: SheetColumn) -> bool:
    return not any(row_kinds.starts_as_figure(cell) and cell.strip("0.,% ") for cell in column.samples)


def _holds_other_emissions(column: SheetColumn, plan: Plan) -> bool:
    """Says whether an unread column holds emissions that no column that is read can be taken to include."""
    meaning = column.meaning
    kind = kind_of(column.usual_unit)
    is_of_a_pollutant = meaning.pollutants and meaning.role in ("", "content", "weight_pct", "factor")
    if not (meaning.role == "tons" or is_of_a_pollutant) or column.value:
        return False
    if kind in (Kind.PPM, Kind.MASS_RATE) or column.says("mean", "periodic", "most", "limit", "each"):
        return False
    results = plan.having(*roles.RESULTS)
    if meaning.pollutants and not plan.having("pollutant"):
        results = [other for other in results if set(other.meaning.pollutants) & set(meaning.pollutants)]
    if kind is Kind.MASS and (meaning.other_words or meaning.process or meaning.pollutants):
        return not any(other.role == "tons" and (other.says("total") or other.meaning.is_exact) for other in results)
    return not results


def _may_multiply_a_factor(column: SheetColumn) -> bool:
    if column.meaning.role in _MULTIPLY_A_FACTOR or column.is_suspect:
        return True
    texts = [cell.strip("% ").replace(",", ".") for cell in column.samples]
    percents = [float(text) for text in texts if text.replace(".", "", 1).isdecimal()]
    return kind_of(column.usual_unit) in SHARES and any(_LEAST_EFFICIENCY <= percent <= 100 for percent in percents)


def _has_figure_in(rows: set[int], column: SheetColumn, reader: PlanReader) -> bool:
    return any(reader.cell_of(column, index).strip().casefold() not in numbers.BLANKS for index in rows)


def _unknown_column(reader: PlanReader, column: SheetColumn, calculated_rows: set[int]) -> Finding | None:
    """`calculated_rows` are those that report no tons. No column can change the others."""
    plan = reader.plan
    subject = f"The {'value' if column.value else 'column'} {quoted(column.label)}"
    absent = [own for own in LAYOUT.columns if not plan.having(own.name) and own.name not in _TOO_SHORT_TO_MISSPELL]
    if not column.value and (misspelled := misspelling(column.label, absent)):
        return misspelled
    can_matter = plan.use is Use.EMISSIONS and not _is_all_zero(column)
    if can_matter and _holds_other_emissions(column, plan):
        doubt = "it is not clear which" if column.usual_unit else "its unit is not clear"
        return error("UNREAD_COLUMN", f"{subject} seems to hold emissions, and {doubt}.", mapping.FIX)
    if can_matter and _may_multiply_a_factor(column) and _has_figure_in(calculated_rows, column, reader):
        fix = f"Say what it is, or ignore it. {mapping.FIX}"
        return error("UNREAD_COLUMN", f"{subject} is not known, and may change the tons.", fix)
    has_heading = column.value is None and reader.headings[column.position]
    if not (column.has_figures or has_heading):
        return None
    return warning("IGNORED_COLUMN", f"{subject} was not read.", "If it holds an input, name it in a mapping.")


def _of_column(reader: PlanReader, column: SheetColumn, calculated_rows: set[int]) -> Finding | None:
    if column.role in roles.FIGURES and column not in reader.used and column.has_figures:
        column.leave(_NOT_NEEDED, is_minor=column.role != "throughput")
    if column.role == "remark" and row_kinds.holds_figures([column.samples]):
        column.leave("it plays no part", is_minor=True)
    if column.role in _ONLY_DESCRIBE and column.meaning.unit and column.mostly(row_kinds.is_figure):
        column.leave("it was taken for a label")
    if column.reason and column.has_figures:
        report = info if column.is_minor else warning
        subject = f"The {'value' if column.value else 'column'} {quoted(column.label)}"
        return report("IGNORED_COLUMN", f"{subject} was not read, as {column.reason}.")
    if column.doubt:
        return warning("ASSUMED", column.doubt, "Check the trace.")
    if column.role and column.assumption:
        return info("ASSUMED", column.assumption)
    return _unknown_column(reader, column, calculated_rows) if column.is_undecided and column.samples else None


def of_columns(reader: PlanReader, calculated_rows: set[int]) -> Iterator[Finding]:
    """Yields what there is to say of a table's columns, once its rows have been read."""
    plan = reader.plan
    summed = {part for column in plan.columns for part in (*column.periods, column.total)}
    assumptions = set()
    for column in plan.columns:
        finding = None if column in summed else _of_column(reader, column, calculated_rows)
        if finding is not None and finding.message not in assumptions:
            assumptions.add(column.assumption)
            finding.location.CopyFrom(reader.place_of(column))
            yield finding
    if plan.use is Use.EMISSIONS and plan.periods and plan.settings.summary is None:
        how = "added to those of the other tables" if plan.is_for_a_period else "taken for the whole year's"
        message = f"{quoted(plan.name)} names a part of the year. Its figures were {how}."
        yield warning("ASSUMED", message, "Check that the tables cover the year once.", location=reader.at(None, None))
    if plan.use is Use.EMISSIONS and plan.not_actual and not plan.settings.read:
        message = f"Its name or title says that it holds {plan.not_actual}. It was read as the year's actual emissions."
        yield warning("ASSUMED", message, location=reader.at(None, None))


def _of_some_rows(reader: PlanReader, rows: list[int], code: str, message: str, fix: str) -> Iterator[Finding]:
    if rows:
        numbers = listed([reader.sheet.row_name(row) for row in rows])
        yield warning(code, f"{message}: {numbers}.", fix, location=reader.at_row(rows[0]))


def of_rows(reader: PlanReader, filled_rows: list[int]) -> Iterator[Finding]:
    """Yields what there is to say of the rows that were filled in, and of those with figures that were not read."""
    skipped = reader.body.skipped
    fix = "If they are totals for the site, set fill_down = false in a mapping."
    yield from _of_some_rows(reader, filled_rows, "FILLED_DOWN", "Rows with no source were given the one above", fix)
    message = "Rows were not read, as their labels say that they hold no source's actual emissions"
    fix = "If one does, name it under keep_rows in a mapping."
    yield from _of_some_rows(reader, skipped.get(body_rows.NOT_EMISSIONS, []), "IGNORED_ROW", message, fix)
    notes = [
        row for row in skipped.get(body_rows.NOTES, ()) if row_kinds.holds_figures([reader.sheet.rows[row - 1][1:]])
    ]
    others = sorted([*notes, *(row + 1 for row in reader.plan.table.stray_rows)])
    yield from _of_some_rows(reader, others, "IGNORED_ROW", "Rows with figures outside the table were not read", "")


def of_sheet(file_name: str, sheet: SheetPlan) -> Iterator[Finding]:
    """Names a sheet, or a table on it, that holds figures and is not read."""
    at = Location(file=file_name, sheet=sheet.sheet.name)
    if not sheet.is_read and row_kinds.holds_figures(sheet.sheet.rows):
        message = f"The sheet was not read, as {sheet.reason}."
        fix = f"Any emissions on it are not counted. {mapping.FIX}"
        if sheet.is_asked_for:
            yield warning("IGNORED_SHEET", message, fix, location=at)
        else:
            yield info("IGNORED_SHEET", message, location=at)
    for plan in sheet.plans if sheet.is_read else ():
        table = plan.table
        if plan.use is Use.NONE and row_kinds.holds_figures([table.sheet.rows[row] for row in table.body]):
            at.row = table.heading_rows[0] + 1
            yield warning("IGNORED_TABLE", f"The table was not read, as {plan.reason}.", mapping.FIX, location=at)
