import re
from dataclasses import replace

import matplotlib.pyplot as plt
import pytest

import mplc_lib as mplc
from benchmarks.cases import case_problem
from mplc_lib import plots
from tests.problems import shared_battery, unit_problem


def test_holes_tell_no_candidate_from_no_route():
    (holes,) = mplc.find_holes(unit_problem([1, 5], 9, {3: ([1, 3, 5], 0.5), 1: ([1], 0.5)}))
    assert holes == mplc.Holes(3, no_candidate=(1,), no_route=(2,), radius=4, tolerance=None)


@pytest.mark.parametrize("seed", range(5))
def test_the_suggested_tolerance_is_the_smallest_that_works(seed):
    field = mplc.Field((40, 30))
    network = mplc.random_network(40, field, mplc.Radio.micaz(14), seed=seed)

    def holes(tolerance):
        levels = mplc.grid_levels(field, 5, min_precision=5, tolerance=tolerance)
        return mplc.find_holes(mplc.Problem(network, levels))

    suggested = float(re.search(r"tolerance of ([\d.]+)", str(holes(0.1)[0]))[1])
    assert not holes(suggested)
    assert holes(suggested * 0.98)


def test_comparing_starts_equals_solving_each():
    problem = case_problem("line-sparse")
    comparison = mplc.compare_starts(problem)
    assert comparison.curves == {k: mplc.solve(problem.starting_at(k)) for k in range(8, 0, -1)}
    assert comparison.to_frame()["lifetime"].tolist() == [
        c.lifetime for c in comparison.curves.values()
    ]


def test_packet_size_and_time_unit_give_days():
    curve = mplc.solve(shared_battery(packet_size=5, time_unit=43_200))
    assert curve.to_frame()["days"].tolist() == pytest.approx([1.5])
    assert "36 hours (3 time units)" in str(curve)
    assert str(mplc.compare_starts(curve.problem)).splitlines()[1].split() == [
        "2",
        "1.5",
        "1.5",
        "0",
    ]
    assert plots.curves(curve).get_xlabel() == "time (hours)"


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
