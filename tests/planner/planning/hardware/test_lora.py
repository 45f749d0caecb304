"""The LoRaWAN preset's seconds and joules, against Semtech's formula for the time on air."""

import csv
import math
from dataclasses import replace

import pytest

import mplc_planner as mplc
from mplc_planner.curve import timeline_of
from mplc_planner.planning.hardware.airtime import airtime
from testbed.cases import CASES

BANDWIDTH = 125_000  # Hertz.
HEADERS = 13  # The bytes that LoRaWAN adds to each frame.
LARGEST_PAYLOAD = {7: 222, 8: 222, 9: 115, 10: 51, 11: 51, 12: 51}  # Bytes, in Europe.
# The board's currents, in amperes.
TRANSMITTING = 0.028
RECEIVING = 0.0112
STANDING_BY = 0.0014
ASLEEP = 16.5e-6
READING = 50e-6  # Coulombs: 5 mA for 10 ms.
BATTERY = 2.4 * 3600  # Coulombs.
SITE = {"radio": "lorawan", "energy": "2400mAh", "voltage": 3, "zones": "all"}

pytestmark = pytest.mark.usefixtures("ideal_cells")
at_every_spreading_factor = pytest.mark.parametrize("factor", range(7, 13))


def semtech_seconds(size, factor, *, low_rate, no_header=0, coding=1, hertz=BANDWIDTH, preamble=8):
    """Semtech's time on air for a frame of `size` bytes that ends in a 16-bit checksum."""
    bits = 8 * size - 4 * factor + 28 + 16 - 20 * no_header
    bits_in_a_block = 4 * (factor - 2 * low_rate)
    blocks = max(math.ceil(bits / bits_in_a_block), 0)
    payload_symbols = 8 + blocks * (coding + 4)
    preamble_symbols = preamble + 4.25
    return (preamble_symbols + payload_symbols) * 2**factor / hertz


def frames_of(size, factor):
    """The bytes in each frame of a reading, with the frame's headers."""
    full_frames, rest = divmod(size, LARGEST_PAYLOAD[factor])
    payloads = [LARGEST_PAYLOAD[factor]] * full_frames
    if rest:
        payloads.append(rest)
    return [payload + HEADERS for payload in payloads]


def seconds_to_send(size, factor):
    """The optimisation for low data rates is required if a symbol lasts more than 16 ms."""
    low_rate = 2**factor / BANDWIDTH > 0.016
    frames = frames_of(size, factor)
    return sum(semtech_seconds(frame, factor, low_rate=low_rate) for frame in frames)


def coulombs_to_send(size, factor):
    """After each frame, the node twice waits for a second and listens for eight symbols."""
    first_window = 8 * 2**factor / BANDWIDTH
    second_window = 8 * 2**12 / BANDWIDTH
    after_a_frame = 2 * STANDING_BY + (first_window + second_window) * RECEIVING
    frame_count = len(frames_of(size, factor))
    return TRANSMITTING * seconds_to_send(size, factor) + frame_count * after_a_frame


def reach(factor):
    """A node sends at 14 dBm, keeps 10 dB in hand, and loses 7.7 + 37.6·log10(metres) dB."""
    sensitivity = -130 - 2.5 * (factor - 7)
    return 10 ** ((14 - sensitivity - 10 - 7.7) / 37.6)


def test_the_formula_above_gives_the_published_times():
    with (CASES / "lora_airtime.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 15
    for row in rows:
        seconds = semtech_seconds(
            int(row["payload"]),
            int(row["sf"]),
            low_rate=int(row["lowDataRateOptimizationEnabled"]),
            no_header=int(row["headerDisabled"]),
            coding=int(row["codingRate"]),
            hertz=int(row["bandwidthHz"]),
            preamble=int(row["nPreamble"]),
        )
        assert seconds == pytest.approx(float(row["seconds"]), abs=1e-5)


def test_twenty_bytes_at_sf11_by_hand():
    """The frame has 33 bytes, so 8·33 - 44 + 44 = 264 bits go into blocks of 4·(11 - 2) = 36 bits.

    That makes 8 blocks of 5 symbols. With the 20.25 symbols before them, the frame has 60.25
    symbols of 16.384 ms each.
    """
    hardware = mplc.read_radio("lorawan", packet_size=160).hardware
    seconds = hardware.airtime[hardware.settings.index("SF11")]
    assert seconds == pytest.approx(60.25 * 0.016384)


@at_every_spreading_factor
def test_the_seconds_and_joules_of_every_size_of_packet(factor):
    for size in range(1, 223):
        radio = mplc.read_radio("lorawan", packet_size=8 * size)
        setting = radio.hardware.settings.index(f"SF{factor}")
        seconds = radio.hardware.airtime[setting]
        joules = 8 * size * radio.power_levels[setting].transmit
        assert seconds == pytest.approx(seconds_to_send(size, factor)), size
        assert joules == pytest.approx(3 * coulombs_to_send(size, factor)), size


@at_every_spreading_factor
@pytest.mark.parametrize("where", ["nearest", "farthest"])
def test_the_life_and_airtime_of_a_node_at_each_end_of_a_factors_range(factor, where):
    metres = {"nearest": 1.001 * reach(factor - 1), "farthest": 0.999 * reach(factor)}[where]
    problem = mplc.read_problem({"x": [metres]}, sink=0, every="10min", packet_size="20B", **SITE)
    curve = mplc.solve(problem)
    on_air = airtime(timeline_of(curve))

    coulombs_a_reading = 600 * ASLEEP + READING + coulombs_to_send(20, factor)
    assert curve.lifetime == pytest.approx(BATTERY / coulombs_a_reading)
    assert on_air.users == {f"SF{factor}": {"n1"}}
    assert on_air.sending == pytest.approx({"n1": seconds_to_send(20, factor) / 600})


def over_a_lossy_link(factor, every):
    """Half of the packets arrive, and 80% of the replies, so a packet takes 2.5 attempts."""
    radio = mplc.read_radio("lorawan", packet_size=160)
    confirmed = replace(radio, hardware=replace(radio.hardware, confirmed=True))
    links = [
        {"sender": "a", "receiver": "gw", "delivery": 0.5, "sf": factor},
        {"sender": "gw", "receiver": "a", "delivery": 0.8, "sf": factor},
    ]
    nodes = {"id": ["a"], "x": [100]}
    return mplc.read_problem(
        nodes,
        links=links,
        gateway="gw",
        every=every,
        packet_size="20B",
        **SITE | {"radio": confirmed},
    )


@at_every_spreading_factor
def test_every_attempt_over_a_lossy_link_costs_airtime_and_energy(factor):
    curve = mplc.solve(over_a_lossy_link(factor, every="10min"))
    on_air = airtime(timeline_of(curve))

    share = 2.5 * seconds_to_send(20, factor) / 600
    assert on_air.sending == pytest.approx({"a": share})
    assert on_air.channels == pytest.approx({("gw", f"SF{factor}"): share})
    coulombs_a_reading = 600 * ASLEEP + READING + 2.5 * coulombs_to_send(20, factor)
    assert curve.lifetime == pytest.approx(BATTERY / coulombs_a_reading)


def test_repeated_attempts_can_break_the_duty_cycle():
    """A frame takes 0.987 s at SF11. That is 0.8% of two minutes, but 2.5 attempts take 2.1%."""
    with pytest.raises(mplc.InputError, match=r'1,780 s a day \(2\.1% of the time.*every="247s"'):
        mplc.solve(over_a_lossy_link(factor=11, every="2min"))
    assert mplc.verify(mplc.solve(over_a_lossy_link(factor=11, every="247s")))


def test_a_later_receive_window_costs_more_time_in_standby(tmp_path):
    (tmp_path / "board.toml").write_text('base = "lorawan"\nreceive_delay = "5s"')
    site = SITE | {"radio": tmp_path / "board.toml", "every": "10min", "packet_size": "20B"}
    curve = mplc.solve(mplc.read_problem({"x": [100]}, sink=0, **site))
    coulombs_a_reading = 600 * ASLEEP + READING + coulombs_to_send(20, 7) + 4 * STANDING_BY
    assert curve.lifetime == pytest.approx(BATTERY / coulombs_a_reading)
