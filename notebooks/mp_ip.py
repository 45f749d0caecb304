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

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math

import matplotlib.pyplot as plt
import pyomo.environ as pyo

import mplc_lib as mplc
from mplc_lib import paper_lp
from mplc_lib.plots import colour
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.exercise import check
from mplc_lib.show.page import say

problem = running_example()
glpk = paper_lp.glpk()

# %% [markdown]
# We need the three functions of [the last chapter](ttp_lp.ipynb#the-model-in-pyomo), unchanged.


# %% tags=["repeated"]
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
# The next precision need not be one lower. That level may have a coverage hole, or its candidates may be empty. So
# we ask: what is the highest lower precision that the network could keep up for one more time unit?
#
# TTP-LP has just fixed period $M$, which runs at $K_{M-1}$, so $M$ periods are now behind us. The choices are the lower
# precisions, $C = \{\mu < K_{M-1}\}$, and the binary variable $z_\mu$ is 1 if $\mu$ comes next. Each of their points is a
# commodity too. It has no period yet, so we index it by $\mu$. The other symbols are [TTP-LP's](ttp_lp.ipynb#the-model).
#
# $$
# \begin{alignedat}{3}
# \max\;\, & \textstyle\sum_{\mu \in C} \mu\, z_\mu &&&&\;\; (9) \\
# \text{s.t.}\;\, & \textstyle\sum_{\mu \in C} z_\mu = 1 &&&&\;\; (10) \\
# & \textstyle\sum_{i \in S^m_k} f^{km}_{0i} = \rho\, q_m \quad && m \le M,\ k \in P_m &&\;\; (11) \\
# & \textstyle\sum_{i \in S^\mu_k} f^{k\mu}_{0i} = \rho\, z_\mu \quad && \mu \in C,\ k \in P_\mu &&\;\; (12) \\
# & \text{conservation (4)} \quad && i \in \mathcal V,\ \text{all flows} &&\;\; (13) \\
# & \text{energy (5)} \quad && i \in V \\
# & f,\; L_i \ge 0,\; z_\mu \in \{0, 1\}
# \end{alignedat}
# $$
#
# - **The choice, (9) and (10).** Pick exactly one precision, and the highest that the other rows allow.
# - **The past, (11).** Each point of each earlier period still gets all its readings, as in (2).
# - **One more time unit, (12).** Each point of $\mu$ needs $\rho$ packets if $\mu$ is chosen, and none if not.
#
# So (12) is our demand constraint once more, with $z_\mu$ as the period's length, and `add_flows` does all the work.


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
# We [promised](ttp_lp.ipynb#why-earlier-periods-come-back) that this matters. Many plans last 30. Suppose that we had picked a sensible one: the plan that leaves the most energy in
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
        empty=[i for i, e in left.items() if e < 1e-6],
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
# ## A bigger battery, a shorter life
#
# D's battery ends the first period. So the grower buys D a bigger one. We solve the whole curve each time.

# %%
batteries = [50, 60, 70, 72.5, 75, 90]
richer = [whole_curve(problem.with_energy({"D": e})) for e in batteries]

# %% alt="As D's battery grows, the first period rises from 25 to 37.5. The lifetime stays at 45 until 70 joules, and then falls to meet it." caption="More energy at D lengthens the first period. Beyond 70 J, it shortens the network's life." tags=["prose"]
firsts, lives = [c[2] for c in richer], [sum(c.values()) for c in richer]
assert [round(life, 3) for life in lives] == [45, 45, 45, 41.25, 37.5, 37.5]
plt.fill_between(batteries, firsts, color=colour(2), alpha=0.35, lw=0)
plt.fill_between(
    batteries, firsts, lives, color=colour(1), alpha=0.35, lw=0
)
plt.plot(batteries, lives, lw=2.5)
plt.text(70, 14, "at precision 2", ha="center")
plt.text(58, 37, "at precision 1", ha="center")
plt.text(84, 39, "lifetime", ha="center", color="C0")
plt.gca().set(xlabel="D's battery (J)", ylabel="time (time units)")
plt.gca().set(xlim=(50, 90), ylim=(0, 50))
plt.show()

# %% [markdown]
# **More energy has cut the lifetime from 45 to 37.5.** The solver is right. Every packet reaches the sink through A or
# B, whose 450 J pay for 150 packets. Precision 2 sends four in a time unit, and precision 1 only one. With its own
# 60 J, D ends the first period after 120 packets, and so *saves* 30 for the coarse grid, of which G can afford 15. With
# 75 J, the first period sends all 150, and leaves no way to the sink.
#
# The new curve is still the better one, because the lexicographic order looks at the first period first. It never
# promised a long life. If that is what you want, [ask for it](utility.ipynb): then no extra battery can do harm.
#
# ## What we learnt
#
# - MP-IP picks the highest lower level that can run for one time unit, and may skip levels.
# - Earlier periods keep their lengths but are routed anew, to spare the nodes that later ones need.
# - The best curve is not the longest life.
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

# %% [markdown]
# **3. Build it.** Do MP-IP's job with no binary variable, by calling `ttp_lp`.


# %%
def next_precision(problem, choices, earlier):
    """The highest choice that can last one time unit, or 0 if none can."""


cases = [
    ((problem, [3, 2, 1], {}), 2),
    ((problem, [1], {2: 30}), 1),
    ((problem.with_energy({"G": 21.9}), [1], {2: 30}), 0),
    ((problem.with_energy({"D": 1.5}), [3, 2, 1], {}), 1),
]
check(next_precision, cases)


# %% tags=["solution"]
def next_precision(problem, choices, earlier):
    for precision in sorted(choices, reverse=True):
        model = ttp_lp(problem, precision, earlier)
        glpk.solve(model)
        if model.duration.value >= 1:
            return precision
    return 0


check(next_precision, cases)
say("""
Try the levels from the top, and take the first that lasts. The programme that accepts a level has also found its
period, so nothing is solved twice. [The exact method](exact_method.ipynb) works this way.
""")
