"""LoRaWAN's unconfirmed uplinks, and links whose packets use several spreading factors."""

import json
from dataclasses import replace

import pytest

import mplc_planner as mplc
from mplc_planner.curve import timeline_of
from mplc_planner.planning.hardware.airtime import airtime
from tests.planner.planning.hardware.test_lora import (
    ASLEEP,
    BATTERY,
    READING,
    SITE,
    coulombs_to_send,
    seconds_to_send,
)

pytestmark = pytest.mark.usefixtures("ideal_cells")


def read(*links, nodes=("a",), **changes):
    rows = [
        dict(zip(("sender", "receiver", "delivery", "sf"), link, strict=True)) for link in links
    ]
    table = {"id": nodes, "x": range(len(nodes))}
    given = SITE | {"gateway": "gw", "every": "15min", "packet_size": "12B"} | changes
    return mplc.read_problem(table, links=rows, **given)


def life(coulombs_a_packet):
    return pytest.approx(BATTERY / (900 * ASLEEP + READING + coulombs_a_packet))


def saved_and_loaded(curve, folder, edit=lambda data: None):
    path = folder / "result.json"
    mplc.save(curve, path)
    data = json.loads(path.read_text())
    edit(data)
    path.write_text(json.dumps(data))
    return data["format"], mplc.load(path)


@pytest.fixture
def confirmed(tmp_path):
    (tmp_path / "board.toml").write_text('base = "lorawan"\nconfirmed = true')
    return tmp_path / "board.toml"


@pytest.fixture
def without_adr(tmp_path):
    (tmp_path / "fixed.toml").write_text('base = "lorawan"\nadr = false')
    return tmp_path / "fixed.toml"


@pytest.mark.parametrize("delivery", [1, 0.8, 0.55, 0.48, 0.05])
def test_without_adr_a_lost_uplink_costs_a_reading_and_no_energy(delivery, without_adr):
    curve = mplc.solve(read(("a", "gw", delivery, 7), radio=without_adr))
    assert curve.lifetime == life(coulombs_to_send(12, 7))
    assert mplc.verify(curve).optimal
    assert f"{delivery:.1%} of the readings arrive" in str(curve)
    assert ("Warning" in str(curve)) == (delivery < 0.8)


@pytest.mark.parametrize(
    ("delivery", "adr", "times"), [(0.91, True, 1), (0.9, True, 3), (0.5, True, 3), (0.5, False, 1)]
)
def test_adr_has_a_node_that_loses_a_tenth_send_three_times(
    delivery, adr, times, without_adr, tmp_path
):
    links = [("a", "gw", delivery, 7), ("b", "gw", 1, 7)]
    curve = mplc.solve(read(*links, nodes=("a", "b"), radio="lorawan" if adr else without_adr))
    _, loaded = saved_and_loaded(curve, tmp_path)
    assert loaded == curve
    share = seconds_to_send(12, 7) / 900
    for same in (curve, loaded, mplc.solve(loaded.problem)):
        assert same.lifetime == life(times * coulombs_to_send(12, 7))
        assert airtime(timeline_of(same)).sending == pytest.approx({"a": times * share, "b": share})
        assert mplc.verify(same).optimal


def test_the_same_links_cost_more_when_they_are_confirmed(confirmed, without_adr):
    for radio, attempts in [(without_adr, 1), (confirmed, 1 / 0.55**2), ("lorawan", 3)]:
        curve = mplc.solve(read(("a", "gw", 0.55, 7), radio=radio))
        assert curve.lifetime == life(attempts * coulombs_to_send(12, 7))
        assert mplc.verify(curve).optimal
        assert ("readings arrive" in str(curve)) == (radio != confirmed)


@pytest.mark.parametrize(
    ("best", "other", "reporters"),
    [(0.98, 0.02, {"a"}), (1, 0.79, {"a"}), (1, 0.8, {"a", "b"}), (0.5, 0.4, {"a", "b"})],
)
def test_a_reporter_must_deliver_four_fifths_of_its_zones_best(best, other, reporters, without_adr):
    links = [("a", "gw", best, 7), ("b", "gw", other, 7)]
    curve = mplc.solve(read(*links, nodes=("a", "b"), zones=[1], radio=without_adr))
    assert set(curve.plan_frame()["sensor"]) == reporters
    assert curve.lifetime == life((READING + coulombs_to_send(12, 7)) / len(reporters) - READING)
    assert mplc.verify(curve)
    assert mplc.solve(curve.problem) == curve


def test_only_the_way_to_the_gateway_matters():
    curve = mplc.solve(read(("a", "gw", 0.9, 7), ("gw", "a", 0, 7)))
    assert "90.0% of the readings arrive" in str(curve)
    assert mplc.verify(curve).optimal
    assert not mplc.solve(read(("a", "gw", 0, 7), ("gw", "a", 0.9, 7))).periods


def test_a_limit_on_attempts_still_drops_a_link_if_it_is_given():
    problem = read(("a", "gw", 0.48, 7), ("b", "gw", 0.9, 7), nodes=("a", "b"), max_attempts=4)
    assert problem.network.links == (("b", "gw", 0.9, 0),)


@pytest.mark.parametrize("gateways", [["gw", "hill", "roof"], ["roof", "hill", "gw"]])
def test_the_best_gateway_is_the_cheapest_and_then_the_surest(gateways, confirmed):
    links = [("a", "gw", 0.5, 7), ("a", "hill", 0.6, 7), ("a", "roof", 1, 8)]
    once = mplc.solve(read(*links, gateway=gateways))
    assert once.lifetime == life(coulombs_to_send(12, 7))
    assert list(airtime(timeline_of(once)).channels) == [("hill", "SF7")]
    assert "60.0% of the readings arrive" in str(once)

    retried = mplc.solve(read(*links, gateway=gateways, radio=confirmed))
    assert retried.lifetime == life(coulombs_to_send(12, 8))
    assert mplc.verify(once).optimal and mplc.verify(retried).optimal


@pytest.mark.parametrize("turns", [False, True])
def test_each_node_counts_by_the_readings_that_it_takes(turns, without_adr):
    """With little idle drain, b takes three readings for each of a's: (0.9 + 3·0.74) / 4."""
    nodes = {"id": ["a", "b", "spare"], "x": [1, 2, 3], "energy (J)": [100, 300, 0]}
    links = {"sender": nodes["id"], "receiver": "gw", "delivery": [0.9, 0.74, 0.1], "sf": 7}
    site = {"radio": without_adr, "every": "15min", "packet_size": "12B", "idle": 1e-12}
    problem = mplc.read_problem(nodes, links=links, gateway="gw", zones=[1], turns=turns, **site)
    printed = " ".join(str(mplc.solve(problem)).split())
    assert "78.0% of the readings arrive" in printed
    assert "Less than 80% arrive from b (74.0%)." in printed


def test_of_two_nodes_on_mains_the_surer_one_reports():
    nodes = {"id": ["a", "b", "c"], "x": [1, 2, 3], "mains": ["yes"] * 3}
    links = {"sender": nodes["id"], "receiver": "gw", "delivery": [0.92, 0.98, 0.95], "sf": 7}
    site = SITE | {"zones": [1], "every": "15min", "packet_size": "12B", "last": "1y"}
    curve = mplc.solve(mplc.read_problem(nodes, links=links, gateway="gw", **site))
    assert "98.0% of the readings arrive" in str(curve)


@pytest.mark.parametrize("factors", [[12] + [7] * 49, [7] * 49 + [12], [7, 9, 9, 10, 12]])
def test_a_link_costs_the_mean_of_its_packets(factors, tmp_path):
    curve = mplc.solve(read(*[("a", "gw", 1, factor) for factor in factors]))
    coulombs = sum(coulombs_to_send(12, factor) for factor in factors) / len(factors)
    seconds = sum(seconds_to_send(12, factor) for factor in factors) / len(factors)
    assert curve.lifetime == life(coulombs)

    on_air = airtime(timeline_of(curve))
    assert on_air.sending == pytest.approx({"a": seconds / 900})
    on_sf12 = seconds_to_send(12, 12) / len(factors) / 900
    assert on_air.channels["gw", "SF12"] == pytest.approx(on_sf12)

    saved_format, loaded = saved_and_loaded(curve, tmp_path)
    assert (saved_format, loaded) == (5, curve)
    assert mplc.verify(loaded).optimal


def test_a_tuple_with_a_number_of_packets_counts_as_that_many(confirmed):
    problem = read(("a", "gw", 1, 7), radio=confirmed)
    network = replace(problem.network, links=[("a", "gw", 1, 0, 3), ("a", "gw", 0.6, 5)])
    curve = mplc.solve(replace(problem, network=network))
    attempt = (3 * coulombs_to_send(12, 7) + coulombs_to_send(12, 12)) / 4
    assert curve.lifetime == life(attempt / 0.9**2)
    assert mplc.verify(curve).optimal
    with pytest.raises(mplc.InputError, match="number of packets"):
        replace(network, links=[("a", "gw", 1, 0, 0)])


def test_a_saved_result_says_whether_its_uplinks_were_confirmed(tmp_path, confirmed):
    for radio in ("lorawan", confirmed):
        curve = mplc.solve(read(("a", "gw", 0.55, 7), radio=radio))
        saved_format, loaded = saved_and_loaded(curve, tmp_path)
        assert saved_format == 5
        assert mplc.verify(loaded).optimal
        assert mplc.solve(loaded.problem).lifetime == pytest.approx(curve.lifetime)


def test_an_earlier_format_keeps_its_retries_and_its_highest_spreading_factor(tmp_path, confirmed):
    def as_an_earlier_release_wrote_it(data):
        data["format"] = 3
        del data["problem"]["hardware"]["confirmed"]
        del data["problem"]["hardware"]["region"]
        data["problem"]["links"].append(["a", "gw", 0.55, 0])

    curve = mplc.solve(read(("a", "gw", 0.55, 12), radio=confirmed))
    _, loaded = saved_and_loaded(curve, tmp_path, as_an_earlier_release_wrote_it)
    assert mplc.verify(loaded).optimal
    assert mplc.solve(loaded.problem).lifetime == life(coulombs_to_send(12, 12) / 0.55**2)
    assert "in the band EU868" in str(loaded)
