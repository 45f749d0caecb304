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
# # When the model is wrong
#
# **Batteries differ from their labels, and nodes fail. Is an optimal plan still worth following?**
#
# Our grower has computed the best plan for her network, and has put the nodes out in the field. The
# plan assumes that every battery holds exactly what its label says, and that every node works until
# its battery is empty. But some batteries will be weaker than promised, and one day a tractor will run
# over a node.
#
# She could follow her plan regardless. She could measure the batteries now and then, and compute a new
# plan. Or she could do without a plan, and use a routing rule that decides as it goes. In this chapter
# we simulate such surprises, and measure how much each of these choices loses.

# %% [markdown] tags=["lone"]
# *This notebook shows a long study, so it needs a clone of the project. There, `make lab` opens it.*

# %% tags=["parameters", "hide-input"]
nodes = [75]  # The network sizes N.
precisions = [8]  # The starting precisions K_0.
min_precision = 4  # The lowest useful precision.
field = [10.0]  # Metres: one side for a line, two for a rectangle.
radio = "micaz-10m"  # A radio's name, or a TOML file.
tolerance = 0.1  # ε: how near its point a candidate must be.
rate = 1000.0  # ρ: packets from each point in a time unit.
networks = 30  # Random networks of each size.
seed = 0  # Names the sample. No two seeds share a network.
# A battery is its label times a uniform factor within 1 ± this.
battery_errors = [0.0, 0.1, 0.3]
# The chance that a node fails during the planned lifetime.
failure_rates = [0.0, 0.2]
replan_interval = 2000.0  # Time units between new plans.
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
from mplc_lib.show.page import caption, listed, say, table

# %% [markdown]
# ## Planning again
#
# Start with a single surprise: one node fails. How much does that cost, if we make a new plan at once?
#
# We take [the first chapter's line of 100 nodes](first_curve.ipynb), and follow its optimal plan until
# halfway through the second *period*. (A period is the time that the network spends at one precision.)
# The next cell works out what each battery holds at that moment.

# %%
ten_metres = mplc.Field(10)
micaz = mplc.Radio.micaz(reach=10)
network = mplc.random_network(
    nodes=100, field=ten_metres, radio=micaz, seed=0
)
levels = mplc.grid_levels(
    ten_metres, precision=7, min_precision=4, tolerance=0.1
)
problem = mplc.Problem(network=network, levels=levels)
planned = mplc.solve(problem)

period = planned.periods[1]
now = period.start + period.duration / 2
energy_left = planned.remaining_energy(now)

# %% [markdown]
# The function `replan` finds the best way to carry on. We give it the current precision, the energy
# that we measure in each battery, and the nodes that have failed. It returns a new curve, whose clock
# starts again from zero.
#
# We let each of the 100 nodes in turn be the one that fails. Each time, we note how the new plan moves
# two moments: the end of the current period, and the end of the network's life.


# %%
def effect_of_losing(node):
    """The time units gained, or lost if negative, against the plan."""
    rest = mplc.replan(
        problem,
        precision=period.precision,
        energy=energy_left,
        failed=[node],
    )
    period_end = now + rest.durations.get(period.precision, 0)
    life_end = now + rest.lifetime
    return {
        "period": period_end - period.end,
        "life": life_end - planned.lifetime,
    }


effects = [effect_of_losing(node) for node in network.ids]
changes = pd.DataFrame(effects, index=network.ids)

# %% tags=["prose"]
time_to_go = period.end - now
time_lost = -changes["period"]
costly = time_lost[time_lost > 0.01 * time_to_go]
candidate_rows = np.concatenate(problem.candidates(period.precision))
assert set(costly.index) <= {network.ids[row] for row in candidate_rows}
assert changes["life"].min() < 0 < changes["life"].max()
say(f"""
Most failures hardly touch the current period. It had {time_to_go:,.0f} time units to go, and only
{len(costly)} of the {len(time_lost)} failures cost more than 1% of that time. The worst is the failure of node
{costly.idxmax()}, which costs {costly.max():,.0f} time units.

All {len(costly)} of those nodes are *candidates* at the current precision: they are among the few that stand
near enough to a point to read for it. A node that only passes readings on is easy to replace, because on this
line every node can reach the sink directly.

The network's whole life is less steady than the current period. Depending on which node fails, the life ends
anywhere from {-changes["life"].min():,.0f} time units earlier than planned to {changes["life"].max():,.0f} time units
later. A failure can lengthen the life because
[a shorter period leaves more energy for the next](mp_ip.ipynb#a-bigger-battery-a-shorter-life).
""")

# %% [markdown]
# You can also plan again from [the command line](../book/command_line.md). Put the measured energies in
# the [file that lists your nodes](../book/file_formats.md#nodes), give the current precision as
# `--precision`, and list the dead nodes with `--failed`.
#
# ## Four policies
#
# A real season brings many surprises, so we now simulate whole lives of random networks with two kinds
# of trouble at once.
#
# - **Wrong labels.** Each battery really holds what its label says, times a random factor. With a
#   *battery error* of 10%, for example, that factor is drawn uniformly between 0.9 and 1.1.
# - **Failures.** Some nodes stop working, however much energy they have left. The *failure rate* is each
#   node's chance of doing so, and the moment is drawn at random from the planned lifetime.
#
# A *policy* is a way of running the network through these surprises. We compare four policies, and each
# meets the same batteries and the same failures.
#
# The **fixed plan** is computed once, from the labels. When a node on one of its routes dies, the other
# routes of the same point take over the traffic. The network drops to the next precision when the
# period's planned time is up, or sooner if some point has no route left. At the plan's last precision,
# it carries on for as long as it can.
#
# **Replanning** starts with the same plan, made from the labels. At fixed intervals it measures the
# batteries and solves again. It also solves again before giving up a precision, that is, whenever a period's
# planned time is up or a point has no route left.
#
# [**The paper's heuristic**](heuristic.ipynb) and our own rule, [**look-ahead**](lookahead.ipynb), have no
# plan. They choose routes as they go, from the energy that the nodes have left.
#
# All the policies but the fixed plan read the batteries, and we assume that they do so without error. No
# policy knows of a failure before it happens.
#
# ### The yardstick
#
# We want to measure what a policy loses by not knowing the future, and so we compare it with a planner
# who does know. This *optimum with hindsight* is told the true batteries and the time of every failure,
# and can therefore use up the doomed nodes first.
#
# Like the paper's optimum, it is *lexicographic*: it makes the first period as long as possible, then the
# second, and so on. It does not aim for the highest [score](heuristic.ipynb#against-the-optimum), so a
# policy could score more than 100% of it.
#
# ### The experiment
#
# The next cell fetches the results, with a row for each network, scenario and policy. A *scenario* is one
# battery error together with one failure rate. The column `ratio` holds the policy's score divided by the
# yardstick's. With the published parameters the cell reads stored results, and with any others it runs the
# simulations afresh.

# %%
experiment = Experiment("resilience", globals())
rows = experiment.rows("resilience")

# %% tags=["prose"]
size = " × ".join(f"{side:g}" for side in field)
say(f"""
**The settings of this run**

| Setting | Value |
|---|---|
| Size of the field (one length means a line) | {size} m |
| Nodes in a network | {listed(nodes)} |
| Random networks of each size | {networks} |
| Starting precision | {listed(precisions)} |
| Lowest useful precision | {min_precision} |
| Radio | `{experiment.parameters["radio"]}` |
| Time between new plans, when replanning | {replan_interval:,g} time units |
| *Slack*: the share of each period that the plans and the yardstick give up | $10^{{-6}}$ |
""")

# %% tags=["prose", "headline"]
POLICIES = {
    "paper-heuristic": "paper's heuristic",
    "lookahead": "look-ahead",
}
rows = rows.replace({"policy": POLICIES})
scenario = ["battery_error", "failure_rate"]


def means_of(measure):
    """A row for each scenario, and a column for each policy."""
    return rows.pivot_table(
        measure, index=scenario, columns="policy", sort=False
    )


def show(means):
    formats = dict.fromkeys(scenario, ".0%")
    formats |= dict.fromkeys(means.columns, ".1%")
    table(means, formats)


scores = means_of("ratio")
say("""
The table gives the outcome for [four ways of running the network](#four-policies). In each row, a battery may
differ from its label by up to the *battery error*, and the *failure rate* is each node's chance of failing.
The entries are *scores*: the paper's single number for a network's whole life, in which finer grids count for
more. An entry of 100% means doing as well as an optimal planner who knew every surprise in advance.
""")
say("**The mean score, as a percentage of the optimum with hindsight**")
show(scores)
if experiment.as_published:
    assert scores["fixed plan"].xs(0, level="failure_rate").min() > 0.9
    assert scores[["replanning", "look-ahead"]].min(axis=None) > 0.97
    say("""
    The fixed plan copes fairly well with wrong labels, but badly with failures. Replanning recovers nearly all
    of the loss, and so does our look-ahead rule, which needs no solver.
    """)

# %% [markdown] tags=["result"]
# ## The first period
#
# A score sums up a network's whole life. A grower who cares most about her finest map will want to know
# about the *first period* instead, which is the time spent on the finest grid that the network can run.
# The next table has the same rows and columns as the table of scores, but shows the first period.

# %% tags=["prose", "result"]
first_periods = means_of("first_period_ratio")
say(
    "**The mean first period, as a percentage of the optimum with hindsight**"
)
show(first_periods)
if experiment.as_published:
    fixed_first = first_periods["fixed plan"]
    assert (fixed_first > scores["fixed plan"] - 1e-5).all()
    say(f"""
    The fixed plan loses less of its first period than of its score. Even in its worst scenario it keeps
    {fixed_first.min():.0%} of the first period, while its mean score falls to {scores["fixed plan"].min():.0%}.
    """)

# %% [markdown]
# ## Network by network
#
# So far we have looked at means, but our grower has only one network, and she may be unlucky. The figure therefore
# shows every network separately, in the hardest scenario: the one with the largest battery error and the
# highest failure rate.

# %% alt="Four columns of dots, one for each policy, each with a bar at its mean score." tags=["prose"]
largest_error = rows["battery_error"].max()
highest_rate = rows["failure_rate"].max()
hardest = rows[
    (rows["battery_error"] == largest_error)
    & (rows["failure_rate"] == highest_rate)
]
ax = plots.ratios(hardest, by="policy")
ax.set_ylabel("share of the score with hindsight")
ax.tick_params(axis="x", labelsize="small")
plt.show()
caption(f"""
The scores of the four policies when batteries differ from their labels by up to {largest_error:.0%}, and each
node fails with a chance of {highest_rate:.0%}. Each dot is one run on one network, and the horizontal bars are the means. The
grey line at 100% is the optimum with hindsight, which knows the true batteries and every failure in advance.
""")

# %% tags=["prose"]
if experiment.as_published:
    by_policy = hardest.groupby("policy")["ratio"]
    lowest = by_policy.min()
    highest = by_policy.max()
    assert (highest - lowest).idxmax() == "fixed plan"
    say(f"""
    The fixed plan's dots are the most widely spread. With luck it scores {highest["fixed plan"]:.0%} of the
    optimum with hindsight, and on its worst network only {lowest["fixed plan"]:.0%}.
    """)

# %% [markdown]
# ## What we learnt

# %% tags=["prose"]
if experiment.as_published:
    sound = scores.xs(0, level="failure_rate")
    failing = scores.xs(highest_rate, level="failure_rate")
    assert (sound["fixed plan"] > sound["paper's heuristic"]).all()
    assert (failing["fixed plan"] < failing["paper's heuristic"]).all()
    with_failures = failing.mean()

    best_two = ["look-ahead", "replanning"]
    lowest_mean = scores[best_two].min(axis=None)
    apart = 100 * (scores["look-ahead"] - scores["replanning"]).abs().max()
    worst_run = rows.loc[rows["policy"].isin(best_two), "ratio"].min()
    say(f"""
    These findings are for nodes on a line, with the radio of the MICAz node at a reach of 10 m. Each score is a
    percentage of the optimum with hindsight.

    - **Wrong labels alone do not make the optimal plan a bad one.** As long as no node fails, the fixed plan
      beats the paper's heuristic on average at every battery error that we tried. It still scores
      {sound["fixed plan"].min():.0%} when the labels are wrong by up to {largest_error:.0%}.
    - **Failures do real harm to a fixed plan.** When each node has a {highest_rate:.0%} chance of failing, the
      fixed plan's score falls to {with_failures["fixed plan"]:.0%}, averaged over the battery errors. The paper's
      heuristic then does better, with {with_failures["paper's heuristic"]:.0%}.
    - **Replanning and look-ahead do best.** Both average {lowest_mean:.0%} or more in every scenario, and their
      means are never more than {apart:.1f} percentage points apart. They are no guarantee, though: the worst
      single run of either policy scores {worst_run:.0%}.
    """)
else:
    say(experiment.caveat)

# %% [markdown]
# ## Exercises
#
# **1.** In the hardest scenario, on how many of the networks does the paper's heuristic score more than the
# fixed plan?

# %% tags=["solution"]
has_largest_error = rows["battery_error"] == max(battery_errors)
has_highest_rate = rows["failure_rate"] == max(failure_rates)
hardest = rows[has_largest_error & has_highest_rate]
by_network = hardest.pivot_table(
    "ratio", index=["nodes", "precision", "seed"], columns="policy"
)
wins = by_network["paper's heuristic"] > by_network["fixed plan"]
say(f"""
The heuristic wins on {wins.sum()} out of {len(wins)}. On each network the two policies met the same batteries and
the same failures, so we can compare them network by network. Such a count tells us something that two means
cannot: whether the policy with the better mean is also the safer bet for a single network.
""")

# %% [markdown]
# **2.** Go back to the line of 100 nodes, halfway through its second period. Suppose that no node has
# failed, but that every battery holds 10% less than the plan expects. Plan again. How much of the remaining
# lifetime is left?

# %% tags=["solution"]
weaker = mplc.replan(
    problem, precision=period.precision, energy=0.9 * energy_left
)
planned_remainder = planned.lifetime - now
say(f"""
The new plan lasts for {weaker.lifetime / planned_remainder:.1%} of the time that the old plan had left. The
programme is linear, so when all the batteries shrink by the same factor, every period shrinks by that factor
too, and the same routes remain optimal. Only errors that differ from node to node call for new routes.
""")
