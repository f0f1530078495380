"""OzoneService."""

import numpy as np

from airledger_api.calculation.v1 import ozone_service_pb2 as api
from airledger_api.inventory.v1.inventory_service_pb2 import Write
from airledger_calculation.checks import doubts
from airledger_calculation.emissions import ozone, stored_results
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.results import result_of
from airledger_calculation.totals import grouped_totals
from airledger_core.records import subjects
from airledger_core.records.snapshot import Snapshot
from airledger_runtime.servicer import BaseServicer


class Servicer(BaseServicer):
    def calculate_ozone(self, request: api.CalculateOzoneRequest) -> api.CalculateOzoneResponse:
        dropped = Write()

        def prepare(snapshot: Snapshot) -> list[Write]:
            ozone.choose_season(snapshot, request.season)
            dropped.CopyFrom(stored_results.drop_reported_rates(snapshot, only_stale=not request.replace_reported))
            return [dropped]

        evaluation, change = stored_results.store(self.peers, request, "calculate ozone", prepare)
        unknown, reported = np.isnan(evaluation.ozone_lb_per_day), ~np.isnan(evaluation.ozone.reported)
        return api.CalculateOzoneResponse(
            season=evaluation.snapshot.inventory.settings.ozone_season,
            rows=grouped_totals.compute(evaluation),
            calculated_count=int(np.sum(~unknown & ~reported)),
            reported_count=int(np.sum(reported)),
            unknown_count=int(np.sum(unknown)),
            replaced_count=len(dropped.records.emissions),
            change=change,
            findings=[*evaluation.ozone.findings(), *doubts.of_rows(evaluation, with_ozone=True)],
        )

    def evaluate_ozone(self, request: api.EvaluateOzoneRequest) -> api.EvaluateOzoneResponse:
        snapshot = subjects.snapshot_of(self.peers, request.subject)
        ozone.choose_season(snapshot, request.season)
        for emission in snapshot.records.emissions:  # a submittal's stored rates may be for the other season
            emission.ClearField("calculated_ozone_lb_per_day")
        evaluation = Evaluation(snapshot)
        rows = range(len(evaluation.emissions))
        return api.EvaluateOzoneResponse(
            season=snapshot.inventory.settings.ozone_season,
            emissions=[result_of(evaluation, row, include_trace=request.include_trace) for row in rows],
            rows=grouped_totals.compute(evaluation),
            findings=evaluation.ozone.findings(),
        )
