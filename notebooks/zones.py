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
# # Zones, and precision in degrees
#
# **Your nodes do not stand on a grid, and nobody asks for "precision 4". How far off will the map
# be?**
#
# A grower has battery-powered temperature sensors, or *nodes*, throughout an L-shaped greenhouse. To
# save their batteries, she lets only a few nodes report at a time. The fewer that report, the longer
# her network lasts, and the rougher her map of the temperature becomes.
#
# The paper behind this book describes such a map by a regular grid of points, each of which needs a
# reading from a node nearby. It calls the number of points along each side the *precision*. That
# leaves the grower with two difficulties. A grid does not fit her greenhouse, and a count of points
# does not tell her whether the map is off by a tenth of a degree or by three degrees.
#
# The paper itself ends by asking for a better measure of precision, based on how closely the
# readings at nearby places agree. This chapter takes two steps in that direction. We first replace
# the grid by *zones*, which fit any layout, and then work out the error of each map in degrees. We
# develop both ideas on a generated greenhouse, and finish with measurements from a real site.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import mplc_planner as mplc
from mplc_lib import plots
from mplc_lib.plots.style import WIDTH, legend
from mplc_lib.show.page import listed, say, table
from mplc_lib.show.places import RESULTS

# %% [markdown]
# To make the greenhouse, we scatter places over a square 100 m wide, and keep 72 that lie within
# 35 m of its left or bottom edge. The rest of the square is an empty yard. Each node has a LoRaWAN
# radio, which sends straight to a gateway (the *sink*) in the corner. The grower wants a new map
# every two minutes.

# %%
random = np.random.default_rng(0)
scattered = random.uniform(0, 100, size=(150, 2))
is_indoors = scattered.min(axis=1) < 35
places = scattered[is_indoors][:72]
nodes = pd.DataFrame(places, columns=["x", "y"])

site = {
    "energy": "2500mAh",
    "voltage": 3,
    "radio": "lorawan",
    "every": "2min",
    "packet_size": "50B",
    "sink": (0, 0),
}

# %% [markdown]
# ## Levels with no coverage holes
#
# Let us try the paper's grid first, at precision 4, which has 4 × 4 = 16 points. A node may take the
# reading for a point if it stands close enough, and it is then one of the point's *candidates*. The
# `tolerance` says how close: here, within half the distance between neighbouring points.

# %%
grid = mplc.read_problem(nodes, precision=4, tolerance=0.5, **site)

# %% alt="An L-shaped set of nodes under a grid of circles, of which those in the empty corner are crossed out." caption="A grid of 16 points over the L-shaped greenhouse. The nodes inside a circle may take the reading for its point. Crosses mark the coverage holes, where a circle holds no node." tags=["prose"]
assert len(nodes) == 72
plots.network(grid)
plt.show()

# %% [markdown]
# A grid always covers a rectangle, so it asks for readings from the yard, where there are no nodes.
# A point with no candidate is a *coverage hole*. The model needs a reading from every point, so even
# one hole rules out the whole grid.
#
# **Zones** avoid holes by starting from the nodes. We split the nodes into compact groups, whose
# sizes differ by one node at most. Each group, or zone, takes the place of a point, and
# its members are that point's candidates. The rest of the model stays as it is in the paper.
#
# Zones have no rows and columns, so their precision is simply their number. The counterpart of our
# grid of precision 4 is thus a map of 16 zones. We also ask for maps of 9 and 4 zones, to fall back on
# when the batteries run low. The library calls each of these three maps a *level*.

# %%
zoned = mplc.read_problem(nodes, zones=[16, 9, 4], **site)

# %% alt="The same nodes, with an outline round each group of four or five." caption="The same greenhouse in 16 zones. Every node belongs to a zone, and every zone has four or five nodes that can report for it." tags=["prose"]
assert {len(zone) for zone in zoned.candidates(16)} == {4, 5}
plots.network(zoned)
plt.show()

# %% [markdown]
# The zones follow the shape of the building, and ask for nothing from the yard.
#
# The library finds the groups in two stages. It cuts the set of nodes in two across its longer side,
# and keeps cutting the pieces until there are enough of them. Then it trades nodes between groups
# for as long as that makes the groups more compact. Neither stage is random, and the order of the
# rows in your file makes no difference.
#
# You may already have zones of your own, such as rooms or beds. In that case, put them in a column
# of your file and [name that column](../book/command_line.md#what-to-measure), as in `zones="room"`.
#
# ## What the silent nodes would have said
#
# At any moment one node in each zone reports, and all the others are *silent*. Neighbours read
# nearly the same temperature, so the few reports tell us much about what the silent nodes would have
# said. A map is good if we can estimate those missing readings closely.
#
# To learn how closely, we need earlier readings from a time when all the nodes reported. For our
# greenhouse we generate ten days of such readings, one every quarter of an hour. They have three
# ingredients:
#
# - a daily swing that is the same everywhere,
# - warm and cool patches, some 30 m wide, that drift over a few hours, and
# - 0.1 °C of noise in each sensor.

# %%
PER_DAY = 96
times = np.arange(10 * PER_DAY)
daily_swing = 5 * np.sin(times * 2 * np.pi / PER_DAY)

# Random shocks, which are alike at nodes that stand close together.
offsets = places[:, None] - places  # From every node to every other.
distances = np.linalg.norm(offsets, axis=2)
shocks = random.multivariate_normal(
    mean=np.zeros(len(places)),
    cov=np.exp(-((distances / 30) ** 2)),
    size=len(times),
    method="cholesky",
)

# A moving average gives the newest shock a tenth of the weight, so
# shocks linger. We scale the result up to patches of a degree or two.
lingering = pd.DataFrame(shocks).ewm(alpha=0.1).mean()
patches = 6 * lingering.to_numpy()
noise = random.normal(0, 0.1, size=shocks.shape)

# A row for each time, and a column for each node.
truth = 20 + daily_swing[:, None] + patches + noise

# %% [markdown]
# Now pick one node from each zone, and call these reporting nodes a *team*, $S$. We estimate the
# reading of a silent node $j$ by starting from its mean temperature $\mu_j$. Then we correct that
# mean according to how far each team member's reading $x_i$ lies above or below its own mean:
#
# $$\hat x_j = \mu_j + \sum_{i \in S} w_{ij}\,(x_i - \mu_i).$$
#
# The weight $w_{ij}$ says how much node $i$ tells us about node $j$. We choose the weights by least
# squares, so that the estimates fit the earlier readings as well as they can.
#
# It would be cheating to judge the weights on the same readings that we fitted them to. We therefore
# fit them to the first five days, and test them on the last five, which are **held out** from the
# fit. We split the days into two blocks, and do not mix them, because two readings a quarter of an
# hour apart are almost copies of each other.
#
# The function below fits the weights for one team. It returns the typical size of the estimates'
# errors (their root mean square), first on the readings of the fit and then on the held-out ones.


# %%
def errors(team, fitted, held_out):
    """The errors at the silent nodes, on each of two sets of readings."""
    silent = np.setdiff1d(np.arange(len(places)), team)
    mean = fitted.mean(axis=0)
    centred = fitted - mean
    weights = np.linalg.lstsq(centred[:, team], centred[:, silent])[0]

    def error_on(readings):
        deviations = readings[:, team] - mean[team]
        estimates = mean[silent] + deviations @ weights
        return np.sqrt(np.mean((estimates - readings[:, silent]) ** 2))

    return error_on(fitted), error_on(held_out)


# %% [markdown]
# The error depends on which nodes happen to be in the team. For each number of zones, we draw 40
# teams at random and average their errors.


# %%
def random_team(zone_count):
    return [random.choice(zone) for zone in zoned.candidates(zone_count)]


first_days, last_days = np.split(truth, 2)
rows = []
for zone_count in (16, 9, 4):
    teams = [random_team(zone_count) for _ in range(40)]
    team_errors = [errors(team, first_days, last_days) for team in teams]
    fitted, held_out = np.mean(team_errors, axis=0)
    rows.append(
        {"zones": zone_count, "fitted": fitted, "held_out": held_out}
    )
by_hand = pd.DataFrame(rows).set_index("zones")

# %% tags=["prose"]
headings = {
    "fitted": "error on the days of the fit (°C)",
    "held_out": "error on the held-out days (°C)",
}
table(by_hand.rename(columns=headings), ".2f")

ratio = by_hand["held_out"] / by_hand["fitted"]
assert (ratio > 1).all()
assert by_hand["held_out"].is_monotonic_increasing
say(f"""
Read down the last column to see the price of a coarser map. With 16 zones, the estimates are
typically off by {by_hand["held_out"][16]:.2f} °C, and with 4 zones by
{by_hand["held_out"][4]:.2f} °C.

Read across a row to see why we held some days out. The error on new readings is up to
{ratio.max() - 1:.0%} larger than the error on the readings of the fit, even in this well-behaved
greenhouse.
""")

# %% [markdown]
# ## A curve in degrees
#
# You do not have to do this calculation yourself. The function `solve` finds a *plan*, which says
# what share of each zone's readings each node takes. It also returns the plan's *curve*, which says
# how long each level lasts. If you pass in earlier `readings`, every level on the curve comes with
# its error.
#
# The library's calculation differs from ours in four ways.
#
# - It draws its teams according to the plan, so that a node with a larger share of the readings is in
#   more teams.
# - It uses each half of the time in turn to test the weights from the other half.
# - It pulls the weights a little towards zero, a method known as *ridge regression*. Real sensors
#   drift, and a large weight would magnify a small drift into a large error.
# - It copes with the faults of a real data logger.
#
# To try that last claim, we spoil our readings. One value in twenty goes missing, and one in a
# thousand is replaced by a sensor's error code, −127. Then we print each *period* of the curve, that
# is, each stretch of time at one level.

# %%
logged = truth.copy()
is_missing = random.random(truth.shape) < 0.05
is_error_code = random.random(truth.shape) < 0.001
logged[is_missing] = np.nan
logged[is_error_code] = -127

problem = mplc.read_problem(
    nodes,
    zones=[16, 9, 4],
    readings=pd.DataFrame(logged, columns=zoned.network.ids),
    readings_unit="°C",
    **site,
)
curve = mplc.solve(problem)

YEAR = 365 * 86_400 / problem.time_unit
for period in curve.periods:
    print(
        f"{period.precision} zones for {period.duration / YEAR:.1f} years,"
        f" with a typical error of {period.error:.2f} °C"
    )

# %% tags=["prose"]
clean_log = pd.DataFrame(truth, columns=zoned.network.ids)
clean = mplc.read_problem(nodes, zones=[16], readings=clean_log, **site)
clean_error = mplc.solve(clean).periods[0].error
our_error = by_hand["held_out"][16]

assert list(curve.durations) == [16, 4]
fine, coarse = curve.periods
assert our_error < clean_error < fine.error
assert (curve.remaining_energy(fine.end) < 1).mean() > 0.5
say(f"""
Here at last is an answer in the grower's own terms: how many degrees off her map will be, and for how
many years. As a yardstick, suppose that she had no reports at all, and guessed each node's mean
temperature. She would then be off by {fine.baseline_error:.1f} °C.

You may wonder why the curve goes from 16 zones straight to 4. Each level groups the nodes afresh,
and the level of 9 zones needs a node with usable energy in each of its nine groups. By the time the
level of 16 zones ends, most batteries are spent, and the solver's search found no plan that saves a
node for all nine groups. Only the first period is proven to be the longest possible, and then only
among plans whose shares stay fixed. It would last longer if the nodes [took turns](idle.ipynb).

The library's error at 16 zones is above the {our_error:.2f} °C of our own calculation. The logger's
faults explain only part of the difference: without them, the library reports {clean_error:.2f} °C.
Its smaller weights also cost some accuracy here, because they guard against a drift that our generated
sensors do not have.
""")

# %% [markdown]
# Take care not to read too much into such an error. It is a typical error, so a single estimate can
# be further off. It describes only the places where the silent nodes stand. And it holds only in
# weather like that of the earlier readings.
#
# ## The Intel lab
#
# Our greenhouse was generated, so let us see how zones fare on real measurements. In 2004, Peter
# Bodik, Wei Hong, Carlos Guestrin, Sam Madden, Mark Paskin and Romain Thibaux ran 54 nodes in the
# Intel Berkeley Research lab. They [published](http://db.csail.mit.edu/labdata/labdata.html) the
# nodes' positions, their radio links and their readings.
#
# We use the measured links, and take two days of temperatures from
# [a third party's table](https://github.com/GabrielLins64/trabalho-ppe-copula/blob/9b1a6aad5138267c4ad4e25385f4d6d7520d361d/subsfin.txt).
# That table, `subsfin.txt`, has only 52 columns, and no header to say which two nodes it lacks.
# **We infer** that they are nodes 5 and 15, and that the other nodes are in order. All the errors
# below rest on that inference.
#
# The batteries and radios are our own choice. Each node has 2,500 mAh, and each point or zone sends
# 50 bytes every 30 seconds. The nodes pass on each other's packets with the radio preset `6tisch`.
# We have to guess its routing tree, so the lifetimes are [the low end](trust.ipynb) of what to expect.
#
# We compare grids of 1, 4, 9, 16, 25 and 36 points with the same numbers of zones. Each grid gets the
# smallest tolerance that leaves it with no coverage hole. Each layout is solved alone, with no coarser
# level to fall back on, and so has one lifetime and one error. The figure shows each layout as a
# mark.

# %% alt="A line of marks for the zones, and loose squares for the grids. The zones lie further right or lower, except with many points." caption="Error against lifetime for grids and zones in the Intel lab, with 6TiSCH radios. Each mark is labelled with its number of points or zones. A layout is better if it lies lower (more accurate) and further right (longer-lived)." tags=["prose"]
intel = pd.read_csv(RESULTS / "intel_lab.csv")
intel["years"] = intel["days"] / 365
mesh = intel[intel["hardware"] == "6tisch"]

_, ax = plt.subplots(figsize=(WIDTH, 4))
# For each layout: its marks, and where a label stands beside its mark.
looks = {"grid": ("s", (0, 5)), "zones": ("o-", (8, -13))}
for layout, results in mesh.groupby("layout"):
    marks, offset = looks[layout]
    (line,) = ax.plot("years", "error", marks, data=results, label=layout)
    for row in results.itertuples():
        ax.annotate(
            row.points,
            xy=(row.years, row.error),
            xytext=offset,
            textcoords="offset points",
            horizontalalignment="center",
            color=line.get_color(),
        )
ax.set(xlabel="lifetime (years)", ylabel="held-out error (°C)")
ax.margins(0.08)
legend(ax)
plt.show()

# %% [markdown]
# Follow the zones from the top right to the bottom left: more zones give a smaller error and a
# shorter life. The grids also tend to be more accurate with more points, but their lifetimes change
# much less. The table gives the same results, with each grid beside the same number of zones.

# %% tags=["prose"]
paired = mesh.pivot(index="points", columns="layout")
error = paired["error"]
years = paired["years"]
comparison = pd.DataFrame(
    {
        "error of the grid (°C)": error["grid"],
        "error of the zones (°C)": error["zones"],
        "life of the grid (years)": years["grid"],
        "life of the zones (years)": years["zones"],
    }
)
table(comparison.rename_axis("points or zones"), ".2f")

counts = paired.index
error_saved = 1 - error["zones"] / error["grid"]
zones_last_longer = years["zones"] > years["grid"]
wide_tolerances = paired["tolerance"]["grid"][~zones_last_longer]
assert (paired["fewest_candidates"]["grid"] == 1).all()
assert (wide_tolerances > 1).all()
assert zones_last_longer.loc[4:16].all()
assert (error_saved.loc[4:16] > -0.1).all()

error_fall = 1 - error["zones"][16] / error["zones"][4]
life_fall = 1 - years["zones"][16] / years["zones"][4]
listening = intel.query("hardware == '802.15.4' and layout == 'zones'")
say(f"""
**Zones are usually more accurate.** With {listed(counts[error_saved > 0.05])} points, their error is
lower than the grid's, by up to {error_saved.max():.0%}. With
{listed(counts[error_saved.abs() <= 0.05])} points the two layouts are about equal, and with
{listed(counts[error_saved < -0.05])} points the grid is better.

**Zones last longer with {listed(counts[zones_last_longer])} points.** Our choice of the smallest
tolerance is hard on the grids, though. In every grid it leaves some point with a single candidate,
and that node must take all of the point's readings.

**The grid lasts longer with {listed(counts[~zones_last_longer])} points**, but only by accepting
readings from far away. To avoid holes, those grids need tolerances of
{listed(wide_tolerances.round(2))} times the distance between neighbouring points.

**Accuracy has a price.** Going from 4 zones to 16 cuts the error by {error_fall:.0%}, and
shortens the life by {life_fall:.0%}. It is far cheaper with the preset `802.15.4`, whose
radio listens 1% of the time and so drains its battery whatever the map. With that radio, every
number of zones lasts between {listening["days"].min():.0f} and {listening["days"].max():.0f} days.

In this lab, then, zones are the better choice from 4 to 16 points: they last longer than the grid, and
the error of their map is at most a tenth larger. Take that as an example and not as a law. Two days in one room
are a small sample. Each result also comes from just one plan, and a plan picks its reporting nodes for
their batteries and links alone, with no regard to the error.
""")

# %% [markdown]
# The project stores only these results, and not the lab's data. To compute them again from your own
# copy of the data, run this command in a clone of the repository:
#
# ```bash
# python -m companion.intel mote_locs.txt connectivity.txt temperatures.txt
# ```
#
# The first two files, the positions and the links, come from the lab's page. For the third, you can
# use the table `subsfin.txt` that we linked to above. You can also use
# [any file of readings](../book/file_formats.md#readings) that has a column for each node, or a row for
# each reading. If a reporting node has no readings in the file, we count it as telling us nothing about
# the silent nodes.
#
# ## What we learnt
#
# - Zones are made from the nodes themselves. They leave no coverage holes on any layout, provided
#   that the nodes can reach a gateway.
# - Earlier readings from all the nodes turn a precision into an error, in the unit of the readings.
# - Trust an error only if it was measured on times that were held out from the fit.
#
# ## Exercises
#
# **1.** We held out the last five days of the greenhouse's readings. Hold out every second reading
# instead, and fit the weights to the readings in between. What happens to the error at 16 zones?

# %% tags=["solution"]
teams = [random_team(16) for _ in range(40)]


def mean_held_out_error(fitted, held_out):
    return np.mean([errors(team, fitted, held_out)[1] for team in teams])


in_blocks = mean_held_out_error(first_days, last_days)
alternating = mean_held_out_error(truth[::2], truth[1::2])
assert alternating < in_blocks
say(f"""
With 40 newly drawn teams, the measured error falls from {in_blocks:.2f} °C to {alternating:.2f} °C.
The map is no better, however: we have only made the test easier. Each held-out reading has two near
copies among the readings of the fit, taken a quarter of an hour before and after it. Such a test no
longer tells us how the weights will do on a day that is yet to come.
""")
