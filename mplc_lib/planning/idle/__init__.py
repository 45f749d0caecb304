"""The curve when every battery also loses p_i in each time unit, whether its node works or not.

A node that must live until time t can then spend only E_i - p_i·t on traffic: its *offer*. Once it
is settled when each node *retires*, the offers are known, and the rest is the usual programme with
smaller batteries. Choosing the retirements is what makes the problem hard, and not convex.

`turns` lets a node retire at any time, by cutting each period into `slices`. `steady` keeps each
period in one slice, so that its shares stay fixed: it proves the first period, and `search` finds
the later ones, helped by `dive` and `mip`. `retirement` is the arithmetic under both.
"""
