"""Gives a stored VOC or PM total its species."""

import math
from collections.abc import Collection, Iterator

from airledger_api.calculation.v1 import factor_service_pb2 as api
from airledger_api.inventory.v1 import emission_pb2
from airledger_api.inventory.v1 import inventory_service_pb2 as writing
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation import emission_lookup
from airledger_calculation.emissions import species
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.results import result_of
from airledger_calculation.estimates.batches import known
from airledger_core.errors import InvalidInputError, refuse_errors
from airledger_core.findings import error, is_error, quoted, warning
from airledger_core.records.factors import has_factor
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant, to_decimal

_OWN_FIGURES = (
    "factor",
    "reported_tons",
    "reported_precision_tons",
    "uncontrolled_tons",
    "capture_pct",
    "control_pcts",
)


def _total(snapshot: Snapshot, request: api.SpeciateEmissionRequest) -> Emission:
    total_id = snapshot.catalog.find(request.pollutant).pollutant.pollutant_id
    if total_id not in species.TOTALS:
        message = (
            f"{quoted(request.pollutant)} is not a total that has species. Use one of: {', '.join(species.TOTALS)}."
        )
        raise InvalidInputError(species.BAD, message, field="pollutant")
    total = emission_lookup.one_emission(snapshot, request.source_id, request.process_id, request.point_id, total_id)
    if total is None:
        message = f"The source {quoted(request.source_id)} has no such emission of {total_id}."
        raise InvalidInputError("NO_EMISSION", message, field="pollutant")
    return total


def _weights(snapshot: Snapshot, request: api.SpeciateEmissionRequest, findings: list[Finding]) -> dict[str, float]:
    weights: dict[str, float] = {}
    for given in request.species:
        pollutant_id = snapshot.catalog.find(given.pollutant).pollutant.pollutant_id
        if problem := snapshot.catalog.problem(given.pollutant):
            findings.append(problem)
        if not (pollutant_id and given.HasField("weight_pct") and 0 <= given.weight_pct <= 100):
            message = f"The species {quoted(given.pollutant)} needs a name, and a weight percent from 0 to 100."
            findings.append(error("OUT_OF_RANGE", message, field="species"))
        elif pollutant_id in weights or pollutant_id in (*species.TOTALS, "PM-CON"):
            findings.append(
                error(species.BAD, f"{pollutant_id} is given twice, or is itself a total.", field="species")
            )
        else:
            weights[pollutant_id] = given.weight_pct
    if to_decimal(whole := math.fsum(weights.values())) > 100:
        message = f"The species total {significant(whole)}%."
        findings.append(error(species.BAD, message, "Make them 100% or less.", field="species"))
    return weights


def _make_inclusive(snapshot: Snapshot, total: Emission, findings: list[Finding]) -> None:
    """An unclassified rest with no species beside it is the whole. With some, including them would lose their tons."""
    before = Evaluation(snapshot)
    category = total.pollutant_id.removesuffix("-FIL")
    others = [
        item.pollutant.pollutant_id
        for item, counted in zip(before.items, before.counted_in, strict=True)
        if item.source == total.source_id and category in counted and item.pollutant.pollutant_id not in species.TOTALS
    ]
    if others:
        message = f"The {total.pollutant_id} is an unclassified rest, to which species such as {others[0]} are added."
        findings.append(error(species.BAD, message, "Enter the whole total, and make its convention inclusive."))
    total.convention = emission_pb2.CONVENTION_INCLUSIVE


def _elsewhere(snapshot: Snapshot, total: Emission, pollutant_ids: Collection[str]) -> Iterator[Finding]:
    """Yields each species that the source already has for all its processes or points, or for a part of the total's."""
    place = species.place_of(total)
    for emission in snapshot.records.emissions:
        other = species.place_of(emission)
        overlaps = other[0] == place[0] and all(a == b or "" in (a, b) for a, b in zip(other, place, strict=True))
        if overlaps and other != place and emission.pollutant_id in pollutant_ids:
            message = "The source has this species under another process or point, so it could count twice."
            fix = "Delete that emission, or give it the process and point of the total."
            yield error("SPECIES_EXISTS", message, fix, resource=snapshot.name_of(emission))


def plan(
    snapshot: Snapshot, request: api.SpeciateEmissionRequest
) -> tuple[api.SpeciateEmissionResponse, list[writing.Write]]:
    """Returns the result and its writes. The snapshot is changed to match."""
    findings: list[Finding] = []
    total, weights = _total(snapshot, request), _weights(snapshot, request, findings)
    place, size = species.place_of(total), species.size_in(total.pollutant_id)
    if total.convention == emission_pb2.CONVENTION_ITEMISED:
        _make_inclusive(snapshot, total, findings)
    findings += _elsewhere(snapshot, total, weights)
    beside = {e.pollutant_id: e for e in snapshot.records.emissions if species.place_of(e) == place and e.size == size}
    dropped = [
        emission
        for key, emission in beside.items()
        if key not in weights and emission.speciation.total_pollutant_id == total.pollutant_id
        if not has_factor(emission) and not emission.HasField("reported_tons")
    ]
    for pollutant_id, weight in weights.items():
        emission = beside.get(pollutant_id) or snapshot.records.emissions.add(
            **dict(zip(("source_id", "process_id", "point_id"), place, strict=True)),
            pollutant_id=pollutant_id,
            size=size,
            method=total.method,
            confidential=total.confidential,
        )
        has_own = has_factor(emission) or emission.HasField("reported_tons") or emission.HasField("uncontrolled_tons")
        if has_own and not request.replace:
            message, fix = "The species has a factor or a figure of its own.", "Leave it out, or ask to replace it."
            findings.append(error("SPECIES_EXISTS", message, fix, resource=snapshot.name_of(emission)))
        for field in _OWN_FIGURES:
            emission.ClearField(field)  # type: ignore[arg-type]
        emission.speciation.total_pollutant_id, emission.speciation.weight_pct = total.pollutant_id, weight
        beside[pollutant_id] = emission
    refuse_errors(findings, "INVALID_SPECIES", "Nothing was changed.")
    kept = [total, *(beside[key] for key in weights)]
    writes = [
        writing.Write(records=Records(emissions=kept)),
        writing.Write(records=Records(emissions=dropped), mode=writing.WRITE_MODE_DELETE),
    ]
    for emission in dropped:
        emission.ClearField("speciation")
    after = Evaluation(snapshot)
    rows = [emission_lookup.row_of(after, emission) for emission in kept]
    findings += [
        finding for row in rows for finding in after.findings.get(row, ()) if row != rows[0] or is_error(finding)
    ]
    if len(weights) > 1 and math.isclose(sum(weights.values()), 1, abs_tol=0.005):
        message = "The weights total 1, and were read as percents."
        findings.append(warning("PERCENT_LOOKS_LIKE_FRACTION", message, "If they are fractions, multiply by 100."))
    response = api.SpeciateEmissionResponse(
        total=result_of(after, rows[0]),
        species=[result_of(after, row, include_trace=True) for row in rows[1:]],
        unspeciated_tons=known(after.tons[rows[0]] * float(100 - to_decimal(math.fsum(weights.values()))) / 100),
        findings=findings,
    )
    return response, writes
