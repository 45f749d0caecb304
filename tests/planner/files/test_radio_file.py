import pytest

import mplc_planner as mplc
from testbed.sites import SLOTTED_RADIO


def test_a_radio_file_can_say_what_the_named_hardware_does():
    """The file has the costs of 6tisch, apart from its upkeep."""
    ours, named = (mplc.read_radio(source, 400) for source in (SLOTTED_RADIO, "6tisch"))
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
