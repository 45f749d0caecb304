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
# # The same curve, much faster
#
# **Why are the paper's models slow, and what can we remove without changing the answer?**
#
# Pleased with her six nodes, the grower orders a few hundred. The paper's models are still correct
# for her new field, but they become painfully large. This chapter finds the same curve with a
# programme that stays small, by letting the shadow prices of the last chapter say which paths are
# worth looking at.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math
from collections import namedtuple

import matplotlib.pyplot as plt
import pyomo.environ as pyo

from mplc_lib import paper_lp
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say
from mplc_lib.show.tutorial import (
    batteries_of,
    packet_costs,
    path_price,
    route,
)

problem = running_example()
glpk = paper_lp.glpk()

# %% [markdown]
# ## The wall
#
# [TTP-LP](ttp_lp.ipynb#the-model) has a variable for each arc and each commodity. A network from the
# paper's Table I has up to 350 nodes, all in reach of each other, and $9 + 4 + 1 = 14$ points over
# its three levels. That makes some $14 \cdot 350^2$, or 1.7 million, variables. The paper names such
# sizes as its reason for testing higher precisions on lines only. Four observations remove this
# wall.
#
# **1. The commodities merge.** All packets go to the same sink, and a battery does not care whose
# packet it forwards, or in which period. So one flow can stand for them all, as long as each point's
# candidates sense enough. Any such flow splits back into paths from the sensors to the sink
# ([Ahuja, Magnanti and Orlin](../book/bibliography.md)), so nothing is lost.
#
# **2. MP-IP needs no integers.** Its answer is the highest level that can last one time unit. So we
# try the levels from the top, find each one's longest period, and skip those that fall short.
#
# **3. Many links are useless.** If sending to a neighbour costs a node as much as sending to the
# sink, that link helps nobody: the sender saves nothing, and the neighbour pays.
#
# **4. Few paths matter.** The programme over paths from [the last chapter](proof.ipynb#the-dual) has
# a constraint for each point and each node, and a variable for each path. There are exponentially
# many paths, but an LP always has an optimal solution in which no more variables are above zero
# than there are constraints. The trick is to find those few paths without listing the rest.
#
# We must choose between one merged flow and a few whole paths. On the paper's own networks, the merged flow already gives most of the gain in speed. Paths are faster
# still, above all where many nodes relay, and a list of paths is the very plan that the grower needs. So
# `solve` uses paths, and so does the rest of this chapter. The page on
# [performance](performance.ipynb#against-other-formulations) compares the formulations.
#
# ## Finding the paths that matter
#
# Start with any one path for each point, and repeat:
#
# 1. **Solve** the programme over the paths that we have. Its dual solution gives each battery a
#    shadow price $y_i$, and each point a dual value $v_k$.
# 2. **Price.** Find each point's cheapest path at those prices, among *all* paths. That is a
#    shortest-path problem.
# 3. **Add** that path if it costs less than $v_k$. Its *reduced cost* is then negative, which breaks
#    a constraint of [the dual](proof.ipynb#the-dual), so the path may lengthen the period. If no point
#    has such a path, the prices are a proof, and we stop.
#
# Each new path is a new column of the programme, so the method is called *column generation*. Here
# is step 1. We keep the known paths in a list, each paired with the point that it serves.

# %%
Solution = namedtuple(
    "Solution", ["duration", "times", "prices", "point_values"]
)


def longest_period(problem, known):
    """Solve the programme over a list of (point, path) pairs."""
    network = problem.network
    batteries = batteries_of(network)
    points = sorted({point for point, _ in known})
    costs = [packet_costs(network, path) for _, path in known]
    columns = range(len(known))

    model = pyo.ConcreteModel("paths")
    # Ask the solver to hand back each constraint's dual value.
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    model.duration = pyo.Var(domain=pyo.NonNegativeReals)  # q
    model.time = pyo.Var(columns, domain=pyo.NonNegativeReals)  # x
    model.longest = pyo.Objective(expr=model.duration, sense=pyo.maximize)

    @model.Constraint(points)
    def service(model, point):
        served = 0
        for column, (its_point, _) in enumerate(known):
            if its_point == point:
                served += model.time[column]
        return model.duration <= served

    @model.Constraint(network.ids)
    def battery(model, node):
        spent = 0
        for column in columns:
            power = problem.flow * costs[column].get(node, 0)
            spent += power * model.time[column]
        return spent <= batteries[node]

    pyo.assert_optimal_termination(glpk.solve(model))
    return Solution(
        duration=model.duration.value,
        times=[model.time[column].value for column in columns],
        prices=dual_values(model, model.battery),
        point_values=dual_values(model, model.service),
    )


def dual_values(model, constraints):
    # Solvers differ in the sign that they give to a dual value.
    return {key: abs(model.dual[constraints[key]]) for key in constraints}


# %% [markdown]
# We have already written step 2. It is [the heuristic's `route`](heuristic.ipynb#the-rule-in-python), with shadow prices for weights. Most
# shadow prices are zero, so many paths tie at no cost. Adding a trace of $1/E_i$ to each price
# breaks those ties in favour of large batteries.


# %%
def cheapest_paths(problem, precision, prices):
    """Each point's cheapest path at these prices."""
    batteries = batteries_of(problem.network)
    weights = {
        node: prices[node] + 1e-9 / batteries[node] for node in batteries
    }
    return route(problem, precision, weights)


# %% [markdown]
# Step 3 closes the loop, with `path_price` from the last chapter. It keeps every round's paths and solution, so that we can watch.


# %%
def generate_columns(problem, precision, first_paths):
    """Returns the known paths and the solution, for each round."""
    known = list(enumerate(first_paths))
    rounds = []
    while True:
        solution = longest_period(problem, known)
        rounds.append((known, solution))

        bargains = []
        offers = cheapest_paths(problem, precision, solution.prices)
        for point, path in enumerate(offers):
            price = path_price(problem, path, solution.prices)
            reduced_cost = price - solution.point_values[point]
            if reduced_cost < -1e-6:
                bargains.append((point, path))
        if not bargains:
            return rounds
        known = known + bargains


# %% [markdown]
# ## Round by round
#
# We start the grower's six nodes with a poor choice on purpose: point 3 goes through D.

# %%
poor_start = [("B",), ("C", "A"), ("D", "B"), ("G", "D", "B")]
rounds = generate_columns(problem, precision=2, first_paths=poor_start)
for known, solution in rounds:
    print(f"with {len(known)} paths, the period is {solution.duration:g}")


# %% alt="Point 3 is routed from G through D, which has a price of a quarter." caption="The start. Arrows count the packets of the whole period, and a red ring marks a node whose shadow price y is above zero." tags=["prose"]
def draw_round(number, duration, prices, newest_path):
    """Draw a round, and check that it is as the text describes it."""
    known, solution = rounds[number]
    paths = [path for _, path in known]
    above_zero = {
        node: round(price, 6)
        for node, price in solution.prices.items()
        if price > 1e-9
    }
    assert math.isclose(solution.duration, duration)
    assert above_zero == prices
    assert paths[-1] == newest_path
    sketch(
        problem,
        precision=2,
        traffic=zip(paths, solution.times, strict=True),
        notes={node: f"y = {price:g}" for node, price in prices.items()},
        marked=prices,
        title=f"{len(paths)} paths: the period lasts {duration}",
    )


draw_round(0, duration=15, prices={"D": 0.25}, newest_path=("G", "D", "B"))
plt.show()

# %% [markdown]
# D pays 2 J for its own point and 2 J for point 3, so its 60 J last 15 time units. D is the only
# bottleneck, with a shadow price of $\frac14$. Points 2 and 3 each take 2 J from D, so each has the
# dual value $2 \cdot \frac14 = \frac12$.
#
# **First pricing.** Point 2 cannot avoid D, so its cheapest path has a reduced cost of 0. But point
# 3 has the path G → C → A, which costs nothing. Its reduced cost is $0 - \frac12$, so we add it.

# %% alt="Point 3 is routed from G, which now has a price of one half." caption="After the first pricing, point 3 has a way round D, and G becomes the bottleneck." tags=["prose"]
draw_round(1, duration=25, prices={"G": 0.5}, newest_path=("G", "C", "A"))
plt.show()

# %% [markdown]
# Both of point 3's paths start at G, whose 50 J last 25 time units. Now G has a shadow price of
# $\frac12$, and point 3 has the dual value $2 \cdot \frac12 = 1$. Point 3 no longer depends on D, so
# D's shadow price is 0, however much this particular plan takes from it.
#
# **Second pricing.** The path H → C → A avoids G, and costs nothing. We add it.

# %% alt="Point 3 is routed from both G and H, and D has a price of one half." caption="After the second pricing, G and H share point 3, and D is the bottleneck again." tags=["prose"]
assert len(rounds) == 3
draw_round(2, duration=30, prices={"D": 0.5}, newest_path=("H", "C", "A"))
plt.show()

# %% [markdown]
# The period now lasts 30 time units. Point 2's dual value is 1, and none of its paths costs less.
# The dual values of the other points are 0, and no path can cost less than that. So we stop. We have
# looked at only six paths, and have arrived at the same prices that
# [proved the period](proof.ipynb#the-dual) in the last chapter.
#
# A larger network takes more rounds, but each round is the same.
#
# <div id="live-pricing"></div>
#
# ## The later periods
#
# So far we have solved only the first period. For a later period, the programme gains a constraint
# for each of the new points, and keeps the constraints of the earlier points with their lengths
# fixed. Pricing then looks for better paths for all of them, which is how
# [the past is planned again](mp_ip.ipynb#the-past-is-planned-again).
#
# `mplc.solve` is this same loop, tuned for speed. It keeps one model in the solver HiGHS across all
# rounds and levels, so that each solve starts from the last answer. It also begins with a good stock
# of paths, and adds many in a round. The page on
# [performance](performance.ipynb#large-networks) times it on large networks.
#
# ## What we learnt
#
# - Merging the commodities, trying the levels in turn and dropping useless links change nothing in
#   the answer.
# - Shadow prices and one run of Dijkstra's algorithm in each round find the few paths that matter.
#   Those paths are the plan, and the last prices are its proof.
#
# The grower now has a plan for her large field, and a proof to go with it. The next chapter uses
# the same idea on [a different problem](merging.ipynb), in which relays merge their readings.
#
# ## Exercises
#
# **1.** Every round's prices give [a bound](proof.ipynb#one-bound-by-hand). Work out the first
# round's bound for the six nodes. What do we know of the optimum at that moment?

# %%
_, solution = rounds[0]
prices = solution.prices
# Divide the batteries' worth by the price of the cheapest paths.

# %% tags=["solution"]
batteries = batteries_of(problem.network)
worth = sum(prices[node] * batteries[node] for node in batteries)
offers = cheapest_paths(problem, precision=2, prices=prices)
cost = sum(path_price(problem, path, prices) for path in offers)
say(f"""
At a price of ¼ on D, the batteries are worth {worth:g}. The cheapest paths cost {cost:g} together, all of it for
point 2, so the bound is {worth / cost:.0f} time units. After one round we therefore know that the optimum lies
between {solution.duration:g} and {worth / cost:.0f}. On a large network, you could stop as soon as the two are close enough.
""")

# %% [markdown]
# **2. Build it.** Put the pieces together into a tool that names the bottlenecks of any network's
# first period. It needs a path for each point to start from, and the last round's shadow prices.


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
    batteries = batteries_of(problem.network)
    weights = {node: 1 / batteries[node] for node in batteries}
    first_paths = route(problem, precision, weights)
    rounds = generate_columns(problem, precision, first_paths)
    _, solution = rounds[-1]
    return {node for node in batteries if solution.prices[node] > 1e-9}


check(bottlenecks, cases)
say("""
A bottleneck is often a group of nodes, such as both ways to the sink or all of a point's candidates, since a joule
at any member helps. The library's own `bottlenecks` does this for every period.
""")
