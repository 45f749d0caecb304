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
# In the paper, the best curve is the *lexicographic* one. It keeps the highest precision for as long
# as possible, then the next highest, and so on. By that rule, our grower would give up a month of
# slightly coarser maps for one more minute of the finest. She may well disagree. Perhaps a fine map
# is worth twice as much to her as a coarse one, or perhaps she only wants some map for as long as
# possible.
#
# A *utility* puts such a preference into numbers: $U(K)$ is what one time unit at precision $K$ is
# worth to her. Section III of the paper sets utilities aside as too hard to know, and ranks the
# precisions instead. This chapter is for the user who does know. We find the best curve for any
# utility, add demands such as "at least this long at precision 5", and then measure how far the
# paper's ranking can stray from the paper's own score.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import pandas as pd

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.show.page import say, table

# %% [markdown]
# ## One programme for the whole curve
#
# You might expect a utility to make the problem harder, but it makes the problem easier. The
# lexicographic curve has to be found one period after another. With a utility, a single linear
# programme chooses all the periods at once, because a battery does not care in which order its
# energy is spent. If $q_K$ is the time spent at precision $K$, the objective is
#
# $$\max \sum_K U(K)\, q_K.$$
#
# The constraints are those of [the programme over paths](proof.ipynb#the-dual). Each point of
# precision $K$ must send its readings to the sink for the time $q_K$, and no node may spend more
# than its battery holds.
#
# The answer comes with a proof, as the lexicographic curve does. Put a *shadow price* $y_i$ on each
# joule of node $i$'s battery, and let $\text{cost}_K(y)$ be the least that one time unit at precision
# $K$ can cost at those prices. Suppose that no precision earns more than it costs:
#
# $$U(K) \le \text{cost}_K(y) \quad \text{for every } K.$$
#
# Then no curve can earn more than all the batteries are worth at those prices. A curve that earns
# exactly that much must be the best.
#
# ## Three goals on one network
#
# Let us see how much the goal matters. We take the line of 100 nodes from
# [the first chapter](first_curve.ipynb), and allow every precision from 7 down to 2. On a line,
# precision $K$ means readings at $K$ points.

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

# %% alt="Three falling staircases. The lexicographic one ends first. The one for U = K\u00b3 starts alike and lasts longer, and the one for U = 1 starts lower and lasts longest." caption="The best curve of one line of 100 nodes, for three different goals. The lexicographic curve ends first. The flat utility, U = 1, asks only for the longest life."
plots.curves(curves)
plt.show()

# %% tags=["prose"]
ranked, cubic, longest_lived = curves.values()
for precision in (7, 6):
    difference = ranked.durations[precision] - cubic.durations[precision]
    assert abs(difference) < 1
assert list(ranked.durations) == [7, 6, 5, 4]
assert list(longest_lived.durations) == [6, 4, 3, 2]
given_up = ranked.durations[5] - cubic.durations[5]
assert given_up > 0
say(f"""
The lexicographic curve ends after {ranked.lifetime:,.0f} time units, at precision 4. It has emptied
batteries that precisions 3 and 2 would need.

The steep utility spends just as long at precisions 7 and 6. But it gives up {given_up:,.0f} time
units at precision 5, and in return the network lives {cubic.lifetime - ranked.lifetime:,.0f} time
units longer. The lexicographic rule forbids that trade, however good it looks.

The flat utility goes further, and skips precisions 7 and 5 altogether. Its curve lasts
{longest_lived.lifetime:,.0f} time units, {longest_lived.lifetime / ranked.lifetime:.1f} times as long
as the lexicographic one.
""")

# %% [markdown]
# ## Minimum durations
#
# Some wishes are easier to state as a demand than as a worth. Say that the grower needs 70,000 time
# units at precision 5 or better, and beyond that wants the longest life. Her demand is just one more
# constraint in the programme:
#
# $$q_7 + q_6 + q_5 \ge 70{,}000.$$
#
# We pass the demand as `min_durations`, together with the flat utility. Then `verify` checks the plan
# and its proof.

# %%
curve = mplc.solve_utility(problem, utility=flat, min_durations={5: 70_000})
print(mplc.verify(curve))
curve

# %% tags=["prose"]
ends = {period.precision: period.end for period in curve.periods}
assert round(ends[5]) == 70_000
say("""
The check passes. Its *relative gap* is the most by which any plan could beat this one, as a fraction, and
here that gap is negligible. Above the table stands the lifetime, with the name of the method in brackets.

In the table, the period at precision 5 ends at exactly 70,000 time units. The plan meets the demand with
nothing to spare, and saves the remaining energy for the coarser maps.
""")

# %% [markdown]
# What if she asks for too much? We raise the demand to 100,000 time units, which these batteries
# cannot meet. The error says how long precision 5 or better can last, so she knows how far to lower
# her demand.

# %%
try:
    mplc.solve_utility(problem, utility=flat, min_durations={5: 100_000})
except mplc.InfeasibleError as error:
    print(error)

# %% [markdown]
# ## Is the paper's optimum the best by its own score?
#
# The paper does use a utility in one place. To compare two curves in its tables, it gives each a
# *score*, which is the total worth of the curve with $U(K) = 2^K$. Yet the paper's optimum is the
# lexicographic curve, which need not have the highest score. With `solve_utility` we can find the
# highest score, and measure how far the lexicographic curve falls short of it.
#
# We use random lines like those of [the paper's Table II](table2.ipynb), with 50, 75 and 100 nodes,
# the MICAz radio, and precisions from 8 down to 4. There are a hundred lines of each size, with the
# same seeds as in [the look-ahead study](lookahead.ipynb). We leave out any line on which no
# precision can run at all, since its best score is zero.


# %%
def papers_utility(precision):
    return 2**precision


table_levels = mplc.grid_levels(
    field, precision=8, min_precision=4, tolerance=0.1
)
rows = []
for nodes in (50, 75, 100):
    first_seed = 1000 * nodes
    for seed in range(first_seed, first_seed + 100):
        line = mplc.random_network(
            nodes=nodes, field=field, radio=radio, seed=seed
        )
        trial = mplc.Problem(network=line, levels=table_levels)
        best_score = mplc.solve_utility(trial, utility=papers_utility).score
        if best_score > 0:
            ratio = mplc.solve(trial).score / best_score
            rows.append({"nodes": nodes, "ratio": ratio})
results = pd.DataFrame(rows)

# %% [markdown]
# The table gives the lexicographic curve's score as a percentage of the highest score that is
# possible on the same line.

# %% tags=["prose"]
summary = results.groupby("nodes")["ratio"].agg(["mean", "min"])
headings = {"mean": "mean over the lines", "min": "on the worst line"}
table(summary.rename(columns=headings), ".2%")

ratios = results["ratio"]
is_nearly_best = ratios > 0.9999
assert 0.5 < is_nearly_best.mean() < 1
say(f"""
Here the two goals nearly always agree. On {is_nearly_best.sum()} of the {len(results)} lines that have a
curve, the lexicographic curve comes within 0.01% of the highest score. On average it earns
{ratios.mean():.2%} of that score.

On a few lines, however, the goals part company, and on the worst line the lexicographic curve earns
only {ratios.min():.1%}. That figure is the worst in this sample, and other networks do worse. On the wide field of
[look-ahead's second exercise](lookahead.ipynb#exercises), the lexicographic curve falls much further short.

Such networks leave room for a heuristic to score more than the lexicographic curve, without beating that
curve at its own goal. That is why our studies give the length of the first period beside every score.
""")

# %% [markdown]
# ## What we learnt
#
# - For any utility, and with any minimum durations, one linear programme finds the best curve. The
#   answer comes with a plan and a proof.
# - On these random lines, the lexicographic curve usually has the highest score too. But it can fall
#   well short, so a score alone does not say how close a curve is to the lexicographic optimum.
#
# ## Exercises
#
# **1.** The utility $U(K) = a^K$ makes each precision worth $a$ times as much as the one below. On
# our line of 100 nodes, roughly how large must $a$ be before precision 7 runs for as long as it does
# in the lexicographic curve?

# %% tags=["solution"]
longest_period = curves["lexicographic"].durations[7]
reached = {}
for base in (1, 1.1, 1.3, 1.4, 1.5):
    worth = {precision: base**precision for precision in range(2, 8)}
    best = mplc.solve_utility(problem, utility=worth)
    reached[base] = best.durations.get(7, 0) / longest_period

assert reached[1] == 0
assert reached[1.3] < 0.999 < min(reached[1.4], reached[1.5])
say(f"""
On this line, a mild preference is enough: the threshold lies between 1.3 and 1.4. With $a = 1$,
precision 7 does not run at all. It runs for {reached[1.1]:.0%} of its longest possible time with
$a = 1.1$, for {reached[1.3]:.0%} with $a = 1.3$, and for the whole time with $a = 1.4$ or 1.5. The
programme keeps a precision running for as long as that precision earns more than the same energy
would earn at the other precisions.
""")

# %% [markdown]
# **2.** The grower demanded 70,000 time units at precision 5 or better. How much lifetime did that
# demand cost her?

# %% tags=["solution"]
no_demand = curves["U = 1"]
time_at_fine_maps = sum(
    duration
    for precision, duration in no_demand.durations.items()
    if precision >= 5
)
lost = no_demand.lifetime - curve.lifetime
say(f"""
The demand cost her {lost:,.0f} of the {no_demand.lifetime:,.0f} time units that the network could
have lived. Without the demand, the longest-lived curve spends only {time_at_fine_maps:,.0f} time
units at precision 5 or better. To reach 70,000, the plan must move energy from the coarse maps to
the fine ones. A fine map has more points to pay for, so the same energy buys less time there.
""")
