"""The losses of a tank with a floating roof: past its rim seal, fittings and seams, and from its wetted shell."""

from airledger_calculation.equations import tanks
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.models.tanks import fittings, shell, temperatures, weather
from airledger_calculation.models.tanks.figures import AP42, Sheet, table
from airledger_calculation.models.tanks.fittings import Counts
from airledger_calculation.models.tanks.service import DAYS_A_YEAR, Service
from airledger_calculation.models.tanks.stocks import Loss, Stock
from airledger_calculation.models.worksheet import Number

_FOR_FIXED_ROOFS = ("length_ft", "underground", *temperatures.CYCLE_FIELDS)
_SEAMS = "Seam length factor S_D"
_BOLTED_SEAM_FACTOR = 0.14
_SEAMS_IN_PROFILE = {
    "5 ft sheet": (1 / 5, "1 ÷ 5"),
    "7 ft sheet": (1 / 7, "1 ÷ 7"),
    "5 x 7.5 ft panel": (12.5 / 37.5, "(5 + 7.5) ÷ (5 × 7.5)"),
    "5 x 12 ft panel": (17 / 60, "(5 + 12) ÷ (5 × 12)"),
}
_SHELLS_IN_PROFILE = {"Riveted": "riveted", "Epoxy coated rivets": "riveted", "Welded": "welded"}


def _check_scope(sheet: Sheet, roof: str, diameter: float, wind: Floats | None) -> None:
    record = sheet.record
    shell.note_unused(sheet, _FOR_FIXED_ROOFS, "The roof floats")
    if record.insulation not in ("", "none"):
        sheet.refuse(
            "insulation",
            "There are no equations for an insulated floating-roof tank.",
            "Clear it, and give bulk_temperature_f.",
        )
    if record.vent_pressure_psig > 0.03:
        sheet.doubt(
            "vent_pressure_psig", "The equations are for a floating roof that is freely vented.", "Check the tank."
        )
    if diameter < 20:
        sheet.check_range("diameter_ft", diameter, 20, 1000, "ft")
    if wind is not None:
        sheet.check_range("wind_mph", float(wind.max()), 0, 15, "mph")
    if roof != "internal_floating" and record.deck == "bolted":
        sheet.doubt("deck", "An external roof's deck is taken as welded.", "If it is bolted, check its kind of roof.")


def _ask_for_the_deck(sheet: Sheet, roof: str) -> None:
    """Names at once everything that has no default."""
    record = sheet.record
    profile = sheet.source.tank
    given = {"primary_seal": record.primary_seal or profile.primary_seal, "fittings": record.fittings}
    if roof == "internal_floating":
        given["deck"] = record.deck or profile.deck_type
    missing = [field for field, text in given.items() if not text]
    if len(missing) > 1:
        sheet.lacks(
            missing[0], f"A floating roof has no default for these: {', '.join(missing)}. See docs/methods/tanks.md."
        )


def _rim_factor(sheet: Sheet, diameter: float, wind: Floats | None) -> Number:
    profile = sheet.source.tank
    primary = shell.choice(sheet, "primary_seal", "Primary seal", profile.primary_seal)
    secondary = shell.choice(sheet, "secondary_seal", "Secondary seal", profile.secondary_seal, "none")
    fit = shell.choice(sheet, "seal_fit", "Seal fit", default="average")
    in_profile = _SHELLS_IN_PROFILE.get(profile.shell_construction, "")
    joints = shell.choice(sheet, "shell_construction", "Shell", in_profile, "welded")
    factors = table("rim_seals")[fit].get(joints, {}).get(primary, {}).get(secondary)
    if factors is None:
        message = (
            f"AP-42 has no factors for a {primary} seal with secondary seal {secondary}, {fit} on a {joints} shell."
        )
        sheet.refuse("primary_seal", message, "Check the seals, their fit and the shell.")
    still, windy, exponent = factors
    label = "Rim seal factor F_R"
    if wind is None:
        note = "K_Ra × D, out of the wind. AP-42 Table 7.1-8."
        return sheet.step(label, float(still * diameter), "lb-mole/yr", "{} × {}", still, diameter, note=note)
    factor = tanks.wind_loss_factor(still, windy, exponent, wind) * diameter
    note = "(K_Ra + K_Rb × v^n) × D. AP-42 Table 7.1-8."
    return sheet.step(
        label, factor, "lb-mole/yr", "({} + {} × {}^{}) × {}", still, windy, wind, exponent, diameter, note=note
    )


def _seam_length(sheet: Sheet, diameter: float) -> float:
    profile = sheet.source.tank
    if not sheet.has("deck_seam_ft_per_ft2"):
        if feet := profile.deck_seam_length_ft:
            form = "{} ÷ (π ÷ 4 × {}^2)"
            return sheet.step(
                _SEAMS, feet / tanks.circle_ft2(diameter), "ft/ft²", form, feet, diameter, note=shell.FROM_PROFILE
            )
        if profile.deck_seam_type:
            length, form = _SEAMS_IN_PROFILE[profile.deck_seam_type]
            return sheet.step(_SEAMS, length, "ft/ft²", form, note=shell.FROM_PROFILE)
    return sheet.take("deck_seam_ft_per_ft2", _SEAMS, "ft/ft²", 0.2, AP42)


def _seam_factor(sheet: Sheet, diameter: float) -> float:
    length = _seam_length(sheet, diameter)
    factor = _BOLTED_SEAM_FACTOR * length * diameter**2
    return sheet.step(
        "Deck seam factor F_D", factor, "lb-mole/yr", "0.14 × {} × {}^2", length, diameter, note="K_D × S_D × D²."
    )


def _column_count(sheet: Sheet, roof: str, counts: Counts) -> float:
    label = "Columns N_C"
    wells = fittings.count_of(counts, fittings.COLUMN_WELL)
    profile = sheet.source.tank
    if sheet.has("column_count") or (wells is None and profile.HasField("column_count")):
        columns = sheet.need("column_count", label, else_from_source=float(profile.column_count))
    elif wells is not None:
        columns = sheet.step(label, wells, note="Default: one for each column well.")
    elif roof == "internal_floating":
        sheet.lacks("column_count", "Give it, with 0 for a roof that supports itself, or list the column wells.")
    else:
        columns = sheet.step(label, 0.0, note="Default: an external roof has none.")
    if columns and wells is None:
        sheet.lacks("fittings", "Add the column wells, one for each column.")
    if columns != (wells or 0):
        sheet.doubt("column_count", "The numbers of columns and of column wells differ.", "Correct one of them.")
    return columns


def _withdrawal(sheet: Sheet, stock: Stock, barrels: Floats, diameter: float, columns: float) -> Floats:
    in_profile = "gunite" if sheet.source.tank.shell_construction == "Gunite" else ""
    condition = shell.choice(sheet, "shell_condition", "Shell condition", in_profile, "light_rust")
    clingage = float(table("clingage")["crude" if stock.is_crude else "other"][condition])
    sheet.step(
        "Clingage C_S", clingage, "bbl/1,000 ft²", note="For crude oil." if stock.is_crude else "As for gasoline."
    )
    density = stock.density()
    width = sheet.take("column_diameter_ft", "Column diameter F_C", "ft", 1, AP42) if columns else 0
    rate = tanks.withdrawal_lb_per_bbl(clingage, density, diameter, columns * width)
    form = "0.943 × {0} × {1} ÷ {2} × (1 + {3} × {4} ÷ {2})"
    sheet.step("Withdrawal loss per barrel", rate, "lb/bbl", form, clingage, density, diameter, columns, width)
    return sheet.step("Withdrawal loss L_W", rate * barrels, "lb", "{} × {}", rate, barrels)


def loss(sheet: Sheet, roof: str, stock: Stock, service: Service) -> Loss:
    """Returns what one tank loses."""
    diameter = shell.size(sheet, "diameter_ft", "Diameter D")
    height = shell.size(sheet, "height_ft", "Shell height H_S")
    for field in ("liquid_height_ft", "max_liquid_height_ft", "min_liquid_height_ft"):
        if getattr(sheet.record, field) > height:
            sheet.refuse(field, "The liquid is above the shell.", "Correct one of them.")
    air = weather.of(sheet, service.weather_months, with_wind=roof in shell.OPEN_ROOFS)
    _check_scope(sheet, roof, diameter, air.wind)
    vapor = stock.vapor(temperatures.under_floating_roof(sheet, roof, air, height, diameter), air.atmosphere)
    _ask_for_the_deck(sheet, roof)
    factors = {"Rim seal loss L_R": _rim_factor(sheet, diameter, air.wind)}
    counts = fittings.of(sheet, in_wind=air.wind is not None)
    is_bolted = False
    if roof == "internal_floating":
        is_bolted = shell.choice(sheet, "deck", "Deck", sheet.source.tank.deck_type) == "bolted"
        counts += fittings.typical_of_internal_deck(sheet, counts, diameter, is_bolted=is_bolted)
    else:
        fittings.require_those_of_external_deck(sheet, counts)
    factors["Fitting loss L_F"] = fittings.loss_factor(sheet, counts, air.wind)
    if is_bolted:
        factors["Deck seam loss L_D"] = _seam_factor(sheet, diameter)

    p_star = tanks.pressure_function(vapor.psia, air.atmosphere)
    sheet.step(
        "Pressure function P*", p_star, "", "{0} ÷ {1} ÷ (1 + sqrt(1 - {0} ÷ {1}))^2", vapor.psia, air.atmosphere
    )
    k_c = sheet.step("Product factor K_C", 0.4 if stock.is_crude else 1.0, note="0.4 for crude oil, and otherwise 1.")
    scale = p_star * vapor.molecular_weight * k_c * service.days / DAYS_A_YEAR
    inputs = (p_star, vapor.molecular_weight, k_c, service.days)
    sheet.step(
        "Loss per unit of factor", scale, "lb", "{} × {} × {} × {} ÷ 365", *inputs, note="P* × M_V × K_C × days ÷ 365."
    )
    losses = [sheet.step(label, factor * scale, "lb", "{} × {}", factor, scale) for label, factor in factors.items()]
    standing = sheet.step(
        "Standing loss L_S", sum(losses[1:], losses[0]), "lb", " + ".join(["{}"] * len(losses)), *losses
    )
    dried = _withdrawal(sheet, stock, service.barrels, diameter, _column_count(sheet, roof, counts))
    if stock.chemicals and not stock.is_pure:
        sheet.flag_unconfirmed("", "dividing the withdrawal loss as the liquid is divided")
    return Loss(stock, vapor, standing, dried)
