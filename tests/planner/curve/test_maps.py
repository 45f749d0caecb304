import matplotlib.pyplot as plt
import pytest

import mplc_planner as mplc
from mplc_lib import plots
from tests.planner.loggers import corridor


@pytest.mark.parametrize("level", [{"zones": [4]}, {"precision": 1, "tolerance": 1}])
def test_every_map_draws_a_site_with_real_hardware(level):
    hardware = {"radio": "lorawan", "every": "1min", "packet_size": "20B", "energy": 100}
    curve = mplc.solve(mplc.read_problem(corridor(), sink=(0, 0), **hardware, **level))
    maps = [plots.network(curve.problem), plots.flows(curve), plots.bottlenecks(curve)]
    assert all("sink" in ax.get_legend_handles_labels()[1] for ax in maps)
    plt.close("all")
