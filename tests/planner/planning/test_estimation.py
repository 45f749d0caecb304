from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import mplc_planner as mplc
from mplc_planner.model.problem import Readings
from mplc_planner.planning.estimation import held_out_errors
from tests.planner.loggers import SITE, corridor, error, weather


@pytest.mark.parametrize("zones", [1, 2, 3])
def test_the_error_is_that_of_theory(zones):
    """A silent node's own noise, and that of the mean of the sensors."""
    assert error(weather(4000), zones) == pytest.approx(0.5 * np.sqrt(1 + 1 / zones), rel=0.04)


def test_no_node_is_silent_when_all_report():
    assert error(weather(), "all") == 0


def test_the_error_is_held_out():
    shifted = weather()
    shifted.iloc[200:, ::2] += 3
    assert error(shifted) > 2 and error(shifted.sample(frac=1, random_state=0)) < 1.8


def test_the_error_follows_the_plans_shares():
    readings = weather(2000, noise=0.1)
    readings["m0"] += np.random.default_rng(1).normal(0, 1, 2000)

    def served_by(node):
        nodes = corridor(6).assign(energy=[1 if n == node else 1e-4 for n in range(6)])
        problem = mplc.read_problem(nodes, zones=[1], readings=readings, radio="constant")
        return mplc.solve(problem).periods[0].error

    assert (served_by(0), served_by(1)) == pytest.approx((0.97, 0.47), rel=0.06)


def test_silent_nodes_never_fill_a_sensors_gap():
    """With one of two sensors missing, the error is that of theory for the sensor that is left."""
    values = weather(4000).to_numpy(copy=True)
    values[::2, 0] = np.nan
    values[1::2, 1] = np.nan
    assert error_of_team(values, [0, 1]) == pytest.approx(0.5 * np.sqrt(2), rel=0.04)


def test_nodes_that_never_report_together_are_refused():
    readings = weather(1200).where(np.arange(1200)[:, None] % 6 == np.arange(6))
    with pytest.raises(mplc.InputError, match="no time with values from both"):
        error(readings)


def error_of_team(values, team):
    nodes = corridor(values.shape[1])
    network = mplc.read_problem(nodes, zones=[1], **SITE).network
    routes = [
        SimpleNamespace(point=point, path=(f"m{node}",), share=1) for point, node in enumerate(team)
    ]
    return held_out_errors(Readings(values), network, routes).with_sensors


def seasons(seed, drift):
    """Two years of twelve nodes, and the same with each node out for three months a year."""
    random = np.random.default_rng(seed)
    whole = 5 * np.sin(np.arange(730) * 2 * np.pi / 365)[:, None] + random.normal(0, 0.3, (730, 12))
    whole += random.normal(0, drift, (730, 12)).cumsum(axis=0)
    with_gaps = whole.copy()
    for node in range(12):
        for year in (0, 365):
            start = year + random.integers(275)
            with_gaps[start : start + 90, node] = np.nan
    return whole, with_gaps


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("drift", [0, 0.05, 0.2])
@pytest.mark.parametrize("size", [2, 6, 9])
def test_long_gaps_leave_the_estimate_no_worse_than_a_plain_mean(seed, drift, size):
    _, values = seasons(seed, drift)
    misses = []
    for training, testing in ((values[:365], values[365:]), (values[365:], values[:365])):
        anomalies = pd.DataFrame(testing - np.nanmean(training, axis=0))
        misses.append(anomalies.iloc[:, size:].sub(anomalies.iloc[:, :size].mean(axis=1), axis=0))
    plain_error = np.sqrt(np.nanmean(pd.concat(misses) ** 2))
    assert error_of_team(values, range(size)) <= plain_error + 1e-9


def test_a_missed_season_does_not_bias_a_node():
    _, values = seasons(0, drift=0)
    # On average, four and a half of the six sensors report.
    assert error_of_team(values, range(6)) == pytest.approx(0.3 * np.sqrt(1 + 1 / 4.5), rel=0.05)


def test_scattered_gaps_cost_little_where_the_nodes_respond_differently():
    random = np.random.default_rng(0)
    waves = np.sin(np.arange(800)[:, None] / [30, 7])
    whole = waves @ random.uniform(-2, 2, (2, 20)) + random.normal(0, 0.15, (800, 20))
    with_gaps = np.where(random.random(whole.shape) < 0.03, np.nan, whole)
    expected = error_of_team(whole, range(8))
    assert error_of_team(with_gaps, range(8)) == pytest.approx(expected, rel=0.1)


def test_one_time_and_one_sensor_are_singular():
    with pytest.raises(mplc.InputError, match=r"cover 1 time, too few .* from 1 sensor:"):
        error(weather(1))
