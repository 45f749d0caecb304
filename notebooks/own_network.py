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
# # Plan your own network
#
# **You have a spreadsheet of nodes and a date for the next visit. How fine a map can you keep up until
# then, and what do you tell the field team?**
#
# We follow one site from its file to a decision. **The orchard is generated**: its positions and batteries
# come from a seeded script, and no such site exists. Its nodes watch for frost. The grower wants a 50-byte
# reading from each part of the orchard every five minutes, and no change of batteries for ten years.

# %%
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.show.page import say, table
from mplc_lib.show.places import DATA

survey = DATA / "networks" / "orchard.xlsx"

# %% tags=["prose"]
sheet = pd.read_excel(survey, header=2, dtype={"Node": str})
table(sheet.head(5), ".6f")
weak = (sheet["Battery (mAh)"] == 1600).sum()
assert set(sheet["Battery (mAh)"]) == {1600, 2500}
say(f"""
Of the {len(sheet)} nodes, {weak} were installed last year, and have 1,600 mAh left. The others have 2,500.
""")

# %% [markdown]
# ## Read the file
#
# The sheet has a title above its header, degrees for positions, and batteries in mAh. The reader takes
# [most such files](../book/file_formats.md) as they are, those of GIS tools too, and stops where it would
# have to guess.

# %%
try:
    mplc.read_problem(survey, zones=[36])
except mplc.InputError as error:
    print(error)

# %% [markdown]
# We add the voltage, the gateway's position and the traffic. We must also say what to measure. A real
# layout leaves holes in the paper's grid, so we use [zones](zones.ipynb): we split the nodes into 36
# compact groups, and any member may report for its group. Here a precision is a number of zones, so
# 36 zones are as many readings as a grid of precision 6 takes.
#
# The problem's notes say how the file was read, and list every default. Check them once.

# %%
site = {
    "voltage": 3,
    "sink": (38.50054, 27.50103),
    "zones": [36, 16, 9, 4],
    "every": "5min",
    "packet_size": "50B",
}
problem = mplc.read_problem(survey, radio="lorawan", **site)
print(*problem.notes, sep="\n")

# %% alt="A map of the orchard's nodes, with an outline round each group of four or five." caption="The orchard in 36 zones. One node of each must report every five minutes. The tints only tell neighbours apart."
plots.network(problem)
plt.show()

# %% [markdown]
# ## Choose the hardware
#
# The hardware matters more than any plan. Each of [these three](../book/hardware.md) includes its packets'
# overhead, and what a node [loses while it is idle](idle.ipynb).

# %%
YEAR = 365 * 24 * 12  # In time units, which are five minutes long.
rows = []
for radio in ("802.15.4", "tsch", "lorawan"):
    option = mplc.read_problem(survey, radio=radio, **site)
    best, idle = mplc.solve(option), option.network.idle[0]
    rows.append(
        (
            radio,
            idle / 3 * 1e6,
            best.durations[36] / YEAR,
            best.lifetime / YEAR,
        )
    )
hardware = pd.DataFrame(
    rows, columns=["radio", "idle µA", "years at 36", "years in all"]
)

# %% tags=["prose"]
table(hardware, ",.1f")
mote, mesh, star = hardware.itertuples(index=False)
assert mote[3] < 2 and mesh[2] > 10 > star[2] and star[3] > 10
by_hand = 2500 / (mote[1] / 1000) / 24 / 365
assert 0.99 < mote[3] / by_hand <= 1
say(f"""
Check the first row by hand: 2,500 mAh at {mote[1]:.0f} µA is gone in {by_hand:.1f} years, with no packet
sent. No plan can mend that. The time-slotted mesh would last the ten years at full precision, though
idling would empty last year's batteries after {1600 / (mesh[1] / 1000) / 24 / 365:.1f} years.

Say that the farm already has a LoRaWAN gateway, and wants to use it. A LoRa packet is dear, so here the
plan matters.
""")

# %%
free = mplc.solve(problem)
free

# %% [markdown]
# This is the paper's curve: stay at the finest level for as long as possible, and then make do with what is
# left. It passes the ten years, but only by running nodes empty on the way, and a dead node cannot stand in for a
# neighbour that fails. On other sites, this curve may end before the visit. Its proof is for steady shares. Using up the weak nodes
# first can do better, since [an empty node idles no more](idle.ipynb#exercises):

# %%
in_turns = mplc.solve(problem, "paper-heuristic")
print(f"{in_turns.durations[36] / YEAR:.1f} years at precision 36")

# %% [markdown]
# ## Last until the visit
#
# `last` asks for the finest curve that lives exactly that long, with every node that it uses alive to the end.
# Each of its periods comes with a proof. A node that it can do without may still run empty, and the summary then says so.

# %%
problem = mplc.read_problem(survey, radio="lorawan", last="10y", **site)
curve = mplc.solve(problem)
curve

# %%
print(mplc.verify(curve))

# %% tags=["prose"]
spare = mplc.solve(
    mplc.read_problem(survey, radio="lorawan", last="10.25y", **site)
)


def dead(plan):
    return (plan.remaining_energy(10 * YEAR - YEAR / 12) < 1).sum()


assert curve.durations[36] < free.durations[36] and dead(curve) < dead(free)
say(f"""
The finest level now runs for {curve.durations[36] / YEAR:.1f} years, not {free.durations[36] / YEAR:.1f}.
That is the price of a stronger promise. A month before the visit, the first curve has
{dead(free)} empty nodes, and this one has {dead(curve)}. But it spends all that it may: on the day itself,
{(curve.remaining_energy() < 1).sum()} batteries are empty. So ask for more than you need.
Three months more would cut the finest level to {spare.durations[36] / YEAR:.1f} years.
""")

# %% [markdown]
# ## Or change some batteries
#
# The proof names batteries that the finest period cannot do without. Here, more energy in the others cannot lengthen it.

# %% alt="The orchard, with the few nodes of one zone marked." caption="A zone whose batteries end the finest period."
plots.bottlenecks(curve)
plt.show()

# %% [markdown]
# But others may be just as tight, so try a change before you pay for it. We give a full battery first to these
# nodes, and then to all of last year's.

# %%
ids, energy = problem.network.ids, problem.network.energy
changes = {
    "the bottleneck": mplc.bottlenecks(curve).query("precision == 36")[
        "id"
    ],
    "all of last year's": [
        i for i, E in zip(ids, energy, strict=True) if energy.max() > E
    ],
}
years = {}
for name, nodes in changes.items():
    renewed = problem.with_energy(dict.fromkeys(nodes, energy.max()))
    years[name] = mplc.solve(renewed).durations[36] / YEAR
    print(f"{name}: {years[name]:.1f} years at precision 36")

# %% tags=["prose"]
zones = [energy[rows].sum() for rows in problem.candidates(36)]
poorest = sum(abs(joules - min(zones)) < 1 for joules in zones)
assert abs(years["the bottleneck"] - curve.durations[36] / YEAR) < 1e-3
assert poorest > 1 and years["all of last year's"] > 9.999
say(f"""
The first buys nothing, because {poorest} zones tie for the least energy and a proof needs only one of them. The second
settles the matter: **with {weak} new batteries, the finest map lasts until the visit.** We go on with the batteries as
they are.
""")

# %% [markdown]
# ## Hand it over
#
# The field team needs a row for each node: how often it reports in each period, where it sends, and when its
# battery will be empty. `points` is the zone that it reports for. `senses` is in packets for each five minutes, so 0.25 is a
# reading every twenty. Over a zone they add up to 1, and any rota that keeps to them will do.

# %%
duties = curve.node_frame()

# %% tags=["prose"]
shown = [
    "node",
    "precision",
    "end_day",
    "points",
    "senses",
    "next_hop",
    "empty_on_day",
]
table(
    duties[duties["points"] == "0"][shown].sort_values(
        "end_day", kind="stable"
    ),
    {"senses": ".2f"},
)
say(f"""
These are the rows of zone 0 at each precision. The whole table also lists the {duties["precision"].isna().sum()} nodes that the plan never uses.
""")

# %% [markdown]
# Save that table, a map for QGIS in the degrees that came in, and the result itself. A saved result holds the
# whole problem, so anyone can load it and check it later.

# %%
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    mplc.save_plan(curve, folder / "nodes.xlsx", by_node=True)
    mplc.save_plan(curve, folder / "plan.geojson")
    mplc.save(curve, folder / "orchard.json")
    print(mplc.verify(mplc.load(folder / "orchard.json")))

# %% [markdown]
# The [command line](../book/command_line.md) does all of this too. This writes one HTML file that opens with
# the decision, and goes on to maps, bottlenecks, assumptions and the proof's status:
#
# ```bash
# mplc report data/networks/orchard.xlsx --zones=36,16,9,4 \
#     --voltage=3 --sink=38.50054,27.50103 --radio=lorawan \
#     --every=5min --packet-size=50B --last=10y
# ```
#
# ## What we learnt
#
# - Read the notes, choose the hardware, and only then ask for a plan.
# - Give the date of the next visit, if the nodes in use must live until then.
# - Solve again to test a change of batteries.
# - [Collisions, overhearing and cold](../book/limits.md) are not modelled, so leave a margin.
#
# ## Exercises
#
# **1.** A battery also loses charge on the shelf. Suppose that this is 2% of 2,500 mAh in a year. What is left
# of the plan?

# %% tags=["solution"]
shelf = 0.02 * 2500 * 1000 / (365 * 24)
drain = f"{problem.network.idle[0] / 3 * 1e6 + shelf}uA"
leaky = mplc.solve(
    mplc.read_problem(
        survey, radio="lorawan", last="10y", idle=drain, **site
    )
)
steps = [
    f"{p.duration / YEAR:.1f} years at {p.precision}" for p in leaky.periods
]
outlived = 1600 / float(drain.removesuffix("uA")) * 1000 / 24 / 365
assert leaky.durations.get(36, 0) < curve.durations[36] and outlived < 10
say(f"""
That is {shelf:.1f} µA, which we add to the idle drain. The ten years become {", then ".join(steps)}. A
drain that sounds like nothing takes a fifth of a full battery in ten years. Worse, last year's batteries now idle
away in {outlived:.1f} years, so a plan whose nodes must live for ten cannot use them at all.
""")

# %% [markdown]
# **2.** Would a coarser map last twenty years?

# %% tags=["solution"]
try:
    mplc.solve(
        mplc.read_problem(survey, radio="lorawan", last="20y", **site)
    )
except mplc.InputError as error:
    refusal = str(error)
say(f"""
No, and the refusal says why: *{refusal}*. Even a node that never sends is empty by then, so only
larger batteries or a smaller drain would help.
""")
