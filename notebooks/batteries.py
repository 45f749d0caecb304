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
# Our grower can pay for slightly larger batteries in a few of her nodes. A network usually stops because a few particular nodes
# are empty, while many others still hold plenty, so energy that goes to those others is wasted. But once she tops up one
# bottleneck, another takes its place.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import numpy as np

import mplc_lib as mplc
from mplc_lib.plots.style import legend
from mplc_lib.show.page import say, table

# %% [markdown]
# Our network is [the first chapter's](first_curve.ipynb) line of 100 nodes. To say what a joule buys, we need a goal. We take the
# paper's *score*, in which each time unit at precision $K$ earns $2^K$, but any other [utility](utility.ipynb) would do as well.
# If you give none, the functions in this chapter aim to lengthen the first period.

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
# Along with the curve that has the highest score,
# the solver finds a [shadow price](proof.ipynb) for every battery: the rate at which that score rises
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

assert (ranking["gain"] < ranking["price"]).all()
say("""
Every measured gain falls short of its price. Before the whole joule is used, some other battery becomes the
bottleneck, and the score rises more slowly from there on.
""")

# %% [markdown]
# ## Placing a budget
#
# Because the bottleneck moves, we need to top up several nodes together. A small change to the linear programme finds the
# amounts. Each node's extra energy becomes a variable, and one new constraint says that the extras must fit within the budget.
# The function `place_energy` solves this programme, and reports the score `before` and `after` the upgrade.
# We give it 10 J, and list the six nodes that get the most.

# %%
placement = mplc.place_energy(problem, budget=10, utility=utility)

# %% tags=["prose"]
extra_headings = {"id": "node", "extra": "extra energy (J)"}
extras = placement.to_frame()
table(extras.head(6).rename(columns=extra_headings), ".2f")

first, second = extras["id"].head(2)
sole_candidates = {
    network.ids[candidates[0]]
    for candidates in problem.candidates(7)
    if len(candidates) == 1
}
assert {first, second} <= sole_candidates
assert second not in set(ranking["id"])
say(f"""
The second-largest share goes to node {second}, which was not among the six in our ranking. Like
{first}, it is the only node that can read for one of the points at precision 7. More energy at
{second} is worth little until {first} has been topped up, and a ranking of single nodes cannot see
that.
""")

# %% [markdown]
# ## Is it worth the trouble?
#
# Let us compare the programme's placement with two simple rules: give everything to the top node of
# the ranking, or spread the energy evenly over all the nodes.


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

# %% tags=["prose", "headline"]
best = gains["best placement"]
top_only = gains["all to the top node"]
even = gains["spread evenly"]
assert best[-1] > top_only[-1] > even[-1]
assert top_only[0] > 0.9 * best[0] and top_only[-1] < 1.2 * top_only[0]
say(f"""
**A budget buys most when it is shared among the bottlenecks.** On one line of 100 nodes, {budgets[-1]:g} J raise
[the paper's score](heuristic.ipynb#against-the-optimum) by {best[-1]:.0%} when a linear programme places them. They raise it by
{top_only[-1]:.0%} when they all go to the node where a joule is worth most, and by {even[-1]:.0%} when they are spread evenly.
""")

# %% [markdown]
# For the first joule, the top node is almost as good as the best placement. After that its gain hardly grows, because other
# batteries have become the bottleneck.
#
# `rank_batteries` and `place_energy` only enlarge batteries, and neither adds a node. They cannot mend a *coverage hole*,
# a point that has no node near enough to read for it, or none with a route to the sink.
