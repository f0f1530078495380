"""A storage tank's routine losses."""

from airledger_api.inventory.v1.tank_model_pb2 import TankModel
from airledger_calculation.models.oil_gas import sheet_rows
from airledger_calculation.models.registry import Model
from airledger_calculation.models.tanks import contents, fixed_roof, floating_roof, service, shell, stocks, vessel_sheet
from airledger_calculation.models.tanks.figures import Sheet
from airledger_calculation.models.tanks.stocks import Loss
from airledger_states.pennsylvania import layout


def _of_all_tanks(sheet: Sheet, loss: Loss, count: float) -> Loss:
    if count == 1:
        return loss
    evaporated = sheet.step("Vapor from all tanks", loss.evaporated * count, "lb", "{} × {}", loss.evaporated, count)
    if loss.dried is None:
        return loss._replace(evaporated=evaporated)
    dried = sheet.step("Withdrawal from all tanks", loss.dried * count, "lb", "{} × {}", loss.dried, count)
    return loss._replace(evaporated=evaporated, dried=dried)


def work_out(sheet: Sheet) -> None:
    roof = shell.roof(sheet)
    stock = contents.stock_of(sheet)
    used = service.of(sheet)
    if len(used.days) > 1:
        note = "Each month has its own weather, days and throughput. Unconfirmed: AP-42's examples are for a year."
        shell.state(sheet, "Periods", note)
        sheet.flag_unconfirmed("", "working the year's equations month by month")
    loss_of_one = fixed_roof.loss if roof in shell.FIXED_ROOFS else floating_roof.loss
    loss = _of_all_tanks(sheet, loss_of_one(sheet, roof, stock, used), used.tank_count)
    sheet_rows.doubt_absence(sheet, layout.VESSELS)
    stocks.emit(sheet, loss, vessel_sheet.control(sheet))


MODEL = Model(TankModel, work_out, pollutants=contents.pollutants_of, is_proportional=False)
