"""The ledger's library of weather: loading it, and copying from it the stations that some rows name.

An inventory keeps its own copy, so that its figures do not change with the library.
"""

from collections.abc import Iterable, Sequence

from airledger_api.inventory.v1.inventory_service_pb2 import WRITE_MODE_PUT, ReadRecordsRequest, ReadRecordsResponse
from airledger_api.inventory.v1.records_pb2 import Records
from airledger_api.inventory.v1.weather_pb2 import WeatherMonth
from airledger_core.errors import RefusedError
from airledger_core.findings import error
from airledger_core.rpc.calls import Connection
from airledger_core.weather import stations
from airledger_gateway.formats.models.tables import Row
from airledger_gateway.import_job import Import


def is_for_the_library(rows: Sequence[Row], job: Import) -> bool:
    """Weather that is given no site and no year serves the whole ledger."""
    has_a_place = any(job.site_id(row.place["site"]) or job.year(row.place["year"]) for row in rows)
    return bool(rows) and not has_a_place and all(isinstance(row.record, WeatherMonth) for row in rows)


def store(rows: Sequence[Row], job: Import) -> None:
    """Adds whole stations, in place of any stored ones with the same names."""
    a_row_of = {(row.record.station, row.record.state): row for row in reversed(rows)}
    found = stations.of_months(row.record for row in rows)
    for station in found:
        if gap := station.gap():
            row = a_row_of[station.name, station.state]
            row.table.report(row.index, "month", error("MISSING_VALUE", gap, "Give all twelve months."))
    job.add("", Records(weather_stations=[station.as_library_record() for station in found]), WRITE_MODE_PUT)


def _library(peers: Connection) -> list[stations.Station]:
    try:
        records = peers.call(ReadRecordsRequest(collections=["weather_stations"]), ReadRecordsResponse).records
    except RefusedError as failure:
        if failure.reason != "SERVICE_NOT_CONFIGURED":
            raise
        return []
    return [stations.of_library(record) for record in records.weather_stations]


def named_in(rows: Iterable[Row]) -> set[str]:
    return {getattr(row.record, "station", "") for row in rows if not isinstance(row.record, WeatherMonth)} - {""}


def from_library(peers: Connection, rows: Sequence[Row], stored: Iterable[WeatherMonth] = ()) -> Records:
    """Returns the months of each station in the library that a row could mean, unless it is stored or in the rows."""
    names = named_in(rows)
    library = _library(peers) if names else []
    own = stations.of_months([*stored, *(row.record for row in rows if isinstance(row.record, WeatherMonth))])
    directory = stations.Directory([*own, *library])
    meant = {station.title for name in names for station in directory.find(name)} - {station.title for station in own}
    return Records(weather_months=[row for station in library if station.title in meant for row in station.as_months()])
