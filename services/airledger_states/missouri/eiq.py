"""What the workbook and the printed form of Missouri's questionnaire have in common."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from copy import deepcopy
from decimal import Decimal

from airledger_api.calculation.v1 import fee_service_pb2 as fees
from airledger_api.calculation.v1 import missouri_service_pb2 as api
from airledger_api.calculation.v1.calculation_service_pb2 import Subject
from airledger_api.inventory.v1 import emission_pb2
from airledger_core import printed_sums
from airledger_core.errors import InvalidInputError
from airledger_core.findings import quoted
from airledger_core.records.snapshot import Snapshot
from airledger_core.rounding import round_half_up, significant, to_decimal
from airledger_core.rpc.calls import Connection

LINES = {
    "PM10": "PM10",
    "PM25": "PM2.5",
    "SO2": "SOx",
    "NOX": "NOx",
    "VOC": "VOC",
    "CO": "CO",
    "PB": "Lead",
    "NH3": "NH3",
    "HAP": "HAPs",
}
"""The pollutants of Form 2.0, by category. HAPs are those that no other line holds."""
STATUS = {emission_pb2.FACTOR_STATUS_CONTROLLED: "C", emission_pb2.FACTOR_STATUS_UNCONTROLLED: "U"}
METHODS = {
    emission_pb2.DETERMINATION_METHOD_AP42: "AP-42",
    emission_pb2.DETERMINATION_METHOD_MATERIAL_BALANCE: "Mass balance",
    emission_pb2.DETERMINATION_METHOD_CEMS: "CEM",
    emission_pb2.DETERMINATION_METHOD_ESTIMATE: "Estimate",
    emission_pb2.DETERMINATION_METHOD_MEASURED: "Stack test",
    emission_pb2.DETERMINATION_METHOD_VENDOR: "Vendor data",
    emission_pb2.DETERMINATION_METHOD_PEMS: "Predictive monitoring",
    emission_pb2.DETERMINATION_METHOD_CALCULATION: "Engineering calculation",
    emission_pb2.DETERMINATION_METHOD_OTHER: "Other",
}
"""Sources of a factor, in words. The form's own list of codes was not available."""
FACTOR_SOURCE = "mo_factor_source"
"""The attribute of an emission that holds the source of its factor, as an imported form gave it."""
SEPARATE_INTAKES = "mo_separate_intakes"
"""The attribute of a path whose first devices each had, on an imported form, a capture of the whole process."""
SUMMARY_HEADINGS = ("Unit", "Description", "Segments and SCCs", "Reportable", "Why")
NO_FEE = "No fee is shown."
FEE_FIX = "The forms take the fee's amounts as options: -O rate=USD -O base_fee=USD."
OPTIONS = {
    "units": "all (the default), or reportable to leave out the forms of units below every level.",
    "rate": "The fee rate in dollars a ton, for a year with no published one.",
    "base_fee": "The base fee in dollars, from 2025.",
}


def questionnaire(peers: Connection, subject: Subject, options: Mapping[str, str]) -> api.PrepareQuestionnaireResponse:
    units = options.get("units", "").strip().lower() or "all"
    if units not in ("all", "reportable"):
        message = f"The option units cannot be {quoted(units)}. Use all or reportable."
        raise InvalidInputError("BAD_OPTION", message, field="options")
    request = api.PrepareQuestionnaireRequest(subject=subject, reportable_only=units == "reportable")
    return peers.call(request, api.PrepareQuestionnaireResponse)


def _dollars(options: Mapping[str, str], name: str) -> float | None:
    if not (text := options.get(name, "").strip()):
        return None
    try:
        if 0 <= (value := float(text.removeprefix("$"))) < math.inf:
            return value
    except ValueError:
        pass
    message = f"The option {name} cannot be {quoted(text)}. Write an amount in dollars, such as 55."
    raise InvalidInputError("BAD_OPTION", message, field="options")


def fee(peers: Connection, subject: Subject, options: Mapping[str, str]) -> tuple[fees.ComputeFeeResponse | None, str]:
    """Returns the fee for Form 3.0. With a reason why none can be given, only its tons hold, if even those."""
    terms = fees.FeeTerms(rate_usd_per_ton=_dollars(options, "rate"), base_fee_usd=_dollars(options, "base_fee"))
    reason = ""
    for attempt in (terms, fees.FeeTerms(rate_usd_per_ton=1, base_fee_usd=0)):
        try:
            request = fees.ComputeFeeRequest(subject=subject, state="MO", terms=attempt)
            result = peers.call(request, fees.ComputeFeeResponse)
            for finding in (finding for finding in result.findings if finding.code == "BASE_FEE_MISSING"):
                finding.fix = FEE_FIX
            return result, reason
        except InvalidInputError as failure:
            reason = reason or f"{NO_FEE} " + re.sub(r" \(--[\w-]+\)", "", failure.message)
    return None, reason


def fee_places(result: fees.ComputeFeeResponse) -> int:
    """Returns the decimals of Form 3.0's tons. The fee is on unrounded tons, so two seldom give it to the cent."""
    parts = [line.chargeable_tons for line in result.lines]
    return printed_sums.places_for_fee(parts, result.chargeable_tons, result.rate_usd_per_ton, 2)


def fee_lines(result: fees.ComputeFeeResponse) -> list[tuple[str, float | None, float]]:
    """Returns the lines that make Form 3.0's chargeable tons, each with its plant total and its chargeable tons."""
    lines: list[tuple[str, float | None, float]] = [
        (line.description, line.tons, line.chargeable_tons) for line in result.lines
    ]
    before = math.fsum(line.chargeable_tons for line in result.lines)
    if result.HasField("total_cap_tons") and before > result.total_cap_tons:
        label = f"Over the cap of {significant(result.total_cap_tons)} tons in all"
        lines.append((label, None, result.chargeable_tons - before))
    return lines


def amounts(result: fees.ComputeFeeResponse) -> list[tuple[str, Decimal]]:
    """Returns the dollar lines of Form 3.0."""
    dollars = {"Rate per ton": result.rate_usd_per_ton, "Emissions fee": result.emissions_fee_usd}
    if result.HasField("base_fee_usd"):
        dollars["Base fee"] = result.base_fee_usd
    dollars["Total fee"] = result.total_usd
    return [(label, round_half_up(usd, printed_sums.places_of(usd, 2))) for label, usd in dollars.items()]


def factor_unit(throughput_unit: str) -> str:
    return "lb/" + re.split(r"/|\sper\s", throughput_unit)[0].strip() if throughput_unit else ""


def header(snapshot: Snapshot) -> dict[str, str | int]:
    """Returns what heads every form."""
    account, site = snapshot.inventory.account, snapshot.site
    return {
        "name": account.site_name or site.display_name,
        "county": account.county_fips,
        "plant": account.agency_account_number,
        "year": snapshot.inventory.year,
        "site": site.site_id,
    }


def controls_of(snapshot: Snapshot, form: api.EiqForm) -> list[api.EiqControl]:
    """Returns the rows of Form 2.0C. A device with a separate intake has its own capture, and no share of a feed."""
    paths = snapshot.paths_of(form.source_id, form.process_id)
    separate = {path.point_id for path in paths if SEPARATE_INTAKES in path.attributes}
    controls = [deepcopy(control) for control in form.controls]
    for control in controls:
        if control.point_id in separate and not control.feeding_device_id and control.HasField("capture_pct"):
            control.capture_pct = float(to_decimal(control.capture_pct * control.flow_pct / 100))
            control.ClearField("flow_pct")
    return controls


def share_pct(release: api.EiqRelease) -> float | None:
    """Returns a point's share for Form 2.0S. None is unknown."""
    return None if release.share_unknown else release.share_pct


def summary_rows(prepared: api.PrepareQuestionnaireResponse) -> list[list[str]]:
    """Returns Form 1.2, with a row for each unit."""
    processes = defaultdict(list)
    for form in prepared.forms:
        processes[form.source_id].append(f"{form.segment}: {form.scc} {form.scc_description}".strip())
    return [
        [
            unit.source_id,
            unit.description,
            "\n".join(processes[unit.source_id]),
            ("Yes" if unit.reportable else "No") if unit.HasField("reportable") else "Unknown",
            unit.reason,
        ]
        for unit in prepared.units
    ]
