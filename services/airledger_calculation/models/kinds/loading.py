"""Vapor displaced by loading a liquid."""

from airledger_api.inventory.v1.loading_model_pb2 import LoadingModel
from airledger_calculation.equations import loading
from airledger_calculation.models import published, streams
from airledger_calculation.models.registry import Model
from airledger_calculation.models.streams import Stream
from airledger_calculation.models.worksheet import Control, Worksheet

Sheet = Worksheet[LoadingModel]
_ATMOSPHERE_PSIA = 14.696
_HOTTEST_F = 450
"""Above this, a temperature is more likely to be in °R."""


def _saturation(sheet: Sheet) -> float:
    label = "Saturation factor"
    if sheet.has("saturation_factor"):
        own = sheet.need("saturation_factor", label)
        sheet.check_range("saturation_factor", own, 0.2, 1.45)
        return own
    if not sheet.record.loading_method:
        sheet.lacks("saturation_factor", "Give it, or a loading_method such as submerged or splash.")
    data = published.figures("loading")
    entry = data["saturation"][sheet.record.loading_method]
    is_marine = entry.get("marine", False)
    if is_marine:
        message = "The marine saturation factors are not for gasoline or crude oil."
        sheet.doubt("loading_method", message, "For those, use a factor from their own methods in AP-42 5.2.")
    origin = f"{data['citation']}, {entry['words']}."
    return sheet.take("saturation_factor", label, "", entry["value"], origin, unconfirmed=is_marine)


def _vapor(sheet: Sheet) -> Stream | None:
    stream = streams.if_given(sheet)
    if stream is None:
        return None
    if any(item.weight_fraction and item.substance.name in ("Nitrogen", "Oxygen") for item in stream.components):
        message = "The stream holds nitrogen or oxygen, but the equation gives only the liquid's own vapor."
        sheet.doubt("stream", message, "If that is air or a blanket gas, leave it out, or the VOC is too low.")
    return stream


def _molecular_weight(sheet: Sheet, stream: Stream | None) -> float:
    if stream is None or sheet.has("vapor_molecular_weight"):
        return sheet.need("vapor_molecular_weight", "Vapor molecular weight", "lb/lb-mole")
    return streams.molecular_weight(sheet, "stream", stream)


def _control(sheet: Sheet) -> Control | None:
    """Returns the control that a leak test implies. Any other is the worksheet's to find."""
    record = sheet.record
    if not sheet.has("control_pct"):
        for field in filter(sheet.has, ("capture_pct", "leak_test")):
            sheet.doubt(field, "It is not used without a control_pct.", "Give that, or put the capture on the path.")
        return None
    if sheet.has("capture_pct"):
        return None
    if not record.leak_test:
        sheet.assume("Capture", "all of the vapor reaches the control.")
        return None
    capture = published.figures("loading")["capture_pct"][record.leak_test]
    origin = f"AP-42 5.2, for the leak test {record.leak_test}."
    return Control(record.control_pct, sheet.unconfirmed("capture_pct", "Capture", capture, "%", origin))


def work_out(sheet: Sheet) -> None:
    gallons = sheet.throughput("gal")
    saturation = _saturation(sheet)
    pressure = sheet.need("vapor_pressure_psia", "True vapor pressure", "psia")
    if pressure >= _ATMOSPHERE_PSIA:
        message = "The liquid boils at this vapor pressure, so the equation has no meaning."
        sheet.refuse("vapor_pressure_psia", message, "Give the true vapor pressure in psia, under 14.696.")
    stream = _vapor(sheet)
    weight = _molecular_weight(sheet, stream)
    temperature = sheet.need("temperature_f", "Liquid temperature", "°F")
    if temperature > _HOTTEST_F:
        sheet.doubt("temperature_f", f"The liquid is over {_HOTTEST_F} °F.", "If this is in °R, give it in °F.")
    inputs = (saturation, pressure, weight, temperature)
    loss = loading.loss_lb_per_thousand_gal(*inputs)
    sheet.step("Loading loss", loss, "lb/1,000 gal", "12.46 × {} × {} × {} ÷ ({} + 460)", *inputs, note="AP-42 5.2.")
    vapor = sheet.step("Vapor", loss * gallons / 1000, "lb", "{} × {} ÷ 1,000", loss, gallons)
    control = _control(sheet)
    if stream:
        streams.emit(sheet, stream, vapor, control)
        return
    share = sheet.take("voc_pct", "VOC by weight", "%", 100, "all of the vapor.")
    sheet.emit("VOC", vapor * share / 100, "{} × {} ÷ 100", vapor, share, control=control)


MODEL = Model(LoadingModel, work_out, pollutants=streams.unknown_totals)
