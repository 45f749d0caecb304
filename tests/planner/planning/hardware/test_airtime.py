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
    with pytest.raises(mplc.InputError, match=r"a's radio busy for 2\.79 s in every second"):
        mplc.solve(far_node("1s"), method)


def test_verify_rejects_such_a_plan(tmp_path):
    curve = mplc.solve(far_node("1min"))
    mplc.save(replace(curve, problem=replace(curve.problem, time_unit=1)), tmp_path / "result.json")
    assert "node a would need its radio for 2.79 s" in str(
        mplc.verify(mplc.load(tmp_path / "result.json"))
    )


def test_the_busiest_nodes_share_is_given_and_above_one_percent_it_is_a_warning():
    assert "Warning: the busiest node, a, is on air for 4,020 s a day (4.7% of the time)" in str(
        mplc.solve(far_node("1min"))
    )
    calm = str(mplc.solve(far_node("10min")))
    assert "The busiest node, a, is on air for 402 s a day" in calm and "only 1%" not in calm


def test_a_node_in_its_turn_carries_all_of_its_zones_packets():
    def said(turns):
        site = {"zones": [1], "sink": 0, "radio": "lorawan", "every": "5s", "turns": turns}
        return str(mplc.solve(mplc.read_problem({"x": [1, 2, 3, 4]}, **site, **CELL)))

    assert "(0.6% of the time)." in said(False)
    assert "(2.4% of the time), but most" in said(True)


def test_a_relay_cannot_use_more_slots_than_there_are():
    def solved(every):
        site = {"zones": "all", "sink": 0, "radio": "tsch", "every": every}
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
        nodes, links=links, gateway="gw", zones="all", radio="tsch", every="1s", **CELL
    )
    on_air = airtime(timeline_of(mplc.solve(problem)))

    assert on_air.sending == pytest.approx({"far": 0.04, "relay": 0.03125})
    assert on_air.busy == pytest.approx({"far": 0.04, "relay": 0.07125})
    assert list(on_air.channels.values()) == pytest.approx([0.03125])
