import csv
import tomllib
from itertools import pairwise

import numpy as np
import pytest

import mplc_planner as mplc
from mplc_lib.show.places import DATA
from mplc_planner.files.board_file import board_from_dict
from mplc_planner.planning.hardware.lorawan import lora_airtime
from mplc_planner.planning.hardware.presets import HARDWARE, MDOT, average_watts
from testbed.cases import CASES
from tests.planner.exports import AWKWARD
from tests.planner.planning.hardware.test_lora import ASLEEP, BATTERY, READING, coulombs_to_send


def test_crossbows_battery_table():
    loads = [(8, 0.01), (0.008, 0.99), (8, 0.0075), (12, 0.0025), (0.002, 0.99), (0.002, 1)]
    watts = average_watts([*loads, (5, 0.01), (0.005, 0.99)])
    assert 1000 * watts / 3 == pytest.approx(0.2369, abs=1e-4)
    for charge, months in {250: 1.45, 1000: 5.78, 3000: 17.35}.items():
        given = {"energy": f"{charge}mAh", "voltage": 3, "idle": watts, "every": "1h"}
        site = {"radio": "micaz", "packet_size": 1, "sink": 0, "zones": "all"}
        problem = mplc.read_problem({"x": [5]}, **site, **given)
        assert mplc.solve(problem).lifetime / 730 == pytest.approx(months, abs=0.006)


def test_loras_times_on_air():
    for row in csv.reader((CASES / "lora_airtime.csv").read_text().splitlines()[1:]):
        size, spreading, no_header, coding, bandwidth, preamble, crc, low = map(int, row[:-1])
        given = {"header": not no_header, "coding": coding, "bandwidth": bandwidth, "crc": crc}
        seconds = lora_airtime(size, spreading, preamble=preamble, low_rate=low, **given)
        assert seconds == pytest.approx(float(row[-1]), abs=1e-5)


def test_lorawan_is_a_star_whose_spreading_factor_follows_the_distance():
    radio = mplc.read_radio("lorawan", packet_size=80)
    near, far = 80 * radio.transmit([1000, 9000])
    assert radio.power_levels[0].reach == pytest.approx(10 ** ((14 + 130 - 7.7 - 10) / 37.6))
    windows = 3e-3 * (1.4 * 2 + 11.2 * 8 * 2**12 / 125_000)
    assert near == pytest.approx(3e-3 * (28 * 0.061696 + 11.2 * 8 * 2**7 / 125_000) + windows)
    assert far == pytest.approx(3e-3 * (28 * 1.482752 + 11.2 * 8 * 2**12 / 125_000) + windows)
    assert not mplc.Network([1], 1, 0, radio).relays.any()
    # SF7 to SF9 take 100 bytes in one frame, and the slower ones need two.
    airtime = mplc.read_radio("lorawan", packet_size=8 * 100).hardware.airtime
    assert airtime[2:4] == (lora_airtime(113, 9), lora_airtime(64, 10) + lora_airtime(62, 10))
    with pytest.raises(mplc.InputError, match="222 bytes"):
        mplc.read_radio("lorawan", packet_size=8 * 300)


@pytest.mark.slow
@pytest.mark.usefixtures("ideal_cells")
@pytest.mark.parametrize(
    ("flags", "milliamps", "words"),
    [
        (["--radio=micaz", "--idle=16uA"], 0.016, "17.8 years"),
        (["--radio=802.15.4"], 0.017 + 0.197, "486 days"),
    ],
)
def test_the_farm_agrees_with_arithmetic_by_hand(farm, flags, milliamps, words):
    hours = farm("--packet-size=50B", *flags, "--json")[1]["lifetime"] / 4
    assert 0.99 * 2500 / milliamps < hours < 2500 / milliamps
    printed = farm("--packet-size=50B", *flags)[1]
    assert f"Lifetime (exact): {words}" in printed and "saves almost none" in printed
    assert "Warning" not in printed


CELL = {"radio": "lorawan", "every": "15min", "energy": "2400mAh", "voltage": 3, "zones": "all"}


def years(curve):
    return curve.lifetime * curve.problem.time_unit / (365 * 86_400)


def test_a_preset_uses_nine_tenths_of_a_cell_and_loses_a_hundredth_a_year():
    curve = mplc.solve(mplc.read_problem({"x": [9]}, sink=0, packet_size="20B", **CELL))
    coulombs_a_year = 365 * 96 * (900 * ASLEEP + READING + coulombs_to_send(20, 7))
    assert years(curve) == pytest.approx(0.9 * BATTERY / (coulombs_a_year + 0.01 * BATTERY))
    assert mplc.solve(curve.problem).lifetime == curve.lifetime


@pytest.mark.parametrize("radio", HARDWARE)
def test_every_preset_has_those_cells(radio):
    board = mplc.read_radio(radio, 88).hardware
    assert (board.usable, board.self_discharge * 365 * 86_400) == pytest.approx((0.9, 0.01))


def test_tsch_is_refused_as_a_name_and_as_a_base(tmp_path):
    (tmp_path / "board.toml").write_text('base = "tsch"')
    for radio in ("tsch", tmp_path / "board.toml"):
        with pytest.raises(mplc.InputError, match=r"no preset tsch.*use 6tisch"):
            mplc.read_radio(radio, 88)


MDOT_FILE = DATA / "networks" / "mdot.toml"


def test_the_mdot_of_the_range_has_the_figures_of_its_board_file():
    board = board_from_dict(tomllib.loads(MDOT_FILE.read_text()))
    assert {key: getattr(board, key) for key in MDOT} == pytest.approx(MDOT)


@pytest.mark.parametrize("volts", [3, 3.6])
@pytest.mark.parametrize("base", ['"lorawan"', '"lorawan-us915"', '"lorawan"\nreceive_delay="5s"'])
def test_lorawans_range_reaches_down_to_an_mdot_on_the_same_cells(base, volts, tmp_path):
    def solved(currents):
        (tmp_path / "board.toml").write_text(f"base = {base}\n{currents}")
        site = CELL | {"radio": tmp_path / "board.toml", "voltage": volts, "packet_size": "11B"}
        return mplc.solve(mplc.read_problem({"x": [100, 3000]}, sink=0, **site))

    figures = tomllib.loads(MDOT_FILE.read_text())
    preset, mdot = solved(""), solved("\n".join(f"{key} = {figures[key]!r}" for key in MDOT))
    assert preset.lifetime_range == pytest.approx((mdot.lifetime, preset.lifetime))
    assert "days to" in str(preset).splitlines()[0] and "mDot" in str(preset)
    assert mdot.lifetime_range is None


@pytest.mark.parametrize("radio", HARDWARE)
def test_a_larger_packet_never_costs_less_at_any_distance(radio):
    distances = np.geomspace(1, 10_000, 200)
    costs = [
        8 * size * mplc.read_radio(radio, 8 * size).transmit(distances) for size in range(1, 223)
    ]
    assert all((larger >= smaller * (1 - 1e-12)).all() for smaller, larger in pairwise(costs))


@pytest.mark.usefixtures("ideal_cells")
def test_a_measured_lorawan_link_names_its_spreading_factor_or_is_charged_the_slowest(tmp_path):
    folder = AWKWARD / "lorawan-links-packet-size"
    (tmp_path / "confirmed.toml").write_text('base = "lorawan"\nconfirmed = true\nsplit = true')
    site = CELL | {"radio": tmp_path / "confirmed.toml"}

    def solved(size, links=folder / "links.csv"):
        given = {"links": links, "gateway": "gw", "packet_size": f"{size}B"}
        return mplc.solve(mplc.read_problem(folder / "nodes.csv", **site, **given))

    small, larger, largest = map(solved, (51, 52, 116))
    assert years(small) == pytest.approx(2.02, abs=0.005)
    assert small.lifetime > larger.lifetime > largest.lifetime
    assert "SF12, the spreading factor that costs the most energy, was assumed for 1" in str(small)

    fast = solved(52, [{"sender": "a", "receiver": "gw", "delivery": 0.9, "SF": "SF9"}])
    assert years(fast) == pytest.approx(6.86, abs=0.005) and mplc.verify(fast).optimal
    assert "1 node on SF9" in str(fast) and "assumed" not in str(fast)
    mplc.save(fast, tmp_path / "result.json")
    assert mplc.load(tmp_path / "result.json") == fast
    assert '"format": 5' in (tmp_path / "result.json").read_text()
    with pytest.raises(mplc.InputError, match="must be from 7 to 12"):
        solved(52, [{"sender": "a", "receiver": "gw", "delivery": 0.9, "sf": 5}])


def test_the_fade_margin_slows_a_far_node_and_a_radio_file_takes_it_away(tmp_path):
    def solved(metres, radio="lorawan"):
        site = CELL | {"radio": radio, "sink": 0, "packet_size": "20B"}
        return mplc.solve(mplc.read_problem({"x": [metres]}, **site))

    (tmp_path / "old.toml").write_text('base = "lorawan"\nmargin = "0dB"')
    assert "1 node on SF11" in str(solved(4000)) and "1 node on SF7" in str(
        solved(4000, tmp_path / "old.toml")
    )
    assert "Warning" not in str(solved(4000))
    assert "n1 can reach a gateway only on SF12 with no fade margin" in str(solved(8000))
    assert solved(8000).lifetime == solved(4800).lifetime and not solved(9100).periods


def test_lorawan_never_relays():
    nodes = AWKWARD / "lorawan-relays" / "nodes.csv"
    problem = mplc.read_problem(nodes, sink=(0, 0), packet_size="20B", **CELL)
    curve = mplc.solve(problem)
    assert not curve.periods and "LoRaWAN never relays" in " ".join(curve.problem.notes)
    assert "a reach of 16000 m" in str(curve) and mplc.find_holes(problem)


# The charges of a packet of 50 bytes over 40 m, in µC, and the current while idle, in µA. With
# 802.15.4, the frame's 67 bytes take 2.144 ms and the acknowledgement's 11 bytes take 0.352 ms. The
# frame goes out at -1 dBm on 16.5 mA, the acknowledgement on 17.4 mA, and listening takes 19.7 mA.
CHARGES = {
    "802.15.4": {
        "send": 16.5 * 2.144 + 19.7 * 0.352,
        "receive": 19.7 * 2.144 + 17.4 * 0.352,
        "idle": 17 + 197,
    },
    # The relay also keeps up itself and its child, and each sends a control packet a minute.
    "6tisch": {
        "send": 54.5,
        "receive": 32.6,
        "idle": 17 + 6.4 / 1.01 + 15.8 + 7.0 + (2 * 54.5 + 32.6) / 60,
    },
}


@pytest.mark.usefixtures("ideal_cells")
@pytest.mark.parametrize("volts", [2.4, 3, 3.6])
@pytest.mark.parametrize("radio", CHARGES)
def test_a_battery_of_the_same_charge_lasts_as_long_at_any_voltage(radio, volts):
    """The relay of a chain of two takes a reading of 50 µC, receives a packet and sends two."""
    site = {"sink": 0, "zones": "all", "every": "10s", "packet_size": "50B", "energy": "1000mAh"}
    problem = mplc.read_problem({"x": [40, 80]}, radio=radio, voltage=volts, **site)

    charges = CHARGES[radio]
    in_ten_seconds = 50 + charges["receive"] + 2 * charges["send"] + 10 * charges["idle"]
    battery = 3600e6  # In µC.
    guessed_tree = 2 if radio == "6tisch" else 1
    assert mplc.solve(problem).lifetime == pytest.approx(battery / in_ten_seconds / guessed_tree)
