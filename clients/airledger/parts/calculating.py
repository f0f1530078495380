"""Estimates, totals and checks."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import wraps
from itertools import islice
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from airledger import model, types
from airledger.model import Rows
from airledger.session import InventoryPart, LedgerPart
from airledger_api.calculation.v1 import calculation_service_pb2 as api
from airledger_api.calculation.v1.acknowledgement_service_pb2 import AcknowledgeFindingsRequest
from airledger_api.calculation.v1.estimate_pb2 import EstimateLine
from airledger_core import names
from airledger_core.rpc import chunks

if TYPE_CHECKING:
    from airledger.arrays import EstimatedColumns

P = ParamSpec("P")
R = TypeVar("R")
_BATCH = 2000
_INPUTS = {*EstimateLine.DESCRIPTOR.fields_by_name, "control_pct"}
_STATUSES = {"C": "controlled", "U": "uncontrolled"}


def _line(line: types.EstimateLine | Mapping[str, Any]) -> EstimateLine:
    if isinstance(line, types.EstimateLine):
        message: EstimateLine = line.proto
        return message
    fields = dict(line)
    if isinstance(fields.get("factor"), str):
        fields["factor_formula"] = fields.pop("factor")
    if "control_pct" in fields and "control_pcts" not in fields:
        fields["control_pcts"] = fields.pop("control_pct")
    status = fields.get("factor_status")
    return model.build(EstimateLine, **fields | {"factor_status": _STATUSES.get(str(status).upper(), status)})


def _refusing_unknown_inputs(method: Callable[P, R]) -> Callable[P, R]:
    """Makes a misspelled keyword an InvalidInputError that suggests the right one, as it is in `estimate_lines`."""

    @wraps(method)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> R:
        for name in keywords:
            if name not in _INPUTS and name != "include_trace":
                raise model.unknown_field(EstimateLine.DESCRIPTOR, name)
        return method(*arguments, **keywords)

    return checked


class Estimating(LedgerPart):
    @_refusing_unknown_inputs
    def estimate(
        self,
        *,
        pollutant: str | None = None,
        throughput: float | None = None,
        throughput_unit: str | None = None,
        factor: float | str | None = None,
        factor_formula: str | None = None,
        factor_unit: str | None = None,
        factor_status: str | None = None,
        capture_pct: float | None = None,
        control_pct: float | Sequence[float] | None = None,
        control_pcts: float | Sequence[float] | None = None,
        sulfur_pct: float | None = None,
        ash_pct: float | None = None,
        variables: Mapping[str, float] | None = None,
        heat_content: float | None = None,
        heat_content_unit: str | None = None,
        uncontrolled_tons: float | None = None,
        reported_tons: float | None = None,
        reported_precision_tons: float | None = None,
        rate: float | None = None,
        rate_unit: str | None = None,
        load_pct: float | None = None,
        count: float | None = None,
        weight_pct: float | None = None,
        scc: str | None = None,
        include_trace: bool = False,
    ) -> types.EstimateResponse:
        """Estimates one line, and stores nothing. Each input is as in `types.EstimateLine`, and None leaves it out.

            ledger.estimate(throughput=30000, throughput_unit="ton", factor=0.91, factor_unit="lb/ton", control_pct=90)

        `factor` is a number or a formula, such as `"39*S"`. A `factor_status` of `"C"` says that it is net of control.
        Give `control_pct` for one device, or `control_pcts` for several in series. If the line gets no tons, this
        raises InvalidInputError.
        """
        given = {name: value for name, value in locals().items() if name in _INPUTS and value is not None}
        return self._session.ask(
            api.EstimateRequest, types.EstimateResponse, line=_line(given), include_trace=include_trace
        )

    def estimate_lines(
        self, lines: Iterable[types.EstimateLine | Mapping[str, Any]], *, include_trace: bool = False
    ) -> types.EstimateBatchesResponse:
        """Estimates many lines. A bad one gets None for tons and an error finding with its index."""

        def requests() -> Iterator[api.EstimateBatchesRequest]:
            remaining = iter(lines)
            while batch := [_line(line) for line in islice(remaining, _BATCH)]:
                yield api.EstimateBatchesRequest(lines=batch, include_trace=include_trace)

        responses = self._session.ask_stream(api.EstimateBatchesRequest, requests())
        result: types.EstimateBatchesResponse = model.wrap(chunks.join(responses, api.EstimateBatchesResponse()))
        return result

    def estimate_columns(self, columns: Mapping[str, Any]) -> "EstimatedColumns":
        """Estimates very many lines, given as arrays by the field names of `types.EstimateColumns`.

        A DataFrame will do. A single text holds for every row, and NaN is unknown.
        """
        from airledger import arrays

        return arrays.estimate(self._session, columns)

    def pollutants(self, query: str = "", *, site: str | None = None, category: str = "") -> Rows[types.Pollutant]:
        """Searches the catalog. With a site, stored pollutants and that site's settings are included."""
        request = {"query": query, "category": category, "site": names.site(site) if site else None}
        return self._session.ask(api.SearchPollutantsRequest, types.SearchPollutantsResponse, **request).pollutants

    def checks(self) -> Rows[types.CheckInfo]:
        """Lists the checks."""
        return self._session.ask(api.ListChecksRequest, types.ListChecksResponse).checks


class Calculating(InventoryPart):
    def calculate(
        self, *, apply_off_line_time: bool | None = None, reason: str = "", dry_run: bool = False
    ) -> types.CalculateInventoryResponse:
        """Calculates every emission and stores the results beside the reported values.

        `apply_off_line_time` changes the inventory's setting, which all later results follow too.
        """
        fields = {"inventory": self.name, "reason": reason, "validate_only": dry_run}
        fields["apply_off_line_time"] = apply_off_line_time
        return self._session.ask(api.CalculateInventoryRequest, types.CalculateInventoryResponse, **fields)

    def evaluate(
        self, source: str = "", pollutant: str = "", *, include_trace: bool = False, include_uncounted: bool = False
    ) -> types.EvaluateEmissionsResponse:
        """Returns each emission's result, optionally for one source, and one pollutant or category.

        A category gives the emissions that add up to its total. `include_uncounted` also gives those that lie in it
        without adding to it, such as the species that a VOC total already includes.
        """
        return self._session.ask(
            api.EvaluateEmissionsRequest,
            types.EvaluateEmissionsResponse,
            subject=self._subject,
            source_id=source,
            pollutant=pollutant,
            include_trace=include_trace,
            include_uncounted=include_uncounted,
        )

    def explain(self, source: str, pollutant: str) -> types.EvaluateEmissionsResponse:
        """Returns a source's emissions of a pollutant or a category, each with its trace, and their sum.

        A category gives all that a job on it would choose. `total_trace` adds only those that count in its total.
        """
        return self.evaluate(source, pollutant, include_trace=True, include_uncounted=True)

    def totals(self, by: str = "category", *, source: str = "", point: str = "") -> types.ComputeTotalsResponse:
        """Totals by category, pollutant, source or point, always from the present inputs."""
        fields = {"subject": self._subject, "by": by, "source_id": source, "point_id": point}
        return self._session.ask(api.ComputeTotalsRequest, types.ComputeTotalsResponse, **fields)

    def check(self, state: str = "", *, previous: InventoryPart | None = None) -> types.CheckInventoryResponse:
        """Runs the checks, and a state's own too. It compares with `previous`, by default the latest earlier year."""
        fields = {"subject": self._subject, "state": state, "previous": previous._subject if previous else None}
        return self._session.ask(api.CheckInventoryRequest, types.CheckInventoryResponse, **fields)

    def acknowledge(
        self,
        warning: types.Finding | str,
        reason: str = "",
        *,
        source: str = "",
        resource: str = "",
        state: str = "",
        withdraw: bool = False,
        dry_run: bool = False,
    ) -> types.AcknowledgeFindingsResponse:
        """Keeps a reason with one warning, or with all that have a code, optionally on one source or record."""
        if isinstance(warning, types.Finding):
            which = {"code": warning.code, "resource": warning.resource, "message": warning.message}
        else:
            which = {"code": warning, "resource": resource, "source_id": source}
        fields = {"inventory": self.name, "state": state, "withdraw": withdraw, "validate_only": dry_run, **which}
        return self._session.ask(AcknowledgeFindingsRequest, types.AcknowledgeFindingsResponse, reason=reason, **fields)
