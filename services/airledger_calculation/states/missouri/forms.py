"""Form 2.0 for each process, with its devices, stacks and HAPs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from airledger_api.calculation.v1 import missouri_service_pb2 as api
from airledger_api.inventory.v1.common_pb2 import Schedule, Seasons
from airledger_api.inventory.v1.emission_pb2 import Emission
from airledger_api.inventory.v1.point_pb2 import POINT_KIND_FUGITIVE, Point
from airledger_api.inventory.v1.process_pb2 import ActivityData, Process
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.states.missouri import capture, lines, segments, thresholds
from airledger_core import pollutants
from airledger_core.findings import info, warning
from airledger_core.rounding import significant, to_decimal
from airledger_states.missouri import eiq

_SAME_SHARE_PCT = 0.5


def total_hours(schedule: Schedule) -> float | None:
    """Hours a day x days a week x weeks a year."""
    if (
        schedule.HasField("hours_per_day")
        and schedule.HasField("days_per_week")
        and schedule.HasField("weeks_per_year")
    ):
        return schedule.hours_per_day * schedule.days_per_week * schedule.weeks_per_year
    return None


class Sheet:
    """One process, or a source's emissions that are in none, and the rows of its emissions."""

    def __init__(self, evaluation: Evaluation, process: Process, rows: list[int]) -> None:
        self.evaluation, self.process, self.rows = evaluation, process, rows
        snapshot = self.snapshot = evaluation.snapshot
        self.source = snapshot.sources.get(process.source_id)
        self.name = snapshot.name_of(process if process.process_id or self.source is None else self.source)
        self._place = Emission(source_id=process.source_id, process_id=process.process_id)
        self.schedule = snapshot.schedule_of(self._place)
        self.haps: dict[str, list[int]] = defaultdict(list)
        for row in thresholds.hap_rows(evaluation, rows):
            self.haps[evaluation.items[row].pollutant.pollutant_id].append(row)

    @property
    def activity(self) -> ActivityData:
        """The process's, or else that which most of its emissions have."""
        own = [self.snapshot.activity_of(self.evaluation.emissions[row]) for row in self.rows]
        given = Counter(activity.SerializeToString() for activity in own if activity.HasField("throughput"))
        if self.process.activity.HasField("throughput") or not given:
            return self.process.activity
        return ActivityData.FromString(given.most_common(1)[0][0])

    @property
    def seasons(self) -> Seasons:
        first = self.snapshot.seasons_of(self.evaluation.emissions[self.rows[0]]) if self.rows else Seasons()
        return (
            self.process.seasons
            if self.process.seasons.ByteSize()
            else first
            if first.ByteSize()
            else self.snapshot.seasons_of(self._place)
        )

    def _counted(self, category: str) -> list[int]:
        return [row for row in self.rows if category in self.evaluation.counted_in[row]]

    def _counted_as(self, row: int) -> str:
        """Says which line holds a HAP's tons. A particulate one is within the PM10 that its process gives."""
        item = self.evaluation.items[row]
        if item.pollutant.category in ("PB", "VOC"):
            return item.pollutant.category
        is_outside = item.is_itemised and "PM10" not in self.evaluation.counted_in[row] and not self._is_fine(row)
        has_solids = any(self.evaluation.items[n].pollutant.pollutant_id != "PM-CON" for n in self._counted("PM10"))
        is_within = pollutants.is_particulate_species(item.pollutant) and has_solids and not is_outside
        return "PM10" if is_within else "HAP"

    def _is_fine(self, row: int) -> bool:
        items = self.evaluation.items
        return any(items[other].pollutant is items[row].pollutant for other in self._counted("PM10"))

    def rows_by_line(self) -> dict[str, list[int]]:
        found = {category: self._counted(category) for category in eiq.LINES if category != "HAP"}
        totals = [row for row in self.rows if self.evaluation.items[row].pollutant.pollutant_id == "HAP"]
        named = (row for rows in self.haps.values() for row in rows)
        own = [row for row in named if self._counted_as(row) == "HAP" and "HAP" in self.evaluation.counted_in[row]]
        return {category: rows for category, rows in {**found, "HAP": totals + own}.items() if rows}

    def _lines(self, activity: ActivityData) -> Iterator[api.EiqLine]:
        evaluation = self.evaluation
        for category, rows in self.rows_by_line().items():
            result = lines.line(evaluation, rows, activity, lines.FORM_ROUNDING_TONS)
            result.pollutant, result.label = category, eiq.LINES[category]
            if result.HasField("tons"):
                result.uncaptured_tons = self._uncaptured_tons(rows)
            if category == "HAP" and result.tons > 0:  # a HAP total also holds what VOC, PM10 and lead already do
                named = (row for species in self.haps.values() for row in species if self._counted_as(row) != "HAP")
                held = math.fsum(evaluation.tons[row] for row in named if "HAP" not in evaluation.counted_in[row])
                if held > 0:
                    kept = max(0.0, 1 - held / result.tons)
                    result.tons *= kept
                    result.uncaptured_tons *= kept
                    if result.HasField("factor_lb"):
                        result.factor_lb, result.back_calculated = result.factor_lb * kept, True
            yield result

    def _hap_lines(self, activity: ActivityData, first: set[str]) -> Iterator[api.EiqLine]:
        for pollutant_id, rows in sorted(self.haps.items()):
            pollutant = self.evaluation.items[rows[0]].pollutant
            result = lines.line(self.evaluation, rows, activity, lines.HAP_ROUNDING_TONS)
            result.pollutant, result.label = pollutant_id, pollutants.display_name(pollutant)
            result.cas_number, result.hap_category = pollutant.cas_number, 1 if pollutant_id in first else 2
            result.counted_as = eiq.LINES[self._counted_as(rows[0])]
            yield result

    def _controls(self) -> Iterator[api.EiqControl]:
        evaluation, network = self.evaluation, self.evaluation.network
        groups = {eiq.LINES[key]: rows for key, rows in self.rows_by_line().items()}
        groups |= {pollutants.display_name(evaluation.items[rows[0]].pollutant): rows for rows in self.haps.values()}
        for path in network.paths_for(self.process.source_id, self.process.process_id, ""):
            for link in network.links_of(path) if path.use_control or not path.HasField("use_control") else ():
                if (device := self.snapshot.devices.get(link.device)) is None:
                    continue
                holder = path if path.HasField("capture_pct") else device
                rated = {
                    label: max(network.efficiencies.of(link.device, i.pollutant, i.size).pct for i in items)
                    for label, rows in groups.items()
                    if (items := [evaluation.items[row] for row in rows])
                }
                for label in [label for label, pct in rated.items() if pct] or [""]:
                    yield api.EiqControl(
                        device_id=link.device,
                        description=device.description,
                        device_code=device.epa_control_code or device.abatement_code,
                        point_id=path.point_id,
                        feeding_device_id=link.feed,
                        flow_pct=link.flow_pct,
                        capture_pct=holder.capture_pct if holder.HasField("capture_pct") else None,
                        pollutant=label,
                        control_pct=rated.get(label),
                    )

    @cached_property
    def _divisions(self) -> dict[int, capture.Division]:
        return {row: capture.divide(self.evaluation, row) for row in self.rows}

    def _shared_rows(self) -> set[int]:
        """Returns the rows whose tons the stack and fugitive shares divide."""
        return {row for key, rows in self.rows_by_line().items() if key != "PM25" for row in rows} or set(self.rows)

    def _weights(self) -> dict[int, float]:
        """Returns each row's part in the tons on the form."""
        tons, counted = self.evaluation.tons, self._shared_rows()
        weights = {row: float(tons[row]) for row in counted if tons[row] > 0}
        return weights or dict.fromkeys(counted, 1.0)

    def shares(self) -> dict[str, float]:
        """Returns each point's percent of the tons on the form, captured or not. A blank point is unknown."""
        evaluation, shares = self.evaluation, defaultdict[str, float](float)
        for row, weight in self._weights().items():
            for point_id, fraction in self._divisions[row].releases.items():
                shares[point_id] += weight * fraction
        paths = evaluation.network.paths_for(self.process.source_id, self.process.process_id, "")
        for path in paths:
            shares[path.point_id] += 0 if self.rows else path.flow_pct if path.HasField("flow_pct") else 100
        total = sum(shares.values())
        return {key: float(to_decimal(100 * share / total)) for key, share in sorted(shares.items()) if total}

    def _uncaptured_shares(self) -> dict[str, float]:
        """Returns the part of each stack's percent that was not captured, and so never reached it."""
        weights = self._weights()
        total = math.fsum(weights.values())
        shares: dict[str, float] = defaultdict(float)
        for row, weight in weights.items():
            for point_id, fraction in capture.uncaptured_at_stacks(self.evaluation, self._divisions[row]).items():
                shares[point_id] += 100 * fraction * weight / total
        return shares

    def _uncaptured_tons(self, rows: list[int]) -> float:
        return math.fsum(self.evaluation.tons[row] * sum(self._divisions[row].uncaptured.values()) for row in rows)

    def _has_unknown_shares(self) -> bool:
        """Some tons leave by no known point, or unknown tons divide in another way than the rest."""
        rows = self._shared_rows()
        ways = [(self._divisions[row].releases, self._divisions[row].uncaptured) for row in rows]
        has_unknown_tons = any(math.isnan(self.evaluation.tons[row]) for row in rows)
        return bool(self.shares().get("")) or (has_unknown_tons and any(way != ways[0] for way in ways))

    def capture_doubts(self) -> Iterator[Finding]:
        """Warns where the form's fugitive share may leave out what was not captured."""
        weights = self._weights()
        for doubt in sorted({self._divisions[row].doubt for row in weights} - {""}):
            message = f"The fugitive share leaves out what is not captured of an emission, as {doubt}."
            fix = "Give an uncontrolled factor, and a capture and devices that give its overall control."
            yield warning("MO_UNCAPTURED", message, fix)
        least = math.fsum(weight * self._divisions[row].least_fugitive for row, weight in weights.items())
        if not least:
            return
        least_pct = 100 * least / math.fsum(weights.values())
        given_pct = math.fsum(pct for key, pct in self.shares().items() if capture.is_fugitive(self.evaluation, key))
        if least_pct > given_pct + _SAME_SHARE_PCT:
            message = (
                f"The fugitive share is {significant(given_pct, 4)}%, as given, "
                f"but what is not captured makes {significant(least_pct, 4)}% of the tons."
            )
            yield warning("MO_UNCAPTURED", message, "Correct the share or the capture.")

    def form(self, segment: str, first: set[str]) -> api.EiqForm:
        process, activity = self.process, self.activity
        is_unknown = self._has_unknown_shares()
        uncaptured = {} if is_unknown else self._uncaptured_shares()
        shares = {
            key: max(0.0, float(to_decimal(share - uncaptured.get(key, 0)))) for key, share in self.shares().items()
        }
        points = {key: self.snapshot.points.get(key) or Point(point_id=key) for key in shares}
        form = api.EiqForm(
            source_id=process.source_id,
            unit_description=self.source.description if self.source else "",
            process_id=process.process_id,
            segment=segment,
            scc=process.scc,
            scc_description=process.description,
            activity=activity,
            schedule=self.schedule,
            seasons=self.seasons,
            lines=self._lines(activity),
            haps=self._hap_lines(activity, first),
            controls=self._controls(),
            releases=[
                api.EiqRelease(point=points[key], share_pct=0 if is_unknown else share, share_unknown=is_unknown)
                for key, share in shares.items()
                if key
            ],
            uncaptured_pct=float(to_decimal(math.fsum(uncaptured.values()))),
        )
        if (hours := total_hours(self.schedule)) is not None:
            form.schedule.hours_per_year = hours
        if shares and not is_unknown and all(point.kind for point in points.values()):
            fugitive = sum(shares[key] for key, point in points.items() if point.kind == POINT_KIND_FUGITIVE)
            form.fugitive_pct = min(100, float(to_decimal(fugitive + form.uncaptured_pct)))
            form.has_stack = form.fugitive_pct < 100
        return form


def sheets(evaluation: Evaluation) -> list[Sheet]:
    snapshot, rows = evaluation.snapshot, defaultdict(list)
    for row, emission in enumerate(evaluation.emissions):
        if emission.source_id:
            rows[emission.source_id, emission.process_id].append(row)
    found = []
    for key in sorted(snapshot.processes.keys() | rows.keys()):
        process, source = Process(source_id=key[0], process_id=key[1]), snapshot.sources.get(key[0])
        process.MergeFrom(snapshot.processes.get(key) or Process())
        process.scc = process.scc or (source.scc if source else "")
        found.append(Sheet(evaluation, process, rows[key]))
    return found


def _notes(evaluation: Evaluation, forms: Sequence[api.EiqForm]) -> Iterator[Finding]:
    name = evaluation.snapshot.name
    if any(not emission.source_id for emission in evaluation.emissions):
        yield warning("NOT_EXPORTED", "Site-level totals belong to no unit, so are on no Form 2.0.", resource=name)
    if any(emission.event_tons or emission.smss_tons for emission in evaluation.emissions):
        message = "The forms hold routine tons only, without those of events and scheduled maintenance."
        yield warning("NOT_EXPORTED", message, "If Missouri wants them, add them to the annual tons.", resource=name)
    others = {
        pollutants.display_name(item.pollutant)
        for item in evaluation.items
        if item.pollutant.category not in (*eiq.LINES, "PM") and not item.pollutant.hap
    }
    if any(item.pollutant.pollutant_id in ("PM", "PM-FIL") for item in evaluation.items):
        others.add("total particulate")
    if others:
        yield info("NOT_EXPORTED", f"The forms have no line for: {', '.join(sorted(others))}.", resource=name)
    if any(form.haps for form in forms):
        message = "The list of Category 1 HAPs is unconfirmed: it was not checked against 10 CSR 10-6.110."
        yield info("MO_CATEGORY_LIST", message, "Correct it for the site with HAP category records.", resource=name)


def prepare(
    evaluation: Evaluation, earlier: Sequence[segments.Year], *, reportable_only: bool = False
) -> api.PrepareQuestionnaireResponse:
    units, found = list(thresholds.units(evaluation)), sheets(evaluation)
    numbers = segments.Segments(earlier).assign([sheet.process for sheet in found])
    below = {unit.source_id for unit in units if unit.HasField("reportable") and not unit.reportable}
    first = thresholds.category_1(evaluation.snapshot)
    forms = [
        sheet.form(numbers[sheet.process.source_id, sheet.process.process_id], first)
        for sheet in found
        if not (reportable_only and sheet.process.source_id in below)
    ]
    forms.sort(key=lambda form: (form.source_id, form.segment))
    return api.PrepareQuestionnaireResponse(units=units, forms=forms, findings=_notes(evaluation, forms))
