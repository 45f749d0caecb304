"""LoRaWAN's bands, and the limits on a node's time on air."""

import pytest

import mplc_planner as mplc
from mplc_planner.planning.assumptions import assumptions_of
from tests.planner.planning.hardware.test_lora import (
    HEADERS,
    RECEIVING,
    SITE,
    STANDING_BY,
    TRANSMITTING,
    reach,
    semtech_seconds,
)

pytestmark = pytest.mark.usefixtures("as_flags")

US915 = "lorawan-us915"


def read(nodes, **changes):
    return mplc.read_problem(nodes, **SITE | {"every": "15min", "packet_size": "11B"} | changes)


def printed(metres, **changes):
    return " ".join(str(mplc.solve(read({"x": metres}, sink=0, **changes))).split())


@pytest.mark.parametrize(("factor", "largest"), [(7, 242), (8, 125), (9, 53), (10, 11)])
def test_the_largest_frame_at_each_spreading_factor_of_us915(factor, largest):
    """Each lasts at most the 400 ms that the band allows. Replies come on a channel of 500 kHz."""
    radio = mplc.read_radio(US915, packet_size=8 * largest)
    seconds = semtech_seconds(largest + HEADERS, factor, low_rate=False)
    windows = 2 * STANDING_BY + RECEIVING * 8 * (2**factor + 2**12) / 500_000
    assert radio.hardware.airtime[factor - 7] == pytest.approx(seconds)
    assert radio.hardware.airtime[factor - 7] <= 0.4
    joules = 8 * largest * radio.power_levels[factor - 7].transmit
    assert joules == pytest.approx(3 * (TRANSMITTING * seconds + windows))


def test_us915_stops_at_sf10_and_at_242_bytes():
    assert "1 node on SF10." in printed([0.99 * reach(10)], radio=US915)
    assert "only on SF10 with no fade margin" in printed([1.01 * reach(10)], radio=US915)
    assert not mplc.solve(read({"x": [7000]}, sink=0, radio=US915)).periods
    with pytest.raises(mplc.InputError, match="242 bytes at most in the band US915"):
        mplc.read_radio(US915, packet_size=8 * 243)


def test_a_reading_that_needs_several_frames_is_a_warning():
    assert "Warning" not in printed([3500], radio=US915)
    too_long = printed([100, 3500], radio=US915, packet_size="50B")
    assert "Warning: n2 cannot send 50 bytes at once" in too_long
    assert "into 5 frames" in too_long


@pytest.mark.parametrize(
    ("place", "radio", "advice"),
    [
        pytest.param((41.0, -96.0), "lorawan", "--radio=lorawan-us915", id="Nebraska"),
        pytest.param((41.0, -96.0), US915, None, id="Nebraska"),
        pytest.param((21.3, -157.9), US915, None, id="Hawaii"),
        pytest.param((47.6, -52.7), US915, None, id="Newfoundland"),
        pytest.param((52.4, 4.9), US915, "--radio=lorawan,", id="Amsterdam"),
        pytest.param((64.1, -21.9), "lorawan", None, id="Reykjavik"),
        pytest.param((-33.9, 18.4), "lorawan", None, id="Cape Town"),
        pytest.param((-33.9, 151.2), "lorawan", "no preset", id="Sydney"),
        pytest.param((-23.5, -46.6), US915, "no preset", id="Sao Paulo"),
        pytest.param((-33.9, 151.2), "tsch", None, id="a mesh in Sydney"),
    ],
)
def test_a_site_outside_the_presets_region_is_a_warning(place, radio, advice):
    nodes = {"latitude": [place[0]], "longitude": [place[1]]}
    warnings = read(nodes, sink=place, radio=radio).warnings
    if advice is None:
        assert not warnings
    else:
        assert advice in warnings[0]


def test_a_board_keeps_the_band_of_its_base_when_it_is_saved(tmp_path):
    (tmp_path / "board.toml").write_text(f'base = "{US915}"\nstandby = "1.4mA"')
    curve = mplc.solve(read({"x": [100]}, sink=0, radio=tmp_path / "board.toml"))
    mplc.save(curve, tmp_path / "result.json")
    loaded = mplc.load(tmp_path / "result.json")
    assert "in the band US915" in str(loaded)
    assert assumptions_of(loaded.problem).unchanged_preset == US915


def test_airtime_is_in_seconds_a_day_and_is_compared_with_the_community_networks_limit():
    """At SF7, 50 bytes take 118 ms and 40 bytes take 102.7 ms. A day has 288 times five minutes."""
    over = printed([1, 2], every="5min", packet_size="50B")
    assert "on air for 34 s a day" in over
    assert "allows a node 30 s a day, which 2 nodes would exceed" in over
    under = printed([1, 2], every="5min", packet_size="40B")
    assert "on air for 29.6 s a day" in under
    assert "30 s a day" not in under


def test_only_europe_has_a_duty_cycle():
    assert "allows only 1%" in printed([1], every="2s")
    assert "allows only" not in printed([1], every="2s", radio=US915)
