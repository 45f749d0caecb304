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
# # Figure 3: where to start
#
# **Does a lower starting precision make a network live longer?**
#
# The paper's Figure 3 shows one line of nodes that lives much longer when it starts at precision
# $K_0 = 6$ than when it starts at $K_0 = 8$. That network was not published, so we survey random
# networks for the same effect.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %% [markdown]
# ## The parameters
#
# These settings made the results above. You can [repeat this page with others](../book/run_again.md).
#
# > **What we chose.** The paper does not name its radio. Our default, `mica2-30m`, is a MICA2 mote
# > with a reach of 30 m, which the [replication report](replication.ipynb#what-we-chose) chose because
# > it fits the paper's numbers. The network in our figure is selected too, as we explain beside it.

# %% tags=["parameters"]
nodes = 80  # Nodes on the line.
length = 10.0  # Of the line, in metres.
radio = "mica2-30m"  # A radio's name, or a TOML file.
tolerance = 0.1  # ε: how near its point a candidate must be.
rate = 1000.0  # ρ: packets from each point in a time unit.
precision = 8  # The higher K_0.
lower_precision = 6  # The lower K_0.
min_precision = 3  # The lowest useful precision.
# How many networks that can start at the higher K_0 to survey.
networks = 500
seed = 0  # Names the sample. No two seeds share a network.
optimum = "exact"  # Or paper-lp: the paper's own models, on Pyomo and GLPK.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.plots.style import legend
from mplc_lib.show.experiment import Experiment, paper_figures
from mplc_lib.show.page import caption, listed, say, table

experiment = Experiment("figure3", globals())  # Checks the parameters.

# %% tags=["prose"]
if not min_precision <= lower_precision < precision:
    raise mplc.InputError(
        "lower_precision must be below precision, and not below min_precision"
    )

# %% [markdown]
# ## The experiment
#
# For each seed we draw a network, and find its best curve from both starts.

# %%
mote = mplc.read_radio(radio)


def draw(nodes, seed):
    line = mplc.Field(size=length)
    network = mplc.random_network(nodes, field=line, radio=mote, seed=seed)
    levels = mplc.grid_levels(
        line, precision, min_precision=min_precision, tolerance=tolerance
    )
    return mplc.Problem(network=network, levels=levels, rate=rate)


def levels_visited(curve):
    """The precisions that run, as text such as "8 7 5"."""
    return " ".join(str(period.precision) for period in curve.periods)


def durations(curve, heading):
    """A column for each level. One that does not run gets 0."""
    precisions = [level.precision for level in curve.problem.levels]
    return {
        f"{heading}_{k}": curve.durations.get(k, 0.0) for k in precisions
    }


def two_starts(nodes, seed):
    problem = draw(nodes, seed)
    from_higher = mplc.solve(problem, optimum)
    from_lower = mplc.solve(problem.starting_at(lower_precision), optimum)
    assert mplc.verify(from_higher), "a curve failed its check"
    assert mplc.verify(from_lower), "a curve failed its check"
    assert from_higher.periods, "the batteries cannot keep up any level"
    return {
        "nodes": nodes,
        "precision": precision,
        "lower_precision": lower_precision,
        "seed": seed,
        "levels": levels_visited(from_higher),
        "lower_levels": levels_visited(from_lower),
        "lifetime": from_higher.lifetime,
        "lower_lifetime": from_lower.lifetime,
        **durations(from_higher, "duration"),
        **durations(from_lower, "lower_duration"),
    }


# %% [markdown]
# We take seeds in order, and pass over any network that has a coverage hole at the higher start.


# %%
def can_start(nodes, seed):
    levels_with_holes = mplc.find_holes(draw(nodes, seed))
    return all(level.precision != precision for level in levels_with_holes)


cases = [
    {"nodes": nodes, "seed": network_seed}
    for network_seed in experiment.seeds(nodes, usable=can_start)
]
rows = experiment.run(two_starts, cases)
rows = rows.fillna({"lower_levels": ""})  # No level ran.

# %% [markdown]
# Some of the remaining networks have a hole at the *lower* start. They do not offer the choice that
# the paper describes, so the comparison leaves them out. For the others, we divide the lifetime from
# the lower start by the lifetime from the higher.

# %%
first_lower_level = rows["lower_levels"].str.split().str[0]
runs_both = rows[first_lower_level == str(lower_precision)]
life_ratio = runs_both["lower_lifetime"] / runs_both["lifetime"]

# %% [markdown]
# Last, we select the network for our figure.

# %%
paper = paper_figures("figure3")
papers_levels, papers_lower_levels = paper["levels"]
like_the_paper = rows[
    (rows["levels"] == papers_levels)
    & (rows["lower_levels"] == papers_lower_levels)
]
if len(like_the_paper):
    selected = like_the_paper.iloc[0]
elif len(runs_both):
    selected = runs_both.loc[life_ratio.idxmax()]
else:
    selected = rows.iloc[0]

problem = draw(nodes, seed=int(selected["seed"]))
curves = {
    start: mplc.solve(problem.starting_at(start), optimum)
    for start in (precision, lower_precision)
}

# %% [markdown] tags=["headline"]
# ## Our figure beside the paper's numbers

# %% alt="Two staircases of precision against time, one from each start." tags=["prose", "headline"]
plots.curves({f"start at {start}": curves[start] for start in curves})
plt.show()
caption(f"""
Our Figure 3: the best curves of one selected line of {nodes} nodes, when it starts at precision {precision} and
when it starts at precision {lower_precision}.
""")

# %% tags=["prose", "headline"]
comparison = []
for start, curve in curves.items():
    visited = listed(curve.durations)
    comparison.append(("ours", start, visited, curve.lifetime))
for start, levels, lifetime in paper.itertuples(index=False):
    visited = listed(levels.split())
    comparison.append(("the paper's", start, visited, float(lifetime)))
headings = ["network", "start", "levels that run", "lifetime (time units)"]
table(pd.DataFrame(comparison, columns=headings))

if len(like_the_paper):
    say("We show the first network whose curves visit the paper's levels.")
elif len(runs_both):
    say(f"""
    **Our network is the extreme case, and is not typical.** None of the {len(rows):,} that we surveyed visits the same
    levels as the paper's. So we show the network that gains most from the lower start, whose lifetime changes by
    {life_ratio.max() - 1:+.0%}. For the median network, the change is {life_ratio.median() - 1:+.0%}.
    """)

# %% [markdown] tags=["headline"]
# ## How typical is it?

# %% alt="A histogram of lifetime ratios, with those below one, at one and above one in different colours." caption="The lifetime from the lower start, as a multiple of the lifetime from the higher start. The thin bar at 1 counts the networks in which the two are within 0.1%." tags=["prose", "headline"]
longer = life_ratio[life_ratio > 1.001]
shorter = life_ratio[life_ratio < 0.999]
unchanged = len(life_ratio) - len(longer) - len(shorter)
papers_ratio = paper["lifetime"][1] / paper["lifetime"][0]

bins_below_one = np.linspace(0, 1, 21)
bins_above_one = np.arange(1, max([1, *life_ratio]) + 0.06, 0.05)
ax = plt.gca()
ax.hist(shorter, bins_below_one, color="C1", label="shorter life")
ax.hist(longer, bins_above_one, color="C0", label="longer life")
ax.bar(1, unchanged, width=0.012, color="0.3")
ax.axvline(papers_ratio, color="C2", ls="--", label="the paper's")
ax.set_xlabel("lifetime from the lower start / lifetime from the higher")
ax.set_ylabel("networks")
legend(ax)
plt.show()

# %% tags=["prose", "headline"]
compared = max(1, len(runs_both))
say(f"""
This page's sample has {len(runs_both):,} networks that can run both starts. The lower start lengthens life in
{len(longer) / compared:.0%} of those, and shortens it in {len(shorter) / compared:.0%}.
""")
if experiment.as_published:
    assert not len(like_the_paper) and len(longer) < len(shorter)
    assert life_ratio.max() < papers_ratio
    say(f"""
    **Starting lower seldom pays.** The paper's network gains {papers_ratio - 1:.0%}, which is more than any of ours. The
    [replication report](replication.ipynb#verdicts) measures how often a lower start pays on a larger sample.
    """)
else:
    say(experiment.caveat)

# %% [markdown] tags=["headline"]
# How can a lower start *shorten* life? Each level has its own candidates. A node that could have
# served a high level often belongs to no lower one. Leaving the high level out then saves energy
# that nothing else can use, and simply loses the time that the level would have run.
#
# The best start thus depends on the network. The function `compare_starts` tries each one.
