"""The curve when every battery also loses p_i in each time unit, whether its node works or not.

A node that must live until time t can then spend only E_i - p_i·t on traffic: its *offer*. Once it
is settled when each node *retires*, the offers are known, and the rest is the usual programme with
smaller batteries. Choosing the retirements is what makes the problem hard, and not convex.

`steady` keeps each period's shares fixed, and proves the first period. `search` finds the later
ones, helped by `dive` and `mip`. `retirement` is the arithmetic under them all, and under `turns`.
"""
