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

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import tempfile
from dataclasses import replace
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
# layout leaves coverage holes in the paper's grid, so we use [zones](zones.ipynb): we split the nodes into 36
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
# The hardware matters more than any plan. Each of [these four](../book/hardware.md) includes its packets'
# overhead, and what a node [loses while it is idle](idle.ipynb).

# %%
YEAR = 365 * 24 * 12  # In time units, which are five minutes long.
rows = []
for radio in ("802.15.4", "tsch", "6tisch", "lorawan"):
    option = mplc.read_problem(survey, radio=radio, turns=True, **site)
    best = mplc.solve(option)
    idle = best.problem.network.idle.min()
    rows.append(
        (
            radio,
            idle / 3 * 1e6,
            best.durations[36] / YEAR,
            best.lifetime / YEAR,
        )
    )
hardware = pd.DataFrame(
    rows, columns=["radio", "least idle µA", "years at 36", "years in all"]
)

# %% tags=["prose"]
table(hardware, ",.1f")
mote, ideal, mesh, star = hardware.itertuples(index=False)
assert mote[3] < 2 and mesh[3] < 10 < min(ideal[2], star[2])
by_hand = 2500 / (mote[1] / 1000) / 24 / 365
assert 0.99 < mote[3] / by_hand <= 1
say(f"""
Check the first row by hand: 2,500 mAh at {mote[1]:.0f} µA is gone in {by_hand:.1f} years, with no packet
sent. No plan can mend that. `tsch` seems to last, but it is an ideal schedule that no stack achieves. With a real
stack's upkeep, `6tisch`, **the mesh does not reach ten years**, and even that figure
[may be far off](trust.ipynb), since we had to guess its routing tree.

That leaves LoRaWAN, whose nodes sleep deeply but pay a lot for each packet, so the plan matters. The preset is a frugal board:
[give your own](../book/hardware.md#your-own-board) before you promise anyone ten years.
""")

# %% [markdown]
# ## Let the nodes take turns
#
# An empty node idles no more. So each zone lasts longest if [its weakest node works first](idle.ipynb#weakest-first), then the next, and
# so on. `turns` allows that, and `last` asks for the finest curve that lasts until the visit.

# %%
problem = mplc.read_problem(
    survey, radio="lorawan", turns=True, last="10y", **site
)
curve = mplc.solve(problem)
curve

# %%
print(mplc.verify(curve))

# %% tags=["prose"]
longest = mplc.solve(replace(problem, last=None))
assert curve.durations == {36: 10 * YEAR}
say(f"""
**All 36 zones last the ten years, with the batteries that are there.** They could go on until year
{longest.durations[36] / YEAR:.1f}, and the plan spreads that margin over every turn.
""")

# %% [markdown]
# ## Or keep the shares steady
#
# Without `turns`, the nodes of a zone share its readings all the time, and each must live until the visit. That buys two things: nobody
# has to switch a node during a period, and every node is there to stand in for a neighbour that fails. Here is what it costs.

# %%
steady = mplc.solve(replace(problem, turns=False))
print({K: round(q / YEAR, 1) for K, q in steady.durations.items()})


# %% tags=["prose"]
def alive(plan):
    return (plan.remaining_energy(9 * YEAR) > 1).sum()


assert alive(steady) == len(sheet) > alive(curve)
say(f"""
The finest map then ends after {steady.durations[36] / YEAR:.1f} years. In return, all {len(sheet)} nodes are alive a year before the visit, where
turns leave {alive(curve)}. We go on with turns.
""")

# %% [markdown]
# ## What would add more?
#
# Suppose that the visit slips to year twelve. The proof of the longest curve names the zones that end its finest level.

# %% alt="The orchard, with the nodes of four zones marked." caption="The zones whose batteries end the finest level. A larger ring is a higher shadow price, which the node that works last has."
longest = mplc.solve(replace(problem, last=None))
plots.bottlenecks(longest)
plt.show()

# %% [markdown]
# But other zones may be nearly as tight, so try a change before you pay for it. We give a full battery first to the old nodes of these
# zones, and then to all of last year's.

# %%
ids, energy = problem.network.ids, problem.network.energy
old = {i for i, E in zip(ids, energy, strict=True) if energy.max() > E}
years = []
for nodes in (old & set(mplc.bottlenecks(longest)["id"]), old):
    renewed = longest.problem.with_energy(
        dict.fromkeys(nodes, energy.max())
    )
    years.append(mplc.solve(renewed).durations[36] / YEAR)
    print(f"{len(nodes)} new batteries: {years[-1]:.1f} years at 36 zones")

# %% [markdown]
# ## Hand it over
#
# The field team needs a rota: for each node, the zone that it reports for (`points`), the days on which it starts and stops, where it sends,
# and when its battery will be empty.

# %%
rota = curve.node_frame()

# %% tags=["prose"]
shown = [
    "node",
    "points",
    "start_day",
    "end_day",
    "next_hop",
    "empty_on_day",
]
poorest = rota.set_index("node")["points"][
    mplc.bottlenecks(longest)["id"][0]
]
table(rota[rota["points"] == poorest][shown].sort_values("start_day"))
assert not rota["node"].duplicated().any()
say(f"""
That is one of the tightest zones. No node of the orchard has more than one turn, and {rota["precision"].isna().sum()} have none.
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
# the decision, and goes on to the rota, the batteries worth buying, and the assumptions:
#
# ```bash
# mplc report data/networks/orchard.xlsx --zones=36,16,9,4 \
#     --voltage=3 --sink=38.50054,27.50103 --radio=lorawan \
#     --every=5min --packet-size=50B --turns --last=10y
# ```
#
# ## What we learnt
#
# - Read the notes, choose the hardware, and only then ask for a plan.
# - Give the date of the next visit, and let the nodes take turns if someone can switch them.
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
        survey, radio="lorawan", turns=True, last="10y", idle=drain, **site
    )
)
steps = [
    f"{p.duration / YEAR:.1f} years at {p.precision}" for p in leaky.periods
]
assert leaky.durations[36] < curve.durations[36]
say(f"""
That is {shelf:.1f} µA, which we add to the idle drain. The ten years become {", then ".join(steps)}. A
drain that sounds like nothing takes a fifth of a full battery in ten years.
""")

# %% [markdown]
# **2.** Would a coarser map last twenty years?

# %% tags=["solution"]
try:
    mplc.solve(
        mplc.read_problem(
            survey, radio="lorawan", turns=True, last="20y", **site
        )
    )
except mplc.InputError as error:
    refusal = str(error)
say(f"""
No: *{refusal}*. Even a node that never sends is empty by then, so only
larger batteries or a smaller drain would help.
""")
