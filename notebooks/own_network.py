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
# **You have a spreadsheet of nodes. Which precision should you start at, and what do you tell the
# field team?**
#
# We follow one deployment from its file to a decision. **The orchard is generated**: its positions and
# batteries come from a seeded script, and no such site exists. Its nodes watch for frost, and the
# grower wants the finest map that lasts two years.

# %%
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import mplc_lib as mplc
from mplc_lib import plots
from mplc_lib.show.page import listed, say, table
from mplc_lib.show.places import DATA

survey = DATA / "networks" / "orchard.xlsx"

# %% tags=["prose"]
table(pd.read_excel(survey, header=2, dtype={"Node": str}).head(3), ".6f")

# %% [markdown]
# ## Read the file
#
# The sheet has a title above its header, degrees for positions, and batteries in mAh. The reader
# takes [most such files](../book/file_formats.md) as they are, and stops where it would have to guess.

# %%
try:
    mplc.read_problem(survey, precision=6)
except mplc.InputError as error:
    print(error)

# %% [markdown]
# We add the voltage, the gateway's position, and the traffic: one packet of 1,280 bits from each point
# every second. The problem's notes say how the file was read. Check them once.

# %%
site = {
    "voltage": 3,
    "sink": (38.50054, 27.50103),
    "rate": 1,
    "packet_size": 1280,
    "time_unit": 1,
}
problem = mplc.read_problem(survey, precision=6, min_precision=2, **site)
print(*problem.notes, sep="\n")

# %% [markdown]
# ## Why are levels missing?

# %%
mplc.solve(problem)

# %% alt="A map of the orchard with a grid of small circles, several of them crossed out." caption="The crosses are the points of precision 6 that have no node nearby."
plots.network(problem, precision=6)
plt.show()

# %% [markdown]
# Real layouts leave holes in a regular grid. There are two ways out: accept readings from further
# away, or [list your own points](../book/file_formats.md#points). Frost varies slowly over an
# orchard, so we take the first.

# %%
needed = max(holes.tolerance for holes in mplc.find_holes(problem))
problem = mplc.read_problem(
    survey, precision=6, min_precision=2, tolerance=needed, **site
)

# %% [markdown]
# ## Where to start
#
# One call solves from every starting precision. This is [Figure 3](figure3.ipynb) for the orchard.

# %%
comparison = mplc.compare_starts(problem)

# %% alt="Staircases of precision against days, longer for lower starts." caption="The orchard's best curve from each start. A finer map costs lifetime."
plots.curves(comparison)
plt.show()

# %%
to_days = problem.time_unit / 86_400
days = pd.DataFrame(
    [
        (k, c.durations.get(k, 0) * to_days, c.lifetime * to_days)
        for k, c in comparison.curves.items()
    ],
    columns=["start", "days at that precision", "days in all"],
)
start = int(days.loc[days["days at that precision"] >= 730, "start"].max())

# %% tags=["prose"]
table(days)
say(f"""
With a tolerance of {needed:.2f}, the finest map that lasts two years is **precision {start}**. These
are upper limits: idle drain, packet loss and interference are not modelled, so leave a margin.
""")

# %%
curve = comparison.curves[start]

# %% alt="The orchard with links running from sensors to a gateway in its middle." caption="The plan for the chosen start. Far sensors need relays to reach the gateway."
plots.flows(curve)
plt.show()

# %% alt="The orchard with its bottleneck nodes marked." caption="The batteries that end the first period."
plots.bottlenecks(curve)
plt.show()

# %% [markdown]
# ## Hand it over
#
# The plan says which share of each point's packets takes which path. A saved result holds the whole
# problem, so anyone can load it and check it later.

# %%
with tempfile.TemporaryDirectory() as folder:
    mplc.save_plan(curve, Path(folder) / "plan.csv")
    mplc.save(curve, Path(folder) / "orchard.json")
    print(mplc.verify(mplc.load(Path(folder) / "orchard.json")))
    plan = pd.read_csv(
        Path(folder) / "plan.csv", dtype={"sensor": str, "path": str}
    )
table(plan[["precision", "point", "sensor", "path", "share"]].head(), ".1%")

# %% [markdown]
# The [command line](../book/command_line.md) does all of this too. This writes one HTML file with the
# assumptions, maps, curves, bottlenecks and the proof's status, as `mplc.write_report` does:
#
# ```bash
# mplc report data/networks/orchard.xlsx --precision=6 --min-precision=2 --tolerance=0.661 \
#     --voltage=3 --sink=38.50054,27.50103 --rate=1 --packet-size=1280 --time-unit=1s
# ```
#
# ## What we learnt
#
# - Read the notes, fill the holes, compare the starts, and then save the plan.
# - The bottlenecks tell you [where a larger battery would help](batteries.ipynb).
#
# ## Exercises
#
# **1.** Mains power is at the southern edge. What would moving the gateway there cost?

# %% tags=["solution"]
at_edge = site | {"sink": (38.4999, 27.5008)}
moved = mplc.solve(
    mplc.read_problem(survey, precision=start, tolerance=needed, **at_edge)
)
hops = [
    sum(r.share * len(r.path) for r in c.periods[0].routes) / start**2
    for c in (curve, moved)
]
say(f"""
The first period would be {moved.durations[start] / curve.durations[start]:.2f} times as long. A packet
then takes {hops[1]:.1f} hops on average, not {hops[0]:.1f}, and at the edge fewer nodes are near enough
to share the last of them.
""")

# %% [markdown]
# **2.** After a year, the dearest bottleneck node fails. What is left of the curve?

# %% tags=["solution"]
failed = mplc.bottlenecks(curve)["id"].head(1).tolist()
measured = curve.remaining_energy(365 / to_days)
rest = mplc.replan(problem, start, measured, failed=failed)
lost = [level.precision for level in rest.skipped if not level.certificate]
say(f"""
`replan` solves again from the energy that is left. Without node {failed[0]}, precisions {listed(lost)}
have a hole, so the network drops to {rest.periods[0].precision}, and runs for another
{rest.lifetime * to_days:,.0f} days. A point with a single candidate is a risk that the curve does not
show.
""")
