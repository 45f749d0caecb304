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
# An optimal plan assumes that every battery holds what its label says, and that every node works until its battery is empty.
# But some batteries will be weaker than promised, and one day a tractor will run over a node.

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
import mplc_lib as mplc
from companion.experiment import Experiment
from mplc_lib.show.page import say, table

# %% [markdown]
# ## Planning again
#
# The function `replan` finds the best way to carry on from the measured batteries, in a new curve whose clock starts from zero.
# Here [the first chapter's line](first_curve.ipynb) is halfway through its second period when it loses a node
# on which that period depends.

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
rest = mplc.replan(
    problem,
    precision=period.precision,
    energy=planned.remaining_energy(now),
    failed=["n34"],
)
lost = period.end - now - rest.durations[period.precision]
print(f"The period ends {lost:,.0f} time units early.")

# %% [markdown]
# ## Four policies
#
# We now simulate whole lives with two kinds of trouble. With a *battery error* of 10%, each battery holds its label times a factor that
# is drawn uniformly between 0.9 and 1.1. The *failure rate* is each node's chance of stopping at a random moment of the
# planned lifetime. Four *policies*, or ways of running the network, meet the same batteries and the same failures.
#
# - The **fixed plan** is computed once, from the labels. When a node dies, the other routes of the same point take over its
#   traffic. The network drops to the next precision when the period's planned time is up, or sooner if some point has no route left.
#   At the last precision, it carries on for as long as it can.
# - **Replanning** starts with the same plan. It measures the batteries and solves again at fixed intervals, and also before
#   giving up a precision.
# - [**The paper's heuristic**](heuristic.ipynb) and our own rule, [**look-ahead**](lookahead.ipynb), have no
#   plan. They choose routes as they go.
#
# We assume that batteries are measured without error. We compare each policy with the *optimum with hindsight*, which is the
# lexicographic curve of a planner who knows the true batteries and the time of every failure. The plans and that optimum
# give up a millionth of each period, as [slack](../book/numerics.md) against rounding errors.

# %%
experiment = Experiment("resilience", globals())
rows = experiment.rows("resilience")

# %% tags=["prose", "headline"]
POLICIES = {
    "paper-heuristic": "paper's heuristic",
    "lookahead": "look-ahead",
}
rows = rows.replace({"policy": POLICIES})
scenario = ["battery_error", "failure_rate"]
scores = rows.pivot_table(
    "ratio", index=scenario, columns="policy", sort=False
)
if experiment.as_published:
    failing = scores.xs(0.2, level="failure_rate").mean()
    assert failing["paper's heuristic"] > failing["fixed plan"]
    say(f"""
    **When each node has a 20% chance of failing, the paper's heuristic beats a fixed optimal plan.** The heuristic gets
    {failing["paper's heuristic"]:.0%} of the [score](heuristic.ipynb#against-the-optimum) of a planner who knew every surprise in advance,
    and the plan gets {failing["fixed plan"]:.0%}. These are means over {networks} lines of 75 nodes with the MICAz radio, and over
    [three sizes of battery error](#four-policies). We have not tried fields.
    """)
formats = dict.fromkeys(scenario, ".0%") | dict.fromkeys(scores, ".1%")
say("**The mean score, as a percentage of the optimum with hindsight**")
table(scores, formats)

# %% [markdown]
# ## What we learnt

# %% tags=["prose"]
if experiment.as_published:
    sound = scores.xs(0, level="failure_rate")
    assert (sound["fixed plan"] > sound["paper's heuristic"]).all()
    best_two = ["look-ahead", "replanning"]
    lowest_mean = scores[best_two].min(axis=None)
    worst_runs = rows.groupby("policy")["ratio"].min()
    say(f"""
    - **Wrong labels alone do not make the optimal plan a bad one.** As long as no node fails, the fixed plan
      beats the paper's heuristic on average at every battery error that we tried. (The heuristic's scores in the paper's own
      experiments are in [the replication](replication.ipynb).)
    - **Replanning and look-ahead do best.** Both average {lowest_mean:.0%} or more in every row of the table. They are no guarantee,
      though: the worst single run of either scores {worst_runs[best_two].min():.0%}, and the fixed plan's worst scores
      {worst_runs["fixed plan"]:.0%}.
    """)
else:
    say(experiment.caveat)
