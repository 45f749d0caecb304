from dataclasses import replace

import pytest

import mplc_planner as mplc
from mplc_lib import plots
from testbed.cases import case_problem
from tests.planner.problems import shared_battery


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


def test_batteries_that_run_out_early_are_counted():
    problem = case_problem("idle-early-death")
    assert "3 of 4 batteries run out before the plan ends, the first after 10 seconds" in str(
        mplc.solve(problem)
    )
    assert "1 of 4 batteries run out" in str(mplc.solve(replace(problem, last=20)))
    assert "run out" not in str(mplc.solve(replace(problem, last=5)))


def test_a_physical_network_without_idle_drain_is_warned_of_and_every_default_is_listed():
    problem = mplc.read_problem({"x": [1, 2]}, zones=[1], sink=0, energy="2500mAh", voltage=3)
    assert "Warning: no idle drain" in str(mplc.solve(problem))
    notes = " ".join(problem.notes)
    assert all(default in notes for default in ("packets of 1 bit", "no idle drain", "radio micaz"))
