"""Checks that Texas's file would not contradict itself: its materials and their factors against its emissions."""

import math
from collections.abc import Iterator

from airledger_api.inventory.v1.process_pb2 import MaterialFactor
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.equations.reported import ERROR_ABOVE
from airledger_core import units
from airledger_core.findings import error, warning
from airledger_states.texas import materials

_ROUNDING_TONS = 0.00005


def _implied_tons(use: materials.Use, factor: MaterialFactor) -> float | None:
    to_bottom = units.amount_ratio(use.unit, factor.denominator_unit)
    to_tons = units.amount_ratio(factor.numerator_unit, "ton")
    has_figures = factor.HasField("quantity") and all(period.HasField("quantity") for period in use.periods)
    return use.quantity * to_bottom * factor.quantity * to_tons if has_figures and to_bottom and to_tons else None


@check("TX_MATERIAL_DIFFERS", "TX_MATERIAL_TONS", state="TX")
def materials_agree_with_emissions(evaluation: Evaluation) -> Iterator[Finding]:
    """A material's quantity is over 1% from the throughput of the emissions that it has factors for (an error); or
    its quantity times its factor is over 5% from their tons, before and after control."""
    snapshot = evaluation.snapshot
    if not snapshot.records.material_factors:
        return
    sources = materials.Sources(snapshot)
    rows = {evaluation.name(row): row for row in range(len(evaluation.emissions))}
    implied: dict[tuple[int, ...], list[tuple[MaterialFactor, float | None]]] = {}
    for use in sources.uses():
        throughput = sources.linked_throughput(use)
        # No figures: a quantity may be a trade secret, and findings are printed in reports.
        if throughput is not None and not materials.is_near(throughput, use.quantity):
            message = "Its quantity is not the throughput that its source's emissions are worked out from."
            name = snapshot.name_of(use.periods[0])
            yield error("TX_MATERIAL_DIFFERS", message, "Correct one of them.", resource=name, field="quantity")
            continue
        for factor in {factor.pollutant_class: factor for factor in use.factors}.values():
            own_rows = tuple(rows[snapshot.name_of(emission)] for emission in sources.emissions_of(factor))
            implied.setdefault(own_rows, []).append((factor, _implied_tons(use, factor)))
    for own_rows, parts in implied.items():
        if not own_rows or any(tons is None for _, tons in parts):
            continue
        tons = math.fsum(tons or 0 for _, tons in parts)
        own = [column[list(own_rows)].sum() for column in (evaluation.tons, evaluation.estimates.uncontrolled_tons)]
        if not any(math.isclose(tons, figure, rel_tol=ERROR_ABOVE, abs_tol=_ROUNDING_TONS) for figure in own):
            factor = parts[0][0]
            message = f"The material's quantity times this factor is not the source's {factor.pollutant_class}."
            fix = "Unless control accounts for it, correct the material's quantity or this factor."
            yield warning("TX_MATERIAL_TONS", message, fix, resource=snapshot.name_of(factor))
