"""fee."""

from typing import Annotated, Any

import typer

import airledger
from airledger_cli import app, output, views
from airledger_cli.app import command, ledger
from airledger_cli.output import number


def _amount(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about)


def _show(result: "airledger.types.ComputeFeeResponse") -> None:
    rows = [
        (
            line.pollutant,
            line.description,
            number(line.tons),
            number(line.chargeable_tons),
            "capped" if line.capped else "",
        )
        for line in result.lines
    ]
    output.table(["Pollutant", "Description", ">Tons", ">Chargeable", ""], rows)
    views.trace(result.trace)
    left_out: dict[tuple[bool, str], list[str]] = {}
    for item in result.exclusions:
        left_out.setdefault((item.charged_elsewhere, item.reason), []).append(
            f"{item.description} ({number(item.tons)})"
        )
    for (is_charged_elsewhere, reason), names in left_out.items():
        more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
        lead = "Not added again" if is_charged_elsewhere else "Left out"
        output.say(f"{lead}, in tons: {'; '.join(names[:5])}{more}. {reason}")
    for assumption in result.assumptions:
        if not assumption.confirmed:
            output.say(f"Unconfirmed: {assumption.text}")
    output.say(f"Due for {result.year}: ${number(result.total_usd, 2)}")


@command("Calculate")
def fee(
    site: app.Site,
    year: app.Year,
    state: Annotated[str, typer.Option(metavar="XX", help="TX, MO or PA.")],
    rate: Annotated[float | None, _amount("USD", "Dollars a ton, from the agency's notice.")] = None,
    base_rate: Annotated[float | None, _amount("USD", "TX: the base of the rule's CPI formula.")] = None,
    cpi: Annotated[float | None, _amount("X", "TX: the formula's mean CPI-U.")] = None,
    co_fraction: Annotated[float | None, _amount("X", "TX, fiscal 2003 to 2011: the formula's CO share.")] = None,
    fiscal_year: Annotated[int | None, _amount("Y", "TX: the fiscal year, if not YEAR + 2.")] = None,
    inspection_fee: Annotated[float | None, _amount("USD", "TX: the inspection fee. The larger fee is due.")] = None,
    base_fee: Annotated[float | None, _amount("USD", "MO, from 2025: the base fee.")] = None,
    regulated: Annotated[list[str] | None, _amount("POLLUTANT", "Charge this pollutant too. May be repeated.")] = None,
    allowable: Annotated[
        bool | None, typer.Option("--allowable/--actual", help="Charge allowable tons where they are higher.")
    ] = None,
    keep: Annotated[bool, typer.Option("--keep", help="Keep --regulated and --allowable for YEAR and later.")] = False,
    kind: app.Kind = "active",
    reason: app.Reason = "",
    _json: app.Json = False,
) -> None:
    """Work out the emissions fee."""
    inventory = ledger().inventory(site, year, kind)
    result = inventory.fee(
        state,
        rate=rate,
        regulated=regulated or (),
        use_allowable=allowable,
        base_rate_usd_per_ton=base_rate,
        cpi=cpi,
        co_fraction=co_fraction,
        fiscal_year=fiscal_year,
        inspection_fee_usd=inspection_fee,
        base_fee_usd=base_fee,
    )
    kept = inventory.keep_fee_setting(result.setting, reason=reason) if keep else None
    if not output.as_json(result):
        output.findings(result.findings)
        _show(result)
        if kept:
            output.change(kept)
