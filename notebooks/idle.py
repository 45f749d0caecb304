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
# # When nodes drain while idle
#
# **Two nodes share a job. Working together they last 24 time units, and one after the other 26.25. Where does the
# extra time come from?**
#
# In the paper, a battery pays only for packets, so the order of the work does not matter. But a real node also sleeps on a few
# microamps, and wakes now and then to listen. This chapter adds that *idle drain* to the model, finds that nodes should take turns,
# and asks when idling swamps everything else. If you came to plan a site, skip to [that question](#when-does-precision-matter).

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import math
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pyomo.environ as pyo

import mplc_lib as mplc
from mplc_lib import paper_lp, plots
from mplc_lib.show.example import running_example
from mplc_lib.show.page import say, table

# %% [markdown]
# ## Two nodes
#
# Each holds 60 J, and either can serve the one point. A reading costs 3 J. Each also loses 1 J in every time unit until it is
# empty, whether it works or not. The library takes that drain in watts, so we say that a time unit is one second.
#
# - **Together,** each takes half of the readings and loses $1.5 + 1$ J in a time unit. Both are empty at $60 / 2.5 = 24$.
# - **In turns,** the first loses $3 + 1$, and is empty at 15. The second has idled away 15 J by then, and its other 45 J last
#   for $45 / 4 = 11.25$ more. That makes 26.25.

# %%
radio = mplc.Radio(
    receive=1, sense=1, power_levels=(mplc.PowerLevel(2, 2),)
)
network = mplc.Network([1, 1], 60, 0, radio, idle=1)
pair = mplc.Problem(network, [mplc.Level(1, [1], 0)], rate=1, time_unit=1)

together = mplc.solve(pair)
in_turns = mplc.solve(replace(pair, turns=True))
round(together.lifetime, 2), round(in_turns.lifetime, 2)

# %% alt="Two panels of energy against time. Together, both batteries fall in one straight line to 24. In turns, the first falls steeply to 15, and the second falls slowly and then steeply to 26.25." caption="What the two batteries hold. An empty node idles no more, so it pays to empty one early." tags=["prose"]
assert np.allclose([together.lifetime, in_turns.lifetime], [24, 26.25])
_, panels = plt.subplots(1, 2, sharey=True, figsize=(5.4, 2.7))
times = np.linspace(0, 27, 109)
for ax, title, curve in zip(
    panels, ("Together", "In turns"), (together, in_turns), strict=True
):
    shown = times[times <= curve.lifetime + 1e-3]
    left = np.array([curve.remaining_energy(t) for t in shown])
    ax.plot(shown, left[:, 0], lw=3.5, label="first node")
    ax.plot(shown, left[:, 1], "--", label="second node")
    ax.set(title=title, xlabel="time", xlim=(0, 28), ylim=(0, 62))
    ax.set_xticks(
        [0, 15, curve.lifetime], ["0", "15", f"{curve.lifetime:.4g}"]
    )
panels[0].set_ylabel("energy left (J)")
panels[0].legend()
plt.show()

# %% [markdown]
# Together, the nodes idle away $2 \times 24 = 48$ J. In turns it is $15 + 26.25 = 41.25$ J, and the 6.75 J that this saves pay for
# 2.25 more readings. The rule behind it is that a node need only live until its own work is done. If node $i$ loses $p_i$ in a time
# unit and *retires* at time $r_i$, then
#
# $$\text{traffic}_i + p_i\, r_i \le E_i.$$
#
# We call $E_i - p_i t$ what the node *offers* at time $t$. The sooner it retires, the more it can give.
#
# ## Weakest first
#
# Who should go first? Suppose that nobody relays, and that node $i$ spends $s_i$ in a time unit while it works. If it takes over at
# time $t$, it has $E_i - p_i t$ left, and is empty at
#
# $$t' = \frac{E_i + s_i t}{p_i + s_i}.$$
#
# Write this out for two nodes in both orders, and the difference has the sign of $E_1/p_1 - E_2/p_2$. So the node that idling alone
# would empty first should work first. That solves a whole zone in a few lines.


# %%
def zone_life(batteries, work, idle):
    time = 0
    for energy in sorted(batteries):
        time = max(time, (energy + work * time) / (idle + work))
    return time


batteries = [90, 40, 60]
three = mplc.Network([1, 1, 1], batteries, 0, radio, idle=1)
best = mplc.solve(replace(pair, network=three, turns=True))
print(zone_life(batteries, work=3, idle=1), round(best.lifetime, 3))
print(mplc.verify(best))

# %% [markdown]
# A star whose zones do not overlap lasts as long as its shortest zone. So for such a site, as most LoRaWAN networks are, the
# first period is optimal, and `verify` confirms it by the same sum.
#
# ## With relays
#
# In a mesh, a node's work depends on everyone's routes, and no sorting will do. But if we knew when each node retires, the rest would
# be a linear programme. So we cut the period into eight *slices*, each with steady routes of its own, and must only choose after which slice each
# node retires.
#
# Let $x_{is}$ be what node $i$ spends in slice $s$, which ends at $t_s$. If it works in that slice alone, $x_{is} \le E_i - p_i t_s$.
# The convex hull of those choices is
#
# $$\sum_s \frac{x_{is}}{E_i - p_i t_s} \le 1.$$
#
# That is too hopeful for a node that works in several slices, but it is true for the first. So the library solves the hull, keeps the first
# slice, and solves the rest again. Then it reads off when each node retires, and solves the exact programme for those retirements.
# We try it on a farm of 36 nodes with half to full batteries, in three zones.

# %%
random = np.random.default_rng(0)
x, y = random.uniform(0, 100, (2, 36))
mesh = mplc.read_problem(
    {"x": x, "y": y, "battery (mAh)": random.uniform(1250, 2500, 36)},
    zones=[3],
    sink=(50, 0),
    voltage=3,
    radio="tsch",
    packet_size="50B",
    every="3s",
    turns=True,
)
rota = mplc.solve(mesh)
print(mplc.verify(rota))

# %% tags=["prose"]
YEAR = 365 * 86_400 / mesh.time_unit
rivals = {
    "steady shares": mplc.solve(replace(mesh, turns=False)).lifetime,
    "the paper's heuristic": mplc.solve(
        mesh, "paper-heuristic", update_interval=10_000
    ).lifetime,
    "turns": rota.lifetime,
    "the ceiling": rota.periods[0].ceiling.bound,
}
assert max(list(rivals.values())[:2]) < rota.lifetime
table(
    pd.DataFrame(
        {
            "plan": rivals.keys(),
            "years": np.divide([*rivals.values()], YEAR),
        }
    ),
    ".1f",
)

# %% alt="A timeline with a row for each node that works, in order of when it is empty. The bars run down the page like a staircase, and many end where their node is empty." caption="The mesh's rota, in the order in which the nodes are empty. A thick bar is sensing, a thin one only relaying, and a tick is where the battery is empty." tags=["prose"]
rows = rota.node_frame().dropna(subset="next_hop")
empty = rows.groupby("node")["empty_on_day"].first().sort_values() / 365
row = rows["node"].map({node: at for at, node in enumerate(empty.index)})
plt.figure(figsize=(5.4, 4))
for label, mine, width, ink in (
    ("relaying", rows["senses"] == 0, 2, "C1"),
    ("sensing", rows["senses"] > 0, 6, "C0"),
):
    spans = rows[mine][["start_day", "end_day"]].to_numpy().T / 365
    plt.hlines(row[mine], *spans, ink, lw=width, label=label)
plt.scatter(
    empty, range(len(empty)), c="k", marker="|", label="empty", zorder=3
)
plt.gca().set(xlabel="time (years)", ylabel="node", yticks=[])
plt.gca().invert_yaxis()
plt.legend(loc="lower left")
plt.show()

# %% [markdown]
# This plan always works, but it is not proven best. In its place stands a **ceiling**. Give each whole battery a shadow price $y_i$, and
# charge $y_i / (E_i - p_i t)$ for a joule at time $t$. No node can pay more than its $y_i$, so no rota outlasts the time at which the level's cheapest
# routes have cost $\sum_i y_i$. The ceiling is loose: where we can find the true optimum, [our plan is far nearer to it](performance.ipynb#turns).
#
# Each later level is planned in the same way, on what the earlier ones leave.
#
# ## What steady shares buy
#
# Turns have two costs. Someone must switch the nodes on time. And they empty nodes on purpose, so a sensor that fails late has no
# neighbour left to stand in. With steady shares, nothing is switched within a period, and every node in use lives to its end. The library
# keeps to those unless you ask for `turns`.
#
# Steady shares are one slice for each period. A binary $u_{im}$ says whether node $i$ takes part in period $m$. If not, it sends nothing. If so, it
# lives to the period's end. We add both rules to the library's [TTP-LP](ttp_lp.ipynb) as big-M constraints, in which `residual[i]` is what the traffic leaves,
# and try it on [the six nodes](system_model.ipynb) with a drain of 0.2.

# %%
plain = running_example().starting_at(2)


# %%
def with_idle(problem, precision, earlier, p):
    model = paper_lp.ttp_lp(problem, precision, earlier)
    lasts = earlier | {precision: model.duration}
    longest = problem.network.energy.max() / p
    model.used = pyo.Var(model.REAL, list(lasts), domain=pyo.Binary)

    @model.Constraint(model.REAL, list(lasts))
    def unused_sends_nothing(m, i, K):
        sent = sum(
            f
            for (k, _, tail, _), f in m.flow.items()
            if (k, tail) == (K, i)
        )
        most = len(problem.level(K).points) * problem.flow * longest
        return sent <= most * m.used[i, K]

    @model.Constraint(model.REAL, list(lasts))
    def used_lives_to_the_end(m, i, K):
        end = sum(q for k, q in lasts.items() if k >= K)
        return p * (end - longest * (1 - m.used[i, K])) <= m.residual[i]

    pyo.assert_optimal_termination(paper_lp.glpk().solve(model))
    return model.duration.value


first = with_idle(plain, 2, {}, p=0.2)
second = with_idle(plain, 1, {2: first * (1 - 1e-9)}, p=0.2)
round(first, 3), round(second, 3)

# %% [markdown]
# Check the first by hand: D is alone at its point, holds 60 J and pays $2 + 0.2$ in a time unit, which gives 27.27.
#
# The library needs no binaries for a **first period**. It tries a length $T$, lets each node offer $E_i - p_i T$, and proves the answer with
# [the usual shadow prices](proof.ipynb). For **later periods** the MIP is too slow beyond a few dozen nodes, so it searches, and
# [may fall short](performance.ipynb#steady-shares-under-idle-drain).

# %%
idling = replace(
    plain, network=replace(plain.network, idle=0.2), time_unit=1
)
curve = mplc.solve(idling)
assert math.isclose(first, 60 / 2.2)
assert np.allclose([*curve.durations.values()], [first, second], rtol=1e-5)
print(mplc.verify(curve))

# %% [markdown]
# A **required life** $H$ asks for the finest curve that lasts until then. With turns, that is all it asks. With steady shares, every node in use must also live
# to $H$. Each then offers $E_i - p_i H$, and every period is proven.

# %%
for turns in (False, True):
    lasting = mplc.solve(replace(idling, last=38, turns=turns))
    print({K: round(q, 2) for K, q in lasting.durations.items()})

# %% [markdown]
# ## When does precision matter?
#
# A coarser grid saves packets, and nothing else. So it can only matter if packets are a fair part of what the busiest nodes spend.
# That depends on the hardware, and on how often each point reports. We try [three kinds of hardware](../book/hardware.md) on a farm
# of 64 nodes, 25 m apart, each with 2,500 mAh at 3 V, and ask how much longer the first period is at precision 2 than at 4.

# %%
east, north = 25 * np.mgrid[0:8, 0:8].reshape(2, -1)


def years_at(precision, radio, every):
    farm = mplc.read_problem(
        {"x": east, "y": north},
        precision=precision,
        min_precision=precision,
        tolerance=0.6,
        sink=(88, 88),
        energy="2500mAh",
        voltage=3,
        radio=radio,
        packet_size="50B",
        every=every,
    )
    return mplc.solve(farm).lifetime * farm.time_unit / (365 * 86_400)


seconds = [1, 3, 10, 30, 60, 300, 900, 3600]
years = {
    (radio, K): np.array([years_at(K, radio, every) for every in seconds])
    for radio in ("802.15.4", "tsch", "lorawan")
    for K in (4, 2)
}

# %% alt="Three falling lines, one for each kind of hardware, which approach zero as the time between readings grows." caption="What dropping from precision 4 to 2 buys on the farm. The rarer the readings, the less it is. Collisions and Europe's limit on the duty cycle rule out LoRaWAN's left end, and solve warns of them." tags=["prose"]
gain = {radio: years[radio, 2] / years[radio, 4] - 1 for radio, _ in years}
for (radio, more), marker in zip(gain.items(), "os^", strict=True):
    plt.semilogx(seconds, 100 * more, marker=marker, label=radio)
plt.xticks(
    [1, 10, 60, 900, 3600], ["1 s", "10 s", "1 min", "15 min", "1 h"]
)
plt.gca().set(xlabel="time between readings", ylabel="longer life (%)")
plt.legend()
plt.show()

# %% tags=["prose"]
at = seconds.index(900)
say("**Years of life, with a reading every 15 minutes**")
table(
    pd.DataFrame(
        [
            (radio, years[radio, 4][at], years[radio, 2][at])
            for radio in gain
        ],
        columns=["hardware", "precision 4", "precision 2"],
    ),
    ".2f",
)
until = {
    radio: max(s for s, g in zip(seconds, more, strict=True) if g > 0.1)
    for radio, more in gain.items()
}
assert (
    max(gain["802.15.4"][at], gain["tsch"][at])
    < 0.01
    < 0.1
    < gain["lorawan"][at]
)
say(f"""
On either mesh, the coarser grid then adds under 1%. Of the intervals that we tried, the longest at which it adds a tenth is
{until["802.15.4"]} s for the duty-cycled mote, and {until["tsch"]} s for TSCH. A LoRaWAN node sleeps deeply and pays a lot for each
packet, so there precision still matters at 15 minutes.
""")

# %% [markdown]
# There is a second way for precision to matter, even when packets cost nothing. If the batteries differ, the weak ones die first
# and leave holes, and a coarser grid may do without them. Here is the same farm with batteries from half to fully charged.

# %%
charge = np.random.default_rng(0).uniform(1250, 2500, 64)
worn = mplc.read_problem(
    {"x": east, "y": north, "battery (mAh)": charge},
    precision=4,
    tolerance=0.6,
    sink=(88, 88),
    voltage=3,
    radio="802.15.4",
    packet_size="50B",
    every="15min",
)

# %% alt="A staircase of precision against days." caption="With unequal batteries the curve has steps again, although idling takes nearly all the energy."
uneven = mplc.solve(worn)
plots.curves(uneven)
plt.show()

# %% tags=["prose"]
(gap,) = uneven.skipped
say(
    f"Precision {gap.precision} is skipped, as {gap.reason}. A coarser grid has other points, which need other nodes."
)

# %% [markdown]
# ## What we learnt
#
# - Under idle drain, a node should do its work and then be empty: nodes take turns, the weakest first.
# - Steady shares give some of that life away, for no switching and for spares that stay alive.
# - The paper's trade-off needs traffic that rivals the idle drain: frequent readings, or a radio with expensive packets.
# - Otherwise the lifetime is the battery divided by the drain, and a coarser grid helps only by outliving the weak nodes.
#
# ## Exercises
#
# **1.** How large must the six nodes' idle drain be for precision 1 not to run at all?


# %% tags=["solution"]
def runs_at(p):
    return mplc.solve(
        replace(idling, network=replace(plain.network, idle=p))
    ).durations


drains = np.arange(0.5, 8, 0.25)
never = next(p for p in drains if 1 not in runs_at(p))
say(f"""
In steps of 0.25, it first fails at a drain of {never:g}, with a first period of {runs_at(never)[2]:.1f}. G has the smallest
battery, so idling hurts it most. As the drain grows, G's idling in the first period leaves it too little for even one more
time unit.
""")

# %% [markdown]
# **2.** Write `steady_life(batteries, work, idle)` for one zone with steady shares. Mind that a weak node may be best left out. For
# `[90, 10, 60]`, with `work=3` and `idle=1`, it should agree with
# `mplc.solve(replace(pair, network=three.with_energy([90, 10, 60]))).lifetime`.


# %% tags=["solution"]
def steady_life(batteries, work, idle):
    strongest = sorted(batteries, reverse=True)
    return max(
        sum(strongest[:n]) / (work + n * idle)
        for n in range(1, len(strongest) + 1)
    )


uneven_three = replace(pair, network=three.with_energy([90, 10, 60]))
life = steady_life([90, 10, 60], work=3, idle=1)
assert math.isclose(life, mplc.solve(uneven_three).lifetime, rel_tol=1e-6)
say(f"""
A team of $n$ nodes lasts until $\\sum_i (E_i - pT) = sT$, and the best team is some number of the strongest. Here that is two, for {life:g}.
The node of 10 J would idle away more than it brings. In turns it works first, and the zone lasts {zone_life([90, 10, 60], 3, 1):.1f}.
""")
