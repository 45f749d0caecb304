# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,caption,alt,-all
#     notebook_metadata_filter: kernelspec,jupytext,-jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Table I: the heuristic on a square
#
# **How close does the heuristic come to the optimum when every link costs the same?**
#
# The paper's first test scatters many nodes over a square of 1 m. The lowest power level then
# reaches everywhere, so relaying never helps, and only the choice of sensors is left. For each
# network, the authors divide the [heuristic's score](heuristic.ipynb#against-the-optimum) by the
# optimum's. Their Table I gives the mean, the least and the greatest of those *ratios*, over ten
# networks of each size $N$. We do the same with random networks of our own.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %% [markdown]
# ## The parameters
#
# These settings made the results above. You can [repeat this page with others](../book/run_again.md),
# or name [a routing rule of your own](race.ipynb#now-beat-them) to run beside the paper's heuristic.
#
# > **What we chose.** The paper does not give all its settings. Our defaults for `radio` and
# > `at_a_hole` are those that the [replication report](replication.ipynb#what-we-chose) chose
# > because they fit the paper's numbers.

# %% tags=["parameters"]
nodes = [250, 300, 350]  # The network sizes N.
precisions = [3]  # The starting precisions K_0.
min_precision = 1  # The lowest useful precision.
field = [1.0, 1.0]  # Metres: one side for a line, two for a rectangle.
radio = "mica2-30m"  # A radio's name, or a TOML file.
tolerance = 0.3  # ε: how near its point a candidate must be.
rate = 1000.0  # ρ: packets from each point in a time unit.
networks = 10  # Networks in each cell.
seed = 0  # Names the sample. No two seeds share a network.
delta = 0.1  # δ: how fast the heuristic's weights grow.
update_interval = 15.0  # Time units between a rule's updates.
# What any rule does at a level it cannot run: stop or skip.
at_a_hole = "stop"
optimum = "exact"  # Or paper-lp: the paper's own models, on Pyomo and GLPK.
rule = ""  # A rule of your own to run as well, as FILE.py:FUNCTION.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.

# %%
import matplotlib.pyplot as plt

import mplc_lib as mplc
from mplc_lib.show.experiment import Experiment
from mplc_lib.show.page import caption, say, table
from mplc_lib.show.rule_file import read_rule
from mplc_lib.show.scoring import ratios
from mplc_lib.show.tables import (
    CELL,
    beside_paper,
    cells_caption,
    mean_gap,
    plot_cells,
    show_both_scores,
    show_own_rule,
)

experiment = Experiment("table1", globals())  # Checks the parameters.

# %% [markdown]
# ## The experiment
#
# We draw a network, solve it with both methods, and divide one score by the other.

# %%
mote = mplc.read_radio(radio)
own_rule = read_rule(rule)  # None, unless you have named one.


def draw(nodes, precision, seed):
    """One random network, with its levels from `precision` down."""
    area = mplc.Field(size=field)
    network = mplc.random_network(nodes, field=area, radio=mote, seed=seed)
    levels = mplc.grid_levels(
        area, precision, min_precision=min_precision, tolerance=tolerance
    )
    return mplc.Problem(network=network, levels=levels, rate=rate)


# %% [markdown]
# The function `race` does the rest, and verifies the optimum on the way. It leaves the division to
# `ratios`, whose argument `at_a_hole` matters most in sparse networks, such as
# [those of Table II](table2.ipynb#stopping-or-skipping).


# %%
def race(nodes, precision, seed):
    """One row of results: the heuristic against the optimum."""
    problem = draw(nodes, precision, seed)
    best = mplc.solve(problem, optimum)
    assert mplc.verify(best), "the optimum failed its check"
    assert best.periods, "the batteries cannot keep up any level"

    settings = {
        "method": "paper-heuristic",
        "delta": delta,
        "update_interval": update_interval,
    }
    heuristic = mplc.solve(problem, **settings)
    row = {
        "nodes": nodes,
        "precision": precision,
        "seed": seed,
        **settings,
        "first_precision": best.periods[0].precision,
        "optimum_score": best.score,
        **ratios(heuristic, best, at_a_hole),
    }
    if own_rule:
        own = mplc.solve(problem, own_rule, update_interval=update_interval)
        assert mplc.verify(own), "your rule's curve failed its check"
        for name, value in ratios(own, best, at_a_hole).items():
            row[f"rule_{name}"] = value
    return row


# %% [markdown]
# We take seeds in order, and pass over any network that has a coverage hole at every level, since
# it has no curve to compare. `experiment.run` calls `race` for each case, on all cores, and saves
# the rows.


# %%
def has_a_curve(nodes, seed):
    problem = draw(nodes, min(precisions), seed)
    levels_with_holes = mplc.find_holes(problem)
    return len(levels_with_holes) < len(problem.levels)


cases = [
    {"nodes": size, "precision": start, "seed": network_seed}
    for size in nodes
    for network_seed in experiment.seeds(size, usable=has_a_curve)
    for start in precisions
]
rows = experiment.run(race, cases)

# %% [markdown] tags=["headline"]
# ## Our table beside the paper's

# %% tags=["prose", "headline"]
cells = beside_paper(rows, "table1")
cells["first period"] = rows.groupby(CELL)["first_period_ratio"].mean()
table(cells.rename_axis(["$N$", "$K_0$"]), ".1%")
say(f"""
Each row of the table is a *cell*: the networks with $N$ nodes that start from precision $K_0$. The last column gives
the heuristic's first period as a share of the optimum's, which the paper does not report. In this page's sample of
{len(rows)} runs, the heuristic scores {rows["ratio"].mean():.1%} of the optimum on average.
""")
if experiment.as_published:
    assert rows["first_period_ratio"].mean() > 0.999 > rows["ratio"].mean()
    say(f"""
    **Table I reproduces.** Our means lie {mean_gap(rows, "table1"):.1f} percentage points from the paper's, on average. The
    [replication report](replication.ipynb#verdicts) measures the score on a larger sample, and finds that chance explains
    a difference of this size. The heuristic loses almost nothing in the first period. It loses later, because it has
    spent nodes that a lower level needs.
    """)
else:
    say(experiment.caveat)
if own_rule:
    show_own_rule(rows, "table1", own_rule, at_a_hole)

# %% alt="Columns of dots, one for each network size, with their means." tags=["prose", "headline"]
plot_cells(rows, "table1", own_rule)
plt.show()
caption(cells_caption(rows, "table1", own_rule, at_a_hole))

# %% tags=["prose", "headline"]
show_both_scores(rows, own_rule, at_a_hole)

# %% [markdown]
# ## Exercises
#
# If no node relays and no node serves two points, the first period lasts as long as the candidate
# set with the least energy. Check that on the first network.

# %%
problem = draw(**cases[0])
# Your answer here.

# %% tags=["solution"]
first = mplc.solve(problem).periods[0]
sensors_power = rate * (mote.sense + mote.transmit(0))  # Lowest level.
least_energy = min(
    problem.network.energy[candidates].sum()
    for candidates in problem.candidates(first.precision)
)
say(f"""
The poorest set holds {least_energy:.2f} J, and a sensor draws at least {1000 * sensors_power:.2f} mJ in a time
unit. That allows {least_energy / sensors_power:,.0f} time units at most, and the optimum is {first.duration:,.0f}.
The two are equal whenever every candidate reaches the sink on the lowest power level and serves one point only.
The points then share nothing, so each can be worked out by itself.
""")
