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
# # Any utility
#
# **If you can say what each precision is worth, what is the best curve?**
#
# The paper's optimum is the *lexicographic* curve, which keeps the highest precision for as long as possible, then the next
# highest, and so on. By that rule, our grower would give up a month of slightly coarser maps for one more minute of the finest.
# She may well disagree. A *utility* puts her preference into numbers: $U(K)$ is what one time unit at precision $K$ is worth to her.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import numpy as np

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.show.page import say

# %% [markdown]
# ## One programme for the whole curve
#
# The lexicographic curve has to be found one period after another. With a utility, a single linear
# programme chooses all the periods at once, because a battery does not care in which order its
# energy is spent. If $q_K$ is the time spent at precision $K$, the objective is
#
# $$\max \sum_K U(K)\, q_K.$$
#
# The constraints are those of [the programme over paths](proof.ipynb). Each point of
# precision $K$ must send its readings to the sink for the time $q_K$, and no node may spend more
# than its battery holds.
#
# The answer comes with a proof. Put a price on each node's joules, so that no precision earns more in a time unit than
# its cheapest routes cost. Then no curve can earn more than all the batteries are worth, and a curve that earns exactly that
# much must be the best.
#
# ## Three goals on one network
#
# We take [the first chapter's](first_curve.ipynb) line of 100 nodes, and allow every precision from 7 down to 2.

# %%
field = mplc.Field(10)
radio = mplc.Radio.micaz(reach=10)
network = mplc.random_network(nodes=100, field=field, radio=radio, seed=0)
levels = mplc.grid_levels(
    field, precision=7, min_precision=2, tolerance=0.1
)
problem = mplc.Problem(network=network, levels=levels)

# %% [markdown]
# The function `solve_utility` takes the utility as a function of the precision, or as a dict with a
# value for each precision. We try two utilities beside the lexicographic curve. The steep one,
# $U(K) = K^3$, strongly favours fine maps. The flat one, $U(K) = 1$, values all maps alike, and so
# asks only for the longest life.


# %%
def steep(precision):
    return precision**3


def flat(precision):
    return 1


curves = {
    "lexicographic": mplc.solve(problem),
    "U = K³": mplc.solve_utility(problem, utility=steep),
    "U = 1": mplc.solve_utility(problem, utility=flat),
}

# %% alt="Three falling staircases. The lexicographic one ends first. The one for U = K\u00b3 starts alike and lasts longer, and the one for U = 1 starts lower and lasts longest." caption="The best curve of one line of 100 nodes, for three different goals."
plots.curves(curves)
plt.show()

# %% tags=["prose"]
ranked, cubic = curves["lexicographic"], curves["U = K³"]
for precision in (7, 6):
    difference = ranked.durations[precision] - cubic.durations[precision]
    assert abs(difference) < 1
given_up = ranked.durations[5] - cubic.durations[5]
assert given_up > 0
say(f"""
The steep utility spends just as long at precisions 7 and 6 as the lexicographic curve does. But it gives up {given_up:,.0f} time
units at precision 5, and in return the network lives {cubic.lifetime - ranked.lifetime:,.0f} time
units longer. The lexicographic rule forbids that trade, however good it looks.
""")

# %% [markdown]
# ## Minimum durations
#
# Say that the grower needs 70,000 time units at precision 5 or better, and beyond that wants the longest life. Her demand
# is just one more constraint, $q_7 + q_6 + q_5 \ge 70{,}000$, which we pass as `min_durations`. If the batteries cannot meet a demand,
# an `InfeasibleError` says how long that precision can last.

# %%
curve = mplc.solve_utility(problem, utility=flat, min_durations={5: 70_000})
print(mplc.verify(curve))
curve

# %% [markdown]
# ## Is the paper's optimum the best by its own score?
#
# The paper does use a utility in one place. Its tables compare curves by their [*score*](heuristic.ipynb#against-the-optimum), which is
# a curve's total worth with $U(K) = 2^K$. The lexicographic curve need not have the highest score, as one wide field shows.


# %%
def papers_utility(precision):
    return 2**precision


wide_field = mplc.Field((200, 200))
wide = mplc.Problem(
    network=mplc.random_network(
        nodes=150, field=wide_field, radio=mplc.Radio.first_order(), seed=0
    ),
    levels=mplc.grid_levels(wide_field, 4, tolerance=0.5),
)
optimum = mplc.solve(wide)
highest = mplc.solve_utility(wide, utility=papers_utility)
print(optimum, highest, sep="\n\n")

# %% tags=["prose", "headline"]
assert list(optimum.durations) == [4]
assert highest.durations[1] > 0.995 * highest.lifetime
say(f"""
**The highest score can come from measuring a single point.** On [one random field](#is-the-papers-optimum-the-best-by-its-own-score)
of 150 nodes on 200 × 200 m, such a curve earns {highest.score / optimum.score:.1f} times as much as the lexicographic optimum,
by the paper's own score of $U(K) = 2^K$. So choose a utility with care, and look at the curve that it gives.
""")

# %% [markdown]
# To see why the single point wins, ask what one packet earns. Precision $K$ has $K^2$ points to serve, and earns $2^K$ in a time unit. A packet
# therefore earns about the same at precisions 4, 3 and 2, but twice as much at precision 1.
#
# One point is hardly the map that our grower asked for. That is why our studies divide a rule's score by the lexicographic
# optimum's, as the paper does, and not by the highest score. A rule can therefore score more than 100%, so always read a
# score together with the length of the first period.

# %% tags=["prose"]
table_levels = mplc.grid_levels(
    field, precision=8, min_precision=4, tolerance=0.1
)
ratios = []
for nodes in (50, 75, 100):
    first_seed = 1000 * nodes
    for seed in range(first_seed, first_seed + 100):
        line = mplc.random_network(
            nodes=nodes, field=field, radio=radio, seed=seed
        )
        trial = mplc.Problem(network=line, levels=table_levels)
        best_score = mplc.solve_utility(trial, utility=papers_utility).score
        if best_score > 0:
            ratios.append(mplc.solve(trial).score / best_score)

assert np.mean(ratios) > 0.99
say(f"""
On lines like those of [Table II](table2.ipynb), the two goals nearly always agree. We drew 100 lines each of 50, 75 and 100 nodes, with the
MICAz radio and precisions 8 to 4. On the {len(ratios)} that can run at all, the lexicographic curve earns {np.mean(ratios):.1%} of the
highest score on average, and {min(ratios):.1%} at worst.
""")
