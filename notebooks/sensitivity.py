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
# [The paper's heuristic](heuristic.ipynb) raises the weights of busy nodes by a step of size $\delta$, once in every
# $t_\text{upd}$ time units. The paper sets $\delta = 0.1$ and $t_\text{upd} = 15$, and tries no other values.

# %% [markdown] tags=["lone"]
# *This notebook shows a long study, so it needs a clone of the project. There, `make lab` opens it.*

# %% [markdown]
# ## The experiment
#
# We run the heuristic on the same random networks with every combination of the two parameters.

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
from mplc_lib.show.page import say, table

experiment = Experiment("sensitivity", globals())
rows = experiment.rows("sensitivity")
scores = rows.groupby(["delta", "update_interval"])["ratio"].mean()

# %% tags=["prose", "headline"]
if experiment.as_published:
    assert scores.max() < 0.9
    say(f"""
    **Tuning does not close the gap to the optimum.** On {networks} lines of 75 nodes with the MICAz radio, the best setting in the
    table gets {scores.max():.1%} of the optimum's [score](heuristic.ipynb#against-the-optimum), and the paper's setting gets
    {scores[0.1, 15]:.1%}. [The replication](replication.ipynb) has the scores for the paper's own experiments.
    """)
grid = scores.unstack("update_interval")
grid = grid.rename(index="{:g}".format, columns="every {:g}".format)
say(
    "**The heuristic's mean score, as a percentage of the optimum's, for each step size and update interval**"
)
table(grid.rename_axis("δ"), ".1%")

# %% [markdown]
# ## Two parameters, or one?
#
# At each update, the heuristic multiplies a busy node's weight by $\exp(\delta \beta)$, where $\beta$ is the fraction of its
# battery that the node has used. Steps that are three times as large, taken a third as often, should then have about the same
# effect. So we expect the ratio $\delta / t_\text{upd}$ to count most, and call it the *pace* of the weights.

# %% alt="Mean score against the ratio of the two parameters, on a logarithmic axis, with a line of markers for each update interval." caption="The heuristic's mean score against the pace of its weights. If the pace is all that matters, the lines lie on top of each other." tags=["hide-input"]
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
    fastest = rows.query("delta == 1 and update_interval == 5")
    first_period = fastest["first_period_ratio"].mean()
    assert first_period > 0.99
    assert scores.max() - scores[0.1, 15] < 0.005
    say(f"""
    The lines do trace almost a single curve, and the paper's pace of {0.1 / 15:.4f} is just on its upper plateau. At the fastest pace, the
    heuristic keeps up the finest grid for {first_period:.0%} of the optimum's time, so nearly all of its loss comes on the coarser grids.
    [Look-ahead](lookahead.ipynb#which-part-does-the-work) shows what it takes to recover that loss.
    """)
else:
    say(experiment.caveat)
