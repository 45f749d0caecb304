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
# # Where the next battery goes
#
# **You can afford a little more energy. Which nodes should get it?**
#
# Before the season starts, our grower finds that she can pay for slightly larger batteries in a few
# of her nodes. She could share the extra energy equally, or give it to the nodes that have the least.
# But a network usually stops because a few particular nodes are empty, while many others still hold
# plenty. Energy that goes to those others is wasted.
#
# In this chapter we first rank the nodes by what one more joule would buy at each. Then we see why a
# ranking is not enough to spend a whole budget, and let a linear programme share the budget out.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import numpy as np

import mplc_lib as mplc
from mplc_lib.plots.style import legend
from mplc_lib.show.page import say, table

# %% [markdown]
# Our network is the line of 100 nodes from [the first chapter](first_curve.ipynb). Each battery holds
# between 1.5 and 3.3 J, and the precision may fall from 7 points to 4.
#
# To say what a joule buys, we need a goal. We take the paper's *score*, in which each time unit at
# precision $K$ earns $U(K) = 2^K$. Any other [utility](utility.ipynb) $U$ would do as well. If you
# give none, the functions in this chapter aim to lengthen the first period, which is the time spent
# at the highest precision that can run.

# %%
field = mplc.Field(10)
radio = mplc.Radio.micaz(reach=10)
network = mplc.random_network(nodes=100, field=field, radio=radio, seed=0)
levels = mplc.grid_levels(
    field, precision=7, min_precision=4, tolerance=0.1
)
problem = mplc.Problem(network=network, levels=levels)


def utility(precision):
    return 2**precision


# %% [markdown]
# ## Ranking the nodes
#
# The solver already knows what energy is worth at each node. Along with the curve that has the highest
# score, it finds a [shadow price](proof.ipynb) for every battery: the rate at which that score rises
# as we begin to add energy there.
#
# The function `rank_batteries` lists the nodes with the highest prices. It also puts each price to
# the test, by giving that node one more joule and solving the problem again.

# %%
ranking = mplc.rank_batteries(problem, utility=utility, joules=1, top=6)

# %% tags=["prose"]
headings = {
    "id": "node",
    "energy": "battery (J)",
    "price": "shadow price (score per joule)",
    "gain": "score gained from 1 J more",
}
table(ranking.rename(columns=headings), {"battery (J)": ".2f"})

leader, runner_up = ranking.head(2).itertuples()
sole_candidates = [
    network.ids[candidates[0]]
    for candidates in problem.candidates(7)
    if len(candidates) == 1
]
assert leader.id in sole_candidates
assert leader.energy > ranking["energy"].min()
assert (ranking["gain"] < ranking["price"]).all()
say(f"""
Node {leader.id} stands out, with a price {leader.price / runner_up.price:.1f} times that of the next
node. Its battery is not the smallest. But at precision 7 it is the only node close enough to one of
the points, so it must take every reading for that point.

Now compare the last two columns. Every measured gain falls short of its price. A shadow price says
what the very first bit of extra energy buys, so it is an upper limit on the gain from a joule.
Before the whole joule is used, some other battery becomes the bottleneck, and the score rises more
slowly from there on.
""")

# %% [markdown]
# ## Placing a budget
#
# Because the bottleneck moves, the node at the top of the list should not get the whole budget. We
# need to top up several nodes together, each by the right amount.
#
# A small change to the linear programme finds those amounts. Each node's extra energy becomes a
# variable, which is added to its battery, and one new constraint says that the extras must fit
# within the budget. The function `place_energy` solves this programme. Its result holds the extra energy
# of each node, and the score `before` and `after` the upgrade. We give it 10 J to place, and list the
# six nodes that get the most.

# %%
placement = mplc.place_energy(problem, budget=10, utility=utility)

# %% tags=["prose"]
extra_headings = {"id": "node", "extra": "extra energy (J)"}
extras = placement.to_frame()
table(extras.head(6).rename(columns=extra_headings), ".2f")

share_of_energy = 10 / network.energy.sum()
rise = placement.after / placement.before - 1
first, second = extras["id"].head(2)
assert first == leader.id
assert second in sole_candidates and second not in set(ranking["id"])
assert np.isclose(placement.promised, placement.after)
say(f"""
The budget adds only {share_of_energy:.1%} to the energy in the network. Yet, shared among
{len(placement.extra)} nodes, it raises the score by {rise:.1%}.

The second-largest share goes to node {second}, which was not among the six in our ranking. Like
{first}, it is the only node that can read for one of the points at precision 7. More energy at
{second} is worth little until {first} has been topped up, and a ranking of single nodes cannot see
that.

As a check, `place_energy` also solves the upgraded network from scratch. The programme promised a
score of {placement.promised:,.0f}, and the upgraded network does score {placement.after:,.0f}.
""")

# %% [markdown]
# ## Is it worth the trouble?
#
# Let us compare the programme's placement with two simple rules: give everything to the top node of
# the ranking, or spread the energy evenly over all the nodes. For budgets from 1 J to 20 J, we upgrade
# the network in each of the three ways, and measure how much its best score rises.


# %%
def gain(energy):
    """The rise in the best score with these batteries, as a fraction."""
    upgraded = problem.with_energy(energy)
    score = mplc.solve_utility(upgraded, utility=utility).score
    return score / placement.before - 1


def best_placement(budget):
    placed = mplc.place_energy(problem, budget=budget, utility=utility)
    return placed.problem.network.energy


def all_to_the_top_node(budget):
    energy = network.energy.copy()
    top_node = network.index(ranking["id"][0])
    energy[top_node] += budget
    return energy


def spread_evenly(budget):
    return network.energy + budget / len(network)


# %%
rules = {
    "best placement": best_placement,
    "all to the top node": all_to_the_top_node,
    "spread evenly": spread_evenly,
}
budgets = np.linspace(1, 20, 8)
gains = {}
for name, rule in rules.items():
    gains[name] = [gain(rule(budget)) for budget in budgets]

# %% alt="Three lines of gain against budget. The best placement keeps rising, the line for the top node is almost flat, and the line for an even spread rises slowly below both." caption="How much a budget of extra energy raises the score of a line of 100 nodes, when the energy is placed in three different ways." tags=["hide-input"]
_, ax = plt.subplots()
for name, marker in zip(gains, "os^", strict=True):
    percentages = 100 * np.array(gains[name])
    ax.plot(budgets, percentages, marker=marker, label=name)
ax.set(xlabel="budget (J)", ylabel="gain in score (%)", ylim=(0, None))
ax.set_xticks([0, 5, 10, 15, 20])
legend(ax)
plt.show()

# %% tags=["prose"]
best = gains["best placement"]
top_only = gains["all to the top node"]
even = gains["spread evenly"]
assert top_only[0] > 0.9 * best[0] and top_only[-1] < 1.2 * top_only[0]
say(f"""
For the first joule, the top node is almost as good as the best placement. After that its gain
hardly grows: even {budgets[-1]:g} J at that one node raise the score by only {top_only[-1]:.0%},
because other batteries have become the bottleneck.

The even spread keeps rising, but slowly, since most of its energy goes to nodes that do not need
any. On this network, {budgets[-1]:g} J raise the score by {even[-1]:.1%} when they are spread evenly,
and by {best[-1]:.1%} when they are placed well. That is about {best[-1] / even[-1]:.0f} times the gain
from the same energy.
""")

# %% [markdown]
# ## What we learnt
#
# - Shadow prices say where the first joule should go. For a larger budget, a linear programme finds
#   how to share the energy among several nodes.
# - Both methods only enlarge batteries, and neither adds a node. They cannot mend a *coverage hole*,
#   a point that has no node near enough to read for it, or none with a route to the sink.
#
# ## Exercises
#
# **1.** Suppose that the grower cares only about the first period, at precision 7. Where should she
# put 5 J?

# %% tags=["solution"]
first_only = mplc.place_energy(problem, budget=5)
headings = {"id": "node", "extra": "extra energy (J)"}
table(first_only.to_frame().rename(columns=headings), ".2f")
say(f"""
With no utility, `place_energy` lengthens the first period, here from {first_only.before:,.0f} to
{first_only.after:,.0f} time units.

Each point depends on its *candidates*, the nodes near enough to read for it, and the period ends when
the candidates of any one point run out. The budget first goes to the point whose candidates would
run out soonest, until they last as long as those of the second-weakest point. Then it raises both
points together until they match the third, and so on, as water fills the lowest ground first.
""")

# %% [markdown]
# **2.** We said that a shadow price is what the very first bit of extra energy buys. Check this at the
# top node: show that the gain per joule approaches the price as the extra energy gets small.


# %% tags=["solution"]
def share_of_price(joules):
    ranked = mplc.rank_batteries(
        problem, utility=utility, joules=joules, top=1
    )
    top_node = ranked.iloc[0]
    gain_per_joule = top_node["gain"] / joules
    return gain_per_joule / top_node["price"]


shares = {joules: share_of_price(joules) for joules in (10, 1, 0.001)}
say(f"""
An extra 10 J at the top node earn only {shares[10]:.0%} of what the price promises for that much
energy. An extra 1 J earns {shares[1]:.0%}, and a millijoule earns {shares[0.001]:.0%}.

If you plot the best score against the size of one battery, you get a chain of straight pieces, each
flatter than the one before: a concave, piecewise linear function. The shadow price is the slope of
the first piece, so the price is exact for any addition small enough to stay on that piece.
""")
