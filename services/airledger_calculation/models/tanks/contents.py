"""Reads a row's `stock`."""

import re
from typing import Any

from airledger_calculation.models import substances
from airledger_calculation.models.streams import Component
from airledger_calculation.models.tanks import chemicals, petroleum, shell
from airledger_calculation.models.tanks.figures import Sheet
from airledger_calculation.models.tanks.mixtures import Mixture
from airledger_calculation.models.tanks.petroleum import Petroleum
from airledger_calculation.models.tanks.stocks import Stock
from airledger_core import pollutants
from airledger_core.findings import quoted

_NAME = re.compile(r"(?:^|[;:])\s*([^=;:]+?)\s*(?==|$)")


def _stream_names(sheet: Sheet) -> set[str]:
    records = sheet.site.snapshot.records
    own = [row.stream for row in records.stream_components] + [row.product for row in records.stream_analyses]
    return {name.casefold() for name in own}


def stock_of(sheet: Sheet) -> Stock:
    """A petroleum stock's name comes first, then a stream's, and then a chemical's."""
    text = sheet.record.stock.strip() or sheet.lacks("stock")
    is_stream = text.casefold() in sheet.site.remember("stream names", lambda: _stream_names(sheet))
    entry, rvp = petroleum.named(text)
    if "=" not in text:
        shell.state(sheet, "Stock", text)
    if entry is not None:
        if is_stream and sheet.record.species.casefold() != text.casefold():
            message = f"The built-in {entry['names'][0]} was used, and not the stream of that name."
            sheet.doubt("stock", message, "To use the stream, rename it, or give it as the species.")
        return Petroleum(sheet, entry, rvp)
    if any(map(sheet.has, petroleum.OWN_PRESSURE)):
        if "=" in text or is_stream or chemicals.find(sheet, text).liquid:
            field = next(filter(sheet.has, petroleum.OWN_PRESSURE))
            message = "The vapor pressure of chemicals comes from their Antoine constants."
            sheet.refuse(field, message, "Clear it. A liquid table can give them other constants.")
        return Petroleum(sheet, {}, rvp)
    if "=" in text or is_stream:
        return Mixture(sheet, chemicals.mixture(sheet, text).components)
    substance = chemicals.find(sheet, text)
    if substance.pollutant is not None and substance.pollutant.category == "UNKNOWN":
        fix = (
            f"The stock {quoted(text)} is not known. "
            f"Name a chemical, a stream or one of: {', '.join(petroleum.names())}. "
            "Or give its vapor_pressure_a, vapor_pressure_b and vapor_molecular_weight."
        )
        sheet.lacks("stock", fix)
    return Mixture(sheet, [Component(substance, 1, 1)])


def pollutants_of(record: Any) -> tuple[str, ...]:
    """Returns what is unknown while a row cannot be worked out: VOC, its chemicals, and HAP if they are not named."""
    found = ["VOC"]
    for text in (record.stock, record.species):
        if text and petroleum.named(text)[0] is None:
            for name in _NAME.findall(text):
                substance = substances.find(name, pollutants.standard())
                is_known = substance.pollutant is None or substance.pollutant.category != "UNKNOWN"
                found.append(substance.pollutant_id if is_known else "HAP")
    return tuple(dict.fromkeys(filter(None, found)))
