"""Weather stations: the built-in ones, those of some records, and which of them a name means."""

import math
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path

from airledger_api.inventory.v1.weather_pb2 import WeatherMonth, WeatherStation
from airledger_core import us_states
from airledger_core.records.schema import optional

FIGURES = ("t_min_f", "t_max_f", "insolation", "pressure_psia", "wind_mph")
OPTIONAL_FIGURE = "wind_mph"
MONTHS = tuple(str(month) for month in range(1, 13))
_BUILT_IN = "The National Solar Radiation Database's 2010 summary"


def _words(text: str) -> tuple[str, ...]:
    spelled = re.findall(r"[^\W_]+", text.casefold())
    return tuple({"saint": "st", "ft": "fort"}.get(word, word) for word in spelled)


@dataclass(frozen=True)
class Station:
    name: str
    state: str
    station_id: str
    figures: Mapping[str, Sequence[float]]
    """Twelve of each of `FIGURES`, with NaN for one that is not known."""
    city: str = ""
    """The city that it stands for, if it is built in."""
    origin: str = "The imported weather"

    @cached_property
    def words(self) -> tuple[str, ...]:
        return _words(self.name)

    @cached_property
    def state_code(self) -> str:
        return us_states.code_of(self.state) or self.state

    @property
    def title(self) -> str:
        """A name by which it is found."""
        return ", ".join(filter(None, (self.name, self.state_code)))

    def lacks(self, figure: str) -> list[str]:
        """Returns the months that have no such figure."""
        return [month for month, value in zip(MONTHS, self.figures[figure], strict=True) if math.isnan(value)]

    def gap(self) -> str:
        """Says what it lacks that every tank needs, if anything."""
        for figure in FIGURES:
            if figure != OPTIONAL_FIGURE and (months := self.lacks(figure)):
                return f"The weather of {self.title} has no {figure} for month {', '.join(months)}."
        return ""

    def as_months(self) -> list[WeatherMonth]:
        rows = [WeatherMonth(station=self.name, state=self.state, station_id=self.station_id, month=m) for m in MONTHS]
        for figure in (figure for figure in FIGURES if not self.lacks(figure)):
            for row, value in zip(rows, self.figures[figure], strict=True):
                setattr(row, figure, value)
        return rows

    def as_library_record(self) -> WeatherStation:
        record = WeatherStation(station=self.name, state=self.state, station_id=self.station_id)
        for figure in (figure for figure in FIGURES if not self.lacks(figure)):
            getattr(record, figure).extend(self.figures[figure])
        return record


@cache
def built_in() -> tuple[Station, ...]:
    stations = []
    for entry in tomllib.loads(Path(__file__).with_name("cities.toml").read_text(encoding="utf-8"))["cities"]:
        entry["pressure_psia"] = [entry["pressure_psia"]] * len(MONTHS)
        figures = {figure: entry[figure] for figure in FIGURES}
        stations.append(
            Station(entry["station"], entry["state"], entry["station_id"], figures, entry["city"], _BUILT_IN)
        )
    return tuple(stations)


def of_months(rows: Iterable[WeatherMonth]) -> list[Station]:
    by_station: dict[tuple[str, str], dict[str, WeatherMonth]] = defaultdict(dict)
    for row in rows:
        by_station[row.station, row.state][row.month] = row
    stations = []
    for (name, state), months in by_station.items():
        in_order = [months.get(month, WeatherMonth()) for month in MONTHS]
        given = {figure: [optional(row, figure) for row in in_order] for figure in FIGURES}
        figures = {figure: [math.nan if value is None else value for value in own] for figure, own in given.items()}
        stations.append(Station(name, state, max(row.station_id for row in months.values()), figures))
    return stations


def of_library(record: WeatherStation) -> Station:
    given = {figure: list(getattr(record, figure)) for figure in FIGURES}
    unknown = [math.nan] * len(MONTHS)
    figures = {figure: own if len(own) == len(MONTHS) else unknown for figure, own in given.items()}
    return Station(record.station, record.state, record.station_id, figures)


class Directory:
    """Some stations with the built-in ones. Of two with the same name and state, the first that was given is kept."""

    def __init__(self, given: Iterable[Station]) -> None:
        self._stations: dict[tuple[tuple[str, ...], str], Station] = {}
        for station in given:
            self._stations.setdefault((station.words, station.state_code), station)
        for station in built_in():
            key = (station.words, station.state_code)
            self._stations[key] = replace(self._stations.get(key, station), city=station.city)

    def find(self, text: str) -> list[Station]:
        """Returns the stations that a name, a city or a number could mean. It may end with a state."""
        words = _words(text)
        for length in (2, 1):
            state = us_states.code_of(" ".join(words[-length:])) if len(words) > length else ""
            if state and (found := self._among(words[:-length], state)):
                return found
        return self._among(words, "") if words else []

    def _among(self, words: tuple[str, ...], state: str) -> list[Station]:
        stations = [station for station in self._stations.values() if state in ("", station.state_code)]
        exact = [station for station in stations if words in (station.words, (station.station_id.casefold(),))]
        exact = exact or [station for station in stations if station.city and words == _words(station.city)]
        if not exact:
            return [station for station in stations if set(words) <= set(station.words)]
        states = {station.state_code for station in exact}
        namesakes = [item for item in stations if item.words[: len(words)] == words and item.state_code not in states]
        return exact if "" in states else exact + namesakes
