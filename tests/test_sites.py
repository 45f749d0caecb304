"""Files as GIS tools and network servers export them. Most hold nine nodes, 30 m apart."""

import json
import re
import struct
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyogrio
import pytest
from pyproj import Transformer

import mplc_lib as mplc

AWKWARD = Path(__file__).parent / "awkward"
IDS = tuple(f"s{n}" for n in range(1, 10))
SQUARE = np.array([(x, y) for x in (0, 30, 60) for y in (0, 30, 60)], float)
DEGREES = np.array([5.2, 52.1]) + SQUARE / [68_526, 111_269]


def read(name, **options):
    return mplc.read_problem(AWKWARD / name, **{"precision": 1, "energy": 27000, **options})


def notes(problem):
    return "\n".join(problem.notes)


def assert_is_the_square(problem, metres=0.3):
    assert problem.network.ids == IDS
    assert problem.network.positions == pytest.approx(SQUARE, abs=metres)


def write(tmp_path, heading, rows, name="nodes.csv"):
    lines = [heading, *(",".join(map(str, [i, *row])) for i, row in zip(IDS, rows, strict=True))]
    (tmp_path / name).write_text("\n".join(lines), encoding="utf-8")
    return tmp_path / name


def write_layer(path, crs, layer=None, places=DEGREES):
    places = np.column_stack(Transformer.from_crs(4326, crs, always_xy=True).transform(*places.T))
    shapes = np.array([struct.pack("<BIdd", 1, 1, *place) for place in places], object)
    fields = {"field_data": [np.array(IDS, object)], "fields": ["name"]}
    pyogrio.raw.write(str(path), shapes, **fields, geometry_type="Point", crs=crs, layer=layer)
    return places


@pytest.mark.parametrize(
    "name",
    [
        "degree-xy-beats-latlon.csv",
        "mercator-xy-beats-latlon.csv",
        "dms.csv",
        "geojson.geojson",
        "nested-json.json",
        "json-missing-id.json",
        "us-feet.csv",
        "gateway-row.csv",
        "nodes.kml",
        "nodes.kmz",
        "nodes.gpx",
    ],
)
def test_an_export_gives_the_square(name):
    assert_is_the_square(read(name))


@pytest.mark.parametrize(
    ("name", "named"), [("nodes.ini", "OMNeT\\+\\+"), ("nodes.ns_movements", "ns-2")]
)
def test_a_simulators_file_is_named(name, named):
    with pytest.raises(mplc.InputError, match=f"{named}.*export.*id,x,y"):
        read(name)


@pytest.mark.parametrize(
    ("name", "given", "advice"),
    [
        ("cooja-positions.dat", ["--energy=27000"], "--columns=id=1,x=3,y=4"),
        ("headerless-xy-as-line.txt", [], "--energy"),
        ("battery-percent.csv", ["--energy=2500mAh", "--voltage=3"], "--energy-unit=%"),
        ("battery-percent.csv", ["--energy=2500mAh", "--voltage=3"], "--columns=energy="),
    ],
)
def test_a_refusals_advice_gives_the_square(mplc_command, name, given, advice):
    command = ["solve", AWKWARD / name, "--precision=1", *given]
    code, _, error = mplc_command(*command)
    assert code == 2 and advice in error
    _, result, _ = mplc_command(*command, advice + "=27000" * (advice == "--energy"), "--json")
    assert np.ptp(result["problem"]["positions"], axis=0) == pytest.approx([60, 60], abs=1)
    assert result["problem"]["energy"][0] == pytest.approx(24300 if "%" in advice else 27000)


@pytest.mark.parametrize(
    ("heading", "rows"),
    [
        ("id,Lon (°W),Lat (°S)", DEGREES.max(axis=0) - DEGREES + DEGREES[0]),
        ("id,longitude_west,latitude_south", DEGREES.max(axis=0) - DEGREES + DEGREES[0]),
        ("id,lon,lat", [(f"{x:.7f}E", f"N {y:.7f}°") for x, y in DEGREES]),
        ("id,lon,lat", [(f"5 {x % 1 * 60:.5f} E", f"52°{y % 1 * 60:.5f}'") for x, y in DEGREES]),
        ("id,x_yd,y_yd", SQUARE / 0.9144),
        ("id,Easting (US survey ft),NorthingFeet", SQUARE / 0.3048),
    ],
)
def test_hemispheres_minutes_and_units(tmp_path, heading, rows):
    assert_is_the_square(read(write(tmp_path, heading, rows)))


def test_metres_that_agree_with_the_degrees_are_kept(tmp_path):
    problem = read(write(tmp_path, "id,x,y,lon,lat", np.hstack([SQUARE + 1000, DEGREES])))
    assert problem.network.positions == pytest.approx(SQUARE + 1000)


def test_a_gateways_row_is_the_sink(mplc_command):
    assert read("gateway-row.csv").network.sink.tolist() == [30, 35]
    flags = ["--precision=1", "--energy=1", "--sink=gateway", "--json"]
    _, result, _ = mplc_command("solve", AWKWARD / "gateway-row.csv", *flags)
    assert (result["nodes"], result["problem"]["sink"]) == (9, [30, 35])
    assert "give --gateway=gateway" in notes(read("gateway-row.csv", sink=(0, 0)))


def test_a_reversed_sink_is_a_warning():
    said = notes(read("swapped-latlon.csv", sink=(52.1, 5.2)))
    assert "reverse order" in said and "swapped" in said


def test_a_node_far_from_the_rest_is_named(tmp_path):
    places = SQUARE.copy()
    places[4] = 5e6
    assert "Warning: s5 lie" in notes(read(write(tmp_path, "id,x,y", places)))
    assert "Warning" not in notes(read("plain.csv"))


def test_repeated_flags_add_up_and_the_packet_size_is_on_record(mplc_command):
    flags = ["--sink=0,0", "--sink=60,60", "--failed=s2", "--failed=s4", "--precision=1"]
    _, result, _ = mplc_command("solve", AWKWARD / "plain.csv", "--energy=9", *flags, "--json")
    problem = result["problem"]
    assert len(problem["gateways"]) == 2 and problem["energy"][:4] == [9, 0, 9, 0]
    assert "packets of 1 bit" in " ".join(problem["notes"])


def scattered(seed):
    network = mplc.random_network(
        14, mplc.Field((200, 200)), mplc.Radio.micaz(150 if seed % 10 == 0 else 40), seed=seed
    )
    levels = mplc.grid_levels(mplc.Field((200, 200)), 2, min_precision=2, tolerance=0.4)
    return mplc.Problem(network, mplc.zone_levels(network, [3]) if seed % 2 else levels)


def test_nodes_out_of_reach_are_not_told_to_widen_the_tolerance():
    (reason, *_) = map(str, mplc.find_holes(read("out-of-reach.csv", precision=2, tolerance=0.8)))
    assert "8 of 9 nodes" in reason and "75 m" in reason and "46 m" in reason
    assert "tolerance" not in reason


def test_every_remedy_for_a_hole_works_when_it_is_applied():
    applied = set()
    for problem in map(scattered, range(60)):
        advice = " ".join(holes.advice for holes in mplc.find_holes(problem))
        if wider := re.search(r"a tolerance of ([\d.]+)", advice):
            grid = mplc.grid_levels(mplc.Field((200, 200)), 2, tolerance=float(wider[1]))
            problem = replace(problem, levels=grid[:1])
        network, cured = problem.network, {}
        if reach := re.search(r"a reach of ([\d.]+) m", advice):
            cured["reach"] = replace(network, radio=mplc.Radio.micaz(float(reach[1])))
        elif wider:
            cured["tolerance"] = network
        if relays := re.findall(r"\((-?[\d.]+), (-?[\d.]+)\)", advice):
            places = np.vstack([network.positions, np.array(relays, float)])
            cured["relays"] = mplc.Network(places, 1, network.sink, network.radio)
        for remedy, network in cured.items():
            assert not mplc.find_holes(replace(problem, network=network)), (remedy, advice)
            applied.add(remedy)
    assert applied == {"tolerance", "reach", "relays"}


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:32631", "EPSG:28992"])
@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_a_map_opens_in_any_system_and_its_plan_goes_back_in_that_one(tmp_path, suffix, crs):
    places = write_layer(tmp_path / f"site.{suffix}", crs)
    problem = read(tmp_path / f"site.{suffix}", radio="constant")
    assert_is_the_square(problem)
    mplc.save(mplc.solve(problem), tmp_path / "result.json")
    mplc.save_plan(mplc.load(tmp_path / "result.json"), tmp_path / "plan.geojson")
    assert pyogrio.read_info(tmp_path / "plan.geojson")["crs"] == crs
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    again = np.array([each["geometry"]["coordinates"] for each in features[:9]])
    assert again == pytest.approx(places, abs=1e-8 if crs == "EPSG:4326" else 0.01)
    (link,) = (each for each in features if each["properties"]["role"] == "link")
    assert link["properties"]["node"] == "s5"
    assert link["geometry"]["coordinates"][0] == again[4].tolist()


def test_a_plan_in_feet_stays_in_feet_and_is_not_taken_for_degrees(tmp_path):
    mplc.save_plan(mplc.solve(read("us-feet.csv")), tmp_path / "plan.geojson")
    assert "ENGCRS" in pyogrio.read_info(tmp_path / "plan.geojson")["crs"].replace(
        "LOCAL_CS", "ENGCRS"
    )
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert features[2]["geometry"]["coordinates"] == pytest.approx([0, 196.85])
    assert_is_the_square(read(tmp_path / "plan.geojson", columns={"energy": ""}))


def test_a_zipped_shapefile_opens_and_a_lone_one_names_what_it_lacks(tmp_path):
    write_layer(tmp_path / "site.shp", "EPSG:32631")
    parts = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "site.zip", "w") as archive:
        for part in parts:
            archive.write(part, f"export/{part.name}")
    assert_is_the_square(read(tmp_path / "site.zip"))
    (tmp_path / "site.dbf").unlink()
    with pytest.raises(mplc.InputError, match=r"needs its \.dbf"):
        read(tmp_path / "site.shp")


def test_a_geopackage_with_two_layers_asks_which(tmp_path):
    write_layer(tmp_path / "site.gpkg", "EPSG:4326", "wells", DEGREES[::-1])
    write_layer(tmp_path / "site.gpkg", "EPSG:4326", "motes")
    with pytest.raises(mplc.InputError, match=r"wells, motes.*--sheet"):
        read(tmp_path / "site.gpkg")
    assert_is_the_square(read(tmp_path / "site.gpkg", sheet="motes"))


@pytest.mark.parametrize("suffix", ["kml", "gpkg", "shp", "vrt"])
def test_a_file_that_points_to_another_is_not_followed(tmp_path, suffix):
    write_layer(tmp_path / "other.gpkg", "EPSG:4326")
    source = f"<SrcDataSource>{tmp_path / 'other.gpkg'}</SrcDataSource>"
    pointer = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>'
    )
    (tmp_path / f"site.{suffix}").write_text(pointer)
    with pytest.raises(mplc.InputError):
        read(tmp_path / f"site.{suffix}")


@pytest.mark.parametrize("radio", ["802.15.4", "tsch", "lorawan"])
def test_a_charge_lasts_as_long_at_any_voltage(radio, tmp_path):
    site = {"energy": "2500mAh", "radio": radio, "every": "1min", "packet_size": "20B"}
    own = write(tmp_path, "id,x,y,voltage", np.column_stack([SQUARE, [3.6] * 9]))
    problems = [read("plain.csv", voltage=volts, **site) for volts in (3, 3.6)]
    low, *high = (mplc.solve(each).lifetime for each in [*problems, read(own, **site)])
    assert high == pytest.approx([low, low])


def test_a_missing_battery_points_to_the_gateway_or_the_mains(tmp_path):
    rows = [[*place, 5, "node", "no"] for place in SQUARE]
    rows[8][2:] = "", "gateway", "yes"
    with pytest.raises(mplc.InputError, match=r"(?s)--gateway=s9.*--columns=mains=mains"):
        read(write(tmp_path, "id,x,y,energy,type,mains", rows), sink=(0, 0))


def test_a_link_in_the_wrong_case_is_not_offered_as_a_gateway():
    links = [{"sender": "S1", "receiver": "gw", "delivery": 1}]
    with pytest.raises(mplc.InputError, match="spell it 's1'"):
        read("plain.csv", links=links, gateway="gw")
