import pytest

import mplc_planner as mplc
from mplc_lib.show.places import DATA

SITE = {
    "zones": "all",
    "sink": 0,
    "every": "5min",
    "packet_size": "20B",
    "energy": "2400mAh",
    "voltage": 3.6,
}


@pytest.fixture
def board(tmp_path):
    def board(base, *lines):
        (tmp_path / "board.toml").write_text("\n".join([f'base = "{base}"', *lines]), "utf-8")
        return tmp_path / "board.toml"

    return board


def microamps(radio):
    """The mean current of one node near its gateway, from how long it lasts."""
    curve = mplc.solve(mplc.read_problem({"x": [2]}, radio=radio, **SITE))
    # On a guessed tree, the curve is only the low end of a range.
    return 2400e3 / (curve.lifetime * curve.problem.network.radio.hardware.caution / 12)


@pytest.mark.usefixtures("ideal_cells")
@pytest.mark.parametrize("base", ["802.15.4", "6tisch", "lorawan"])
def test_a_board_is_its_preset_but_for_what_it_changes(board, base):
    assert mplc.read_radio(board(base), 160) == mplc.read_radio(base, 160)
    usual = microamps(base)
    for reading in ('"350uC"', '"35mA for 10ms"', '["0.1mAs", "25 mA for 10 ms"]'):
        assert microamps(board(base, f"reading = {reading}")) == pytest.approx(usual + 1, rel=1e-6)
    asleep = 16.5 if base == "lorawan" else 17
    assert microamps(board(base, 'sleep = "45µA"')) == pytest.approx(usual + 45 - asleep, rel=1e-6)
    assert microamps(board(base, 'usable = "80%"')) == pytest.approx(usual / 0.8, rel=1e-6)
    shelf = 0.02 * 2400e3 / 8760
    assert microamps(board(base, 'self_discharge = "2%/y"')) == pytest.approx(
        usual + shelf, rel=1e-6
    )
    for more in ('transmit = "90mA"', 'receive = "40mA"', 'wake = "1mC"'):
        assert microamps(board(base, more)) > usual * 1.0001
    reaches = [lv.reach for lv in mplc.read_radio(board(base, 'reach = "0.3km"'), 160).power_levels]
    assert reaches[-2 if base == "lorawan" else -1] == pytest.approx(300)
    assert mplc.read_radio(board(base, 'margin = "24dB"'), 160).power_levels[0].reach < (
        mplc.read_radio(base, 160).power_levels[0].reach / 2
    )


def test_a_preset_uses_nine_tenths_of_a_cell_and_loses_a_hundredth_a_year(board):
    ideal = microamps(board("lorawan", 'usable = "100%"', 'self_discharge = "0%/y"'))
    assert microamps("lorawan") == pytest.approx((ideal + 0.01 * 2400e3 / 8760) / 0.9, rel=1e-6)


def test_a_network_built_by_hand_counts_the_usable_share_once(board):
    radio = mplc.read_radio(board("lorawan", 'usable = "50%"'), 160)
    problem = mplc.Problem(
        mplc.Network([2], 1000, 0, radio),
        [mplc.Level(1, [2], 0)],
        rate=1,
        packet_size=160,
        time_unit=300,
    )
    curve = mplc.solve(problem)
    assert curve.problem.network.energy.tolist() == [500] and mplc.solve(curve.problem) == curve


def test_the_mdot_lasts_as_long_as_the_states_that_were_measured_say():
    """Table 5 of Casals et al. (2017) in ms and mA, with a frame of 33 bytes at SF7."""
    states = [(168.2, 22.1), (83.8, 13.3), (71.9, 83), (983.3, 27), (12.3, 38.1), (987.7, 27.1)]
    states += [(33, 35), (147.4, 13.2), (268, 21), (38.6, 13.3)]
    measured = 45 + sum(ms * mA for ms, mA in states) / 300
    # We hold the second receive window open for eight symbols, where the mDot stops after one.
    assert microamps(DATA / "networks" / "mdot.toml") == pytest.approx(measured * 1.11, rel=0.02)


@pytest.mark.parametrize(
    ("base", "line", "cause"),
    [
        ("zigbee", "", "base must be one of"),
        ("tsch", "", "no preset tsch.*use 6tisch"),
        ("lorawan", 'slep = "1uA"', "unknown key 'slep' in a file with a base"),
        ("lorawan", "sleep = 45", "sleep needs its unit"),
        ("lorawan", 'sleep = "45uW"', "sleep must be in A, mA"),
        ("lorawan", 'transmit = "0mA"', "must be positive"),
        ("lorawan", 'margin = "-3dB"', "zero or more"),
        ("lorawan", 'reading = "5mA"', "reading must be in C"),
        ("lorawan", 'usable = "120%"', "100% at most"),
        ("lorawan", "usable = 0.8", "usable must be a share"),
        ("lorawan", 'self_discharge = "2%"', "2%/y"),
        ("6tisch", 'standby = "1mA"', "standby applies only to LoRaWAN"),
        ("6tisch", "confirmed = false", "confirmed applies only to LoRaWAN"),
        ("lorawan", 'confirmed = "no"', "confirmed must be true or false"),
    ],
)
def test_a_bad_board_names_its_key(board, base, line, cause):
    with pytest.raises(mplc.InputError, match=f"board.toml: .*{cause}"):
        mplc.read_radio(board(base, line), 160)


@pytest.mark.parametrize("line", ['usable = "80%"', 'receive = "11mA"', "confirmed = true"])
def test_a_board_that_names_no_preset_is_asked_for_its_base(tmp_path, line):
    (tmp_path / "board.toml").write_text(line)
    key = line.split()[0]
    with pytest.raises(mplc.InputError, match=f'{key} changes a figure.*base = "lorawan"'):
        mplc.read_radio(tmp_path / "board.toml", 160)
