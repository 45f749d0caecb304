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
# Our grower's six nodes begin on a 2 × 2 grid. When they can no longer keep that grid up, they drop
# to a single point in the middle of the field, and only node G is near enough to read for that point.
# A wise network would therefore spare G from the start. [The paper's heuristic](heuristic.ipynb) does
# not: on the 2 × 2 grid it shares the work evenly between G and its neighbour H, although H will be of
# no use afterwards.
#
# The mistake is avoidable, because the grids are known in advance. In this chapter we build a routing
# rule of our own, *look-ahead*, that takes the later grids into account. Like the paper's heuristic,
# it is an *online* rule: it decides as it goes, with shortest paths and no LP solver. We begin with
# the results, then work the rule by hand, and finally take it apart to see which of its parts matter.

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
from mplc_lib import plots
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.page import say, table

problem = running_example()
network = problem.network

# %% [markdown]
# ## The rule
#
# The paper's heuristic gives each node a *weight*, which says how expensive that node's energy is. A
# path's length is the energy that a packet costs along it, with each node's joules counted at that
# node's weight. At regular *updates* the heuristic revises the weights, builds one tree of shortest
# paths to the sink, and sends every reading along the tree.
#
# We keep all of that machinery, and change only how the weights are set. The ideal weights would be
# [the shadow prices](proof.ipynb), which say how much time one more joule at each node would buy. The
# paper's heuristic lets a weight grow for as long as its node is busy. Look-ahead instead estimates
# the shadow prices afresh at each update. It needs to know only where the nodes are, which grids are
# to come, and how much energy each node has left.
#
# ### What will run out first?
#
# A *level* is one precision with its grid of points, and the time for which a level runs is its
# *period*. A period can end in two ways. A point may lose all its *candidates*, the nodes that are near
# enough to read for it. Or the *relays*, which pass the readings on to the sink, may run empty. The
# rule forecasts both dangers, and makes a node expensive if it is close to causing the first failure.
# The forecast has four steps.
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
# Here $T_{\min}$ is the shortest forecast that $T$ is compared with. A forecast as short as $T_{\min}$
# has scarcity 1, and a much longer one has a scarcity near 0.
#
# We compare a candidate set with all the forecasts from steps 1 and 2. If a relay is going to fail long
# before any set does, then no set of the present level counts as scarce. We compare a busy node only
# with the other busy nodes, so the busy node that will run empty first always has scarcity 1.
#
# **4. What will the later levels need?** This is the step that looks ahead. The candidate sets of each
# later level get a scarcity by the same formula, with $T_{\min}$ taken among the sets of that level
# alone. That leaves the question of how much a later level should count beside the present one.
#
# The paper puts the present period before everything else. So a later level's scarcest set should weigh only a
# fraction of the present level's scarcest set, and we take 0.15. The present level's scarcest set has the scarcity
#
# $$\sigma = \left(\frac{T_{\min}}{\min_k T_k}\right)^5,$$
#
# and so we multiply the next level's scarcities by $0.15\,\sigma$, those of the level after it by $0.15^2\,\sigma$,
# and so on.
#
# The factor $\sigma$ tells two situations apart. If a candidate set will end the period, then $\sigma = 1$. The other sets
# have energy to spare, and it costs the period nothing to choose which of their nodes keep it. If a relay will end the
# period long before any set does, then $\sigma$ is near 0. Now any node can lengthen the period by taking some of that relay's
# traffic, so a node that we spared for later would be paid for by the present level. The rule then stops looking ahead.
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
# - The second term, the *traffic term*, is half of the node's own scarcity as a busy node.
# - The third term, the *base term*, adds a little for having a low battery. Here $\bar E$ is the mean
#   energy that the nodes have left.
#
# The rule has four constants, and each has a job to do.
#
# **The power 5** imitates true shadow prices, which are zero everywhere but at the bottlenecks. A high
# power is a soft form of that behaviour: a set that lasts 15% longer than the shortest has half the
# scarcity.
#
# **The 0.15 for each later level** is large enough to decide between the members of a set that has energy to spare, and
# too small to outweigh a set that is nearly the scarcest.
#
# **The ½ in the traffic term** is a compromise. The most overworked relay gains ½ in weight, where a
# candidate in the scarcest set gains up to 1. That is enough to steer traffic away from the relay, but
# not so much that it drowns out the later levels.
#
# **The 0.003 in the base term** makes a node that nothing depends on cheap to use as a relay, but not
# free. If such nodes were free, paths could wander through any number of them.
#
# > **What we chose.** We tuned these four values in dozens of trials, on the kinds of network that this chapter
# > tests but with other seeds. The last round used the seeds from 777,001 upwards. The published networks did have a
# > part in one decision. An earlier version had a smaller fraction for the later levels and no $\sigma$, and we also ran
# > it on the race's networks. We dropped it because it scored only about 90% on three of the [large fields](large_fields.ipynb).
#
# ## By hand
#
# Let us work out the weights of the six nodes at time 0. Two things make this easy. Nobody has carried
# any traffic yet, so the traffic term is zero and $\sigma = 1$. And every node has a link on which sending costs 1 J, so
# with 1 J for sensing, every $c_i$ is 2 J per time unit.
#
# The next cell starts each weight at its base term. It then goes through the two levels that these
# nodes can run, and adds each set's scarcity to the weights of the set's members.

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
assert round(1.15**-5, 1) == 0.5
assert [life for _, _, life, _ in forecasts] == [225, 100, 30, 55, 25]
assert round((30 / 55) ** 5, 3) == 0.048
say("""
Each row is one point. At precision 2, the point that depends on D alone will fail first, after 30 time
units, so its scarcity is 1. G and H can keep their point going for 55 time units, which gives them a
scarcity of only $(30/55)^5 = 0.048$.

The last row is where the rule looks ahead. Precision 1 has only one candidate set, which is therefore the
scarcest of its level. That set's scarcity of 1 shrinks to 0.15, because its level comes second. The figure shows
the weights that result.
""")

# %% alt="The six nodes with their weights: about 1 at D, 0.2 at G, and under 0.1 at the others. An arrow leads from H to C." caption="The look-ahead weights of the six nodes at time 0. Red rings mark the nodes that the rule takes for bottlenecks: D for the present level, and G for the next. H is much cheaper than G, so H reads for the upper right point, and the arrow shows its packet leaving." tags=["prose", "example"]
weight_of = dict(zip(network.ids, weights, strict=True))
assert weight_of["G"] > 3 * weight_of["H"]

opening = mplc.solve(problem, "lookahead", update_interval=15).periods[0]
upper_right = [route for route in opening.routes if route.point == 3]
share_of = {route.path[0]: route.share for route in upper_right}
assert share_of["H"] >= 0.5

notes = {node: f"{weight:.3f}" for node, weight in weight_of.items()}
sketch(problem, 2, notes=notes, marked="DG", traffic={("H", "C"): 1})
plt.show()

# %% tags=["prose"]
first_prices, second_prices = (
    period.certificate.prices for period in mplc.solve(problem).periods
)
assert np.allclose(first_prices, [0, 0, 0, 1 / 2, 0, 0], atol=1e-6)
assert np.allclose(second_prices, [0, 0, 0, 0, 1 / 2, 1 / 3], atol=1e-6)
say(r"""
How do these weights compare with the real shadow prices? In time units per joule, those are $\frac12$ at D
for the first period, and $\frac12$ at G and $\frac13$ at H for the second. The rule misses H's price, but it
finds the two dearest nodes. Above all, it makes G more than three times as expensive as H, and so puts H to
work first. The paper's heuristic began with G and H at almost equal weights.
""")

# %% [markdown]
# Does that foresight pay? We run both rules on the six nodes, with an update in every time unit, and
# print the length of each period beside the optimum's.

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

# %% tags=["prose"]
slow_lookahead = mplc.solve(problem, "lookahead", update_interval=5)
slow_heuristic = mplc.solve(
    problem, "paper-heuristic", delta=0.5, update_interval=5
)
assert round(curves["look-ahead"].durations[1], 1) == 14
assert round(slow_lookahead.durations[2] / 5) == 6
assert np.isclose(slow_lookahead.durations[1], slow_heuristic.durations[1])
first_end = slow_lookahead.periods[0].end
energy_left = slow_lookahead.remaining_energy(first_end)
left = dict(zip(network.ids, energy_left, strict=True))
assert left["H"] < 1e-6
say(f"""
Look-ahead matches the optimum in the first period, and comes within one time unit of it in the second. It needs
many updates in a period to do so, because all of a point's traffic keeps to one path between two updates.

If we update every 5 time units, the first period has room for only six updates. Look-ahead then empties H before the
period ends, and leaves G with only {left["G"]:.0f} J. The second period shrinks to {slow_lookahead.durations[1]:.1f} time units,
which is no more than the paper's heuristic gets if it updates equally seldom.
""")

# %% [markdown]
# ## On the paper's two designs
#
# Six nodes prove little, so we turn to the random networks on which the paper tested its own heuristic.
# They come in two *designs*, or recipes for drawing a network: the 10 m lines of
# [Table II](table2.ipynb), and the 1 × 1 m squares of [Table I](table1.ipynb). We give both designs the
# radio of the MICAz, a commercial node, and on the lines we set its reach to 10 m.
#
# We give each rule's first period and score as percentages of the optimum's on the same network. The
# score awards $2^K$ for each time unit at precision $K$. The optimum makes the first period as long as
# possible, so only the score can pass 100%.
#
# The next cell fetches the results of all this chapter's experiments. `Experiment` finds the notebook's
# parameters among its `globals()`. If they have their published values it reads stored results, and
# otherwise it runs the experiments afresh.

# %%
experiment = Experiment("lookahead", globals())
lines = experiment.rows("lookahead_lines")
squares = experiment.rows("lookahead_squares")
ablation = experiment.rows("lookahead_ablation")
relays = experiment.rows("lookahead_relays")

# %% tags=["prose"]
RULES = {"paper-heuristic": "paper's heuristic", "lookahead": "look-ahead"}


def with_rule_names(rows):
    return rows.assign(rule=rows["method"].map(RULES))


def summary(rows, by):
    """The mean score, the worst score and the mean first period."""
    measures = {
        "mean score": ("ratio", "mean"),
        "worst score": ("ratio", "min"),
        "mean first period": ("first_period_ratio", "mean"),
    }
    return rows.groupby(by, sort=False).agg(**measures)


say(f"""
The two tables have a row for each rule and each size of network. The number of networks of each size is
{line_networks} for the lines and {square_networks} for the squares. Every line is run three times, starting
from precisions 6, 7 and 8.
""")
assert set(lines["precision"]) == {6, 7, 8}
for design, rows in {"lines": lines, "squares": squares}.items():
    by_size = summary(with_rule_names(rows), by=["rule", "nodes"])
    say(f"**On {design}, as a percentage of the optimum**")
    table(by_size.sort_index(), ".1%")

# %% [markdown]
# A mean can hide a few bad networks, so the next figure shows every run on the lines as a dot of its own.

# %% alt="Two clouds of dots, one for the paper's heuristic and one for look-ahead, each with a bar at its mean score." caption="The scores of the paper's heuristic and of look-ahead on the lines. Each dot is one network, run from one starting precision. The horizontal bars are the means, and the grey line at 100% is the optimum's score." tags=["prose"]
ax = plots.ratios(with_rule_names(lines), by="rule")
ax.set_xlabel("routing rule")
plt.show()

# %% tags=["prose"]
if experiment.as_published:
    on_lines = summary(lines, by="method")
    ours = on_lines.loc["lookahead"]
    papers = on_lines.loc["paper-heuristic"]
    on_squares = summary(squares, by="method")["mean score"]
    assert lines.groupby("method")["ratio"].max()["lookahead"] > 1.1
    assert ours["worst score"] > papers["mean score"]
    assert on_squares["lookahead"] > on_squares["paper-heuristic"] > 0.95
    say(f"""
    Look-ahead's dots crowd around the optimum's score, and a few lie well above it.
    Even look-ahead's worst run, at {ours["worst score"]:.1%}, is better
    than the {papers["mean score"]:.1%} that the paper's heuristic averages over all sizes and starting
    precisions. On the squares there is less to gain, because the paper's heuristic already averages {on_squares["paper-heuristic"]:.1%} there.
    """)

# %% [markdown]
# ## Which part does the work?
#
# Look-ahead differs from the paper's heuristic in several ways at once, so a better score need not come
# from looking ahead. To find out where it comes from, we switch off one part of the rule at a time and
# run the same networks again. Such a test is called an *ablation*. These are the variants:
#
# | Variant | What it changes |
# |---|---|
# | the whole rule | Nothing: this is look-ahead as described above |
# | no future levels | Ignores the candidate sets of later levels |
# | no traffic | Ignores how long the busy nodes will last |
# | no base | Shrinks the base term to almost zero |
# | batteries alone | Makes no forecasts. Keeps the base term, and gives every candidate set of the present level a scarcity of 1 |
# | the paper's rule | Replaces look-ahead with the paper's heuristic, for comparison |
#
# We try the variants on the lines, starting from precision 8. We also want networks in which **the relays
# are the bottleneck**, since the traffic term was made for those. We therefore add two square fields
# with the sink in a corner. Both start from precision 4, with a tolerance of $\epsilon = 0.5$, which
# means that a candidate may stand up to half a grid spacing from its point.
#
# | Design | Nodes | Size | Radio |
# |---|--:|---|---|
# | wide field | 150 | 200 × 200 m | The first-order radio, a model in which the cost of sending grows with the square of the distance. We add 50 nJ for sensing a bit |
# | small field | 110 | 10 × 10 m | The MICAz, with a reach of 10 m |
#
# To see what a part is worth, compare the row that lacks it with the top row, in each of the next two
# tables.

# %% tags=["prose"]
designs = {"lines": ablation}
for design, rows in relays.groupby("design", sort=False):
    designs[design] = rows

scores = pd.DataFrame()
first_periods = pd.DataFrame()
for design, rows in designs.items():
    by_variant = summary(rows, by="variant")
    scores[design] = by_variant["mean score"]
    first_periods[design] = by_variant["mean first period"]

say("**Each variant's mean score, as a percentage of the optimum's**")
table(scores, ".1%")
say(
    "**Each variant's mean first period, as a percentage of the optimum's**"
)
table(first_periods, ".1%")

# %% tags=["prose"]
WHOLE = "the whole rule"
PAPERS = "the paper's rule"
# Both in percentage points of the optimum's score.
gain = 100 * (scores.loc[WHOLE] - scores.loc[PAPERS])
loss = 100 * (scores.loc[WHOLE] - scores)

if experiment.as_published:
    foresight = loss.loc["no future levels"]
    batteries_gain = gain["lines"] - loss.loc["batteries alone", "lines"]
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
    **On the lines, foresight explains only about half of the gain.** The whole rule scores
    {gain["lines"]:.1f} percentage points more than the paper's heuristic. If it ignores the later levels, it
    loses {foresight["lines"]:.1f} of those points. Even the variant with no forecasts at all, which just takes
    its weights afresh from the batteries, is {batteries_gain:.1f} points ahead of the paper's heuristic.

    **On the wide field, the traffic term matters most for the score.** Without that term, look-ahead loses
    {traffic_loss:.1f} percentage points and falls behind the paper's heuristic. The paper's heuristic has its
    own protection for relays, because its weights grow on any node that is busy.

    **Foresight counts where there is energy to spare.** On the small field it adds {foresight["small field"]:.1f}
    percentage points to the score, and takes {price:.1f} from the first period. On the wide field the relays
    bind, so $\\sigma$ switches foresight off, and leaving it out changes the score by less than half a point.
    """)

# %% tags=["prose", "headline"]
say("""
The table compares the two rules on three kinds of random network: lines that start from precision 8, and two
fields on which the nodes that pass readings on are the bottleneck. The *first period* is the time spent on the
finest grid that the network can run. The *score* is the paper's single number for a network's whole life, in
which finer grids count for more. A rule can score above the optimum, by giving up time on the finest grid for a
longer life on coarser ones.
""")
comparison = []
for design in designs:
    for variant, method in [
        (PAPERS, "paper-heuristic"),
        (WHOLE, "lookahead"),
    ]:
        comparison.append(
            {
                "networks": design,
                "rule": RULES[method],
                "mean score": scores.loc[variant, design],
                "mean first period": first_periods.loc[variant, design],
            }
        )
say("**The two rules, as a percentage of the optimum**")
table(pd.DataFrame(comparison), ".1%")

if experiment.as_published:
    assert (gain > 0).all()
    assert (first_periods.loc[WHOLE] > first_periods.loc[PAPERS]).all()
    say("""
    Look-ahead raises both measures on all three kinds of network. [The race](race.ipynb#the-results) compares it with
    stronger rivals than the paper's heuristic.
    """)

# %% [markdown]
# ## What we learnt

# %% tags=["prose"]
if experiment.as_published:
    worst = relays.loc[relays["variant"] == WHOLE, "ratio"].min()
    say(f"""
    - **Look-ahead scores more than the paper's heuristic.** It gains {gain["lines"]:.1f} percentage points on
      the lines that start from precision 8, {gain["wide field"]:.1f} on the wide field and
      {gain["small field"]:.1f} on the small field. The means hide no disaster: its worst run on either field
      still reaches {worst:.1%} of the optimum's score.
    - **Foresight is only a part of the reason.** Forecasting what will run out at the present level matters
      too, and on the wide field the forecast for busy relays matters most.
    - **The score does not come at the first period's expense.** On each kind of network, look-ahead averages at least
      {first_periods.loc[WHOLE].min():.1%} of the optimum's first period, because it spares nodes only when the present
      level can afford to.
    """)
else:
    say(experiment.caveat)

# %% [markdown]
# ## Exercises
#
# **1.** On the six nodes, look-ahead suffered when it updated seldom. Try it on
# [the first chapter's line of 100 nodes](first_curve.ipynb), with an update only every 1,000 time units in
# place of the usual 15. How much of its score does it lose?

# %% tags=["solution"]
field = mplc.Field(10)
radio = mplc.Radio.micaz(reach=10)
line = mplc.Problem(
    network=mplc.random_network(
        nodes=100, field=field, radio=radio, seed=0
    ),
    levels=mplc.grid_levels(field, 7, min_precision=4, tolerance=0.1),
)
best = mplc.solve(line)
often = mplc.solve(line, "lookahead", update_interval=15)
seldom = mplc.solve(line, "lookahead", update_interval=1000)
score_lost = often.score - seldom.score
updates = seldom.lifetime / 1000
assert 0 < score_lost < 0.05 * best.score  # A small loss.
assert 24 < updates < 100  # Dozens of updates.
say(f"""
Look-ahead loses little. With an update every 1,000 time units, it reaches {seldom.score / best.score:.1%} of the
optimum's score, against {often.score / best.score:.1%} with an update every 15. With the optimal plan this network lives for
{best.lifetime:,.0f} time units, so even the long interval leaves the rule dozens of updates in which to learn.
""")

# %% [markdown]
# **2.** Draw one wide field. How much energy do the optimum and look-ahead leave for the coarser grids? And what does
# the curve with the highest possible score look like? The function [`solve_utility`](utility.ipynb) finds that curve.

# %% tags=["solution"]
field = mplc.Field((200, 200))
radio = mplc.Radio.first_order()
wide = mplc.Problem(
    network=mplc.random_network(
        nodes=150, field=field, radio=radio, seed=0
    ),
    levels=mplc.grid_levels(field, 4, tolerance=0.5),
)
optimum = mplc.solve(wide)
online = mplc.solve(wide, "lookahead")
highest = mplc.solve_utility(wide, lambda precision: 2**precision)
assert list(optimum.durations) == [4]
assert optimum.remaining_energy().max() < 1e-4
unused = online.remaining_energy(online.durations[4]).sum()
unused_share = unused / wide.network.energy.sum()
assert unused_share < 0.05
assert highest.score > 1.5 * optimum.score
assert highest.durations[1] > 0.9 * highest.lifetime
say(f"""
The optimum stays at precision 4 for {optimum.lifetime:,.0f} time units. That empties every battery, and leaves
nothing for a coarser grid. Look-ahead does much the same: it keeps precision 4 for {online.durations[4]:,.0f} time units, and has
{unused_share:.1%} of the energy left by then.

To see why the score asks for something else, ask what one packet earns. Precision $K$ has $K^2$ points to serve, and
earns $2^K$ in a time unit. For precisions 4, 3 and 2 the ratio $2^K / K^2$ is 1, 8/9 and 1, so a packet earns
about the same at all three. At precision 1 it earns twice as much.

The curve with the highest possible score makes the most of that. It scores
{highest.score / optimum.score:.1f} times as much as the optimum, and spends
{highest.durations[1] / highest.lifetime:.0%} of its life measuring a single point. That is hardly the map that our
grower asked for, so always read a score together with the first period.
""")
