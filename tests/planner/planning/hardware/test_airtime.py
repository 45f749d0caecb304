from dataclasses import replace

import pytest

import mplc_planner as mplc
from mplc_planner.curve import timeline_of
from mplc_planner.planning.hardware.airtime import airtime
from tests.planner.exports import AWKWARD

CELL = {"packet_size": "50B", "energy": "19Ah", "voltage": 3.6}


def far_node(every):
    nodes = AWKWARD / "airtime-exceeds-interval" / "nodes.csv"
    return mplc.read_problem(nodes, zones="all", sink=(0, 0), radio="lorawan", every=every, **CELL)


@pytest.mark.parametrize("method", ["exact", "lookahead"])
def test_more_airtime_than_there_is_time_is_refused(method):
    """At SF7, 50 bytes take 118 ms. The band US915 has no duty cycle to stop that sooner."""
    site = {"zones": "all", "sink": 0, "radio": "lorawan-us915", "every": "100ms"}
    with pytest.raises(mplc.InputError, match=r"n1's radio busy for 1\.18 s in every second"):
        mplc.solve(mplc.read_problem({"x": [1]}, **site, **CELL), method)


@pytest.mark.parametrize("method", ["exact", "lookahead"])
def test_more_than_the_duty_cycle_is_refused_with_the_shortest_interval_that_keeps_to_it(method):
    """At SF12, 50 bytes take 2.793 s, which is 1% of 279.3 s."""
    for every, share in [("1min", r"4\.7%"), ("279s", r"1\.0%")]:
        with pytest.raises(mplc.InputError, match=f'{share} of the time.*only 1%.*every="280s"'):
            mplc.solve(far_node(every), method)
    assert mplc.verify(mplc.solve(far_node("280s"), method))


@pytest.mark.parametrize(("seconds", "share"), [(1, "2.79"), (200, "0.014")])
def test_verify_rejects_such_plans(seconds, share, tmp_path):
    curve = mplc.solve(far_node("10min"))
    hurried = replace(curve, problem=replace(curve.problem, time_unit=seconds))
    mplc.save(hurried, tmp_path / "result.json")
    verdict = mplc.verify(mplc.load(tmp_path / "result.json"))
    assert f"node a would need its radio for {share} s" in str(verdict)


def test_the_busiest_nodes_share_is_given():
    assert "The busiest node, a, is on air for 402 s a day" in str(mplc.solve(far_node("10min")))


def test_a_node_in_its_turn_carries_all_of_its_zones_packets():
    """A packet takes 118 ms, which is 2.4% of 5 s. Only steady shares spread that over four."""

    def said(every, turns):
        site = {"zones": [1], "sink": 0, "radio": "lorawan", "every": every, "turns": turns}
        return str(mplc.solve(mplc.read_problem({"x": [1, 2, 3, 4]}, **site, **CELL)))

    assert "(0.6% of the time)." in said("5s", turns=False)
    in_turns = said("5s", turns=True)
    assert "keep steady shares" in in_turns and "(2.4% of the time), but the band" in in_turns

    with pytest.raises(mplc.InputError, match='every="12s"'):
        said("2s", turns=False)
    assert "keep steady shares" not in said("12s", turns=True)


def test_a_relay_cannot_use_more_slots_than_there_are():
    def solved(every):
        site = {"zones": "all", "sink": 0, "radio": "6tisch", "every": every}
        return mplc.solve(mplc.read_problem({"x": [40, 80]}, **site, **CELL))

    assert "(50.0% of the time)" in str(solved("40ms"))
    with pytest.raises(mplc.InputError, match=r"n1's radio busy for 1\.2 s"):
        solved("25ms")


@pytest.mark.parametrize(
    ("radio", "every", "words"),
    [
        ("lorawan", "30s", "about 9% of the SF7 packets to sink would collide"),
        ("802.15.4", "2s", "busy 12.5%"),
    ],
)
def test_a_crowded_gateway_is_a_warning(radio, every, words):
    def said(count):
        site = {"zones": "all", "sink": 0, "radio": radio, "every": every}
        return str(mplc.solve(mplc.read_problem({"x": [1] * count}, **site, **CELL)))

    assert words in said(100) and "colli" not in said(10)


def test_a_relay_is_busy_for_every_attempt_on_both_of_its_links():
    """Each attempt takes a slot of 10 ms, and each node makes a packet in every second.

    The far node needs 1 / 0.5² = 4 attempts for its packet, and the relay listens to them all. The
    relay needs 1 / 0.8² = 1.5625 attempts for each of two packets.
    """
    nodes = {"id": ["far", "relay"], "x": [2, 1]}
    links = [["far", "relay", 0.5], ["relay", "gw", 0.8]]
    problem = mplc.read_problem(
        nodes, links=links, gateway="gw", zones="all", radio="6tisch", every="1s", **CELL
    )
    on_air = airtime(timeline_of(mplc.solve(problem)))

    assert on_air.sending == pytest.approx({"far": 0.04, "relay": 0.03125})
    assert on_air.busy == pytest.approx({"far": 0.04, "relay": 0.07125})
    assert list(on_air.channels.values()) == pytest.approx([0.03125])
