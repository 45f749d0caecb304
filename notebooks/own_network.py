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
# # Plan your own network
#
# **You have a spreadsheet of nodes and a date for the next visit. How fine a map can you keep up
# until then, and what do you tell the field team?**
#
# A grower has put battery-powered sensors, or *nodes*, all over her orchard to watch for frost. The
# nodes send their readings by radio to a *gateway*, a station with mains power. She wants a 20-byte
# reading from each part of the orchard every five minutes, and she does not want anyone to visit and
# change batteries for ten years.
#
# She has more nodes than she needs at any one moment, so neighbours can share the work. And if the
# batteries still fall short, she would rather have a coarser map, made from fewer readings, than no
# map at all. Her network therefore needs a *plan*, which says who reports when, and by what route.
#
# This chapter follows her from a spreadsheet to that plan, in steps that you can repeat on a site of
# your own. You do not need to have read the tutorial. **The orchard is generated**: its positions
# and batteries come from a seeded script, and no such site exists.
#
# A real site needs more than the paper's model. This chapter and the next three therefore import
# `mplc_planner`, which offers everything in `mplc_lib` and adds idle drain, hardware and files.

# %% [markdown] tags=["lone"]
# *To run this notebook on its own, install the project first: `pip install ".[notebooks]"` in a copy of its repository.*

# %%
import tempfile
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import mplc_planner as mplc
from mplc_lib import plots
from mplc_lib.show.page import say, table
from mplc_lib.show.places import DATA

survey = DATA / "networks" / "orchard.xlsx"

# %% [markdown]
# ## Read the file
#
# The survey of the orchard is an Excel sheet with a row for each node. Here are its first five rows.

# %% tags=["prose"]
sheet = pd.read_excel(survey, header=2, dtype={"Node": str})
table(sheet.head(5), ".6f")
old_count = (sheet["Battery (mAh)"] == 1600).sum()
assert set(sheet["Battery (mAh)"]) == {1600, 2500}
say(f"""
The batteries are not all alike. Of the {len(sheet)} nodes, {old_count} were installed last year and
have 1,600 mAh left. The others have a full battery of 2,500 mAh.
""")

# %% [markdown]
# The sheet was not made for our library. It has a title above its header, it gives positions in
# degrees, and it gives batteries as a charge in mAh where the library needs an energy in joules. You
# need not tidy any of this. The function `read_problem` takes
# [most such files](../book/file_formats.md) as they are, including the exports of GIS tools.
#
# Besides the file, we must say what to measure. The paper behind this book asks for a reading near
# each point of a regular grid, but in a real layout some of those points have no node nearby. We use
# [zones](zones.ipynb) instead: the library splits the nodes into compact groups, and any member of a
# group may report for the whole group. Let us ask for 36 zones, and see what happens if we say
# nothing else.

# %%
try:
    mplc.read_problem(survey, zones=[36])
except mplc.InputError as error:
    print(error)

# %% [markdown]
# The library stops, and lists the settings that it wants from us. We answer with the batteries'
# voltage, the radio, and how often and how much each zone reports. And we give the latitude and longitude
# of the gateway, which the library calls the *sink*.
#
# This time we add three coarser maps to fall back on, with 16, 9 and 4 zones. The number of zones in
# a map is its *precision*. (The tutorial counts the points along one side of a grid instead, so our
# 36 zones take as many readings as its 6 × 6 grid of precision 6.)

# %%
site = {
    "voltage": 3,
    "sink": (38.50054, 27.50103),
    "zones": [36, 16, 9, 4],
    "every": "5min",
    "packet_size": "20B",
}
problem = mplc.read_problem(survey, radio="lorawan", **site)
for note in problem.notes:
    print(note)

# %% [markdown]
# These notes say how the file was read: which column was taken for what, how the units were
# converted, and every default that was filled in. Check them once for each new file, since all that
# follows rests on them. A map is a good second check, because a misplaced node or gateway stands out
# at once.

# %% alt="A map of the orchard's nodes, with an outline round each group of four or five." caption="The orchard, divided into 36 zones of four or five nodes. Every node is a candidate to report for its zone, and one node in each zone must do so every five minutes. The tints serve only to tell neighbouring zones apart."
plots.network(problem)
plt.show()

# %% [markdown]
# ## Choose the hardware
#
# The choice of hardware matters more than any plan, so we settle it first. The library has
# [presets](../book/hardware.md) for three kinds of radio that people deploy. Two of them form a *mesh*, in
# which nodes pass on each other's packets.
#
# | Preset | What it describes |
# |---|---|
# | `802.15.4` | A mesh whose nodes listen for packets 1% of the time |
# | `6tisch` | A mesh whose nodes wake only in agreed time slots, with the upkeep that its network software needs |
# | `lorawan` | A long-range radio with which every node sends straight to the gateway, in Europe's band. For North America there is `lorawan-us915` |
#
# Each preset counts the overhead of its packets. Each also counts the [idle drain](idle.ipynb), the
# current that a node draws all the time for sleeping and listening, even if it never sends a reading.
# A node can use 90% of its battery, which also loses 1% a year by itself.
#
# We try the orchard with each radio. The function `solve` returns a *curve*, which says how long
# each map lasts. It keeps the finest map for as long as possible, and then falls back on the coarser
# ones. The option `turns=True` lets the nodes of a zone work one after another, which we explain in
# the next section.

# %%
# The library counts time in rounds of readings, here five minutes each.
YEAR = 365 * 24 * 12

rows = []
for radio in ("802.15.4", "6tisch", "lorawan"):
    option = mplc.read_problem(survey, radio=radio, turns=True, **site)
    best = mplc.solve(option)
    idle_watts = option.network.idle.min()
    rows.append(
        {
            "radio": radio,
            "idle_microamps": idle_watts / site["voltage"] * 1e6,
            "finest_years": best.durations[36] / YEAR,
            "total_years": best.lifetime / YEAR,
        }
    )
hardware = pd.DataFrame(rows)

# %% tags=["prose"]
headings = {
    "idle_microamps": "idle drain, before any upkeep (µA)",
    "finest_years": "years with all 36 zones",
    "total_years": "years with any map at all",
}
table(hardware.rename(columns=headings), ",.1f")

listener, mesh, lorawan = hardware.itertuples(index=False)
assert listener.total_years < 2
assert 2 * mesh.total_years < 10 < lorawan.total_years
idle_hours = 0.9 * 2500 / (listener.idle_microamps / 1000)
idle_years = idle_hours / 24 / 365
assert 0.97 < listener.total_years / idle_years <= 1
say(f"""
The `802.15.4` radio is hopeless here, and you can check that by hand. A drain of
{listener.idle_microamps:.0f} µA uses up 90% of 2,500 mAh in {idle_years:.1f} years, even if
the node never sends a packet. No plan can make up for such a drain.

**The `6tisch` mesh does not reach ten years either,** even with coarser maps. In such a mesh the network software
chooses the routes, and until the network is built we can only guess what it will choose. The table has
[the low end](trust.ipynb) of what to expect, but twice as much would still fall short.

That leaves LoRaWAN. Its nodes sleep deeply but pay a lot for each packet, so it matters how the plan
shares out the packets. Bear in mind that our preset describes a frugal circuit board, and
[a real board may do several times worse](trust.ipynb#what-this-does-not-test).
[Enter the figures of your own](../book/hardware.md#your-own-board) before you promise anyone ten
years.
""")

# %% [markdown]
# ## Let the nodes take turns
#
# How should the nodes of a zone share its readings? If they all work side by side, they all pay
# idle drain until the very end. If they work one after another, the early ones use up their batteries
# on readings, and an empty battery has nothing more to lose to idling. The weakest battery is the
# quickest to empty, so a zone lasts longest if
# [its weakest node works first](idle.ipynb#weakest-first), then the next weakest, and so on.
#
# The option `turns=True` allows such a plan. We also give the date of the visit, as `last="10y"`.
# The solver then looks for the finest maps with which the network still lasts the ten years.

# %%
problem = mplc.read_problem(
    survey, radio="lorawan", turns=True, last="10y", **site
)
curve = mplc.solve(problem)
curve

# %% [markdown]
# The table in this summary has a row for each map that the plan uses. **All 36 zones last for nearly the
# ten years, and 16 zones cover the last few months.** The word "exact" names the method that `solve` used. The
# headline is a range, because we have not described our board: its low end is the same plan on a real module that is far less frugal.
#
# Two of the remarks under the table concern the radio. A LoRaWAN node can reach further by sending
# more slowly, and that setting is its *spreading factor*. In so small an orchard, every node that the
# plan uses can keep to the fastest and cheapest setting, SF7. A node is *on air* while it sends, and
# ours stay far below the 1% of the time that Europe usually allows. They also stay below the 30 seconds
# a day that the free community service of The Things Network allows, which larger readings would exceed.
#
# You need not take the solver's word for the ten years. The function `verify` checks the result
# separately: that the batteries can pay for the plan, and that no other plan keeps the finest map for longer.

# %%
print(mplc.verify(curve))

# %% tags=["prose"]
finest_years = curve.durations[36] / YEAR
assert list(curve.durations) == [36, 16] and 9.5 < finest_years < 10
on_duty = curve.node_frame().dropna(subset="end_day")
say(f"""
So no plan keeps all 36 zones for more than {finest_years:.1f} years. Each node in the tightest zones works until its battery is
empty. That is why the summary says that many batteries run out before the visit, and it does no harm: by then those nodes
have finished their turns.
""")

# %% [markdown]
# ## Or keep the shares steady
#
# Turns have two drawbacks. Somebody, or some software, must switch each node on and off on the right
# day. And a node that has worked itself empty can no longer stand in for a neighbour that fails.
#
# The alternative is a plan with *steady shares*. For as long as a map is in use, each zone's
# readings are split among its nodes in fixed shares, and nobody has to switch a node until the map
# changes. Until then, every node is there as a stand-in. To see what this convenience costs, we solve again without turns.

# %%
steady = mplc.solve(replace(problem, turns=False))
for zones, duration in steady.durations.items():
    print(f"{zones} zones for {duration / YEAR:.1f} years")


# %% tags=["prose"]
def alive_in_year_seven(plan):
    return (~(plan.death_times() <= 7 * YEAR)).sum()


assert (
    alive_in_year_seven(steady) == len(sheet) > alive_in_year_seven(curve)
)
say(f"""
With steady shares, the finest map ends after {steady.durations[36] / YEAR:.1f} years, and the grower
must make do with coarser maps for the rest of the ten. In return, all {len(sheet)} nodes are still alive
after seven years, against {alive_in_year_seven(curve)} nodes with turns. She wants the finest
map, so we carry on with turns.
""")

# %% [markdown]
# ## What would add more?
#
# The grower wants all 36 zones right up to the visit. She could fit some
# fresh batteries today, but which nodes should get them?
#
# The map of 36 zones ends as soon as any one zone runs out of energy, so we look for the zones that
# run out first. The solver finds them as part of proving its answer. It gives each battery a
# [shadow price](proof.ipynb), which is the most time that one more joule in that battery could add.
# Most batteries have a price of zero, and the few with a higher price are the *bottlenecks*.

# %% alt="A map of the orchard's zones. In four of the zones, every node has a ring round it." caption="The bottlenecks of the orchard: the ringed nodes' batteries limit how long all 36 zones can report. Larger rings mark higher shadow prices. In each zone, the node that works last has the highest."
longest = mplc.solve(replace(problem, last=None))
plots.bottlenecks(longest)
plt.show()

# %% tags=["prose"]
at_36 = on_duty[on_duty["precision"] == 36]
ringed = at_36[at_36["node"].isin(mplc.bottlenecks(longest)["id"])]
row_of = problem.network.index
for _, members in ringed.groupby("points"):
    joules = problem.network.energy[members["node"].map(row_of)]
    is_old = joules < problem.network.energy.max()
    assert len(members) == 4 and is_old.sum() == 3
assert ringed["points"].nunique() == 4
say("""
Four zones hold the orchard back. Each of them has only four nodes, and three of those four have last
year's batteries.
""")

# %% [markdown]
# Other zones may be nearly as short of energy, however, and the rings do not show those. It is wise
# to try a change on the computer before you pay for it. We try two: full batteries for the old nodes
# in the four ringed zones, and full batteries for all the old nodes.

# %%
network = problem.network
full_battery = network.energy.max()
old_nodes = {
    node
    for node, energy in zip(network.ids, network.energy, strict=True)
    if energy < full_battery
}
ringed_nodes = mplc.bottlenecks(longest)["id"]
old_bottlenecks = old_nodes & set(ringed_nodes)

renewed_years = []
for nodes in (old_bottlenecks, old_nodes):
    new_batteries = dict.fromkeys(nodes, full_battery)
    renewed = replace(problem, last=None).with_energy(new_batteries)
    years = mplc.solve(renewed).durations[36] / YEAR
    renewed_years.append(years)
    print(f"{len(nodes)} new batteries: 36 zones last {years:.1f} years")

# %% tags=["prose"]
with_few, with_all = renewed_years
assert 10 < with_few < with_all
say(f"""
The {len(old_bottlenecks)} well-placed batteries add {with_few - finest_years:.1f} years, which is
enough to keep the finest map until the visit. Replacing the other {len(old_nodes - old_bottlenecks)} old
batteries too would add only {with_all - with_few:.1f} years more.
""")

# %% [markdown]
# ## Hand it over
#
# Let us return to the ten-year plan, with the batteries as they are. The field team needs that plan
# as a *rota*, a timetable of which node is on duty when. The method `node_frame` returns the rota as
# a table, and we look at the rows for one of the four ringed zones of the finest map.

# %%
rota = curve.node_frame().query("precision == 36")

# The column "points" holds the zone for which a node reports.
ringed_row = rota[rota["node"] == ringed_nodes[0]]
tight_zone = ringed_row["points"].item()
zone_rota = rota[rota["points"] == tight_zone].sort_values("start_day")

# %% tags=["prose"]
headings = {
    "node": "node",
    "points": "zone",
    "start_day": "starts on day",
    "end_day": "stops on day",
    "next_hop": "sends to",
    "empty_on_day": "battery is empty on day",
}
table(zone_rota[list(headings)].rename(columns=headings))

assert not rota["node"].duplicated().any()
first, second = zone_rota.head(2).itertuples()
say(f"""
Read the table from the top. Node {first.node} reports for the zone until day {first.end_day:,.0f},
when node {second.node} takes over, and so on until the map drops. Every node sends straight to the
gateway (the sink). The rest of the rota is just as simple, since no node has more than one turn at this map.

A real battery may hold less than its label says. So tell the team to switch on the day in the rota,
or when the node falls silent, whichever is sooner.
""")

# %% [markdown]
# Finally we save three files. The first is the rota as a spreadsheet. The second is a map of the plan
# for a GIS tool such as QGIS, in the same degrees of latitude and longitude as the survey. The third
# is the result itself, which holds the whole problem as well as the plan, so that anyone can load it
# and check it later. The last two lines of the cell do just that.

# %%
with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    mplc.save_plan(curve, folder / "nodes.xlsx", by_node=True)
    mplc.save_plan(curve, folder / "plan.geojson")
    mplc.save(curve, folder / "orchard.json")

    loaded = mplc.load(folder / "orchard.json")
    print(mplc.verify(loaded))

# %% [markdown]
# If you would rather not write Python, the [command line](../book/command_line.md) does all of this
# too. The command below writes a report as a single HTML file. The report opens with the decision
# and your other options. It goes on to a numbered list of visits, the batteries worth buying, and the
# assumptions behind them. Add `--start=2027-03-01` to give the visits dates.
#
# ```bash
# mplc report data/networks/orchard.xlsx --zones=36,16,9,4 \
#     --voltage=3 --sink=38.50054,27.50103 --radio=lorawan \
#     --every=5min --packet-size=20B --turns --last=10y
# ```
#
# ## What we learnt
#
# - Work in this order: check the notes on how your file was read, choose the hardware, and only then
#   ask for a plan. No plan can rescue a radio that drains its battery while idle.
# - Give the date of the next visit. If someone can switch the nodes on and off, let them take turns,
#   which keeps the finest map for longer.
# - The bottlenecks suggest where new batteries should go. Solve again with those batteries in place
#   before you buy them.
# - Leave a margin, because the model [leaves some things out](../book/limits.md): packets that
#   collide, nodes that overhear packets meant for others, and the effects of cold.
#
# ## Exercises
#
# **1.** The preset's batteries lose 1% a year by themselves. Suppose that the grower's lose 2%. How long do the 36 zones last?

# %% tags=["solution"]
with tempfile.TemporaryDirectory() as name:
    board = Path(name) / "board.toml"
    board.write_text('base = "lorawan"\nself_discharge = "2%/y"')
    leaky_problem = mplc.read_problem(
        survey, radio=board, turns=True, **site
    )
leaky_years = mplc.solve(leaky_problem).durations[36] / YEAR
assert leaky_years < finest_years - 0.3
say(f"""
[A board file](../book/hardware.md#your-own-board) changes that one figure, and the finest map then lasts {leaky_years:.1f} years in
place of {finest_years:.1f}. A further 1% a year sounds like nothing, but in ten years it takes a tenth of a full battery.
""")

# %% [markdown]
# **2.** The grower would accept a coarser map if she could put off the visit for twenty years. Is
# there such a plan?

# %% tags=["solution"]
twenty_years = mplc.read_problem(
    survey, radio="lorawan", turns=True, last="20y", **site
)
try:
    mplc.solve(twenty_years)
except mplc.InputError as error:
    refusal = str(error)

usable = longest.problem.network
idle_seconds = (usable.energy / usable.idle).max()
idle_years = idle_seconds / (365 * 86_400)
assert idle_years < 20
say(f"""
No. The solver refuses, and says what is possible instead:

> {" ".join(refusal.split())}

That is longer than the {lorawan.total_years:.1f} years in our table of radios, because the two plans
have different aims. The plan in the table keeps the finest map for as long as it can, whatever that
costs later. This search asks only for a long life.

Idle drain alone empties a full battery in about {idle_years:.0f} years, even in a node that never
sends. Taking fewer readings therefore cannot get her to twenty years. Only larger batteries or a
smaller drain would help.
""")
