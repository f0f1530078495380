"""A floating deck's fittings, as one cell lists them, and their loss factor."""

import math
import re
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from airledger_calculation.equations import tanks
from airledger_calculation.equations.arrays import Floats
from airledger_calculation.models.tanks.figures import Sheet, table
from airledger_calculation.models.worksheet import Number
from airledger_core.findings import quoted

_NUMBER = r"\d*\.?\d+"
_ITEM = re.compile(rf"\s*([^=]+?)\s*=\s*({_NUMBER})\s*(?:@\s*({_NUMBER})\s*(?:/\s*({_NUMBER})\s*/\s*({_NUMBER})\s*)?)?")
_OPENING = re.compile(rf"opening\s+({_NUMBER})\s*(?:in2|in²|sq\.? ?in)", re.IGNORECASE)
_FILLERS = frozenset({"and", "cover", "deck", "pole", "round", "seal", "sliding", "w", "well", "with"})
_HOW = "Write them like access hatch bolted gasketed=2; ladder well gasketed=1. docs/methods/tanks.md lists them."
_OWN = "give your own factors, as name=count @ K_Fa/K_Fb/m"
_WIND_AT_DECK = 0.7
COLUMN_WELL = "column well"


class Fitting(NamedTuple):
    group: str
    """Such as `leg`. Blank for one of the user's own that is in no group."""
    name: str
    factors: Sequence[float]
    """K_Fa, and then K_Fb and m if they are known."""
    origin: str
    is_confirmed: bool = True


Counts = list[tuple[Fitting, float]]


@lru_cache(maxsize=1024)
def _words(name: str) -> frozenset[str]:
    spelled = name.casefold().replace("guide pole", "guidepole").replace("guide-pole", "guidepole")
    return frozenset(word.removesuffix("s") for word in re.findall(r"[a-z0-9]+", spelled)) - _FILLERS


@cache
def _listed() -> dict[frozenset[str], list[Fitting]]:
    """By the words of their names, with a confirmed one first."""
    found: dict[frozenset[str], list[Fitting]] = {}
    for section, origin in (("fittings", "AP-42 Table 7.1-12"), ("unconfirmed_fittings", "Unconfirmed")):
        for group, constructions in table(section).items():
            for construction, factors in constructions.items():
                name = f"{group} {construction}".strip()
                cited = "40 CFR 63 subpart G" if group in ("stub drain", "rim vent") else origin
                found.setdefault(_words(name), []).append(Fitting(group, name, factors, cited, section == "fittings"))
    return found


def _group_of(name: str) -> str:
    groups = dict.fromkeys(fittings[0].group for fittings in _listed().values())
    fitting = [group for group in groups if _words(group) <= _words(name)]
    return max(fitting, key=lambda group: len(_words(group)), default="")


def _named(sheet: Sheet, name: str, *, in_wind: bool) -> Fitting:
    if opening := _OPENING.fullmatch(name):
        known = [Fitting("", name, [tanks.opening_factor(float(opening[1]))], "0.27 × its square inches^0.86")]
    else:
        known = _listed().get(_words(name), [])
    if not known:
        group = _group_of(name)
        own = [item[0].name for item in _listed().values() if item[0].group == group]
        options = own or sorted({item[0].group for item in _listed().values()})
        fix = f"{'Use' if own else 'Begin with'} one of: {'; '.join(options)}. Or {_OWN}."
        sheet.refuse("fittings", f"{quoted(name)} does not name one fitting.", fix)
    return next((fitting for fitting in known if not in_wind or len(fitting.factors) > 1), known[0])


def _parse(sheet: Sheet, text: str, *, in_wind: bool) -> Counts:
    counts: Counts = []
    for part in filter(str.strip, re.split(r"[;\n]", text)):
        item = _ITEM.fullmatch(part)
        if item is None:
            sheet.refuse("fittings", f"{quoted(part.strip())} is not a fitting and its count.", _HOW)
        name = item[1]
        count = float(item[2])
        own_factors = [float(factor) for factor in item.groups()[2:] if factor]
        if own_factors or not count:
            fitting = Fitting(_group_of(name), name, own_factors or [0, 0, 0], "As given")
        else:
            fitting = _named(sheet, name, in_wind=in_wind)
        if in_wind and len(fitting.factors) == 1:
            sheet.refuse(
                "fittings", f"{quoted(name)} has no factors for a roof in the wind.", f"Name another, or {_OWN}."
            )
        if any(_words(other.name) == _words(fitting.name) for other, _ in counts):
            sheet.refuse("fittings", f"{quoted(name)} is listed twice.", "Give its whole count once.")
        counts.append((fitting, count))
    return counts


def count_of(counts: Counts, group: str) -> float | None:
    """Returns how many fittings of a group there are, or None if the list does not say."""
    own = [count for fitting, count in counts if fitting.group == group]
    return math.fsum(own) if own else None


def of(sheet: Sheet, *, in_wind: bool) -> Counts:
    text = sheet.record.fittings.strip() or sheet.lacks("fittings", f"There are no typical ones to assume. {_HOW}")
    return list(sheet.site.remember(("fittings", text, in_wind), lambda: _parse(sheet, text, in_wind=in_wind)))


def typical_of_internal_deck(sheet: Sheet, counts: Counts, diameter: float, *, is_bolted: bool) -> Counts:
    """Returns the legs and the stub drains that the list leaves out."""
    added: Counts = []
    if count_of(counts, "leg") is None:
        sheet.flag_unconfirmed("fittings", "the typical number of deck legs")
        note = "Default, unconfirmed: 40 CFR 63 subpart G, Table 27."
        legs = sheet.step(
            "Deck legs", 5 + diameter / 10 + diameter**2 / 600, "", "5 + {0} ÷ 10 + {0}^2 ÷ 600", diameter, note=note
        )
        added.append((_named(sheet, "leg adjustable", in_wind=False), legs))
    if is_bolted and count_of(counts, "stub drain") is None:
        note = "Default: 40 CFR 63 subpart G, Table 27."
        drains = sheet.step("Stub drains", diameter**2 / 125, "", "{}^2 ÷ 125", diameter, note=note)
        added.append((_named(sheet, "stub drain", in_wind=False), drains))
    return added


def require_those_of_external_deck(sheet: Sheet, counts: Counts) -> None:
    if missing := [group for group in ("leg", "vacuum breaker", "deck drain") if count_of(counts, group) is None]:
        sheet.lacks("fittings", f"Add the count of each of these, with 0 if it has none: {', '.join(missing)}.")


def loss_factor(sheet: Sheet, counts: Counts, wind: Floats | None) -> Number:
    """Returns F_F, in lb-moles a year. With no `wind`, only the factors for still air count."""
    if all(count_of(counts, f"{kind} guidepole") is None for kind in ("slotted", "unslotted")) and wind is not None:
        message = "The fittings have no guidepole, which is often an open roof's largest loss."
        sheet.doubt("fittings", message, "Add it, or write slotted guidepole=0.")
    total: Number = 0.0
    forms = []
    inputs: list[Number] = []
    for fitting, count in ((fitting, count) for fitting, count in counts if count):
        if not fitting.is_confirmed:
            sheet.flag_unconfirmed("fittings", f"the factors of {fitting.name}")
        factors = fitting.factors[:1] if wind is None else fitting.factors
        names = "K_Fa" if wind is None else "K_Fa, K_Fb and m"
        sheet.step(
            fitting.name.capitalize(), count, note=f"{fitting.origin}: {names} {', '.join(f'{x:g}' for x in factors)}."
        )
        if wind is None or not factors[1]:
            total = total + count * factors[0]
            forms.append("{} × {}")
            inputs += (count, factors[0])
        else:
            still, windy, exponent = factors
            total = total + count * tanks.wind_loss_factor(still, windy, exponent, _WIND_AT_DECK * wind)
            forms.append("{} × ({} + {} × (0.7 × {})^{})")
            inputs += (count, still, windy, wind, exponent)
    sheet.step("Fitting factor F_F", total, "lb-mole/yr", " + ".join(forms), *inputs)  # type: ignore[type-var]
    return total
