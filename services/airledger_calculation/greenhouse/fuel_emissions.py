"""Turns fuel uses into emissions with Tier 1 factors, and notices when the two have drifted apart."""

import math
from collections import defaultdict
from collections.abc import Iterator

from airledger_api.inventory.v1 import emission_pb2, inventory_service_pb2
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.fuel_pb2 import FuelUse
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.greenhouse import tables, tier1
from airledger_core import units
from airledger_core.errors import refuse_errors
from airledger_core.findings import error, warning
from airledger_core.records.factors import TIER1_MARK, is_tier1
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import significant, to_decimal

_FIELDS = ("factor", "activity", "method", "biogenic_pct", "ignore_path_controls", "capture_pct", "control_pcts")


class _Existing:
    """The emissions of each source and pollutant."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._rows: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)
        for row, item in enumerate(evaluation.items):
            self._rows[item.source, item.pollutant.pollutant_id].append((row, item.process))

    def of(self, use: FuelUse, gas: str) -> list[int]:
        """Returns the rows that may be from a fuel. A blank process matches any."""
        rows = self._rows[use.source_id, gas]
        return [row for row, process in rows if process == use.process_id or "" in (process, use.process_id)]


def _emission(use: FuelUse, burn: tier1.Burn, gas: str) -> Emission:
    per_heat = f"{significant(burn.kg_per_mmbtu[gas])} kg/MMBtu"
    heat = "" if burn.is_energy else f" × {significant(burn.mmbtu_per_basis)} MMBtu/{burn.basis}"
    emission = Emission(
        source_id=use.source_id,
        process_id=use.process_id,
        pollutant_id=gas,
        method=emission_pb2.DETERMINATION_METHOD_AP42,
        ignore_path_controls=True,
        biogenic_pct=100 if gas == "CO2" and burn.fuel.biomass else None,
        confidential=use.confidential,
        factor=emission_pb2.EmissionFactor(
            value=float(to_decimal(burn.kg_per_mmbtu[gas] * burn.mmbtu_per_basis)),
            unit=f"kg/{burn.basis}",
            citation=f"{burn.equation(gas)}, {burn.fuel.description}: {per_heat}{heat}.",
            library_id=f"{TIER1_MARK}{burn.fuel.fuel}-{gas}".lower(),
        ),
    )
    if use.HasField("quantity"):
        emission.activity.throughput, emission.activity.throughput_unit = use.quantity, use.unit
    return emission


def plan(snapshot: Snapshot, *, replace: bool) -> tuple[list[Finding], list[inventory_service_pb2.Write]]:
    """Returns the writes that give every fuel use its three emissions."""
    evaluation, year = Evaluation(snapshot), snapshot.inventory.year
    findings = [*tier1.compute(snapshot.records.fuel_uses, year, snapshot).findings, *_overlaps(evaluation)]
    refuse_errors(findings, "INVALID_FUEL_USES", "Nothing was stored.")
    writes = {
        secret: inventory_service_pb2.Write(
            mode=inventory_service_pb2.WRITE_MODE_MERGE,
            fields=[f"emissions.{field}" for field in (*_FIELDS, *["confidential"] * secret)],
        )
        for secret in (False, True)
    }
    existing = _Existing(evaluation)
    for use in snapshot.records.fuel_uses:
        burn = tier1.burn_of(use, tables.fuels(year), snapshot)
        for gas in burn.kg_per_mmbtu:
            emission, others = (
                _emission(use, burn, gas),
                [evaluation.emissions[r] for r in existing.of(use, gas)],
            )
            is_one = len(others) == 1 and others[0].process_id == use.process_id
            if others and not (is_one and (replace or is_tier1(others[0]))):
                fix = "Ask to replace it." if is_one else "Delete those emissions first to use Tier 1."
                message = f"The source already has {gas} that was worked out another way. It was left as it is."
                findings.append(warning("EMISSION_KEPT", message, fix, resource=snapshot.name_of(use)))
                continue
            emission.point_id = others[0].point_id if others else ""
            writes[emission.confidential].records.emissions.append(emission)
    return findings, list(writes.values())


def _overlaps(evaluation: Evaluation) -> Iterator[Finding]:
    uses = evaluation.snapshot.records.fuel_uses
    by_process = {use.source_id for use in uses if use.process_id}
    for use in uses:
        if not use.process_id and use.source_id in by_process:
            message = "The source has a fuel use of its own, and others for its processes, which may count fuel twice."
            yield error("BAD_FUEL_USE", message, "Give each a process.", resource=evaluation.snapshot.name_of(use))


def out_of_step(evaluation: Evaluation) -> Iterator[Finding]:
    """Yields a finding for each fuel use that is wrong, lacks its emissions, or has changed since they were stored."""
    snapshot, fix = evaluation.snapshot, "Store the Tier 1 emissions again."
    if not snapshot.records.fuel_uses:
        return
    fuels, existing = tables.fuels(snapshot.inventory.year), _Existing(evaluation)
    yield from _overlaps(evaluation)
    for use in snapshot.records.fuel_uses if fuels.values else ():
        try:
            burn = tier1.burn_of(use, fuels, snapshot)
        except tier1.FuelError as failure:
            found = failure.finding
            yield error("BAD_FUEL_USE", found.message, found.fix, resource=snapshot.name_of(use), field=found.field)
            continue
        rows = {gas: existing.of(use, gas) for gas in burn.kg_per_mmbtu}
        if missing := [gas for gas in rows if not rows[gas]]:
            message = f"The inventory has no {' or '.join(missing)} from this fuel, so its totals leave that out."
            yield warning(
                "FUEL_WITHOUT_EMISSIONS", message, "Store the Tier 1 emissions.", resource=snapshot.name_of(use)
            )
        for gas, factor in burn.kg_per_mmbtu.items():
            tons = units.convert(burn.mmbtu * factor, "kg", "ton")
            for row in rows[gas]:
                stored = evaluation.estimates.calculated_tons[row]
                if is_tier1(evaluation.emissions[row]) and not math.isclose(stored, tons, rel_tol=1e-6):
                    message = f"Its fuel use now gives {significant(tons, 7)} tons, which its Tier 1 factor does not."
                    yield error("TIER1_OUT_OF_DATE", message, fix, resource=evaluation.name(row))
