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
# Suppose that the grower's field has ten thousand nodes in place of six, or that you want to solve
# a thousand random networks for a paper. Before you start, you would like to know whether the answer
# will take a second or a week, and whether you can rely on it. This page collects our measurements,
# and each section can be read alone.
#
# | If you want to know | Read |
# |---|---|
# | How the exact method compares with the paper's models | [Against other formulations](#against-other-formulations) |
# | How much slower a rule of your own will be than a built-in one | [A routing rule in Python](#a-routing-rule-in-python) |
# | How long the command `mplc` keeps you waiting | [Waiting for a command](#waiting-for-a-command) |
# | How long a report takes, and how often it solves | [Writing a report](#writing-a-report) |
# | How time and memory grow with the number of nodes | [Large networks](#large-networks) |
# | How good the plans are when batteries also drain while idle | [Turns](#turns), if nodes work one after another, or else [Steady shares under idle drain](#steady-shares-under-idle-drain) |
# | How long those plans take to find | [Solving times under idle drain](#solving-times-under-idle-drain) |
# | How long a large log of readings takes to load | [A year of readings](#a-year-of-readings) |
# | How quickly the explorer answers in a browser | [In the page](#in-the-page) |
# | How often the solver fails on awkward networks | [The stress test](#the-stress-test) |

# %% [markdown] tags=["lone"]
# *This notebook shows a long study, so it needs a clone of the project. There, `make lab` opens it.*

# %% tags=["prose"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from companion.experiment import measurement
from mplc_lib.plots.style import WIDTH, legend
from mplc_lib.show.page import listed, say, table


def computer(record):
    """A record's machine, without the versions of its software."""
    return record["machine"].split(", Python")[0]


bench = measurement("benchmark")
say(f"""
The figures were recorded beforehand, and are not measured while the book is built. To measure them
again on your own computer, run `make bench` for the speeds and `make soak` for the stress test. The
main speed benchmark ran on {bench["machine"]}. That is a shared virtual machine, on which the same
solve can take twice as long from one minute to the next, so read the times as rough.
""")

# %% [markdown]
# ## Against other formulations
#
# The paper finds the best curve by alternating a linear programme (LP) with a mixed-integer
# programme (MIP). Our [exact method](exact_method.ipynb) finds the same curve in another way. To see
# where its speed comes from, we time both, along with two formulations that lie between them.
#
# - **The paper's models** are its LP and its MIP, written in Pyomo and solved by GLPK. In the
#   library, this is the method `paper-lp`. It is so slow that we time it on the smallest network only.
# - **The arc LP** needs no MIP. Where the paper has a separate flow for each point in each period,
#   the arc LP merges them all into one flow, with a variable for every link. The solver HiGHS keeps
#   a single model from one period to the next, so each solve starts from the previous answer.
# - **The pruned arc LP** also leaves out the useless links, as the exact method does. A link to a
#   neighbour is useless if the sender could reach the sink for no more energy.
# - **The exact method** has a variable for each path, and generates only the few paths that matter.
#   It also returns a plan and a proof of optimality, which the two arc LPs do not.
#
# We use four of the reference networks in the folder `testbed/cases`:
#
# | Network | Nodes | What it is like |
# |---|--:|---|
# | `line-100` | 100 | A line, as in the paper's Table II |
# | `square-350` | 350 | A small square on which no node needs a relay, as in the paper's Table I |
# | `square-multihop` | 200 | A larger square, on which most nodes cannot reach the sink directly |
# | `path-loss-300` | 300 | A square on which every link has a cost of its own, set by its length |
#
# Each time below covers a whole curve, and includes building the model. We repeat a solve for two
# seconds, with the code already loaded and compiled, and report the median. A solve that takes longer
# than two seconds runs once. The last column has [the paper's heuristic](heuristic.ipynb) for
# comparison, although a heuristic need not find the best curve.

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
Over the four networks, the pruned arc LP is the strongest rival. The exact method is between
{gain.min():.0f} and {gain.max():.0f} times as fast as that rival, and the geometric mean of the four
factors is {typical_gain:.0f}. At this speed, all 120 runs behind the paper's
[Table I](table1.ipynb) and [Table II](table2.ipynb) take {bench["tables"]:.0f} seconds together.

Which of the ideas saves the time? The next table goes from the paper's models to the exact method
in three steps, and divides the time before each step by the time after it. A factor near 1 means
that the step makes little difference.
""")

# %% tags=["prose"]
steps = {
    "Merge the flows, drop the MIP and use HiGHS": ("paper-lp", "arc LP"),
    "Leave out the useless links": ("arc LP", "pruned arc LP"),
    "Generate only the paths that matter": ("pruned arc LP", "exact"),
}
papers_networks = races.loc[["line-100", "square-350"]]
factors = {}
for step, (before, after) in steps.items():
    factors[step] = papers_networks[before] / papers_networks[after]
factors = pd.DataFrame(factors).T.rename_axis("step")
assert factors["line-100"].argmax() == 0
say("**How many times faster each step makes the solve**")
table(factors, ",.1f")

# %% [markdown]
# On the line, the first step gains the most. The square is a special case, because no node relays
# there. Nearly all of its links are therefore useless, and leaving them out gains a great deal. For
# the same reason, the square's last step generates no paths: the exact method solves a maximum flow
# in their place, as [Large networks](#large-networks) explains.
#
# ## A routing rule in Python
#
# You can write [a routing rule of your own](race.ipynb) as a Python function, whereas the built-in
# heuristic is compiled to machine code. How much time does that convenience cost?
#
# We take two rules from the chapter that races such rules against each other. Both use NumPy. The
# rule `paper_heuristic` makes the same choices as the compiled heuristic, so those two differ only in
# their language. The rule `flow_augmentation` is a different rule, of a single line.
#
# That chapter has [four kinds of network](../book/benchmark.md): a square on which no node relays, a
# line, a small field and a wide field. We time the rules on the first ten networks of each kind.

# %% tags=["prose"]
rules = measurement("rules")
seconds = pd.DataFrame(rules["seconds"]).set_index("design")
seconds = seconds.rename_axis("kind")
compiled = seconds["compiled"]
slowdown = seconds.drop(columns="compiled").div(compiled, axis="index")
assert (slowdown.idxmax() == "square").all()
say(f"""
The first column of numbers gives the milliseconds that the compiled heuristic needs for one network,
on {computer(rules)}. The other two columns say how many times as long each Python rule takes.
""")
slowdown = slowdown.add_suffix(" (times as long)")
slowdown.insert(0, "compiled heuristic (ms)", 1000 * compiled)
table(slowdown, ".1f")

# %% [markdown]
# Python costs the most on the square. No node relays there, so the library has hardly any routing
# to do between two calls of the rule, and the calls themselves take a larger share of the time.
#
# ## Waiting for a command
#
# At [the command line](../book/command_line.md) you wait for more than the solver, since Python must
# start and load the library. The first solve after an installation must also compile the library's
# inner loops, which later solves reuse.
#
# The table gives the time of the whole command, as the median of three runs. Each solve is of a
# network of 100 nodes, and each "first solve" starts with nothing compiled. The last row writes the
# report for the example orchard that comes with the project.

# %% tags=["prose"]
waits = pd.Series(bench["commands"]["now"], name="seconds")
table(waits.rename_axis("command").to_frame(), ".1f")

# %% [markdown]
# ## Large networks
#
# The number of nodes alone does not tell you how long a solve will take. We therefore try four kinds
# of square field, each of which is hard for a different reason. Each kind is named after
# [its radio](../book/hardware.md), and the first-order radio here also pays 50 nJ to sense a bit. In the table, $N$ is the number of nodes, and $K_0$ is the
# precision at which the curve starts. The tolerance $\epsilon$ says how far from a point its sensor
# may stand, as a fraction of the grid's spacing.
#
# | Kind | Side of the field | Place of the sink | $K_0$ | $\epsilon$ | What makes it hard |
# |---|---|---|---|---|---|
# | constant | 1 m | A corner | 20 | 0.3 | Twenty periods share the same batteries |
# | dense MICAz | 100 m | A corner | 10 | 0.3 | Each node has hundreds of links |
# | first-order | 200 m | The centre | $\sqrt N/5$ | 0.4 | Nearly every battery limits the curve |
# | wide MICAz | $18\sqrt N$ m | The centre | $\sqrt N/5$ | 0.5 | Paths have dozens of hops |
#
# Each point sends 10 packets in a time unit on the wide MICAz field, and the usual 1,000 on the
# others. The figure shows how the time to solve each kind grows with its size.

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
The kind of field matters as much as its size. A first-order field of {hard.index[-1]:,} nodes takes
{hard.iloc[-1]:.0f} seconds, while a wide MICAz field of {easy.index[-1]:,} nodes takes
{easy.iloc[-1]:.0f} seconds.

The next table has the mean times behind the figure. It adds the time that `verify` needs to check
the answer, and the most memory that the whole Python process used.
""")
headings = {
    "solve": "time to solve (s)",
    "verify": "time to verify (s)",
    "megabytes": "peak memory (MB)",
}
formats = {"time to solve (s)": ".2f", "time to verify (s)": ".2f"}
table(means[list(headings)].rename(columns=headings), formats)

# %% [markdown]
# To judge how a still larger network would fare, compare the largest size of each kind with the
# smallest. Some growth cannot be avoided, because the answer itself grows. We measure the size of
# the answer, which is the plan, by counting the hops of all its routes.

# %% tags=["prose"]
sizes = means.reset_index().groupby("kind")
growth = sizes.last() / sizes.first()
assert (growth["solve"] > growth["nodes"]).all()
headings = {
    "nodes": "number of nodes",
    "plan": "size of the plan",
    "solve": "time to solve",
    "verify": "time to verify",
}
say("**The largest network's figure divided by the smallest's**")
table(growth[list(headings)].rename(columns=headings), ".1f")

# %% [markdown]
# On every kind of field, the time to solve grows faster than the number of nodes.
#
# ### Four shortcuts for large networks
#
# The exact method works in rounds. It solves an LP over the paths that it knows, grows trees of
# shortest paths to look for better ones, adds those, and solves again. Four shortcuts keep this fast
# on large networks, and none of them changes what is proven about the answer.
#
# **Where no node relays, we need no paths.** A node then pays the same for a reading, whichever point
# it serves, so its battery is simply a stock of working time. Sharing out those stocks among the
# points is a maximum flow problem, and the batteries that limit the period form its minimum cut.
#
# **Where most batteries limit the curve, we collect good paths in bulk.** Such a network would need
# dozens of rounds, and in each of them the simplex method, which solves the LP, would take very many
# steps. On a network of 800 nodes or more, we therefore count those steps. The first time that a round
# takes too many, we interrupt it and make a *warm start*:
#
# 1. We grow 400 trees of shortest paths, leaving out the links that would be long detours. After each
#    tree we raise the weights of the nodes that it used, much as the paper's heuristic does. The paths
#    of these trees are nearly all that the optimum needs.
# 2. The interior point method solves the LP over those paths, which gives the simplex method a good
#    basis to start from.
# 3. The simplex method finishes in the usual rounds. These search all links for better paths,
#    including the links that the first step left out.
#
# **Where few batteries limit the curve, we begin without the others.** The LP has a row for each
# battery, and every row slows every step of the simplex method. On a wide field, though, the nodes far
# from the sink carry very little. If more than nine nodes in ten have less than a tenth of the busiest
# node's load, we first solve a copy of the LP without their rows. Its answer is the starting point for
# the whole LP.
#
# **Where paths are long, we add fewer of them.** One tree normally gives each point paths from up to
# eight of its candidates. On a long path the choice of sensor matters little, so there the tree gives
# each point a single path.
#
# ## Turns
#
# The paper's nodes spend energy only on packets, but real nodes also lose energy while they wait.
# Under this [idle drain](idle.ipynb), the order in which nodes work begins to matter. With *steady
# shares*, each node carries a fixed share of the traffic throughout a period. In *turns*, nodes work
# one after another, so that a weak node can spend its energy before idling wastes it.
#
# Our plans in turns are proven optimal only in one case: no node relays, and no node is a candidate
# for two points. Elsewhere, `solve` cuts the period into *slices* of time, with steady shares in
# each, and searches for a good plan. How close does that search come to the longest possible first
# period?
#
# We test the search on three kinds of network. In all three, the nodes are grouped into
# [zones](zones.ipynb). A zone takes the place of a point, and any of its nodes may report for it. For
# each network, we divide the length of our first period by a *yardstick*, which is the optimal length
# wherever we can find that.
#
# - **Stars** have 100 nodes in 16 zones, and every node sends straight to the sink with a long-range
#   LoRaWAN radio. On a star, `solve` normally needs no search and finds the proven optimum, which is
#   our yardstick. For this test, we force `solve` to use the search all the same.
# - **Tiny meshes** have five or six nodes, which may relay. With so few nodes, we can try every order
#   in which they might stop working, and solve an LP for each order. The best result is the yardstick.
# - **Meshes** have 30 nodes in 6 zones, which relay for each other with frugal
#   short-range radios. No optimum is known for them, so the yardstick is our own plan
#   in turns, which gets 100% by definition.
#
# The tables compare our plan in turns with the best steady shares, and with whichever of the two
# built-in heuristics does better on each network. Their last column is the *ceiling*, an upper bound
# that no plan in turns can pass. The nearer the ceiling is to 100%, the more it tells you.

# %% tags=["prose"]
turns = measurement("turns")
headings = {
    "turns": "our plan in turns",
    "steady": "steady shares",
    "heuristic": "better heuristic",
    "ceiling": "ceiling",
}
mean_rows = []
worst_rows = []
for design in turns["designs"]:
    mean_row = {"kind": design["design"], "networks": design["networks"]}
    worst_row = dict(mean_row)
    for method, heading in headings.items():
        mean_row[heading] = design[method]["mean"]
        worst_row[heading] = design[method]["min"]
    worst_row["ceiling"] = design["ceiling"]["max"]
    mean_rows.append(mean_row)
    worst_rows.append(worst_row)
say("**The mean first period, as a share of the yardstick**")
table(pd.DataFrame(mean_rows), ".1%")
say("**The worst case: the shortest period, and the highest ceiling**")
table(pd.DataFrame(worst_rows), ".0%")

# %% tags=["prose"]
stars, tiny_meshes, meshes = turns["designs"]
worst_share = min(stars["turns"]["min"], tiny_meshes["turns"]["min"])
tested = sum(design["networks"] for design in turns["designs"])
beaten = sum(design["beaten"] for design in turns["designs"])
for design in turns["designs"]:
    assert design["heuristic"]["mean"] > design["steady"]["mean"]
say(f"""
On the two kinds whose optimum is known, the search reaches {worst_share:.0%} of that optimum even
in its worst case. The seeds of these networks start at {turns["first_seed"]:,}, and we chose the
method's constants on other seeds.

It may seem odd that a heuristic beats the best steady shares. A heuristic changes its routes as it
goes, and may run a node empty in the middle of a period, so it gains some of the benefit of turns.
Against our plan in turns, however, a heuristic won on {beaten} of the {tested} networks.
""")

# %% [markdown]
# ## Steady shares under idle drain
#
# With [steady shares](idle.ipynb#what-steady-shares-buy), a node that works in a period must stay
# alive until that period ends. Under idle drain, we can prove that no other steady shares give a longer
# first period, but we have no such proof for the later periods.
#
# The difficulty is to choose each node's last period of work. A node that is to work in a later period
# must keep back enough energy to idle until then, whereas a node that stops early can spend that energy
# on packets. An exact MIP can make these choices, but only for small networks. For each new period,
# `solve` therefore uses a search in three stages:
#
# 1. It guesses when the new period will end, which tells it how much each node would lose by idling
#    until then. It keeps at work the nodes that can afford that loss, solves an LP to see whether the
#    guess can be reached, and guesses again.
# 2. It chooses the nodes' last periods afresh, by solving an LP in which those choices may be
#    fractional, and rounding the answer. It leaves this stage out if the network has too many paths.
# 3. On a network of up to 24 nodes, it finishes with a small MIP over the paths that it has met.
#
# To see how much the search misses, we ask the exact MIP for the longest period that can follow our
# earlier ones. The MIP must keep the lengths of those earlier periods, but may route them differently.
# The *shortfall* is the time by which our period is shorter than the MIP's, as a share of the network's
# whole life up to the end of our period. If our period ends on day 100 and the MIP's on day 102, the
# shortfall is 2%.
#
# We use three kinds of test:
#
# - **16 nodes.** The nodes stand on a line or a square. Their idle drain ranges from a twentieth of the
#   power of a working sensor to twenty times that power.
# - **16 nodes, no final MIP.** We solve the same networks without the third stage, to show how the
#   search treats a larger network.
# - **100 nodes, LoRaWAN.** Every node sends straight to the sink, and the three levels group the nodes
#   into 16, 9 and 4 [zones](zones.ipynb). With relays, the exact MIP would be out of reach at this size.
#
# The table covers every period after the first that either the search or the MIP could run.

# %% tags=["prose"]
idle = measurement("idle")
designs = pd.DataFrame(idle["designs"]).set_index("design")
designs = designs.rename_axis("kind")
headings = {
    "networks": "networks",
    "periods": "later periods",
    "mean": "mean shortfall",
    "worst": "worst shortfall",
    "above 5%": "periods more than 5% short",
}
formats = {"mean shortfall": ".2%", "worst shortfall": ".1%"}
table(designs[list(headings)].rename(columns=headings), formats)

# %% tags=["prose"]
first_in_millionths = 1e6 * designs["first"].max()
say(f"""
The early periods are the most reliable. Our first period always agrees with the MIP's to within
{first_in_millionths:.0f} parts in a million, and the shortfall of our second period is
{designs["worst second"].max():.1%} at most. The large misses come later in the curve. There, the MIP
finds other routes for the earlier periods, which leave room for a level that the search skips or cuts short.

These figures describe samples, and are no guarantee for your network. In {designs["unsure"].sum()} of
the {designs["periods"].sum()} periods, the true shortfall may even be larger than we report, because
the exact MIP was stopped after 30 seconds or failed to find a plan as good as ours. The seeds of the
networks start at {idle["first_seed"]:,}, and we developed the search on other seeds.
""")

# %% [markdown]
# ## Solving times under idle drain
#
# How long do the searches of the last two sections take? The table times a single solve of each of
# four problems with idle drain, two in turns and two with steady shares. The orchard is the example
# that comes with the project, and the problem of 1,000 nodes has three levels, of 16, 9 and 4 zones.
# *Measured links* means that a table says which nodes hear each other and how reliably, so that their
# distances are not used.

# %% tags=["prose"]
solves = pd.Series(turns["seconds"], name="seconds")
table(solves.rename_axis("problem").to_frame(), ".2g")
say(f"""
These four ran on {computer(turns)}. In a separate test with steady shares, the whole curve of 1,000
MICAz nodes that start at precision 6 took {idle["seconds"]:.1f} seconds, on average over three
different idle drains.
""")

# %% [markdown]
# ## Writing a report
#
# [The report](../book/command_line.md#the-report) solves a problem many times, because it tries each
# coarser start and each change of battery. The table compares the time for the plan alone with the
# time for the whole report, and counts the report's solves. Each was timed once. Here the orchard is
# measured in zones, with LoRaWAN radios and their idle drain, which is a harder problem than the plain
# grid that [the table of commands](#waiting-for-a-command) times.

# %% tags=["prose"]
record = measurement("report")
reports = pd.DataFrame(record["reports"]).set_index("problem")
headings = {
    "plan": "the plan (s)",
    "report": "the report (s)",
    "solves": "solves",
}
formats = {"the plan (s)": ".2f", "the report (s)": ".2f"}
table(reports[list(headings)].rename(columns=headings), formats)
say(f"""
These ran on {computer(record)}. A report has
[an allowance of time](../book/command_line.md#how-long-a-report-takes), and leaves out what does not fit.
""")
for problem, left_out in reports["left out"].items():
    if left_out:
        say(
            f"For {problem}, these parts were cut short or left out: {listed(left_out)}."
        )

# %% [markdown]
# ## A year of readings
#
# When only a few nodes report, the values at the others must be estimated. To tell you
# [how large the error would be](zones.ipynb), the library reads a log of past readings, and such logs
# are long. Our test log has 200 nodes that report every ten minutes for a year, with a row for each
# reading.

# %% tags=["prose"]
season = measurement("season")
say(f"""
That makes {season["rows"]:,} rows. The table gives the time and the memory of a whole Python process
that reads the log: as plain text, compressed with gzip, and as a folder with a file for each logger.
We measured them on {computer(season)}.
""")
headings = {
    "size (MB)": "size of the file (MB)",
    "seconds": "time to read (s)",
    "peak (MB)": "peak memory (MB)",
}
table(pd.DataFrame(season["files"]).rename(columns=headings))

# %% [markdown]
# ## In the page
#
# [The explorer](../book/explorer.md) solves your network again, in the browser, whenever you move a
# node. We measure the delay from pressing a key that moves a node until both new curves, the
# optimum's and the heuristic's, are in the page.
#
# Each row of the table covers five networks with MICA2 radios, and twelve moves on each network. A
# *line* starts at precision 8, and its radios reach 30 m. A *field* is a square of 10 × 10 m that
# starts at precision 3, and its radios reach 10 m. The last column shows the slow moves: one move in
# ten takes at least that long.

# %% tags=["prose"]
explorer = measurement("explorer")
headings = {"median": "median delay (ms)", "slow": "90th percentile (ms)"}
say(f"**The delay after a move, in {explorer['browser']}**")
table(pd.DataFrame(explorer["milliseconds"]).rename(columns=headings))

# %% [markdown]
# ## The stress test
#
# A solver that works on tidy examples can still be defeated by rounding errors on untidy ones. The
# stress test looks for such failures. It draws thousands of random networks that are meant to be
# awkward, solves each one, and checks the answer. The networks mix:
#
# - every kind of radio, including radios for which sensing costs nothing;
# - sparse and dense layouts, nodes that share a position, and points that share candidates;
# - batteries that are equal, empty or nearly empty;
# - batteries that range from a millijoule to 100 kJ within one network.
#
# A quarter of the networks are of the worst kind that we know, which the tables call *worst line*.
# These are lines of 100 nodes with a path-loss radio, whose cost rises smoothly with distance. The
# other kinds are ordinary lines, rectangular fields, narrow corridors, and lattices whose nodes
# stand on a regular grid.
#
# A network *fails* if the solver returns no curve, if `verify` finds a fault in the curve, or if the
# curve has *lost* a level, by skipping a precision that the network could have run. To detect a lost
# level, the test solves each skipped level again, on the energy that was left when its turn came.
# This check does not rely on the solver's own proof.

# %% tags=["prose"]
stress = measurement("soak")
families = pd.DataFrame(stress["families"]).set_index("family")
families = families.rename_axis("kind")
unproven = (families["verified"] - families["optimal"]).sum()
say(f"""
Of {stress["networks"]:,} networks, whose seeds start at {stress["first_seed"]:,},
**{len(stress["failed"])} failed**.
""")
if stress["failed"]:
    say(f"The seeds of the failures are {listed(stress['failed'])}.")
say(f"""
A curve can pass these checks and still not be proven optimal. Each period comes with a proven upper
bound, and its *gap* is the fraction by which it falls short of that bound. **On {unproven} networks,
a gap is above $10^{{-5}}$.** The library calls those curves verified, but does not call them optimal.
""")

# %% [markdown]
# The next table counts the verified and the optimal curves of each kind. Its last three columns
# count the networks on which something unusual happened:
#
# - An *empty curve* has no period at all, because the network cannot run any level.
# - A *fragile period* is one whose length swings widely after a tiny change in the earlier periods.
# - The *slack* is the tiny fraction of its length that each period gives up. The solver changes the
#   slack when rounding errors spoil its first attempt.
#
# [Limits and numerics](../book/limits.md#numerics) says more about these cases, and about the wider gaps.

# %% tags=["prose"]
headings = {
    "verified": "verified",
    "optimal": "proven optimal",
    "empty": "empty curve",
    "fragile": "fragile period",
    "widened": "changed slack",
}
say("**The number of networks with each outcome**")
table(families[list(headings)].rename(columns=headings))

# %% [markdown]
# How bad are the worst cases? The following table gives each kind's largest gap, its slowest solve,
# and its largest *overdraft*. An overdraft is the energy that a plan takes from a battery beyond what
# the battery holds, as a fraction of that battery.

# %% tags=["prose"]
headings = {
    "worst_gap": "largest gap",
    "worst_overdraft": "largest overdraft",
    "slowest": "slowest solve (s)",
}
formats = {
    "largest gap": ".2e",
    "largest overdraft": ".1e",
    "slowest solve (s)": ".1f",
}
table(families[list(headings)].rename(columns=headings), formats)
assert families["worst_overdraft"].max() < 1e-9
say(f"""
Every overdraft is below a billionth of a battery. Even the period with the largest gap is proven to
lie within {families["worst_gap"].max():.1%} of its longest possible length.
""")

# %% [markdown]
# ### With the features of real sites
#
# A real site has features that the paper's model leaves out. We therefore repeat the test on some of
# the same networks, starting from the first seed, and give each a random choice of these features:
#
# - several sinks, or *gateways*;
# - nodes on mains power, and nodes that do not relay;
# - measured links, which lose some of their packets;
# - idle drain, in which case the test also runs a heuristic and verifies its curve;
# - a *required life*, which is a time for which the network must last.
#
# Some of these problems have no answer, and the library rightly *refuses* them. That happens if the
# required life is out of reach, or if nodes on mains power would keep the network going for ever.
# A plan with both idle drain and a required life may have no proof, and so no gap. The test then
# checks only that it is feasible.

# %% tags=["prose"]
say(f"""
Of {stress["sites"]:,} such networks, **{len(stress["failed_sites"])} failed**. The table sorts them
by whether they have a required life and, if they have none, by whether they have idle drain.
""")
kinds = {
    "idle drain": "idle drain, and no required life",
    "links": "neither idle drain nor a required life",
    "required life": "a required life",
}
headings = {"wide": "gap above $10^{-5}$", "slowest": "slowest solve (s)"}
sites = pd.DataFrame(stress["kinds"]).set_index("kind")
table(sites.rename(index=kinds, columns=headings), ".1f")

# %% [markdown]
# ### With nodes that take turns
#
# The last part of the test draws more sites with idle drain, and solves them [in turns](#turns). As
# before, a site fails if `verify` finds a fault or if a level was lost. It also fails if steady shares
# give a better curve than turns do, or if the *rota*, which says when each node works, calls on a node
# that is already empty.
#
# We add small meshes with the radio `6tisch`, which [repair their routing tree](../book/hardware.md#when-a-relay-dies)
# as nodes die. Half of these take turns. Each fails if `verify` finds a fault, or if its plan calls on an
# empty node.

# %% tags=["prose"]
in_turns = measurement("soak_turns")
say(f"""
Of {in_turns["sites"]:,} such sites, whose seeds start at {in_turns["first_seed"]:,},
**{len(in_turns["failed"])} failed**.
""")
if in_turns["failed"]:
    say(f"The seeds of the failures are {listed(in_turns['failed'])}.")
kinds = {
    "turns": "no required life",
    "turns, required life": "a required life",
    "repaired tree": "a mesh that repairs its tree",
}
sites = pd.DataFrame(in_turns["kinds"]).set_index("kind")
sites = sites.drop(columns="wide")
table(sites.rename(index=kinds, columns=headings), ".1f")
