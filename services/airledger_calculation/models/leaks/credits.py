"""TCEQ's credits for leak detection and repair programs."""

from airledger_calculation.models import published
from airledger_calculation.models.leaks import rates
from airledger_calculation.models.leaks.populations import Part, Sheet


def program(sheet: Sheet) -> str:
    """Returns the row's program, or else the profile's. It is blank for none."""
    if sheet.record.program:
        return "" if sheet.record.program == "none" else sheet.record.program
    profile = sheet.source.leaks
    is_switched_off = profile.HasField("ldar_in_use") and not profile.ldar_in_use
    return "" if is_switched_off else profile.ldar_program


def credit_pct(sheet: Sheet, part: Part) -> float:
    """Returns the reduction of a monitored component's average factor, as a step."""
    label = part.label("Credit")
    name = program(sheet)
    if sheet.has("credit_pct") or not name:
        return sheet.take("credit_pct", label, "%", 0, "no leak detection program.")
    data = published.figures("leaks")
    origin = f"TCEQ's {name} program" if sheet.record.program else f"TCEQ's {name} program, from the source's profile"
    if later := data["later_credits"].get(name):
        if part.component not in later.get("components", [part.component]):
            return sheet.step(label, 0.0, "%", note=f"{origin}: for connectors only.")
        return sheet.unconfirmed("credit_pct", label, later["pct"], "%", f"{origin}.")
    table = data["credits"]
    if name not in table["programs"]:
        sheet.doubt("program", f"The profile's program is not TCEQ's, so {part} has no credit.", "Give a credit_pct.")
        return sheet.step(label, 0.0, "%", note="The program in the source's profile has no published credit.")
    figures = rates.figures_in(table, part)
    if figures is None and not part.service and rates.row_for(table, part.component) in table:
        sheet.lacks("service", "The program's credit depends on it.")
    if figures is None:
        return sheet.step(label, 0.0, "%", note=f"{origin}: none is listed for this component and service.")
    credit = float(figures[table["programs"].index(name)])
    return sheet.step(label, credit, "%", note=f"{origin}, by an undated copy of its table.")
