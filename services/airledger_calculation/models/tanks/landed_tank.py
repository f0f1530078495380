"""The tank that a landing happens in: its source's tank row, under whatever the landing's own row gives."""

from airledger_api.inventory.v1.landing_model_pb2 import LandingModel
from airledger_api.inventory.v1.tank_model_pb2 import TankModel
from airledger_calculation.models.tanks import petroleum, service
from airledger_calculation.models.worksheet import Worksheet

_WEATHER = ("station", "t_min_f", "t_max_f", "insolation")
_OF_A_STOCK = (
    *("stock", "rvp", "species", "vapor_molecular_weight", "liquid_molecular_weight", "liquid_lb_per_gal"),
    *petroleum.OWN_PRESSURE,
)


def _clear(tank: TankModel, fields: tuple[str, ...]) -> None:
    for field in fields:
        tank.ClearField(field)  # type: ignore[arg-type]


def _stored(sheet: Worksheet[LandingModel]) -> TankModel:
    month = sheet.record.month
    rows: list[TankModel] = list(sheet.related("tank_models"))
    if month and len(rows) > 1:
        rows = [row for row in rows if service.months_held(row)[month - 1]]
    if len(rows) > 1:
        sheet.lacks("month", "The source has several tank rows. Give a month that is in only one of them.")
    return rows[0] if rows else TankModel()


def before(sheet: Worksheet[LandingModel]) -> TankModel:
    """Returns the tank with the stock that it was emptied of."""
    landing = sheet.record
    tank = TankModel()
    tank.CopyFrom(_stored(sheet))
    sheet.is_confidential |= tank.confidential
    if landing.stock and landing.stock != tank.stock:
        _clear(tank, _OF_A_STOCK)
    if any(map(sheet.has, _WEATHER)):
        _clear(tank, _WEATHER)
    for field, value in landing.ListFields():
        if field.name in TankModel.DESCRIPTOR.fields_by_name and not field.is_repeated:
            setattr(tank, field.name, value)
    return tank


def after(landing: LandingModel, emptied: TankModel) -> TankModel:
    """Returns the tank with the stock that it was refilled with."""
    tank = TankModel()
    tank.CopyFrom(emptied)
    if landing.refill_stock and landing.refill_stock != tank.stock:
        _clear(tank, _OF_A_STOCK)
        tank.stock = landing.refill_stock
    if landing.HasField("refill_rvp"):
        tank.rvp = landing.refill_rvp
    return tank
