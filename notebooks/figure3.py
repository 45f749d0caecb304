# ---
# jupyter:
#   jupytext:
#     cell_metadata_filter: tags,caption,alt,-all
#     formats: ipynb,py:percent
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
# The paper's Figure 3 shows the best curves of one line of nodes from two starts, $K_0 = 8$ and $K_0 = 6$. From the lower
# start, that network lives much longer. The network itself was not published, so we survey random networks for the same effect.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %% [markdown]
# ## The parameters
#
# You can [repeat this page with others](../book/run_again.md).
#
# > **What we chose.** The radio is the one that the [replication report](replication.ipynb#what-we-chose) found to fit the paper's
# > numbers best. The network that we draw is selected: the first whose two curves visit the same levels as the paper's, or if none
# > does, the one that gains most from the lower start.

# %% tags=["parameters"]
nodes = 80  # Nodes on the line.
length = 10.0  # Of the line, in metres.
radio = "mica2-30m"  # A radio's name, or a TOML file.
tolerance = 0.1  # ε
rate = 1000.0  # ρ
precision = 8  # The higher K_0.
lower_precision = 6  # The lower K_0.
min_precision = 3  # The lowest useful precision.
# How many networks that can start at the higher K_0 to survey.
networks = 500
seed = 0  # Networks of N nodes take seeds from seed + 1000 N upwards.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.show.experiment import Experiment, paper_figures
from mplc_lib.show.page import listed, say, table

experiment = Experiment("figure3", globals())  # Checks the parameters.
if not min_precision <= lower_precision < precision:
    raise mplc.InputError(
        "lower_precision must be below precision, and not below min_precision"
    )

# %% [markdown]
# ## The experiment
#
# Draw a network, solve it from both starts, and divide the two lifetimes.

# %%
mote = mplc.read_radio(radio)


def draw(nodes, seed):
    line = mplc.Field(length)
    network = mplc.random_network(nodes, line, mote, seed=seed)
    levels = mplc.grid_levels(
        line, precision, min_precision=min_precision, tolerance=tolerance
    )
    return mplc.Problem(network, levels, rate=rate)


def two_starts(nodes, seed):
    problem = draw(nodes, seed)
    high = mplc.solve(problem)
    low = mplc.solve(problem.starting_at(lower_precision))
    assert mplc.verify(high) and mplc.verify(low), (
        "a curve failed its check"
    )
    assert high.periods, "the batteries cannot keep up any level"
    return {
        "nodes": nodes,
        "precision": precision,
        "lower_precision": lower_precision,
        "seed": seed,
        "levels": " ".join(map(str, high.durations)),
        "lower_levels": " ".join(map(str, low.durations)),
        "lifetime": high.lifetime,
        "lower_lifetime": low.lifetime,
    }


# %% [markdown]
# We take seeds in order, and pass over any network that has a coverage hole at the higher start. Some of the rest have a hole at the
# lower one. They offer no such choice as the paper describes, so the comparison leaves them out.


# %%
def can_start(nodes, seed):
    holes = mplc.find_holes(draw(nodes, seed))
    return precision not in [each.precision for each in holes]


cases = [
    {"nodes": nodes, "seed": each}
    for each in experiment.seeds(nodes, can_start)
]
rows = experiment.run(two_starts, cases).fillna({"lower_levels": ""})

runs_lower = rows["lower_levels"].str.split().str[0] == str(lower_precision)
change = (rows["lower_lifetime"] / rows["lifetime"])[runs_lower]

# %% [markdown]
# Then we select the network to draw.

# %%
paper = paper_figures("figure3")
alike = rows[
    (rows["levels"] == paper["levels"][0])
    & (rows["lower_levels"] == paper["levels"][1])
]
ranked = rows.assign(change=change).sort_values("change", ascending=False)
problem = draw(
    nodes, int((alike if len(alike) else ranked)["seed"].iloc[0])
)
curves = {
    start: mplc.solve(problem.starting_at(start))
    for start in (precision, lower_precision)
}

# %% [markdown] tags=["headline"]
# ## Our figure beside the paper's numbers

# %% alt="Two staircases of precision against time, one from each start." caption="Our Figure 3: the best curves of one selected network, from two starting precisions." tags=["prose", "headline"]
plots.curves({f"start at {K}": curve for K, curve in curves.items()})
plt.show()

# %% tags=["prose", "headline"]
ours = pd.DataFrame(
    [
        (K, " ".join(map(str, c.durations)), c.lifetime)
        for K, c in curves.items()
    ],
    columns=paper.columns,
)
both = pd.concat(
    [
        ours.assign(network="ours"),
        paper.astype({"lifetime": float}).assign(network="the paper's"),
    ]
)
table(
    both[["network", *paper.columns]].rename(columns={"precision": "start"})
)
if len(alike):
    say("Ours is the first network whose curves visit the paper's levels.")
elif len(change):
    say(f"""
    **Ours is the extreme outlier, and no typical network.** Of our {len(change):,} networks that can run both starts, none visits the paper's levels, so we show the one
    that gains most from the lower start, {change.max() - 1:+.0%}. For the median network, the change is {change.median() - 1:+.0%}.
    """)

# %% [markdown]
# ## How typical is it?

# %% alt="A histogram of lifetime ratios, with those below one, at one and above one in different colours." caption="The lifetime from the lower start, as a multiple of that from the higher. The bar at 1 holds the networks in which the two are within 0.1%." tags=["prose"]
longer, shorter = change[change > 1.001], change[change < 0.999]
same = len(change) - len(longer) - len(shorter)
papers_change = paper["lifetime"][1] / paper["lifetime"][0]
above = np.arange(1, max([1, *change]) + 0.06, 0.05)
plt.hist(shorter, np.linspace(0, 1, 21), color="C1", label="shorter life")
plt.hist(longer, above, color="C0", label="longer life")
plt.bar(1, same, 0.012, color="0.3")
plt.axvline(papers_change, color="C2", ls="--", label="the paper's network")
plt.gca().set(
    xlabel="lifetime from the lower start / from the higher",
    ylabel="networks",
)
plt.legend(
    loc="lower left",
    bbox_to_anchor=(0, 1),
    ncols=3,
    columnspacing=1,
    handlelength=1.2,
)
plt.show()

# %% tags=["prose"]
counted = max(1, len(change))
say(f"""
Of {len(rows):,} networks that can start at {precision}, {len(change):,} can also start at {lower_precision}. The lower
start lengthens life in {len(longer) / counted:.0%} of those, and shortens it in {len(shorter) / counted:.0%}. The median
lifetime from {precision} is {rows["lifetime"].median():,.0f} time units.
""")

# %% [markdown]
# How can a lower start shorten life? Each level has its own candidates. A node that could have served a high level often
# belongs to no lower one, so leaving that level out leaves its energy unused, as it did for
# [our six nodes](first_curve.ipynb#exercises).
#
# ## What we learnt

# %% tags=["prose"]
if experiment.as_published:
    assert not len(alike) and len(longer) < len(shorter)
    assert change.max() < papers_change
    low, high = rows["lifetime"].quantile([0.1, 0.9])
    assert low < paper["lifetime"][0] < high
    say(f"""
    - The trade-off of Figure 3 exists, but with this radio it is not the rule. With a
      [shorter reach](replication.ipynb#verdicts), it is.
    - The paper's network is an unusual one for this radio. None of ours visits the same levels, and the
      largest gain among ours is {change.max() - 1:.0%}, against its {papers_change - 1:.0%}.
    - The paper's lifetime from {precision}, {paper["lifetime"][0]:,}, is an ordinary one for this radio: the middle 80% of ours
      run from {low:,.0f} to {high:,.0f}.
    - The best start depends on the network, so [compare the starts on your own](own_network.ipynb).
    """)
else:
    say(experiment.caveat)

# %% [markdown]
# ## Exercises
#
# **1.** Which start gives the selected network its longest life?

# %% tags=["solution"]
lives = {
    K: c.lifetime for K, c in mplc.compare_starts(problem).curves.items()
}
say(f"""
From {listed(lives)} it lives {"; ".join(f"{life:,.0f}" for life in lives.values())}, so the longest life is from
{max(lives, key=lambda K: (round(lives[K]), -K))}. Leaving out a level saves its energy for the lower ones, but loses the time
that it would have run. Which is worth more depends on how many nodes the levels share. A start that has a hole repeats the
next one's curve.
""")

# %% [markdown]
# **2.** The paper notes that its lower start also gathers more data at precisions 5 and 4. Does ours?

# %% tags=["solution"]
high, low = (
    [c.durations.get(K, 0) for K in (5, 4)] for c in curves.values()
)
say(f"""
At precision 5, the higher start runs for {high[0]:,.0f} time units and the lower for {low[0]:,.0f}. At precision 4 they run
for {high[1]:,.0f} and {low[1]:,.0f}. The first level that the two starts share can only gain from the lower start. A later one
may gain or lose, since a longer period before it also takes more of its energy.
""")
