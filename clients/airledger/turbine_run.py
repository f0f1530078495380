"""The outcome of a turbine analysis."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from airledger import files, model, types
from airledger.parts.reporting import format_of
from airledger.session import Session
from airledger_core.errors import InvalidInputError, NotFoundError
from airledger_core.rpc import chunks


class TurbineRun:
    """Each unit's summary. Episodes, hours and reports need the hourly results, which take a second pass unless
    the analysis was made with `hourly=True`.
    """

    def __init__(self, session: Session, response: Any, again: Callable[[], "TurbineRun"] | None) -> None:
        self._session, self._response, self._again = session, response, again
        self.units: model.Rows[types.TurbineResult] = model.Rows(map(model.wrap, response.results.units))
        self.left_out: model.Rows[types.LeftOutUnit] = model.Rows(map(model.wrap, response.results.left_out))
        """The units that could not be analysed, each with the cause."""
        self.findings: model.Rows[types.Finding] = model.Rows(map(model.wrap, response.findings))
        """Warnings and assumptions."""
        self.names: list[str] = list(getattr(response, "names", ()))
        """The resource names that it was saved under."""
        self.change: types.Change | None = model.wrap(response.change) if self.names else None

    def __repr__(self) -> str:
        from airledger_core.turbines.hours import is_untested

        untested = sum(is_untested(unit.nsps) or is_untested(unit.permit) for unit in self._response.results.units)
        counts = {"not tested": untested, "left out": len(self.left_out)}
        doubts = "".join(f"{count} {what}, " for what, count in counts.items() if count)
        return f"TurbineRun({len(self.units)} units, {doubts}{len(self.findings)} findings)"

    def __iter__(self) -> Iterator[types.TurbineResult]:
        return iter(self.units)

    def to_pandas(self) -> Any:
        return self.units.to_pandas()

    def _detailed(self) -> Any:
        if self._again is not None:
            response = self._again()._response
            if response.results.units != self._response.results.units:
                raise InvalidInputError(
                    "INPUT_CHANGED", "The hours have changed since they were analysed. Start again."
                )
            self._response, self._again = response, None
        return self._response.results

    @property
    def episodes(self) -> model.Rows[types.Episode]:
        """Runs of excess hours."""
        return model.Rows(model.wrap(episode) for episode in self._detailed().episodes if not episode.is_outage)

    @property
    def outages(self) -> model.Rows[types.Episode]:
        """Runs of operating hours without valid data."""
        return model.Rows(model.wrap(episode) for episode in self._detailed().episodes if episode.is_outage)

    def hours(self, unit: str | None = None, *, excess: str = "", status: str = "") -> dict[str, Any]:
        """Returns the operating hours as numpy arrays by name, ready for `pandas.DataFrame`.

        `unit` is `UNIT` or `ORIS/UNIT`. `excess` is nsps, permit, both, any or compliant.
        `status` is valid, invalid or downtime.
        """
        from airledger import hourly
        from airledger_core.turbines.hours import is_named

        if unit is not None and not any(is_named(unit, result.oris, result.unit) for result in self.units):
            raise NotFoundError("NOT_FOUND", f"The analysis has no unit {unit!r}.")
        pieces = [piece for piece in self._detailed().hours if unit is None or is_named(unit, piece.oris, piece.unit)]
        return hourly.table_of(pieces, excess, status)

    def render(
        self,
        format: str = "pdf",
        kind: str = "full",
        *,
        excess: str = "",
        status: str = "",
        agency_copy: bool = False,
        strict: bool = False,
        **particulars: str,
    ) -> list[files.File]:
        """Returns a report as pdf, html, xlsx or csv. `kind` is full, summary or excess (40 CFR 60.7).

        The full report as CSV is two files: the hours, then the summary. `excess` and `status` choose the hours
        listed. The excess report takes `company`, `address`, `description`, `monitor`, `last_audit` and `changes`.

        `agency_copy` leaves out the findings, which each file's `findings` then holds. `strict` refuses a draft.
        """
        from airledger_api.reporting.v1 import turbine_report_service_pb2 as api

        response = self._session.ask(
            api.RenderTurbineReportRequest,
            types.RenderTurbineReportResponse,
            options={
                "format": format,
                "kind": kind,
                "excess": excess,
                "status": status,
                "particulars": particulars,
                "agency_copy": agency_copy,
                "strict": strict,
            },
            results=self._detailed(),
            findings=self.findings,
        )
        return [files.made(file, response.findings) for file in chunks.files_from(response.proto.parts)]

    def save_report(self, path: str | os.PathLike[str], kind: str = "full", **options: Any) -> list[Path]:
        """Writes `render`'s files in the format of the path's extension. A second file's name ends in `-summary`."""
        first, *others = self.render(format_of(path), kind, **options)
        return [first.save(path), *(file.save(Path(path).with_stem(f"{Path(path).stem}-summary")) for file in others)]
