"""Whether a node's readings are those of several quantities, such as temperature and humidity.

A table may have a row for each quantity, and a folder may have a file for each. If the quantities
are stamped a few seconds apart, no time repeats, and they pass for one series. But that series
comes in bunches, and it zigzags: each reading is far from the one before, and close to the one that
stands at the same place in the bunch before.
"""

import numpy as np

from mplc_planner.files.deployment.readings.clock import Series
from mplc_planner.planning.estimation import LEAST_TIMES

_READINGS_TESTED = 500
_MOST_QUANTITIES = 8
# Readings that are a whole bunch apart must differ by less than this part of the usual jump.
_SMALL_PART = 0.2


def mixes_quantities(series: Series) -> bool:
    times = series.times[:_READINGS_TESTED]
    values = series.values[:_READINGS_TESTED]
    if len(np.unique(values)) < LEAST_TIMES:
        return False
    # A node that reports evenly, twice a day, zigzags too, between the day and the night.
    short_interval, long_interval = np.quantile(np.diff(times), [0.25, 0.9])
    if short_interval > long_interval / 4:
        return False

    usual_jump = np.median(abs(np.diff(values)))
    # So does a node that reports each change of its last digit, but its jumps are small.
    lower_quartile, upper_quartile = np.quantile(values, [0.25, 0.75])
    if usual_jump < (upper_quartile - lower_quartile) / 2:
        return False

    for bunch in range(2, _MOST_QUANTITIES + 1):
        changes = abs(values[bunch:] - values[:-bunch])
        if np.median(changes) < _SMALL_PART * usual_jump:
            return True
    return False
