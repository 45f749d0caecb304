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
# # Shadow prices and proofs
#
# **How can you know that a curve is the best, without trusting the solver?**
#
# A plan shows that a period is *possible*: replay it, and see that no battery runs out. To show that nothing
# longer is possible we need something else, and it turns out to be a price for each battery: its
# *shadow price*, or *dual value*. This chapter
# and the next are ours, not the paper's.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pyomo.environ as pyo

import mplc_lib as mplc
from mplc_lib import paper_lp
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import listed, say

problem = running_example()
network = problem.network

# %% [markdown]
# ## One bound by hand
#
# Put any price $y_i \ge 0$ on a joule at node $i$. All the batteries together are then worth
# $\sum_i y_i E_i$. A path has a price too: what each node on it pays, times that node's price. However we
# route, one time unit costs at least the rate $\rho$ times the sum of each point's *cheapest* path. Call that
# $\text{cost}(y)$. No plan can spend more than there is, so
#
# $$q \;\le\; \frac{\sum_i y_i E_i}{\text{cost}(y)}.$$
#
# Try it on our six nodes at precision 2, with every price at 1. The batteries are worth
# $240 + 210 + 200 + 60 + 50 + 60 = 820$. The cheapest paths are:
#
# | Point | A cheapest path | Its price |
# |---|---|---|
# | 0 | A | 3 |
# | 1 | C → A | 2 + 3 = 5 |
# | 2 | D → B | 2 + 3 = 5 |
# | 3 | G → C → A | 2 + 2 + 3 = 7 |
#
# A time unit costs at least 20, so $q \le 820 / 20 = 41$. That is true but loose, since it counts energy
# that cannot be moved to where it is needed. Better prices put the weight where energy is short:
#
# | Prices | Batteries' worth | $\text{cost}(y)$ | Bound |
# |---|---|---|---|
# | 1 everywhere | 820 | 20 | 41 |
# | 1 at A and B, and 0 elsewhere | 450 | 3 + 3 + 3 + 3 | 37.5 |
# | 1 at D, and 0 elsewhere | 60 | 0 + 0 + 2 + 0 | 30 |
#
# In the last row, three points have a path that avoids D, and so are free. We have a plan that lasts 30, and
# now a reason why none lasts longer. Together they are a proof.
#
# ## The dual
#
# Were we lucky that such prices exist? No: finding the best prices is the *dual* of TTP-LP. It is easiest to
# see if we write TTP-LP with paths in place of arcs, which changes nothing, since any flow splits into paths.
# Let $x_p$ be the time for which path $p$ carries its point's packets, and $a_{ip}$ the joules that node $i$
# then pays in a time unit:
#
# $$
# \begin{aligned}
# \max\; & q \\
# & \textstyle\sum_{p \text{ of } k} x_p \ge q && \text{each point } k, \\
# & \textstyle\sum_p a_{ip}\, x_p \le E_i && \text{each node } i,
# \end{aligned}
# $$
#
# with $x_p \ge 0$. The dual has a variable for each of these rows: a *dual value* $v_k \ge 0$ for each point, and
# the shadow price $y_i \ge 0$ for each node. And it has a row for each variable, one for $q$ and one for each path:
#
# $$
# \begin{aligned}
# \min\; & \textstyle\sum_i y_i E_i \\
# & \textstyle\sum_k v_k = 1, \\
# & v_k \le \textstyle\sum_i a_{ip}\, y_i && \text{each } p \text{ of } k.
# \end{aligned}
# $$
#
# The last rows say that a point's dual value is at most what its cheapest path costs. A path's price less $v_k$ is its
# *reduced cost*, so no reduced cost may be negative. The row above them then says
# that the prices are scaled so that $\text{cost}(y) \ge 1$. So the objective is our bound, and the dual looks
# for the prices that make it smallest. By LP duality, that smallest bound *equals* the longest period.
#
# Our network is small enough to list every path, and hand the dual to GLPK.

# %%
place = dict(zip(network.ids, network.positions, strict=True))
place["sink"] = network.sink


def paths_from(i, intake, visited=()):
    """Every path on from i, as the joules that each of its nodes pays."""
    for j in place:
        send = float(network.radio.transmit(math.dist(place[i], place[j])))
        if j == i or j in visited or send == math.inf:
            continue
        mine = {i: problem.flow * (intake + send)}
        if j == "sink":
            yield mine
        else:
            for rest in paths_from(j, network.radio.receive, (*visited, i)):
                yield mine | rest


paths = [
    (k, path)
    for k, rows in enumerate(problem.candidates(2))
    for row in rows
    for path in paths_from(network.ids[row], network.radio.sense)
]
len(paths)

# %%
battery = dict(zip(network.ids, network.energy.tolist(), strict=True))

dual = pyo.ConcreteModel("dual")
dual.price = y = pyo.Var(network.ids, domain=pyo.NonNegativeReals)
dual.point_value = v = pyo.Var(range(4), domain=pyo.NonNegativeReals)
dual.bound = pyo.Objective(expr=sum(y[i] * battery[i] for i in battery))
dual.one_time_unit = pyo.Constraint(expr=sum(v.values()) == 1)
dual.reduced_cost = pyo.ConstraintList()
for k, path in paths:
    dual.reduced_cost.add(v[k] <= sum(a * y[i] for i, a in path.items()))

pyo.assert_optimal_termination(paper_lp.glpk().solve(dual))
round(dual.bound(), 6), {i: round(y[i].value, 6) for i in y}


# %% alt="The six nodes with their prices: one half at D, and zero at the others." caption="The shadow prices that prove the first period. A red ring marks one above zero: only D's energy is worth anything." tags=["prose"]
def draw_prices(prices, precision):
    prices = dict(zip(network.ids, np.round(prices, 6), strict=True))
    sketch(
        problem,
        precision,
        notes={i: f"{abs(price):.3g}" for i, price in prices.items()},
        marked=[i for i in prices if prices[i] > 0],
    )
    return {i: price for i, price in prices.items() if price > 0}


assert draw_prices([y[i].value for i in network.ids], 2) == {"D": 0.5}
plt.show()

# %% [markdown]
# These are the prices that we found by hand, halved so that a time unit costs exactly 1. On this scale a
# shadow price is in time units for a joule: one more joule at D would buy half a time unit. A battery with energy to
# spare has no price, so **shadow prices point at the bottlenecks**. The converse fails: a battery that one plan happens to empty has
# no price if another plan could have spared it.
#
# ## Later periods
#
# A later period gets only what the earlier ones leave. Period $m$ cannot cost less than
# $q_m \, \text{cost}_m(y)$, however it is routed, so
#
# $$q_M \le \frac{\sum_i y_i E_i - \sum_{m<M} q_m\, \text{cost}_m(y)}{\text{cost}_M(y)}.$$
#
# Each period has shadow prices of its own. The library returns them with the curve, as a *certificate*.

# %%
curve = mplc.solve(problem)
second = curve.periods[1]
[round(price, 4) for price in second.certificate.prices]

# %% alt="The six nodes with their prices: one half at G, one third at H, and zero at the others." caption="The shadow prices that prove the second period. H has a price although precision 1 never uses it, because each joule at H spares G in the first period." tags=["prose"]
assert draw_prices(second.certificate.prices, 1) == {
    "G": 0.5,
    "H": 0.333333,
}
plt.show()

# %% [markdown]
# Check them by hand. The batteries are worth $50/2 + 60/3 = 45$. In the first period, point 3 costs 1 whether
# G reads ($2 \cdot \frac12$) or H does ($3 \cdot \frac13$), and the other points are free. In the second, G
# reads at a cost of 1. So
#
# $$q_2 \le \frac{45 - 30 \cdot 1}{1} = 15,$$
#
# which is what our plan achieves. The same bound shows why a skipped level cannot last one time unit.
#
# ## Checking a curve
#
# `verify` does just this. It replays the plan, and works out each bound from the prices with one run of
# Dijkstra's algorithm. It shares no code with the solvers, and needs none of them.

# %%
print(mplc.verify(curve))

# %% [markdown]
# The tiny number is the *gap*: how far a period lies below its bound, as a fraction of it. Here it is the
# [slack](mp_ip.ipynb#the-whole-curve) that each period gives up. A curve that stops early is still possible,
# but no longer passes as the best:

# %%
lazy = replace(second, duration=14.0)
print(mplc.verify(replace(curve, periods=(curve.periods[0], lazy))))

# %% [markdown]
# ## The heuristic's weights are guesses at shadow prices
#
# The price of a path adds $e_{ij} y_i + e_r y_j$ for each link, and $\xi y_i$ at the sensor. That is the
# heuristic's length [(14)](heuristic.ipynb#the-rule), with $y$ in place of $b$. An optimal plan uses only
# paths that are cheapest at the optimal prices, for otherwise it would spend more than the bound allows for.
#
# The heuristic raises a weight when it sees a node drain, which is a way of learning the *present* period's
# prices. It cannot learn the second picture above, in which G is expensive because of a level that has not begun.
#
# ## Fragile periods
#
# The lexicographic order will give up anything for an earlier period. If the cost of sending grows smoothly with
# distance, a chain of relays can save the bottleneck node a sliver of energy, and the optimum drains whole
# batteries to get it. Shortening an early period by a little then lengthens a later one by far more. Here is a line with such
# a radio, solved with more and more slack.

# %%
field = mplc.Field(10)
smooth = mplc.Radio.first_order(amplifier=1e-8)  # Sending costs a + b·d².
line = mplc.Problem(
    mplc.random_network(100, field, smooth, seed=0),
    mplc.grid_levels(field, 7, min_precision=4, tolerance=0.1),
)
slacks = np.logspace(-9, -2, 15)
curves = [mplc.solve(line, slack=slack) for slack in slacks]

# %% alt="Extra lifetime rises steadily as the slack grows from a billionth to a hundredth." caption="With this radio, giving up a sliver of each period buys far more life than it costs." tags=["prose"]
gains = [100 * (each.lifetime / curves[0].lifetime - 1) for each in curves]
plt.semilogx(slacks, gains, marker="o")
plt.gca().set(
    xlabel="slack: the fraction of each period given up",
    ylabel="extra lifetime (%)",
)
plt.show()

# %% tags=["prose"]
strict, eased = curves[0], mplc.solve(line, slack=1e-4)
lost = strict.periods[1].end - eased.periods[1].end
assert [p.fragile for p in strict.periods] == [False, False, True]
assert eased.periods[-1].fragile
say(f"""
With a slack of $10^{{-4}}$, the first two periods are {lost:.1f} time units shorter in all, and the network
lives {eased.lifetime - strict.lifetime:,.0f} time units longer.

The shadow prices warn of this. A period's `sensitivity` is what the earlier periods cost in its bound, divided by
its own length. If they all lose 1%, it gains up to that many percent. For the second period of our six nodes
it is $30 / 15 = 2$. Above 1,000, a period is flagged as `fragile`. With the least slack this line runs
precisions {listed(strict.durations)}, and the last has a sensitivity of about
$10^{{{np.log10(strict.periods[-1].sensitivity):.0f}}}$.
""")

# %% [markdown]
# A fragile period is correct, but no real network can be steered finely enough for its exact length to
# matter. More slack makes the curve more robust, although a short new period may then appear that is fragile in
# its turn. If you can say what each precision is worth, it is better to [maximise that](utility.ipynb).
# [Limits and numerics](../book/limits.md#numerics) says how the solver copes.
#
# ## What we learnt
#
# - Any prices bound a period, and the best prices, which solve the dual, meet the plan.
# - Shadow prices name the bottlenecks, and are what the heuristic's weights try to learn.
#
# They also lead to [a much faster method](exact_method.ipynb).
#
# ## Exercises
#
# **1.** Which bound do you get for the first period from a price of 1 at C and D, and 0 elsewhere?

# %% tags=["solution"]
cheapest = [
    min(p.get("C", 0) + p.get("D", 0) for point, p in paths if point == k)
    for k in range(4)
]
say(f"""
The two batteries are worth 260. Point 0 is free, points 1 and 2 cost 2 each, and every path of point 3
crosses C or D, which costs 2 more. The cheapest paths cost {sum(cheapest):g} together, so the bound is
{260 / sum(cheapest):.1f}. It is looser than 30 because it lets C's spare energy stand in for D's.
""")

# %% [markdown]
# **2.** D's shadow price is half a time unit for a joule. For how many extra joules does that hold?

# %% tags=["solution"]
lasts = {
    extra: mplc.solve(problem.with_energy({"D": 60 + extra})).durations[2]
    for extra in (10, 15, 20)
}
assert math.isclose(lasts[15], lasts[20])
say(f"""
With 10, 15 and 20 J more, the period lasts {lasts[10]:g}, {lasts[15]:g} and {lasts[20]:g}. The price
holds for 15 J. Then the period meets the bound of 37.5 from A and B, which no battery at D can move. A
shadow price is a slope, and it lasts until another bottleneck takes over.
""")

# %% [markdown]
# **3. Build it.** Write the heart of `verify`: the bound that any prices give for the first period. `paths` lists each
# point with each of its paths, and `battery` has the joules.


# %%
def bound(prices):
    """`prices` is a dict by node. A node that is not in it is free."""


cases = [
    ((dict.fromkeys("ABCDGH", 1),), 41),
    (({"A": 1, "B": 1},), 37.5),
    (({"D": 7},), 30),
    (({"G": 3, "H": 2},), 45),
]
check(bound, cases)


# %% tags=["solution"]
def bound(prices):
    def price_of(joules):
        return sum(prices.get(i, 0) * joules[i] for i in joules)

    cost = sum(
        min(price_of(path) for point, path in paths if point == k)
        for k in range(4)
    )
    return price_of(battery) / cost


check(bound, cases)
say("""
It needs no solver, and cannot be fooled: bad prices give a loose bound, never a wrong one. Scaling all the prices changes
nothing, as the third case shows.
""")
