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
# # The experiment the paper could not run
#
# **Does the paper's heuristic do as well on a large field as it does on a line?**
#
# A grower who wants a fine map of her field needs a grid of perhaps 8 × 8 points, and a great many nodes
# to cover them. How much does she lose if she routes with [the paper's heuristic](heuristic.ipynb) in place
# of an optimal plan?
#
# The paper could not tell her. Judging a heuristic means computing the optimum, and the paper's models were
# too slow to do that for a fine grid on a field. Its test of high precisions, [Table II](table2.ipynb),
# therefore puts all the nodes on a line. Our [exact method](exact_method.ipynb) is fast enough for fields,
# so we can repeat that experiment in two dimensions. We run our own rule, [look-ahead](lookahead.ipynb),
# on the same networks.

# %% [markdown] tags=["lone"]
# *This notebook shows a long study, so it needs a clone of the project. There, `make lab` opens it.*

# %% [markdown]
# ## The experiment
#
# We scatter nodes at random, and run each network from each starting precision $K_0$ until it cannot keep
# up even the lowest useful precision. Every such run is made three times: with the optimal plan, with the
# paper's heuristic, and with look-ahead. The published run uses a square, and the radio of the MICAz node
# with a reach of 10 m.

# %% tags=["parameters", "hide-input"]
nodes = [1000, 1500]  # The network sizes N.
precisions = [6, 7, 8]  # The starting precisions K_0.
min_precision = 4  # The lowest useful precision.
field = [10.0, 10.0]  # Metres: one side for a line, two for a rectangle.
radio = "micaz-10m"  # A radio's name, or a TOML file.
tolerance = 0.3  # ε: how near its point a candidate must be.
rate = 1000.0  # ρ: packets from each point in a time unit.
networks = 10  # Random networks of each size.
seed = 0  # Names the sample. No two seeds share a network.
delta = 0.1  # δ: how fast the heuristic's weights grow.
update_interval = 15.0  # Time units between a rule's updates.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.
recompute = False  # Run again even if rows for these parameters are stored.

# %%
import matplotlib.pyplot as plt
import numpy as np

from companion.experiment import Experiment, stored_rows
from mplc_lib.show.page import listed, say, table
from mplc_lib.show.tables import CELL, plot_cells

# %% [markdown]
# The next cell fetches the results, with a row for each network, starting precision and rule. With the
# published parameters it reads stored results, and with any others it runs the experiment afresh.

# %%
experiment = Experiment("large_fields", globals())
rows = experiment.rows("large_fields")
heuristic = rows[rows["method"] == "paper-heuristic"]
lookahead = rows[rows["method"] == "lookahead"]

# %% tags=["prose"]
size = " × ".join(f"{side:g}" for side in field)
say(f"""
**The settings of this run**

| Setting | Value |
|---|---|
| Size of the field | {size} m |
| Nodes in a network, $N$ | {listed(nodes)} |
| Random networks of each size | {networks} |
| Starting precision, $K_0$ | {listed(precisions)} |
| Lowest useful precision | {min_precision} |
| Radio | `{experiment.parameters["radio"]}` |
| Tolerance, $\\epsilon$ | {tolerance:g} |
""")

# %% [markdown]
# The *tolerance* $\epsilon$ says how near a node must be to a point in order to read for it, as a fraction
# of the grid's spacing. The nodes that are near enough are the point's *candidates*. A point without any
# candidate is a *coverage hole*, and a single hole makes the whole grid impossible to run.
#
# > **What we chose.** Table II uses $\epsilon = 0.1$, which is too strict for a square. Even with the 1,000 or
# > 1,500 nodes of our published run, a point at precision 8 would have less than one candidate on average,
# > and nearly every grid would have holes. The published run therefore uses $\epsilon = 0.3$, the paper's
# > own value for fields.

# %% tags=["prose", "headline"]
assert 1500 * np.pi * 0.1**2 / 9**2 < 1  # For "What we chose".

RULES = {"paper-heuristic": "paper's heuristic", "lookahead": "look-ahead"}
measures = {
    "mean score": ("ratio", "mean"),
    "worst score": ("ratio", "min"),
    "mean first period": ("first_period_ratio", "mean"),
}
named = rows.assign(rule=rows["method"].map(RULES))
summary = named.groupby(["rule", *CELL]).agg(**measures)

say("""
The table judges each rule by two measures. The *first period* is the time spent on the finest grid
that the network can run. The [*score*](heuristic.ipynb#against-the-optimum) is a single number for the
network's whole life, in which a time unit at each precision counts twice as much as at the precision below.
""")
say("**The two rules, as a percentage of the optimum**")
table(summary.rename_axis(["rule", "nodes", "starting precision"]), ".1%")
if experiment.as_published:
    assert round(heuristic["ratio"].mean(), 2) == 0.75
    assert lookahead["ratio"].mean() > 0.98
    asked_for_8 = heuristic[heuristic["precision"] == 8]
    starts_at_8 = asked_for_8["first_precision"] == 8
    assert starts_at_8.mean() < 0.5
    say(f"""
    On these fields the paper's heuristic loses about a quarter of the optimum's score, while look-ahead loses
    very little.

    The table's starting precision is the one that we asked for. If some point of that grid has no node near it,
    the network has to start on a coarser grid. Only {starts_at_8.sum()} of the {len(starts_at_8)} networks can really
    start on 8 × 8 points, so the rows for precision 8 mostly describe coarser starts.
    """)

# %% [markdown]
# ## Network by network
#
# A mean score could be pulled down by a few unlucky networks. To see whether that happens to the paper's
# heuristic, we draw each network's score as a dot of its own.

# %% alt="A column of dots for each network size and starting precision, each with a bar at its mean score." caption="The score of the paper's heuristic, for each network size and starting precision. Each dot is one network, and the horizontal bars are the means. The grey line at 100% is the optimum's score." tags=["prose"]
plot_cells(heuristic)
plt.show()

# %% tags=["prose"]
if experiment.as_published:
    assert heuristic["ratio"].max() < lookahead["ratio"].min()
    say(f"""
    The heuristic falls short on every network, and not just on a few. Its scores all lie between
    {heuristic["ratio"].min():.1%} and {heuristic["ratio"].max():.1%} of the optimum's, so even its best run is
    worse than look-ahead's worst.
    """)

# %% [markdown]
# ## What we learnt

# %% tags=["prose"]
lines = stored_rows("lookahead_lines").query("method == 'paper-heuristic'")
if experiment.as_published:
    assert heuristic["ratio"].mean() < lines["ratio"].mean()
    network_count = len(heuristic.groupby(["nodes", "seed"]))
    say(f"""
    - **The paper's heuristic does worse on these fields than on lines.** It averages
      {heuristic["ratio"].mean():.1%} of the optimum's score here, against {lines["ratio"].mean():.1%} on
      [lines with the same radio](lookahead.ipynb#on-the-papers-two-designs). We cannot say that the second
      dimension is the cause, because these fields also have more candidates at each point than the lines do.
    - **Most of the heuristic's loss comes after the first period.** On average it keeps up the finest grid for
      {heuristic["first_period_ratio"].mean():.1%} of the optimum's time, and falls behind on the coarser grids.
    - **Look-ahead stays close to the optimum**, although its constants were [tuned on smaller networks](lookahead.ipynb#from-scarcities-to-weights).
      Three of these fields did make us drop an earlier version of the rule. It averages
      {lookahead["ratio"].mean():.1%} of the optimum's score, and its worst run scores {lookahead["ratio"].min():.1%}.
      Its first period averages {lookahead["first_period_ratio"].mean():.1%} of the optimum's.

    These findings rest on only {network_count} different networks, because the three starting precisions all
    use the same networks.
    """)
else:
    say(experiment.caveat)

# %% [markdown]
# ## Exercises
#
# **1.** A coverage hole can stop a network from starting at the precision $K_0$ that we ask for. For each
# size and each $K_0$, what share of the networks really start there? In the table `heuristic`, the column
# `precision` holds $K_0$, and `first_precision` holds the highest precision that the network can run.

# %% tags=["solution"]
can_start = heuristic["first_precision"] == heuristic["precision"]
runs = heuristic.assign(starts=can_start)
shares = runs.groupby(["nodes", "precision"])["starts"].mean()
shares = shares.rename_axis(["nodes", "$K_0$"])
table(shares.to_frame("networks that start at $K_0$"), ".0%")
say("""
When the grid at $K_0$ has a hole, the network starts at the next precision that it can run. From there it does
exactly what it would have done if we had asked for that lower start. Wherever this happens, the results for
different starting precisions are partly copies of each other, and should not be read as independent evidence.
""")

# %% [markdown]
# **2.** Now predict how often a network on a square can start at $K_0 = 8$, without simulating anything. Use the
# fact that the number of candidates at a point has nearly a Poisson distribution.

# %% tags=["solution"]
predictions = []
for node_count in nodes:
    mean_candidates = node_count * np.pi * tolerance**2 / 9**2
    point_is_covered = 1 - np.exp(-mean_candidates)
    no_hole = point_is_covered**64
    predictions.append(f"{no_hole:.0%} for {node_count:,} nodes")

say(r"""
At precision 8 the grid's spacing is a ninth of the square's side. A point's candidates lie in a circle whose
radius is $\epsilon$ times that spacing, so the circle covers a fraction $\pi \epsilon^2 / 81$ of the field. With
$N$ nodes, it holds $\lambda = N \pi \epsilon^2 / 81$ of them on average, and by the Poisson distribution it is
empty with probability $e^{-\lambda}$.

The network can start at precision 8 only if all 64 circles are occupied. If we treat the circles as independent,
that happens with probability $(1 - e^{-\lambda})^{64}$.
""")
say(f"""
With $\\epsilon = {tolerance:g}$, this gives {listed(predictions)}. If you compare these predictions with
exercise 1, expect only rough agreement, since the percentages there come from a random sample
({networks} of each size).
""")
