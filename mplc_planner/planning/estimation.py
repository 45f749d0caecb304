"""How well a plan's sensors predict the values at the silent nodes, judged on earlier readings.

The estimate is a ridge regression. It works on anomalies, which are readings less their node's own
mean. With the sensors' anomalies in the columns of X, and every node's in the columns of Y, the
weights W solve

    (XᵀX + λI)·W = XᵀY.

The penalty λ keeps the weights small, because real sensors drift, and a large weight would magnify
a small drift into a large error.

We fit the weights on one half of the record and test them on the other half, and then the halves
swap. Each half is one block of time, because successive readings are almost copies of each other,
and mixing them would make the test too easy. A plan shares each point among several sensors, so we
pool the errors of many teams of sensors, which are drawn according to the routes' shares.

Gaps call for three precautions. A node that misses the summer would seem colder than it is, so we
correct its mean by what the other nodes read meanwhile. The times at which every sensor reports may
all lie in one season, so we fill the gaps and use every time at which any sensor reports. And since
the weights are then learnt partly from filled values, we also test the plain mean of the sensors'
anomalies, and give the smaller of the two errors.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mplc_lib.errors import InputError
from mplc_lib.model.arrays import Flags, Floats, Ints
from mplc_lib.model.periods import Route
from mplc_lib.wording import counted
from mplc_planner.curve import Curve
from mplc_planner.model.network import Network
from mplc_planner.model.problem import Problem, Readings

# A node counts only if it has this many readings in each half of the record.
LEAST_TIMES = 24
# The number of teams that are drawn for a period. A route with a 2.5% share is in one team.
_DRAWS = 40
# We take this part of the mean variance to be a sensor's own noise.
_RIDGE = 0.01
# This much noise keeps the equations solvable even if the readings never vary.
_LEAST_NOISE = 1e-300
# The two fits that allow for gaps are improved this many times.
_ROUNDS_FOR_MEANS = 50
_ROUNDS_FOR_GAPS = 5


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
            f"the readings cover {counted(len(values), 'time')}, too few to estimate an error from "
            f"{counted(sensors, 'sensor')}: give readings from at least {needed} different times"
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

    values = readings.values[:, known]
    first_half, second_half = np.array_split(values, 2)
    by_regression = 0.0
    by_plain_mean = 0.0
    by_no_sensors = 0.0
    count = 0.0
    for training, testing in ((first_half, second_half), (second_half, first_half)):
        means = _means_despite_gaps(training)
        plain_means = np.nanmean(training, axis=0)
        examples = _fill_gaps(training - means)
        noise = _RIDGE * examples.var() + _LEAST_NOISE
        for team in teams:
            truth = testing[_times_with_a_sensor(testing, team)]
            anomalies = truth - means
            # The silent nodes are under test, so they must not help to fill a sensor's gap.
            heard = anomalies[:, team]
            silent = np.delete(anomalies, team, axis=1)
            estimates = np.delete(_ridge_estimates(examples, team, noise, heard), team, axis=1)
            by_regression += np.nansum((estimates - silent) ** 2)
            by_plain_mean += _squared_errors_of_plain_mean(truth - plain_means, team)
            by_no_sensors += np.nansum(silent**2)
            count += np.isfinite(silent).sum()
    if not count:
        raise InputError(
            "the error cannot be estimated, because the readings have no time with values from "
            "both a node that reports and a node that does not"
        )
    with_sensors = by_regression
    if np.isnan(values).any():
        with_sensors = min(by_regression, by_plain_mean)
    return HeldOutErrors(
        with_sensors=math.sqrt(with_sensors / count),
        baseline=math.sqrt(by_no_sensors / count),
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


def _times_needed(sensors: int) -> int:
    """The fewest times that half of the record must have, for a team of this many sensors."""
    return max(LEAST_TIMES, 2 * sensors)


def _times_with_a_sensor(values: Floats, team: Ints) -> Flags:
    """The times at which to test a team. A team with no known sensor is tested at all times."""
    if not len(team):
        return np.ones(len(values), np.bool_)
    return np.asarray(np.isfinite(values[:, team]).any(axis=1))


def _squared_errors_of_plain_mean(anomalies: Floats, team: Ints) -> float:
    """The sum of squares, if each silent node is given the mean anomaly of the team."""
    errors = np.delete(anomalies, team, axis=1) - _mean_at_each_time(anomalies[:, team])
    return float(np.nansum(errors**2))


def _means_despite_gaps(values: Floats) -> Floats:
    """Each node's mean, as it would be if the node had reported at every time.

    We fit each reading as the sum of its node's mean and of an anomaly that all nodes share at that
    time. Each of the two is in turn set to its least-squares value for the other.
    """
    present = np.isfinite(values).astype(np.float64)
    sum_of_node = np.nansum(values, axis=0)
    sum_at_time = np.nansum(values, axis=1)
    times_of_node = present.sum(axis=0)
    nodes_at_time = np.maximum(present.sum(axis=1), 1)
    means = sum_of_node / times_of_node
    for _ in range(_ROUNDS_FOR_MEANS):
        shared = (sum_at_time - present @ means) / nodes_at_time
        shared -= shared.mean()
        means = (sum_of_node - shared @ present) / times_of_node
    return np.asarray(means)


def _ridge_estimates(examples: Floats, team: Ints, noise: float, heard: Floats) -> Floats:
    """Every node's anomalies, from those `heard` from the team, by weights from the `examples`."""
    sensors = examples[:, team]
    penalty = noise * len(examples) * np.eye(len(team))
    gram = sensors.T @ sensors + penalty
    weights = np.linalg.solve(gram, sensors.T @ examples)
    return np.asarray(_fill_from_other_sensors(heard, gram) @ weights)


def _fill_from_other_sensors(heard: Floats, gram: Floats) -> Floats:
    """Replace each sensor's missing anomaly with its regression on the other sensors.

    Row i of the inverse of the `gram` matrix, divided by its entry i, gives the residual of that
    regression for sensor i. Several sensors may be missing at once, so we go round several times,
    which is the method of Gauss and Seidel.
    """
    is_missing = np.isnan(heard)
    if not is_missing.any():
        return heard
    inverse = np.linalg.inv(gram)
    filled = _fill_gaps(heard)
    for _ in range(_ROUNDS_FOR_GAPS):
        for sensor in np.flatnonzero(is_missing.any(axis=0)):
            times = is_missing[:, sensor]
            filled[times, sensor] -= filled[times] @ (inverse[sensor] / inverse[sensor, sensor])
    return filled


def _mean_at_each_time(anomalies: Floats) -> Floats:
    """A column with the mean of the anomalies that are present in each row, or zero."""
    present_counts = np.maximum(np.isfinite(anomalies).sum(axis=1, keepdims=True), 1)
    return np.asarray(np.nansum(anomalies, axis=1, keepdims=True) / present_counts)


def _fill_gaps(anomalies: Floats) -> Floats:
    """Replace each missing anomaly with the mean anomaly of the other nodes at that time."""
    return np.where(np.isfinite(anomalies), anomalies, _mean_at_each_time(anomalies))
