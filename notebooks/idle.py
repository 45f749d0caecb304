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
# **A real node spends most of its energy doing nothing. When does the paper's trade-off still matter?**
#
# In the paper, a battery pays only for packets. But a real node also sleeps on a few microamps, and wakes now and then to
# listen. This chapter adds that to the model, and asks when it swamps everything else. The first half builds on
# [the six nodes](system_model.ipynb) and [their linear programme](ttp_lp.ipynb). If you came to plan a site, skip to
# [the second](#when-does-precision-matter).

# %%
import math
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pyomo.environ as pyo

import mplc_lib as mplc
from mplc_lib import paper_lp, plots
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.page import say, table

plain = running_example().starting_at(2)

# %% [markdown]
# ## The model
#
# Node $i$ loses $p_i$ in every time unit until it is empty, whether it is used or not. A plan keeps its shares steady through a
# period, so a node that carries any packets in a period must live to that period's end, $t_m$:
#
# $$\text{traffic}_i + p_i\, t_m \le E_i.$$
#
# A node that is *not* used may die sooner, and nobody minds. That small "if" makes the problem hard. We need a binary $u_{im}$,
# which says whether node $i$ takes part in period $m$:
#
# - If it does not, it spends nothing on that period's packets.
# - If it does, the inequality above holds.
#
# We can add both to [TTP-LP](ttp_lp.ipynb), taking the library's copy of that model. Its nodes are numbered from 1, and
# `residual[i]` is what the traffic leaves. No period can end after `longest`, when even an unused battery is empty, which
# lets us switch the inequality off.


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
# Check it by hand. D, G and H hold 60, 50 and 60 J, and a reading costs D or G 2 J, and H 3 J. D is alone at its point,
# and G and H share point 3. D now pays $2 + 0.2$ in a time unit, so the first period is $60 / 2.2 = 27.27$. By then H has lost 5.45 J to
# idling, and the rest pays for 18.18 of point 3's readings. G takes the other 9.09, for 18.18 J, and has idled away 5.45 J too.
# Its last 26.36 J keep precision 1 going for $26.36 / 2.2 = 11.98$.
#
# The library takes the drain in watts, so it needs to know how long a time unit is. We say one second.

# %%
idling = replace(
    plain, network=replace(plain.network, idle=0.2), time_unit=1
)
curve = mplc.solve(idling)
assert np.allclose(
    list(curve.durations.values()), [first, second], rtol=1e-5
)
print(mplc.verify(curve))

# %% alt="The six nodes, each with the time at which its battery is empty." caption="When each of the six nodes is empty, with an idle drain of 0.2. D and H end with the first period and G with the second, while the others idle on." tags=["prose"]
assert math.isclose(first, 60 / 2.2) and round(second, 2) == 11.98
empty = 86_400 * curve.node_frame().groupby("node")["empty_on_day"].first()
sketch(idling, 2, notes={i: f"t = {time:.0f}" for i, time in empty.items()})
plt.show()

# %% [markdown]
# ### What is proven
#
# The **first period** needs no binaries. Try a length $T$: node $i$ then offers $\max(0, E_i - p_i T)$, and the rest is the
# programme that we know. The right $T$ is the one that these offers just pay for, and [the same prices](proof.ipynb) prove it.
# That is a proof among plans with steady shares: exercise 2 shows what taking turns can add.
#
# **Later periods** must choose when each node retires, and the MIP above grows too slow for a few dozen nodes. The library searches
# instead. Its plan always works, and `verify` checks that, but it may fall short of the best.
# [Performance](performance.ipynb#idle-drain) measures by how much.
#
# **A required life** is easy again. If the network must last until a service visit at time $H$, and every node that it uses must too,
# each offers $E_i - p_i H$. The library then finds the finest curve that lasts exactly that long, with a proof.

# %%
lasting = mplc.solve(replace(idling, last=38))
print({K: round(q, 2) for K, q in lasting.durations.items()})
print(mplc.verify(lasting))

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

# %% alt="Three falling lines, one for each kind of hardware, which approach zero as the time between readings grows." caption="What dropping from precision 4 to 2 buys on the farm. The rarer the readings, the less it is. The model ignores a channel's capacity and legal duty cycle, which rule out LoRaWAN's left end." tags=["prose"]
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
{until["802.15.4"]} s for the duty-cycled mote, and {until["tsch"]} s for TSCH. A LoRaWAN node sleeps deeply and pays dearly for each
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
# - With idle drain, the first period and a required life are still linear and proven. Later periods are searched for.
# - The paper's trade-off needs traffic that rivals the idle drain: frequent readings, or a radio with dear packets.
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
# **2.** Two nodes of 60 J share a point. A reading costs 3 J, and each idles on 1 J in a time unit. How long do they last with steady
# shares, and how long if they take turns?

# %% tags=["solution"]
radio = mplc.Radio(
    receive=1, sense=1, power_levels=(mplc.PowerLevel(2, 2),)
)
network = mplc.Network([1, 1], 60, 0, radio, idle=1)
pair = mplc.Problem(network, [mplc.Level(1, [1], 0)], rate=1, time_unit=1)
steady, turns = (
    mplc.solve(pair),
    mplc.solve(pair, "paper-heuristic", delta=0),
)
say(f"""
With steady shares both must live to the end, so $2 (60 - T) = 3T$, and $T = {steady.lifetime:.0f}$. In turns, the first works for
$60 / 4 = 15$ and then idles no more, and the second has 45 J left for another 11.25: {turns.lifetime:g} in all. A heuristic takes turns,
so under idle drain it can beat the best steady plan.
""")
