from dataclasses import replace

import matplotlib.pyplot as plt
import pytest

import mplc_lib as mplc
from benchmarks.cases import case_problem
from mplc_lib import plots
from tests.loggers import corridor
from tests.problems import shared_battery


def test_text_stays_text_in_html_and_plots():
    problem = shared_battery()
    curve = mplc.solve(replace(problem, network=replace(problem.network, ids=[r"$\bad{$"])))
    ax = plots.bottlenecks(curve)
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.texts] == [r"$\bad{$"]
    assert "&lt;b&gt;" in replace(curve, skipped=(mplc.Skipped(1, "<b>"),))._repr_html_()


@pytest.mark.parametrize("name", ["line-sparse", "square-multihop"])
def test_plots_show_the_data(name):
    curve = mplc.solve(case_problem(name))
    problem, first = curve.problem, curve.periods[0]

    def marked(ax, label):
        return sum(len(c.get_offsets()) for c in ax.collections if c.get_label() == label)

    assert marked(plots.network(problem), "no candidate") == len(
        mplc.find_holes(problem)[0].no_candidate
    )
    assert marked(plots.flows(curve), "sensor") == len({route.path[0] for route in first.routes})
    assert plots.energy(curve).collections[-1].get_array().min() == pytest.approx(0, abs=1e-5)
    assert plots.curves(curve).lines[0].get_xdata()[-1] == curve.lifetime
    plt.close("all")


def test_an_empty_curve_has_a_plot_but_no_flows():
    curve = mplc.solve(case_problem("cut-off"))
    assert plots.curves(curve).texts[0].get_text() == "No level can run"
    with pytest.raises(mplc.InputError, match="empty"):
        plots.flows(curve)


@pytest.mark.parametrize("level", [{"zones": [4]}, {"precision": 1, "tolerance": 1}])
def test_every_map_draws_a_site_with_real_hardware(level):
    hardware = {"radio": "lorawan", "every": "1min", "packet_size": "20B", "energy": 100}
    curve = mplc.solve(mplc.read_problem(corridor(), **hardware, **level))
    maps = [plots.network(curve.problem), plots.flows(curve), plots.bottlenecks(curve)]
    assert all("sink" in ax.get_legend_handles_labels()[1] for ax in maps)
    plt.close("all")
