"""The curve under idle drain when nodes take turns, so that each may stop work at any time.

Why turns help
--------------

Under idle drain, a battery loses energy all the time, whether its node works or not. Suppose that
two nodes with 60 joules each can measure the same point. Idling costs each node 1 joule in a time
unit, and the work costs 1 more. If the nodes share the work evenly, each loses 1.5 joules in a time
unit, and both are empty at time 40. If they take turns, the first is empty at time 30. The second
still has 30 joules then, and carries on until time 45. Turns gain because a node that is already
empty has nothing left to lose to idling.

The package `idle` plans the first way, with *steady* shares that stay the same throughout a period.
This package plans the second way. The goal is the same: to run the finest level for as long as
possible, then the next level, and so on. Each level's stretch of time is its *period*.

The words that we use
---------------------

retirement
    The moment at which a node's last work is done. The node must stay alive until then, and no
    longer. If every retirement is given, the best plan is a linear programme (LP). Choosing the
    retirements is the hard part.

offer
    The energy that a node can spend on traffic if it retires at time t. Node i has a battery of E_i
    joules and loses p_i in each time unit, so its offer is E_i - p_i·t. The later a node retires,
    the less it offers. Above, the first node offers 30 joules and the second offers 15.

slice
    A part of a period in which the routes and their shares do not change. We cut a period into
    about eight slices, and let nodes retire only at the end of a slice. A steady period is the case
    of one slice, and is our first guess. The example needs two slices, of lengths 30 and 15.

hull
    An LP that shares out the work among the slices before any retirement is chosen. Whatever a node
    spends in a slice counts as a fraction of its offer at that slice's end, and the node's
    fractions may add up to 1 at most. That rule is the convex hull of the node's choices of when to
    retire. It is exact for a node that works in one slice, and optimistic for a node that works in
    several.

roll
    Our way to get a nearly feasible plan from the optimistic hull. We solve the hull, keep only its
    first slice, take that slice's spending out of the batteries, and solve the hull again for the
    other slices, until none is left. Control engineers call this a rolling horizon.

polish
    The step that makes the rolled plan feasible, and as long as its retirements allow. We read off
    the last slice in which each node works, and solve the *exact LP* for those retirements, in
    which the slices' lengths are free. Then we let each node retire as late as it can afford to,
    and solve again while that gains. Last, we scale the slices until the tightest battery is just
    empty, so that plain arithmetic, and not the LP's tolerances, vouches for the plan.

ceiling
    A proven length that the first period cannot pass, however the nodes take turns. Rolling and
    polishing may miss the best plan, and the ceiling limits how much they can have missed. It may
    be impossible to reach.

The order in which to read
--------------------------

Begin with `idle.retirement`, which has the arithmetic of offers. Then read how one level is solved:

1. `weakest_first` solves the one case that has an exact answer, in which no node relays.
2. `slices` has the record of a slice, and the arithmetic on a list of slices.
3. `slicer` rolls and polishes. It holds the hull and the exact LP.
4. `ceiling` proves the upper bound.
5. `one_level` chooses among these methods, to find one level's longest period and its bound.
6. `greedy` is a rule of thumb for a mesh, which a curve must never fall short of.

The other modules put the levels together into a curve:

7. `free_curve` runs each level for as long as it can, on the batteries that the finer levels leave.
8. `sparing` lets a star's zones save the nodes that the next level needs, and `sparing_by_price`
   does the same for a mesh. In a small mesh, `sparing_by_trial` also finds nodes for the rule of
   thumb to spare.
9. `shortening` is for a required life that the free curve does not reach. It stops the finer levels
   early, so that the coarser levels can fill the rest of the life.
10. `choice` makes those curves with each way to solve a level, and keeps the finest.
11. `common_dates` gathers the handovers of a star's last period, to save the field team visits.
12. `curve` has the entry point, `solve_in_turns`. It compares the result with the steady curve, and
    adds the bound.

The slices stay inside this package. A finished period holds only each route's share of the whole
period, from which `mplc_planner.curve.rota` works out again who is on duty when.
"""
