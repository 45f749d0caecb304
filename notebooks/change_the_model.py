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
# # Change the model
#
# **You have a constraint that the paper lacks. What does it do to the whole curve?**
#
# One more row in one [TTP-LP](ttp_lp.ipynb) changes one period. To move the whole curve, the row must be in
# every programme that [the procedure](mp_ip.ipynb#the-whole-curve) solves. So write a function `change(model, problem)`
# that adds the row, and `solve` will call it on each TTP-LP and each MP-IP.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math

import matplotlib.pyplot as plt
import pyomo.environ as pyo

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.plots.style import WIDTH
from mplc_lib.show.example import running_example
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say

problem = running_example()

# %% [markdown]
# ## What a change can use
#
# The library's model has the rows of the one that we built by hand, but it adds `period_length`, and knows the nodes by number.
# It counts in joules, and in the problem's own time units and units of data. The sink is node 0, and the grower's nodes A, B, C, D, G and H are 1 to 6. In any
# network, a node's number is `problem.network.index(name) + 1`.
#
# | Name | What it is |
# |---|---|
# | `model.REAL` | The numbers of the nodes, without the sink |
# | `model.residual[i]` | The joules that node `i` has left after the model's last period |
# | `model.flow[precision, point, tail, head]` | The data of one point that cross an arc during one period |
# | `model.period_length[precision]` | The length of a period, whether it is an earlier one or the new one |
#
# Only TTP-LP has `model.duration`, so use `period_length`, which both models have. In MP-IP, it is the shortest period allowed for the
# precision that is chosen, and 0 for the others.
#
# The [arcs](ttp_lp.ipynb#every-cost-becomes-an-arc) say what a node does. Node 3 senses on the arc `(0, 3)`, receives on
# `("3'", 3)`, sends to node 1 on `(3, "1'")`, and sends to the sink on `(3, 0)`. This helper adds up the flow on one arc.


# %%
def carried(model, arc, precisions):
    """The data that cross an arc in the periods of these precisions."""
    return sum(
        flow
        for (precision, _, tail, head), flow in model.flow.items()
        if (tail, head) == arc and precision in precisions
    )


# %% [markdown]
# ## A reserve in every battery
#
# The grower wants every node to keep 10 J, so that it can still answer when she comes to collect it. That is the
# constraint $L_i \ge 10$.


# %%
def keep_a_reserve(model, problem):
    @model.Constraint(model.REAL)
    def reserve(model, i):
        return model.residual[i] >= 10


with_reserve = mplc.solve(problem, "paper-lp", change=keep_a_reserve)
print(with_reserve)

# %% [markdown]
# Try a new constraint first on a case whose answer you know. Energy that may never be spent might as well not be there, so
# batteries that are 10 J smaller must give the same curve.

# %%
smaller = mplc.solve(problem.with_energy(problem.network.energy - 10))
assert with_reserve.durations.keys() == smaller.durations.keys()
for precision, duration in smaller.durations.items():
    found = with_reserve.durations[precision]
    assert math.isclose(found, duration, rel_tol=1e-6)

# %% [markdown]
# ## A limit on relaying
#
# Suppose that a node can relay at most 1.75 packets in a time unit. The limit is a rate and the flows are totals, so we
# multiply the limit by the period's length. Each node needs one row for each period.


# %%
def limit_relaying(model, problem):
    @model.Constraint(model.REAL, list(model.period_length))
    def relaying(model, i, precision):
        received = carried(model, (f"{i}'", i), [precision])
        return received <= 1.75 * model.period_length[precision]


with_limit = mplc.solve(problem, "paper-lp", change=limit_relaying)
print(with_limit)

# %% [markdown]
# ## Only four probes
#
# Soil probes are dear, and the grower can afford only four. A node with no probe can still relay. Which nodes should get one?
#
# That is a choice of yes or no, so each node gets a binary variable. Without a probe, a node senses nothing. With one, it may sense
# as much as its battery could ever pay for, which is no restriction. Keep such a *big-M* constant as small as you can, since a solver
# takes a binary variable that is nearly 0 for 0.

# %%
models = []


def four_probes(model, problem):
    network = problem.network
    cheapest_reading = network.radio.sense + network.radio.transmit(0)
    model.probe = pyo.Var(model.REAL, domain=pyo.Binary)
    model.budget = pyo.Constraint(expr=sum(model.probe.values()) <= 4)

    @model.Constraint(model.REAL)
    def needs_a_probe(model, i):
        most = network.energy[i - 1] / cheapest_reading
        readings = carried(model, (0, i), list(model.period_length))
        return readings <= most * model.probe[i]

    if model.name == "TTP-LP":
        models.append(model)  # To read the probes afterwards.


with_probes = mplc.solve(problem, "paper-lp", change=four_probes)
print(with_probes)

# %% [markdown]
# Every programme chooses the probes afresh. The plan comes from the last TTP-LP whose period ran, so that is where we read the choice.

# %%
final = [model for model in models if model.duration.value >= 1][-1]
names = problem.network.ids
print([names[i - 1] for i in final.REAL if final.probe[i].value == 1])

# %% [markdown]
# ## What each change costs

# %% alt="Three panels, each with the unchanged staircase and a changed one. The reserve shortens both steps. The limit on relaying shortens the first step and lengthens the second. With four probes there is no second step." caption="Each changed curve beside the paper's optimum for the grower's six nodes." tags=["prose"]
unchanged = mplc.solve(problem)
changed = {
    "a reserve of 10 J": with_reserve,
    "a limit on relaying": with_limit,
    "four probes": with_probes,
}
_, panels = plt.subplots(3, figsize=(WIDTH, 5.6), sharex=True)
for ax, (label, curve) in zip(panels, changed.items(), strict=True):
    plots.curves({"no change": unchanged, label: curve}, ax=ax)
    ax.label_outer()
plt.show()

# %% tags=["prose"]
before = unchanged.durations
assert all(with_reserve.durations[k] < before[k] for k in before)
assert math.isclose(with_limit.durations[2], 60 / 2.5, rel_tol=1e-6)
assert with_limit.durations[1] > before[1]
assert list(with_probes.durations) == [2]
assert [final.probe[i].value for i in (3, 4, 5, 6)] == [1, 1, 0, 1]
say(f"""
- **The reserve shortens both periods.**
- **The limit on relaying moves time to the coarse map.** A can no longer relay all of point 3's packets as well as C's, so a quarter
  of them go round by D, which runs empty after {with_limit.durations[2]:.0f} time units. The shorter first period spares G, and the
  second grows to {with_limit.durations[1]:.0f}.
- **The budget for probes costs the whole coarse map.** Points 0 to 2 take three probes, and the last can go to G or to H. H keeps the fine map for longer,
  {with_probes.durations[2]:.1f} time units, and the lexicographic order looks no further. But only G can sense at precision 1.
""")

# %% [markdown]
# ## What is checked
#
# A changed curve can be saved, loaded and plotted like any other. `verify` replays its plan against the batteries, but knows nothing
# of your constraints, and so never calls it optimal. Keep your function, since a saved curve does not hold it.
#
# A change may add any linear constraints and any variables, under new names. If the network can only stand still, the level is skipped. If even that
# is infeasible, or a model is unbounded, `solve` stops and says so. A change cannot shorten an earlier period to make room for a later one; for
# that, give [minimum durations](utility.ipynb). Nothing in the objective spares energy that no period needs, so a plan may take detours, and
# `solver="highs"` may find another plan for the same curve.
#
# The paper's models [grow quickly](exact_method.ipynb#the-wall), so begin with a few dozen nodes, or with one dozen if you add binary variables.
#
# ## Exercises
#
# **Build it.** The grower needs her fine map only until the harvest. End precision 2 by then, and return the curve's `durations`.


# %%
def until_harvest(time):
    """The durations, if precision 2 may last no longer than `time`."""


cases = [((20,), {2: 20, 1: 25}), ((40,), {2: 30, 1: 15})]
check(until_harvest, cases)


# %% tags=["solution"]
def until_harvest(time):
    def change(model, problem):
        if 2 in model.period_length:
            length = model.period_length[2]
            model.harvest = pyo.Constraint(expr=length <= time)

    return mplc.solve(problem, "paper-lp", change=change).durations


check(until_harvest, cases)
say("""
A model holds only the earlier periods and its own choices, so a change that names one precision should first ask whether it is there.
With an early harvest, H takes all of point 3's readings, and G keeps its whole battery for the coarse map.
""")
