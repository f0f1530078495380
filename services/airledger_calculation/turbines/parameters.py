"""The parameters besides NOx and diluent whose loss is monitor downtime under Subpart KKKK.

40 CFR 60.4380(b)(2) names fuel flow and megawatts. Hourly files show fuel flow as heat input.
"""

from typing import Any

import numpy as np

from airledger_api.type.v1.finding_pb2 import Finding
from airledger_core.arrays import column_sets
from airledger_core.arrays.column_sets import Frame
from airledger_core.findings import warning
from airledger_core.turbines import hours

_WORDS = {"heat_input": "heat input", "load_mw": "load"}
MARKS = {f"unrecorded_{name}" for name in _WORDS}
"""The columns that `marked` adds."""


def _is_recorded(frame: Frame, name: str) -> bool:
    """A table records what it has a column for, whatever the values.

    A filing, which its adjusted rate tells from a table, always gets a load column from its reader. That is blank
    for an EDR and for a steam load.
    """
    if name == "load_mw" and name in frame and "adjusted_lb_per_mmbtu" in frame:
        return not np.isnan(frame[name]).all()
    return name in frame


def marked(source: Frame) -> Frame:
    """Marks what one file never records. Once it is joined with others, that would look like an outage."""
    everywhere = np.ones(column_sets.length(source), np.uint8)
    return source | {f"unrecorded_{name}": everywhere for name in _WORDS if not _is_recorded(source, name)}


def _is_lost(frame: Frame, name: str) -> Any:
    """A running turbine can have no load, but it cannot burn no fuel."""
    if name == "load_mw":
        return np.isnan(frame[name])
    is_substitute = np.isin(frame.get("heat_input_modc", 0), list(hours.SUBSTITUTE_MODCS))
    return is_substitute | ~(frame[name] > 0)


def downtime(operating: Frame, findings: list[Finding]) -> Any:
    """Says which operating hours lack a parameter. One that a file never records is a warning instead."""
    count = column_sets.length(operating)
    is_down = np.zeros(count, np.bool_)
    for name, words in _WORDS.items():
        unchecked = count
        if name in operating and (f"unrecorded_{name}" in operating or _is_recorded(operating, name)):
            is_checked = operating.get(f"unrecorded_{name}", np.zeros(count)) == 0
            is_down |= is_checked & _is_lost(operating, name)
            unchecked -= int(np.count_nonzero(is_checked))
            if unchecked < count and np.isnan(operating[name]).all():
                message = f"Its {words} is blank in every operating hour, which is downtime by 40 CFR 60.4380(b)(2)."
                fix = f"Give its {words}. If it need not be monitored, leave the column out of the table."
                findings.append(warning("PARAMETER_BLANK", message, fix))
        if unchecked:
            message = (
                f"Under 40 CFR 60.4380(b)(2) an hour without {words} is downtime. "
                f"Operating hours not checked for that, as their file gives no {words} for the unit: {unchecked:,}."
            )
            findings.append(warning("DOWNTIME_NOT_CHECKED", message, f"Give a table with the column {name}."))
    return is_down
