"""Coatings and solvents, by mass balance."""

from airledger_api.inventory.v1.coating_model_pb2 import CoatingModel
from airledger_api.inventory.v1.emission_pb2 import DETERMINATION_METHOD_MATERIAL_BALANCE
from airledger_calculation.models.coatings import hap_total, overspray, vapors
from airledger_calculation.models.coatings.product import Product, Sheet
from airledger_calculation.models.registry import Model
from airledger_core.categories import PM_SIZES


def work_out(sheet: Sheet) -> None:
    product = Product(sheet)
    vapors.emit(product)
    overspray.emit(product)
    hap_total.emit(product)


def _pollutants(record: CoatingModel) -> tuple[str, ...]:
    sizes = PM_SIZES if record.solids_pct or record.HasField("transfer_pct") else ()
    haps = ("HAP",) if record.hap_pct or record.species else ()
    return ("VOC", *sizes, *haps)


MODEL = Model(CoatingModel, work_out, pollutants=_pollutants, method=DETERMINATION_METHOD_MATERIAL_BALANCE)
