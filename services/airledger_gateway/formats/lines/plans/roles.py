"""Settles what a column of figures is, from its heading's words and its unit together."""

import re

from airledger_core import units
from airledger_gateway.formats.lines.layout import CONTROLS, SEASONS
from airledger_gateway.formats.lines.plans import unit_kinds
from airledger_gateway.formats.lines.plans.meanings import CLASH, Meaning
from airledger_gateway.formats.lines.plans.unit_kinds import RATES, SHARES, Kind, kind_of

UNRELATED = "unrelated"
"""The role of figures that are understood, and play no part in the year's emissions."""
TONS = ("tons", "uncontrolled_tons", "allowable_tons", "event_tons", "smss_tons")
POUNDS = ("max_lb_per_hr", "uncontrolled_lb_per_hr", "allowable_lb_per_hr", "ozone_lb_per_day")
EMISSIONS = (*TONS, *POUNDS, "emission_rate")
"""Figures that are one pollutant's, and can never serve several."""
RESULTS = ("tons", "uncontrolled_tons", "emission_rate", "factor", "weight_pct")
"""A row needs one of these to have any tons."""
TIMES = ("hours", "days", "weeks", "hours_per_day", "days_per_week")
ACTIVITY = ("throughput", "count", *TIMES)
EFFICIENCIES = ("capture_pct", *CONTROLS)
PERCENTS = (*EFFICIENCIES, *SEASONS, "sulfur_pct", "ash_pct", "load_pct", "weight_pct")
WITH_UNITS = ("throughput", "factor", "rate", "density", "heat_content", *EMISSIONS)
"""Figures that mean nothing without a unit."""
FIGURES = tuple(dict.fromkeys((*WITH_UNITS, *ACTIVITY, *PERCENTS)))

_KINDS = {
    "throughput": (Kind.MASS, Kind.AMOUNT, Kind.SIZE, Kind.TIME, *RATES),
    "factor": (Kind.FACTOR, Kind.MASS_RATE, Kind.PERCENT),
    "rate": RATES,
    "density": (Kind.FACTOR,),
    "heat_content": (Kind.HEAT,),
    "count": (Kind.AMOUNT,),
    "hours_per_day": (Kind.HOURS_PER_DAY, Kind.TIME),
    "days_per_week": (Kind.DAYS_PER_WEEK,),
    **dict.fromkeys(("hours", "days", "weeks"), (Kind.TIME,)),
    **dict.fromkeys(TONS, (Kind.MASS,)),
    **dict.fromkeys((*POUNDS, "emission_rate"), (Kind.MASS_RATE,)),
    **dict.fromkeys(PERCENTS, SHARES),
}
"""The kinds of unit that each role can have."""
_BY_KIND = {
    Kind.FACTOR: "factor",
    Kind.HEAT: "heat_content",
    Kind.RATE: "rate",
    Kind.HOURS_PER_DAY: "hours_per_day",
    Kind.DAYS_PER_WEEK: "days_per_week",
}
_QUALIFIED = {
    "tons": {
        "limit": "allowable_tons",
        "uncontrolled": "uncontrolled_tons",
        "event": "event_tons",
        "smss": "smss_tons",
    },
    "emission_rate": {"limit": "allowable_lb_per_hr", "ozone": "ozone_lb_per_day", "most": "max_lb_per_hr"},
}
_FOR_THE_YEAR = ("throughput", "hours", "days", "weeks", *TONS)
_TAKE_OTHER_WORDS = ("throughput", "rate", "factor", "heat_content", "density", "count", *TIMES)
"""Their headings may name a fuel or a machine, as in `Diesel (gal)`, as long as the unit says what they are."""
_A_MULTIPLE = re.compile(r"\d{3}|\d,\d|10\^|\de\d|^[x×]\d|/")


def fits(role: str, unit: str) -> bool:
    """Says whether a role can have a unit."""
    return kind_of(unit) in _KINDS.get(role, ())


def _by_time(unit: str) -> str:
    return {"day": "days", "week": "weeks"}.get(unit_kinds.parts_of(unit)[0].symbol, "hours")


def _by_mass(meaning: Meaning, unit: str) -> str:
    is_used = meaning.role in ("throughput", "quantity") and not (meaning.pollutants and meaning.role == "quantity")
    is_emitted = meaning.role == "tons" or (not is_used and bool(meaning.pollutants or not meaning.other_words))
    if kind_of(unit) is Kind.MASS_RATE:
        is_in_tons = unit_kinds.parts_of(unit)[0].scale >= units.LB_PER_TON
        is_bare = not (meaning.role or meaning.pollutants)
        return "emission_rate" if is_emitted and not (is_in_tons and is_bare) else "rate"
    if is_used:
        return "throughput"
    return "tons" if is_emitted else ""


def _by_unit(meaning: Meaning, unit: str) -> str:
    """Settles a heading whose words leave its role open."""
    kind = kind_of(unit)
    if kind is None:
        named = {"quantity": "count", "content": ""}.get(meaning.role, meaning.role)
        is_emitted = meaning.pollutants or meaning.qualifiers & {"actual", "limit", "controlled", "uncontrolled"}
        return named or ("tons" if is_emitted and meaning.role != "content" else "")
    if kind in _BY_KIND:
        return _BY_KIND[kind]
    if kind is Kind.TIME:
        return _by_time(unit)
    if kind in (Kind.MASS, Kind.MASS_RATE):
        return _by_mass(meaning, unit)
    if kind in SHARES:
        is_by_weight = kind is not Kind.PPM and (meaning.pollutants or meaning.role == "content" or "w" in unit.lower())
        return "weight_pct" if is_by_weight and meaning.role != "tons" else ""
    if unit_kinds.parts_of(unit)[0].dimension in units.COUNTS and not meaning.role:
        return "count"
    is_activity = meaning.role in ("throughput", "quantity") or (kind is Kind.AMOUNT and not meaning.role)
    return "throughput" if is_activity else ""


def _by_words_and_unit(meaning: Meaning, unit: str) -> str:
    role, kind = meaning.role, kind_of(unit)
    if role in ("", "tons", "throughput", "quantity", "content"):
        return _by_unit(meaning, unit)
    if role in TIMES and role != "hours_per_day" and kind in (Kind.TIME, Kind.HOURS_PER_DAY, Kind.DAYS_PER_WEEK):
        return _by_unit(meaning, unit)
    if role == "weight_pct" and kind is Kind.FACTOR and not meaning.pollutants:
        return "density"
    if role == "weight_pct" and kind not in (*SHARES, None):
        return _by_unit(Meaning(pollutants=meaning.pollutants, other_words=("weight",)), unit)
    if role == "rate" and kind is Kind.HEAT:
        return "heat_content"
    if role == "rate" and kind not in (*RATES, None):
        return UNRELATED  # such as a tank's capacity
    return role if kind is None or fits(role, unit) else ""


def _qualified(role: str, meaning: Meaning) -> str:
    said = meaning.qualifiers
    for qualifier, other_role in _QUALIFIED.get(role, {}).items():
        if qualifier in said:
            return other_role
    if "limit" in said and role != "rate":
        return UNRELATED
    is_for_the_year = role in _FOR_THE_YEAR
    if is_for_the_year and said & {"most", "ozone"}:
        return UNRELATED
    is_for_less = bool(said & {"mean", "periodic", "each"}) and not meaning.period
    return "" if is_for_the_year and is_for_less and not (role in TIMES and said == {"each"}) else role


def changes_a_unit(word: str) -> bool:
    """Says whether an unknown word could make a figure a multiple of its unit, or a rate."""
    folded = word.casefold()
    return units.changes_a_unit(folded) or bool(_A_MULTIPLE.search(folded))


def _takes_other_words(role: str, meaning: Meaning, unit: str) -> bool:
    if role not in _TAKE_OTHER_WORDS or any(map(changes_a_unit, meaning.other_words)):
        return False
    return bool(unit) or meaning.role in ("count", *TIMES)


def settled(meaning: Meaning, unit: str) -> str:
    """Returns the role of a column whose figures are in `unit`, or blank if it cannot be told."""
    if meaning.is_exact and meaning.role in FIGURES:
        return meaning.role
    if meaning.role in (UNRELATED, "model"):
        return meaning.role
    if meaning.qualifiers & {"other", "potential"} and "actual" not in meaning.qualifiers:
        return UNRELATED
    if (
        meaning.role == CLASH
        or meaning.qualifiers >= {"actual", "limit"}
        or meaning.qualifiers >= {"actual", "potential"}
    ):
        return ""
    if "other" in meaning.qualifiers:
        return UNRELATED
    role = _qualified(_by_words_and_unit(meaning, unit), meaning)
    if meaning.other_words and role != UNRELATED and not _takes_other_words(role, meaning, unit):
        return ""
    return role
