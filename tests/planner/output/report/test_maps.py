"""The maps, measured as a reader would measure them."""

import math
from itertools import combinations

import pytest

from tests.planner.output.report.pages import coordinates_in, numbers_in, report_of, text_of
from tests.planner.output.report.sites import site, two_pairs, two_relays, zones

# Metres east and north. No mirror image or quarter turn of this site looks like the site itself.
METRES = {
    "north": (130, 290),
    "east": (400, 230),
    "south": (160, 170),
    "west": (80, 210),
    "sink": (120, 200),
}


def compass_map(folder, stretch_north=1):
    """A map of the site above, and the true places of everything on it."""
    metres = {name: (x, stretch_north * y) for name, (x, y) in METRES.items()}
    names = ["north", "east", "south", "west"]
    nodes = {
        "id": names,
        "x": [metres[name][0] for name in names],
        "y": [metres[name][1] for name in names],
        "joules": [40, 40, 40, 80],
    }
    problem = site(nodes, zones="all,1", sink=metres["sink"], no_relay=True)
    return report_of(problem, folder).map("The map of 4 zones"), metres


def test_north_is_up_and_east_is_right(tmp_path):
    drawn, _ = compass_map(tmp_path)
    from_the_top = sorted(drawn.places, key=lambda name: drawn.places[name].down)
    from_the_left = sorted(drawn.places, key=lambda name: drawn.places[name].right)
    assert from_the_top == ["north", "east", "west", "sink", "south"]
    assert from_the_left == ["west", "sink", "north", "south", "east"]


@pytest.mark.parametrize("stretch_north", [1, 7], ids=["wide", "tall"])
def test_the_ruler_measures_every_distance_on_the_map(tmp_path, stretch_north):
    drawn, metres = compass_map(tmp_path, stretch_north)
    assert drawn.ruler_label.endswith(" m")
    (ruler_metres,) = numbers_in(drawn.ruler_label)
    for one, other in combinations(metres, 2):
        rulers = math.dist(drawn.places[one], drawn.places[other]) / drawn.ruler_length
        true_distance = math.dist(metres[one], metres[other])
        assert rulers * ruler_metres == pytest.approx(true_distance, rel=0.01)


@pytest.mark.parametrize("stretch_north", [1, 7], ids=["wide", "tall"])
def test_everything_lies_within_the_picture(tmp_path, stretch_north):
    drawn, _ = compass_map(tmp_path, stretch_north)
    assert set(drawn.places) == set(METRES)
    for place in drawn.places.values():
        assert 0 < place.right < drawn.width
        assert 0 < place.down < drawn.height


def test_each_periods_map_shows_who_reports_and_who_is_empty(tmp_path):
    """Node a lasts 8 / 4 = 2 years and b 28 / 4 = 7. Node c is spent to spare d for the end."""
    page = report_of(two_pairs([8, 28, 18, 58]), tmp_path)
    first = page.map("The map of 4 zones").roles
    second = page.map("The map of 2 zones").roles
    third = page.map("The map of 1 zone").roles
    assert first == {"a": "sensor", "b": "sensor", "c": "sensor", "d": "sensor"}
    assert second == {"a": "empty", "b": "sensor", "c": "sensor", "d": "sensor"}
    assert third == {"a": "empty", "b": "empty", "c": "empty", "d": "sensor"}


def test_a_relay_and_an_unused_node_are_told_from_a_sensor(tmp_path):
    nodes = {
        "id": ["spare", "far", "middle"],
        "x": [-10, 20, 10],
        "y": [0, 0, 5],
        "zone": ["", "A", ""],
    }
    page = report_of(site(nodes, reach=15, energy=40, zones="zone"), tmp_path)
    drawn = page.map("The map of")
    assert drawn.roles == {"spare": "off", "far": "sensor", "middle": "relay"}
    assert drawn.ringed == set()


@pytest.mark.parametrize(
    ("energy", "weakest"), [([28, 18, 8, 58], {"c"}), ([28, 8, 18, 8], {"b", "d"})]
)
def test_rings_mark_the_batteries_that_run_out_first(tmp_path, energy, weakest):
    page = report_of(two_pairs(energy), tmp_path)
    assert page.map("Rings mark").ringed == weakest


def test_links_grow_wider_as_a_chain_gathers_traffic(tmp_path):
    """Each node reaches only its neighbours, so the three links carry 1, 2 and 3 readings."""
    nodes = {"id": ["middle", "far", "near"], "x": [20, 30, 10], "y": [0, 3, 3]}
    problem = site(nodes | {"joules": [400, 40, 400]}, reach=12, zones="all,1")
    widths = report_of(problem, tmp_path).map("The map of 3 zones").links
    assert set(widths) == {("far", "middle"), ("middle", "near"), ("near", "sink")}
    assert widths["far", "middle"] < widths["middle", "near"] < widths["near", "sink"]


def test_the_relay_that_carries_more_has_the_wider_links(tmp_path):
    """The relays last (8 + 16) / 5 = 4.8 years. That leaves 3.2 J and 11.2 J for relaying."""
    widths = report_of(two_relays(), tmp_path).map("A wider line").links
    assert widths["far", "weak"] < widths["far", "strong"]
    assert widths["weak", "sink"] == widths["far", "weak"]
    assert widths["strong", "sink"] == widths["far", "strong"]


def test_a_grid_points_circle_shows_how_far_a_node_may_be(tmp_path):
    """The grid's points are 300 / (2 + 1) = 100 m apart, so a tolerance of 0.2 allows 20 m."""
    nodes = {"id": list("abcde"), "x": [100, 200, 100, 200, 150], "y": [100, 100, 200, 200, 150]}
    problem = site(nodes, energy=40, field=300, precision=2, tolerance=0.2, no_relay=True)
    drawn = report_of(problem, tmp_path).map("The map of a 2 × 2 grid")
    (ruler_metres,) = numbers_in(drawn.ruler_label)

    centres = []
    for circle in drawn.svg.select("circle.zone"):
        rulers = float(circle["r"]) / drawn.ruler_length
        assert rulers * ruler_metres == pytest.approx(20, rel=0.01)
        centre = (float(circle["cx"]), float(circle["cy"]))
        centres.append(drawn.name_at(centre))
    assert sorted(centres) == ["a", "b", "c", "d"]


def test_a_zones_outline_joins_its_own_nodes(tmp_path):
    drawn = report_of(two_pairs([8, 28, 18, 58]), tmp_path).map("The map of 2 zones")
    outlines = []
    for outline in drawn.svg.select("path.zone"):
        corners = outline["d"].split("L")
        outlines.append(sorted(drawn.name_at(coordinates_in(corner)) for corner in corners))
    assert sorted(outlines) == [["a", "b"], ["c", "d"]]


def test_a_cross_marks_the_point_that_no_node_can_measure(tmp_path):
    """Three of the grid's points have a node, and the north-eastern point has none."""
    nodes = {
        "id": ["southwest", "southeast", "northwest"],
        "x": [100, 200, 100],
        "y": [100, 100, 200],
    }
    problem = site(nodes, energy=40, field=300, precision=2, no_relay=True)
    drawn = report_of(problem, tmp_path).map("Coverage holes of a 2 × 2 grid")

    (cross,) = drawn.svg.select(".hole")
    left, top, width, height, *_ = coordinates_in(cross["d"])
    assert left + width / 2 == pytest.approx(drawn.places["southeast"].right)
    assert top + height / 2 == pytest.approx(drawn.places["northwest"].down)


def test_long_names_are_shortened_and_still_told_apart(tmp_path):
    names = [f"North {'and further ' * 9}field {number}" for number in (1, 1, 2, 2)]
    page = report_of(zones([16] * 4, names), tmp_path)
    drawn = page.map("The map of")
    labels = [text_of(label) for label in drawn.svg.select("text.number")]
    for label, name in zip(labels, names[::2], strict=True):
        start, end = label.split("…")
        assert name.startswith(start) and name.endswith(end) and 10 < len(label) < 40
    assert list(page.visits()[0][1]) == names[::2]
