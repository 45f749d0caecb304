from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest

import mplc_lib as mplc
from benchmarks.turns import mesh_site, orchard
from mplc_lib import plots
from mplc_lib.model.problem import idle_drain
from tests.problems import UNIT_RADIO, idle_pair, unit_problem, with_network

DAY = 86_400


def test_the_tables_the_batteries_and_the_map_follow_the_turns():
    curve = mplc.solve(idle_pair(turns=True))
    times = curve.node_frame()[["start_day", "end_day", "empty_on_day"]].to_numpy() * DAY
    assert times == pytest.approx(np.array([[0, 15, 15], [15, 26.25, 26.25]]))
    assert curve.plan_frame()["end"].tolist() == pytest.approx([15, 26.25])
    assert curve.remaining_energy(10) == pytest.approx([20, 50])
    assert curve.remaining_energy(20) == pytest.approx([0, 25])
    assert mplc.replan(curve.problem, 1, curve.remaining_energy(10)).lifetime == pytest.approx(
        16.25
    )

    flat = mplc.Network([(1, 0), (0, 1)], 60, (0, 0), UNIT_RADIO, idle=1)
    in_2d = mplc.solve(replace(curve.problem, network=flat, levels=mplc.zone_levels(flat, [1])))

    def marks(curve, time):
        return {each.get_label() for each in plots.flows(curve, time=time).collections}

    assert "empty" in marks(in_2d, 20) - marks(in_2d, 10)
    assert "sensor" in marks(curve, 20)
    with pytest.raises(mplc.InputError, match="time must be from 0"):
        marks(curve, 30)
    plt.close("all")


def test_a_sensor_keeps_one_turn_where_deadlines_alone_would_break_it():
    """The relays are empty at 20, 35 and 50, so by deadline the sensors would go a, b, a."""
    problem = unit_problem([1, 1, 1, 2, 2], [35, 65, 65, 900, 900], {1: ([2], 0)}, turns=True)
    routes = [(("n4", "n1"), 0.25), (("n5", "n2"), 0.5), (("n4", "n3"), 0.25)]
    period = mplc.Period(1, 0, 20, tuple(mplc.Route(0, *route) for route in routes))
    curve = mplc.Curve(with_network(problem, idle=1), "lookahead", (period,), ())
    assert mplc.verify(curve)
    sensors = "".join(curve.plan_frame()["sensor"])
    assert sensors in ("n4n4n5", "n5n4n4")


def test_every_node_of_a_star_has_one_turn_in_each_period_and_no_gap_between_two():
    rows = mplc.solve(orchard(turns=True)).node_frame().dropna().sort_values("start_day")
    assert not rows.duplicated(["node", "precision"]).any()
    second = rows[rows["precision"] == 16]
    carried = second[second["node"].isin(rows["node"][rows["precision"] == 36])]
    assert (carried["start_day"] == second["start_day"].min()).any()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_carrying_out_the_node_table_serves_every_point_and_overdraws_nobody(seed):
    curve = mplc.solve(replace(mesh_site(seed), turns=True))
    problem, rows = curve.problem, curve.node_frame().dropna(subset="next_hop")
    network, units = problem.network, DAY / problem.time_unit
    for time in np.linspace(0.003, 0.997, 23) * curve.lifetime:
        now = rows[(rows["start_day"] * units <= time) & (time < rows["end_day"] * units)]
        assert now.drop_duplicates("node")["senses"].sum() == pytest.approx(
            now["precision"].iloc[0]
        )
        assert set(now["next_hop"]) <= {*now["node"], "sink"}
        assert (curve.remaining_energy(time)[list(map(network.index, now["node"]))] > 0).all()
    packets = rows["share"] * (rows["end_day"] - rows["start_day"]) * units * problem.flow
    radio, relayed = network.radio, rows["sends"] - rows["senses"]
    each = rows["senses"] * radio.sense + relayed * radio.receive + rows["sends"] * radio.full_power
    for node, joules in (packets * each).groupby(rows["node"]).sum().items():
        row, done = network.index(node), rows["end_day"][rows["node"] == node].max() * units
        assert joules + idle_drain(problem)[row] * done <= network.energy[row] * (1 + 1e-5)
