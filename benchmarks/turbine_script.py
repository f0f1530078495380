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


def excess_by_unit(units):
    """Faster than `excess_in_one_call`, so this is the one to beat."""
    return units["ppm"].apply(lambda ppm: (ppm.rolling(4, min_periods=1).mean().iloc[3:] >= LEAST_EXCESS).sum())


def excess_in_one_call(units):
    above = units["ppm"].rolling(4, min_periods=1).mean() >= LEAST_EXCESS
    return (above & (units.cumcount().to_numpy() >= 3)).groupby("unit").sum()


def summaries(hours, excess=excess_by_unit):
    hours = hours.loc[hours["operating_time"] > 0, USED]
    down = hours["modc"].isin(SUBSTITUTE)
    valid = ~down & (hours["nox_ppm"] > 0) & (hours["o2_pct"] > 0) & (hours["o2_pct"] < 20.9)
    hours["ppm"] = (hours["nox_ppm"] * 5.9 / (20.9 - hours["o2_pct"])).where(valid)
    hours["downtime_hours"], hours["invalid_hours"] = down, ~down & ~valid
    units = hours.groupby("unit")
    sums = units[["operating_time", "downtime_hours", "invalid_hours"]].sum()
    return sums.assign(operating_hours=units.size(), nsps_excess_hours=excess(units)).reset_index().to_dict("records")


if __name__ == "__main__":
    print(json.dumps(summaries(pandas.read_csv(sys.argv[1]))))
