"""A tank's kind, size and paint: from its row, or else from its source's tank profile."""

from typing import NamedTuple

from airledger_api.inventory.v1.tank_model_pb2 import TankModel
from airledger_calculation.models.tanks.figures import Sheet, table
from airledger_calculation.models.worksheet import Step
from airledger_core.records import schema

FIXED_ROOFS = ("cone", "dome", "horizontal")
OPEN_ROOFS = ("pontoon", "double_deck")
FROM_PROFILE = "From the source's profile."
_ROOF_WORDS = {
    "horizontal": "horizontal",
    "internal floating": "internal_floating",
    "domed external": "domed_external",
    "pontoon": "pontoon",
    "double deck": "double_deck",
}
_CONDITIONS = {"Good": "average", "Poor": "aged"}


class Paint(NamedTuple):
    """Solar absorptances."""

    roof: float
    shell: float


def _codes(field: str) -> list[str]:
    return list(schema.rule_of(TankModel.DESCRIPTOR.fields_by_name[field]).codes)


def state(sheet: Sheet, label: str, words: str) -> None:
    """Lists an input that is no number."""
    sheet.steps.append(Step(label, None, note=words))


def choice(sheet: Sheet, field: str, label: str, in_profile: str = "", default: str = "") -> str:
    """Returns one of a field's codes: the row's, the one that the profile's words begin with, or the default."""
    if own := getattr(sheet.record, field):
        state(sheet, label, own)
        return str(own)
    if in_profile:
        spelled = in_profile.lower().replace(" ", "_")
        code = next((code for code in _codes(field) if spelled.startswith(code)), None)
        if code is None:
            sheet.lacks(field, f"The source's profile says {in_profile}. Give one of: {', '.join(_codes(field))}.")
        state(sheet, label, f"{code}. {FROM_PROFILE}")
        return code
    if not default:
        sheet.lacks(field, f"Give one of: {', '.join(_codes(field))}.")
    sheet.assume(label, f"{default}.")
    return default


def roof(sheet: Sheet, default: str = "") -> str:
    described = "" if sheet.record.roof else sheet.source.equipment_profile.lower().replace("-", " ")
    in_profile = next((code for words, code in _ROOF_WORDS.items() if words in described), "")
    return choice(sheet, "roof", "Roof", in_profile, default)


def size(sheet: Sheet, field: str, label: str) -> float:
    """Returns a dimension. A profile's zero stands for a blank."""
    in_profile = None if sheet.has(field) else getattr(sheet.source.tank, field) or None
    feet = sheet.need(field, label, "ft", else_from_source=in_profile)
    if not feet:
        sheet.refuse(field, f"A tank's {field} cannot be 0.", "Give it in feet.")
    return feet


def absorptance(sheet: Sheet, part: str) -> float:
    """Returns the solar absorptance of the `roof` or the `shell`."""
    field = f"{part}_absorptance"
    label = f"{part.capitalize()} absorptance"
    if sheet.has(field):
        return sheet.need(field, label)
    profile = sheet.source.tank
    in_profile = getattr(profile, f"{part}_color")
    if not (in_profile or sheet.has(f"{part}_color")):
        sheet.flag_unconfirmed(f"{part}_color", f"white paint on the {part}")
    color = choice(sheet, f"{part}_color", f"{part.capitalize()} color", in_profile, "white")
    condition = sheet.record.paint_condition or _CONDITIONS.get(profile.paint_condition, "average")
    note = f"AP-42 Table 7.1-6, for {condition} paint"
    if not sheet.has("paint_condition"):
        note += f", as the profile says {profile.paint_condition}" if profile.paint_condition else ", by default"
    return sheet.step(label, float(table("paints")[color][condition]), note=f"{note}.")


def paint(sheet: Sheet) -> Paint:
    return Paint(absorptance(sheet, "roof"), absorptance(sheet, "shell"))


def horizontal_absorptance(sheet: Sheet) -> float:
    """A horizontal tank has one absorptance: its shell's, or the mean where its top is given another."""
    has_top = sheet.has("roof_absorptance") or sheet.has("roof_color")
    has_shell = sheet.has("shell_absorptance") or sheet.has("shell_color") or bool(sheet.source.tank.shell_color)
    if not (has_top and has_shell):
        return absorptance(sheet, "roof" if has_top else "shell")
    both = paint(sheet)
    return sheet.step("Absorptance", (both.roof + both.shell) / 2, "", "({} + {}) ÷ 2", *both)


def note_unused(sheet: Sheet, fields: tuple[str, ...], why: str) -> None:
    """Warns of inputs that the row gives, and that do not enter its result. A zero or a `none` says nothing."""
    if given := [field for field in fields if getattr(sheet.record, field) not in (0, "", "none")]:
        sheet.doubt(given[0], f"{why}, so these were not used: {', '.join(given)}.", "Check the row, or clear them.")
