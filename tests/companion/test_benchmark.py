"""The frozen networks of data/benchmark, as book/benchmark.md describes them."""

import hashlib

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linprog

import mplc_lib as mplc
from companion.site import freeze_benchmark
from mplc_lib.show.benchmark import BENCHMARK, benchmark_optimum, benchmark_problem
from mplc_lib.show.places import ROOT

DESIGNS = list(freeze_benchmark.DESIGNS)
PAGE = (ROOT / "book" / "benchmark.md").read_text("utf-8")


def read(name, design):
    rows = pd.read_csv(BENCHMARK / f"{name}.csv")
    return rows[rows["design"] == design]


def test_the_files_are_frozen():
    content = b"".join(path.read_bytes() for path in sorted(BENCHMARK.glob("*.csv")))
    assert hashlib.sha256(content).hexdigest()[:16] == "84d2b8b439603f8b"
    with pytest.raises(SystemExit, match="frozen"):
        freeze_benchmark.main()


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_every_network_still_gives_its_proven_optimum(design):
    for number in range(1, 31):
        curve = mplc.solve(benchmark_problem(design, number))
        assert mplc.verify(curve).optimal
        assert curve.durations == pytest.approx(benchmark_optimum(design, number), rel=1e-5)


@pytest.mark.parametrize("design", DESIGNS)
def test_a_network_is_the_one_that_its_seed_draws(design):
    seed = read("optima", design).query("network == 30")["seed"].iloc[0]
    drawn = freeze_benchmark.DESIGNS[design].draw(int(seed))
    frozen = benchmark_problem(design, 30)
    assert frozen.network.positions == pytest.approx(drawn.network.positions, rel=1e-6)
    assert mplc.solve(drawn).durations == pytest.approx(benchmark_optimum(design, 30), rel=1e-4)
    assert f"{seed - 29:,} to {seed:,}" in PAGE


def longest_period(design, number, precision):
    """The page's rules as one linear programme over bits, with nothing from the library."""
    (settings,) = read("designs", design).itertuples()
    nodes = read("nodes", design).query(f"network == {number}")
    points = read("points", design).query(f"precision == {precision}")
    count = len(nodes)
    places = np.vstack([nodes[["x", "y"]], [0, 0]])  # The sink comes last.
    length = np.linalg.norm(places[:count, None] - places, axis=2)
    hop = np.full(length.shape, np.inf)
    for level in read("radios", design).itertuples():
        cost = level.transmit + level.amplifier * length**2
        hop = np.minimum(hop, np.where(length <= level.reach, cost, np.inf))
    np.fill_diagonal(hop, np.inf)
    senders, receivers = np.nonzero(np.isfinite(hop))
    apart = np.linalg.norm(points[["x", "y"]].to_numpy()[:, None] - places[:count], axis=2)
    served, sensors = np.nonzero(apart <= points[["radius"]].to_numpy())

    def ones(rows, height):
        columns = np.arange(len(rows))
        return sparse.csr_array((np.ones(len(rows)), (rows, columns)), (height, len(rows)))

    sent, sensed = ones(senders, count), ones(sensors, count)
    received = ones(receivers, count + 1)[:count]
    # The variables are each hop's and each sensor's traffic, in time units, and then the period.
    balance = sparse.block_array(
        [
            [received - sent, sensed, None],
            [None, ones(served, len(points)), -np.ones((len(points), 1))],
        ]
    )
    on_hops = sent * hop[senders, receivers] + settings.receive * received
    joules = sparse.hstack([on_hops, settings.sense * sensed, np.zeros((count, 1))])
    objective = np.zeros(balance.shape[1])
    objective[-1] = -1
    best = linprog(
        objective, settings.rate * joules, nodes["energy"], balance, np.zeros(balance.shape[0])
    )
    return -best.fun


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
def test_the_pages_rules_give_the_first_period_without_the_library(design):
    first = next(read("optima", design).itertuples())
    assert longest_period(design, 1, first.precision) == pytest.approx(first.duration, rel=1e-5)


def test_the_page_counts_the_networks_that_start_lower():
    lower = 0
    for name, design in freeze_benchmark.DESIGNS.items():
        for number in range(1, 31):
            if max(benchmark_optimum(name, number)) < design.precision:
                assert (
                    min(map(len, benchmark_problem(name, number).candidates(design.precision))) == 0
                )
                lower += 1
    assert f"In {lower} of the networks" in PAGE


@pytest.mark.parametrize(
    ("design", "number", "complaint"),
    [("wide field", 1, "it has square, line, small-field"), ("line", 31, "networks 1 to 30")],
)
def test_a_network_that_is_not_there_is_refused(design, number, complaint):
    with pytest.raises(mplc.InputError, match=complaint):
        benchmark_problem(design, number)
