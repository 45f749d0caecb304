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
# # MP-IP and the whole curve
#
# **When a level ends, which comes next, and how should we have prepared for it?**
#
# TTP-LP can tell the grower how long a period lasts, but only once its precision is known. The paper's second
# model chooses that precision. It is an integer programme (IP) for the *maximum precision*, hence MP-IP.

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
from mplc_lib.show.tutorial import candidate_sets
from mplc_lib.show.tutorial_lp import (
    conservation,
    demand,
    energy,
    flow_model,
    ttp_lp,
)

problem = running_example()
glpk = paper_lp.glpk()

# %% [markdown]
# ## The next level is not always one lower
#
# So far the grower has had no choice, since only precision 1 lies below precision 2. Suppose that she
# widens her tolerance from 0.4 to 0.75. The circles grow until they overlap, and precision 3 has no coverage
# hole any more.

# %%
field = mplc.Field(size=(30, 30))
levels = mplc.grid_levels(field, precision=3, tolerance=0.75)
wide = mplc.Problem(network=problem.network, levels=levels, rate=1)

finest = ttp_lp(wide, precision=3, earlier={})
glpk.solve(finest)
print(f"Precision 3 lasts {finest.duration.value:g} time units.")

# %% alt="Nine overlapping circles over the six nodes. The four points at the upper right are labelled with their candidates: G, G, H, and G or H." caption="Precision 3 with a tolerance of 0.75. Each plus sign is a point, and the four labelled points have no candidates but G and H." tags=["prose"]
ax = sketch(wide, precision=3)
points = wide.level(3).points
ax.scatter(*points.T, marker="+", color="black")
labels = {}
for point, names in enumerate(candidate_sets(wide, 3)):
    if set(names) <= {"G", "H"}:
        labels[point] = " or ".join(names)
        place = points[point] + (0, 2.2 if points[point][1] > 20 else -2.2)
        ax.annotate(f"by {labels[point]}", place, ha="center", va="center")
assert len(wide.candidates(2)[3]) == 2 and len(wide.candidates(1)[0]) == 6
assert len(labels) == 4 and math.isclose(finest.duration.value, 45 / 4)
plt.show()

# %% [markdown]
# Four of the nine points depend on G and H, which can afford
# [45 readings between them](ttp_lp.ipynb#the-feasible-region). So the period lasts $45 / 4 = 11.25$ time
# units, and every plan that lasts so long empties both nodes.
#
# Which precision should come next? Precision 2 has no hole, but its upper right point also depends on G and H.
# Precision 1 now has all six nodes in its circle. In a large network, a solver must decide which
# levels can still run.
#
# That needs no integer programme. We could try TTP-LP on each lower level in turn, as the exercise and
# [our exact method](exact_method.ipynb) do. The paper asks about all the levels at once, in a single model.
#
# ## The model
#
# MP-IP answers this question: what is the highest lower precision that the network could keep up for one more
# time unit, if the earlier periods were routed to suit it?
#
# TTP-LP has just fixed the length of period $M$, which runs at precision $K_M$, so $M$ periods
# are now behind us. The choices for the next period are the lower precisions,
# $C = \{\mu < K_M\}$. Each choice $\mu$ gets a binary variable $z_\mu$, which is 1 if $\mu$
# comes next and 0 if not.
#
# The points of every choice need flows too, in case that choice is taken. They belong to no period
# yet, so we label their sets and flows with $\mu$ in place of $m$. The other symbols are
# [those of TTP-LP](ttp_lp.ipynb#the-model).
#
# <div class="programme">
#
# | Name | Objective or constraint | For each | Number |
# |---|---|---|--:|
# | Maximise | $\sum_{\mu \in C} \mu\, z_\mu$ | | (9) |
# | One choice | $\sum_{\mu \in C} z_\mu = 1$ | | (10) |
# | Past demand | $\sum_{i \in S^m_k} f^{km}_{0i} = \rho\, q_m$ | $m \le M,\ k \in P_m$ | (11) |
# | New demand | $\sum_{i \in S^\mu_k} f^{k\mu}_{0i} = \rho\, z_\mu$ | $\mu \in C,\ k \in P_\mu$ | (12) |
# | Conservation | As in (4) | $i \in \mathcal V$, all flows | (13) |
# | Energy | As in (5) | $i \in V$ | |
# | Domains | $f,\; L_i \ge 0, \quad z_\mu \in \{0, 1\}$ | | |
#
# </div>
#
# Row (11) is (2) again.
# Row (12) looks new, but it is our demand constraint, for a period whose length is $z_\mu$:
# one time unit or none. So we can build MP-IP from
# [the parts of the last chapter](ttp_lp.ipynb#one-constraint-at-a-time), which we import.


# %%
def mp_ip(problem, earlier, precisions):
    """`precisions` lists the choices for the next period."""
    model = flow_model(problem, [*earlier, *precisions])
    model.chosen = pyo.Var(precisions, domain=pyo.Binary)  # z

    @model.Objective(sense=pyo.maximize)
    def next_precision(model):  # (9)
        return sum(choice * model.chosen[choice] for choice in precisions)

    @model.Constraint()
    def one_level(model):  # (10)
        return sum(model.chosen[choice] for choice in precisions) == 1

    new = {choice: model.chosen[choice] for choice in precisions}
    model.earlier_demand = demand(model, problem, earlier)  # (11)
    model.new_demand = demand(model, problem, new)  # (12)
    model.conservation = conservation(model)  # (13)
    model.battery = energy(model, problem)
    return model


selection = mp_ip(wide, earlier={3: 11.25}, precisions=[2, 1])
glpk.solve(selection)
for precision, chosen in selection.chosen.items():
    print(f"precision {precision}: z = {round(chosen.value)}")

# %% tags=["prose"]
last = ttp_lp(wide, precision=1, earlier={3: 11.25})
glpk.solve(last)
assert round(selection.chosen[1].value) == 1
assert math.isclose(last.duration.value, 150 - 9 * 11.25)
say(f"""
The objective would prefer precision 2. But (11) uses up G and H, so (12) forces $z_2 = 0$, and the choice falls on
precision 1. TTP-LP then gives that level {last.duration.value:g} time units. Every packet reaches the sink through
A or B, whose 450 J pay for 150 packets in all, and the first period has sent $9 \\cdot 11.25 = 101.25$ of them.
""")

# %% [markdown]
# ## The past is planned again
#
# Both models carry the flows of all the earlier periods, which makes them large. Why not simply start each
# period from the batteries that the last one left? We return to the tolerance of 0.4 to see.
#
# Many plans make the first period last 30 time units. Suppose that the grower commits herself to a
# sensible one: the plan that leaves the most energy in the network as a whole. To find that plan,
# we fix the duration and change the objective.

# %%
thrifty = ttp_lp(problem, precision=2, earlier={})
thrifty.duration.fix(30)
total_left = sum(thrifty.residual.values())
thrifty.time_to_partition.deactivate()
thrifty.most_left = pyo.Objective(expr=total_left, sense=pyo.maximize)
glpk.solve(thrifty)
print(f"G has {round(thrifty.residual['G'].value)} J left.")

# %% [markdown]
# G's readings are cheaper than H's, so the thrifty plan empties the only candidate of precision 1, and the
# network dies at time 30. That is why constraints (2) and (11) fix only the *lengths* of the earlier periods. Their flows
# remain variables, which each new model is free to choose again.

# %% alt="Two pictures of C, G and H. In the thrifty plan, G sends 25 packets and is empty, and H sends 5. In the plan that looks ahead, H sends 20 and is empty, and G sends 10 and keeps 30 joules." caption="Two plans for the same first period of 30 time units. The right one comes from the second period's TTP-LP. The arrows count the upper right point's readings." tags=["prose"]
ahead = ttp_lp(problem, precision=1, earlier={2: 30})
glpk.solve(ahead)
plans = [("Thrifty", thrifty, 25), ("Planned ahead", ahead, 10)]
axes = plt.subplots(ncols=2, figsize=(6.2, 2.1), layout="constrained")[1]
for ax, (title, plan, by_g) in zip(axes, plans, strict=True):
    sent = {(i, "C"): plan.flow[2, 3, i, "C'"].value for i in "GH"}
    assert [round(n) for n in sent.values()] == [by_g, 30 - by_g]
    left = {"G": 50 - 2 * by_g, "H": 60 - 3 * (30 - by_g)}
    sketch(
        problem,
        traffic=sent,
        notes={node: f"{left[node]} J left" for node in left},
        empty=[node for node in left if left[node] == 0],
        title=title,
        ax=ax,
    )
    ax.set(xlim=(5, 27), ylim=(15, 26))
plt.show()

# %% [markdown]
# This is the heart of the paper's method. No battery is recharged, and no packet is called back:
# the whole curve is worked out before the grower switches the network on, and only the last
# model's flows are ever used.
#
# ## The whole curve
#
# Now the two models alternate. MP-IP picks a precision, TTP-LP makes its period as long as
# possible, and that length joins the `earlier` ones. The curve ends when no lower level is left, or
# when MP-IP is infeasible because none of them can last one time unit.
#
# Two details are ours. The paper takes it for granted that the starting precision can run, whereas we let
# MP-IP choose the first level too, so that it skips any level with a hole. And a solver's answer is rounded,
# but a length that is rounded up would make the next model infeasible. So each period gives up a billionth of its
# length, which we call its *slack*.


# %%
def whole_curve(problem, slack=1e-9):
    """The length of each period of the best curve, by precision."""
    earlier = {}
    choices = [level.precision for level in problem.levels]
    while choices:
        # Which precision comes next?
        selection = mp_ip(problem, earlier, choices)
        result = glpk.solve(selection)
        if not pyo.check_optimal_termination(result):
            break
        chosen = selection.chosen.extract_values()
        precision = max(chosen, key=chosen.get)  # The one with z = 1.

        # How long can it last?
        period = ttp_lp(problem, precision, earlier)
        result = glpk.solve(period)
        pyo.assert_optimal_termination(result)
        earlier[precision] = period.duration.value * (1 - slack)
        choices = [choice for choice in choices if choice < precision]
    return earlier


for tolerance, example in [(0.4, problem), (0.75, wide)]:
    print(f"With a tolerance of {tolerance}:")
    expected = mplc.solve(example).durations
    for precision, duration in whole_curve(example).items():
        print(f"  precision {precision} lasts {duration:g}")
        assert math.isclose(duration, expected[precision], rel_tol=1e-6)

# %% [markdown]
# Both curves agree with the library's. These few functions are the paper's whole method.
#
# ## A bigger battery, a shorter life
#
# D's battery ends the first period, so the grower buys D a bigger one. What does she get for her
# money?

# %%
richer = whole_curve(problem.with_energy({"D": 75}))
for precision, duration in richer.items():
    print(f"precision {precision} lasts {duration:g}")
assert list(richer) == [2] and math.isclose(richer[2], 37.5, rel_tol=1e-6)

# %% [markdown]
# **More energy has cut the lifetime from 45 time units to 37.5.** The solver is right, and the
# reason is again that A and B can deliver only 150 packets in all.
# Precision 2 uses up four of those packets in a time unit, and precision 1 only one.
#
# With its original 60 J, D ends the first period after 120 packets. That *saves* 30 packets for the
# coarse map, of which G can afford to sense 15. With 75 J, D keeps the first period going until all
# 150 packets are sent. A and B are then empty, and no way to the sink is left.
#
# The new curve is still the better one, because the lexicographic order looks at the first period
# first. That order never promised a long life. If a long life is what the grower wants, she should
# make it her objective, as [a later chapter](utility.ipynb) does. No extra battery can then do her harm.
#
# ## What we learnt
#
# - MP-IP picks the highest lower level that can run for one time unit, and may skip levels.
# - Earlier periods keep their lengths but are routed anew, to spare the nodes that later periods
#   need.
# - The best curve is not the longest life.
#
# The optimum needs a solver, and knowledge of the whole future. [The heuristic](heuristic.ipynb)
# does without both. You can also [add a constraint of your own](change_the_model.ipynb) to both models.
#
# ## Exercises
#
# **Build it.** Do MP-IP's job with no binary variable, by calling `ttp_lp`.


# %%
def next_precision(problem, earlier, precisions):
    """The highest choice that can last one time unit, or 0 if none can."""


cases = [
    ((problem, {}, [3, 2, 1]), 2),
    ((wide, {3: 11.25}, [2, 1]), 1),
    ((problem.with_energy({"G": 21.9}), {2: 30}, [1]), 0),
    ((problem.with_energy({"D": 1.5}), {}, [3, 2, 1]), 1),
]
check(next_precision, cases)


# %% tags=["solution"]
def next_precision(problem, earlier, precisions):
    for precision in sorted(precisions, reverse=True):
        model = ttp_lp(problem, precision, earlier)
        glpk.solve(model)
        if model.duration.value >= 1:
            return precision
    return 0


check(next_precision, cases)
say("""
Try the levels from the top, and take the first that lasts. The programme that accepts a level has also found
the length of its period, so nothing is solved twice.
""")
