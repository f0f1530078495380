"""The modelled emissions of an inventory, as the API gives them."""

from airledger_api.calculation.v1 import model_service_pb2 as api
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.emissions.results import trace_of
from airledger_calculation.estimates.batches import known
from airledger_core import names
from airledger_core.records import schema


def _row(evaluation: Evaluation, row: int, *, include_trace: bool) -> api.ModelRow:
    emission = evaluation.emissions[row]
    result = evaluation.models.results[row]
    tons = float(evaluation.estimates.calculated_tons[row])
    shares = result.month_shares
    return api.ModelRow(
        source=emission.source_id,
        process=emission.process_id,
        model=result.model.name,
        pollutant=evaluation.items[row].pollutant.pollutant_id,
        tons=known(tons),
        uncontrolled_tons=known(result.tons),
        monthly_tons=None if shares is None or known(tons) is None else (shares * tons).tolist(),
        trace=trace_of(evaluation, row) if include_trace else None,
    )


def answer(evaluation: Evaluation, request: api.RunModelsRequest) -> api.RunModelsResponse:
    rows = [row for row in evaluation.models.results if request.source_id in ("", evaluation.emissions[row].source_id)]
    response = api.RunModelsResponse(rows=[_row(evaluation, row, include_trace=request.include_trace) for row in rows])
    for finding in evaluation.models.findings():
        source_id = names.split_key(schema.parse_name(finding.resource)[2])[0]
        if request.source_id in ("", source_id):
            response.findings.append(finding)
    worked_out = (row for row in rows if not evaluation.models.results[row].failures)
    response.findings.extend(finding for row in worked_out for finding in evaluation.findings.get(row, ()))
    return response
