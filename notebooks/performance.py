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
# **How fast is the exact method, how large can a network be, and how often does it fail?**
#
# These figures are recorded, not measured while the book is built. `make bench` and `make soak`
# measure them again.

# %% tags=["prose"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from companion.experiment import measurement
from companion.page import say, table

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
speedup, pruned = (
    races["arc LP"] / races["exact"],
    races["pruned arc LP"] / races["exact"],
)
mean_speedup, paper = (
    np.exp(np.log(speedup).mean()),
    races["paper-lp"]["line-100"],
)
versus_paper = paper / races["exact"]["line-100"]


def slowest(radio, nodes):
    return scaling[
        (scaling["radio"] == radio) & (scaling["nodes"] == nodes)
    ].max()


wide, deep = slowest("constant", 10_000), slowest("micaz", 2_000)
goals = [
    (
        "`line-100` against paper-lp",
        "2,000×",
        f"{versus_paper:,.0f}×",
        versus_paper >= 2000,
    ),
    (
        "Against the arc LP, geometric mean",
        "100×",
        f"{mean_speedup:,.0f}×",
        mean_speedup >= 100,
    ),
    *(
        (
            f"Against the arc LP, `{case}`",
            "20×",
            f"{times:,.0f}×",
            times >= 20,
        )
        for case, times in speedup.items()
    ),
    *(
        (
            name,
            f"{paper:.0f} s, 1 GB",
            f"{run['seconds']:.1f} s, {run['megabytes']:.0f} MB",
            run["seconds"] < paper and run["megabytes"] < 1000,
        )
        for name, run in [
            ("10,000 nodes from $K_0 = 20$, constant radio", wide),
            ("2,000 nodes from $K_0 = 10$, MICAz", deep),
        ]
    ),
    (
        "All 120 runs of Tables I-II",
        "60 s",
        f"{bench['tables']:.0f} s",
        bench["tables"] <= 60,
    ),
    (
        "`mplc solve` on 50 nodes, whole process",
        "1 s",
        f"{bench['command_line']:.2f} s",
        bench["command_line"] <= 1,
    ),
]
say("**Against our own goals**")
table(
    pd.DataFrame(
        [(*goal, "yes" if met else "**no**") for *goal, met in goals],
        columns=["Work", "Goal", "Measured", "Met"],
    )
)
say(f"""
The two large sizes show the worst of three seeds. Against the pruned arc LP, the geometric mean is
{np.exp(np.log(pruned).mean()):.0f}×: on `square-350`, most of the gain is the pruning.
""")

# %% [markdown]
# The gain is smallest where the programme is small and every battery binds, as in the last period of
# `line-100`. About half of the time then goes to HiGHS's own pivots, over some twenty rounds.
#
# ## Large networks
#
# The constant radio has a 1 m square and starts at $K_0 = 20$. The MICAz has a 100 m square with the
# sink in a corner, so that far nodes need several hops, and starts at $K_0 = 10$. Both use
# $\epsilon = 0.3$. Memory is the peak of the whole process.

# %% alt="Two plots on logarithmic axes, in which time and memory rise with the number of nodes." caption="Time and memory against the number of nodes. Each marker is one network." tags=["prose"]
axes = plt.subplots(1, 2)[1]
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
    ax.set(xlabel="nodes", ylabel=label)
axes[1].set_yscale("linear")
axes[1].set_ylim(0)
axes[0].legend()
plt.show()

# %% [markdown]
# Size alone does not set the time. A dense network in which nearly every battery ends up empty can take
# far longer than a larger one with a few clear bottlenecks.
#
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
