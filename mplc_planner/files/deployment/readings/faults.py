"""Which values of a log are a sensor's faults, and not the weather.

We look for three kinds: codes for a missing value, long runs of one value while the other nodes'
readings move, and values that lie far from those of the other nodes. A value is judged against the
other nodes at that time, so a storm that they share stays in, but a real peak at one node does not.

Distances are measured in *spreads*, where a spread is the interquartile range of all the readings.
Every table here has a row for each time and a column for each node, with NaN for a gap.
"""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mplc_lib.model.arrays import Flags, Floats

# A code for a missing value lies this many interquartile ranges outside the quartiles.
_FENCE = 3
# A code that is not among the usual ones must also occur this many times.
_REPEATS = 3
_USUAL_CODES = (99, 99.9, 127, 999, 999.9, 6999, 7999, 9999, 32767, 32768, 65535, 99999)
# A run of equal values is long if it is this many times as long as the usual run.
_LONG_RUN = 8
# A steady node covers less than this share of a typical node's range, and changes this much less
# often.
_STEADY = 0.5
# A value is astray if it is this many spreads from the other nodes.
_ASTRAY = 3
# A value is a spike if it is this many spreads from the other nodes and from its own nearby times.
_SPIKE = 1.5
# The nearby times of a value are a window of this many times, with the value in the middle.
_WINDOW = 9
# An event is real if more than this share of the nodes see it, and at least two nodes do.
_WITNESSES = 0.1


def find_faults(values: Floats) -> dict[str, Flags]:
    """The faulty cells by cause, in words. Each search leaves out what the earlier ones found."""
    searches = {
        "they look like codes for a missing value": _codes,
        "the sensor seems to have been stuck": _stuck,
        "they are far from what the other nodes read": _astray,
    }
    faults = {}
    # NumPy would warn of every row and column that holds nothing but gaps.
    with warnings.catch_warnings(action="ignore"):
        for cause, search in searches.items():
            if len(np.unique(_present(values))) > 1:
                faults[cause] = search(values)
                values = np.where(faults[cause], np.nan, values)
    return faults


def _present(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def _spread(values: Floats) -> float:
    """Where most readings are equal, as those of rain are, use the spread of the distinct ones."""
    present = _present(values)
    return _interquartile_range(present) or _interquartile_range(np.unique(present))


def _interquartile_range(values: Floats) -> float:
    lower, upper = np.quantile(values, [0.25, 0.75])
    return float(upper - lower)


def _anomalies(values: Floats) -> Floats:
    """How far each reading is above its own node's median."""
    return np.asarray(values - np.nanmedian(values, axis=0))


def _codes(values: Floats) -> Flags:
    """Find values such as -9999, which a logger writes when it has no reading.

    Each distinct value counts once here, so a code stands out however common it is.
    """
    distinct, counts = np.unique(_present(values), return_counts=True)
    lower, upper = np.quantile(distinct, [0.25, 0.75])
    spread = upper - lower
    is_outside = np.maximum(lower - distinct, distinct - upper) > _FENCE * spread

    gaps = np.diff(distinct, prepend=-np.inf, append=np.inf)
    gap_to_nearest = np.minimum(gaps[:-1], gaps[1:])
    is_alone = gap_to_nearest > spread

    size = abs(distinct)
    is_usual_code = np.isin(size, _USUAL_CODES) & (is_alone | (size > 100))
    is_huge = size > 1e30
    is_repeated_alone = is_alone & (counts >= _REPEATS)
    looks_like_code = is_usual_code | is_huge | is_repeated_alone

    # A zero that fills most of the log is a true reading, such as that of a dry day.
    is_dry = (distinct == 0) & (counts > counts.sum() / 2)
    return np.isin(values, distinct[is_outside & looks_like_code & ~is_dry])


def _stuck(values: Floats) -> Flags:
    """Find long runs of one value, during which the other nodes' readings move."""
    import pandas as pd

    distinct, counts = np.unique(_present(values), return_counts=True)
    resolution = np.median(np.diff(distinct))
    clear_move = max(_spread(values) / 2, 3 * resolution)
    common_signal = pd.Series(np.nanmedian(_anomalies(values), axis=1))

    # Number each node's runs of equal values from 1. A gap does not end a run.
    held = pd.DataFrame(values).ffill()
    starts_a_run = held != held.shift()
    run_numbers = starts_a_run.cumsum().to_numpy()
    run_counts = run_numbers[-1]
    usual_length = np.median(len(values) / run_counts)

    is_present = np.isfinite(values)
    ranges = np.nanmax(values, axis=0) - np.nanmin(values, axis=0)
    has_narrow_range = ranges < _STEADY * np.nanmedian(ranges)
    is_stuck = np.zeros(values.shape, np.bool_)
    for node, runs in enumerate(run_numbers.T):
        run_lengths = np.bincount(runs, weights=is_present[:, node])
        if has_narrow_range[node] and _is_always_slow(run_lengths, usual_length):
            continue
        in_long_run = run_lengths[runs] >= _LONG_RUN * usual_length
        if in_long_run.any():
            during_run = common_signal.groupby(runs)
            common_move = during_run.transform("max") - during_run.transform("min")
            is_stuck[:, node] = in_long_run & (common_move > clear_move)

    # A value that fills most of the log is a state of rest, such as no rain or no light.
    resting_values = distinct[counts > counts.sum() / 2]
    return is_stuck & is_present & ~np.isin(values, resting_values)


def _is_always_slow(run_lengths: NDArray[Any], usual_length: float) -> bool:
    """Whether a node changes, but seldom, even outside its longest run, as in a heated room.

    A sensor that sticks has changed as often as the others for as long as it worked.
    """
    other_runs = np.sort(run_lengths[run_lengths > 0])[:-1]
    return len(other_runs) > 0 and _STEADY * other_runs.mean() >= usual_length


def _astray(values: Floats) -> Flags:
    """Find values that are far from what the other nodes read at the same time."""
    import pandas as pd

    spread = _spread(values)
    anomalies = _anomalies(values)
    low, high = _witnessed_range(anomalies, np.isfinite(values))
    from_others = np.maximum(low - anomalies, anomalies - high)

    # In a storm the nodes differ more, by about as much as they all differ from a calm day.
    storm = np.maximum(abs(low), abs(high))
    is_far = from_others > _ASTRAY * spread + storm

    windows = pd.DataFrame(values).rolling(_WINDOW, center=True, min_periods=1)
    from_nearby_times = abs(values - windows.median().to_numpy())
    is_calm = storm < _SPIKE * spread
    is_spike = is_calm & (np.minimum(from_others, from_nearby_times) > _SPIKE * spread)
    return np.asarray(is_spike | is_far)


def _witnessed_range(anomalies: Floats, is_present: Flags) -> tuple[Floats, Floats]:
    """The lowest and highest anomaly at each time, leaving out those that too few nodes share."""
    ordered = np.sort(anomalies, axis=1)  # The gaps come last.
    node_count = is_present.sum(axis=1, keepdims=True)
    left_out = np.maximum(1, (_WITNESSES * node_count).astype(int))
    left_out[node_count <= 2] = 0  # Of two nodes, neither can outvote the other.
    low = np.take_along_axis(ordered, left_out, axis=1)
    high = np.take_along_axis(ordered, node_count - 1 - left_out, axis=1)
    return low, high
