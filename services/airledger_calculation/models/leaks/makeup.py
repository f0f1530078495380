"""What a leak is made of. The published rates are of total organic compounds (TOC), and not of VOC."""

import math

from airledger_calculation.equations import leaks
from airledger_calculation.models import published
from airledger_calculation.models.leaks.populations import Part, Sheet
from airledger_calculation.models.streams import Stream
from airledger_calculation.models.substances import Substance
from airledger_core.rounding import significant as show

_PROFILE_FIELDS = {"gas": "voc_in_gas_pct", "light_liquid": "voc_in_light_liquid_pct"}
_ROUNDING = 0.005


def voc_pct(sheet: Sheet, part: Part) -> float:
    """Returns the VOC's share of a leak that has no stream, as a step."""
    label = part.label("VOC by weight")
    profile = sheet.source.leaks
    field = _PROFILE_FIELDS.get(part.service)
    if field and profile.HasField(field):  # type: ignore[arg-type]
        found = sheet.need("voc_pct", label, "%", else_from_source=getattr(profile, field))
    elif sheet.has("toc_pct"):
        found = sheet.take("voc_pct", label, "%", sheet.record.toc_pct, "all of the organic compounds.")
    else:
        found = sheet.take("voc_pct", label, "%", 100, "all of the leak.")
        if part.service in ("gas", "water_oil") and not sheet.has("voc_pct"):
            sheet.doubt("voc_pct", f"All of the leak is counted as VOC ({part}).", "Give a stream or a voc_pct.")
    if sheet.has("toc_pct") and found > sheet.record.toc_pct:
        sheet.refuse("toc_pct", "There is more VOC than organic compounds.", "They include the VOC. Correct one.")
    return found


def _is_organic(substance: Substance) -> bool:
    pollutant = substance.pollutant
    if pollutant is None:
        return False
    return substance.is_voc or pollutant.control_class in ("C1-C3", "C4+") or pollutant.category == "FGAS"


def toc_fraction(sheet: Sheet, stream: Stream | None) -> float:
    """Returns the organic compounds' share of the stream by weight, as a step."""
    components = stream.components if stream else ()
    inorganic = math.fsum(item.weight_fraction for item in components if not _is_organic(item.substance))
    origin = "all but the stream's inorganic components." if stream else "all of the leak."
    fraction = sheet.take("toc_pct", "Organic compounds by weight", "%", 100 * (1 - inorganic), origin) / 100
    if fraction < 1e-9:
        message = "The stream has no organic compounds, which are all that this method measures."
        sheet.refuse("toc_pct" if sheet.has("toc_pct") else "stream", message, "Use your own average factor.")
    if stream is None:
        return fraction
    known = 1 - inorganic - stream.unlisted_fraction
    if fraction < known - _ROUNDING:
        message = f"The stream lists {show(100 * known, 4)}% of organic compounds, which is more."
        sheet.refuse("toc_pct", message, "Correct it, or leave it blank.")
    if stream.unlisted_fraction and not sheet.has("toc_pct"):
        message = "What the stream leaves out is taken as organic. If it is water or nitrogen, the VOC is too low."
        sheet.doubt("toc_pct", message, "List all of the stream, or give a toc_pct.")
    return fraction


def methane_ratio(sheet: Sheet, stream: Stream | None) -> float:
    """Returns what a refinery's rates are multiplied by, since they leave methane out."""
    components = stream.components if stream else ()
    methane = math.fsum(item.weight_fraction for item in components if item.substance.pollutant_id == "CH4")
    if not methane:
        return 1
    most_pct = published.figures("leaks")["methane"]["most_pct"]
    counted = min(methane, most_pct / 100)
    toc = toc_fraction(sheet, stream)
    if toc - counted < _ROUNDING:
        message = "The refinery rates leave methane out, and the stream has no other organic compound."
        sheet.refuse("stream", message, "Give your own factor.")
    sheet.flag_unconfirmed("factor_kg_per_hr", f"that refinery rates leave out methane, added back up to {most_pct}%")
    note = f"Unconfirmed: the refinery rates leave methane out. At most {most_pct}% of the stream is added back."
    ratio = leaks.with_methane(toc, counted)
    return sheet.step("Methane correction", ratio, "", "{} ÷ ({} - {})", toc, toc, counted, note=note)
