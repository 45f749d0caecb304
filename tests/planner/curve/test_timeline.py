"""Plans that are small enough to follow by hand.

In a time unit, a point's packets cost their sensor 3 J and each relay 5 J. Idling costs 1 J.
"""

import math

import pytest

import mplc_planner as mplc
from mplc_planner.curve.timeline import Timeline

RADIO = mplc.Radio(receive=3, sense=1, power_levels=(mplc.PowerLevel(reach=1, transmit=2),))
PLACES = {"weak": 2, "strong": 2, "relay": 1, "spare": 1}
BATTERIES = {"weak": 40, "strong": 100, "relay": 200, "spare": 55}


def timeline(periods, *, turns, idle=1, mains=None):
    network = mplc.Network(
        positions=list(PLACES.values()),
        energy=list(BATTERIES.values()),
        sink=0,
        radio=RADIO,
        ids=PLACES,
        idle=idle,
        mains=mains,
    )
    levels = [mplc.Level(precision, points=[2] * precision, radius=0) for precision in (2, 1)]
    problem = mplc.Problem(network, levels, rate=1, time_unit=1, turns=turns)
    return Timeline(problem, periods)


def shared_by_two_sensors(weak_share):
    routes = (
        mplc.Route(point=0, path=("strong", "relay"), share=1 - weak_share),
        mplc.Route(point=0, path=("weak", "relay"), share=weak_share),
    )
    return [mplc.Period(precision=1, start=0, duration=20, routes=routes)]


def two_points_and_then_one():
    both = (
        mplc.Route(point=0, path=("weak", "relay"), share=1),
        mplc.Route(point=1, path=("strong", "relay"), share=1),
    )
    one = (mplc.Route(point=0, path=("strong", "spare"), share=1),)
    return [
        mplc.Period(precision=2, start=0, duration=10, routes=both),
        mplc.Period(precision=1, start=10, duration=7.5, routes=one),
    ]


def test_the_batteries_under_steady_shares():
    """In a time unit the nodes lose 1.75, 3.25, 6 and 1 J. At time 20 they idle on what is left."""
    steady = timeline(shared_by_two_sensors(weak_share=0.25), turns=False)
    assert steady.remaining_energy(8) == pytest.approx([26, 74, 152, 47])
    assert steady.remaining_energy(20) == pytest.approx([5, 35, 80, 35])
    assert steady.empty_at == pytest.approx([25, 55, 100, 55])
    assert not steady.in_turns


def test_the_batteries_in_turns():
    """The weak node must go first, because its 40 J last exactly for 10 time units at 4 J each."""
    in_turns = timeline(shared_by_two_sensors(weak_share=0.5), turns=True)
    assert in_turns.remaining_energy(5) == pytest.approx([20, 95, 170, 50])
    assert in_turns.remaining_energy(15) == pytest.approx([0, 70, 110, 40])
    assert in_turns.end_of_work == pytest.approx([10, 20, 20, 0])
    assert in_turns.empty_at == pytest.approx([10, 70, 100, 55])


def test_shares_that_would_outlast_a_battery_are_given_as_a_rota():
    """A routing rule's plan says nothing of turns. Steadily, the weak node is empty at time 16."""
    plan = timeline(shared_by_two_sensors(weak_share=0.5), turns=False)
    assert plan.in_turns
    assert plan.end_of_work == pytest.approx([10, 20, 20, 0])


@pytest.mark.parametrize("turns", [False, True])
def test_the_batteries_over_two_periods(turns):
    """The nodes lose 4, 4, 11 and 1 J in a time unit until time 10, and then 1, 4, 1 and 6 J."""
    plan = timeline(two_points_and_then_one(), turns=turns)
    assert plan.remaining_energy(12) == pytest.approx([0, 52, 88, 33])
    assert plan.spent_on_traffic == pytest.approx([30, 52.5, 100, 37.5])
    assert plan.empty_at == pytest.approx([10, 47.5, 100, 17.5])


def test_a_node_that_works_in_both_periods_is_not_switched_between_them():
    plan = timeline(two_points_and_then_one(), turns=True)
    first, second = plan.shifts["strong"]
    assert first.end == second.start == 10
    assert plan.roles(precision=1) == {"strong": "sensor", "spare": "relay"}


@pytest.mark.parametrize("turns", [False, True])
def test_a_node_on_mains_is_never_empty(turns):
    plan = timeline(two_points_and_then_one(), turns=turns, mains=[False, False, True, False])
    assert plan.empty_at == pytest.approx([10, 47.5, math.inf, 17.5])


def test_without_idle_drain_only_work_empties_a_battery():
    """The weak node carries two thirds of the packets, which cost it 2 J in each time unit."""
    plan = timeline(shared_by_two_sensors(weak_share=2 / 3), turns=False, idle=0)
    assert plan.empty_at == pytest.approx([20, math.inf, math.inf, math.inf])


def test_a_change_of_relay_begins_a_new_duty_but_not_a_new_shift():
    """The spare relays for 9 time units at 6 J each, so its 55 J do not let it go last."""
    routes = (
        mplc.Route(point=0, path=("strong", "relay"), share=0.55),
        mplc.Route(point=0, path=("strong", "spare"), share=0.45),
    )
    plan = timeline([mplc.Period(precision=1, start=0, duration=20, routes=routes)], turns=True)

    first, second = plan.duties["strong"]
    assert (first.start, first.end, second.end) == pytest.approx((0, 9, 20))
    assert (first.work.sends, second.work.sends) == ({"spare": 1}, {"relay": 1})
    (shift,) = plan.shifts["strong"]
    assert (shift.start, shift.end, shift.next_hops) == (0, 20, ("spare", "relay"))
