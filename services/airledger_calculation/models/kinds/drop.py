"""Dust from dropping a bulk material."""

from airledger_api.inventory.v1.drop_model_pb2 import DropModel
from airledger_calculation.equations import dust
from airledger_calculation.models.registry import Model
from airledger_calculation.models.worksheet import Worksheet

_SOURCE = "AP-42 13.2.4."
_TOTAL_MULTIPLIER = 0.74


def _multipliers(sheet: Worksheet[DropModel]) -> dict[str, float]:
    total = sheet.step("Multiplier k for total PM", _TOTAL_MULTIPLIER, note=_SOURCE)
    pm10 = sheet.take("pm10_multiplier", "Multiplier k for PM10", "", 0.35, _SOURCE, unconfirmed=True)
    pm25 = sheet.take("pm25_multiplier", "Multiplier k for PM2.5", "", 0.053, _SOURCE, unconfirmed=True)
    if pm25 > pm10:
        sheet.refuse("pm25_multiplier", "PM2.5's multiplier is above PM10's.", "PM10 includes PM2.5. Correct one.")
    return {"PM": total, "PM10": pm10, "PM25": pm25}


def work_out(sheet: Worksheet[DropModel]) -> None:
    tons = sheet.throughput("ton")
    wind = sheet.need("wind_mph", "Mean wind speed", "mph")
    moisture = sheet.need("moisture_pct", "Moisture", "%")
    drops = sheet.take("drop_count", "Drops", "", 1, "the material is dropped once.")
    if not moisture:
        sheet.refuse("moisture_pct", "The equation has no meaning at no moisture.", "Give the material's moisture.")
    sheet.check_range("wind_mph", wind, 1.3, 15, "mph (unconfirmed)")
    sheet.check_range("moisture_pct", moisture, 0.25, 4.8, "% (unconfirmed)")
    for size, multiplier in _multipliers(sheet).items():
        lb = dust.drop_lb_per_ton(multiplier, wind, moisture) * tons * drops
        form = "{} × 0.0032 × ({} ÷ 5)^1.3 ÷ ({} ÷ 2)^1.4 × {} × {}"
        sheet.emit(size, lb, form, multiplier, wind, moisture, tons, drops, note="The drop equation × tons × drops.")


MODEL = Model(DropModel, work_out, pollutants=("PM", "PM10", "PM25"))
