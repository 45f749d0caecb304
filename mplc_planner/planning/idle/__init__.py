"""The curve when every battery also loses p_i in each time unit, whether its node works or not.

Node i starts with E_i joules. If the node must live until time t, it can spend only E_i - p_i·t on
traffic. We call that amount its *offer*. A node *retires* when its last work is done, and from then
on its battery may run out. Once it is settled when each node retires, the offers are known, and the
rest is the usual programme with smaller batteries. Choosing the retirements is what makes the
problem hard, and not convex.

In this package every period is *steady*: its routes keep the same shares from start to end, so a
node can retire only at the end of a period. The package `turns` lifts that restriction.

Read the modules in this order:

1. `retirement` has the arithmetic of offers and retirements. `turns` uses it too.
2. `newton` has the step that brings a period's length into agreement with its offers.
3. `steady` goes down the levels. It finds the first period, and proves that period optimal.
4. `search` finds the later periods, without a proof.
5. `dive` and `mip` propose retirements to the search. Both work on the matrices of `known_paths`.
"""
