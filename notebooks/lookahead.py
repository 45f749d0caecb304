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
# # A heuristic that looks ahead
#
# **Can a network that decides as it goes spare the nodes that it will need later?**
#
# On the grower's six nodes, [the paper's heuristic](heuristic.ipynb) shares the work of the 2 × 2 grid evenly between G and H,
# although only G can read for the next grid. The mistake is avoidable, because the grids are known in advance. In this chapter we
# build a routing rule of our own, *look-ahead*, that takes the later grids into account. Like the paper's heuristic, it needs
# only shortest paths and no LP solver.

# %% [markdown] tags=["lone"]
# *This notebook shows a long study, so it needs a clone of the project. There, `make lab` opens it.*

# %% tags=["parameters", "hide-input"]
line_networks = 100  # Random lines of each size.
square_networks = 30  # Random squares of each size.
# Networks of each size or kind, for the test of the rule's parts.
ablation_networks = 50
seed = 0  # Names the sample. No two seeds share a network.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.
recompute = False  # Run again even if rows for these parameters are stored.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import mplc_lib as mplc
from companion.experiment import Experiment
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.page import say, table

problem = running_example()
network = problem.network

# %% [markdown]
# ## The rule
#
# The paper's heuristic gives each node a *weight*, which says how expensive that node's energy is, and sends every reading
# along the cheapest path. We change only how the weights are set. The ideal weights would be
# [the shadow prices](proof.ipynb), which say how much time one more joule at each node would buy. Look-ahead estimates
# them afresh at each update.
#
# ### What will run out first?
#
# A period can end in two ways. A point may lose all its *candidates*, the nodes that are near
# enough to read for it. Or the *relays*, which pass the readings on to the sink, may run empty. The
# rule forecasts both dangers, and makes a node expensive if it is close to causing the first failure.
#
# **1. How long will each point's candidates last?** Let $E_i$ be the energy that node $i$ has left, and
# let $c_i$ be the least that the node can pay to serve a point for one time unit. If the candidates
# $S_k$ of point $k$ serve it one after another, then together they last for
#
# $$T_k = \sum_{i \in S_k} \frac{E_i}{c_i}.$$
#
# **2. How long will each busy node last?** Any node that has carried traffic at the present level gets a
# forecast of its own, $T_i$. We divide the energy that the node has left by its average spending per
# time unit at this level. This is how the rule notices an overworked relay.
#
# **3. Which of them come close to being first?** We turn each forecast $T$ into a *scarcity* between 0
# and 1:
#
# $$\text{scarcity} = \left(\frac{T_{\min}}{T}\right)^5.$$
#
# Here $T_{\min}$ is the shortest forecast that $T$ is compared with. We compare a candidate set with all the forecasts from
# steps 1 and 2, and a busy node only with the other busy nodes. The high power imitates true shadow prices, which are zero
# everywhere but at the bottlenecks.
#
# **4. What will the later levels need?** This is the step that looks ahead. The candidate sets of each
# later level get a scarcity by the same formula, with $T_{\min}$ taken among the sets of that level
# alone.
#
# The paper puts the present period before everything else. So a later level's scarcest set should weigh only a
# fraction of the present level's scarcest set, and we take 0.15. The present level's scarcest set has the scarcity
#
# $$\sigma = \left(\frac{T_{\min}}{\min_k T_k}\right)^5,$$
#
# and so we multiply the next level's scarcities by $0.15\,\sigma$, those of the level after it by $0.15^2\,\sigma$,
# and so on.
#
# If a candidate set will end the period, then $\sigma = 1$, and the other sets have energy to spare for later. If a relay
# will end the period long before any set does, then $\sigma$ is near 0. Any node could now lengthen the period by taking
# some of that relay's traffic, so the rule stops looking ahead.
#
# ### From scarcities to weights
#
# The weight $b^i$ of node $i$ is the sum of three terms:
#
# $$b^i = \frac{c_{\min}}{c_i} \sum_{S_k \ni i} \text{scarcity}_k + \tfrac12\, \text{scarcity}_i + 0.003\, \frac{\bar E}{E_i}.$$
#
# - The first term adds up the scarcities of all the candidate sets that the node belongs to, at the
#   present level and at later ones. Here $c_{\min}$ is the smallest $c_i$ of any node. The factor in
#   front gives less weight to a node that pays more for each reading, since a joule there buys less time.
# - The second term, the *traffic term*, is half of the node's own scarcity as a busy node. That is enough to steer traffic
#   away from a relay, but not so much that it drowns out the later levels.
# - The third term, the *base term*, adds a little for having a low battery. Here $\bar E$ is the mean
#   energy that the nodes have left. Without this term, paths could wander through any number of free nodes.
#
# > **What we chose.** We tuned the four constants 5, 0.15, ½ and 0.003 in dozens of trials, on the kinds of network that this chapter
# > tests but with other seeds. The published networks had a part in one decision. We also ran a variant with no $\sigma$ and a smaller
# > fraction for later levels on the race's networks and on the [large fields](large_fields.ipynb), and rejected it because it scored only about 90% on three of those fields.
#
# ## By hand
#
# Let us work out the weights of the six nodes at time 0. Two things make this easy. Nobody has carried
# any traffic yet, so the traffic term is zero and $\sigma = 1$. And every node has a link on which sending costs 1 J, so
# with 1 J for sensing, every $c_i$ is 2 J per time unit.

# %%
energy = network.energy
cheapest_reading = 2  # c_i, which is the same for all six nodes.
weights = 0.003 * energy.mean() / energy
importance = 1  # Smaller for each later level.
forecasts = []

for precision in (2, 1):
    sets = problem.candidates(precision)
    lives = [energy[members].sum() / cheapest_reading for members in sets]
    for members, life in zip(sets, lives, strict=True):
        scarcity = importance * (min(lives) / life) ** 5
        weights[members] += scarcity
        names = ", ".join(network.ids[row] for row in members)
        forecasts.append((precision, names, life, scarcity))
    importance *= 0.15

headings = ["precision", "candidates", "last for (time units)", "scarcity"]
say("**The candidate sets of the six nodes at time 0**")
table(pd.DataFrame(forecasts, columns=headings), {"scarcity": ".3f"})

# %% tags=["prose"]
assert [life for _, _, life, _ in forecasts] == [225, 100, 30, 55, 25]
assert round((30 / 55) ** 5, 3) == 0.048
say("""
Each row is one point. At precision 2, the point that depends on D alone will fail first, after 30 time
units, so its scarcity is 1. G and H can keep their point going for 55 time units, which gives them a
scarcity of only $(30/55)^5 = 0.048$.

The last row is where the rule looks ahead. Precision 1 has only one candidate set, which is therefore the
scarcest of its level. That set's scarcity of 1 shrinks to 0.15, because its level comes second.
""")

# %% alt="The six nodes with their weights: about 1 at D, 0.2 at G, and under 0.1 at the others. An arrow leads from H to C." caption="The look-ahead weights of the six nodes at time 0. Red rings mark the bottlenecks: D for the present level, and G for the next. H is much cheaper than G, so H reads for the upper right point." tags=["prose", "example"]
weight_of = dict(zip(network.ids, weights, strict=True))
assert weight_of["G"] > 3 * weight_of["H"]

opening = mplc.solve(problem, "lookahead", update_interval=15).periods[0]
upper_right = [route for route in opening.routes if route.point == 3]
share_of = {route.path[0]: route.share for route in upper_right}
assert share_of["H"] >= 0.5

notes = {node: f"{weight:.3f}" for node, weight in weight_of.items()}
sketch(problem, 2, notes=notes, marked="DG", traffic={("H", "C"): 1})
plt.show()

# %% [markdown]
# Does that foresight pay? We run both rules on the six nodes, with an update in every time unit.

# %%
curves = {
    "paper's heuristic": mplc.solve(
        problem, "paper-heuristic", delta=0.5, update_interval=1
    ),
    "look-ahead": mplc.solve(problem, "lookahead", update_interval=1),
    "optimum": mplc.solve(problem, "exact"),
}
for name, curve in curves.items():
    print(
        f"{name:>17}: {curve.durations[2]:.1f} time units at precision 2,"
        f" then {curve.durations[1]:.1f} at precision 1"
    )

# %% [markdown]
# ## Which part does the work?
#
# Look-ahead differs from the paper's heuristic in several ways at once, so a better score need not come
# from looking ahead. To find out where it comes from, we switch off one part of the rule at a time and
# run the same networks again. Such a test is called an *ablation*.
#
# | Variant | What it changes |
# |---|---|
# | no future levels | Ignores the candidate sets of later levels |
# | no traffic | Ignores how long the busy nodes will last |
# | no base | Shrinks the base term to almost zero |
# | batteries alone | Makes no forecasts. Keeps the base term, and gives every candidate set of the present level a scarcity of 1 |
#
# We try the variants on the 10 m lines of [Table II](table2.ipynb), with the MICAz radio and from precision 8. We add
# [the race's](race.ipynb#the-race) two kinds of field, on which the relays are the bottleneck.

# %%
experiment = Experiment("lookahead", globals())
ablation = experiment.rows("lookahead_ablation")
relays = experiment.rows("lookahead_relays")
lines = experiment.rows("lookahead_lines")
squares = experiment.rows("lookahead_squares")

# %% tags=["prose", "result"]
runs = pd.concat([ablation.assign(design="lines"), relays])
by_variant = {"index": "variant", "columns": "design", "sort": False}
scores = runs.pivot_table("ratio", **by_variant)
first_periods = runs.pivot_table("first_period_ratio", **by_variant)

say("**Each variant's mean score, as a percentage of the optimum's**")
table(scores, ".1%")
say(
    "**Each variant's mean first period, as a percentage of the optimum's**"
)
table(first_periods, ".1%")
say(f"""
These are means over {ablation_networks} networks of each size or kind. [The race](race.ipynb#the-results) and
[the replication](replication.ipynb) use other numbers of networks or other radios, so their figures differ.
""")

# %% tags=["prose"]
WHOLE = "the whole rule"
PAPERS = "the paper's rule"
# Both in percentage points of the optimum's score.
gain = 100 * (scores.loc[WHOLE] - scores.loc[PAPERS])
loss = 100 * (scores.loc[WHOLE] - scores)

if experiment.as_published:
    foresight = loss.loc["no future levels"]
    traffic_loss = loss.loc["no traffic", "wide field"]
    assert 0.45 < foresight["lines"] / gain["lines"] < 0.55
    assert traffic_loss > gain["wide field"]
    assert loss["wide field"].idxmax() == "no traffic"
    first_on_small = first_periods["small field"]
    price = 100 * (
        first_on_small["no future levels"] - first_on_small[WHOLE]
    )
    assert abs(foresight["wide field"]) < 0.5 and 0 < price < 1
    say(f"""
    **Foresight counts where there is energy to spare.** On the small field it adds {foresight["small field"]:.1f}
    percentage points to the score, and takes {price:.1f} from the first period. On the lines, it explains about
    half of the gain over the paper's heuristic.

    **On the wide field, the traffic term matters most for the score.** Without that term, look-ahead loses
    {traffic_loss:.1f} percentage points and falls behind the paper's heuristic. The relays bind there, so $\\sigma$
    switches foresight off.
    """)

# %% tags=["prose"]
our_lines = lines.query("method == 'lookahead'")["ratio"]
our_squares = squares.query("method == 'lookahead'")["ratio"]
say(f"""
A mean can hide a few bad networks. In {len(our_lines)} runs on Table II's lines, look-ahead's worst score is {our_lines.min():.1%}
of the optimum's. In {len(our_squares)} runs on [Table I's](table1.ipynb) squares, it is {our_squares.min():.1%}. Both samples have the MICAz radio.
""")

# %% tags=["prose", "headline"]
if experiment.as_published:
    assert (gain > 0).all()
    assert (first_periods.loc[WHOLE] > first_periods.loc[PAPERS]).all()
    say(f"""
    **Look-ahead [scores](heuristic.ipynb#against-the-optimum) more than the paper's heuristic, and keeps up the finest grid for longer.**
    On [our samples of random networks](#which-part-does-the-work), its share of the optimum's score is higher by {gain["lines"]:.1f} percentage points on lines,
    by {gain["small field"]:.1f} on a small field, and by {gain["wide field"]:.1f} on a wide one. Foresight is only a part of the reason.
    """)
else:
    say(experiment.caveat)

# %% [markdown]
# ## Exercises
#
# Run both rules on the six nodes with an update only every 5 time units. Does foresight still pay?

# %%
# Your answer: change `update_interval` in the calls above.

# %% tags=["solution"]
ours = mplc.solve(problem, "lookahead", update_interval=5)
papers = mplc.solve(
    problem, "paper-heuristic", delta=0.5, update_interval=5
)
assert np.isclose(ours.durations[1], papers.durations[1])
say(f"""
No: both rules get {ours.durations[1]:.0f} time units at precision 1. Look-ahead needs many updates in a period, because all of
a point's traffic keeps to one path between two updates.
""")
