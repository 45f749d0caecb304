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
# # A heuristic that looks ahead
#
# *This notebook shows a long study, so it needs a clone of the project to run.*
#
# **Can an online rule spare the nodes that later levels will need?**
#
# On our six nodes, [the paper's heuristic](heuristic.ipynb) shared point 3 evenly between G and H, although G
# alone can serve the next level. But the grids are known in advance, so a rule can see that coming.
#
# We keep the form of the paper's rule: node weights, equation (14), and one shortest-path tree for each update.
# The rule knows only positions, levels and remaining energy, and solves no LP. Only the weights change. Instead
# of letting them grow, we estimate [the prices](proof.ipynb) afresh at each update.

# %% tags=["parameters"]
line_networks = 100  # Networks in each cell of Table II's design.
square_networks = 30  # Networks in each cell of Table I's design.
# Networks of each size, from K_0 = 8, for the ablation.
ablation_networks = 50
seed = 0  # Networks of N nodes take seeds from seed + 1000 N upwards.
workers = 0  # Local processes; 0 is one for each core.
cluster = ""  # Or the address of a Dask cluster.
output = ""  # A folder for the rows; by default a new one in runs/.
recompute = False  # Run again even if rows for these parameters are stored.

# %%
import matplotlib.pyplot as plt
import numpy as np

import mplc_lib as mplc
from companion.experiment import Experiment
from mplc_lib import plots
from mplc_lib.show.example import running_example, sketch
from mplc_lib.show.page import say, table

problem = running_example()
network = problem.network

# %% [markdown]
# ## The rule
#
# A level usually ends because its poorest candidate set is empty. So we ask of each set how close it is to being
# the poorest. Let $c_i$ be the least that node $i$ can pay to sense and send a packet, relative to the lowest
# such cost in the network. For the current level, and then for each lower one:
#
# 1. A point's **supply** is $R_k = \sum_{i \in S_k} E_i / c_i$, with $E_i$ the energy that is left. The level
#    lasts about as long as its smallest supply, $R_{\min}$.
# 2. A point's **scarcity** is $(R_{\min}/R_k)^8$, halved for each level that runs before this one. Each of its
#    candidates adds scarcity$/c_i$ to its own total, $s_i$.
# 3. As a **forecast**, each candidate loses the fraction $R_{\min}/R_k$ of its energy before the next level is
#    looked at.
#
# With $r_i$ the mean remaining energy divided by node $i$'s own, the weight is
#
# $$b^i = (s_i + 0.001\, r_i)\; r_i^{0.35}.$$
#
# | Constant | What it is for |
# |---|---|
# | 8 | True prices are zero for every set but the poorest. A high power is a soft form of that: a set with 10% more supply counts about half as much |
# | ½ | The score $f$ values each lower level half as much |
# | 0.001 | A node that no level needs is nearly free as a relay, but not quite, so that paths do not wander |
# | 0.35 | *Thrift*: among equals, work goes to the fuller battery |
#
# These values were tuned on lines like Table II's, with other seeds than any result below.
#
# ## By hand
#
# Every one of our six nodes has a link that costs 1, so every $c_i$ is 1, and a supply is just a sum of
# batteries. At time 0:
#
# | Level | Point's candidates | Supply | Scarcity |
# |---|---|---|---|
# | 2 | A, B | 450 | almost 0 |
# | 2 | C | 200 | almost 0 |
# | 2 | D | 60 | 1 |
# | 2 | G, H | 110 | $(60/110)^8 = 0.008$ |
# | 1 | G | its forecast | $\frac12 \cdot 1$ |

# %%
energy, s, importance = network.energy, np.zeros(len(network)), 1
forecast = energy.copy()
for precision in (2, 1):
    sets = problem.candidates(precision)
    supply = np.array([forecast[rows].sum() for rows in sets])
    for rows, poverty in zip(sets, supply.min() / supply, strict=True):
        s[rows] += importance * poverty**8
        forecast[rows] *= 1 - poverty
    importance /= 2
r = energy.mean() / energy
weights = (s + 0.001 * r) * r**0.35

# %% alt="The six nodes with their weights: 1.3 at D, 0.73 at G, and under 0.02 at the others. Point 3 is served by H." caption="The look-ahead weights at time 0. D is dear for this level, G for the next, and H is nearly free." tags=["prose"]
notes = {i: f"{b:.3f}" for i, b in zip(network.ids, weights, strict=True)}
opening = mplc.solve(problem, "lookahead", update_interval=15).periods[0]
assert {r.path[0]: r.share for r in opening.routes if r.point == 3}[
    "H"
] >= 0.5
assert weights[network.index("G")] > 20 * weights[network.index("H")]
sketch(problem, 2, notes=notes, marked="DG", traffic={("H", "C"): 1})
plt.show()

# %% [markdown]
# Compare that with the true prices, which were $\frac12$ at D for the first period, and $\frac12$ at G and
# $\frac13$ at H for the second. The paper's rule began with G and H almost equal. This one sends H to work first.

# %%
for method, options in {
    "paper-heuristic": {"delta": 0.5, "update_interval": 5},
    "lookahead": {"update_interval": 5},
    "exact": {},
}.items():
    curve = mplc.solve(problem, method, **options)
    print(
        f"{method:>15}:",
        {K: round(q, 1) for K, q in curve.durations.items()},
    )

# %% [markdown]
# It shares point 3 just as the optimum does, and so recovers half of the loss. The rest goes on a relay. The
# rule lets A take some readings of point 0, not seeing that G will need A to reach the sink, and A runs empty
# before G does.
#
# ## On the paper's two designs
#
# We ran both rules on many networks in the designs of [Table I](table1.ipynb) and [Table II](table2.ipynb), with the
# MICAz, at a reach of 10 m on the lines. Each figure is a score as a share of the optimum's. Because the
# lexicographic optimum [does not maximise $f$](utility.ipynb), a run can score above 100% and lift the mean, so we
# also give the mean with each run *capped* at 100%. And a rule could raise $f$ by giving up some of the first period,
# so we report that period's share too.

# %%
experiment = Experiment("lookahead", globals())
lines = experiment.rows("lookahead_lines")
squares = experiment.rows("lookahead_squares")
ablation = experiment.rows("lookahead_ablation")


# %% tags=["prose"]
def summary(rows, by):
    rows = rows.assign(capped=rows["ratio"].clip(upper=1))
    return rows.groupby(by, sort=False).agg(
        mean=("ratio", "mean"),
        capped=("capped", "mean"),
        worst=("ratio", "min"),
        first_period=("first_period_ratio", "mean"),
    )


for name, rows in {"Lines": lines, "Squares": squares}.items():
    say(f"**{name}**")
    table(
        summary(rows.sort_values(["method", "nodes"]), ["method", "nodes"]),
        ".1%",
    )

# %% alt="Two clouds of dots, one for each rule, with their means." caption="Both rules on every line, from every start."
plots.ratios(lines, by="method")
plt.show()

# %% [markdown]
# ## Which part does the work?
#
# Each row turns off a part of the rule, on the same lines from $K_0 = 8$. The last row is the paper's rule.

# %% tags=["prose"]
parts = summary(ablation, "variant")
table(parts, ".1%")

# %% [markdown]
# ## What we learnt

# %% tags=["prose"]
if experiment.as_published:
    capped = 100 * parts["capped"]
    whole, blind, papers = capped[
        ["the whole rule", "no future levels", "the paper's rule"]
    ]
    plain = capped["no future levels, no scarcity"]
    idle = (whole - capped[["no forecast", "no thrift"]]).abs().max()
    say(f"""
    - On these lines, look-ahead gains {whole - papers:.1f} points on the paper's rule, and leaves
      {100 - whole:.1f}.
    - **Foresight is about half of that gain.** Weights taken afresh from the batteries recover the first
      period, and {plain - papers:.1f} points of score. Scarcity at the present level adds {blind - plain:.1f}, and the later levels
      {whole - blind:.1f}.
    - Turning off the forecast or thrift moves the mean by {idle:.2f} points at most.
    - The rule values candidates, not relays. Where relays are the bottleneck the paper's rule can be better, as the
      second exercise shows. Compare it with `exact` on your own network.
    """)
    assert 0.4 < (whole - blind) / (whole - papers) < 0.6
else:
    say(experiment.caveat)

# %% [markdown]
# ## Exercises
#
# **1.** How does look-ahead fare on the first chapter's line when it updates only every 1,000 time units?

# %% tags=["solution"]
field = mplc.Field(10)
levels = mplc.grid_levels(field, 7, min_precision=4, tolerance=0.1)
line = mplc.Problem(
    mplc.random_network(100, field, mplc.Radio.micaz(10), seed=0), levels
)
best = mplc.solve(line).score
often, seldom = (
    mplc.solve(line, "lookahead", update_interval=t).score / best
    for t in (15, 1000)
)
say(f"""
It scores {seldom:.1%}, against {often:.1%} with an update every 15. Its weights are worked out afresh from the
batteries, so unlike the paper's they do not need many updates to grow.
""")

# %% [markdown]
# **2.** Try both rules where relays are the bottleneck: a wide field with the sink in a corner.

# %% tags=["solution"]
wide, ratios = mplc.Field((200, 200)), []
for each in range(8):
    far = mplc.Problem(
        mplc.random_network(150, wide, mplc.Radio.first_order(), seed=each),
        mplc.grid_levels(wide, 4, tolerance=0.5),
    )
    scores = [
        mplc.solve(far, method).score
        for method in ("paper-heuristic", "lookahead")
    ]
    ratios.append(np.divide(scores, mplc.solve(far).score))
papers, ahead = np.mean(ratios, axis=0)
assert papers > ahead
say(f"""
Over eight such fields the paper's rule averages {papers:.1%}, and look-ahead {ahead:.1%}. Scarcity tells look-ahead
nothing about a node that is no candidate, whereas the paper's weights grow on any node that is busy.
""")
