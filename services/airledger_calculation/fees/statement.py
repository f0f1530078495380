"""An inventory's fee: its lines, what was left out, and the amount due."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from airledger_api.calculation.v1 import fee_service_pb2 as api
from airledger_api.inventory.v1.filing_pb2 import FeeSetting
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks import doubts
from airledger_calculation.emissions import category_rules
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.items import whole_masses
from airledger_calculation.estimates.batches import known
from airledger_calculation.fees import pricing, rules
from airledger_calculation.fees.basis import Basis
from airledger_core import pollutants
from airledger_core.errors import refuse_errors
from airledger_core.findings import error, quoted, warning
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant

_NOISE_TONS = 1e-12
_ROUNDING_TONS = 0.0001
_EVENTS_FREE = "Events and scheduled maintenance are not charged."


def _setting(snapshot: Snapshot, state: str, request: api.ComputeFeeRequest) -> FeeSetting:
    """Returns the site's latest setting up to the inventory's year, with the request's changes."""
    year = snapshot.inventory.year or math.inf
    held = [item for item in snapshot.records.fee_settings if item.state.upper() == state and item.first_year <= year]
    stored = max(held, key=lambda item: item.first_year, default=FeeSetting())
    setting = FeeSetting(state=state, first_year=stored.first_year, comment=stored.comment)
    setting.use_allowable = request.use_allowable if request.HasField("use_allowable") else stored.use_allowable
    findings, present = [], {emission.pollutant_id for emission in snapshot.records.emissions}
    for text in (*stored.regulated_pollutants, *request.regulated_pollutants):
        match = snapshot.catalog.find(text)
        key = match.pollutant.pollutant_id
        if not match.known and key not in present and text not in stored.regulated_pollutants:
            message, fix = f"The pollutant {quoted(text)} is not known.", "Give its name, CAS number or TCEQ:code."
            findings.append(error("UNKNOWN_POLLUTANT", message, fix, field="regulated_pollutants"))
        elif key not in setting.regulated_pollutants:
            setting.regulated_pollutants.append(key)
    refuse_errors(findings, "BAD_FEE_TERMS", "No fee was calculated.")
    return setting


def _terms(snapshot: Snapshot, rule: rules.Rule, given: api.FeeTerms) -> tuple[api.FeeTerms, str]:
    """Fills in the account's rate and inspection fee, unless the site is in another state."""
    terms, origin, account = api.FeeTerms(), "As given.", snapshot.inventory.account
    terms.CopyFrom(given)
    if snapshot.site.state.upper() in ("", rule.state):
        is_settled = given.HasField("rate_usd_per_ton") or pricing.uses_formula(given)
        if account.HasField("fee_rate_usd_per_ton") and not is_settled:
            terms.rate_usd_per_ton, origin = account.fee_rate_usd_per_ton, "From this year's account record."
        if (
            rule.has_inspection_fee
            and account.HasField("inspection_fee_usd")
            and not given.HasField("inspection_fee_usd")
        ):
            terms.inspection_fee_usd = account.inspection_fee_usd
    return terms, origin


def _lines(evaluation: Evaluation, basis: Basis, rule: rules.Rule) -> list[api.FeeLine]:
    parts = defaultdict(list)
    for share in basis.shares:
        if share.line:
            parts[share.line].append(share.tons)
    lines = []
    for key in (*(key for key in rule.lines if key in parts), *sorted(parts.keys() - rule.lines.keys())):
        tons, pollutant = math.fsum(parts[key]), evaluation.snapshot.catalog.find(key).pollutant
        is_named = key in rule.lines
        line = api.FeeLine(
            pollutant=key,
            description=pollutants.CATEGORIES[basis.chosen[key]] if is_named else pollutants.display_name(pollutant),
            tons=tons,
            chargeable_tons=min(tons, rule.pollutant_cap_tons),
            capped=tons > rule.pollutant_cap_tons,
            hap=pollutant.hap and not is_named,
        )
        lines.append(line)
    return lines


def _exclusions(evaluation: Evaluation, basis: Basis, rule: rules.Rule) -> Iterator[api.FeeExclusion]:
    """Yields what is not paid for, then what is paid for within another pollutant."""
    left: dict[tuple[bool, str, str, str], float] = defaultdict(float)
    for item, share, amount, beside in zip(evaluation.items, basis.shares, basis.amounts, basis.beside, strict=True):
        name = pollutants.display_name(item.pollutant, item.size)
        key = item.pollutant.pollutant_id
        if share.note:
            left[share.is_charged_elsewhere, share.note, name, key] += amount - share.tons
        if beside and not rule.includes_events:
            is_charged = share.line or share.is_charged_elsewhere
            reason = _EVENTS_FREE if is_charged else share.note
            left[False, reason, f"{name}: event and maintenance tons" if is_charged else name, key] += beside
    for (is_charged_elsewhere, reason, name, key), tons in sorted(left.items()):
        if not tons <= _NOISE_TONS:
            exclusion = api.FeeExclusion(pollutant=key, description=name, tons=known(tons), reason=reason)
            exclusion.charged_elsewhere = is_charged_elsewhere
            exclusion.events_only = reason == _EVENTS_FREE
            yield exclusion


def _items(evaluation: Evaluation, basis: Basis) -> Iterator[api.FeeItem]:
    events, smss = evaluation.column("event_tons"), evaluation.column("smss_tons")
    for row, (item, share) in enumerate(zip(evaluation.items, basis.shares, strict=True)):
        is_rest = item.is_itemised and item.pollutant.pollutant_id in ("VOC", "PM", "PM10")
        for point, fraction in evaluation.releases(row):
            yield api.FeeItem(
                emission=evaluation.name(row),
                source_id=item.source,
                process_id=item.process,
                point_id=point,
                pollutant_id=item.pollutant.pollutant_id,
                pollutant_name=pollutants.display_name(item.pollutant, item.size)
                + (", unclassified" if is_rest else ""),
                routine_tons=known(item.tons * fraction),
                event_tons=known(events[row] * fraction),
                smss_tons=known(smss[row] * fraction),
                allowable_extra_tons=basis.allowable_extra[row] * fraction,
                line=share.line,
                counted_tons=share.tons * fraction,
                note=share.note,
            )


def _above_their_total(evaluation: Evaluation, basis: Basis, rule: rules.Rule) -> Iterator[Finding]:
    """A species is not added because its total includes it, which cannot be so if the total is the smaller."""
    size = next(key for key in basis.chosen.values() if key.startswith("PM"))
    signs: dict[str, dict[int, int]] = {"VOC": {}, size: {}}
    """By total, 1 for each species that it is taken to include, and -1 for the total itself."""
    within = [row for row, share in enumerate(basis.shares) if share.is_charged_elsewhere and not share.line]
    for row in whole_masses(evaluation.items, (row for row in within if row not in evaluation.held)):
        item = evaluation.items[row]
        if item.pollutant.category == "VOC":
            signs["VOC"][row] = 1
        elif pollutants.is_particulate_species(item.pollutant) and not item.is_itemised:
            signs[size][row] = 1
    for row, (item, share) in enumerate(zip(evaluation.items, basis.shares, strict=True)):
        if share.line and (item.pollutant.pollutant_id in pollutants.TOTALS or item.size):
            for total in signs.keys() & evaluation.counted_in[row]:
                signs[total][row] = -1
    measures = {"annual": evaluation.tons} | ({"event and maintenance": basis.beside} if rule.includes_events else {})
    for (total, rows), (words, amounts) in product(signs.items(), measures.items()):
        over: dict[str, float] = defaultdict(float)
        for row, sign in rows.items():
            over[evaluation.items[row].source] += 0 if math.isnan(amounts[row]) else sign * amounts[row]
        for source, tons in over.items():
            if tons > _ROUNDING_TONS:
                message = f"At {quoted(source or '(site level)')}, the {total} species have {significant(tons, 6)} more"
                message += f" {words} tons than the {total} total, and only the total is charged."
                fix = "Raise the total to include them, or the fee is too low."
                yield warning("FEE_SPECIES_ABOVE_TOTAL", message, fix, resource=evaluation.snapshot.name)


def _cautions(evaluation: Evaluation, basis: Basis, rule: rules.Rule, setting: FeeSetting) -> Iterator[Finding]:
    """Yields a warning for each way in which the fee may be too low or too high."""
    name, rows = evaluation.snapshot.name, list(zip(evaluation.items, basis.shares, strict=True))
    if not rows:
        yield warning("NO_EMISSIONS", "The inventory has no emissions.", "Import them first.", resource=name)
    for key in sorted({i.pollutant.pollutant_id for i, s in rows if i.pollutant.category == "UNKNOWN" and not s.line}):
        message = f"{quoted(key)} is not in the catalog, so it is not charged."
        yield warning("FEE_UNKNOWN_POLLUTANT", message, "Correct it, or add it to the catalog.", resource=name)
    refused = {
        i.pollutant.pollutant_id for i, _ in rows if pollutants.is_greenhouse_gas(i.pollutant)
    } | pollutants.PM_TOTALS
    for key in sorted(refused.intersection(setting.regulated_pollutants)):
        message = f"Adding {key} changes nothing: particulate is charged once, and greenhouse gases never."
        yield warning("FEE_ADDITION_IGNORED", message, "Leave it out.", resource=name)
    if tons := sum(share.tons for item, share in rows if share.line == "HAP" and not item.is_itemised):
        message = f"{significant(tons, 6)} tons of HAP are not listed by name, and are charged on their own."
        yield warning("FEE_HAP_UNSPECIATED", message, "List them by name, so that none is paid twice.", resource=name)
    sizes: dict[str, set[str]] = defaultdict(set)
    for (item, share), categories in zip(rows, evaluation.counted_in, strict=True):
        if item.tons > 0 and not (share.line and category_rules.has_no_size(item)):
            sizes[item.source].update(key for key in categories if key.startswith("PM"))
    charged = next(size for size in basis.chosen.values() if size.startswith("PM"))
    if lacking := sorted(source or "(site level)" for source, given in sizes.items() if given and charged not in given):
        message = f"Particulate is charged as {charged}, which is not given for {len(lacking):,} of the sources"
        message += f" that have another size, such as {quoted(lacking[0])}."
        yield warning("FEE_SIZE_MISSING", message, f"Give {charged} for them, or the fee is too low.", resource=name)
    yield from _above_their_total(evaluation, basis, rule)
    if not rule.includes_events and any(
        share.line and tons for share, tons in zip(basis.shares, basis.beside, strict=True)
    ):
        message = "Tons from events and scheduled maintenance are not in this fee."
        yield warning("FEE_EVENTS_LEFT_OUT", message, f"Ask {rule.name} whether they are due.", resource=name)


def compute(evaluation: Evaluation, request: api.ComputeFeeRequest) -> api.ComputeFeeResponse:
    snapshot = evaluation.snapshot
    year = snapshot.inventory.year or None
    rule = rules.rule_for(request.state, year)
    setting = _setting(snapshot, rule.state, request)
    basis = Basis(evaluation, rule, set(setting.regulated_pollutants), use_allowable=setting.use_allowable)
    message, fix = (
        "It is chargeable, but its tons are unknown.",
        "Give its inputs or its tons; `check` says what is missing.",
    )
    unknown = [row for row, share in enumerate(basis.shares) if math.isnan(share.tons)]
    findings = [error("FEE_TONS_UNKNOWN", message, fix, resource=evaluation.name(row)) for row in unknown]
    refuse_errors(findings, "FEE_TONS_UNKNOWN", "No fee was calculated.")
    lines = _lines(evaluation, basis, rule)
    tons = math.fsum(line.chargeable_tons for line in lines)
    priced = pricing.price(rule, year, tons, *_terms(snapshot, rule, request.terms))
    result = api.ComputeFeeResponse(
        lines=lines,
        state=rule.state,
        year=snapshot.inventory.year,
        rule=rule.citation,
        pollutant_cap_tons=rule.pollutant_cap_tons,
        total_cap_tons=rule.total_cap_tons,
        setting=setting,
        exclusions=_exclusions(evaluation, basis, rule),
        items=_items(evaluation, basis) if request.include_items else None,
        **{field.name: value for field, value in priced.ListFields()},
    )
    result.findings.extend(_cautions(evaluation, basis, rule, setting))
    charged = [row for row, share in enumerate(basis.shares) if share.line]
    said = {finding.code.removeprefix("FEE_") for finding in result.findings}
    result.findings.extend(doubt for doubt in doubts.of_rows(evaluation, charged) if doubt.code not in said)
    return result
