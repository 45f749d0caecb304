"""The paper's methods, as it states them.

`models` has TTP-LP and MP-IP, equations (1)-(13), and `procedure` solves them in turn: Section IV.
`heuristic` is Section V, with (14) and (15).
"""
