"""How well a plan's sensors tell the values at the other nodes, judged on earlier readings.

One half of the time teaches a linear estimate, and the other half tests it. Then they swap.
"""

from dataclasses import replace

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.network import Network
from mplc_lib.model.periods import Route
from mplc_lib.model.problem import Problem, Readings

LEAST_TIMES = 24  # In each half, for a node to count.
_DRAWS = 40  # Teams of sensors for a period. A route with a 2.5% share is in one of them.
_RIDGE = 0.01  # Of the mean variance: what we take for a sensor's own noise.


def known_nodes(values: Floats) -> Flags:
    """The nodes with enough readings in both halves."""
    counts = [np.isfinite(half).sum(axis=0) for half in np.array_split(values, 2)]
    return np.asarray(np.minimum(*counts) >= LEAST_TIMES)


def check_enough(problem: Problem) -> None:
    """Refuse readings that are too few for the largest level that leaves some node silent."""
    if problem.readings is None:
        return
    values, counts = problem.readings.values, (len(level.points) for level in problem.levels)
    sensors = max((count for count in counts if count < len(problem.network)), default=0)
    known = known_nodes(values)
    needed = 2 * max(LEAST_TIMES, 2 * sensors)
    if len(values) < needed:
        raise InputError(
            f"the readings cover {len(values)} times, too few to estimate an error from {sensors} "
            f"sensors: give readings from at least {needed} different times"
        )
    if 2 * known.sum() < len(known):
        raise InputError(
            f"only {known.sum()} of {len(known)} nodes have {LEAST_TIMES} readings in both the "
            "first and the second half of the record, too few to estimate an error: at least half "
            "of the nodes need that many"
        )


def with_errors(curve: Curve) -> Curve:
    """Give each period its error, if the problem has readings."""
    network, readings = curve.problem.network, curve.problem.readings
    if readings is None:
        return curve
    check_enough(curve.problem)
    errors = (held_out_errors(readings, network, period.routes) for period in curve.periods)
    periods = (
        replace(period, error=error, baseline_error=baseline, error_unit=readings.unit)
        for period, (error, baseline) in zip(curve.periods, errors, strict=True)
    )
    return replace(curve, periods=tuple(periods))


def held_out_errors(
    readings: Readings, network: Network, routes: tuple[Route, ...]
) -> tuple[float, float]:
    """The root mean square error at the silent nodes, with sensors drawn by their shares.

    The second figure is the error of using no sensors, and guessing each node's own mean.
    """
    known = known_nodes(readings.values)
    halves, column = np.array_split(readings.values[:, known], 2), np.cumsum(known) - 1
    squares = unaided = count = 0.0
    drawn = (np.unique(column[team[known[team]]]) for team in _teams(network, routes))
    teams = [team for team in drawn if len(team) < known.sum()]
    for train, test in (halves, halves[::-1]):
        mean = np.nanmean(train, axis=0)
        anomalies, truth = train - mean, test - mean
        past = _filled(anomalies)
        variance = past.var()
        for team in teams:
            lessons, trials = past[_all_report(anomalies, team)], _all_report(truth, team)
            noise = (_RIDGE * variance + 1e-300) * len(lessons) * np.eye(len(team))
            heard = lessons[:, team]
            weights = np.linalg.solve(heard.T @ heard + noise, heard.T @ lessons)
            # The silent nodes must not help to fill a sensor's gap: they are what is tested.
            estimates = _filled(truth[trials][:, team]) @ weights
            errors = np.delete(estimates - truth[trials], team, axis=1)
            squares, count = squares + np.nansum(errors**2), count + np.isfinite(errors).sum()
            unaided += np.nansum(np.delete(truth[trials], team, axis=1) ** 2)
    if teams and not count:
        raise InputError(
            "the error cannot be estimated, because the readings have no time with values from "
            "both a node that reports and a node that does not"
        )
    return float(np.sqrt(squares / (count or 1))), float(np.sqrt(unaided / (count or 1)))


def _teams(network: Network, routes: tuple[Route, ...]) -> Ints:
    """A row for each draw, with a sensor for each point. Each gets its share of the draws."""
    random, by_point = np.random.default_rng(0), dict[int, list[Route]]()
    for route in sorted(routes, key=lambda route: (route.point, route.path)):
        by_point.setdefault(route.point, []).append(route)
    columns = []
    for choices in by_point.values():
        sensors = np.array([network.index(route.path[0]) for route in choices], np.int32)
        ends = np.cumsum([route.share for route in choices])
        picked = sensors[ends.searchsorted((np.arange(_DRAWS) + 0.5) / _DRAWS * ends[-1])]
        columns.append(random.permutation(picked))
    return np.column_stack(columns)


def _all_report(values: Floats, team: Ints) -> Flags:
    """The times with a reading from each sensor, or all times where those are too few."""
    whole = np.isfinite(values[:, team]).all(axis=1)
    return np.asarray(whole | (whole.sum() < max(LEAST_TIMES, 2 * len(team))))


def _filled(anomalies: Floats) -> Floats:
    """A gap takes the mean anomaly of the others at that time."""
    present = np.isfinite(anomalies)
    usual = np.nansum(anomalies, axis=1) / np.maximum(present.sum(axis=1), 1)
    return np.where(present, anomalies, usual[:, None])
