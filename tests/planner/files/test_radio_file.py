import pytest

import mplc_planner as mplc


def test_a_radio_file_can_say_what_the_named_hardware_does(tmp_path):
    (tmp_path / "tsch.toml").write_text("""
        sense_per_packet = 150e-6
        receive_per_packet = 97.8e-6
        idle = 70.0099e-6
        [[power_level]]
        reach = 46
        transmit_per_packet = 163.5e-6""")
    ours, named = (mplc.read_radio(source, 400) for source in (tmp_path / "tsch.toml", "tsch"))
    for cost in (lambda r: (r.sense, r.receive, r.idle, r.packet_size), lambda r: r.transmit([46])):
        assert cost(ours) == pytest.approx(cost(named))
    with pytest.raises(mplc.InputError, match="packets of 400 bits"):
        mplc.Problem(mplc.Network([1], 1, 0, ours), [mplc.Level(1, [1], 0)], time_unit=1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("recieve = 1\nsense = 1", "unknown key 'recieve'"),
        ("receive = 1", "lacks the key 'sense'"),
        ("receive = 1\nsense = 1\n[[power_level]]\nreach = 1\nsend = 1", "'send' in power_level 1"),
        ("receive = 1\nsense = 1\n[power_level]\nreach = 1\ntransmit = 1", "double brackets"),
        (
            "receive = '1'\nsense = 1\n[[power_level]]\nreach = 1\ntransmit = 1",
            "receive must be a number",
        ),
        ("receive = = 1", "line 1"),
    ],
)
def test_bad_radios_name_their_key(tmp_path, text, cause):
    (tmp_path / "radio.toml").write_text(text, encoding="utf-16")
    with pytest.raises(mplc.InputError, match=cause):
        mplc.read_radio(tmp_path / "radio.toml")
