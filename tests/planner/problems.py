"""The shared small problems as the planner's own, so that a test can give them additions."""

from dataclasses import replace

import mplc_planner as mplc
from testbed.cases import CASES
from tests import problems
from tests.problems import with_network


def unit_problem(positions, energy, levels, **options):
    return replace(mplc.Problem.of(problems.unit_problem(positions, energy, levels)), **options)


def shared_battery(**options):
    return replace(mplc.Problem.of(problems.shared_battery()), **options)


def small_problem(seed, nodes=16):
    return mplc.Problem.of(problems.small_problem(seed, nodes))


CASE = CASES / "by-hand-replan"


REPLAN = [
    CASE / "nodes.csv",
    f"--radio={CASE}/radio.toml",
    f"--points={CASE}/points.csv",
    "--sink=0",
    "--rate=1",
]


LINE = [CASES / "line-sparse" / "nodes.csv", "--precision=4"]


def idle_pair(**options):
    """Two nodes of 60 J at one point. A reading costs 3 J, and idling 1 J in a time unit."""
    return with_network(unit_problem([1, 1], 60, {1: ([1], 0)}, **options), idle=1)
