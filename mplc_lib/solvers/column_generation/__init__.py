"""One linear programme over paths, of which only a few are ever written down.

A *stage* is a level that runs for some duration q_s. With x_p the time spent on path p, and a_ip
the joules that a time unit on it costs node i:

    maximise    the sum over stages of value_s·q_s
    such that   the sum over paths of a_ip·x_p <= E_i           for each node i        (dual y_i)
                the sum of x_p over k's paths >= q_s            for each point k of s  (dual u_k)

This is TTP-LP, with each commodity's flow split into paths. There are far too many paths to list,
so we generate columns, as Ford and Fulkerson (1958) proposed for multicommodity flows:

1. `restricted_lp` solves the programme over the paths that are known so far.
2. Its duals are a shadow price y_i for each battery, and the value u_k of serving each point. A
   path with a·y < u_k has a positive reduced cost, and would improve the answer.
3. `pricing` looks for such paths, by Dijkstra's algorithm. If it finds some, we add them and go
   back. If there are none, the answer is optimal over all paths.

`programme` is that loop, and the place to start reading. `stages` numbers the points, `solution`
reads the answer, `highs` drives the solver, and `large_networks` helps where simplex is slow.
"""
