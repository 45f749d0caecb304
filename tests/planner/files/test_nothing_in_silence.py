"""Node files and maps that could be misread, and what is said of the nodes that take no part."""

import json

import pytest

import mplc_planner as mplc
from tests.planner.exports import AWKWARD


def read(path, **options):
    return mplc.read_problem(AWKWARD / path, **{"zones": "all", "energy": 100} | options)


@pytest.mark.parametrize(
    ("header", "note"),
    [(True, "row 1 tree 2 at 30 cm"), (False, "row 1 tree 2 at 30 cm"), (True, "wet; shaded; 3 m")],
)
def test_commas_beat_the_spaces_and_semicolons_in_a_note(tmp_path, header, note):
    rows = ["id,x,y,notes"] * header + [f"s{n},{10 * n},5,{note}" for n in range(1, 5)]
    (tmp_path / "nodes.csv").write_text("\n".join(rows))
    columns = {} if header else {"id": 1, "x": 2, "y": 3}
    assert read(tmp_path / "nodes.csv", columns=columns).network.positions[-1].tolist() == [40, 5]


def test_rs_row_numbers_need_no_heading(tmp_path):
    (tmp_path / "nodes.txt").write_text('"id" "x" "y"\n"1" "a" 3 4\n"2" "b" 5 6\n')
    assert read(tmp_path / "nodes.txt").network.positions.tolist() == [[3, 4], [5, 6]]


def test_a_geojson_with_no_crs_is_in_degrees():
    with pytest.raises(mplc.InputError, match="feature 5 lies more than 450 km"):
        read("geojson-degrees-as-metres/no_fix.geojson")


def test_an_altitude_is_listed_as_unused_and_can_be_named():
    assert "not used: 'altitude'" in read("geojson-out/z.geojson").notes[0]
    raised = read("geojson-out/z.geojson", columns={"z": "altitude"})
    assert raised.network.positions[:, 2].tolist() == [0, 60, 0]


def test_a_placemarks_name_beats_its_xml_id():
    named, plain = (read(f"kml-placemark-id/{name}.kml") for name in ("ge", "ge_noid"))
    assert named.network == plain.network and named.network.ids == ("North", "South", "West")


def links_on_the_map(problem, folder):
    mplc.save_plan(mplc.solve(problem), folder / "plan.geojson")
    features = json.loads((folder / "plan.geojson").read_text())["features"]
    return [each["geometry"] for each in features if each["properties"]["role"] == "link"]


def test_a_link_is_cut_at_the_antimeridian(tmp_path):
    (link,) = links_on_the_map(read("geojson-out/an.csv", sink=(-16.8, -179.9999)), tmp_path)
    assert link["type"] == "MultiLineString"
    ends = [place[0] for part in link["coordinates"] for place in part]
    assert ends == pytest.approx([179.9999, 180, -180, -179.9999])


def test_a_node_called_sink_is_not_the_gateway(tmp_path):
    links = links_on_the_map(read("geojson-out/sk.csv", sink=(0, 0), no_relay=True), tmp_path)
    assert [link["coordinates"][1] for link in links] == [[0, 0], [0, 0]]


def test_a_gateway_keeps_its_name():
    frame = mplc.solve(read("geojson-out/sg.csv", gateway="Roof")).node_frame()
    assert frame["next_hop"].tolist() == ["Roof"]


def test_nodes_that_are_cut_off_are_named_though_the_level_runs():
    site = {"radio": "6tisch", "every": "15min", "packet_size": "20B", "sink": (0, 0), "zones": [1]}
    curve = mplc.solve(read("unreachable-nodes-unmentioned/nodes.csv", **site))
    assert curve.periods and "2 of 6 nodes are cut off" in str(curve) and "far1, far2" in str(curve)


def test_dead_nodes_and_those_in_no_zone_are_named():
    nodes = {"id": list("abc"), "x": [1, 2, 3], "energy": [1, 0, 1], "room": ["hall", "hall", None]}
    notes = " ".join(mplc.read_problem(nodes, zones="room").notes)
    assert "take no part: b." in notes and "never report: c." in notes


def test_a_pasted_table_may_repeat_its_unit_in_each_cell(tmp_path):
    (tmp_path / "nodes.csv").write_text("```\nid,x (ft),y\na,10 ft,2 m\nb,20 ft,3\n```\n")
    places = read(tmp_path / "nodes.csv").network.positions
    assert places.ravel() == pytest.approx([3.048, 2, 6.096, 3])
    (tmp_path / "nodes.csv").write_text("id,x (ft),y\na,10 m,2\nb,20,3\n")
    with pytest.raises(mplc.InputError, match="not a number: '10 m'"):
        read(tmp_path / "nodes.csv")
