"""Turbine NOx compliance."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain
from typing import Any, TypedDict, Unpack

from airledger import files, model, types
from airledger.parts.records import Collection
from airledger.session import InventoryPart, LedgerPart, typed_findings
from airledger.turbine_run import TurbineRun
from airledger_core import names
from airledger_core.rpc import chunks

Limits = types.TurbineLimits | Mapping[str, Any] | None


class Settings(TypedDict, total=False):
    """The keywords that every analysis takes."""

    limits: Limits
    """For every unit, overriding `limits_file`: `{"permit_limit": 9, "period_hours": 3, "method": "block"}`."""
    limits_file: files.Source | None
    unit_limits: Mapping[str, Limits] | None
    """For single units, by `UNIT` or `ORIS/UNIT`."""
    same_units: Mapping[str, str] | None
    """Joins units that the data names in two ways: `{"002001": "2001"}`."""
    events: files.Source | Sequence[types.TurbineEvent] | None
    first_date: date | str | None
    last_date: date | str | None
    read_options: Mapping[str, str | None] | None
    """`encoding`, `decimal_mark`, `date_order` and `sheet`."""


class Saving(TypedDict, total=False):
    site: str | None
    """By default each unit's ORIS code."""
    replace: bool
    reason: str
    dry_run: bool


def _limits(given: Limits) -> Any:
    return given.proto if isinstance(given, types.TurbineLimits) else types.TurbineLimits(**given or {}).proto


def _saving(analysis_id: str, saving: Saving) -> dict[str, Any]:
    target = {"analysis_id": analysis_id, "site_id": saving.get("site"), "replace": saving.get("replace")}
    return {"target": target, "reason": saving.get("reason"), "validate_only": saving.get("dry_run")}


def _analysis_name(site: str, analysis_id: str) -> str:
    return f"{names.site(site)}/turbineAnalyses/{names.escape(analysis_id)}"


class Turbines(LedgerPart):
    def _settings(self, given: Settings) -> tuple[Any, list[Any]]:
        """Returns the `TurbineSettings` message, and the warnings from reading its files."""
        from airledger_api.gateway.v1.hourly_service_pb2 import ReadTurbineSettingsRequest
        from airledger_core.turbines.settings import override, split_name

        if unknown := given.keys() - Settings.__annotations__.keys():
            raise TypeError(f"unexpected keyword {min(unknown)!r}: limits go in limits={{...}}")
        events, limits_file = given.get("events"), given.get("limits_file")
        listed = events if isinstance(events, list | tuple) else None
        dates = {"first_date": given.get("first_date"), "last_date": given.get("last_date")}
        settings, findings = types.TurbineSettings(events=listed, **dates).proto, []  # type: ignore[arg-type]
        sources: dict[str, Any] = {"limits_parts": limits_file, "events_parts": events if listed is None else None}
        if parts := {field: files.parts_of([source]) for field, source in sources.items() if source is not None}:
            read = self._session.ask(
                ReadTurbineSettingsRequest,
                types.ReadTurbineSettingsResponse,
                read_options=given.get("read_options"),
                **parts,
            )
            settings.MergeFrom(read.proto.settings)
            findings = list(read.proto.findings)
        settings.MergeFrom(types.TurbineSettings(same_units=dict(given.get("same_units") or {})).proto)
        override(settings, _limits(given.get("limits")))
        for name, limits in (given.get("unit_limits") or {}).items():
            settings.unit_limits.add(limits=_limits(limits), **split_name(name))
        return settings, findings

    def _run(self, ask: Callable[[bool], Any], hourly: bool, findings: Iterable[Any]) -> TurbineRun:
        response = ask(hourly)
        response.findings.extend(findings)
        return TurbineRun(self._session, response, None if hourly else lambda: self._run(ask, True, ()))

    def analyze_turbines(
        self,
        *sources: files.Source,
        units: Sequence[str] = (),
        hourly: bool = False,
        save_as: str | None = None,
        saving: Saving | None = None,
        progress: Callable[[int], None] = lambda _bytes: None,
        utc_offset_hours: int | None = None,
        **settings: Unpack[Settings],
    ) -> TurbineRun:
        """Analyses hourly files: EDR, ECMPS, CAMPD, PUDL or the plain hourly table, zipped or not.

        Files are streamed from disk, and `progress` is told the size of each part sent. `units` picks some, as
        `UNIT` or `ORIS/UNIT`. No database is touched unless `save_as` names the analysis. `utc_offset_hours` puts
        PUDL's times in standard time, where the state does not settle that.
        """
        from airledger_api.gateway.v1 import hourly_service_pb2 as api

        message, findings = self._settings(settings)
        options = {"settings": message, "units": units, "read_options": settings.get("read_options")}
        options["utc_offset_hours"] = utc_offset_hours
        if save_as is not None:
            whole = files.parts_of(sources)
            progress(sum(len(part.data) for part in whole))
            fields = {"options": options | {"include_hours": True}, "parts": whole}
            fields |= _saving(save_as, saving or {})
            saved = self._session.ask(api.SaveHourlyFilesRequest, types.SaveHourlyFilesResponse, **fields)
            return self._run(lambda _: saved.proto, True, findings)

        kept = [files.repeatable(source) for source in sources]  # a retry or a second pass sends them again

        def parts() -> Iterator[api.AnalyzeHourlyFilesRequest]:
            for fields in chain.from_iterable(map(files.streamed, kept)):
                request = api.AnalyzeHourlyFilesRequest()
                request.parts.add(**fields)
                yield request
                progress(len(fields["data"]))

        def ask(include_hours: bool) -> Any:
            opening = model.build(api.AnalyzeHourlyFilesRequest, options=options | {"include_hours": include_hours})
            pieces = self._session.ask_stream(api.AnalyzeHourlyFilesRequest, chain(chunks.split(opening), parts()))
            return chunks.join(pieces, api.AnalyzeHourlyFilesResponse())

        return self._run(lambda include_hours: self._session.retried(lambda: ask(include_hours)), hourly, findings)

    def analyze_turbine_hours(
        self,
        columns: Any,
        *,
        hourly: bool = False,
        save_as: str | None = None,
        saving: Saving | None = None,
        **settings: Unpack[Settings],
    ) -> TurbineRun:
        """Analyses hours in a DataFrame or a dict of arrays, named as in the plain hourly table.

        `time` may stand in for `date` and `hour`, and one value for a whole column.
        """
        from airledger.hourly import units_of
        from airledger_api.calculation.v1 import turbine_service_pb2 as api
        from airledger_core.arrays import column_sets
        from airledger_core.turbines import fleet

        message, findings = self._settings(settings)
        if save_as is not None:
            given = api.TurbineInput(settings=message)
            for about, frame in chain.from_iterable(units_of(columns)):
                column_sets.add_pieces(given.hours, about, frame)
            fields = {"input": given, "include_hours": True, **_saving(save_as, saving or {})}
            saved = self._session.ask(api.SaveTurbineAnalysisRequest, types.SaveTurbineAnalysisResponse, **fields)
            return self._run(lambda _: saved.proto, True, findings)

        def ask(include_hours: bool) -> Any:
            units = units_of(columns, message.same_units)
            with typed_findings():
                pieces = fleet.analyze(self._session.ask_stream, message, units, include_hours)
                return chunks.join(pieces, api.AnalyzeTurbinesResponse())

        return self._run(lambda include_hours: self._session.retried(lambda: ask(include_hours)), hourly, findings)

    def turbine_analyses(self, site: str) -> Collection[types.TurbineAnalysis]:
        """Returns a site's saved analyses, to list or delete. Deleting one takes `cascade=True`."""
        return Collection(self._session, types.TurbineAnalysis, names.site(site))

    def load_turbine_analysis(
        self,
        site: str,
        analysis_id: str,
        *,
        hourly: bool = False,
        save_as: str | None = None,
        saving: Saving | None = None,
        **settings: Unpack[Settings],
    ) -> TurbineRun:
        """Analyses saved hours again. `limits` are laid over the saved ones, and `limits_file` replaces them."""
        from airledger_api.calculation.v1 import turbine_service_pb2 as api

        message, findings = self._settings(settings)
        analysis = {"name": _analysis_name(site, analysis_id), "settings": message}
        analysis["replace_limits"] = settings.get("limits_file") is not None

        def ask(include_hours: bool) -> Any:
            fields: dict[str, Any] = {"analysis": analysis, "include_hours": include_hours}
            if save_as is None:
                return self._session.ask(
                    api.LoadTurbineAnalysisRequest, types.LoadTurbineAnalysisResponse, **fields
                ).proto
            fields |= _saving(save_as, saving or {})
            return self._session.ask(
                api.ReviseTurbineAnalysisRequest, types.ReviseTurbineAnalysisResponse, **fields
            ).proto

        return self._run(ask, hourly or save_as is not None, findings)


class TurbinePosting(InventoryPart):
    def post_turbine_nox(
        self,
        analysis_id: str,
        unit: str | None = None,
        *,
        site: str | None = None,
        source: str | None = None,
        process: str | None = None,
        point: str | None = None,
        allow_missing_hours: bool = False,
        reason: str = "",
        dry_run: bool = False,
    ) -> types.PostTurbineNoxResponse:
        """Stores a saved unit's NOx for this inventory's year, as a monitored emission of `source`.

        `site` is where the analysis is saved, if not in this one. `source` is the unit's id by default.
        """
        from airledger_api.calculation.v1.turbine_service_pb2 import PostTurbineNoxRequest

        return self._session.ask(
            PostTurbineNoxRequest,
            types.PostTurbineNoxResponse,
            analysis=_analysis_name(site or names.site_id_of(self.name), analysis_id),
            unit=unit,
            inventory=self.name,
            source_id=source,
            process_id=process,
            point_id=point,
            allow_missing_hours=allow_missing_hours,
            reason=reason,
            validate_only=dry_run,
        )
