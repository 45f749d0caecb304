"""Real hardware: what its packets cost, and what it does that the paper's model leaves out.

`presets` turns a board's currents into a `Radio`, with the help of `lorawan` and its `regions`.
`deployment` applies what a stack decides for itself, such as its routing `tree`. `airtime` measures
how busy a plan keeps the radios, and `channel` says what follows from that. `mains_routes` keeps
nodes on mains off lossy links. book/hardware.md gives every source, and says what is our own
assumption.
"""
