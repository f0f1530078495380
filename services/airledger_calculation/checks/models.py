"""What the source models say of their inputs."""

import math
from collections.abc import Iterator

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_calculation.checks.registry import check
from airledger_calculation.emissions.evaluation import Evaluation
from airledger_calculation.models import live, midstream, worksheet
from airledger_core.findings import warning
from airledger_core.records import models
from airledger_core.rounding import significant as show

_TOLERANCE = 0.01
WARNINGS = (
    *(live.BESIDE, live.OVERRIDDEN, midstream.ROW_REMOVED),
    *(worksheet.OUT_OF_RANGE, worksheet.DOUBT, worksheet.UNCONFIRMED),
)


def _left_unknown(evaluation: Evaluation) -> Iterator[Finding]:
    """Yields, once each, the reasons why a model that otherwise works leaves an emission unknown."""
    said = {finding.SerializeToString() for finding in evaluation.models.findings()}
    for row, result in evaluation.models.results.items():
        for reason in result.failures:
            if math.isnan(evaluation.tons[row]) and reason.SerializeToString() not in said:
                said.add(reason.SerializeToString())
                yield reason


@check(models.REFUSED, worksheet.MISSING, *WARNINGS)
def models_can_be_worked_out(evaluation: Evaluation) -> Iterator[Finding]:
    """A source model's input is impossible or missing (errors). Its source has the same total from elsewhere; a stored
    figure overrides it; an emission has outlived its midstream row; an input is outside the method's range or doubtful;
    or it rests on an unconfirmed figure."""
    yield from evaluation.models.findings()
    yield from _left_unknown(evaluation)
    for row, result in evaluation.models.results.items():
        reported = evaluation.lines.reported_tons[row]
        modelled = evaluation.estimates.calculated_tons[row]
        if abs(reported - modelled) > _TOLERANCE * modelled:
            message = (
                f"Its reported {show(reported, 7)} tons override the {result.model.name} model's {show(modelled, 7)}."
            )
            fix = "To use the model, clear its reported_tons."
            yield warning(live.OVERRIDDEN, message, fix, resource=evaluation.name(row))
