"""The composition of a gas or a liquid: a stream that several sources share, or one written out in a cell."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from airledger_api.inventory.v1.stream_pb2 import StreamComponent
from airledger_calculation.models import substances
from airledger_calculation.models.substances import Substance
from airledger_calculation.models.worksheet import Control, Number, Worksheet
from airledger_core.findings import listed, quoted
from airledger_core.rounding import significant as show

_BY_MOLE = re.compile(r"\s*(?:mole?|vol(?:ume)?) ?%? ?:(.*)", re.IGNORECASE | re.DOTALL)
_PART = re.compile(r"\s*(.+?)\s*=\s*(\d*[.,]?\d+(?:[eE][-+]?\d+)?)\s*%?\s*")
_ROUNDING_PCT = 0.5
_LEAST_MOLE_PCT = 98
_MOST_MOLE_PCT = 102
_TOTALS = ("VOC", "HAP")
_HOW = "Write it like benzene=88; toluene=12, by weight, or begin with mole: for mole percents."


@dataclass(frozen=True)
class Component:
    substance: Substance
    weight_fraction: float
    mole_fraction: float | None
    """None where the stream is given by weight, and does not list all of itself with molecular weights."""
    net_btu_per_scf: float | None = None
    """The user's own figure, if any."""


@dataclass(frozen=True)
class Stream:
    name: str
    components: Sequence[Component]
    """Without any row for VOC as a whole."""
    voc_fraction: float
    """By weight. It includes the species."""
    molecular_weight: float | None
    is_by_mole: bool
    is_confidential: bool
    states_voc: bool = False
    """It has a row for VOC as a whole, so what it leaves out is known not to be VOC."""
    hap_fraction: float | None = None
    """By weight, where it has a row for HAP as a whole. It includes the species."""

    @property
    def listed_fraction(self) -> float:
        """The weight of the components that it names."""
        return math.fsum(item.weight_fraction for item in self.components)

    @property
    def names_everything(self) -> bool:
        return self.listed_fraction >= 1 - _ROUNDING_PCT / 100

    @property
    def unlisted_fraction(self) -> float:
        """The weight that is neither VOC nor another named component. It is zero where rounding explains it."""
        others = math.fsum(item.weight_fraction for item in self.components if not item.substance.is_voc)
        rest = 1 - self.voc_fraction - others
        return rest if rest > _ROUNDING_PCT / 100 else 0


def _written_out(sheet: Worksheet[Any], field: str, text: str) -> list[StreamComponent]:
    by_mole = _BY_MOLE.fullmatch(text)
    rows = []
    for part in filter(str.strip, (by_mole[1] if by_mole else text).split(";")):
        found = _PART.fullmatch(part)
        if not found or "=" in found[1]:
            sheet.refuse(field, f"{quoted(part.strip())} is not a component and its percent.", _HOW)
        percent = float(found[2].replace(",", "."))
        shares = {"mole_pct" if by_mole else "weight_pct": percent}
        rows.append(StreamComponent(component=found[1], **shares))  # type: ignore[arg-type]
    return rows


def _stored(sheet: Worksheet[Any], field: str, name: str) -> list[StreamComponent]:
    """A stream of the site's own, or else one of the analyses that go with Pennsylvania's sheets."""
    records = sheet.site.snapshot.records
    rows = [row for row in records.stream_components if row.stream.casefold() == name.casefold()]
    for analysis in () if rows else records.stream_analyses:
        if analysis.product.casefold() == name.casefold():
            shares = sorted(analysis.weight_fractions.items())
            rows = [StreamComponent(component=key, weight_pct=100 * share) for key, share in shares]
    if not rows:
        known = listed(sorted({row.stream for row in records.stream_components})) or "none"
        sheet.lacks(field, f"There is no stream {quoted(name)}. The inventory has: {known}. Import its components.")
    return rows


def _stated_weight(sheet: Worksheet[Any], name: str) -> float | None:
    analyses = (
        item for item in sheet.site.snapshot.records.stream_analyses if item.product.casefold() == name.casefold()
    )
    return next((item.molecular_weight for item in analyses if item.HasField("molecular_weight")), None)


def _substances(sheet: Worksheet[Any], field: str, rows: Sequence[StreamComponent]) -> list[Substance]:
    catalog = sheet.site.snapshot.catalog
    found: list[Substance] = []
    for row in rows:
        substance = substances.find(row.component, catalog)
        if substance.pollutant is not None and substance.pollutant.category == "UNKNOWN":
            problem = catalog.problem(row.component)
            message = f"The component {quoted(row.component)} is not known, so it could be VOC or not."
            sheet.refuse(field, message, problem.fix if problem else "")
        if substance.name in (other.name for other in found):
            sheet.refuse(field, f"{substance.name} is in the composition twice.", "Give it once.")
        found.append(replace(substance, molecular_weight=row.molecular_weight or substance.molecular_weight))
    return found


def _by_mole(sheet: Worksheet[Any], field: str, found: Sequence[Substance], percents: list[float]) -> list[float]:
    """Returns the weight fractions."""
    total = math.fsum(percents)
    if not _LEAST_MOLE_PCT <= total <= _MOST_MOLE_PCT:
        fix = "List every component, with nitrogen and water, as percents and not fractions."
        sheet.refuse(field, f"The mole percents total {show(total, 6)}.", fix)
    masses = []
    for substance, percent in zip(found, percents, strict=True):
        if substance.molecular_weight is None:
            fix = "Give its molecular_weight in the stream table."
            sheet.refuse(field, f"The molecular weight of {substance.name} is not known.", fix)
        masses.append(percent * substance.molecular_weight)
    return [mass / math.fsum(masses) for mass in masses]


def _voc_fraction(sheet: Worksheet[Any], field: str, shares: Sequence[tuple[Substance, float]]) -> float:
    species = math.fsum(share for item, share in shares if item.is_voc and item.pollutant_id != "VOC")
    voc = next((share for item, share in shares if item.pollutant_id == "VOC"), species)
    total = voc + math.fsum(share for item, share in shares if not item.is_voc and item.pollutant_id != "HAP")
    if species > voc + _ROUNDING_PCT / 100:
        sheet.refuse(field, "The composition has less VOC than its species.", "VOC includes them. Correct it.")
    if total > 1 + _ROUNDING_PCT / 100:
        sheet.refuse(field, f"The weight percents total {show(100 * total, 6)}.", "Make them 100 or less.")
    return max(voc, species)


def _hap_fraction(sheet: Worksheet[Any], field: str, shares: Sequence[tuple[Substance, float]]) -> float | None:
    hap = next((share for item, share in shares if item.pollutant_id == "HAP"), None)
    if hap is None:
        return None
    named = ((item.pollutant, share) for item, share in shares if item.pollutant_id != "HAP")
    species = math.fsum(share for pollutant, share in named if pollutant and pollutant.hap)
    if species > hap + _ROUNDING_PCT / 100:
        sheet.refuse(field, "The composition has less HAP than its species.", "HAP includes them. Correct it.")
    return max(hap, species)


def _parse(sheet: Worksheet[Any], field: str, text: str) -> Stream:
    is_written_out = "=" in text
    rows = _written_out(sheet, field, text) if is_written_out else _stored(sheet, field, text)
    is_by_mole = all(row.HasField("mole_pct") for row in rows)
    if not (is_by_mole or all(row.HasField("weight_pct") for row in rows)):
        sheet.refuse(
            field, f"The stream {quoted(text)} lacks a percent.", "Give every component by weight, or by mole."
        )
    found = _substances(sheet, field, rows)
    if is_by_mole:
        fractions = _by_mole(sheet, field, found, [row.mole_pct for row in rows])
    else:
        fractions = [row.weight_pct / 100 for row in rows]
    voc = _voc_fraction(sheet, field, list(zip(found, fractions, strict=True)))
    listing = [entry for entry in zip(found, fractions, rows, strict=True) if entry[0].pollutant_id not in _TOTALS]
    listed_fraction = math.fsum(share for _, share, _ in listing)
    is_whole = listed_fraction >= 1 - _ROUNDING_PCT / 100 and all(item.molecular_weight for item, _, _ in listing)
    moles = math.fsum(share / (item.molecular_weight or math.inf) for item, share, _ in listing)
    weight = _stated_weight(sheet, text) or (listed_fraction / moles if is_whole else None)
    components = [
        Component(
            item,
            share,
            share * weight / item.molecular_weight if weight and item.molecular_weight else None,
            row.net_btu_per_scf if row.HasField("net_btu_per_scf") else None,
        )
        for item, share, row in listing
    ]
    is_confidential = any(row.confidential for row in rows)
    name = "as given" if is_written_out else text
    states_voc = any(item.pollutant_id == "VOC" for item in found)
    hap = _hap_fraction(sheet, field, list(zip(found, fractions, strict=True)))
    return Stream(name, components, voc, weight, is_by_mole, is_confidential, states_voc, hap)


def of(sheet: Worksheet[Any], field: str, text: str = "") -> Stream:
    """Returns the stream that a field names or writes out. `text` stands in for the field's own."""
    given = (text or getattr(sheet.record, field)).strip() or sheet.lacks(field, f"Name a stream. {_HOW}")
    stream = sheet.site.remember(("stream", given), lambda: _parse(sheet, field, given))
    sheet.is_confidential |= stream.is_confidential
    listed_pct = 100 * math.fsum(item.weight_fraction for item in stream.components if not item.substance.is_voc)
    if listed_pct + 100 * stream.voc_fraction <= 1 + _ROUNDING_PCT / 100:
        sheet.doubt(field, "The composition totals only 1% or less.", "If these are fractions, give them as percents.")
    return stream


def if_given(sheet: Worksheet[Any]) -> Stream | None:
    """Returns the record's optional `stream`, which is to give its VOC. It warns where that may be too low."""
    if not sheet.has("stream"):
        return None
    if hasattr(sheet.record, "voc_pct") and sheet.has("voc_pct"):
        sheet.refuse("voc_pct", "The row has both a stream and a voc_pct.", "Give VOC as a component of the stream.")
    stream = of(sheet, "stream")
    if stream.unlisted_fraction and not stream.states_voc:
        rest = show(100 * stream.unlisted_fraction, 4)
        message = f"The stream ({stream.name}) leaves out {rest}% of its weight, which is not counted as VOC."
        sheet.doubt("stream", message, "List the rest, or add VOC as a component with its whole share.")
    return stream


def unknown_totals(record: Any) -> tuple[str, ...]:
    """Returns the totals that are unknown while a record that may name a stream cannot be worked out."""
    return _TOTALS if record.stream else ("VOC",)


def molecular_weight(sheet: Worksheet[Any], field: str, stream: Stream) -> float:
    """Returns a stream's molecular weight, as a step. It stops the model if the stream does not give one."""
    if stream.molecular_weight is None:
        fix = "Give the stream by mole, or list all of it by weight, with nitrogen and water."
        sheet.refuse(field, f"The molecular weight of the stream ({stream.name}) is not known.", fix)
    pairs = [(item.mole_fraction, item.substance.molecular_weight) for item in stream.components]
    inputs = [figure for pair in pairs for figure in pair if figure is not None] if stream.is_by_mole else []
    form = " + ".join(["{} × {}"] * (len(inputs) // 2))
    names = ", ".join(item.substance.name for item in stream.components)
    note = f"Mole fraction × molecular weight: {names}." if inputs else f"From the stream ({stream.name})."
    return sheet.step("Molecular weight", stream.molecular_weight, "lb/lb-mole", form, *inputs, note=note)


def emit(sheet: Worksheet[Any], stream: Stream, lb: Number, control: Control | None = None) -> None:
    """Emits some pounds of a stream: its VOC, and each of its pollutants by weight."""
    note = f"Pounds of the stream ({stream.name}) × weight fraction."
    sheet.emit("VOC", lb * stream.voc_fraction, "{} × {}", lb, stream.voc_fraction, note=note, control=control)
    if stream.hap_fraction is not None:
        sheet.emit("HAP", lb * stream.hap_fraction, "{} × {}", lb, stream.hap_fraction, note=note, control=control)
    for item in stream.components:
        if item.substance.pollutant_id:
            share = item.weight_fraction
            sheet.emit(item.substance.pollutant_id, lb * share, "{} × {}", lb, share, note=note, control=control)
