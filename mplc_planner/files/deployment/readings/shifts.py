"""Which loggers have a clock that is shifted against the others, as by a wrong time zone.

We take the most typical node as the reference, and slide each other node's readings along it. The
*misfit* of a shift is 1 - r², where r is the correlation between the two. That is the share of the
node's variance which the reference leaves unexplained. A node is shifted if some shift removes
most of its misfit.
"""

import warnings

import numpy as np

from mplc_lib.model.arrays import Floats
from mplc_planner.files.deployment.readings.clock import Series
from mplc_planner.planning.estimation import LEAST_TIMES

# We try shifts of up to this many steps, and whole hours up to the widest gap between time zones.
_MOST_STEPS = 48
_MOST_HOURS = 26
_HOUR = 3600
# We compare the nodes at no more than this many ticks.
_MOST_TICKS = 500
# A shift must leave no more than this share of the misfit, and no more than this misfit.
_MISFIT_LEFT = 0.25
_LARGEST_MISFIT = 0.3
# A misfit below this does no harm, whatever its cause.
_HARMLESS_MISFIT = 0.005
# The days are much alike, so shifts that differ by a day fit almost equally well. We take the
# shortest shift whose misfit is no more than this many times the least.
_AS_GOOD = 1.5


def find_shifts(series: list[Series], ticks: Floats, values: Floats, step: float) -> dict[int, int]:
    """The shifted columns of `values`, each with the number of steps by which its clock is ahead.

    `values` has a row for each of the `ticks` and a column for each of the `series`, and is free of
    faults. The series also have the ticks that were thinned out.
    """
    shifts = _shifts_to_try(step, longest=(ticks[-1] - ticks[0]) / 4)
    unshifted = len(shifts) // 2
    found = {}
    # NumPy would warn of every row and column that holds nothing but gaps.
    with warnings.catch_warnings(action="ignore"):
        reference = values[:, _most_typical(values)]
        for column, each in enumerate(series):
            sound = values[:, column]
            # Without enough times in common, any shift would seem better than none.
            rows = np.flatnonzero(np.isfinite(reference) & np.isfinite(sound))
            if len(rows) < 2 * LEAST_TIMES:
                continue
            rows = rows[:: len(rows) // _MOST_TICKS + 1]
            if _misfits(sound[None, rows], reference[rows])[0] < _HARMLESS_MISFIT:
                continue
            shifted = each.at(ticks[rows] + shifts[:, None])
            is_faulty = (shifted < np.nanmin(sound)) | (shifted > np.nanmax(sound))
            misfits = _misfits(np.where(is_faulty, np.nan, shifted), reference[rows])
            if misfits.min() < min(_MISFIT_LEFT * misfits[unshifted], _LARGEST_MISFIT):
                found[column] = _shortest_good_shift(shifts, misfits)
    return {column: shift for column, shift in found.items() if shift}


def _shifts_to_try(step: float, longest: float) -> Floats:
    """Whole numbers of steps, in order, as many backwards as forwards."""
    hours = np.round(np.arange(_MOST_HOURS + 1) * _HOUR / step)
    lengths = np.union1d(np.arange(_MOST_STEPS + 1), hours)
    lengths = lengths[lengths <= longest]
    return np.union1d(-lengths, lengths)


def _most_typical(values: Floats) -> int:
    """The column that best follows the median of all, among those with no more gaps than usual."""
    anomalies = values - np.nanmedian(values, axis=0)
    misfits = _misfits(values.T, np.nanmedian(anomalies, axis=1))
    counts = np.isfinite(values).sum(axis=0)
    misfits[counts < 0.9 * np.median(counts)] = np.inf
    return int(misfits.argmin())


def _misfits(rows: Floats, reference: Floats) -> Floats:
    """The misfit of each row. It is 1 if the row runs against the reference, or seldom meets it."""
    is_shared = np.isfinite(rows) & np.isfinite(reference)
    own = np.where(is_shared, rows, np.nan)
    own -= np.nanmean(own, axis=1, keepdims=True)
    other = np.where(is_shared, reference, np.nan)
    other -= np.nanmean(other, axis=1, keepdims=True)
    sizes = np.sqrt(np.nansum(own**2, axis=1) * np.nansum(other**2, axis=1))
    correlations = np.nansum(own * other, axis=1) / sizes
    is_telling = (is_shared.sum(axis=1) >= 2 * LEAST_TIMES) & (correlations > 0)
    return np.where(is_telling, np.maximum(0, 1 - correlations**2), 1.0)


def _shortest_good_shift(shifts: Floats, misfits: Floats) -> int:
    """The shortest shift that fits better than its neighbours, and about as well as any."""
    padded = np.pad(misfits, 1, constant_values=np.inf)
    beats_neighbours = misfits <= np.minimum(padded[:-2], padded[2:])
    is_good = misfits <= _AS_GOOD * misfits.min() + 1e-9
    return int(min(shifts[beats_neighbours & is_good], key=abs))
