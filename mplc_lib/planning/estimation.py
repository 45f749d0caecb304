"""How well a plan's sensors predict the values at the silent nodes, judged on earlier readings.

The estimate is a ridge regression. It works on anomalies, which are readings less their node's own
mean. With the sensors' anomalies in the columns of X, and every node's in the columns of Y, the
weights W solve

    (XᵀX + λI)·W = XᵀY.

We fit the weights on one half of the record and test them on the other half, and then the halves
swap. A plan shares each point among several sensors, so we pool the errors of many teams of
sensors, which are drawn according to the routes' shares.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mplc_lib.curve import Curve
from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.network import Network
from mplc_lib.model.periods import Route
from mplc_lib.model.problem import Problem, Readings

# A node counts only if it has this many readings in each half of the record.
LEAST_TIMES = 24
# The number of teams that are drawn for a period. A route with a 2.5% share is in one team.
_DRAWS = 40
# We take this part of the mean variance to be a sensor's own noise.
_RIDGE = 0.01
# This much noise keeps the equations solvable even if the readings never vary.
_LEAST_NOISE = 1e-300


class HeldOutErrors(NamedTuple):
    """Root mean square errors at the silent nodes.

    `baseline` is the error of using no sensors, and guessing each node's own mean.
    """

    with_sensors: float
    baseline: float


def known_nodes(values: Floats) -> Flags:
    """Which nodes have enough readings in both halves of the record."""
    first_half, second_half = np.array_split(values, 2)
    first_counts = np.isfinite(first_half).sum(axis=0)
    second_counts = np.isfinite(second_half).sum(axis=0)
    return np.asarray(np.minimum(first_counts, second_counts) >= LEAST_TIMES)


def check_enough(problem: Problem) -> None:
    """Refuse readings that are too few for the largest level that leaves some node silent."""
    if problem.readings is None:
        return
    values = problem.readings.values
    level_sizes = [len(level.points) for level in problem.levels]
    sensors = max((size for size in level_sizes if size < len(problem.network)), default=0)
    needed = 2 * _times_needed(sensors)
    if len(values) < needed:
        raise InputError(
            f"the readings cover {len(values)} times, too few to estimate an error from {sensors} "
            f"sensors: give readings from at least {needed} different times"
        )
    known = known_nodes(values)
    if 2 * known.sum() < len(known):
        raise InputError(
            f"only {known.sum()} of {len(known)} nodes have {LEAST_TIMES} readings in both the "
            "first and the second half of the record, too few to estimate an error: at least half "
            "of the nodes need that many"
        )


def with_errors(curve: Curve) -> Curve:
    """Give each period its error, if the problem has readings."""
    readings = curve.problem.readings
    if readings is None:
        return curve
    check_enough(curve.problem)
    periods = []
    for period in curve.periods:
        errors = held_out_errors(readings, curve.problem.network, period.routes)
        judged = replace(
            period,
            error=errors.with_sensors,
            baseline_error=errors.baseline,
            error_unit=readings.unit,
        )
        periods.append(judged)
    return replace(curve, periods=tuple(periods))


def held_out_errors(
    readings: Readings, network: Network, routes: tuple[Route, ...]
) -> HeldOutErrors:
    """The errors at the silent nodes, when the sensors are drawn by their routes' shares."""
    known = known_nodes(readings.values)
    teams = _teams_to_test(_draw_teams(network, routes), known)
    if not teams:
        return HeldOutErrors(with_sensors=0.0, baseline=0.0)

    first_half, second_half = np.array_split(readings.values[:, known], 2)
    squared_errors = 0.0
    squared_anomalies = 0.0
    count = 0.0
    for training, testing in ((first_half, second_half), (second_half, first_half)):
        mean = np.nanmean(training, axis=0)
        training_anomalies = training - mean
        test_anomalies = testing - mean
        filled_training = _fill_gaps(training_anomalies)
        noise = _RIDGE * filled_training.var() + _LEAST_NOISE
        for team in teams:
            examples = filled_training[_usable_times(training_anomalies, team)]
            weights = _ridge_weights(examples, team, noise)
            truth = test_anomalies[_usable_times(test_anomalies, team)]
            # The silent nodes are under test, so they must not help to fill a sensor's gap.
            estimates = _fill_gaps(truth[:, team]) @ weights
            silent_errors = np.delete(estimates - truth, team, axis=1)
            silent_anomalies = np.delete(truth, team, axis=1)
            squared_errors += np.nansum(silent_errors**2)
            squared_anomalies += np.nansum(silent_anomalies**2)
            count += np.isfinite(silent_errors).sum()
    if not count:
        raise InputError(
            "the error cannot be estimated, because the readings have no time with values from "
            "both a node that reports and a node that does not"
        )
    return HeldOutErrors(
        with_sensors=math.sqrt(squared_errors / count),
        baseline=math.sqrt(squared_anomalies / count),
    )


def _draw_teams(network: Network, routes: tuple[Route, ...]) -> Ints:
    """A row for each draw, with a sensor for each point. A route gets its share of the draws."""
    routes_of_point: dict[int, list[Route]] = defaultdict(list)
    for route in sorted(routes, key=lambda route: (route.point, route.path)):
        routes_of_point[route.point].append(route)

    random = np.random.default_rng(0)
    quantiles = (np.arange(_DRAWS) + 0.5) / _DRAWS
    columns = []
    for choices in routes_of_point.values():
        sensors = np.array([network.index(route.path[0]) for route in choices], np.int32)
        cumulative_shares = np.cumsum([route.share for route in choices])
        picked = cumulative_shares.searchsorted(quantiles * cumulative_shares[-1])
        columns.append(random.permutation(sensors[picked]))
    return np.column_stack(columns)


def _teams_to_test(draws: Ints, known: Flags) -> list[Ints]:
    """Each draw's known sensors, numbered among the known nodes, if the draw leaves any silent."""
    column_of_node = np.cumsum(known) - 1
    known_count = known.sum()
    teams = []
    for sensors in draws:
        known_sensors = sensors[known[sensors]]
        team = np.unique(column_of_node[known_sensors])
        if len(team) < known_count:
            teams.append(team)
    return teams


def _ridge_weights(anomalies: Floats, team: Ints, noise: float) -> Floats:
    """The weights that predict every node's anomaly from the team's, a row for each sensor."""
    heard = anomalies[:, team]
    penalty = noise * len(anomalies) * np.eye(len(team))
    return np.asarray(np.linalg.solve(heard.T @ heard + penalty, heard.T @ anomalies))


def _times_needed(sensors: int) -> int:
    """The fewest times that half of the record must have, for a team of this many sensors."""
    return max(LEAST_TIMES, 2 * sensors)


def _usable_times(values: Floats, team: Ints) -> Flags:
    """The times with a reading from every sensor of the team, or all times if those are too few."""
    complete = np.isfinite(values[:, team]).all(axis=1)
    if complete.sum() < _times_needed(len(team)):
        return np.ones(len(values), np.bool_)
    return np.asarray(complete)


def _fill_gaps(anomalies: Floats) -> Floats:
    """Replace each missing anomaly with the mean anomaly of the other nodes at that time."""
    present = np.isfinite(anomalies)
    present_counts = np.maximum(present.sum(axis=1), 1)
    mean_at_time = np.nansum(anomalies, axis=1) / present_counts
    return np.where(present, anomalies, mean_at_time[:, None])
