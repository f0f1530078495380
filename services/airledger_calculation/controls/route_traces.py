"""Writes out a route through a control network, so that it can be redone on a calculator."""

from collections.abc import Iterator, Sequence

from airledger_api.type.v1.trace_pb2 import Trace, TraceStep
from airledger_calculation.controls.routes import Leg, Route
from airledger_calculation.equations.networks import Inlet
from airledger_core.rounding import significant as show

_SHARE = "% of uncontrolled"


def _inlet(inlet: Inlet) -> str:
    percents = (pct for pct in (inlet.flow_pct, inlet.capture_pct) if pct != 100)
    return show(inlet.offered) + "".join(f" × {show(pct)} ÷ 100" for pct in percents)


def _added(terms: Sequence[str]) -> str:
    return f"({' + '.join(terms)})" if len(terms) > 1 else terms[0]


def _leg_steps(leg: Leg) -> Iterator[TraceStep]:
    point, passage = leg.point_id or "no known point", leg.passage
    yield TraceStep(label=f"Flow on the path to {point}", value=leg.flow_pct, unit=_SHARE)
    if passage.escaped:
        missed = [inlet._replace(capture_pct=100 - inlet.capture_pct) for s in passage.stages for inlet in s.inlets]
        missed = missed or [Inlet(leg.flow_pct, 100, 100 * passage.escaped / leg.flow_pct)]
        yield TraceStep(
            label="Not captured",
            expression=" + ".join(_inlet(inlet) for inlet in missed if inlet.capture_pct),
            value=passage.escaped,
            unit=_SHARE,
            note=f"Flow × (100 - capture) ÷ 100. It leaves by {leg.escape_point_id or point}.",
        )
    for stage in passage.stages:
        rated, basis, off_line = leg.efficiencies[stage.device]
        yield TraceStep(
            label=f"Efficiency of {stage.device}",
            expression=f"{show(rated)} × (1 - {show(off_line)} ÷ 100)" if off_line else "",
            value=stage.efficiency_pct,
            unit="%",
            note=basis + " Lowered by its time off line." * bool(off_line),
        )
        entering = _added([_inlet(inlet) for inlet in stage.inlets])
        yield TraceStep(
            label=f"Leaving {stage.device}",
            expression=f"{entering} × (1 - {show(stage.efficiency_pct)} ÷ 100)",
            value=stage.outflow,
            unit=_SHARE,
            note="What it takes in × (1 - its efficiency)." + f" It leaves by {point}." * stage.is_last,
        )


def control_steps(route: Route) -> list[TraceStep]:
    """Returns the steps through each path and device. The last gives the overall control."""
    emitted = []
    for leg in route.legs:
        emitted += [leg.passage.escaped] if leg.passage.escaped else []
        emitted += leg.passage.outlets
    overall = TraceStep(
        label="Overall control",
        expression=" - ".join(("100", *map(show, emitted))),
        value=route.abated_pct,
        unit="%",
        note="All that reaches no point.",
    )
    return [*(step for leg in route.legs for step in _leg_steps(leg)), overall]


def release_steps(route: Route, amount: float, unit: str) -> list[TraceStep]:
    """Returns the steps that divide an emitted amount among points."""
    total = sum(map(sum, route.emitted_pct.values()))
    return [
        TraceStep(
            label=f"Leaving by {point_id or 'no known point'}",
            expression=f"{show(amount)} × {_added([show(pct) for pct in route.emitted_pct[point_id]])} ÷ {show(total)}"
            if total
            else f"{show(amount)} × {show(fraction)}",
            value=amount * fraction,
            unit=unit,
            note="Its share of all that is emitted.",
        )
        for point_id, fraction, _ in route.shares
    ]


def line_trace(route: Route, uncontrolled: float, unit: str) -> Trace:
    """Returns the steps from an uncontrolled amount to what leaves by each point."""
    amount = uncontrolled * (100 - route.abated_pct) / 100
    arithmetic = f"{show(uncontrolled)} × (1 - {show(route.abated_pct)} ÷ 100)"
    return Trace(
        steps=[
            TraceStep(label="Uncontrolled", value=uncontrolled, unit=unit),
            *control_steps(route),
            TraceStep(label="Emitted", expression=arithmetic, value=amount, unit=unit),
            *release_steps(route, amount, unit),
        ]
    )
