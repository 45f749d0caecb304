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
# # MP-IP and the whole curve
#
# **When a level ends, which comes next, and how should we have prepared for it?**
#
# TTP-LP gives the length of one period, once we know its precision. The paper's second model, MP-IP (for
# *maximum precision*), chooses that precision. Taking turns, the two draw the whole curve.

# %%
import math

import matplotlib.pyplot as plt
import pyomo.environ as pyo

import mplc_lib as mplc
from mplc_lib import paper_lp
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.page import say

problem = running_example()
glpk = paper_lp.glpk()

# %% [markdown]
# We need the three functions of [the last chapter](ttp_lp.ipynb#the-model-in-pyomo), unchanged.


# %%
def arcs_of(network, sensors):
    """One commodity's arcs, each with the node that pays and its cost."""
    radio = network.radio
    place = dict(zip(network.ids, network.positions, strict=True))
    place["sink"] = network.sink
    arcs = {("sink", i): (i, radio.sense) for i in sensors}
    for i in network.ids:
        arcs[i + "'", i] = (i, radio.receive)
        for j in place:
            cost = float(radio.transmit(math.dist(place[i], place[j])))
            if j != i and cost < math.inf:
                arcs[i, j if j == "sink" else j + "'"] = (i, cost)
    return arcs


def add_flows(model, problem, lasts):
    """Serve each precision K for lasts[K]: a number, or a variable."""
    network = problem.network
    battery = dict(zip(network.ids, network.energy.tolist(), strict=True))
    sensors = {
        (K, k): [network.ids[row] for row in rows]
        for K in lasts
        for k, rows in enumerate(problem.candidates(K))
    }
    arcs = {c: arcs_of(network, sensors[c]) for c in sensors}
    nodes = ["sink", *battery, *(i + "'" for i in battery)]

    index = [(*c, *arc) for c in arcs for arc in arcs[c]]
    model.flow = pyo.Var(index, domain=pyo.NonNegativeReals)  # (7)
    model.left = pyo.Var(list(battery), domain=pyo.NonNegativeReals)  # (8)

    @model.Constraint(list(sensors))
    def demand(m, K, k):  # (2) and (3)
        sensed = sum(m.flow[K, k, "sink", i] for i in sensors[K, k])
        return sensed == problem.flow * lasts[K]

    @model.Constraint(list(sensors), nodes)
    def conservation(m, K, k, node):  # (4)
        leaving = [m.flow[K, k, a] for a in arcs[K, k] if a[0] == node]
        entering = [m.flow[K, k, a] for a in arcs[K, k] if a[1] == node]
        if not leaving + entering:  # A sink that nobody can reach.
            return pyo.Constraint.Skip
        return sum(leaving) == sum(entering)

    @model.Constraint(list(battery))
    def energy(m, i):  # (5)
        spent = sum(
            cost * m.flow[c, arc]
            for c in arcs
            for arc, (payer, cost) in arcs[c].items()
            if payer == i
        )
        return spent + m.left[i] == battery[i]


def ttp_lp(problem, precision, earlier):
    """`earlier` maps the precisions that came before to their lengths."""
    model = pyo.ConcreteModel("TTP-LP")
    model.duration = pyo.Var(domain=pyo.NonNegativeReals)  # (6)
    model.longest = pyo.Objective(  # (1)
        expr=model.duration, sense=pyo.maximize
    )
    add_flows(model, problem, earlier | {precision: model.duration})
    return model


# %% [markdown]
# ## The model
#
# The next precision need not be one lower. That level may have a hole, or its candidates may be empty. So
# we ask: what is the highest lower precision that the network could keep up for one more time unit?
#
# TTP-LP has just fixed period $M$, so $M$ periods are now behind us. MP-IP has a binary variable $z_\mu$ for each precision $\mu$ below
# the last one, which is 1 if $\mu$ comes next. It picks the highest,
#
# $$\max \sum_\mu \mu\, z_\mu, \tag{9}$$
#
# and exactly one:
#
# $$\sum_\mu z_\mu = 1. \tag{10}$$
#
# Each point $k$ of each earlier period $m \le M$ must still get all its readings, as in (2):
#
# $$\sum_{i \in S^m_k} f^{km}_{0i} = \rho\, q_m. \tag{11}$$
#
# Each point of each precision $\mu$ is a commodity too. It has no period yet, so we index it by $\mu$.
# It needs $\rho$ packets, which is one time unit's
# worth, if $\mu$ is chosen, and none if not:
#
# $$\sum_{i \in S^{\mu}_k} f^{k\mu}_{0i} = \rho\, z_\mu. \tag{12}$$
#
# The paper's (13) stands for the rest, which is as in TTP-LP: conservation (4), energy (5), and no negative
# flows or batteries. So (12) is our demand constraint once more, with $z_\mu$ as the period's length, and
# `add_flows` does all the work.


# %%
def mp_ip(problem, choices, earlier):
    model = pyo.ConcreteModel("MP-IP")
    model.chosen = z = pyo.Var(choices, domain=pyo.Binary)
    model.highest = pyo.Objective(  # (9)
        expr=sum(K * z[K] for K in choices), sense=pyo.maximize
    )
    model.one_level = pyo.Constraint(  # (10)
        expr=sum(z[K] for K in choices) == 1
    )
    lasts = earlier | {K: z[K] for K in choices}
    add_flows(model, problem, lasts)  # (11), (12) and (13)
    return model


# %% [markdown]
# The paper takes it for granted that $K_0$ can run. We use MP-IP for the first period too, with nothing
# behind us and all three levels to choose from.

# %%
choice = mp_ip(problem, choices=[3, 2, 1], earlier={})
glpk.solve(choice)
choice.chosen.extract_values()

# %% [markdown]
# It passes over precision 3. A hole has no candidates, so the left side of (12) is zero, and that forces
# $z_3 = 0$. For precision 2, TTP-LP gave us a period of 30.
#
# ## The past is planned again
#
# Many plans last 30. Suppose that we had picked a sensible one: the plan that leaves the most energy in
# all. We fix the duration, and change the objective.

# %%
thrifty = ttp_lp(problem, precision=2, earlier={})
thrifty.duration.fix(30)
thrifty.longest.set_value(sum(thrifty.left.values()))
glpk.solve(thrifty)
thrifty.left["G"].value


# %% alt="G sends 25 packets and is empty. H sends 5 and keeps 45 joules." caption="Before: the first period on its own, planned for the least energy. The arrows count the readings of point 3, and the notes say what its candidates have left." tags=["prose"]
def draw_point_3(model, title):
    carried = {
        (i, j.rstrip("'")): flow.value
        for (K, k, i, j), flow in model.flow.items()
        if (K, k) == (2, 3) and i in ("G", "H")
    }
    sensed = [model.flow[2, 3, "sink", i].value for i in "GH"]
    left = {"G": 50 - 2 * sensed[0], "H": 60 - 3 * sensed[1]}
    sketch(
        problem,
        2,
        traffic=carried,
        notes={i: f"{abs(e):.0f} J left" for i, e in left.items()},
        marked=[i for i, e in left.items() if e < 1e-6],
        title=title,
    )
    return [round(packets, 6) for packets in sensed]


assert draw_point_3(thrifty, "Before") == [25, 5]
plt.show()

# %% [markdown]
# A reading costs G 2 J and H 3 J, so thrift uses G until it is empty. But G is the only candidate at
# precision 1. With this plan, the network dies at time 30.
#
# That is why constraints (2) and (11) fix only the *lengths* of the earlier periods. Their flows remain
# variables, which each new model is free to choose again. Here is TTP-LP for the second period.

# %%
second = ttp_lp(problem, precision=1, earlier={2: 30})
glpk.solve(second)
second.duration.value

# %% alt="H sends 20 packets and is empty. G sends 10 and keeps 30 joules." caption="After: the same first period, as the second TTP-LP plans it. It still lasts 30, but H now does all that it can." tags=["prose"]
assert draw_point_3(second, "After") == [10, 20]
assert math.isclose(second.duration.value, 15)
plt.show()

# %% [markdown]
# H's 60 J pay for 20 of the point's 30 readings. G takes the other 10, and keeps $50 - 20 = 30$ J. At 2 J a
# reading, that is a second period of 15.
#
# This is the heart of the paper's method. No battery is recharged, and no packet is called back: the whole
# curve is worked out before the network is switched on, and only the last model's flows are ever used.
#
# ## The whole curve
#
# Now we take turns. MP-IP picks a precision, TTP-LP makes its period as long as possible, and that length
# joins the `earlier` ones. The curve ends when no lower level is left, or when MP-IP is infeasible because
# none can last a time unit.
#
# One detail is ours. A solver's answer is rounded, and a length that is rounded up would make the next
# model infeasible. So each period gives up a billionth of its length, which we call its *slack*.


# %%
def whole_curve(problem, slack=1e-9):
    earlier = {}
    choices = [level.precision for level in problem.levels]
    while choices:
        choice = mp_ip(problem, choices, earlier)
        if not pyo.check_optimal_termination(glpk.solve(choice)):
            break
        precision = max(choices, key=lambda K: choice.chosen[K].value)

        period = ttp_lp(problem, precision, earlier)
        pyo.assert_optimal_termination(glpk.solve(period))
        earlier[precision] = period.duration.value * (1 - slack)
        choices = [K for K in choices if precision > K]
    return earlier


{K: round(q, 3) for K, q in whole_curve(problem).items()}

# %% [markdown]
# Those few functions are the paper's whole method. To be sure that they do not work for one network only,
# we compare them with the library on ten random lines.

# %%
field, radio = mplc.Field(20), problem.network.radio
levels = mplc.grid_levels(field, 4, tolerance=0.3)
for seed in range(10):
    network = mplc.random_network(
        12, field, radio, seed=seed, energy=(50, 250)
    )
    other = mplc.Problem(network, levels, rate=1)
    ours, librarys = whole_curve(other), mplc.solve(other).durations
    assert ours.keys() == librarys.keys()
    assert all(
        math.isclose(ours[K], librarys[K], rel_tol=1e-5) for K in ours
    )
    print(seed, {K: round(q, 1) for K, q in ours.items()})

# %% [markdown]
# ## What we learnt
#
# - MP-IP picks the highest lower level that can run for one time unit, and may skip levels.
# - Earlier periods keep their lengths but are routed anew, to spare the nodes that later ones need.
#
# The optimum needs a solver, and knowledge of the whole future. [The heuristic](heuristic.ipynb) does
# without both.
#
# ## Exercises
#
# **1.** How small can G's battery be before MP-IP ends the curve at time 30?

# %% tags=["solution"]
curves = {
    e: whole_curve(problem.with_energy({"G": e})) for e in (21.9, 22.1)
}
assert list(curves[21.9]) == [2] and list(curves[22.1]) == [2, 1]
say(f"""
The first period needs 20 J from G, and one time unit at precision 1 needs 2 J more, so the limit is
22 J. With 22.1 J the second period lasts {curves[22.1][1]:.2f}. With 21.9 J, MP-IP is infeasible,
although G has 1.9 J left.
""")

# %% [markdown]
# **2.** Cut the first period to 20. How long is the second now? Is that a better curve?

# %% tags=["solution"]
shorter = ttp_lp(problem, precision=1, earlier={2: 20})
glpk.solve(shorter)
say(f"""
H can take all 20 readings, so G keeps its 50 J and the second period lasts
{shorter.duration.value:g}. Each time unit given up at precision 2 has bought one at precision 1. In the
lexicographic order this curve is worse, and it would be even if each had bought a thousand.
""")
