"""The script that an engineer would write for Subpart GG: python turbine_script.py FILE

It trusts the file: the rows are in order, and no hour comes twice.
"""

import json
import sys

import pandas

LIMIT_PPM = 25
LEAST_EXCESS = LIMIT_PPM + 0.05 - 1e-11
"""The least average that rounds to more than the limit."""
SUBSTITUTE = [6, 7, 8, 9, 10, 11, 12, 13, 15, 23, 24, 25, 55]
USED = ["unit", "operating_time", "nox_ppm", "o2_pct", "modc"]
COUNTS = ["operating_hours", "operating_time", "downtime_hours", "invalid_hours", "nsps_excess_hours"]


def summaries(hours):
    hours = hours.loc[hours["operating_time"] > 0, USED]
    down = hours["modc"].isin(SUBSTITUTE)
    valid = ~down & (hours["nox_ppm"] > 0) & (hours["o2_pct"] > 0) & (hours["o2_pct"] < 20.9)
    hours["ppm"] = (hours["nox_ppm"] * 5.9 / (20.9 - hours["o2_pct"])).where(valid)
    hours["downtime_hours"], hours["invalid_hours"] = down, ~down & ~valid
    units = hours.groupby("unit")
    mean = units["ppm"].rolling(4, min_periods=1).mean().droplevel("unit")
    hours["nsps_excess_hours"] = (mean >= LEAST_EXCESS) & (units.cumcount() >= 3)
    return units[COUNTS[1:]].sum().assign(operating_hours=units.size()).reset_index().to_dict("records")


if __name__ == "__main__":
    print(json.dumps(summaries(pandas.read_csv(sys.argv[1]))))
