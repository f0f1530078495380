"""Picks the emissions that a job works on."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from airledger_api.inventory.v1.control_pb2 import Path
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.job_pb2 import EmissionSelection
from airledger_core import categories, pollutants
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted, suggest


def _require_present(field: str, wanted: Sequence[str], present: set[str]) -> None:
    """A misspelled id would leave its emissions out of the job without a word."""
    for value in wanted:
        if value not in present:
            message = f"No emission has the {field} {quoted(value)}. {suggest(value, present)}Nothing was changed."
            raise InvalidInputError("NOTHING_SELECTED", message, field="selection")


def _outlets(paths: Iterable[Path]) -> Callable[[Emission], set[str]]:
    """Returns what gives an emission's own point, or with none the points of its primary paths."""
    routes: dict[tuple[str, str], set[str]] = defaultdict(set)
    for path in paths:
        routes[path.source_id, path.process_id].update(() if path.alternative else [path.point_id])

    def points_of(emission: Emission) -> set[str]:
        if emission.point_id:
            return {emission.point_id}
        return routes.get((emission.source_id, emission.process_id), routes.get((emission.source_id, ""), set()))

    return points_of


def selector(
    selection: EmissionSelection,
    emissions: Sequence[Emission],
    paths: Iterable[Path],
    catalog: pollutants.Catalog,
    *,
    required: bool,
) -> Callable[[Emission], bool]:
    """Returns the test for a selection among `emissions`. Unless one is `required`, an empty one takes all."""
    if required and not selection.ByteSize():
        message = "Say which emissions: give a category, a pollutant, a source or a point, or ask for all."
        raise InvalidInputError("NOTHING_SELECTED", message, field="selection")
    wanted_categories = {categories.require(text, "selection.categories") for text in selection.categories}
    matches = [catalog.find(text) for text in selection.pollutants]
    _require_present("pollutant", [m.pollutant.pollutant_id for m in matches], {e.pollutant_id for e in emissions})
    _require_present("source", selection.source_ids, {emission.source_id for emission in emissions})
    points_of = _outlets(paths)
    _require_present("point", selection.point_ids, {point for e in emissions for point in points_of(e)})
    sources, points = set(selection.source_ids), set(selection.point_ids)

    def lies_in_a_wanted_category(emission: Emission) -> bool:
        return not wanted_categories.isdisjoint(categories.categories_of(catalog.identity_of(emission)))

    def is_selected(emission: Emission) -> bool:
        is_wanted = bool(
            (not sources or emission.source_id in sources)
            and (not points or points & points_of(emission))
            and (not matches or any(match.selects(emission.pollutant_id, emission.size) for match in matches))
            and (not wanted_categories or lies_in_a_wanted_category(emission))
        )
        if is_wanted and points and (others := points_of(emission) - points):
            message = (
                f"The {emission.pollutant_id} of source {emission.source_id} also leaves by "
                f"{', '.join(sorted(others))}, and a job cannot change part of an emission. Name all of its points."
            )
            raise InvalidInputError("SPLIT_EMISSION", message, field="selection.point_ids")
        return is_wanted

    return is_selected
