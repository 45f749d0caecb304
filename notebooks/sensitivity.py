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
# # The heuristic's two parameters
#
# **Would the paper's heuristic do better with other settings?**
#
# Before our grower can use [the paper's heuristic](heuristic.ipynb), she has to choose two numbers. The
# heuristic steers traffic away from busy nodes by raising their *weights*, which make their energy look
# expensive. The step size $\delta$ says how strongly an update raises a weight, and the update interval
# $t_\text{upd}$ says how many time units pass between updates.
#
# The paper sets $\delta = 0.1$ and $t_\text{upd} = 15$, and tries no other values. Was that a lucky choice,
# or a poor one? And when the heuristic falls short of the optimum, could tuning close the gap? To find
# out, we try combinations of the two parameters on the same random networks.

# %% [markdown] tags=["lone"]
# *This notebook shows a long study, so it needs a clone of the project. There, `make lab` opens it.*

# %% [markdown]
# ## The experiment
#
# We draw random networks, and compute the optimum of each. We then run the heuristic on every network with
# every combination of $\delta$ and $t_\text{upd}$. Since all the combinations meet the same networks, none
# of them can be luckier in its draw than another.
#
# The published run takes one network size and one starting precision from [Table II](table2.ipynb), where
# the nodes stand on a line. It gives them the radio of the MICAz node, with a reach of 10 m.

# %% tags=["parameters", "hide-input"]
nodes = [75]  # The network sizes N.
precisions = [8]  # The starting precisions K_0.
min_precision = 4  # The lowest useful precision.
field = [10.0]  # Metres: one side for a line, two for a rectangle.
radio = "micaz-10m"  # A radio's name, or a TOML file.
tolerance = 0.1  # ε: how near its point a candidate must be.
rate = 1000.0  # ρ: packets from each point in a time unit.
networks = 30  # Random networks of each size.
seed = 0  # Names the sample. No two seeds share a network.
deltas = [0.003, 0.01, 0.03, 0.1, 0.3, 1.0]  # The values of δ.
update_intervals = [5.0, 15.0, 45.0, 135.0, 405.0]  # The values of t_upd.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.
recompute = False  # Run again even if rows for these parameters are stored.

# %%
from itertools import cycle

import matplotlib.pyplot as plt

from companion.experiment import Experiment
from mplc_lib.plots.style import legend
from mplc_lib.show.page import listed, say, table

# %% [markdown]
# The next cell fetches the results, with a row for each network and setting, and averages them over the
# networks. The column `ratio` holds the heuristic's score divided by the optimum's, and `first_period_ratio`
# does the same for the time spent on the finest grid.

# %%
experiment = Experiment("sensitivity", globals())
rows = experiment.rows("sensitivity")

# Both are indexed by a setting, which is the pair (δ, update interval).
by_setting = rows.groupby(["delta", "update_interval"])
scores = by_setting["ratio"].mean()
first_periods = by_setting["first_period_ratio"].mean()

# %% tags=["prose"]
PAPERS_SETTING = (0.1, 15)


def show(means):
    """A table with a row for each δ and a column for each interval."""
    grid = means.unstack("update_interval")
    grid = grid.rename(index="{:g}".format, columns="every {:g}".format)
    table(grid.rename_axis("δ"), ".1%")


def in_words(setting):
    delta, interval = setting
    return f"$\\delta = {delta:g}$ and $t_\\text{{upd}} = {interval:g}$"


size = " × ".join(f"{side:g}" for side in field)
say(f"""
**The networks of this run**

| Property | Value |
|---|---|
| Size of the field (one length means a line) | {size} m |
| Nodes in a network | {listed(nodes)} |
| Random networks of each size | {networks} |
| Starting precision | {listed(precisions)} |
| Lowest useful precision | {min_precision} |
| Radio | `{experiment.parameters["radio"]}` |
""")

# %% tags=["prose", "headline"]
say(r"""
The table has a row for each step size $\delta$. Each column is an update interval, and its heading gives the
time units between updates. The entries are [*scores*](heuristic.ipynb#against-the-optimum). The score is the
paper's single number for a network's whole life, in which finer grids count for more.
""")
say("**The heuristic's mean score, as a percentage of the optimum's**")
show(scores)
if len(scores) > 1:
    say(f"""
    The mean scores run from {scores.min():.1%} to {scores.max():.1%} of the optimum's. The best setting is
    {in_words(scores.idxmax())}, but we picked that winner after seeing the results, and it might not win on
    other networks.
    """)
if PAPERS_SETTING in scores.index:
    say(f"The paper's own setting scores {scores[PAPERS_SETTING]:.1%}.")

# %% [markdown]
# ## Two parameters, or one?
#
# There is reason to think that the two parameters do the same job. At each update, the heuristic multiplies
# a busy node's weight by $\exp(\delta \beta)$, where $\beta$ is the fraction of its battery that the node has
# used. The logarithm of the weight therefore grows by $\delta \beta$ in each update, which is
# $\beta \, \delta / t_\text{upd}$ in each time unit.
#
# Steps that are three times as large, taken a third as often, should then have about the same effect. In
# other words, we expect the ratio $\delta / t_\text{upd}$ to count most. Call that ratio the *pace* of the
# weights.
#
# We can test the idea by plotting the mean scores against the pace, with one line for each update interval.
# If the pace is all that matters, the lines will lie on top of each other.

# %% alt="Mean score against the ratio of the two parameters, on a logarithmic axis, with a line of markers for each update interval." caption="The heuristic's mean score against the pace at which its weights grow, which is the step size \u03b4 divided by the update interval. Each marker is one setting, and a line joins the settings that share an update interval." tags=["hide-input"]
_, ax = plt.subplots()
markers = cycle("os^vDP*X")
for interval, by_delta in scores.unstack("update_interval").items():
    pace = by_delta.index / interval
    label = f"{interval:g}"
    ax.semilogx(pace, 100 * by_delta, marker=next(markers), label=label)
ax.set_xlabel(r"pace $\delta / t_\mathrm{upd}$ (per time unit)")
ax.set_ylabel("mean score (% of the optimum's)")
legend(ax)
ax.get_legend().set_title("time units between updates")
plt.show()

# %% tags=["prose"]
if experiment.as_published:
    step_sizes = scores.index.get_level_values("delta")
    paces = step_sizes / scores.index.get_level_values("update_interval")
    papers_pace = 0.1 / 15
    slow = scores[paces < 0.0003]
    fast = scores[paces > 0.005]
    assert slow.max() - slow.min() < 0.005
    assert fast.max() - fast.min() < 0.005
    assert papers_pace > 0.005
    say(f"""
    The lines do trace almost a single curve, and the curve is flat at both ends. At paces below 0.0003 per time
    unit, the score stays near {slow.mean():.0%}. It then climbs, and at paces above 0.005 it levels off near
    {fast.mean():.0%}. The paper's setting has a pace of {papers_pace:.4f}, which puts it just on the upper plateau.
    """)

# %% [markdown] tags=["result"]
# ## The first period
#
# The score is not the only thing that a grower may care about. The paper's own objective puts the *first
# period* before all else: the time spent on the finest grid that the network can run. The next table has the
# same rows and columns as the table of scores, but shows the first period.

# %% tags=["prose", "result"]
say(
    "**The heuristic's mean first period, as a percentage of the optimum's**"
)
show(first_periods)
longest_first = first_periods.idxmax()
if experiment.as_published:
    assert longest_first == (max(deltas), min(update_intervals))
    say(f"""
    The first period is longest in the lower left corner, where the weights grow fastest. With
    {in_words(longest_first)}, it reaches {first_periods.max():.1%} of the optimum's. Yet that setting scores only
    {scores[longest_first]:.1%}, so nearly all of its loss comes in the later periods, on the coarser grids.
    """)

# %% [markdown]
# ## What we learnt

# %% tags=["prose"]
if experiment.as_published:
    behind_best = 100 * (scores.max() - scores[PAPERS_SETTING])
    assert behind_best < 1
    assert scores.max() < 0.9
    say(f"""
    - **The two parameters act almost as one.** What counts is their ratio, the pace at which the weights grow.
    - **The paper chose well.** Its setting scores only {behind_best:.1f} percentage points less than the best
      setting that we tried.
    - **Tuning does not close the gap to the optimum.** No setting averages more than {scores.max():.1%} of the
      optimum's score. Faster weights lengthen the first period, but the later periods still fall short.
      [The chapter on look-ahead](lookahead.ipynb#which-part-does-the-work) shows what it takes to recover them.
    """)
else:
    say(experiment.caveat)

# %% [markdown]
# ## Exercises
#
# **1.** Is the setting with the best score also the one with the longest first period? Why might the two differ?

# %% tags=["solution"]
say(f"""
The best mean score comes from {in_words(scores.idxmax())}. The longest mean first period comes from
{in_words(first_periods.idxmax())}.

The two measures need not agree. When the weights barely move, the paths change only when a node dies. When the
weights move fast, the load shifts from node to node before any battery is empty. Sharing the load in this way
lengthens the present period, but it leaves less energy for the next period, which the score also counts.
""")

# %% [markdown]
# **2.** So far, all the networks have had to share one setting. Suppose that each network could use whichever
# setting suits it best. What would the mean score be?

# %% tags=["solution"]
by_network = rows.groupby(["nodes", "precision", "seed"])
own_best = by_network["ratio"].max()
say(f"""
The mean score would be {own_best.mean():.1%} of the optimum's, against {scores.max():.1%} for the best shared
setting. We have picked each network's setting with hindsight, so no way of choosing among these settings could
score more on these networks.
""")
