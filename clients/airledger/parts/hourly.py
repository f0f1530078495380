"""Hourly emissions."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from airledger import types
from airledger.session import InventoryPart
from airledger_api.calculation.v1 import hourly_service_pb2 as api

Moment = str | date
"""A day or an hour: `2025-07-04`, `2025-07-04T13`, a date or a datetime."""


def _text(moment: Moment | None) -> str | None:
    return moment.isoformat()[: len("YYYY-MM-DDTHH")] if isinstance(moment, date) else moment


class Hourly(InventoryPart):
    def hourly(
        self,
        source: str = "",
        pollutant: str = "",
        *,
        point: str = "",
        start: Moment | None = None,
        end: Moment | None = None,
        day_start_hour: int | None = None,
        selectors: Iterable[types.HourlySelector | Mapping[str, Any]] = (),
        follow_seasons: bool = False,
    ) -> types.GenerateHourlyResponse:
        """Returns the rate in each hour, by source, point and pollutant. `selectors` chooses several at once.

        With `follow_seasons`, each season gets its percent of the annual tons.
        """
        chosen = list(selectors)
        if source or pollutant or point:
            chosen.append({"source_id": source, "point_id": point, "pollutant": pollutant})
        fields = {"selectors": chosen, "start": _text(start), "end": _text(end), "day_start_hour": day_start_hour}
        return self._session.ask(
            api.GenerateHourlyRequest,
            types.GenerateHourlyResponse,
            subject=self._subject,
            follow_seasons=follow_seasons,
            **fields,
        )

    def edit_hourly(
        self,
        source: str,
        pollutant: str = "",
        *,
        lb_per_hr: float | None,
        start: Moment,
        end: Moment | None = None,
        point: str = "",
        reason: str = "",
        dry_run: bool = False,
    ) -> types.Change:
        """Sets the rate for an hour, a day or a block. Zero may cover all pollutants; None undoes earlier edits."""
        return self._session.ask(
            api.EditHourlyRequest,
            types.EditHourlyResponse,
            inventory=self.name,
            selector={"source_id": source, "point_id": point, "pollutant": pollutant},
            start=_text(start),
            end=_text(end),
            lb_per_hr=lb_per_hr,
            reason=reason,
            validate_only=dry_run,
        ).change
