"""What every form for an agency shares: errors make it a draft, and its agency copy keeps only caveats."""

from collections.abc import Iterable

from airledger_api.calculation.v1.fee_service_pb2 import ComputeFeeResponse
from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.errors import RefusedError
from airledger_core.findings import info, is_error, listed, warning

DRAFT_MARK = "DRAFT: made despite errors"
"""What every page of a draft carries."""
UNCONFIRMED = "UNCONFIRMED"
_CAVEATS = {
    # Fees and forms
    "BASE_FEE_MISSING",
    "FEE_EVENTS_LEFT_OUT",
    "FEE_SIZE_MISSING",
    "NOT_EXPORTED",
    "PA_NO_ESTIMATE",
    "TX_SIZES_MERGED",
    "TX_TOTAL_RAISED",
    # Greenhouse gases
    "CO2E_DIFFERS",
    "EVENTS_LEFT_OUT",
    "FUEL_WITHOUT_EMISSIONS",
    "GASES_MAY_BE_LEFT_OUT",
    "WOOD_TAKEN_AS_DRY",
    # Permits
    "BAD_PERMIT_LIMIT",
    "EARLIER_MONTHS_ASSUMED",
    "EVENTS_NOT_COMPARED",
    "LIMIT_COVERS_NOTHING",
    "POTENTIAL_UNKNOWN",
    "SOURCES_NOT_COUNTED",
    "THRESHOLD_DEPENDS_ON_PLACE",
    # Turbines
    "BLANK_HOURS",
    "CONFLICTING_HOURS",
    "DATA_GAP",
    "DIGITS_ASSUMED",
    "DOWNTIME_NOT_CHECKED",
    "FUEL_ASSUMED",
    "HOURLY_LIMITS_USED",
    "LOAD_MAY_OMIT_STEAM",
    "LOAD_UNKNOWN",
    "MASS_DIFFERS",
    "MASS_UNDERSTATED",
    "NO_HOURS_IN_PERIOD",
    "NOT_MONITORED",
    "OPERATING_TIME_UNUSABLE",
    "PARAMETER_BLANK",
    "PERIOD_NOT_COVERED",
    "PPM_DERIVED",
    "QUALITY_UNKNOWN",
    "QUARTER_INCOMPLETE",
    "RATE_DERIVED",
    "RATE_FROM_MASS",
    "SECOND_FUEL_LIMIT_LOWER",
    "TIME_ZONE_ASSUMED",
}
"""The findings that say what a printed figure leaves out or stands for. An agency copy keeps their message."""


def is_caveat(finding: Finding) -> bool:
    return finding.code in _CAVEATS


def unconfirmed_of(fee: ComputeFeeResponse) -> list[Finding]:
    """Returns a finding for each assumption of a fee that is unconfirmed."""
    return [info(UNCONFIRMED, f"Unconfirmed: {item.text}") for item in fee.assumptions if not item.confirmed]


def _counted(errors: list[Finding]) -> str:
    return "1 error" if len(errors) == 1 else f"{len(errors):,} errors"


def draft_notice(found: Iterable[Finding]) -> Finding | None:
    """Returns the warning that a form is a draft, if any finding is an error."""
    errors = [finding for finding in found if is_error(finding)]
    if not errors:
        return None
    codes = sorted({finding.code for finding in errors})
    message = f"DRAFT. This was made despite {_counted(errors)}, and is not fit to sign or hand in."
    return warning("DRAFT", message, f"Correct what the checks found, and make it again: {listed(codes)}.")


def refuse_draft(found: Iterable[Finding]) -> None:
    """Raises RefusedError with the errors, if any finding is one."""
    errors = [finding for finding in found if is_error(finding)]
    if errors:
        message = f"Found {_counted(errors)}. Nothing was written, as strict refuses a draft."
        raise RefusedError("CHECKS_FAILED", message, errors)
