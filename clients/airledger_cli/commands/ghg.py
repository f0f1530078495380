"""ghg."""

from typing import Annotated

import typer

import airledger
from airledger_cli import app, output, views
from airledger_cli.app import ledger
from airledger_cli.output import number

ghg = app.group("Calculate", "ghg", "Greenhouse gases from fuel, and CO2 equivalent.")

Fuel = Annotated[str, typer.Argument(metavar="FUEL", help="A fuel that `ghg fuels` lists.")]
Trace = Annotated[bool, typer.Option("--trace", help="Show how each figure came about.")]
Moisture = Annotated[float | None, typer.Option(metavar="PCT", help="The water in wood, by wet weight.")]
_AMOUNTS = {
    "heat_input_mmbtu": ">Heat (MMBtu)",
    "co2_metric_tons": ">CO2",
    "biogenic_co2_metric_tons": ">Biogenic CO2",
    "ch4_metric_tons": ">CH4",
    "n2o_metric_tons": ">N2O",
    "co2e_metric_tons": ">CO2e",
}


def _exit(findings: "list[airledger.types.Finding]") -> typer.Exit:
    return typer.Exit(1 if any(finding.severity == "error" for finding in findings) else 0)


def _tier1(result: "airledger.types.ComputeTier1Response") -> None:
    if not output.as_json(result):
        rows = [(line.source_id, line.fuel, line.amounts) for line in result.lines]
        rows += [("Total", "", result.total)] * (len(rows) > 1)
        output.table(
            ["Source", "Fuel", *_AMOUNTS.values()],
            [(*labels, *(number(getattr(amounts, field), 3) for field in _AMOUNTS)) for *labels, amounts in rows],
        )
        output.say("Gases are in metric tons. CO2e leaves out biogenic CO2.")
        for line in (line for line in result.lines if line.trace.steps):
            output.say()
            output.say(f"{line.source_id} {line.fuel}".strip())
            views.trace(line.trace)
        output.findings(result.findings)
    raise _exit(result.findings)


@ghg.command()
def totals(
    site: app.Site,
    year: app.Year,
    by_source: Annotated[bool, typer.Option("--by-source", help="A row for each source and gas.")] = False,
    potentials_year: Annotated[
        int | None, typer.Option(metavar="Y", min=1900, max=2200, help="Use this year's warming potentials.")
    ] = None,
    trace: Trace = False,
    kind: app.Kind = "active",
    _json: app.Json = False,
) -> None:
    """Total an inventory's greenhouse gases as CO2 equivalent."""
    result = ledger().inventory(site, year, kind).co2e(potentials_year=potentials_year, include_trace=trace)
    if not output.as_json(result):
        rows = result.sources if by_source else result.gases
        labels = [f"{r.source_id} {'Biogenic ' * r.biogenic}{r.pollutant_id}".strip() for r in rows]
        cells = [
            (
                label,
                number(r.tons),
                number(r.warming_potential, 0),
                number(r.co2e_tons, 1),
                number(r.co2e_metric_tons, 1),
            )
            for label, r in zip(labels, rows, strict=True)
        ]
        total = ("Total, without biogenic CO2", "", "", number(result.co2e_tons, 1), number(result.co2e_metric_tons, 1))
        headings = ["Gas", ">Short tons", ">Potential", ">CO2e (short tons)", ">CO2e (metric tons)"]
        output.table(headings, [*cells, total])
        for label, row in zip(labels, rows, strict=True) if trace else ():
            output.say()
            output.say(label)
            views.trace(row.trace)
        output.findings(result.findings)
    raise _exit(result.findings)


@ghg.command()
def estimate(
    year: app.Year,
    fuel: Fuel,
    quantity: Annotated[float, typer.Argument(metavar="QUANTITY", help="The amount burned.")],
    unit: Annotated[str, typer.Argument(metavar="UNIT", help="Such as MMscf, therm, gal or ton.")],
    moisture: Moisture = None,
    _json: app.Json = False,
) -> None:
    """Work out one fuel by Tier 1, storing nothing."""
    _tier1(ledger().tier1(year, [{"fuel": fuel, "quantity": quantity, "unit": unit, "moisture_pct": moisture}]))


@ghg.command()
def burn(
    site: app.Site,
    year: app.Year,
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="The source's id.")],
    fuel: Fuel,
    process: Annotated[str, typer.Option(metavar="ID", help="The process, if the source has several.")] = "",
    quantity: Annotated[float | None, typer.Option(metavar="X", help="By default, the process's throughput.")] = None,
    unit: Annotated[str, typer.Option("--unit", metavar="UNIT", help="The unit of the quantity.")] = "",
    moisture: Moisture = None,
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Say which fuel a source burns."""
    opened = ledger()
    inventory = opened.inventory(site, year)
    own = [record for record in inventory.processes if record.source_id == source]
    process = process or (own[0].process_id if len(own) == 1 else "")
    use = airledger.types.FuelUse(
        source_id=source, process_id=process, fuel=fuel, quantity=quantity, unit=unit, moisture_pct=moisture
    )
    tried = opened.unstored([*own, use]).tier1(year=year)
    if tried.total.heat_input_mmbtu is None:
        raise airledger.errors.InvalidInputError("INVALID_FUEL_USES", "Nothing was changed.", tried.findings)
    change = inventory.write([use.replace(fuel=tried.lines[0].fuel)], reason=reason, dry_run=dry_run)
    if not output.as_json(change):
        output.change(change)
        output.say("`ghg store` turns fuel uses into emissions.")


@ghg.command()
def tier1(
    site: app.Site, year: app.Year, trace: Trace = False, kind: app.Kind = "active", _json: app.Json = False
) -> None:
    """Work out an inventory's fuel uses by Tier 1, storing nothing."""
    _tier1(ledger().inventory(site, year, kind).tier1(include_trace=trace))


@ghg.command()
def store(
    site: app.Site,
    year: app.Year,
    replace: Annotated[bool, typer.Option("--replace", help="Replace factors that came from elsewhere.")] = False,
    reason: app.Reason = "",
    dry_run: app.DryRun = False,
    _json: app.Json = False,
) -> None:
    """Give each fuel use its CO2, CH4 and N2O emissions."""
    result = ledger().inventory(site, year).store_tier1(replace=replace, reason=reason, dry_run=dry_run)
    if not output.as_json(result):
        output.findings(result.findings)
        output.change(result.change)


@ghg.command()
def fuels(year: app.Year, _json: app.Json = False) -> None:
    """List a reporting year's fuels and warming potentials."""
    result = ledger().greenhouse_gas_tables(year)
    if not output.as_json(result):
        show = airledger.display.significant
        rows = [
            (
                f.fuel,
                f"{show(f.heating_value_mmbtu)}/{f.unit}",
                *map(show, (f.co2_kg_per_mmbtu, f.ch4_kg_per_mmbtu, f.n2o_kg_per_mmbtu)),
            )
            for f in result.fuels
        ]
        output.table(["Fuel", ">MMBtu", ">CO2 (kg/MMBtu)", ">CH4", ">N2O"], rows)
        potentials = sorted(result.warming_potentials.items(), key=lambda item: item[1])
        output.say(f"Warming potentials: {'; '.join(f'{gas} {show(value)}' for gas, value in potentials) or 'none'}.")
        output.findings(result.findings)
    raise _exit(result.findings)
