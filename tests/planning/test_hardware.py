import csv

import pytest

import mplc_lib as mplc
from benchmarks.cases import CASES
from mplc_lib.planning.hardware import average_watts, lora_airtime


def test_crossbows_battery_table():
    loads = [(8, 0.01), (0.008, 0.99), (8, 0.0075), (12, 0.0025), (0.002, 0.99), (0.002, 1)]
    watts = average_watts([*loads, (5, 0.01), (0.005, 0.99)])
    assert 1000 * watts / 3 == pytest.approx(0.2369, abs=1e-4)
    for charge, months in {250: 1.45, 1000: 5.78, 3000: 17.35}.items():
        given = {"energy": f"{charge}mAh", "voltage": 3, "idle": watts, "every": "1h"}
        problem = mplc.read_problem({"x": [5]}, precision=1, field=10, **given)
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
    windows = 3e-3 * (1.4 * 2 + 11.2 * 8 * 2**12 / 125_000)
    assert near == pytest.approx(3e-3 * (28 * 0.061696 + 11.2 * 8 * 2**7 / 125_000) + windows)
    assert far == pytest.approx(3e-3 * (28 * 1.482752 + 11.2 * 8 * 2**12 / 125_000) + windows)
    assert not mplc.Network([1], 1, 0, radio).relays.any()
    assert len(mplc.read_radio("lorawan", packet_size=8 * 100).power_levels) == 3
    with pytest.raises(mplc.InputError, match="222 bytes"):
        mplc.read_radio("lorawan", packet_size=8 * 300)


@pytest.mark.parametrize(
    ("flag", "milliamps", "words"),
    [("--idle=16uA", 0.016, "17.8 years"), ("--radio=802.15.4", 0.017 + 0.197, "486 days")],
)
def test_the_farm_agrees_with_arithmetic_by_hand(farm, flag, milliamps, words):
    hours = farm("--packet-size=50B", flag, "--json")[1]["lifetime"] / 4
    assert 0.99 * 2500 / milliamps < hours < 2500 / milliamps
    printed = farm("--packet-size=50B", flag)[1]
    assert f"Lifetime (exact): {words}" in printed and "little to change" in printed
    assert "Warning" not in printed
