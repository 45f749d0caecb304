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
# # Performance
#
# **How fast is the exact method, how large can a network be, and how often does it fail?**
#
# A network of a hundred nodes takes a fraction of a second, and one of 2,000 can take over a minute.
# The radio matters as much as the size.

# %% [markdown] tags=["lone"]
# *This notebook shows a long study, so it needs a clone of the project. There, `make lab` opens it.*

# %% tags=["prose"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from companion.experiment import measurement
from mplc_lib.plots.style import WIDTH, legend
from mplc_lib.show.page import listed, say, table

bench, curves = measurement("benchmark"), measurement("curves")
say(f"""
The figures were recorded beforehand, on {curves["machine"]}. That is a shared virtual machine, so
read the times as rough. To measure them on your own computer, run `make bench` and `make soak`. The
file `benchmarks/README.md` has the times of the planner, the command line and the explorer.
""")

# %% [markdown]
# ## Whole curves
#
# We time whole curves for the four [radios](../book/hardware.md) that papers in this field use. The
# sink stands in a corner, in the middle, or outside the network.
#
# - A *field* is 100 × 100 m, with a tolerance of 0.4. Its precisions grow with its size, from 3 to 1
#   for 100 nodes up to 10 to 5 for 2,000.
# - A *line* is 100 m long, and has the levels of the paper's Table II: precisions 8 to 4, with a tolerance of 0.1.

# %% tags=["prose"]
runs = (
    pd.DataFrame(curves["families"])
    .explode("seconds")
    .astype({"seconds": float})
)
seeds, limit = len(curves["families"][0]["seconds"]), curves["limit"]


def in_words(seconds):
    if seconds >= limit:
        return f">{limit}"
    return f"{seconds:.{0 if seconds >= 10 else 1 if seconds >= 1 else 2}f}"


def median_and_worst(seconds):
    return f"{in_words(seconds.median())} / {in_words(seconds.max())}"


say(f"""
Each cell gives **the median and the worst time in seconds** over {3 * seeds} networks, which are
{seeds} seeds for each place of the sink. The seeds start at {curves["first_seed"]}, and we tuned the
solver on others. The time is the processor's, and we stopped a solve after {limit} seconds.
""")
times = runs.groupby(["radio", "shape", "nodes"])["seconds"].agg(
    median_and_worst
)
table(
    times.unstack("nodes")
    .rename(columns="{:,} nodes".format)
    .rename_axis(columns=None)
)

# %% tags=["prose"]
at_500 = runs.loc[runs["nodes"] == 500, "seconds"]
at_2000 = runs.loc[runs["nodes"] == 2_000, "seconds"]
families = pd.DataFrame(curves["families"])
finished = len(runs) - families["stopped"].sum()
slowest = runs.groupby("radio")["seconds"].sum().nlargest(2)
assert set(slowest.index) == {"first-order", "two-slope"}
say(f"""
Over all {len(at_500)} networks of 500 nodes, the median is {in_words(at_500.median())} seconds and the
worst is {in_words(at_500.max())}. At 2,000 nodes, the median is {in_words(at_2000.median())} seconds,
and we stopped {(at_2000 >= limit).sum()} of the {len(at_2000)}.

The slowest radios are `first-order` and `two-slope`, whose cost rises smoothly with distance. With them, nearly every battery limits the
curve, and a late period can depend on more digits of the earlier ones than a computer holds. The solver
then [starts again with more slack](../book/numerics.md#when-rounding-errors-get-in-the-way). All
{finished:,} finished curves passed `verify`. In {finished - families["optimal"].sum()} of them, some
period is proven less closely than $10^{{-5}}$.
""")

# %% [markdown]
# ## Against other formulations
#
# To see where the speed of our [exact method](exact_method.ipynb) comes from, we time three other
# ways to find the same curve.
#
# - **The paper's models** are its LP and its MIP, written in Pyomo and solved by GLPK. They are so slow
#   that we time them on the smallest network only.
# - **The arc LP** needs no MIP. It merges the paper's flows into one, with a variable for every link,
#   and the solver HiGHS starts each period from the previous answer.
# - **The pruned arc LP** also leaves out the useless links, as the exact method does.
#
# The four networks are in the folder `testbed/cases`. Each time includes building the model, and is the
# median of as many solves as fit in two seconds.

# %% tags=["prose"]
races = pd.DataFrame(bench["races"]).set_index("case")
races = races.rename_axis("network")
headings = {
    "paper-lp": "paper's models",
    "arc LP": "arc LP",
    "pruned arc LP": "pruned arc LP",
    "exact": "exact method",
    "paper-heuristic": "paper's heuristic",
}
say("**Seconds to find the whole curve**")
table(races[list(headings)].rename(columns=headings), ".3g")

# %% tags=["prose"]
gain = races["pruned arc LP"] / races["exact"]
typical_gain = np.exp(np.log(gain).mean())
say(f"""
The pruned arc LP is the strongest rival. The exact method is between {gain.min():.0f} and
{gain.max():.0f} times as fast as that rival, and the geometric mean of the four factors is
{typical_gain:.0f}. At this speed, all 120 runs behind the paper's [Table I](table1.ipynb) and
[Table II](table2.ipynb) take {bench["tables"]:.0f} seconds together.
""")

# %% [markdown]
# ## Large networks
#
# Some networks can be far larger still. We try four
# kinds of square field, each of which is hard for a different reason. In the table, $N$ is the number
# of nodes, $K_0$ is the first precision and $\epsilon$ is the tolerance.
#
# | Kind | Side of the field | Place of the sink | $K_0$ | $\epsilon$ | What makes it hard |
# |---|---|---|---|---|---|
# | constant | 1 m | A corner | 20 | 0.3 | Twenty periods share the same batteries |
# | dense MICAz | 100 m | A corner | 10 | 0.3 | Each node has hundreds of links |
# | first-order | 200 m | The centre | $\sqrt N/5$ | 0.4 | Nearly every battery limits the curve |
# | wide MICAz | $18\sqrt N$ m | The centre | $\sqrt N/5$ | 0.5 | Paths have dozens of hops |
#
# Each point sends 10 packets in a time unit on the wide MICAz field, and the usual 1,000 on the
# others. The first-order radio here also pays 50 nJ to sense a bit.

# %% alt="Four lines on logarithmic axes, along which time rises with the number of nodes. First-order and dense MICAz take seconds at 4,000 nodes. The other two nearly coincide, and take a second at about 15,000." caption="The time that the exact method needs for a whole curve, against the number of nodes, on four kinds of field. Both axes are logarithmic. Each marker is one network, and each line joins the mean times of one kind." tags=["prose"]
large = pd.DataFrame(bench["large"])
large = large[large["version"] == "now"].drop(columns="version")
figure, ax = plt.subplots(figsize=(WIDTH, 4))
by_kind = large.groupby("kind")
for (kind, runs), marker in zip(by_kind, "os^D", strict=True):
    mean_seconds = runs.groupby("nodes")["solve"].mean()
    (line,) = ax.loglog(mean_seconds)
    ax.scatter(
        runs["nodes"],
        runs["solve"],
        marker=marker,
        color=line.get_color(),
        label=kind,
    )
ax.set(xlabel="number of nodes", ylabel="time to solve (s)")
ax.xaxis.set_major_formatter("{x:,.0f}")
ax.yaxis.set_major_formatter("{x:g}")
legend(ax)
plt.show()

# %% tags=["prose"]
means = large.groupby(["kind", "nodes"]).mean()
hard = means.loc["first-order", "solve"]
easy = means.loc["wide MICAz", "solve"]
say(f"""
A first-order field of {hard.index[-1]:,} nodes takes {hard.iloc[-1]:.0f} seconds, while a wide MICAz
field of {easy.index[-1]:,} nodes takes {easy.iloc[-1]:.0f} seconds. No network here needed more than
{large["megabytes"].max():,.0f} MB of memory, or more than {large["verify"].max():.0f} seconds for `verify`.
""")

# %% [markdown]
# ## The stress test
#
# A solver that works on tidy examples can still be defeated by rounding errors on untidy ones. The
# stress test draws random networks that are meant to be awkward. They have every kind of radio, nodes
# that share a position, and batteries that are equal, empty or of very different sizes. A quarter are of
# the worst kind that we know, which is a line of 100 nodes whose radio's cost rises smoothly with distance.
#
# A network *fails* if the solver returns no curve, if `verify` finds a fault, or if the curve skips a
# level that the energy left at its turn could have run.

# %% tags=["prose"]
stress = measurement("soak")
kinds = pd.DataFrame(stress["families"])
unproven = (kinds["verified"] - kinds["optimal"]).sum()
assert kinds["worst_overdraft"].max() < 1e-9
say(f"""
Of {stress["networks"]:,} networks, whose seeds start at {stress["first_seed"]:,},
**{len(stress["failed"])} failed**, and the slowest took {kinds["slowest"].max():.0f} seconds. We also used
these seeds to choose the solver's remedies. On {unproven} networks, some period is proven less closely
than $10^{{-5}}$, and the widest gap is {kinds["worst_gap"].max():.1%}. The table counts the networks that
needed each [remedy for rounding errors](../book/numerics.md#when-rounding-errors-get-in-the-way).
""")
if stress["failed"]:
    say(f"The seeds of the failures are {listed(stress['failed'])}.")
remedies = {
    "fallback 1 succeeded": "The dual simplex method, for one LP",
    "fallback 2 succeeded": "More careful pivots, for one LP",
    "fallback 3 succeeded": "The LP solver's own scaling, for one LP",
    "fallback 4 succeeded": "A start from nothing, for one LP",
    "asking for fewer digits of the duals": "Less exact prices, for one period",
    "starting again with more slack": "A second attempt, with more slack",
    "trying another scaling": "The second attempt again, at another scaling",
    "last resort": "The last resort",
}
counts = {
    name: stress["rescues"].get(step, 0) for step, name in remedies.items()
}
table(pd.Series(counts, name="networks").rename_axis("remedy").to_frame())

# %% tags=["prose"]
in_turns = measurement("soak_turns")
failures = stress["failed_sites"] + in_turns["failed"]
say(f"""
We repeat the test for the planner, on {stress["sites"] + in_turns["sites"]:,} sites with a random choice of
gateways, lossy links, idle drain, turns and a required life. Of those, **{len(failures)} failed**.
""")
