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
# # Shadow prices and proofs
#
# **How can you know that a curve is the best, without trusting the solver?**
#
# We tell [the tutorial's grower](first_curve.ipynb) that her finest map can last 30 time units and no longer. She can check the
# first half of that claim by replaying our plan, and seeing that no battery runs out too soon. But
# why should she believe that no cleverer plan lasts 31?
#
# She needs a different kind of evidence, and it turns out to be a price for each battery, called
# its *shadow price*. The same prices tell her which batteries are worth enlarging.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math

import matplotlib.pyplot as plt
import pyomo.environ as pyo

import mplc_lib as mplc
from mplc_lib import paper_lp
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say
from mplc_lib.show.tutorial import (
    batteries_of,
    candidate_sets,
    links_of,
    packet_costs,
)

problem = running_example()
glpk = paper_lp.glpk()

# %% [markdown]
# ## One bound by hand
#
# Put any price $y_i \ge 0$ on a joule at node $i$. All the batteries together are then worth
# $\sum_i y_i E_i$. A path has a price too. For each node on it, take the joules that the node pays to
# carry a point's packets for one time unit, multiply by the node's price, and add up.
#
# However we route, one time unit costs at least the sum of each point's *cheapest* path. Call that
# amount $\text{cost}(y)$. No plan can spend more than the batteries are worth, so the length $q$ of the
# period obeys
#
# $$q \;\le\; \frac{\sum_i y_i E_i}{\text{cost}(y)}.$$
#
# Try it on the six nodes at precision 2, with every price at 1. The batteries are worth
# $240 + 210 + 200 + 60 + 50 + 60 = 820$. The cheapest paths are:
#
# | Point | One of its cheapest paths | The price of that path |
# |---|---|--:|
# | 0, at the lower left | A | 3 |
# | 1, at the upper left | C → A | 2 + 3 = 5 |
# | 2, at the lower right | D → B | 2 + 3 = 5 |
# | 3, at the upper right | G → C → A | 2 + 2 + 3 = 7 |
#
# A time unit costs at least $3 + 5 + 5 + 7 = 20$, so $q \le 820 / 20 = 41$. That is true but loose,
# since it counts energy that cannot be moved to where it is needed. We get tighter bounds by
# charging only where energy is short:
#
# | The nodes with a price of 1 (the rest are free) | The batteries' worth | The cheapest paths of the four points | Bound on the period |
# |---|--:|--:|--:|
# | All six | 820 | 3 + 5 + 5 + 7 | 41 |
# | A and B | 450 | 3 + 3 + 3 + 3 | 37.5 |
# | D | 60 | 0 + 0 + 2 + 0 | 30 |
#
# In the last row, three points have a path that avoids D, and so are free. The grower has a plan
# that lasts 30 time units, and now a reason why none lasts longer. Together they are a proof.
#
# ## The dual
#
# Were we lucky that such prices exist? No: finding the best prices is the *dual* of TTP-LP. That is
# easiest to see if we write TTP-LP with paths in place of arcs, which changes nothing, since any
# flow splits into paths. Let $x_p \ge 0$ be the time for which path $p$ carries its point's packets,
# and let $a_{ip}$ be the joules that node $i$ pays in each time unit while $p$ is in use. Every
# point must be served for the whole period, and no battery may be overdrawn:
#
# <div class="programme">
#
# | Name | Objective or constraint | For each |
# |---|---|---|
# | Maximise | $q$ | |
# | Service | $\sum_{p \text{ of } k} x_p \ge q$ | point $k$ |
# | Battery | $\sum_p a_{ip}\, x_p \le E_i$ | node $i$ |
#
# </div>
#
# The dual has a variable for each of these constraints. A node's variable is its shadow price
# $y_i \ge 0$. A point's variable is its *dual value* $v_k \ge 0$, which you can read as what it costs to
# serve that point for one time unit. The dual also has a constraint for each variable above:
# one for $q$, and one for each path.
#
# <div class="programme">
#
# | Name | Objective or constraint | For each |
# |---|---|---|
# | Minimise | $\sum_i y_i E_i$ | |
# | Scale | $\sum_k v_k = 1$ | |
# | No bargain | $v_k \le \sum_i a_{ip}\, y_i$ | point $k$ and path $p$ of $k$ |
#
# </div>
#
# The last constraints say that no path is a bargain: none costs less than its point's dual value.
# A path's price minus $v_k$ is called its *reduced cost*, so no reduced cost may be negative.
#
# Why is this the search for our best bound? Doubling all the prices doubles both the top and the
# bottom of the fraction $\sum_i y_i E_i / \text{cost}(y)$, and changes nothing. So we may as well
# scale the prices until $\text{cost}(y) = 1$, and then the bound is just the top, $\sum_i y_i E_i$.
#
# The dual does exactly that. Each $v_k$ is at most the price of point $k$'s cheapest path, and the
# $v_k$ add up to 1, so its constraints keep $\text{cost}(y)$ from falling below 1. Its objective makes
# the top of the fraction as small as it can. By LP duality, the resulting bound *equals* the longest
# period.
#
# The grower's network is small enough for us to list every path, and hand the dual to GLPK. We import
# the helpers of [the system model](system_model.ipynb).

# %%
network = problem.network
links = links_of(network)


def paths_starting_with(start):
    """Every way to extend a path to the sink, with no node used twice."""
    for sender, receiver in links:
        if sender != start[-1] or receiver in start:
            continue
        if receiver == "sink":
            yield start
        else:
            yield from paths_starting_with((*start, receiver))


paths_of_point = {}
for point, candidates in enumerate(candidate_sets(problem, precision=2)):
    paths_of_point[point] = []
    for sensor in candidates:
        paths_of_point[point] += paths_starting_with((sensor,))
    print(f"point {point} has {len(paths_of_point[point])} paths")

# %% [markdown]
# The function `path_price` is the sum $\sum_i a_{ip}\, y_i$. It works whether the prices are
# numbers or Pyomo's variables. With it, the dual reads almost as it does in the table.


# %%
def path_price(problem, path, prices):
    """What one time unit on a path costs, at these prices."""
    costs = packet_costs(problem.network, path)
    return problem.flow * sum(costs[node] * prices[node] for node in path)


batteries = batteries_of(network)
points = list(paths_of_point)

dual = pyo.ConcreteModel("dual")
dual.price = pyo.Var(network.ids, domain=pyo.NonNegativeReals)  # y
dual.point_value = pyo.Var(points, domain=pyo.NonNegativeReals)  # v
dual.bound = pyo.Objective(
    expr=sum(dual.price[node] * batteries[node] for node in network.ids),
    sense=pyo.minimize,
)
dual.scale = pyo.Constraint(expr=sum(dual.point_value.values()) == 1)
dual.no_bargain = pyo.ConstraintList()
for point, paths in paths_of_point.items():
    for path in paths:
        price = path_price(problem, path, prices=dual.price)
        dual.no_bargain.add(dual.point_value[point] <= price)

result = glpk.solve(dual)
pyo.assert_optimal_termination(result)
print(f"The smallest bound is {pyo.value(dual.bound):g} time units.")


# %% alt="The six nodes with their prices: one half at D, and zero at the others." caption="The shadow prices that prove the first period. A red ring marks a price above zero: only D's energy is worth anything." tags=["prose"]
def draw_prices(prices, precision):
    """Draw the prices, and return those that are above zero."""
    prices = {node: abs(round(prices[node], 6)) for node in prices}
    above_zero = {node: price for node, price in prices.items() if price}
    sketch(
        problem,
        precision,
        notes={node: f"{price:.3g}" for node, price in prices.items()},
        marked=above_zero,
    )
    return above_zero


assert draw_prices(dual.price.extract_values(), precision=2) == {"D": 0.5}
plt.show()

# %% [markdown]
# These are the prices that we found by hand, halved so that a time unit costs exactly 1. On this
# scale a shadow price is measured in time units per joule: one more joule at D would buy the grower
# half a time unit.
#
# A battery with energy to spare has a price of zero, so **shadow prices point at the bottlenecks**.
# Looking for empty batteries would not do as well. One plan may happen to empty a battery that
# another, equally good plan would have spared, and such a battery has no price.
#
# ## Later periods
#
# A later period gets only what the earlier ones leave. Write $\text{cost}_m(y)$ for the least that
# one time unit of period $m$ can cost. However it is routed, an earlier period $m$ uses up at least
# $q_m \, \text{cost}_m(y)$ of the batteries' worth. What remains bounds period $M$:
#
# $$q_M \le \frac{\sum_i y_i E_i - \sum_{m<M} q_m\, \text{cost}_m(y)}{\text{cost}_M(y)}.$$
#
# Each period has shadow prices of its own, which make this bound tight. The library returns them
# with the curve, as the period's *certificate*.

# %%
curve = mplc.solve(problem)
first, second = curve.periods
second_prices = dict(
    zip(network.ids, second.certificate.prices, strict=True)
)

# %% alt="The six nodes with their prices: one half at G, one third at H, and zero at the others." caption="The shadow prices that prove the second period. H has a price although precision 1 never uses it, because each joule at H spares G in the first period." tags=["prose"]
assert draw_prices(second_prices, precision=1) == {"G": 0.5, "H": 0.333333}
plt.show()

# %% [markdown]
# Check them by hand. The batteries of G and H are worth $50/2 + 60/3 = 45$. In the first period,
# point 3 costs 1 whether G reads ($2 \cdot \frac12$) or H does ($3 \cdot \frac13$), and the other
# points are free. In the second period, G reads at a cost of 1. So
#
# $$q_2 \le \frac{45 - 30 \cdot 1}{1} = 15,$$
#
# which is what our plan achieves. These prices have found the slanting edge $q_1 + q_2 \le 45$ of
# [the feasible region](ttp_lp.ipynb#the-feasible-region). A skipped level is proven in the same way, by prices whose bound
# is less than one time unit.
#
# ## Checking a curve
#
# The function `verify` does all this for the grower. It replays the plan, and works out each bound
# from the prices, using Dijkstra's algorithm to find the cheapest paths. It shares no code with the
# solvers, and needs none of them.

# %%
print(mplc.verify(curve))

# %% [markdown]
# The tiny number is the *gap*: how far a period lies below its bound, as a fraction of the bound.
# Here the gap is the [slack](mp_ip.ipynb#the-whole-curve) that each period gives up against
# rounding.
#
# ## The heuristic's weights are guesses at shadow prices
#
# The price of a path adds $e_{ij} y_i + e_r y_j$ for each link, and $\xi y_i$ at the sensor. That is
# the heuristic's length [(14)](heuristic.ipynb#the-rule), with the prices $y$ in place of the
# weights $b$. An optimal plan uses only paths that are cheapest at the optimal prices, for otherwise
# it would use up the batteries' worth before it reached the bound. So the optimum, too, routes on
# shortest paths. It just knows the right weights.
#
# The heuristic raises a weight when it sees a node drain, which is a way of learning the *present*
# period's prices. It cannot learn the prices of the second picture above, in which G is expensive
# because of a level that has not begun.
#
# ## Fragile periods
#
# The prices also say how firmly a period stands. The bound on the grower's second period was $45 - 30 = 15$,
# where 30 is what her first period costs. If the first period were 1% shorter, the bound would rise to 15.3,
# which is 2% more. We say that her second period has a *sensitivity* of 2: it gains up to 2% for each 1% that
# the earlier periods give up.

# %%
print(f"sensitivity {second.sensitivity:.3g}, fragile: {second.fragile}")
assert math.isclose(second.sensitivity, 2, rel_tol=1e-3)

# %% [markdown]
# That is harmless. But the lexicographic order will give up anything for an earlier period. Where the cost of
# sending grows smoothly with distance, the optimum may drain whole batteries in a long chain of relays, to save the
# bottleneck a sliver of energy. A later period then depends on the last digits of an earlier one.
#
# The library calls a period *fragile* when its sensitivity is above 1,000, or when it depends on an earlier fragile
# period. Do not count on such a period's length, since no real network follows its plan so exactly.
# [Proofs and rounding](../book/numerics.md) says what is proven about it. If you can say what each precision
# is worth, you can [maximise the total utility](utility.ipynb) instead.
#
# ## What we learnt
#
# - Any prices give a bound on a period. The best prices solve the dual, and their bound equals the
#   length that the best plan achieves.
# - Shadow prices name the bottlenecks, and are what the heuristic's weights try to learn.
# - They also warn when a period is fragile, because it depends on the last sliver of an earlier one.
#
# In the next chapter, the prices lead to [a much faster method](exact_method.ipynb).
#
# ## Exercises
#
# **1.** D's shadow price is half a time unit per joule. For how many extra joules does that hold?

# %%
richer = problem.with_energy({"D": 70})
# Solve it here, and then try other batteries.

# %% tags=["solution"]
lasts = {}
for extra in (10, 15, 20):
    richer = problem.with_energy({"D": 60 + extra})
    lasts[extra] = mplc.solve(richer).durations[2]
assert math.isclose(lasts[15], lasts[20])
say(f"""
With 10, 15 and 20 J more, the period lasts {lasts[10]:g}, {lasts[15]:g} and {lasts[20]:g} time units. The price
holds for the first 15 J. Then the period meets the bound of 37.5 from A and B, which no battery at D can move. A
shadow price is a slope, and it lasts until another bottleneck takes over.
""")

# %% [markdown]
# **2. Build it.** Write the heart of `verify`: the bound that any prices give for the first period.
# You have `paths_of_point`, `path_price` and `batteries` to work with.


# %%
def bound(prices):
    """`prices` is a dict with a price for each node."""


free = dict.fromkeys(network.ids, 0)
cases = [
    ((dict.fromkeys(network.ids, 1),), 41),
    (({**free, "A": 1, "B": 1},), 37.5),
    (({**free, "D": 7},), 30),
    (({**free, "G": 3, "H": 2},), 45),
]
check(bound, cases)


# %% tags=["solution"]
def bound(prices):
    worth = sum(prices[node] * batteries[node] for node in batteries)
    cost = 0
    for paths in paths_of_point.values():
        cost += min(path_price(problem, path, prices) for path in paths)
    return worth / cost


check(bound, cases)
say("""
This check needs no solver, and cannot be fooled: bad prices give a loose bound, never a wrong one. Scaling all
the prices changes nothing, as the third case shows.
""")
