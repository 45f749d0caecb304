import numpy as np
import pytest

import mplc_lib as mplc
from tests.exports import SQUARE, read, write

pytestmark = pytest.mark.usefixtures("as_flags")


def test_columns_for_idle_drain_mains_and_relaying_count_only_when_asked():
    nodes = {"x": [1, 2, 3], "energy": [None, 5, 5], "idle (uA)": [1, None, 3]}
    nodes |= {"mains": ["yes", None, "no"], "relay": [None, 0, 1]}
    given = {"precision": 1, "field": 4}
    network = mplc.read_problem(nodes, **given, idle="2uA", voltage=3, every="1h").network
    assert network.idle == pytest.approx([3e-6, 6e-6, 9e-6])
    assert (network.mains.tolist(), network.relays.tolist()) == ([1, 0, 0], [1, 0, 1])
    plain = mplc.read_problem(nodes | {"energy": [5] * 3}, **given)
    assert plain.network.idle is plain.network.mains is None
    assert "--columns=mains=mains" in " ".join(plain.notes)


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
    with pytest.raises(mplc.InputError, match=r"(?s)--columns=mains=mains.*--gateway=s9"):
        read(write(tmp_path, "id,x,y,energy,type,mains", rows), sink=(0, 0))
