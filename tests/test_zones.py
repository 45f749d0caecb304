"""Zones, and the error that earlier readings give to a level."""

import re
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import mplc_lib as mplc
from companion import intel
from mplc_lib import plots
from tests.problems import METHODS
from tests.test_forgeries import best_by_arcs

SITE = {"energy": 1, "radio": "constant"}


def corridor(count=30):
    random = np.random.default_rng(count)
    places = random.uniform(0, [100, 4], (count, 2)).round()
    places[::2] = places[::2, ::-1]
    return pd.DataFrame(places, columns=["x", "y"]).assign(id=[f"m{n}" for n in range(count)])


def zones_of(problem):
    return [level.zones for level in problem.levels]


@pytest.mark.parametrize("count", [16, 30, 201, 1600])
def test_zones_are_even_and_do_not_depend_on_the_order_of_the_rows(count):
    nodes = corridor(count)
    problem = mplc.read_problem(nodes, zones="16,9,4", **SITE)
    for zones in zones_of(problem):
        assert sorted(node for zone in zones for node in zone) == sorted(nodes["id"])
        assert np.ptp([len(zone) for zone in zones]) <= 1
    shuffled = mplc.read_problem(nodes.sample(frac=1, random_state=1), zones=[4, 16, 9], **SITE)
    assert zones_of(shuffled) == zones_of(problem)
    assert not mplc.find_holes(problem)


def test_clusters_become_zones():
    places = [(100 * (n % 3) + n, 50 * (n % 3 == 1)) for n in range(9)]
    problem = mplc.read_problem(pd.DataFrame(places, columns=["x", "y"]), zones=[3], **SITE)
    assert [zone.tolist() for zone in problem.candidates(3)] == [[0, 3, 6], [1, 4, 7], [2, 5, 8]]


def test_all_and_a_column_of_ones_own():
    nodes = corridor(4).assign(room=["hall", "lab", "hall", None])
    problem = mplc.read_problem(nodes, zones="all,room", **SITE)
    assert [level.precision for level in problem.levels] == [4, 2]
    assert sorted(problem.level(2).zones) == [("m0", "m2"), ("m1",)]
    assert {route.path[0] for route in mplc.solve(problem).periods[0].routes} == set(nodes["id"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"zones": "31"}, "31 zones need as many live nodes"),
        ({"zones": "0"}, "a count of zones"),
        ({"zones": "4,4"}, "two levels have precision 4"),
        ({"zones": "floor"}, "no single column 'floor'"),
        ({"zones": "4", "tolerance": 0.5}, "--tolerance does not apply"),
        ({"zones": "9,4", "precision": 5}, "one of their counts"),
    ],
)
def test_bad_zones_are_refused(options, message):
    with pytest.raises(mplc.InputError, match=message):
        mplc.read_problem(corridor(), **SITE, **options)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_to_the_zones(method, tmp_path):
    problem = mplc.read_problem(corridor(12), zones=[5, 2], energy=1, radio="first-order")
    curve = mplc.solve(problem, method)
    mplc.save(curve, tmp_path / "zones.json")
    again = mplc.load(tmp_path / "zones.json")
    assert mplc.verify(again) and zones_of(again.problem) == zones_of(problem)
    assert '"format": 2' in (tmp_path / "zones.json").read_text()
    first = curve.periods[0]
    assert all(route.path[0] in problem.level(5).zones[route.point] for route in first.routes)
    if method in ("exact", "paper-lp"):
        assert first.duration == pytest.approx(best_by_arcs(problem, {5: 1}, []), rel=1e-6)
    swapped = replace(problem.levels[0], zones=problem.levels[0].zones[::-1])
    forged = replace(curve, problem=replace(problem, levels=(swapped, problem.levels[1])))
    assert not mplc.verify(forged)


def test_the_zones_that_a_grid_with_holes_offers_have_none():
    said = str(mplc.solve(mplc.read_problem(corridor(), precision=4, **SITE)))
    offered = re.search(r"--zones=(\S+)", said)[1]
    assert (
        mplc.solve(mplc.read_problem(corridor(), zones=offered, **SITE)).periods[0].precision == 16
    )


@pytest.mark.parametrize("level", [{"zones": [4]}, {"precision": 1, "tolerance": 1}])
def test_every_map_draws_a_site_with_real_hardware(level):
    hardware = {"radio": "lorawan", "every": "1min", "packet_size": "20B", "energy": 100}
    curve = mplc.solve(mplc.read_problem(corridor(), **hardware, **level))
    maps = [plots.network(curve.problem), plots.flows(curve), plots.bottlenecks(curve)]
    assert all("sink" in ax.get_legend_handles_labels()[1] for ax in maps)
    plt.close("all")


def weather(times=400, noise=0.5, nodes=6):
    """All nodes read one value, each with its own offset and its own noise."""
    random = np.random.default_rng(0)
    values = 20 + np.arange(nodes) + 5 * np.sin(np.arange(times) / 9)[:, None]
    values += random.normal(0, noise, (times, nodes))
    return pd.DataFrame(values, columns=[f"m{n}" for n in range(nodes)])


def error(readings, zones=1, **options):
    problem = mplc.read_problem(corridor(6), zones=[zones], readings=readings, **SITE, **options)
    return mplc.solve(problem).periods[0].error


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


def test_gaps_and_faults_barely_move_the_error():
    faulty = weather().astype(object)
    faulty.iloc[::37, 1], faulty.iloc[5::41, 2], faulty.iloc[7::43, 3] = -999, "ERR", None
    assert error(faulty) == pytest.approx(error(weather()), rel=0.04)


def test_headings_in_capitals_and_a_row_of_totals():
    log = weather().assign(time=range(400)).rename(columns=str.upper).astype(object)
    log.loc[400] = [*log.mean()[:6] + 2, "Total"]
    problem = mplc.read_problem(corridor(6), zones=[1], readings=log, **SITE)
    assert problem.readings.values == pytest.approx(weather().to_numpy())
    assert "1 row(s) with no time" in " ".join(problem.notes)


def test_every_form_of_readings_gives_one_error(tmp_path):
    wide = weather().assign(time=pd.date_range("2024-01-01", periods=400, freq="15min"))
    long = wide.melt("time", var_name="node", value_name="temperature (°C)")
    late = long["time"] + pd.to_timedelta(long["node"].str[1].astype(int), "s")
    forms = [wide, wide.sample(frac=1, random_state=0), long, long.assign(time=late)[::-1]]
    for at, form in enumerate(forms):
        style = {"sep": ";", "decimal": ","} if at % 2 else {}
        form.to_csv(tmp_path / "readings.csv", index=False, **style)
        assert error(tmp_path / "readings.csv") == pytest.approx(error(weather()))
    problem = mplc.read_problem(corridor(6), zones=[1], readings=long, **SITE)
    mplc.save(mplc.solve(problem), tmp_path / "result.json")
    assert "within 0.72 °C for" in str(mplc.load(tmp_path / "result.json"))


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        (weather(40), "40 times, too few"),
        (weather()[["m0", "m1"]], "only 2 of 6 nodes"),
        (weather().add_prefix("other "), "a column for each node id"),
        (weather().rename(columns={"m0": "m0 (C)", "m1": "m1 (F)"}), "mixes the units C and F"),
    ],
)
def test_too_little_or_unclear_data_is_refused(readings, message):
    with pytest.raises(mplc.InputError, match=message):
        error(readings)


def test_the_intel_study_runs_on_a_generated_lab(tmp_path, monkeypatch):
    monkeypatch.setattr(intel, "SIDES", (1, 2))
    nodes = corridor(6)
    nodes.to_csv(tmp_path / "nodes.csv", index=False)
    (tmp_path / "links.txt").write_text("".join(f"{node} 0 0.9\n" for node in nodes["id"]))
    rows = intel.study(tmp_path / "nodes.csv", tmp_path / "links.txt", weather())
    zones = rows[(rows["layout"] == "zones") & (rows["hardware"] == "tsch")]
    assert zones["fewest_candidates"].tolist() == [6, 1]
    assert zones["days"].is_monotonic_decreasing and zones["error"].is_monotonic_decreasing
    assert len(rows) == 8 and (rows["days"] > 0).all()


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S", "%d.%m.%Y %H:%M:%S"])
def test_local_dates_with_each_node_on_its_own_second(form):
    long = weather().assign(time=pd.date_range("2024-04-08", periods=400, freq="15min"))
    long = long.melt("time", var_name="node")
    late = long["time"] + pd.to_timedelta(long["node"].str[1].astype(int), "s")
    assert error(long.assign(time=late.dt.strftime(form))) == pytest.approx(error(weather()))
    with pytest.raises(mplc.InputError, match="few times at which several nodes report"):
        error(long.assign(time=[f"row {row}" for row in long.index]))


def test_silent_nodes_never_fill_a_sensors_gap():
    readings = weather(1200).where(np.arange(1200)[:, None] % 6 == np.arange(6))
    assert error(readings, 2) > 3
    with pytest.raises(mplc.InputError, match="no time with both"):
        error(readings)


def test_a_stuck_sensor_is_left_out_and_named():
    stuck = weather()
    stuck.iloc[-60:, 2] = 85
    problem = mplc.read_problem(corridor(6), zones=[1], readings=stuck, **SITE)
    assert "60 of them from m2" in " ".join(problem.notes)
    assert error(stuck) == pytest.approx(error(weather()), rel=0.04)


def test_a_unit_picks_a_column_and_relabels_none():
    long = weather().assign(time=range(400)).melt("time", var_name="id", value_name="air (°C)")
    both = long.assign(**{"humidity (%)": 2 * long["air (°C)"]})
    assert error(both, readings_unit="%") == pytest.approx(2 * error(long))
    with pytest.raises(mplc.InputError, match="pick one by the unit"):
        error(both)
    with pytest.raises(mplc.InputError, match="contradicts"):
        error(long, readings_unit="°F")


def test_a_comparison_shows_each_starts_error():
    problem = mplc.read_problem(corridor(6), zones=[3, 1], readings=weather(), **SITE)
    last_column = [
        float(row.split()[-1]) for row in str(mplc.compare_starts(problem)).split("\n")[1:]
    ]
    assert last_column == pytest.approx([0.58, 0.71], abs=0.03)


def test_a_rooms_spelling_makes_no_new_zone_and_a_dead_one_is_named():
    nodes = corridor(3).assign(room=["Room 1", "room  1", "Hall"], energy=[0, 0, 1])
    (holes,) = mplc.find_holes(mplc.read_problem(nodes, zones="room", radio="constant"))
    assert holes.precision == 2 and "dead (m0, m1)" in str(holes)
