"""The results that a submittal keeps beside its inputs."""

from collections.abc import Iterable

from airledger_api.calculation.v1.totals_pb2 import EmissionResult, TotalRow
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_core import editions
from airledger_core.records.schema import optional

RESULTS = {
    "calculated_tons": "calculated_tons",
    "calculated_uncontrolled_tons": "uncontrolled_tons",
    "calculated_ozone_lb_per_day": "ozone_lb_per_day",
}
"""An emission's field, and the field of its result that goes there."""


def add_results(records: Records, results: Iterable[EmissionResult], totals: Iterable[TotalRow]) -> None:
    """Gives each emission its result, and adds the category totals for the seal."""
    for emission, result in zip(records.emissions, results, strict=True):
        for field, result_field in RESULTS.items():
            emission.ClearField(field)  # type: ignore[arg-type]
            if (value := optional(result, result_field)) is not None:
                setattr(emission, field, value)
    known_totals = {row.key: row.tons for row in totals if row.HasField("tons")}
    records.seals.add(seal_id=editions.SEAL_ID, tons=known_totals)
