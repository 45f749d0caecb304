import csv
import math
import random
from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import matplotlib.pyplot as plt
import numpy as np
import pytest

import mplc_planner as mplc
from mplc_lib import plots
from mplc_planner.model.problem import idle_drain
from testbed.sites import mesh_site, orchard
from tests.planner.problems import idle_pair, unit_problem
from tests.problems import UNIT_RADIO, with_network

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


# Following the saved plan. From here to `follow`, the simulation uses nothing from the library. It
# knows the site, the costs below and the CSV file, as a person who sets up the nodes would.

# The joules for one packet. A hop of up to 30 m is near, and a hop of up to 75 m is far.
SENSING = 0.02
RECEIVING = 0.03
SENDING_NEAR = 0.04
SENDING_FAR = 0.25
NEAR = 30
FAR = 75
PACKETS_A_DAY = 72  # From each point.
RADIUS = 20  # A node may measure a point that is at most this many metres away.
GATEWAYS = {"west": (-20, 30), "south": (45, -10)}
POINTS = {
    4: [(8, 20), (8, 42), (45, 15), (45, 45)],
    2: [(25, 45), (45, 20)],
    1: [(50, 38)],
}
# The plan may be wrong by this part of a battery, of a point's packets or of the lifetime.
ROUNDING = 1e-5


@dataclass(frozen=True)
class Node:
    place: tuple[float, float]
    battery: float  # Joules.
    idle: float  # Joules a day.
    relays: bool


@dataclass(frozen=True)
class Row:
    """A line of the saved plan. Times are in days, and traffic is in packets a day."""

    node: str
    precision: int
    start: float
    end: float
    points: tuple[int, ...]
    senses: float
    sends: float
    next_hop: str
    share: float


@dataclass(frozen=True)
class Rota:
    """The saved plan: its `rows` of work, and the day on which it says that each node is empty."""

    rows: list[Row]
    empty_on: dict[str, float]


class BrokenRotaError(Exception):
    """The network cannot do what the rota says."""


def read_rota(path, time_units_a_day):
    rows = []
    empty_on = {}
    with path.open(newline="", encoding="utf-8-sig") as file:
        lines = list(csv.DictReader(file))
    for line in lines:
        day = float(line["empty_on_day"])
        if empty_on.setdefault(line["node"], day) != day:
            raise BrokenRotaError(f"{line['node']} has two days of being empty")
        if not line["next_hop"]:
            continue
        row = Row(
            node=line["node"],
            precision=int(line["precision"]),
            start=float(line["start_day"]),
            end=float(line["end_day"]),
            points=tuple(int(point) for point in line["points"].split(";") if point),
            senses=float(line["senses"]) * time_units_a_day,
            sends=float(line["sends"]) * time_units_a_day,
            next_hop=line["next_hop"],
            share=float(line["share"]),
        )
        rows.append(row)
    return Rota(rows, empty_on)


def same_traffic(one, other):
    return abs(one - other) <= ROUNDING * PACKETS_A_DAY


def check_measuring(nodes, on_duty, precision):
    """Every point must get its packets from nodes that stand near enough.

    A node with two points does not say how it divides its readings. By Hall's theorem there is a
    way to divide them if every group of points has enough readings among the group's sensors.
    """
    places = POINTS[precision]
    sensors = {row.node: row for row in on_duty if row.senses}.values()
    for sensor in sensors:
        for point in sensor.points:
            if math.dist(nodes[sensor.node].place, places[point]) > RADIUS:
                raise BrokenRotaError(f"{sensor.node} is too far from point {point}")
    for size in range(1, len(places) + 1):
        for group in combinations(range(len(places)), size):
            readings = sum(sensor.senses for sensor in sensors if set(group) & set(sensor.points))
            if readings < size * PACKETS_A_DAY * (1 - ROUNDING):
                raise BrokenRotaError(f"the points {group} are not measured in full")
    all_readings = sum(sensor.senses for sensor in sensors)
    if not same_traffic(all_readings, len(places) * PACKETS_A_DAY):
        raise BrokenRotaError("there are more readings than the points need")


def cost_of_hop(nodes, row):
    destination = GATEWAYS.get(row.next_hop)
    if destination is None:
        destination = nodes[row.next_hop].place
    distance = math.dist(nodes[row.node].place, destination)
    if distance <= NEAR:
        return SENDING_NEAR
    if distance <= FAR:
        return SENDING_FAR
    raise BrokenRotaError(f"{row.node} cannot reach {row.next_hop}")


def carry_packets(nodes, on_duty):
    """Pass a day's packets on, hop by hop, and return the joules that this costs each node."""
    awake = {row.node for row in on_duty}
    held = Counter({row.node: row.senses for row in on_duty})
    made = held.total()
    joules = Counter({node: packets * SENSING for node, packets in held.items()})
    sent = Counter()
    delivered = 0.0
    # Two routes may cross a link in opposite directions, so some packets take many hops.
    for _ in range(200):
        arriving = Counter()
        for row in on_duty:
            packets = held[row.node] * row.share
            joules[row.node] += packets * cost_of_hop(nodes, row)
            sent[row.node] += packets
            if row.next_hop in GATEWAYS:
                delivered += packets
                continue
            if row.next_hop not in awake:
                raise BrokenRotaError(f"{row.node} sends to {row.next_hop}, which is off duty")
            if not nodes[row.next_hop].relays:
                raise BrokenRotaError(f"{row.next_hop} may not relay")
            joules[row.next_hop] += packets * RECEIVING
            arriving[row.next_hop] += packets
        held = arriving
        if not held.total():
            break

    if not same_traffic(delivered, made):
        raise BrokenRotaError(f"{delivered:g} packets of {made:g} reach a gateway")
    for row in on_duty:
        if not same_traffic(sent[row.node], row.sends):
            raise BrokenRotaError(f"{row.node} sends {sent[row.node]:g}, not {row.sends:g}")
    return joules


def follow(nodes, rota, promised):
    """Step from each change in the rota to the next, and raise at the first thing that is wrong.

    `promised` has the days for which each precision should run, in order of time.
    """
    lifetime = sum(promised.values())
    moment = ROUNDING * lifetime
    ends = {}
    for precision, days in promised.items():
        ends[precision] = max(ends.values(), default=0) + days
    changes = {0, *ends.values()}
    for row in rota.rows:
        if row.end > lifetime + moment:
            raise BrokenRotaError(f"{row.node} works after the end of the plan")
        changes.update([row.start, row.end])

    left = {name: node.battery for name, node in nodes.items()}
    empty_on = {}
    unchecked_days = 0.0
    for start, end in pairwise(sorted(changes)):
        days = end - start
        traffic = Counter()
        if days < moment / 10:
            # Rounding leaves slivers of time between one node's turn and the next node's.
            unchecked_days += days
        else:
            middle = (start + end) / 2
            precision = next(level for level in ends if middle < ends[level])
            on_duty = [row for row in rota.rows if row.start <= middle < row.end]
            if any(row.precision != precision for row in on_duty):
                raise BrokenRotaError(f"precision {precision} should run on day {middle:g}")
            check_measuring(nodes, on_duty, precision)
            traffic = carry_packets(nodes, on_duty)

        for name, node in nodes.items():
            drain = node.idle + traffic[name]
            left_at_end = left[name] - drain * days
            if traffic[name] and left_at_end < -ROUNDING * node.battery:
                raise BrokenRotaError(f"{name} works on an empty battery before day {end:g}")
            if left_at_end <= 0 and name not in empty_on:
                empty_on[name] = start + left[name] / drain
            left[name] = left_at_end
    if unchecked_days > moment:
        raise BrokenRotaError(f"{unchecked_days:g} days passed in slivers")

    for name, node in nodes.items():
        day = empty_on.get(name, lifetime + left[name] / node.idle)
        if not math.isclose(day, rota.empty_on[name], rel_tol=10 * ROUNDING):
            raise BrokenRotaError(f"{name} is empty on day {day:g}, not {rota.empty_on[name]:g}")


# The library gets the same site in its own units: joules for a bit, watts, and packets an hour.

BITS = 200
HOUR = 3600


def scattered_nodes(seed, relays):
    """Sixteen unequal nodes, each somewhere near the middle of its own square of 15 m.

    The batteries grow towards the east, so that the coarse levels can outlive the finest.
    """
    chance = random.Random(seed)
    nodes = {}
    for column in range(4):
        for line in range(4):
            x = 15 * column + chance.uniform(3, 12)
            y = 15 * line + chance.uniform(3, 12)
            battery = chance.uniform(300, 600) * 2**column
            idle = chance.uniform(1, 3)
            nodes[f"n{column}{line}"] = Node((x, y), battery, idle, relays)
    return nodes


def solved(nodes, precisions, turns, days=None):
    radio = mplc.Radio(
        receive=RECEIVING / BITS,
        sense=SENSING / BITS,
        power_levels=(
            mplc.PowerLevel(reach=NEAR, transmit=SENDING_NEAR / BITS),
            mplc.PowerLevel(reach=FAR, transmit=SENDING_FAR / BITS),
        ),
    )
    network = mplc.Network(
        positions=[node.place for node in nodes.values()],
        energy=[node.battery for node in nodes.values()],
        sink=GATEWAYS["west"],
        radio=radio,
        ids=nodes,
        gateways=GATEWAYS,
        idle=[node.idle / DAY for node in nodes.values()],
        relays=[node.relays for node in nodes.values()],
    )
    levels = [mplc.Level(precision, POINTS[precision], RADIUS) for precision in precisions]
    problem = mplc.Problem(
        network, levels, rate=PACKETS_A_DAY / 24, packet_size=BITS, time_unit=HOUR, turns=turns
    )
    if days is not None:
        problem = replace(problem, last=24 * days)
    return mplc.solve(problem, "exact")


def saved_rota(curve, folder):
    path = folder / "nodes.csv"
    mplc.save_plan(curve, path, by_node=True)
    return read_rota(path, time_units_a_day=24)


def promise_of(curve):
    return {precision: hours / 24 for precision, hours in curve.durations.items()}


on_a_few_seeds = pytest.mark.parametrize("seed", range(3))
in_a_star_and_a_mesh = pytest.mark.parametrize("relays", [False, True], ids=["star", "mesh"])
steadily_and_in_turns = pytest.mark.parametrize("turns", [False, True], ids=["steady", "turns"])


@on_a_few_seeds
@in_a_star_and_a_mesh
@steadily_and_in_turns
def test_the_saved_plan_of_one_period_can_be_followed(seed, relays, turns, tmp_path):
    nodes = scattered_nodes(seed, relays)
    curve = solved(nodes, precisions=[4], turns=turns)
    rota = saved_rota(curve, tmp_path)

    follow(nodes, rota, promise_of(curve))
    assert any(row.next_hop in nodes for row in rota.rows) == relays
    assert any(row.start > 0 for row in rota.rows) == turns


@pytest.mark.slow
@on_a_few_seeds
@in_a_star_and_a_mesh
@steadily_and_in_turns
def test_the_saved_plan_of_several_periods_can_be_followed(seed, relays, turns, tmp_path):
    nodes = scattered_nodes(seed, relays)
    curve = solved(nodes, precisions=[4, 2, 1], turns=turns)

    follow(nodes, saved_rota(curve, tmp_path), promise_of(curve))
    assert len(curve.periods) > 1


@pytest.mark.slow
@on_a_few_seeds
@pytest.mark.parametrize(
    ("relays", "turns"),
    [
        (False, False),
        (False, True),
        (True, False),
        pytest.param(True, True, marks=pytest.mark.extended),
    ],
    ids=["steady-star", "turns-star", "steady-mesh", "turns-mesh"],
)
def test_the_saved_plan_lasts_a_required_life(seed, relays, turns, tmp_path):
    """The life is nearly that of the coarsest level alone, which leaves the finer levels little."""
    nodes = scattered_nodes(seed, relays)
    coarsest_alone = solved(nodes, precisions=[1], turns=turns)
    days = 0.98 * coarsest_alone.lifetime / 24
    curve = solved(nodes, precisions=[4, 2, 1], turns=turns, days=days)
    promised = promise_of(curve)

    follow(nodes, saved_rota(curve, tmp_path), promised)
    assert sum(promised.values()) == pytest.approx(days)
    assert len(promised) > 1


@in_a_star_and_a_mesh
@steadily_and_in_turns
def test_the_saved_plan_stops_at_a_short_required_life(relays, turns, tmp_path):
    nodes = scattered_nodes(seed=0, relays=relays)
    curve = solved(nodes, precisions=[4, 2, 1], turns=turns, days=50)

    follow(nodes, saved_rota(curve, tmp_path), promised={4: 50})


# The simulation must notice a rota that is wrong. Each test below spoils a sound rota in one way.


@pytest.fixture(scope="module")
def sound_plan(tmp_path_factory):
    """The nodes of a mesh, their rota for one period in turns, and the days that it lasts."""
    nodes = scattered_nodes(seed=0, relays=True)
    curve = solved(nodes, precisions=[4], turns=True)
    rota = saved_rota(curve, tmp_path_factory.mktemp("rota"))
    days = curve.lifetime / 24
    follow(nodes, rota, promised={4: days})
    return nodes, rota, days


def without_the_sensors_of_a_point(rows, days):
    return [row for row in rows if 0 not in row.points]


def without_those_that_only_relay(rows, days):
    return [row for row in rows if row.points]


def with_a_hundredth_of_the_packets_dropped(rows, days):
    return [replace(row, share=0.99 * row.share) for row in rows]


def with_too_few_packets_announced(rows, days):
    return [replace(row, sends=0.99 * row.sends) for row in rows]


def with_packets_that_go_round_for_ever(rows, days):
    return [replace(row, next_hop=row.node) for row in rows]


def with_the_turns_in_reverse(rows, days):
    return [replace(row, start=days - row.end, end=days - row.start) for row in rows]


def with_the_last_day_left_out(rows, days):
    return [replace(row, end=min(row.end, days - 1)) for row in rows]


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (without_the_sensors_of_a_point, "not measured in full"),
        (without_those_that_only_relay, "which is off duty"),
        (with_a_hundredth_of_the_packets_dropped, "reach a gateway"),
        (with_too_few_packets_announced, r"sends [\d.]+, not"),
        (with_packets_that_go_round_for_ever, "^0 packets of 288 reach a gateway"),
        (with_the_turns_in_reverse, "works on an empty battery"),
        (with_the_last_day_left_out, "not measured in full"),
    ],
)
def test_the_simulation_refuses_spoiled_duties(sound_plan, spoil, complaint):
    nodes, rota, days = sound_plan
    spoiled = replace(rota, rows=spoil(rota.rows, days))
    with pytest.raises(BrokenRotaError, match=complaint):
        follow(nodes, spoiled, promised={4: days})


def test_the_simulation_refuses_a_rota_that_is_stretched_by_a_thousandth(sound_plan):
    nodes, rota, days = sound_plan
    rows = [replace(row, start=1.001 * row.start, end=1.001 * row.end) for row in rota.rows]
    with pytest.raises(BrokenRotaError, match="works on an empty battery"):
        follow(nodes, replace(rota, rows=rows), promised={4: 1.001 * days})


def test_the_simulation_refuses_a_time_of_being_empty_that_is_a_day_late(sound_plan):
    nodes, rota, days = sound_plan
    for name, day in rota.empty_on.items():
        spoiled = replace(rota, empty_on=rota.empty_on | {name: day + 1})
        with pytest.raises(BrokenRotaError, match=f"{name} is empty on day"):
            follow(nodes, spoiled, promised={4: days})
