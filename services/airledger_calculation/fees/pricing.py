"""Turns chargeable tons into the amount due, in decimal."""

import math
from decimal import Decimal

from airledger_api.calculation.v1 import fee_service_pb2 as api
from airledger_calculation.fees.rules import Formula, Rule
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_core.findings import error, warning
from airledger_core.rounding import fixed, round_half_up, significant, to_decimal

_GREATEST = 1e12
_FORMULA_TERMS = ("base_rate_usd_per_ton", "cpi", "co_fraction")


def _vet(rule: Rule, tons: float, terms: api.FeeTerms) -> None:
    usable = {"rate_usd_per_ton"}
    usable |= {*_FORMULA_TERMS, "fiscal_year"} if rule.formula else set()
    usable |= {"inspection_fee_usd"} if rule.has_inspection_fee else set()
    usable |= {"base_fee_usd"} if rule.base_fee_first_year else set()
    given = {field.name: value for field, value in terms.ListFields()}
    findings = [
        error("BAD_FEE_TERM", f"{rule.name}'s fee does not use {name}.", "Leave it out.", field=name)
        for name in given
        if name not in usable
    ]
    for name, value in (given | {"chargeable_tons": tons}).items():
        greatest = 1 if name == "co_fraction" else _GREATEST
        if not (math.isfinite(value) and 0 <= value <= greatest):
            fix = f"Give a value from 0 to {significant(greatest)}."
            findings.append(error("OUT_OF_RANGE", f"{value} is out of range.", fix, field=name))
    if "rate_usd_per_ton" in given and given.keys() & _FORMULA_TERMS:
        findings.append(
            error("BAD_FEE_TERM", "Both a rate and terms of its formula are given.", "Give one or the other.")
        )
    refuse_errors(findings, "BAD_FEE_TERMS", "No fee was calculated.")


def _no_rate(rule: Rule, year: int | None, lacking: str = "") -> InvalidInputError:
    when = f" for {'fiscal ' if rule.fiscal_year_offset else ''}{year}" if year else ""
    other = f", or the formula's {lacking}" if lacking else ""
    message = f"No {rule.name} fee rate is known{when}. Give the rate from the agency's notice (--rate){other}."
    if estimate := rule.estimates.get(str(year)):
        message += f" airledger's own estimate, from the price index, is ${estimate}. It is used only if you give it."
    return InvalidInputError("NO_FEE_RATE", message, field="rate_usd_per_ton")


def _by_formula(rule: Rule, formula: Formula, year: int, terms: api.FeeTerms, result: api.PriceFeeResponse) -> Decimal:
    """rate = base x (1 - CO) x CPI / 122.15, where CO is 0 from fiscal 2012 (30 TAC 101.27)."""
    given = {field.name: to_decimal(value) for field, value in terms.ListFields()}
    takes_co = year <= formula.last_co_year
    if "co_fraction" in given and not takes_co:
        message = f"The formula has no carbon monoxide share after fiscal {formula.last_co_year}. Leave it out."
        raise InvalidInputError("BAD_FEE_TERMS", message, field="co_fraction")
    base = given.get("base_rate_usd_per_ton", formula.co_base if takes_co else formula.bases.get(str(year)))
    cpi, co = given.get("cpi", formula.cpi.get(str(year))), given.get("co_fraction", None if takes_co else Decimal(0))
    if base is None or cpi is None or co is None:
        needed = {"base (--base-rate)": base, "CPI (--cpi)": cpi, "carbon monoxide share (--co-fraction)": co}
        raise _no_rate(rule, year, " and ".join(name for name, value in needed.items() if value is None))
    if not formula.least_base <= base <= formula.greatest_base:
        message = f"The base of ${base} is outside the rule's range, ${formula.least_base} to ${formula.greatest_base}."
        result.findings.append(warning("FEE_BASE_UNUSUAL", message, "Check it against the agency's notice."))
    rate = round_half_up(base * (1 - co) * cpi / formula.reference_cpi, 2)
    expression = f"{significant(base)}{f' x (1 - {co})' if takes_co else ''} x {cpi} / {formula.reference_cpi}"
    note = f"Fiscal {year}: base x CPI / {formula.reference_cpi} ({formula.citation})."
    result.trace.steps.add(label="Rate", expression=expression, value=float(rate), unit="USD/ton", note=note)
    text = "The rate comes from the rule's formula, rounded to the cent. It is not a published rate."
    result.assumptions.add(text=text, citation="The agency's rounding was not found.")
    return rate


def _rate(rule: Rule, year: int | None, terms: api.FeeTerms, origin: str, result: api.PriceFeeResponse) -> Decimal:
    published = rule.published(year)
    if terms.HasField("rate_usd_per_ton"):
        rate = to_decimal(terms.rate_usd_per_ton)
        result.trace.steps.add(label="Rate", value=float(rate), unit="USD/ton", note=origin)
        if rule.estimates.get(str(year)) == rate:
            text = f"The rate of ${rate} is airledger's estimate. The agency's own was not found."
            result.assumptions.add(text=text, citation="Worked out from the consumer price index.")
        if published and published.usd_per_ton != rate:
            message = f"The rate used is ${fixed(rate)}, but the published one is ${fixed(published.usd_per_ton)}."
            result.findings.append(warning("FEE_RATE_DIFFERS", message, "Check it against the agency's notice."))
        return rate
    if rule.fiscal_year_offset and year and not terms.HasField("fiscal_year"):
        text = f"The emissions of {year - rule.fiscal_year_offset} are the basis for fiscal {year}."
        result.assumptions.add(text=text, citation="Inferred: the agency uses the last complete calendar year.")
    if rule.formula and year and year >= rule.formula.first_year and (uses_formula(terms) or not published):
        return _by_formula(rule, rule.formula, year, terms, result)
    if published is None or uses_formula(terms):
        raise _no_rate(rule, year)
    note = f"For {'fiscal ' if rule.fiscal_year_offset else ''}{year}: {published.citation}."
    result.trace.steps.add(label="Rate", value=float(published.usd_per_ton), unit="USD/ton", note=note)
    return Decimal(published.usd_per_ton)


def uses_formula(terms: api.FeeTerms) -> bool:
    return any(field.name in _FORMULA_TERMS for field, _ in terms.ListFields())


def _due(rule: Rule, year: int | None, fee: Decimal, terms: api.FeeTerms, result: api.PriceFeeResponse) -> Decimal:
    """Adds the base fee, or takes the inspection fee where that is larger."""
    due, expression, note = fee, "", ""
    if terms.HasField("base_fee_usd"):
        base = round_half_up(terms.base_fee_usd, 2)
        due, expression, note = fee + base, f"{fixed(fee)} + {fixed(base)}", "With the base fee."
        result.base_fee_usd = float(base)
    elif rule.base_fee_first_year and (year is None or year >= rule.base_fee_first_year):
        message = f"From {rule.base_fee_first_year} {rule.name} adds a base fee, which this total leaves out."
        result.findings.append(warning("BASE_FEE_MISSING", message, "Give it from the agency's notice (--base-fee)."))
    if terms.HasField("inspection_fee_usd"):
        inspection = round_half_up(terms.inspection_fee_usd, 2)
        due, expression = max(fee, inspection), f"max({fixed(fee)}, {fixed(inspection)})"
        note = "Only the larger of the emissions fee and the inspection fee is due."
        result.inspection_fee_usd = float(inspection)
    elif rule.has_inspection_fee:
        note = "No inspection fee was given. If the site owes a larger one, that is due instead."
    result.trace.steps.add(label="Due", expression=expression, value=float(due), unit="USD", note=note)
    return due


def price(
    rule: Rule, year: int | None, tons: float, terms: api.FeeTerms, rate_origin: str = "As given."
) -> api.PriceFeeResponse:
    """Prices tons that are already capped for each pollutant. `year` is the emissions year."""
    _vet(rule, tons, terms)
    result = api.PriceFeeResponse(assumptions=rule.assumptions)
    charged = to_decimal(min(tons, rule.total_cap_tons or math.inf))
    is_capped = rule.total_cap_tons is not None and tons > rule.total_cap_tons
    result.trace.steps.add(
        label="Chargeable",
        expression=f"min({significant(tons)}, {significant(charged)})" if is_capped else "",
        value=float(charged),
        unit="tons",
        note="The cap on all pollutants together applies." if is_capped else "After the cap on each pollutant.",
    )
    rate_year = terms.fiscal_year or (year and year + rule.fiscal_year_offset)
    rate = _rate(rule, rate_year, terms, rate_origin, result)
    fee, expression = round_half_up(charged * rate, 2), f"{significant(charged, 12)} x {significant(rate)}"
    published = rule.published(rate_year)
    least = published.minimum_usd if published and published.minimum_usd is not None else rule.minimum_tons * rate
    note = f"{rule.citation}, to the cent."
    if fee < least:
        fee, expression, note = (
            round_half_up(least, 2),
            f"max({expression}, {fixed(least)})",
            "The minimum fee applies.",
        )
    result.trace.steps.add(label="Emissions fee", expression=expression, value=float(fee), unit="USD", note=note)
    result.chargeable_tons, result.rate_usd_per_ton = float(charged), float(rate)
    result.emissions_fee_usd, result.total_usd = float(fee), float(_due(rule, year, fee, terms, result))
    return result
