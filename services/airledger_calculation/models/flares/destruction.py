"""How much of each compound a flare destroys, and what it lets through."""

import math

from airledger_calculation.models import published
from airledger_calculation.models.flares.gas import Gas, Sheet, burns, hydrocarbon_carbons
from airledger_calculation.models.streams import Stream
from airledger_calculation.models.substances import Substance
from airledger_calculation.models.worksheet import Control

_MOST_LIGHT_CARBONS = 3


def _is_light(substance: Substance) -> bool:
    if substance.pollutant_id in published.figures("flares")["destruction"]["also_light"]:
        return True
    return 0 < hydrocarbon_carbons(substance) <= _MOST_LIGHT_CARBONS


class Destruction:
    """A row's efficiencies, in percent."""

    def __init__(self, sheet: Sheet, gas: Gas) -> None:
        data = published.figures("flares")["destruction"]
        origin = "a flare that meets 40 CFR 60.18."
        self.pct = sheet.take("destruction_pct", "Destruction", "%", data["usual_pct"], origin)
        if 0 < self.pct <= 1:
            sheet.doubt("destruction_pct", "The destruction is 1% or less.", "If it is a fraction, give a percent.")
        self._light_pct = self.pct
        is_tceq_default = sheet.record.factor_set == "tceq" and not sheet.has("destruction_pct")
        has_light = any(_is_light(item.substance) for item in gas.components)
        if has_light and (is_tceq_default or sheet.has("light_destruction_pct")):
            label = "Destruction of light compounds"
            origin = "TCEQ, for up to three carbons."
            self._light_pct = sheet.take(
                "light_destruction_pct", label, "%", data["light_pct"], origin, unconfirmed=True
            )
        if not self.pct and self._light_pct:
            sheet.refuse("light_destruction_pct", "An unlit flare destroys nothing.", "Clear it.")

    def of(self, substance: Substance) -> float:
        if not burns(substance):
            return 0
        return self._light_pct if _is_light(substance) else self.pct

    def of_total(self, sheet: Sheet, label: str, total: float, members: list[tuple[Substance, float]]) -> float:
        """Returns what a total's efficiency comes to, from its members' weight fractions and their own."""
        unlike = [(share, self.of(substance)) for substance, share in members if self.of(substance) != self.pct]
        if not unlike:
            return self.pct
        rest = max(total - math.fsum(share for share, _ in unlike), 0)
        pairs = [*unlike, (rest, self.pct)]
        mean = min(math.fsum(share * pct for share, pct in pairs) / total, 100)
        form = f"({' + '.join(['{} × {}'] * len(pairs))}) ÷ {{}}"
        inputs = [number for pair in pairs for number in pair]
        note = "The mean of its compounds' efficiencies, by weight."
        return sheet.step(f"Destruction of {label}", mean, "%", form, *inputs, total, note=note)


def emit_unburned(sheet: Sheet, gas: Gas, stream: Stream, destruction: Destruction, left_out: set[str]) -> None:
    """Emits what is sent of each pollutant, with its destruction as its control."""
    note = f"Pounds of the stream ({stream.name}) × weight fraction."
    shares = [(item.substance, item.weight_fraction) for item in gas.components]
    voc = [(substance, share) for substance, share in shares if substance.is_voc]
    found = [("VOC", stream.voc_fraction, destruction.of_total(sheet, "VOC", stream.voc_fraction, voc))]
    if stream.hap_fraction is not None:
        hap = [(substance, share) for substance, share in shares if substance.pollutant and substance.pollutant.hap]
        found.append(("HAP", stream.hap_fraction, destruction.of_total(sheet, "HAP", stream.hap_fraction, hap)))
    found += [(substance.pollutant_id, share, destruction.of(substance)) for substance, share in shares]
    for pollutant_id, share, pct in found:
        if pollutant_id and pollutant_id not in left_out:
            sheet.emit(pollutant_id, gas.lb * share, "{} × {}", gas.lb, share, note=note, control=Control(pct))
