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
# # Where the next battery goes
#
# **You can afford a little more energy. Which nodes should get it?**
#
# The [shadow prices](proof.ipynb) already say what a joule buys at each node. `rank_batteries` lists the
# nodes with the highest, and checks each by solving again with the extra energy in place. Our goal here is the
# paper's score, $U(K) = 2^K$. Without a utility, the goal is the first period.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import numpy as np

import mplc_lib as mplc
from mplc_lib.show.page import say, table


def utility(precision):
    return 2**precision


field = mplc.Field(10)
network = mplc.random_network(
    100, field, mplc.Radio.micaz(reach=10), seed=0
)
problem = mplc.Problem(
    network, mplc.grid_levels(field, 7, min_precision=4, tolerance=0.1)
)

ranking = mplc.rank_batteries(problem, utility, joules=1, top=6)
table(
    ranking.rename(columns={"energy": "energy (J)"}), {"energy (J)": ".2f"}
)

# %% [markdown]
# A shadow price is the slope at the start, and so an upper limit. The measured `gain` falls short where
# another battery becomes the bottleneck before the whole joule is used.
#
# ## Placing a budget
#
# That is why the top of the list should not get everything. `place_energy` makes each node's extra
# energy a variable of the programme, with one more row for the budget.

# %%
placement = mplc.place_energy(problem, budget=10, utility=utility)
table(placement.to_frame().head(6), ".2f")

# %% tags=["prose"]
say(f"""
The budget is {10 / network.energy.sum():.1%} of the network's energy. Shared among
{len(placement.extra)} nodes, it raises the score by {placement.after / placement.before - 1:.1%}.
The programme promised {placement.promised:,.0f}, and solving the upgraded network afresh gives
{placement.after:,.0f}.
""")


# %%
def gain(energy):
    return (
        mplc.solve_utility(problem.with_energy(energy), utility).score
        / placement.before
        - 1
    )


top = np.array(network.ids) == ranking["id"][0]
budgets = np.linspace(1, 20, 8)
gains = {
    "best placement": [
        gain(mplc.place_energy(problem, b, utility).problem.network.energy)
        for b in budgets
    ],
    "all to the top node": [
        gain(network.energy + b * top) for b in budgets
    ],
    "spread evenly": [
        gain(network.energy + b / len(network)) for b in budgets
    ],
}

# %% alt="Three rising lines. The best placement rises far faster than the other two." caption="What a budget buys, placed in three ways." tags=["hide-input"]
for (label, values), marker in zip(gains.items(), "os^", strict=True):
    plt.plot(budgets, 100 * np.array(values), marker=marker, label=label)
plt.gca().set(
    xlabel="budget (J)", ylabel="gain in score (%)", ylim=(0, None)
)
plt.legend()
plt.show()

# %% tags=["prose"]
best, even = gains["best placement"][-1], gains["spread evenly"][-1]
say(f"""
On this line, {budgets[-1]:g} J placed well buy {best / even:.0f} times as much as the same energy spread
evenly.
""")

# %% [markdown]
# ## What we learnt
#
# - Shadow prices rank the first joule, and a programme places the rest.
# - Neither adds a node, so neither can fill a coverage hole.
#
# ## Exercises
#
# **1.** Where should 5 J go if only the first period counts?

# %% tags=["solution"]
first_only = mplc.place_energy(problem, budget=5)
table(first_only.to_frame(), ".2f")
say(f"""
The first period grows from {first_only.before:,.0f} to {first_only.after:,.0f} time units. The budget
raises the poorest candidate set until it is level with the next poorest, then both until they reach the third,
and so on.
""")

# %% [markdown]
# **2.** Show that the gain for a joule approaches the shadow price as the extra energy gets small.


# %% tags=["solution"]
def share_of_price(joules):
    top = mplc.rank_batteries(problem, utility, joules=joules, top=1)
    return (top["gain"] / joules / top["price"]).iloc[0]


say(f"""
At the top node, 10 J earn {share_of_price(10):.0%} of what its price promises, 1 J earns
{share_of_price(1):.0%}, and a millijoule {share_of_price(0.001):.0%}. The best score is a concave,
piecewise linear function of a battery, and the price is the slope of its first piece.
""")
