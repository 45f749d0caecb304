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
# # Performance
#
# *This notebook shows a long study, so it needs a clone of the project to run.*
#
# **How fast is the exact method, how large can a network be, and how often does it fail?**
#
# These figures are recorded, not measured while the book is built. `make bench` and `make soak`
# measure them again.

# %% tags=["prose"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from companion.experiment import measurement
from mplc_lib.show.page import say, table

bench, soak = measurement("benchmark"), measurement("soak")
races = pd.DataFrame(bench["races"]).set_index("case")
scaling = pd.DataFrame(bench["scaling"])
say(f"Measured on {bench['machine']}.")

# %% [markdown]
# ## Against other formulations
#
# The cases are those in `tests/cases`. Each time is the median of as many warm runs as fit in two
# seconds, or a single run if it takes longer. It includes building the model. The exact method also
# returns a plan and a proof, which the arc LPs do not.
#
# - *paper-lp* is the paper's pair of models, on Pyomo and GLPK.
# - *arc LP* merges the commodities into one flow over all links, on one warm HiGHS model.
# - *pruned arc LP* also leaves out the useless links, as the exact method does.

# %% tags=["prose"]
say("**Seconds for the whole curve**")
table(
    races[
        ["exact", "paper-heuristic", "pruned arc LP", "arc LP", "paper-lp"]
    ],
    ".3g",
)

# %% tags=["prose"]
gain = races["pruned arc LP"] / races["exact"]
line, square = races.loc["line-100"], races.loc["square-350"]
say(f"""
The pruned arc LP is the strongest baseline. Against it the exact method is {gain.min():.0f} to
{gain.max():.0f} times faster, and {np.exp(np.log(gain).mean()):.0f} times in the geometric mean. That is
what generating paths is worth.

Most of the distance to the paper's own models comes earlier. On `line-100`, the arc LP is already
{round(line["paper-lp"] / line["arc LP"], -1):,.0f} times faster than they are, through merged commodities, a scan
in place of MP-IP and a faster solver. Paths then add a factor of {line["arc LP"] / line["exact"]:.0f}. On
`square-350`, where no relay can help, pruning gives {round(square["arc LP"] / square["pruned arc LP"], -1):.0f} and paths
{gain["square-350"]:.0f}.

All 120 runs of Tables I-II take {bench["tables"]:.0f} s. A whole `mplc solve` process on 50 nodes takes
{bench["command_line"]:.1f} s.
""")

# %% [markdown]
# ## Large networks
#
# The constant radio has a 1 m square and starts at $K_0 = 20$. The MICAz has a 100 m square with the
# sink in a corner, so that far nodes need several hops, and starts at $K_0 = 10$. Both use
# $\epsilon = 0.3$. Memory is the peak of the whole process.

# %% alt="Two plots on logarithmic axes, in which time and memory rise with the number of nodes." caption="Time and memory against the number of nodes. Each marker is one network." tags=["prose"]
axes = plt.subplots(2, 1, figsize=(5.4, 5), sharex=True)[1]
for ax, column, label in zip(
    axes,
    ["seconds", "megabytes"],
    ["time (s)", "peak memory (MB)"],
    strict=True,
):
    for (radio, runs), marker in zip(
        scaling.groupby("radio"), "os", strict=True
    ):
        (line,) = ax.loglog(runs.groupby("nodes")[column].median())
        ax.scatter(
            runs["nodes"],
            runs[column],
            marker=marker,
            color=line.get_color(),
            label=radio,
        )
    ax.set(ylabel=label)
axes[1].set(xlabel="nodes", yscale="linear")
axes[1].set_ylim(0)
axes[0].legend()
plt.show()

# %% [markdown]
# Size alone does not set the time. With the constant radio no node relays, and those networks can be several
# times larger for the same wait.
#
# ## Idle drain
#
# Under [idle drain](idle.ipynb), later periods come from a search. We compare each with the exact MIP, given our
# own earlier periods, on lines and squares of 16 nodes whose idle drain is from a twentieth of a sensor's power to
# twenty times it. The shortfall is a share of the time until that period's end.

# %% tags=["prose"]
idle = measurement("idle")
say(f"""
On {idle["networks"]} networks, the first period is within {idle["first"]:.0e} of the MIP's. The {idle["periods"]} later
periods that could run fall short by **{idle["mean"]:.2%} on average, and {idle["worst"]:.1%} at worst**. Above 40 nodes the
search does without its last step, a small MIP. Without it, the same periods fall short by {idle["mean without"]:.1%} on
average, and {idle["worst without"]:.0%} at worst. A whole curve of 1,000 nodes from $K_0 = 6$ takes {idle["seconds"]:.1f} s.
""")

# %% [markdown]
# ## In the page
#
# This is the time in [the explorer](../book/explorer.md) from a key that moves a node until both new curves
# are in the page, over twelve moves on each of five networks with a MICA2. The line has $K_0 = 8$ and a reach
# of 30 m, and the field of 10 m has $K_0 = 3$ and a reach of 10 m. One move in ten is as slow as the last
# column.

# %% tags=["prose"]
page = measurement("explorer")
say(f"**Milliseconds, in {page['browser']}**")
table(pd.DataFrame(page["milliseconds"]))

# %% [markdown]
# ## The soak
#
# The soak solves and verifies seeded networks that are meant to be awkward. They mix every kind of
# radio, sparse and dense layouts, overlapping sets, shared positions, equal, empty and nearly empty
# batteries, batteries from a millijoule to 100 kJ in one network, and free sensing. A quarter are the
# worst kind that we know: lines of 100 nodes with a path-loss radio. A network fails if it gets no
# curve, if `verify` finds a fault, or if a level was lost: for each skipped level, the soak solves
# again on the energy left at its turn, which relies on no certificate.

# %% tags=["prose"]
families = pd.DataFrame(soak["families"])
say(f"""
Of {soak["networks"]:,} networks, **{len(soak["failed"])} failed**{f" (seeds {soak['failed']})" if soak["failed"] else ""}.
Their seeds start at {soak["first_seed"]:,}. **{(families["verified"] - families["optimal"]).sum()}
have a gap above $10^{{-5}}$**, so they are verified but not called optimal.
""")
families = families.set_index("family")
table(families[["verified", "optimal", "empty", "fragile", "widened"]])
table(
    families[["worst_gap", "worst_overdraft", "slowest"]].rename(
        columns={"slowest": "slowest (s)"}
    ),
    {"worst_gap": ".2e", "worst_overdraft": ".1e", "slowest (s)": ".1f"},
)

# %% [markdown]
# The first table counts networks with an empty curve, a fragile period and a changed slack.
# [Limits and numerics](../book/limits.md#numerics) explains those, and the wider gaps.
#
# The same networks are then given what real sites have: gateways, mains, nodes that do not relay, measured links,
# idle drain and a required life. Under idle drain, a heuristic's curve is verified too. A network is *refused* if its
# required life is out of reach or mains would last for ever, and is *wide* if its gap is above $10^{-5}$.

# %% tags=["prose"]
say(
    f"Of {soak['sites']:,} such networks, **{len(soak['failed_sites'])} failed**."
)
table(
    pd.DataFrame(soak["kinds"]).rename(columns={"slowest": "slowest (s)"}),
    ".1f",
)
