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
# # The same curve, much faster
#
# **Why are the paper's models slow, and what can we remove without changing the answer?**

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math

import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra
from scipy.spatial.distance import cdist

import mplc_lib as mplc
from mplc_lib import paper_lp
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say

problem = running_example()

# %% [markdown]
# ## The wall
#
# [TTP-LP](ttp_lp.ipynb#the-model) has a variable for each arc and each commodity. A network from the paper's
# Table I has up to 350 nodes, all in reach of each other, and $9 + 4 + 1 = 14$ points over its three levels.
# That makes some $14 \cdot 350^2$, or 1.7 million, variables. The paper names such sizes as its reason for
# testing higher precisions on lines only. Four observations remove the wall.
#
# **1. The commodities merge.** All packets go to the same sink, and a battery does not care whose packet it
# forwards, or in which period. So one flow can stand for them all, as long as each point's candidates sense
# enough. Any such flow splits back into paths from the sensors to the sink
# ([Ahuja, Magnanti and Orlin](../book/bibliography.md)), so nothing is lost.
#
# **2. MP-IP needs no integers.** Its answer is the highest level that can last one time unit. So we try the levels
# from the top, find each one's longest period, and skip those that fall short.
#
# **3. Many links are useless.** If sending to a neighbour costs a node as much as sending to the sink, that
# link helps nobody: the sender saves nothing, and the neighbour pays.
#
# **4. Few paths matter.** The programme over paths from [the last chapter](proof.ipynb#the-dual) has a row for
# each point and each node, and a column for each path. There are exponentially many paths, but an LP has an
# optimal solution that uses no more columns than it has rows. The trick is to find those without listing the
# rest.
#
# The first and the fourth are two ways out of the same problem: one flow over all links, or a few whole paths.
# On the paper's own networks, the one flow already gives most of the gain, with the second and third
# observations. Paths are faster still, most of all where many nodes relay, and they are the plan itself. So
# `solve` uses paths, and so does the rest of this chapter. [Performance](performance.ipynb) measures each step.
#
# ## Finding the paths that matter
#
# Start with any one path for each point, and repeat:
#
# 1. Solve the programme over the paths that we have. Its duals give each battery a shadow price $y_i$, and each
#    point a dual value $v_k$.
# 2. Find each point's cheapest path at those prices, among *all* paths. That is a shortest-path problem, and
#    is called *pricing*.
# 3. If that path costs less than $v_k$, its *reduced cost* is negative. It breaks a row of [the dual](proof.ipynb#the-dual), so
#    add it. If no point has such a path, the prices are a proof, and we stop.
#
# This is *column generation*. Here is step 1. A path is a dict of the joules that each of its nodes pays in a
# time unit.


# %%
def longest_period(problem, paths):
    """Solve over these (point, path) pairs: q, times, and duals."""
    point_of, pays = zip(*paths, strict=True)
    ids, points = problem.network.ids, sorted(set(point_of))
    model = pyo.ConcreteModel()
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.q = pyo.Var(domain=pyo.NonNegativeReals)
    model.x = pyo.Var(range(len(paths)), domain=pyo.NonNegativeReals)
    model.longest = pyo.Objective(expr=model.q, sense=pyo.maximize)

    @model.Constraint(points)
    def served(m, k):
        return m.q <= sum(m.x[p] for p in m.x if point_of[p] == k)

    @model.Constraint(range(len(ids)))
    def battery(m, row):
        spent = sum(pays[p].get(ids[row], 0) * m.x[p] for p in m.x)
        return spent <= float(problem.network.energy[row])

    pyo.assert_optimal_termination(paper_lp.glpk().solve(model))
    prices = np.abs([model.dual[row] for row in model.battery.values()])
    values = np.abs([model.dual[row] for row in model.served.values()])
    return (
        model.q.value,
        [x.value for x in model.x.values()],
        prices,
        values,
    )


# %% [markdown]
# Step 2 is the heuristic's routing, with shadow prices for weights: give each link its length, find every node's way to the
# sink, and pick each point's best sensor. This time SciPy runs Dijkstra's algorithm. Most prices are zero, so many paths
# tie, and a trace of $1/E_i$ breaks the ties in favour of large batteries.


# %%
def ways_to_the_sink(network, send, y):
    """The price of each node's cheapest way, and its next hop."""
    link_price = send * y[:, None] + network.radio.receive * y  # (14)
    backwards = csgraph_from_dense(link_price.T, null_value=np.inf)
    sink = len(network)
    return dijkstra(backwards, indices=sink, return_predecessors=True)


def cheapest_paths(problem, precision, prices):
    """Each point's cheapest path, with its price."""
    network, radio = problem.network, problem.network.radio
    places = np.vstack([network.positions, network.sink])  # The sink last.
    send = radio.transmit(cdist(places, places))
    y = np.append(prices + 1e-9 / network.energy, 1e-30)

    onward_price, next_hop = ways_to_the_sink(network, send, y)
    price_as_sensor = radio.sense * y + onward_price

    def path_from(i, intake):
        if i == len(network):
            return {}
        pays = problem.flow * (intake + send[i, next_hop[i]])
        rest = path_from(next_hop[i], radio.receive)
        return {network.ids[i]: pays} | rest

    for candidates in problem.candidates(precision):
        sensor = min(candidates, key=lambda i: price_as_sensor[i])
        price = problem.flow * price_as_sensor[sensor]
        yield path_from(sensor, radio.sense), price


# %% [markdown]
# Step 3 closes the loop. It reports each round, so that we can watch.


# %%
def rounds(problem, precision, paths):
    while True:
        q, times, prices, values = longest_period(problem, paths)
        yield q, list(zip(paths, times, strict=True)), prices

        offers = enumerate(cheapest_paths(problem, precision, prices))
        better = [
            (k, path)
            for k, (path, price) in offers
            if price - values[k] < -1e-6  # The reduced cost.
        ]
        if not better:
            return
        paths = paths + better


# %% [markdown]
# ## Round by round
#
# We start the six nodes with a poor choice on purpose: point 3 goes through D.

# %%
start = [
    (0, {"B": 3}),
    (1, {"C": 2, "A": 3}),
    (2, {"D": 2, "B": 3}),
    (3, {"G": 2, "D": 2, "B": 3}),
]
history = list(rounds(problem, 2, start))
[round(q, 6) for q, _, _ in history]


# %% alt="Point 3 is routed from G through D, which has a price of a quarter." caption="The start. Arrows count the period's packets, and a red ring marks a shadow price." tags=["prose"]
def draw_round(number):
    q, plan, prices = history[number]
    priced = {
        i: round(price, 6)
        for i, price in zip(problem.network.ids, prices, strict=True)
        if price > 1e-9
    }
    sketch(
        problem,
        2,
        traffic=[(path, time) for (_, path), time in plan],
        notes={i: f"y = {price:g}" for i, price in priced.items()},
        marked=priced,
        title=f"{len(plan)} paths: q = {q:g}",
    )
    return round(q, 6), priced, "".join(plan[-1][0][1])


assert draw_round(0) == (15, {"D": 0.25}, "GDB")
plt.show()

# %% [markdown]
# D pays 2 J for its own point and 2 J for point 3, so its 60 J last 15 time units. It is the only bottleneck,
# with a shadow price of $\frac14$. Points 2 and 3 each have the dual value $2 \cdot \frac14 = \frac12$.
#
# **First pricing.** Point 2 cannot avoid D, so its cheapest path has a reduced cost of 0. But point 3 has
# the path G → C → A, which costs nothing. Its reduced cost is $0 - \frac12$, so we add it.

# %% alt="Point 3 is routed from G, which now has a price of one half." caption="After the first pricing, point 3 has a way round D, and G becomes the bottleneck." tags=["prose"]
assert draw_round(1) == (25, {"G": 0.5}, "GCA")
plt.show()

# %% [markdown]
# Both of point 3's paths start at G, whose 50 J last 25 time units. Now G has the shadow price, $\frac12$, and point 3
# has the dual value $2 \cdot \frac12 = 1$. Point 3 no longer depends on D, so D's shadow price is 0,
# however much this particular plan takes from it.
#
# **Second pricing.** H → C → A avoids G, and costs nothing. We add it.

# %% alt="Point 3 is routed from both G and H, and D has a price of one half." caption="After the second pricing, G and H share point 3, and D is the bottleneck again." tags=["prose"]
assert draw_round(2) == (30, {"D": 0.5}, "HCA") and len(history) == 3
plt.show()

# %% [markdown]
# The period is now 30. Point 2's dual value is 1, and none of its paths costs less. The other points' are
# 0, and no path costs less than that. So we stop, with the same prices that
# [proved the period](proof.ipynb#the-dual) in the last chapter, after looking at only six paths. This plan
# thinks of the first period alone, and may well empty G. The second period's programme will
# [plan it again](mp_ip.ipynb#the-past-is-planned-again).

# %% [markdown]
# ## A larger network
#
# The same functions work on any network with no coverage hole. Here are 60 random nodes.

# %%
field = mplc.Field((30, 30))
nodes = mplc.random_network(
    60, field, problem.network.radio, seed=0, energy=(50, 250)
)
larger = mplc.Problem(
    nodes, mplc.grid_levels(field, 2, tolerance=0.4), rate=1
)

first_paths = cheapest_paths(larger, 2, prices=1 / nodes.energy)
start = [(k, path) for k, (path, _) in enumerate(first_paths)]
progress = list(rounds(larger, 2, start))
best = mplc.solve(larger).durations[2]
assert math.isclose(progress[-1][0], best, rel_tol=1e-5)

# %% alt="The period's length rises round by round to a dashed line that marks the optimum." caption="Each round adds at most one path for each point, until none is worth adding." tags=["prose"]
plt.plot(
    [q for q, _, _ in progress], marker=".", label="over the paths so far"
)
plt.axhline(best, color="black", ls="--", label="the library's optimum")
plt.gca().set(xlabel="rounds of pricing", ylabel="period (time units)")
plt.gca().xaxis.get_major_locator().set_params(integer=True)
plt.ylim(0)
plt.legend(loc="lower right")
plt.show()

# %% [markdown]
# <div id="live-pricing"></div>
#
# A later period adds rows for its own points, and keeps the rows of the earlier ones with their lengths fixed.
# Pricing then looks for better paths for all of them, which is how the past is planned again.
#
# `mplc.solve` is this loop with care taken. It keeps one model warm in the solver HiGHS across rounds and
# levels, starts from a good stock of paths, and adds many in a round. [Performance](performance.ipynb#large-networks) says what else it
# does on large networks.
#
# ## What we learnt
#
# - Merging the commodities, trying the levels in turn and dropping useless links change nothing in the answer.
# - Shadow prices and one shortest-path tree find the few paths that matter. Those paths are the plan, and the last
#   prices are its proof.
#
# Try the optimum and the heuristic yourself in [the explorer](../book/explorer.md), or go on to
# [the paper's experiments](figure3.ipynb).
#
# ## Exercises
#
# **1.** Every round's prices give [a bound](proof.ipynb#one-bound-by-hand). Work out the first round's for the
# six nodes. What do we know of the optimum at that moment?

# %% tags=["solution"]
q, _, prices = history[0]
cost = sum(price for _, price in cheapest_paths(problem, 2, prices))
say(f"""
At a price of ¼ on D, the batteries are worth 15. The cheapest paths cost {cost:.1f} together, all of it
for point 2, so the bound is {prices @ problem.network.energy / cost:.0f}. After one round we know that
the optimum lies between {q:g} and that. One can stop as soon as the two are close enough.
""")

# %% [markdown]
# **2.** How many paths does the larger network's plan use? Compare that with the number of rows.

# %% tags=["solution"]
plan = progress[-1][1]
used = sum(time > 1e-9 for _, time in plan)
say(f"""
The loop found {len(plan)} paths, and the plan uses {used}. The programme has 4 + 60 rows, so a basic
solution could use no more than that. It uses far fewer, because a battery that is not a bottleneck needs
no path to keep it in balance.
""")

# %% [markdown]
# **3. Build it.** Put the pieces together into a tool that names the bottlenecks of any network's first period. It needs
# a path for each point to start from, and the last round's shadow prices.


# %%
def bottlenecks(problem, precision):
    """The set of nodes whose shadow price is above zero."""


cases = [
    ((problem, 2), {"D"}),
    ((problem.with_energy({"D": 600}), 2), {"A", "B"}),
    ((problem.with_energy({"G": 10}), 2), {"G", "H"}),
    ((problem, 1), {"G"}),
]
check(bottlenecks, cases)


# %% tags=["solution"]
def bottlenecks(problem, precision):
    network = problem.network
    first = cheapest_paths(problem, precision, 1 / network.energy)
    start = [(k, path) for k, (path, _) in enumerate(first)]
    *_, (_, _, prices) = rounds(problem, precision, start)
    return {i for i, y in zip(network.ids, prices, strict=True) if y > 1e-9}


check(bottlenecks, cases)
say("""
A bottleneck is often a group, such as both ways to the sink or all of a point's candidates, since a joule at any member
helps. The library's `bottlenecks` does this for every period.
""")
